"""The anchored generator: stated laws give the tails, and today's rates give the trend.

A source of normal scores says how the factors move together. Each factor's `Process` turns its scores into
shocks, and shocks into a path.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.market.curve import Curve, interpolation_weights
from orsa_lib.real_world.index_average import IndexMemory
from orsa_lib.real_world.margins import Margin
from orsa_lib.real_world.paths import MarketPaths
from orsa_lib.streams import Seed, stream

__all__ = ["LONG_TERM", "AnchoredGenerator", "Equity", "Price", "Process", "Rates", "ScoreSource", "Spreads"]

LONG_TERM = 10.0
"""The maturity of the rate that shares earn a premium over."""
_MONTHS = 12
_LOWEST_GROWTH = -0.99

Scores = Mapping[str, Array]


class ScoreSource(Protocol):
    """The dependence between the factors."""

    @property
    def drivers(self) -> tuple[str, ...]:
        """The names of its scores."""

    def scores(self, scenarios: int, years: int, random: np.random.Generator) -> Scores:
        """Each driver's standard normal scores, shaped (scenarios, years)."""


@dataclass(frozen=True)
class Process:
    """x' = persistence · x + shock, from x = 0."""

    driver: str
    margin: Margin
    persistence: float = 0.0

    def path(self, scores: Scores) -> Array:
        """Shaped (scenarios, years + 1)."""
        shocks = self.margin.shocks(scores[self.driver])
        path = np.zeros((shocks.shape[0], shocks.shape[1] + 1))
        for year, shock in enumerate(shocks.T):
            path[:, year + 1] = self.persistence * path[:, year] + shock
        return path

    def log_surprises(self, scores: Scores) -> Array:
        """The path as yearly log returns, (scenarios, years), lowered so that their growth has mean 1."""
        returns = self.path(scores)[:, 1:]
        # A shock counts in its own year and, fading, in each later one.
        multiples = np.cumsum(self.persistence ** np.arange(returns.shape[1]))
        return returns - self.margin.convexity(multiples)


@dataclass(frozen=True)
class Price:
    """A property price, an exchange rate or a cost index."""

    process: Process
    growth: float
    """Expected, each year."""


@dataclass(frozen=True)
class Equity:
    """A price index, whose holders receive the dividend apart."""

    process: Process
    premium: float
    dividend_yield: float
    names: tuple[str, ...]
    """The index, and the shares that follow it."""

    def growth(self, long_rate: Array) -> Array:
        """The expected change of the index in a year that opens at that ten-year rate."""
        return np.maximum(long_rate + self.premium - self.dividend_yield, _LOWEST_GROWTH)


@dataclass(frozen=True, eq=False)
class Rates:
    """Shadow rates with a level and a slope, which revert to today's curve, seen through a soft floor."""

    today: Curve
    level: Process
    slope: Process
    slope_ends: float
    """The maturity at which the slope, whole at one year, has faded out."""
    softness: float

    @property
    def fading(self) -> Array:
        """The share of the slope that each maturity takes."""
        return np.interp(self.today.maturities, [1, self.slope_ends], [1, 0])

    def room(self, floor: float) -> Array:
        """The bound on each rate's change. A rate near or under the floor may still fall by `softness`."""
        return np.minimum(floor - self.today.rates, -self.softness)

    def changes(self, scores: Scores, floor: float | None) -> Array:
        """Shaped (scenarios, years + 1, maturities)."""
        moves = self.level.path(scores)[:, :, None] + self.slope.path(scores)[:, :, None] * self.fading
        if floor is None:
            return moves
        # Start from the shadow rate whose floored value is today's rate, so that the floor shifts nothing.
        height = -self.room(floor) / self.softness
        shadow = height + np.log(-np.expm1(-height))
        return self.softness * (np.logaddexp(0, shadow + moves / self.softness) - np.logaddexp(0, shadow))


@dataclass(frozen=True, eq=False)
class Spreads:
    """One process moves ln(spread + shift) of every rating, and reverts to today's."""

    today: Array
    process: Process
    shift: float

    def changes(self, scores: Scores) -> Array:
        """Shaped (scenarios, years + 1, ratings). No spread turns negative."""
        moves = np.expm1(self.process.path(scores))[:, :, None] * (self.today + self.shift)
        return np.maximum(moves, -self.today)


@dataclass(frozen=True, eq=False)
class AnchoredGenerator:
    """Draws `MarketPaths` around today's markets."""

    source: ScoreSource
    equity: Equity
    prices: Mapping[str, Price]
    rates: Rates
    spreads: Spreads
    sovereign: Process
    """The change of government spreads, which has no floor as they can be negative."""
    memory: IndexMemory
    rate_floor: float | None = None
    """Rates near this ever more slowly; see `rate_room`."""

    @property
    def rate_room(self) -> Array | None:
        """The lowest change of the rate at each tenor; None if rates have no floor."""
        return None if self.rate_floor is None else self.rates.room(self.rate_floor)

    def without_floor(self) -> "AnchoredGenerator":
        """The same generator with no `rate_floor`."""
        return replace(self, rate_floor=None)

    def simulate(self, scenarios: int, years: int, seed: Seed) -> MarketPaths:
        """Independent scenarios."""
        random = stream(seed)
        scores = self.source.scores(scenarios, years, random)
        # A Brownian bridge fills in the months, for the index's moving average.
        months = random.standard_normal((scenarios, years, _MONTHS))
        months -= months.mean(axis=2, keepdims=True)
        return self.paths(scores, months * self.equity.process.margin.volatility / _MONTHS**0.5)

    def central(self, years: int) -> MarketPaths:
        """The one scenario in which rates and spreads stay, and prices grow as expected."""
        calm, still = np.zeros((1, years)), np.zeros((1, years + 1, 1))
        rate_changes = still * self.rates.today.rates
        returns = self._equity_trend(rate_changes)
        return MarketPaths(
            growth=self._growth(returns, dict.fromkeys(self.prices, calm)),
            tenors=self.rates.today.maturities,
            rate_changes=rate_changes,
            spread_changes=still * self.spreads.today,
            index_to_average=self._index_to_average(returns, np.zeros(_MONTHS)),
            equity_score=calm,
            sovereign_spreads=np.zeros((1, years + 1)),
        )

    def paths(self, scores: Scores, months: Array | None = None) -> MarketPaths:
        """The markets at given scores. `months` are the index's log returns about their mean in each year."""
        rate_changes = self.rates.changes(scores, self.rate_floor)
        returns = self._equity_trend(rate_changes) + self.equity.process.log_surprises(scores)
        surprises = {name: price.process.log_surprises(scores) for name, price in self.prices.items()}
        limit = self.equity.process.margin.limit
        return MarketPaths(
            growth=self._growth(returns, surprises),
            tenors=self.rates.today.maturities,
            rate_changes=rate_changes,
            spread_changes=self.spreads.changes(scores),
            index_to_average=self._index_to_average(returns, np.zeros(_MONTHS) if months is None else months),
            equity_score=scores[self.equity.process.driver].clip(-limit, limit),
            sovereign_spreads=self.sovereign.path(scores),
        )

    def _equity_trend(self, rate_changes: Array) -> Array:
        today = self.rates.today
        changes = rate_changes[:, :-1] @ interpolation_weights(today.maturities, [LONG_TERM])[:, 0]
        return np.log1p(self.equity.growth(today.zero([LONG_TERM]) + changes))

    def _growth(self, equity_returns: Array, surprises: Mapping[str, Array]) -> dict[str, Array]:
        returns = dict.fromkeys(self.equity.names, equity_returns)
        returns |= {name: np.log1p(price.growth) + surprises[name] for name, price in self.prices.items()}
        return {name: np.exp(np.pad(logs, ((0, 0), (1, 0))).cumsum(axis=1)) for name, logs in returns.items()}

    def _index_to_average(self, returns: Array, months: Array) -> Array:
        return self.memory.ratios(returns[:, :, None] / _MONTHS + months)
