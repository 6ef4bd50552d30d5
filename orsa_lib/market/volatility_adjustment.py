"""The volatility adjustment, and how it follows spreads."""

from dataclasses import dataclass

from orsa_lib.arrays import Amount, Array
from orsa_lib.market.ratings import RATINGS

__all__ = ["VolatilityAdjustment", "corporate_spread"]


def corporate_spread(by_rating: Array) -> Array:
    """One figure for the corporate market, from spreads by rating on the last axis: A and BBB alike."""
    return by_rating[..., [RATINGS.index("A"), RATINGS.index("BBB")]].mean(axis=-1)


@dataclass(frozen=True)
class VolatilityAdjustment:
    """Added to the liquid rates for best estimates. It gains these shares of a widening in each spread."""

    level: float
    government: float = 0.0
    corporate: float = 0.0
    alpha: float | None = None
    """The Smith-Wilson speed published with the adjusted curve, if it is known."""

    def change(self, spreads: Array, sovereign: Amount) -> Array:
        """Its rise for those changes in spreads by rating, and in government spreads."""
        return self.corporate * corporate_spread(spreads) + self.government * sovereign
