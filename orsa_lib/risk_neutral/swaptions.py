"""At-the-money swaptions, their zones, and their volatility in the rates model."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array, BoolArray, IntArray
from orsa_lib.risk_neutral.rates import RatesModel, VolatilityShape

__all__ = ["ZONES", "ZONE_WEIGHTS", "SwaptionFormula", "Swaptions"]

ZONES = ("short", "medium", "ten_year", "long", "very_long")
ZONE_WEIGHTS = (10.0, 5.0, 20.0, 1.0, 1.0)
_LAST_TENORS = (5, 9, 10, 20)
_STEPS = 4


@dataclass(frozen=True, eq=False)
class Swaptions:
    """Normal volatilities of options on swaps with annual payments; expiries and tenors are whole years."""

    expiries: IntArray
    tenors: IntArray
    volatilities: Array

    def __len__(self) -> int:
        return len(self.expiries)

    @property
    def zones(self) -> IntArray:
        """The position in `ZONES` of each tenor: up to 5 years, 6 to 9, 10, 11 to 20, and beyond."""
        return np.searchsorted(_LAST_TENORS, self.tenors)

    def take(self, rows: BoolArray) -> "Swaptions":
        """Those quotes."""
        return Swaptions(self.expiries[rows], self.tenors[rows], self.volatilities[rows])

    def swaps(self, discounts: Array) -> tuple[Array, Array]:
        """Each forward swap's rate and annuity, given P(0, ·) at whole years from 0."""
        ends, summed = self.expiries + self.tenors, np.cumsum(discounts)
        annuities = summed[ends] - summed[self.expiries]
        return (discounts[self.expiries] - discounts[ends]) / annuities, annuities


class SwaptionFormula:
    """σ_N² = (1/T)·∫|Σ w_k·φ(F_k(0))·σ_k(t)|² dt, with w_k = ∂S/∂F_k frozen at today's curve.

    What does not depend on the volatility's shape is worked out once, for the calibration.
    """

    def __init__(self, model: RatesModel, swaptions: Swaptions) -> None:
        expiries, tenors = swaptions.expiries[:, None], swaptions.tenors[:, None]
        lags = np.arange(tenors.max())
        size = int((expiries + tenors).max())
        discounts = model.curve.discount(np.arange(size + 1))
        rates, annuities = (values[:, None] for values in swaptions.swaps(discounts))
        fixings, summed = np.minimum(expiries + lags, size - 1), np.cumsum(discounts)
        # A rise in F_k lowers every discount factor after it: the swap's last one and part of its annuity.
        exposed = discounts[expiries + tenors] + rates * (summed[expiries + tenors] - summed[fixings])
        weights = exposed / annuities / (1 + model.forwards(size)[fixings])
        self._weights = np.where(lags < tenors, weights * model.local_scales(size)[fixings], 0)
        to_expiry = (np.arange(expiries.max() * _STEPS) + 0.5) / _STEPS
        self._terms = lags[:, None] + to_expiry
        directions = model.factors.directions(self._terms.ravel())
        self._directions = directions.T.reshape(2, *self._terms.shape)
        self._times = np.maximum(expiries - to_expiry, 0)
        self._shares = (self._times > 0) / (_STEPS * expiries)

    def volatilities(self, shape: VolatilityShape) -> Array:
        """The normal volatility of each swaption."""
        vectors = self._weights @ (shape.hump(self._terms) * self._directions)
        return np.sqrt(
            ((vectors**2).sum(axis=0) * shape.calendar(self._times) ** 2 * self._shares).sum(axis=1)
        )
