import pytest

from orsa_lib.inputs.regimes import load_regime


@pytest.fixture
def current():
    return load_regime("solvency2")


@pytest.fixture
def revised():
    return load_regime("solvency2_2027")


@pytest.fixture
def sbr():
    return load_regime("sbr")
