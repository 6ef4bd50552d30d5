import json

import numpy as np
import pandas as pd
import pytest

from orsa_lib.calc.backtest import backtest
from orsa_lib.errors import InputError

DAYS = pd.bdate_range("2010-01-01", "2013-12-31", name="Date")
RETURNS = pd.Series(np.random.default_rng(1).normal(0, 0.01, DAYS.size), DAYS)


def write(folder, returns):
    np.exp(returns.cumsum()).rename("Close").to_csv(folder / "prices.csv")
    return folder / "prices.csv"


def test_planted_falls_are_the_violations(tmp_path):
    returns = RETURNS.mask(DAYS.year == 2012, RETURNS / 100)
    returns[["2012-01-02", "2012-06-01", "2012-12-31"]] = -0.1
    found = backtest(write(tmp_path, returns), test_year=2012)
    for model in ("bootstrap", "gbm"):
        assert (found[model]["observations"], found[model]["violations"]) == (261, 3)
    assert json.loads(json.dumps(found, allow_nan=False)) == found


def test_the_start_date_leaves_earlier_history_out(tmp_path):
    path = write(tmp_path, RETURNS.mask(DAYS.year == 2010, RETURNS * 10))
    assert backtest(path, test_year=2013)["gbm"]["violations"] == 0
    threshold = RETURNS["2011-01-04":"2012"].quantile(0.05)
    found = backtest(path, test_year=2013, start="2011-01-01")
    assert found["bootstrap"]["violations"] == (RETURNS["2013"] < threshold).sum()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"test_year": 2010}, "from 2011 to 2013"),
        ({"test_year": 2014}, "from 2011 to 2013"),
        ({"test_year": 2013, "start": "2020-01-01"}, "longer history"),
        ({"test_year": 2013, "start": "soon"}, "YYYY-MM-DD"),
        ({"test_year": 2013, "level": 95}, "0.95"),
    ],
)
def test_bad_requests_say_what_would_work(tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        backtest(write(tmp_path, RETURNS), **options)


def test_monthly_prices_are_refused(tmp_path):
    with pytest.raises(InputError, match="monthly"):
        backtest(write(tmp_path, RETURNS.resample("ME").sum()), test_year=2013)
