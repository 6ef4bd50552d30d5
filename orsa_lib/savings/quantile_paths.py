"""Planchet and Juillard's projection of a savings fund alone, with the closed form as its best estimate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.measures import Estimate, mean
from orsa_lib.real_world.vasicek import Vasicek
from orsa_lib.savings.closed_form_proxy import SpreadDynamics
from orsa_lib.streams import Seed, stream

__all__ = ["AdverseYear", "RatioTable", "StandAlone", "adverse_years"]

_SCR_LEVEL = 0.005


@dataclass(frozen=True, eq=False)
class RatioTable:
    """The closed form as a function of ω0 alone, tabulated so that it is cheap both ways."""

    dynamics: SpreadDynamics
    level: float

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        spreads = np.sinh(np.linspace(-4, 4, 1601)) / 50
        with np.errstate(over="ignore"):
            return spreads, self.dynamics.ratio(spreads, self.level)

    def ratio(self, spreads: Array) -> Array:
        """The best estimate per unit of surrender value."""
        return np.interp(spreads, *self._table)

    def implied_spread(self, ratios: Array) -> Array:
        """The ω0 at which the closed form gives each ratio."""
        return np.interp(ratios, *self._table[::-1])


@dataclass(frozen=True, eq=False, kw_only=True)
class StandAlone:
    """A closed fund in the real world: a Vasicek short rate, lognormal assets and the spread ω.

    A state is an array whose first axis holds the assets, the surrender value, the short rate and ω.
    `correlations` are those of the shocks to the assets, the rate and ω. The assets earn the short
    rate plus `excess_return`, and ω drifts by the share of that premium which its correlation implies.
    A shock to ω moves the best estimate in the same proportion as it does today: the closed form is
    so convex that a constant volatility would hand policyholders more than the whole of a large gain.
    """

    opening: Array
    table: RatioTable
    rates: Vasicek
    excess_return: float
    asset_volatility: float
    spread_volatility: float
    correlations: Array

    def own_funds(self, state: Array) -> Array:
        """Assets less the best estimate."""
        return state[0] - state[1] * self.table.ratio(state[3])

    def step(self, state: Array, normals: Array) -> Array:
        """The state a year on, from independent `normals` whose first axis has length three."""
        assets, reserves, rate, spread = state
        values, vectors = np.linalg.eigh(self.correlations)
        root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
        asset_shock, rate_shock, spread_shock = np.tensordot(root, normals, 1)
        volatility, dynamics = self.asset_volatility, self.table.dynamics
        grown = reserves * np.exp(rate + spread)
        staying = grown * np.exp(dynamics.sensitivity * spread - dynamics.exit_rate)
        earned = assets * np.exp(rate + self.excess_return + volatility * (asset_shock - volatility / 2))
        premium = self.correlations[0, 2] * self.excess_return / volatility if volatility else 0.0
        spreads = Vasicek(dynamics.speed, self.table.level, self.spread_volatility)
        today = self.table.ratio(self.opening[3] + np.array([0.5, -0.5]) * spreads.deviation(1.0))
        moved = self.table.ratio(spreads.mean(spread, 1.0)) * (today[0] / today[1]) ** (
            spread_shock + premium
        )
        later = (
            earned - (grown - staying),
            staying,
            self.rates.mean(rate, 1.0) + self.rates.deviation(1.0) * rate_shock,
            self.table.implied_spread(moved),
        )
        return np.array(np.broadcast_arrays(*later))

    def scr(self, states: Array, normals: Array) -> Array:
        """Own funds less the 0.5% quantile of their discounted value a year on, given each state.

        `states` is (4, states) and `normals` (3, states, draws).
        """
        later = self.own_funds(self.step(states[..., None], normals))
        worst = np.quantile(later, _SCR_LEVEL, axis=1, method="median_unbiased")
        return self.own_funds(states) - np.exp(-states[2]) * worst


@dataclass(frozen=True)
class AdverseYear:
    """The mean over the repeats of the path at quantile `level` of own funds in `year`."""

    year: int
    level: float
    own_funds: Estimate
    scr: Estimate
    ratio: Estimate
    scatter: float
    """The standard deviation of the ratio from one repeat to the next."""


def adverse_years(
    model: StandAlone,
    *,
    seed: Seed,
    years: int = 5,
    confidence: float = 0.95,
    repeats: int = 100,
    paths: int = 1000,
    draws: int = 2000,
) -> list[AdverseYear]:
    """Own funds, economic SCR and their ratio along adverse paths, from year 0.

    For year j each repeat takes the path at the 1 − confidenceʲ quantile of own funds, and simulates
    one more year from it. One path is unstable, so the figures are means over the repeats.
    """
    generator = stream(seed, "adverse_years")
    states = np.broadcast_to(model.opening[:, None, None], (4, repeats, paths))
    results = []
    for year in range(years + 1):
        if year:
            states = model.step(states, generator.standard_normal((3, repeats, paths)))
        level = 1 - confidence**year
        rank = int(np.clip(round(level * (paths + 1)) - 1, 0, paths - 1))
        picked = np.argpartition(model.own_funds(states), rank, axis=1)[:, rank]
        chosen = states[:, np.arange(repeats), picked]
        funds = model.own_funds(chosen)
        scr = model.scr(chosen, generator.standard_normal((3, repeats, draws)))
        ratios = funds / scr
        held = mean(funds) if year else Estimate(float(funds[0]), 0.0)
        results.append(AdverseYear(year, level, held, mean(scr), mean(ratios), float(ratios.std(ddof=1))))
    return results
