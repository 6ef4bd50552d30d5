"""Ratings over several years, tied to each scenario's equity return."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array, BoolArray, IntArray
from orsa_lib.credit.factors import FactorModel
from orsa_lib.credit.recovery import RECOVERY_CELLS, Recovery
from orsa_lib.credit.thresholds import conditional_probabilities, rating_thresholds
from orsa_lib.market.transitions import DEFAULT
from orsa_lib.streams import Seed, stream

__all__ = ["Migration"]


@dataclass(frozen=True, eq=False)
class Migration:
    """How a list of bonds migrates and defaults.

    All the bonds of an issuer share its asset return and the rank of its recovery. Each reads that
    return against the thresholds of its own rating, so bonds rated alike move as one.
    """

    transitions: Array
    """One-year probabilities from each rating to each rating and default, shaped (7, 8)."""
    factors: FactorModel
    """The issuers' returns; the first index is the equity index."""
    issuers: IntArray
    """Each bond's row in `factors`."""
    ratings: IntArray
    """Each bond's opening rating, an unrated bond having been given one."""
    exempt: BoolArray
    """Bonds that keep their rating for ever."""
    recoveries: tuple[Recovery, ...]
    """Each bond's recovery rate."""
    pool_loading: float = 0.0
    """The loading on the equity index of an issuer in a diversified pool."""

    @property
    def probabilities(self) -> Array:
        """Each bond's probability of ending the first year in each state, shaped (bonds, 8)."""
        return np.where(
            self.exempt[:, None], np.eye(DEFAULT + 1)[self.ratings], self.transitions[self.ratings]
        )

    def simulate(self, equity_score: Array, seed: Seed) -> tuple[IntArray, Array]:
        """Ratings (scenarios, years + 1, bonds), with default absorbing, and recoveries (scenarios, bonds).

        `equity_score` (scenarios, years) is the standard normal score of each year's equity return. A
        recovery is a share of the claim, and applies only if the bond defaults.
        """
        scenarios, years = equity_score.shape
        generator = stream(seed, "migration")
        loadings = self.factors.loadings.astype(np.float32)
        noise = self.factors.noise.astype(np.float32)
        cells = generator.integers(RECOVERY_CELLS, size=(scenarios, len(loadings)), dtype=np.int16)
        recoveries = np.empty((scenarios, len(self.issuers)))
        for bond, recovery in enumerate(self.recoveries):
            recoveries[:, bond] = recovery.quantiles[cells[:, self.issuers[bond]]]

        ratings = np.empty((scenarios, years + 1, len(self.issuers)), dtype=np.int8)
        ratings[:] = self.ratings
        movers = np.flatnonzero(~self.exempt)
        for year in range(years):
            common = generator.standard_normal((scenarios, loadings.shape[1]), dtype=np.float32)
            common[:, 0] = equity_score[:, year]
            returns = common @ loadings.T + noise * generator.standard_normal(cells.shape, dtype=np.float32)
            ratings[:, year + 1, movers] = self._step(
                ratings[:, year, movers], returns[:, self.issuers[movers]]
            )
        return ratings, recoveries

    def conditional_probabilities(self, rating: int, equity_score: ArrayLike) -> Array:
        """The shares of a diversified pool of that rating in each state a year later, (scenarios, 8)."""
        thresholds = rating_thresholds(self.transitions[rating])
        return conditional_probabilities(thresholds, self.pool_loading, equity_score)

    def _step(self, ratings: IntArray, returns: Array) -> IntArray:
        absorbing = np.full((1, DEFAULT), np.inf)
        thresholds = np.vstack([rating_thresholds(self.transitions), absorbing]).astype(np.float32)
        bounds = np.pad(thresholds, ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
        states = np.arange(DEFAULT + 1)
        # Most bonds keep their rating, so look up the new one only for those that leave their band.
        floor, ceiling = bounds[states, DEFAULT - states], bounds[states, DEFAULT - states + 1]
        moved = (returns <= floor[ratings]) | (returns > ceiling[ratings])
        after = ratings.copy()
        after[moved] = DEFAULT - np.sum(returns[moved][:, None] > thresholds[ratings[moved]], axis=1)
        return after
