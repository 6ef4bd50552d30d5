from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

from orsa_lib.errors import InputError
from orsa_lib.measures import deviation, mean, probability
from orsa_lib.nonlife.autoregression import Autoregression, fit_autoregression
from orsa_lib.nonlife.claims import FrequencyCost, fit_frequency_cost

NONE = np.zeros(0)
MODEL = FrequencyCost(
    frequency=Autoregression(np.log(0.05), 0.0, 0.6, 0.04, 0.05, NONE),
    cost=Autoregression(np.log(4.0), 0.03, 0.3, 0.05, -0.04, NONE),
    correlation=0.4,
    size_variation=2.0,
    price=0.3,
    tariff_increase=0.02,
)


def simulate(model, premiums, scenarios=100_000):
    generator = np.random.default_rng(1)
    drivers = generator.standard_normal((len(premiums), scenarios))
    return model.simulate(np.array(premiums), drivers, generator), drivers


def near(estimate, expected):
    return abs(estimate.value - expected) < 4 * estimate.error


def test_an_autoregression_is_recovered():
    years = 20_000
    gaps = signal.lfilter([0.05], [1, -0.6], np.random.default_rng(1).standard_normal(years))
    fit = fit_autoregression(2 + 0.01 * np.arange(1 - years, 1) + gaps, trend=True)
    long_run = 0.05 / (1 - 0.6)
    assert fit.persistence_error == pytest.approx(np.sqrt((1 - 0.6**2) / years), rel=0.05)
    assert fit.persistence == pytest.approx(0.6, abs=4 * fit.persistence_error)
    assert fit.sigma == pytest.approx(0.05, rel=4 / np.sqrt(2 * years))
    assert fit.level == pytest.approx(2, abs=8 * long_run / np.sqrt(years))
    assert fit.trend == pytest.approx(0.01, abs=4 * long_run * np.sqrt(12 / years**3))


def test_short_and_explosive_series():
    with pytest.raises(InputError, match="at least 6"):
        fit_autoregression(np.ones(5))
    assert fit_autoregression(1.2 ** np.arange(40)).persistence == 0.95
    assert fit_autoregression(np.ones(8)).sigma == 0


def test_frequency_and_cost_are_recovered_net_of_sampling_noise():
    generator, years, contracts = np.random.default_rng(1), 40_000, 80_000
    shocks = generator.multivariate_normal([0, 0], [[1, 0.4], [0.4, 1]], years).T
    counts = generator.poisson(contracts * 0.05 * np.exp(0.03 * shocks[0]))
    ultimates = generator.gamma(counts / 4, 4 * 3.0 * np.exp(0.04 * shocks[1]))
    flat = np.full(years, contracts)
    fit = fit_frequency_cost(flat, ultimates, flat, counts, size_variation=2.0)
    # The noise makes up as much as two fifths of the observed variance, which widens the errors.
    assert (fit.frequency.sigma, fit.cost.sigma) == pytest.approx(
        (0.03, 0.04), rel=4 / 0.6 / np.sqrt(2 * years)
    )
    assert fit.correlation == pytest.approx(0.4, abs=4 / 0.6 / np.sqrt(years))


@pytest.mark.parametrize("premium", [30.0, 900.0, 60_000.0])
def test_moments_equal_their_closed_forms_for_few_and_many_claims(premium):
    premiums = premium * np.array([1, 1.05, 1.1])
    claims, _ = simulate(MODEL, premiums, scenarios=40_000)
    assert near(deviation(claims.actual[0]), MODEL.deviation(premium))
    assert all(near(mean(year), due) for year, due in zip(claims.actual, MODEL.mean(premiums), strict=True))
    assert near(
        mean((claims.actual - claims.expected)[2] * (claims.expected[2] > claims.expected[2].mean())), 0
    )


def test_a_small_portfolio_has_poisson_years_without_claims():
    steady = replace(MODEL, frequency=replace(MODEL.frequency, sigma=0.0, gap=0.0), tariff_increase=0.0)
    claims, _ = simulate(steady, [9.0], scenarios=20_000)
    assert near(probability(claims.actual[0] == 0), stats.poisson.pmf(0, 9 / 0.3 * 0.05))


def test_claims_follow_their_driver_and_can_aim_at_a_loss_ratio():
    claims, drivers = simulate(MODEL.aiming_at(0.8), [60_000.0])
    assert np.corrcoef(claims.actual[0], drivers[0])[0, 1] > 0.99
    assert near(mean(claims.actual[0]), 48_000)
