import pytest
from invented_return import write_case

from orsa_lib.inputs.case import load_case


@pytest.fixture(scope="session")
def filed(tmp_path_factory):
    """The invented cases by kind, which tests vary but do not edit."""
    folder = tmp_path_factory.mktemp("filed")
    return {kind: load_case(write_case(folder / kind, kind)) for kind in ("composite", "life", "nonlife")}


@pytest.fixture
def from_cells(tmp_path):
    """The case written from those cells."""
    made = []

    def case(cells):
        made.append(write_case(tmp_path / f"case{len(made)}", cells=cells))
        return load_case(made[-1])

    return case
