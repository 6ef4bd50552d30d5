"""The names that `orsa_lib` itself offers."""

import re
import subprocess
import sys

import numpy as np
import pytest

import orsa_lib
from orsa_lib.report.book.api import OPENING


def test_importing_the_library_or_the_command_loads_no_model():
    program = "import sys, orsa_lib, orsa_lib.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert not {"numpy", "pandas", "pydantic", "sphinx"} & set(loaded.stdout.split())


def test_each_name_is_there_and_no_other():
    assert all(callable(getattr(orsa_lib, name)) for name in orsa_lib.__all__ if name != "__version__")
    assert not hasattr(orsa_lib, "load")


def test_the_script_of_the_api_page_runs():
    printed = []
    exec(re.search(r"```python\n(.*)```", OPENING, re.DOTALL)[1], {"print": printed.append})
    opening, means = printed
    np.testing.assert_allclose(means[0], opening)


def test_a_script_needs_no_other_import(tmp_path):
    case = orsa_lib.load_case(orsa_lib.init_case(tmp_path / "case", "health_mutual"))
    assert isinstance(case, orsa_lib.Case) and not orsa_lib.check_case(case).problems
    funds = orsa_lib.central_outcome(case)["own_funds"][0, 0]
    assert 0 < orsa_lib.stress(case, {"equity": -0.3})["own_funds"][0] < funds

    (tmp_path / "paid.csv").write_text("origin,1,2,3\n2005,100,150,165\n2006,100,170,\n2007,200,,\n")
    fit = orsa_lib.chain_ladder(orsa_lib.read_triangle(tmp_path / "paid.csv"))
    assert fit.reserve == pytest.approx(170 * (1.1 - 1) + 200 * (1.6 * 1.1 - 1))

    with pytest.raises(orsa_lib.InputError, match="not a run folder"):
        orsa_lib.verify_run(tmp_path)
