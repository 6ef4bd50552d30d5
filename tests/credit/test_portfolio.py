import numpy as np
import pytest
from scipy import stats

from orsa_lib.credit.exact import (
    joint_probabilities,
    large_pool_default_rate,
    loss_distribution,
    loss_moments,
)
from orsa_lib.credit.portfolio import CreditPortfolio, simulate_losses
from orsa_lib.credit.recovery import Recovery
from orsa_lib.credit.thresholds import conditional_probabilities, rating_thresholds
from orsa_lib.measures import deviation, mean, value_at_risk
from orsa_lib.studies.replications.credit import transitions

FIXED = Recovery(0.5113)


def close(estimate, exact):
    return abs(estimate.value - exact) < 4 * estimate.error


@pytest.mark.parametrize("ratings", [[3], [2, 3], [5, 6]])
def test_simulation_agrees_with_the_exact_law_of_one_and_two_bonds(portfolio, ratings):
    bonds = portfolio(ratings, recoveries=[FIXED] * len(ratings))
    amounts, chances = loss_distribution(bonds)
    losses = np.sort(simulate_losses(bonds, 400_000, seed=1).total)
    found, exact = np.searchsorted(losses, amounts + 1e-9) / losses.size, np.minimum(np.cumsum(chances), 1)
    assert np.all(np.abs(found - exact) <= 4 * np.sqrt(exact * (1 - exact) / losses.size) + 3 / losses.size)
    assert value_at_risk(losses).value == pytest.approx(amounts[np.searchsorted(exact, 0.995)])


@pytest.mark.parametrize("correlation", [-0.4, 0.3, 0.95])
def test_joint_default_matches_scipys_bivariate_normal(correlation):
    rows = transitions()[[4, 5]]
    law = stats.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]])
    expected = law.cdf(stats.norm.ppf(rows[:, -1]))
    assert joint_probabilities(*rows, correlation)[-1, -1] == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("correlation", [0.0, 0.3, 0.9])
def test_the_series_for_the_deviation_matches_the_two_issuer_law(portfolio, correlation):
    bonds = portfolio([2, 3, 5], correlation, issuers=[0, 0, 1], recoveries=[FIXED] * 3)
    amounts, chances = loss_distribution(bonds)
    moments = loss_moments(bonds)
    assert moments.mean == pytest.approx(chances @ amounts)
    assert moments.deviation**2 == pytest.approx(chances @ (amounts - moments.mean) ** 2, rel=1e-8)


def test_simulation_has_the_exact_moments_with_random_recovery(mixed):
    losses, moments = simulate_losses(mixed, 400_000, seed=1).total, loss_moments(mixed)
    assert close(mean(losses), moments.mean)
    assert close(deviation(losses), moments.deviation)


def test_a_large_pool_tends_to_vasiceks_limit(portfolio):
    size, scenarios, probability = 1500, 20_000, transitions()[5, -1]
    pool = portfolio([5] * size, 0.2, recoveries=[Recovery(0.0)] * size)
    defaults_only = CreditPortfolio(pool.migration, np.ones((size, 7)), np.ones(size))
    rates = simulate_losses(defaults_only, scenarios, seed=1).total / size
    for level in (0.5, 0.9, 0.995):
        found, limit = value_at_risk(rates, level), large_pool_default_rate(probability, 0.2, level)
        # A finite pool's quantile exceeds the limit by a granularity adjustment of under 3 defaults.
        assert abs(found.value - limit) < 4 * found.error + 3 / size


def test_an_issuers_bonds_move_together(portfolio):
    one = simulate_losses(portfolio([4]), 20_000, seed=1).total
    assert simulate_losses(portfolio([4] * 3, issuers=[0] * 3), 20_000, seed=1).total == pytest.approx(
        3 * one
    )


def test_exempt_bonds_never_lose(portfolio):
    bonds = portfolio([6, 0], exempt=[True, True])
    assert not simulate_losses(bonds, 5_000, seed=1).total.any()
    assert loss_moments(bonds).deviation == 0


def test_outcomes_of_probability_zero_stay_impossible():
    thresholds = rating_thresholds(transitions())
    assert thresholds[0, :3].tolist() == [-np.inf] * 3
    assert thresholds[5, -1] == np.inf
    assert conditional_probabilities(thresholds[6], 0.5, [-3.0, 3.0])[:, 1].tolist() == [0, 0]


def test_the_normal_approximation_is_scipys(mixed):
    moments = loss_moments(mixed)
    law = stats.norm(moments.mean, moments.deviation)
    assert moments.normal_value_at_risk() == pytest.approx(law.ppf(0.995))
    assert moments.normal_expected_shortfall() == pytest.approx(
        law.expect(lb=law.ppf(0.995), conditional=True)
    )
