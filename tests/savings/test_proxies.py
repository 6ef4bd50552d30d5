from dataclasses import replace

import numpy as np
import pytest

from orsa_lib.market.curve import Curve
from orsa_lib.risk_neutral.generator import generate
from orsa_lib.savings.closed_form_proxy import SpreadDynamics, fit_closed_form, measure_dynamics
from orsa_lib.savings.drivers import observe
from orsa_lib.savings.fitting_states import spread_of_states
from orsa_lib.savings.model import RunOff, run_off
from orsa_lib.savings.nested import OuterStates, inner_values, nested_best_estimates
from orsa_lib.savings.proxies import fit_proxies

PREMIUMS = np.array([0.0, 10, 70])


@pytest.fixture(scope="module")
def fitted(fund, scenarios, curve):
    flows = run_off(fund, scenarios)
    known = {"dynamics": measure_dynamics(flows, scenarios), "control": flows.value_in_force}
    return fit_proxies(fund, scenarios, curve, PREMIUMS, **known, states=2400, seed=1)


def draw_states(fund, curve, count):
    return spread_of_states(fund, curve, PREMIUMS, year=3, count=count, generator=np.random.default_rng(7))


def test_least_squares_is_within_half_a_percent_of_nested_simulation(fund, curve, market_model, fitted):
    outer = draw_states(fund, curve, 20)
    fresh = generate(market_model, seed=2, scenarios=2000, years=30, maturities=12)
    nested = nested_best_estimates(fund, fresh, outer, relative_error=0.001)
    drivers = observe(fund, outer, 30)
    misses = np.abs(fitted.least_squares.ratio(drivers) * drivers.surrender_value - nested.best_estimates)
    assert np.all(misses < 0.005 * nested.best_estimates + 2 * nested.errors)
    assert fitted.better is fitted.least_squares


def test_the_other_proxy_is_used_when_it_does_better(fitted):
    assert replace(fitted, closed_form_error=0.0).better is fitted.closed_form


def test_inner_samples_grow_with_the_conditional_variance(fund, scenarios, curve):
    outer = draw_states(fund, curve, 6)
    nested = nested_best_estimates(fund, scenarios, outer, relative_error=0.0015)
    free = (nested.paths > 100) & (nested.paths < len(scenarios))
    assert len(set(nested.paths[free])) > 1
    # The pilot's 50 pairs measure a skewed deviation to about a fifth.
    assert (nested.errors / nested.best_estimates)[free] == pytest.approx(0.0015, rel=0.6)


def test_inner_values_have_the_mean_of_the_policyholders_flows(fund, scenarios, curve):
    draws = inner_values(fund, scenarios, OuterStates(fund.opening, curve), len(scenarios))[0]
    gap = scenarios.estimate(draws - run_off(fund, scenarios).best_estimate)
    assert abs(gap.value) < 3 * gap.error


@pytest.mark.parametrize("rate", [-0.05, 0.0, 0.04, 0.3])
def test_extrapolation_shares_losses_and_gains_sensibly(fund, fitted, rate):
    scales = np.linspace(0.05, 4, 80)[:, None]
    opening = fund.opening.take(np.zeros(80, dtype=int))
    outer = OuterStates(replace(opening, market_values=opening.market_values * scales), Curve([1], [rate]))
    drivers = observe(fund, outer, 30)
    absorbed = np.diff(fitted.least_squares.ratio(drivers)) / np.diff(drivers.wealth)
    assert absorbed[0] == pytest.approx(0, abs=0.02)
    assert np.all((absorbed > -0.1) & (absorbed < 1.05))
    assert not fitted.least_squares.covers(drivers)[[0, -1]].any()


def test_the_closed_form_recovers_its_own_coefficients(fund, curve):
    drivers = observe(fund, draw_states(fund, curve, 200), 30)
    dynamics = SpreadDynamics(speed=0.3, volatility=0.01, exit_rate=0.06, sensitivity=2, horizon=30)
    level = -0.003 - 0.05 * drivers.ten_year_rate
    ratios, expected = dynamics.ratio(level + 0.2 * drivers.wealth, level), [-0.003, -0.05, 0, 0.2, 0]
    assert fit_closed_form(drivers, ratios, dynamics).coefficients == pytest.approx(expected, abs=1e-4)


def test_dynamics_are_recovered_from_paths_that_follow_them(scenarios):
    generator, persistence = np.random.default_rng(3), np.exp(-0.3)
    spreads = np.zeros((len(scenarios), 30))
    for year in range(1, 30):
        noise = 0.01 * np.sqrt((1 - persistence**2) / 0.6) * generator.standard_normal(len(scenarios))
        spreads[:, year] = persistence * spreads[:, year - 1] + noise
    credited = np.exp(spreads) / scenarios.zero_prices[:, :30, 0] - 1
    flows = RunOff(*[None] * 4, credited, -np.expm1(2 * spreads - 0.06), None, None)
    dynamics = measure_dynamics(flows, scenarios)
    # 14,000 steps give the speed a standard error of 0.008, and the volatility one of 0.7%.
    assert dynamics.speed == pytest.approx(0.3, abs=0.03)
    assert dynamics.volatility == pytest.approx(0.01, rel=0.03)
    assert (dynamics.exit_rate, dynamics.sensitivity) == pytest.approx((0.06, 2))
