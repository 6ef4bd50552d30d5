"""The rate models on the ECB's AAA curve, which was negative for years."""

import numpy as np
import pandas as pd
import pytest

from orsa_lib.inputs.case import load_case
from orsa_lib.real_world.vasicek import fit_vasicek
from orsa_lib.studies.interest_rates import run


def test_the_three_month_rate_of_2015_to_2022_does_not_revert(outside):
    rates = pd.read_csv(outside / "curves/ecb_portal_aaa_spot_3M.csv", index_col=0).iloc[:, -1]
    fit = fit_vasicek(rates.loc["2015-01-01":"2022-12-31"] / 100, step=1 / 252)
    assert fit.beta > 1
    assert fit.basis == "driftless"


def test_the_study_runs_on_a_curve_that_is_negative_throughout(outside):
    files = [str(path) for path in sorted(outside.glob("curves/ecb_portal_aaa_spot_*.csv"))]
    study = run(load_case("health_mutual", "2020-12-31", overrides={"market.rate_history": files}))
    assert np.all(study.curve.zero([1, 5, 10, 20]) < 0)
    assert np.abs(study.cir.rate_errors).max() < 0.003
    for laws in study.laws.values():
        assert laws[1].mean.value == pytest.approx(study.curve.discount(1), abs=0.002)
        assert laws[1].negative_rate.value > 0.5
