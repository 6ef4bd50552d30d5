import pandas as pd
import pytest

from orsa_lib.inputs.business.triangles import read_triangle
from orsa_lib.nonlife.chain_ladder import chain_ladder


@pytest.mark.parametrize(("rule", "label"), [("mack", "Mack"), ("log_linear", "log-linear")])
@pytest.mark.parametrize("name", ["RAA", "GenIns", "MW2008"])
def test_each_origin_and_the_total_match_r_chainladder(shared, name, rule, label):
    fit = chain_ladder(read_triangle(shared / "reference" / f"triangle_{name}.csv"), last_sigma=rule)
    table = pd.read_csv(shared / "reference" / "mack_cdr.csv")
    expected = table[(table["triangle"] == name) & (table["last_sigma"] == label)]
    ours = {
        "reserve": [*fit.reserves, fit.reserve],
        "cdr_se": [*fit.cdr_errors, fit.cdr_se],
        "mack_se": [*fit.mack_errors, fit.mack_se],
    }
    for column, figures in ours.items():
        assert figures == pytest.approx(expected[column].tolist(), rel=0, abs=1e-6)
