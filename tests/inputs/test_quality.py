import datetime

import numpy as np
import pandas as pd
import pytest

from orsa_lib.inputs.markets.quality import curve_warnings, series_warnings

TODAY = datetime.date(2020, 12, 31)


def walk(frequency="B"):
    dates = pd.date_range("2008-01-01", TODAY, freq=frequency)
    return pd.Series(
        100 * np.exp(np.random.default_rng(1).normal(0, 0.02, dates.size).cumsum()), dates, name="A"
    )


def messages(series):
    return [doubt.message for doubt in series_warnings(series, file="a.csv", valuation_date=TODAY)]


@pytest.mark.parametrize("frequency", ["B", "W", "MS", "ME", "QE", "YE"])
def test_a_sound_series_raises_nothing_at_any_frequency(frequency):
    assert messages(walk(frequency)) == []


@pytest.mark.parametrize(
    ("spoil", "expected"),
    [
        (lambda prices: prices.where(prices.index < "2015-06-01", prices / 2), "% on 2015-06-01"),
        (lambda prices: prices.drop(prices["2015-06":"2015-07"].index), "between 2015-05-29 and 2015-08-03"),
        (lambda prices: prices[:"2020-12-11"], "20 days before"),
        (lambda prices: prices["2017":], "only 4.0 years"),
        (
            lambda prices: prices.mask(prices.index.to_period("M") == "2015-06").ffill(),
            "23 quotes from 2015-05-29",
        ),
        (lambda prices: prices[-1:], "hardly any"),
    ],
)
def test_each_defect_raises_its_own_warning(spoil, expected):
    (message,) = messages(spoil(walk()))
    assert expected in message


def test_a_slip_in_any_maturity_is_found_but_a_suspended_maturity_is_not_blamed():
    rates = pd.DataFrame({1.0: 0.01, 10.0: 0.02, 30.0: 0.06}, walk().index)
    rates.loc["2010":, 30.0] = 0.03
    rates.loc["2010":"2014", 30.0] = np.nan
    rates.loc["2016-03-01", 10.0] = 0.2
    (doubt,) = curve_warnings(rates, file="a.csv", valuation_date=TODAY)
    assert doubt.place == "the 10-year rate"
    assert "+18.0 points on 2016-03-01" in doubt.message
