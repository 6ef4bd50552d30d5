from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from orsa_lib import measures
from orsa_lib.real_world.backtest import forecast_quantiles, years_to_test
from orsa_lib.real_world.bootstrap import fit_bootstrap

RETURNS = np.random.default_rng(1).standard_t(5, 1100) * 0.01 * np.tile(np.repeat([1, 3], [90, 20]), 10)
PAST, FUTURE = RETURNS[:1000], RETURNS[1000:]


@pytest.fixture(scope="module")
def forecasts():
    return forecast_quantiles(PAST, FUTURE, window=300)


def test_no_forecast_sees_its_own_day_or_a_later_one(forecasts):
    crashed = forecast_quantiles(PAST, np.where(np.arange(100) < 40, FUTURE, -0.2), window=300)
    for model, quantiles in forecasts.items():
        np.testing.assert_array_equal(crashed[model][:41], quantiles[:41])
        assert (crashed[model][41] != quantiles[41]) == (model not in ("bootstrap", "gbm", "pareto"))


def test_a_rolling_refit_is_a_fit_on_the_window(forecasts):
    refit = forecast_quantiles(RETURNS[750:1050], RETURNS[1050:])
    for model in ("bootstrap", "gbm"):
        assert forecasts[f"{model}_rolling"][50] == pytest.approx(refit[model][0])


@pytest.mark.parametrize("variant", ["pareto", "markov", "filtered"])
def test_the_exact_quantile_is_that_of_the_simulated_variant(forecasts, variant):
    first_day = fit_bootstrap(PAST, variant=variant).simulate(100_000, 1, period=1, seed=1)
    below = measures.probability(first_day < forecasts[variant][0])
    # A history of 1,000 days has atoms of a thousandth.
    assert below.value == pytest.approx(0.05, abs=4 * below.error + 0.001)


def test_markov_forecast_after_a_crisis_is_that_of_the_crisis_state():
    model = fit_bootstrap(PAST, variant="markov")
    shaken = replace(model, chain=replace(model.chain, starts_in_crisis=True))
    quantile = forecast_quantiles(PAST, np.array([-0.2, 0.0]))["markov"][1]
    below = measures.probability(shaken.simulate(100_000, 1, period=1, seed=1) < quantile)
    assert below.value == pytest.approx(0.05, abs=4 * below.error + 0.001)


def test_only_years_with_enough_history_are_tested():
    returns = pd.Series(0.0, pd.bdate_range("2000-06-01", "2003-02-01"))
    assert years_to_test(returns) == [2002, 2003]
    assert years_to_test(returns, 500) == [2003]
