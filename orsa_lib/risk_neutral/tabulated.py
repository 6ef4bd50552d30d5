"""Scenarios known only by their tables, as another generator delivers them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array, IntArray
from orsa_lib.risk_neutral.scenarios import MarketScenarios

__all__ = ["TabulatedCredit", "TabulatedScenarios"]


@dataclass(frozen=True, eq=False)
class TabulatedCredit:
    """`migrations[s, t, i, j]` from date t to the next, and `discounts[s, t, i, k]` at `maturities[k]`."""

    recovery: float
    maturities: IntArray
    migrations: Array
    discounts: Array

    def migration(self, year: int) -> Array:
        """The realised moves from date `year` to the next: (scenarios, ratings, ratings)."""
        return self.migrations[:, year]

    def risky_discounts(self, year: int, maturities: ArrayLike) -> Array:
        """Risky over risk-free prices, (scenarios, ratings, maturities); `ValueError` if not stored."""
        stored = self.maturities.tolist()
        return self.discounts[:, year][:, :, [stored.index(term) for term in np.asarray(maturities)]]


@dataclass(frozen=True, eq=False)
class TabulatedScenarios(MarketScenarios):
    """A vendor's set; `initial_discounts` is the curve that it should reprice, not its own.

    Prices between the `stored_maturities` are interpolated and are not put to the martingale tests.
    An index named in `absent` was not in the table; it grows as cash and is not tested either.
    """

    stored_maturities: IntArray
    credit: TabulatedCredit | None = None
    absent: tuple[str, ...] = ()
