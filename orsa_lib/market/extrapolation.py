"""From observed zero rates to the whole regulatory curve, by either method."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.market.curve import Curve
from orsa_lib.market.smith_wilson import smith_wilson
from orsa_lib.market.smoothing_point import extrapolate_to_ufr

__all__ = ["CurveBasis"]


@dataclass(frozen=True, eq=False)
class CurveBasis:
    """The market's zero rates on the valuation date, and the parameters that extend them.

    `observed` includes `last_liquid_point`, which also serves as the first smoothing point of the
    2027 method; `weights` are that method's.
    """

    observed: Curve
    ufr: float
    alpha: float
    last_liquid_point: int
    weights: Mapping[int, float]

    def smith_wilson(self, maturities: Array, changes: Array | float = 0.0) -> Curve:
        """The Smith-Wilson curve after `changes` to the observed rates, with today's speed."""
        liquid = self.observed.maturities <= self.last_liquid_point
        rates = (self.observed.rates + changes)[..., liquid]
        return smith_wilson(
            Curve(self.observed.maturities[liquid], rates), maturities, ufr=self.ufr, alpha=self.alpha
        )

    def smoothing_point(self, maturities: Array, changes: Array | float = 0.0, *, speed: float) -> Curve:
        """The curve of the 2027 method after `changes` to the observed rates."""
        market = Curve(self.observed.maturities, self.observed.rates + changes)
        return self.beyond_smoothing_point(market, maturities, speed=speed)

    def beyond_smoothing_point(
        self, market: Curve, maturities: Array, *, speed: float, ufr_shift: float = 0.0
    ) -> Curve:
        """`market` up to the first smoothing point, then the 2027 extrapolation."""
        return extrapolate_to_ufr(
            market,
            np.asarray(maturities, dtype=float),
            ufr=self.ufr + ufr_shift,
            first_smoothing_point=self.last_liquid_point,
            speed=speed,
            weights={float(maturity): weight for maturity, weight in self.weights.items()},
        )
