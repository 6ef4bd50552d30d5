"""A wide spread of future states of the fund, on which its proxies are fitted."""

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.market.curve import Curve
from orsa_lib.savings.fund import Fund
from orsa_lib.savings.nested import OuterStates

__all__ = ["FITTING_YEARS", "low_rate_state", "spread_of_states"]

FITTING_YEARS = (0, 1, 2, 3, 4, 5, 7, 10)
_TERMS = np.array([1.0, 2, 3, 4, 5, 7, 10, 13, 16, 20, 25, 30, 35, 40, 50, 70, 100])
_LARGEST_RISE = 0.095
_WIDE_SHARE, _WIDENING = 0.2, 2.0


def _largest_fall(curve: Curve) -> float:
    """Down to a ten-year rate of −2.5%, but at least four points and at most seven."""
    return float(np.clip(curve.zero(10.0) + 0.025, 0.04, 0.07))


def _bump(*knots: float) -> Array:
    """One at the middle knot, falling to nothing at the other two."""
    return np.interp(_TERMS, knots, [0, 1, 0])


class _Draws:
    """One random figure per state. A fifth of the states stray twice as far as the others."""

    def __init__(self, count: int, generator: np.random.Generator) -> None:
        self.count, self.generator = count, generator
        self.reach = np.where(generator.uniform(size=count) < _WIDE_SHARE, _WIDENING, 1.0)

    def between(self, low: float, high: float, *shape: int) -> Array:
        return low + (high - low) * self.generator.beta(1.2, 1.2, (self.count, *shape))

    def around_zero(self, deviation: float) -> Array:
        return deviation * self.reach * self.generator.standard_normal(self.count).clip(-2.2, 2.2)


def _curves(curve: Curve, level: Array, draw: _Draws) -> Curve:
    """The curve moved by `level` up to some maturity, beyond which its forwards return to today's."""
    liquid = draw.between(15, 45)[:, None]
    moved_years = np.minimum(_TERMS, liquid) - 10 * np.expm1(-np.maximum(_TERMS - liquid, 0) / 10)
    rates = curve.zero(_TERMS) + level[:, None] * moved_years / _TERMS
    rates += np.outer(
        draw.around_zero(0.013) + 0.15 * level, np.interp(_TERMS, [1, 3, 5, 10], [1.3, 0.9, 0.5, 0])
    )
    rates += np.outer(draw.around_zero(0.004), _bump(1, 5, 10)) + np.outer(
        draw.around_zero(0.003), _bump(5, 10, 20)
    )
    rates += np.outer(draw.around_zero(0.003), _bump(10, 20, 100)) + np.outer(
        draw.around_zero(0.003), _bump(20, 30, 100)
    )
    return Curve(_TERMS, rates)


def spread_of_states(
    fund: Fund, curve: Curve, premiums: Array, *, year: int, count: int, generator: np.random.Generator
) -> OuterStates:
    """Draw states `year` years on, as wide as a plan reaches with a regulatory shock on top.

    They come from no economic model. The curve shifts and bends, the assets follow it in part, and
    their mix, their book values, the profit-sharing reserve and the mix of contracts vary around
    that. `premiums` are a year's new premiums by model point.
    """
    draw, contracts, opening = _Draws(count, generator), fund.contracts, fund.opening
    level = draw.between(-_largest_fall(curve), _LARGEST_RISE)
    curves = _curves(curve, level, draw)

    staying = (1 - contracts.deaths(0, year + 1)[:, :year]) * (1 - contracts.lapse_rates[:, None])
    mix = opening.reserves * staying.prod(axis=1) + np.outer(draw.between(0, 2), premiums) * (year + 0.5)
    mix *= np.exp(draw.between(-0.15, 0.15, len(contracts)))
    reserves = mix * (opening.surrender_value / mix.sum(axis=1))[:, None]
    # Profit piles up when rates have fallen, and is used up when they have risen.
    most = opening.profit_sharing + opening.surrender_value * (0.04 + 3 * np.maximum(-level, 0))
    profit_sharing = most * np.sqrt(draw.reach) * draw.between(-0.4, 1).clip(0)

    bond_share = opening.market_values[0, 0] / fund.market_value
    repricing = (fund.bond_prices(curves) / fund.bond_prices(curve)) ** (bond_share * draw.between(0.7, 1.35))
    growth = repricing * np.exp(draw.around_zero(0.05))
    tilts = [np.ones(count), draw.between(0.4, 1.4), draw.between(0.5, 1.6) / growth, draw.between(0.5, 1.5)]
    market_values = opening.market_values * np.column_stack(tilts)
    market_values *= (growth * fund.market_value / market_values.sum(axis=1))[:, None]
    losses = draw.around_zero(0.2) + 2 * level
    costs = market_values[:, 1:3] * np.exp(losses[:, None] + draw.between(-0.35, 0.25, 2))
    return OuterStates(fund.state(year, reserves, profit_sharing, market_values, costs), curves)


def low_rate_state(fund: Fund, curve: Curve) -> OuterStates:
    """Today's fund after a large fall in rates, where its guarantees bite."""
    lower, opening = Curve(_TERMS, curve.zero(_TERMS) - 0.6 * _largest_fall(curve)), fund.opening
    market_values = opening.market_values * [fund.bond_prices(lower) / fund.bond_prices(curve), 1, 1, 1]
    state = fund.state(
        0, opening.reserves, opening.profit_sharing, market_values, opening.book_values[:, 1:3]
    )
    return OuterStates(state, lower)
