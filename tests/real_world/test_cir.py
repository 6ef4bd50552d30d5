import numpy as np
import pytest
import QuantLib as ql
from scipy import stats

from orsa_lib.errors import InputError
from orsa_lib.market.curve import Curve
from orsa_lib.measures import mean
from orsa_lib.real_world.cir import Cir, cir_volatility, fit_cir, positive_shift

TERMS = np.arange(1.0, 21)


@pytest.mark.parametrize(
    ("a", "b", "sigma"), [(0.2524, 0.0346, 0.0148), (0.1, 0.05, 0.09), (2.0, 0.02, 0.25)]
)
def test_prices_match_quantlib(a, b, sigma):
    oracle = ql.CoxIngersollRoss(0.01, b, a, sigma)
    expected = [oracle.discountBond(0.0, term, 0.01) for term in TERMS]
    assert Cir(a, b, sigma).prices(0.01, TERMS) == pytest.approx(expected, rel=1e-11)


def test_shifted_prices_are_the_mean_discount_along_simulated_paths():
    model = Cir(0.3, 0.025, 0.1, shift=0.02)
    rates = model.paths(-0.006, 20_000, 100, step=0.05, seed=1)
    discount = mean(np.exp(-np.trapezoid(rates, dx=0.05)))
    assert -0.02 <= rates.min() < -0.01
    assert abs(discount.value - model.prices(-0.006, [5])[0]) < 4 * discount.error


@pytest.mark.parametrize("freedom", [0.4, 2.0, 3.0, 14.0, 5000.0])
@pytest.mark.parametrize("steps", [1, 12])
def test_steps_follow_the_noncentral_chi_square_law_even_when_fellers_condition_fails(freedom, steps):
    a, b, start = 1.5, 0.035, 0.005
    model = Cir(a, b, np.sqrt(4 * a * b / freedom))
    rates = model.paths(start, 30_000, steps, step=1 / steps, seed=2)
    scale = model.sigma**2 * (1 - np.exp(-a)) / (4 * a)
    law = stats.ncx2(freedom, start * np.exp(-a) / scale, scale=scale)
    assert rates.min() >= 0
    assert stats.kstest(rates[:, -1], law.cdf).pvalue > 1e-4


def test_the_fit_recovers_the_parameters_of_a_negative_curve():
    truth = Cir(0.15, 0.03, 0.06, shift=0.015)
    curve = truth.zero_curve(-0.007, TERMS)
    fit = fit_cir(curve, short_rate=-0.007, sigma=0.06, shift=0.015)
    assert curve.rates[0] < 0
    assert [fit.model.a, fit.model.b] == pytest.approx([0.15, 0.03], rel=1e-5)
    assert not fit.at_bound


def test_a_curve_that_the_model_cannot_follow_is_flagged():
    assert fit_cir(Curve(TERMS, np.full(20, 0.05)), short_rate=0.001, sigma=0.05).at_bound


def test_volatility_is_annual_and_scaled_for_the_root_of_the_rate():
    history = Cir(0.5, 0.04, 0.08, shift=0.03).paths(0.0, 1, 5000, step=1 / 252, seed=3)[0]
    levels = history + 0.03
    error = np.sqrt(np.sum(levels**2) / 2) / levels.sum()
    assert cir_volatility(history, step=1 / 252, shift=0.03) == pytest.approx(0.08, rel=4 * error)
    with pytest.raises(InputError, match="no volatility"):
        cir_volatility([0.01] * 10, step=1 / 252)


@pytest.mark.parametrize(("lowest", "shift"), [(0.02, 0.0), (0.005, 0.0), (0.0, 0.005), (-0.0093, 0.015)])
def test_the_shift_lifts_the_lowest_rate_clear_of_zero(lowest, shift):
    assert positive_shift([lowest, 0.03, np.nan]) == pytest.approx(shift)


def test_with_the_speed_held_the_level_alone_is_recovered():
    curve = Cir(a=0.3, b=0.05, sigma=0.04).zero_curve(0.02, np.arange(1.0, 21))
    fit = fit_cir(curve, short_rate=0.02, sigma=0.04, speed=0.3)
    assert (fit.model.a, fit.model.b) == pytest.approx((0.3, 0.05))
    assert fit_cir(curve, short_rate=0.02, sigma=0.04, speed=0.0).model.a == 0.001
