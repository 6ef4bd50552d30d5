from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from orsa_lib.errors import InputError
from orsa_lib.market.curve import Curve
from orsa_lib.risk_neutral.calibration import fit_equity, fit_rates
from orsa_lib.risk_neutral.consistency import call_volatilities, swaption_volatilities
from orsa_lib.risk_neutral.generator import generate
from orsa_lib.risk_neutral.indices import IndexModel
from orsa_lib.risk_neutral.options import bachelier_call, black_at_the_money_volatility, black_call
from orsa_lib.risk_neutral.rates import ForwardFactors, VolatilityShape
from orsa_lib.risk_neutral.swaptions import SwaptionFormula, Swaptions
from orsa_lib.risk_neutral.verdict import martingale_verdict

APPROXIMATION = 0.03
"""The relative error allowed to the frozen-weight formula."""
NEGATIVE_CURVE = Curve([1, 5, 10, 30], [-0.007, -0.006, -0.003, 0.001])


def surface(rates):
    expiries, tenors = (grid.ravel() for grid in np.meshgrid([1, 2, 5, 10, 20], [1, 3, 7, 10, 20]))
    blank = Swaptions(expiries, tenors, np.ones(25))
    return replace(blank, volatilities=SwaptionFormula(rates, blank).volatilities(rates.shape))


@pytest.mark.parametrize(("forward", "strike"), [(0.03, 0.03), (0.03, 0.045), (-0.004, -0.01)])
def test_bachelier_matches_quantlib(forward, strike):
    expected = ql.bachelierBlackFormula(ql.Option.Call, strike, forward, 0.008 * 7**0.5)
    assert bachelier_call(forward, strike, 0.008, 7) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("strike", [0.6, 1.0, 1.7])
def test_black_matches_quantlib(strike):
    expected = ql.blackFormula(ql.Option.Call, strike, 1.0, 0.22 * 3)
    assert black_call(1.0, strike, 0.22, 9) == pytest.approx(expected, rel=1e-12)


def test_black_volatility_inverts_quantlibs_price():
    assert black_at_the_money_volatility(ql.blackFormula(ql.Option.Call, 1, 1, 0.66), 9) == pytest.approx(
        0.22
    )


def test_swaption_formula_equals_bumped_weights_and_fine_quadrature(model):
    rates, quote = model.rates, Swaptions(np.array([3]), np.array([7]), np.ones(1))

    def swap_rate(forwards):
        discounts = np.cumprod(1 / (1 + forwards))
        return (discounts[2] - discounts[9]) / discounts[3:10].sum()

    forwards, times = rates.forwards(10), (np.arange(3000) + 0.5) / 1000
    vector = 0
    for k in range(3, 10):
        weight = (swap_rate(forwards + 1e-7 * (np.arange(10) == k)) - swap_rate(forwards)) / 1e-7
        size = (
            weight * (forwards[k] + 0.02) ** 0.5 * rates.shape.calendar(times) * rates.shape.hump(k - times)
        )
        vector = vector + size[:, None] * rates.factors.directions(k - times)
    expected = np.sqrt((vector**2).sum(axis=1).mean())
    assert SwaptionFormula(rates, quote).volatilities(rates.shape) == pytest.approx([expected], rel=2e-4)


def test_simulated_swaptions_agree_with_the_formula(model):
    quotes = surface(model.rates)
    found = swaption_volatilities(generate(model, seed=3, scenarios=20_000, years=20, maturities=20), quotes)
    gaps = np.abs(found.volatilities - quotes.volatilities)
    assert np.all(gaps < 3.5 * found.errors + APPROXIMATION * quotes.volatilities)


def test_a_lognormal_caplet_has_blacks_price_away_from_the_money(model):
    flat = VolatilityShape(1, 0, 0, 0, 0, 0.15)
    rates = replace(model.rates, shape=flat, elasticity=1.0)
    drawn = generate(replace(model, rates=rates), seed=4, scenarios=40_000, years=5, maturities=1, steps=24)
    payoffs = drawn.deflators[:, 5] * np.maximum(1 - 1.07 * drawn.zero_prices[:, 5, 0], 0)
    exact = ql.blackFormula(
        ql.Option.Call, 0.07, rates.forwards(6)[5], 0.15 * 5**0.5, float(rates.curve.discount(6)), 0.02
    )
    price = drawn.estimate(payoffs)
    assert abs(price.value - exact) < 3.5 * price.error


def test_fit_recovers_the_surface_and_its_model(model):
    rates = model.rates
    fit = fit_rates(rates.curve, rates.factors, surface(rates))
    assert fit.error < 1e-4
    assert (fit.model.displacement, fit.model.elasticity) == (0.02, 0.5)


def test_a_heavier_zone_is_fitted_more_closely(model):
    rates, quotes = model.rates, surface(model.rates)
    ten = quotes.tenors == 10
    kinked = replace(quotes, volatilities=quotes.volatilities * np.where(ten, 1.15, 1))

    def error(weight):
        options = {"displacements": [0.02], "elasticities": [0.5], "zone_weights": (1, 1, weight, 1, 1)}
        fit = fit_rates(rates.curve, rates.factors, kinked, **options)
        return np.abs(fit.volatilities / kinked.volatilities - 1)[ten].mean()

    assert error(50) < error(1) / 3


def test_a_negative_curve_is_fitted_simulated_and_accepted(model):
    quotes = surface(model.rates)
    quotes = replace(quotes, volatilities=quotes.volatilities * 0.6)
    fit = fit_rates(NEGATIVE_CURVE, model.rates.factors, quotes, displacements=[0.005, 0.04])
    assert {displacement for displacement, _ in fit.candidates} == {0.04}
    drawn = generate(replace(model, rates=fit.model), seed=5, scenarios=2000, years=20, maturities=20)
    assert drawn.deflators[0, 1] == pytest.approx(1 / 0.993)
    assert -0.04 - 1e-6 <= drawn.zero_rates(1).min() < -0.02
    assert not martingale_verdict(drawn, seed=5, level=0.01).rejected
    found = swaption_volatilities(drawn, quotes)
    assert np.all(
        np.abs(found.volatilities - fit.volatilities) < 3.5 * found.errors + APPROXIMATION * fit.volatilities
    )


def test_a_curve_below_every_floor_is_refused(model):
    with pytest.raises(InputError, match="larger displacement"):
        fit_rates(NEGATIVE_CURVE, model.rates.factors, surface(model.rates), displacements=[0.005])


def test_factors_are_recovered_from_a_history_that_has_two():
    level, slope = np.full(8, 8**-0.5), np.linspace(-1, 1, 8) / np.linalg.norm(np.linspace(-1, 1, 8))
    first, second = np.tile([1, -1, 1, -1], 10), np.tile([1, 1, -1, -1], 10)
    forwards = 0.03 + np.cumsum(
        [np.zeros(8), *(0.004 * np.outer(first, level) + 0.002 * np.outer(second, slope))], 0
    )
    terms = np.arange(1, 9)
    factors = ForwardFactors.from_history(Curve(terms, np.cumprod(1 + forwards, axis=1) ** (1 / terms) - 1))
    expected = np.column_stack([2 * level, slope])
    assert factors.explained == pytest.approx((0.8, 0.2))
    assert factors.directions(terms - 1.0) == pytest.approx(
        expected / np.linalg.norm(expected, axis=1)[:, None]
    )


def test_a_short_history_is_refused():
    with pytest.raises(InputError, match="too short"):
        ForwardFactors.from_history(Curve([1, 10], np.full((5, 2), 0.03)))


def test_implied_variance_is_the_mean_of_the_squared_volatility():
    times = (np.arange(70_000) + 0.5) / 10_000
    volatilities = 0.3 * np.exp(-0.4 * times) + 0.18 * (1 - np.exp(-0.4 * times))
    implied = IndexModel(0.3, 0.18, 0.4).implied_volatilities([7])
    assert implied == pytest.approx([np.sqrt(np.mean(volatilities**2))])


def test_long_calls_are_repriced_only_if_the_fit_allows_for_rates(model):
    expiries, quotes = np.array([1, 3, 5, 10, 20]), np.array([0.2, 0.205, 0.21, 0.22, 0.23])

    def errors(**options):
        equity = fit_equity(expiries, quotes, **options)
        drawn = generate(replace(model, equity=equity), seed=6, scenarios=20_000, years=20, maturities=1)
        found = call_volatilities(drawn, expiries)
        return np.abs(found.volatilities - quotes) / (3.5 * found.errors + 0.002)

    assert errors(rates=model.rates, correlation=0.3).max() < 1
    assert errors()[-1] > 1
