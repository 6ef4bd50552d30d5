import numpy as np
import pytest

from orsa_lib.errors import InputError
from orsa_lib.market.curve import Curve
from orsa_lib.market.smith_wilson import fit_alpha, smith_wilson

LIQUID = Curve([1, 2, 5, 10, 20], [-0.005, -0.003, 0.002, 0.008, 0.012])


def forward_gap(alpha, point):
    prices = smith_wilson(LIQUID, [point - 0.01, point + 0.01], ufr=0.036, alpha=alpha)
    before, after = prices.discount(prices.maturities)
    return abs(np.log(before / after) / 0.02 - np.log(1.036))


def test_the_curve_passes_through_the_liquid_rates_and_tends_to_the_ultimate_rate():
    curve = smith_wilson(LIQUID, np.arange(1, 151), ufr=0.036, alpha=0.12)
    assert curve.zero(LIQUID.maturities) == pytest.approx(LIQUID.rates, abs=1e-12)
    assert curve.discount(149) / curve.discount(150) - 1 == pytest.approx(0.036, abs=1e-7)


def test_one_liquid_point_gives_the_wilson_function_itself():
    omega, alpha = np.log(1.04), 0.1

    def wilson(t, u):
        return np.exp(-omega * (t + u)) * (alpha * u - np.exp(-alpha * t) * np.sinh(alpha * u))

    price = np.exp(-30 * omega) + (1.02**-10 - np.exp(-10 * omega)) * wilson(30, 10) / wilson(10, 10)
    assert smith_wilson(Curve([10], [0.02]), [30], ufr=0.04, alpha=alpha).discount(30) == pytest.approx(price)


def test_scenarios_are_extrapolated_each_on_its_own():
    rates = LIQUID.rates + np.array([[0.0], [0.02]])
    together = smith_wilson(Curve(LIQUID.maturities, rates), [15, 60], ufr=0.036, alpha=0.12)
    alone = smith_wilson(Curve(LIQUID.maturities, rates[1]), [15, 60], ufr=0.036, alpha=0.12)
    assert together.rates[1] == pytest.approx(alone.rates)


def test_alpha_is_the_smallest_that_converges_within_a_basis_point():
    alpha = fit_alpha(LIQUID, ufr=0.036, convergence_point=60)
    assert forward_gap(alpha, 60) == pytest.approx(1e-4, rel=1e-3)
    assert forward_gap(alpha - 0.001, 60) > 1e-4


def test_alpha_has_a_floor():
    assert fit_alpha(Curve([1, 20], [0.036, 0.036]), ufr=0.036, convergence_point=60) == 0.05


def test_a_convergence_point_inside_the_liquid_part_is_refused():
    with pytest.raises(InputError, match="by year 15"):
        fit_alpha(LIQUID, ufr=0.036, convergence_point=15)


def test_a_negative_price_is_refused():
    with pytest.raises(InputError, match="negative price"):
        smith_wilson(Curve([19, 20], [0.03, 0.04]), [100], ufr=0.03, alpha=0.05)


def test_one_extreme_scenario_gets_a_faster_convergence_and_leaves_the_others_alone():
    knots, times = np.array([1.0, 10.0, 20.0]), np.arange(1.0, 61)
    rates = np.array([[0.03, 0.035, 0.04], [0.25, 0.30, 0.32]])
    both = smith_wilson(Curve(knots, rates), times, ufr=0.04, alpha=0.1)
    alone = smith_wilson(Curve(knots, rates[0]), times, ufr=0.04, alpha=0.1)
    assert both.rates[0] == pytest.approx(alone.rates, abs=1e-12)
    assert both.zero(knots)[1] == pytest.approx(rates[1], abs=1e-9)
    assert np.all(both.discount(times) > 0)
