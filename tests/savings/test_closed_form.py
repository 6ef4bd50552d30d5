import numpy as np
import pytest
from scipy.integrate import quad

from orsa_lib.measures import mean
from orsa_lib.savings.closed_form import CreditedSpread, best_estimate_ratio

SPREAD = CreditedSpread(start=0.002, level=-0.004, speed=0.3, volatility=0.01)


def simulate(spread, exit_rate, sensitivity, horizon, pairs=2000, steps=400):
    """Each antithetic pair's discounted payments, from the contract's definition alone."""
    generator = np.random.default_rng(1)
    step = horizon / steps
    omega = np.full((2, pairs), spread.start)
    account, paid = np.ones((2, pairs)), np.zeros((2, pairs))
    damping = 1 + spread.speed * step / 2
    for _ in range(steps):
        shock = np.outer([1, -1], generator.standard_normal(pairs)) * spread.volatility * step**0.5
        move = (spread.speed * (spread.level - omega) * step + shock) / damping
        middle = omega + move / 2
        exits = exit_rate - sensitivity * middle
        half = np.exp((middle - exits) * step / 2)
        paid += account * half * exits * step
        account *= half**2
        omega += move
    return mean((paid + account).mean(axis=0))


def test_worked_example():
    assert SPREAD.mean(10.0) == pytest.approx(-0.0209957, abs=5e-8)
    assert SPREAD.variance(10.0) == pytest.approx(0.00591976, abs=5e-9)
    assert SPREAD.growth(10.0, 2) == pytest.approx(0.964304, abs=5e-7)
    ratio = best_estimate_ratio(SPREAD, exit_rate=0.06, sensitivity=2, horizon=20)
    assert ratio == pytest.approx(0.983498, abs=5e-7)


@pytest.mark.parametrize(
    ("spread", "exit_rate", "sensitivity", "horizon"),
    [
        (SPREAD, 0.06, 2, 20),
        (CreditedSpread(0.002, -0.004, 0.0, 0.003), 0.06, 2, 20),
        (CreditedSpread(0.002, -0.004, 1e-9, 0.003), 0.06, 2, 20),
        (CreditedSpread(-0.01, 0.005, 1e-3, 0.004), 0.1, 1, 15),
        (CreditedSpread(0.02, -0.01, 2.0, 0.03), 0.04, 0, 30),
        (CreditedSpread(-0.02, 0.0, 0.5, 0.01), 0.15, 6, 10),
    ],
)
def test_agrees_with_direct_simulation(spread, exit_rate, sensitivity, horizon):
    simulated = simulate(spread, exit_rate, sensitivity, horizon)
    ratio = best_estimate_ratio(spread, exit_rate=exit_rate, sensitivity=sensitivity, horizon=horizon)
    assert abs(ratio - simulated.value) < 4 * simulated.error


@pytest.mark.parametrize("speed", [0, 1e-12, 1e-6, 0.00099, 0.00101, 0.3, 5])
def test_variance_is_the_integral_of_its_kernel(speed):
    expected = quad(lambda age: quad(lambda u: np.exp(-speed * u), 0, age)[0] ** 2, 0, 10)[0]
    assert CreditedSpread(0, 0, speed, 1).variance(10.0) == pytest.approx(expected, rel=1e-9)


def test_a_contract_that_credits_the_short_rate_is_worth_its_surrender_value():
    spread = CreditedSpread(np.zeros(3), np.zeros(3), 0.3, 0)
    assert best_estimate_ratio(spread, exit_rate=0.08, sensitivity=3, horizon=50) == pytest.approx(np.ones(3))


def test_negative_parameters_are_refused():
    with pytest.raises(ValueError, match="speed"):
        CreditedSpread(0, 0, -0.1, 0.01)
    with pytest.raises(ValueError, match="sensitivity"):
        best_estimate_ratio(SPREAD, exit_rate=0.06, sensitivity=-1, horizon=20)
