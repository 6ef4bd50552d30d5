"""The equity figures of Monnery (2014), on the prices that Yahoo Finance gives today."""

import numpy as np
import pandas as pd
import pytest

from orsa_lib import measures
from orsa_lib.calc.backtest import backtest
from orsa_lib.inputs.source import SeriesSource
from orsa_lib.real_world.bootstrap import fit_bootstrap
from orsa_lib.real_world.gbm import fit_gbm

START, END = "2004-09-06", "2013-12-31"
WEIGHTS = {"DBK.DE": 0.2, "FP.PA": 0.1, "OR.PA": 0.3, "RNO.PA": 0.1, "CS.PA": 0.3}


def closes(outside, name):
    return pd.read_csv(outside / "prices" / f"{name}.csv", index_col=0, parse_dates=True)["Close"][START:END]


def test_deutsche_bank_log_returns(outside):
    model = fit_gbm(np.log(closes(outside, "DBK.DE").dropna()).diff().dropna(), per_year=1)
    # The paper has −0.0183% and 0.0678%.
    assert (model.log_drift, model.volatility**2) == pytest.approx((-0.0181e-2, 0.0718e-2), abs=5e-7)


def test_one_year_shock_of_the_five_share_portfolio(outside):
    prices = pd.DataFrame({name: closes(outside, name) for name in WEIGHTS}).dropna()
    totals = fit_bootstrap(np.log(prices).diff().dropna()).simulate(100_000, 1, period=252, seed=1)
    shock = measures.value_at_risk(1 - np.exp(totals[:, 0]) @ list(WEIGHTS.values()))
    # The paper has 49.81%. The reference is rounded and itself simulated.
    assert shock.value == pytest.approx(0.503, abs=4 * np.sqrt(2) * shock.error + 0.0005)


def test_2013_backtest_rejects_both_models(outside):
    source = SeriesSource(file="DBK.DE.csv", columns={"value": "Close"})
    found = backtest(outside / "prices" / "DBK.DE.csv", test_year=2013, start=START, source=source)
    # The paper has 7 and 2.
    assert (found["bootstrap"]["violations"], found["gbm"]["violations"]) == (3, 1)
    assert max(found["bootstrap"]["kupiec_p"], found["gbm"]["kupiec_p"]) < 0.05
