"""A wide spread of invented states of the fund, which keeps its proxies sound far from the plan."""

from dataclasses import dataclass, replace

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.market.curve import Curve
from orsa_lib.savings.contracts import TINY
from orsa_lib.savings.fund import Fund, OuterStates

__all__ = ["Origin", "most_shares", "remixed", "spread_of_states"]

_TERMS = np.array([1.0, 2, 3, 4, 5, 7, 10, 13, 16, 20, 25, 30, 35, 40, 50, 70, 100])
_LARGEST_RISE = 0.075
_WIDE_SHARE, _WIDENING = 0.2, 1.8
_SHARES_MULTIPLE, _SHARES_WEIGHT = 2.3, 0.25


@dataclass(frozen=True, eq=False)
class Origin:
    """What the states spread out from, besides the fund itself."""

    curve: Curve
    last_liquid_point: float
    premiums: Array
    """A year's new premiums by model point."""


def _largest_fall(curve: Curve) -> float:
    """Down to a ten-year rate of −1.2%, but at least 3.5 points and at most seven."""
    return float(np.clip(curve.zero(10.0) + 0.012, 0.035, 0.07))


class _Draws:
    """One random figure per state. A fifth of the states stray twice as far as the others."""

    def __init__(self, count: int, generator: np.random.Generator) -> None:
        self.count, self.generator = count, generator
        self.reach = np.where(generator.uniform(size=count) < _WIDE_SHARE, _WIDENING, 1.0)

    def between(self, low: float, high: float, *shape: int) -> Array:
        return low + (high - low) * self.generator.beta(1.2, 1.2, (self.count, *shape))

    def around_zero(self, deviation: float) -> Array:
        return deviation * self.reach * self.generator.standard_normal(self.count).clip(-2.2, 2.2)


def _curves(curve: Curve, liquid: float, level: Array, draw: _Draws) -> Curve:
    """The curve shifted by `level` and bent up to the `liquid` maturity; later forwards return to today's.

    On top comes a small move of the whole curve, such as a regulatory shock gives.
    """
    years = np.arange(_TERMS[-1]) + 0.5
    within = np.minimum(years, liquid)
    moves = level[:, None] + np.outer(draw.around_zero(0.022) + 0.3 * level, np.exp(-within / 2.5))
    # Regulatory shocks are relative and largest at the short end, so they tilt a high curve most.
    moves += np.outer(draw.between(-0.7, 1.1) * (0.02 + level.clip(0)), np.exp(-within / 8) - 0.4)
    for knots, deviation in (((1, 5, 10), 0.005), ((5, 10, 20), 0.005), ((10, 20, 60), 0.007)):
        moves += np.outer(draw.around_zero(deviation), np.interp(within, knots, [0, 1, 0]))
    moves *= np.exp((within - years) / draw.between(5, 14)[:, None])
    zero_moves = moves.cumsum(axis=1)[:, _TERMS.astype(int) - 1] / _TERMS
    return Curve(_TERMS, curve.zero(_TERMS) + zero_moves + draw.between(-0.014, 0.014)[:, None])


def spread_of_states(
    fund: Fund, origin: Origin, *, year: int, count: int, generator: np.random.Generator
) -> OuterStates:
    """Draw states `year` years on, as wide as a plan reaches with a regulatory shock on top.

    They come from no economic model. The curve shifts and bends, the assets follow it in part, and
    their mix, their book values, the profit-sharing reserve and the mix of contracts vary around
    that.
    """
    draw, contracts, opening = _Draws(count, generator), fund.contracts, fund.opening
    curve, premiums = origin.curve, origin.premiums
    level = draw.between(-_largest_fall(curve), _LARGEST_RISE)
    curves = _curves(curve, origin.last_liquid_point, level, draw)

    staying = (1 - contracts.deaths(0, year + 1)[:, :year]) * (1 - contracts.lapse_rates[:, None])
    mix = opening.reserves * staying.prod(axis=1) + np.outer(draw.between(0.3, 1.5), premiums) * (year + 0.3)
    mix *= np.exp(draw.between(-0.1, 0.1, len(contracts)))
    reserves = mix * (opening.surrender_value / mix.sum(axis=1))[:, None]
    # Profit piles up when rates have fallen, and is used up when they have risen.
    most = opening.profit_sharing + opening.surrender_value * np.maximum(0.04 - 0.6 * level, 0.04 - 3 * level)
    profit_sharing = most.clip(0) * np.sqrt(draw.reach) * draw.between(-0.3, 1).clip(0)

    bond_share = opening.market_values[0, 0] / fund.market_value
    repricing = (fund.bond_prices(curves) / fund.bond_prices(curve)) ** (
        bond_share * (draw.between(0.7, 1.3) + 4 * level.clip(None, 0))
    )
    growth = repricing * np.exp(draw.around_zero(0.05))
    tilts = [np.ones(count), draw.between(0.4, 1.4), draw.between(0.5, 1.6) / growth, draw.between(0.5, 1.5)]
    market_values = opening.market_values * np.column_stack(tilts)
    market_values *= (growth * fund.market_value / market_values.sum(axis=1))[:, None]
    losses = draw.around_zero(0.2) + 2 * level
    costs = market_values[:, 1:3] * np.exp(losses[:, None] + draw.between(-0.35, 0.25, 2))
    return OuterStates(fund.state(year, reserves, profit_sharing, market_values, costs), curves)


def most_shares(fund: Fund) -> float:
    """The largest holding of shares that is fitted, as a multiple of today's.

    It is over twice today's, and at least a quarter of a fund that has any.
    """
    weight = fund.market_values["equity"] / fund.market_value
    return max(_SHARES_MULTIPLE, _SHARES_WEIGHT / weight) if weight > 0 else _SHARES_MULTIPLE


def remixed(fund: Fund, outer: OuterStates, generator: np.random.Generator) -> OuterStates:
    """The same states, about half of them with a mix of assets that the board could have chosen.

    They hold from no shares to `most_shares`, against cash or bonds, and some have fewer bonds or
    buildings. Assets are swapped at book value, so that gains and losses grow with the holding.
    Some of the larger holdings then crash.
    """
    state, count, most = outer.state, len(outer), most_shares(fund)

    def sometimes(chance: float, low: float, high: float) -> Array:
        changed = generator.uniform(size=count) < chance
        return np.where(changed, generator.uniform(low, high, count).clip(0), 1)

    bonds, shares, buildings = (
        sometimes(0.12, -0.1, 1),
        sometimes(0.4, -0.13 * most, most),
        sometimes(0.12, -0.3, 1.5),
    )
    book = state.book_values
    freed = (1 - shares) * book[:, 1] / np.maximum(book[:, 0], TINY)
    bonds = (bonds + freed.clip(-1, 1) * (generator.uniform(size=count) < 0.4)).clip(0)
    factors = np.column_stack([bonds, shares, buildings, np.ones(count)])
    cash = np.outer((book * (1 - factors)).sum(axis=1), [0, 0, 0, 1])
    market = state.market_values * factors + cash
    # A larger holding is put through the named stresses, and the SCR's shock then lands on their fall.
    market[:, 1] *= np.where(shares > 1, sometimes(0.2, 0.3, 0.9), 1)
    mixed = replace(state, market_values=market, book_values=book * factors + cash)
    return OuterStates(mixed, outer.curve)
