"""A French asset-liability model's single scenario of December 2022, against EIOPA's curve of that date."""

import pandas as pd
import pytest

from orsa_lib.inputs.markets.curves import read_curves
from orsa_lib.inputs.markets.scenario_tables import read_scenario_tables
from orsa_lib.market.curve import Curve
from orsa_lib.risk_neutral.verdict import martingale_verdict


@pytest.fixture
def rejecting(outside, tmp_path):
    rates = read_curves(outside / "eiopa" / "EIOPA_RFR_20221231_Term_Structures.xlsx").zero_rates().iloc[0]

    def tests_that_reject(shock):
        long = pd.read_csv(outside / "other" / "gse_output_oblig.csv").query("cd_choc_s2_gse == @shock")
        table = long.pivot(index="period", columns="maturite", values="tzc").add_prefix("zero_")
        table["deflator"] = 1 / (1 + table["zero_1"]).cumprod().shift(fill_value=1)
        copies = pd.concat(dict.fromkeys(range(20), table), names=["scenario", "year"])
        copies.to_csv(tmp_path / "scenarios.csv")
        scenarios = read_scenario_tables(tmp_path / "scenarios.csv", Curve(rates.index, rates))
        verdict = martingale_verdict(scenarios, seed=1, rounding=5e-5)
        return {name for name, test in verdict.tests.items() if test.rejected}

    return tests_that_reject


def test_the_central_scenario_starts_from_the_curve_but_leaves_its_forwards(rejecting):
    # Its one-year rate reaches 11.6% in year 50, where the curve's forward is 3.4%.
    assert rejecting("CENTRAL") == {"deflators", "zero_coupons", "increments"}


def test_the_shocked_scenario_misses_todays_curve_too(rejecting):
    assert "curve" in rejecting("RATES_UP")
