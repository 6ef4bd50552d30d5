"""Equity and property: lognormal over the short rate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array
from orsa_lib.risk_neutral.rates import RatesModel

__all__ = ["IndexModel"]

_STEPS = 4


@dataclass(frozen=True)
class IndexModel:
    """σ(t) = short·exp(−decay·t) + long·(1 − exp(−decay·t)); `income` is the dividend or rent yield."""

    short: float
    long: float
    decay: float = 1.0
    income: float = 0.0

    def total_variance(self, times: ArrayLike) -> Array:
        """∫σ² from 0 to each time."""
        at, gap = np.asarray(times, dtype=float), self.short - self.long
        once, twice = (-np.expm1(-rate * at) / rate for rate in (self.decay, 2 * self.decay))
        return self.long**2 * at + 2 * self.long * gap * once + gap**2 * twice

    def implied_volatilities(
        self, expiries: ArrayLike, rate_risk: tuple[Array, Array] | None = None, correlation: float = 0.0
    ) -> Array:
        """Black volatilities at whole years: the root mean of σ² when rates are certain.

        An option is written on the forward S/P(t, T), which moves with the bond too. Given
        `rate_risk`, the variance gains ∫(|Γ|² + 2·correlation·σ·Γ₁), Γ being the bond's volatility.
        """
        at = np.asarray(expiries, dtype=float)
        variances = self.total_variance(at)
        if rate_risk is not None:
            bond_variances, first_factor = rate_risk
            yearly = self._yearly_volatilities(first_factor.shape[1])
            variances = variances + bond_variances + 2 * correlation * first_factor @ yearly
        return np.sqrt(variances / at)

    @staticmethod
    def rate_risk(rates: RatesModel, expiries: ArrayLike) -> tuple[Array, Array]:
        """For each expiry's bond, ∫|Γ|² and the mean of Γ₁ in each year, at today's forwards."""
        whole = np.asarray(expiries, dtype=int)
        variances, first_factor = np.zeros(whole.size), np.zeros((whole.size, whole.max()))
        for row, expiry in enumerate(whole):
            vectors = rates.bond_volatilities(expiry, _STEPS)
            variances[row] = (vectors**2).sum() / _STEPS
            first_factor[row, :expiry] = vectors[:, 0].reshape(expiry, _STEPS).mean(axis=1)
        return variances, first_factor

    def simulate(self, shocks: Array) -> Array:
        """The deflated total-return index, from 1, for standard normal shocks (scenarios, years)."""
        volatilities = self._yearly_volatilities(shocks.shape[1])
        logs = np.cumsum(volatilities * shocks - volatilities**2 / 2, axis=1)
        return np.exp(np.pad(logs, ((0, 0), (1, 0))))

    def _yearly_volatilities(self, years: int) -> Array:
        return np.sqrt(np.diff(self.total_variance(np.arange(years + 1))))
