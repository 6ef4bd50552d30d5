"""The best estimate of a savings contract in closed form (Planchet and Juillard, 2012).

ω, the credited rate less the short rate, is an Ornstein-Uhlenbeck process, and policies leave at the
rate μ − η·ω. Rates are continuously compounded.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Amount, Array

__all__ = ["CreditedSpread", "best_estimate_ratio", "decay_integral"]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def decay_integral(speed: float, times: ArrayLike) -> Array:
    """(1 − e^{−kt})/k, which is t when k is zero."""
    at = np.asarray(times, dtype=float)
    return -np.expm1(-speed * at) / speed if speed else at


@dataclass(frozen=True, eq=False)
class CreditedSpread:
    """dω = speed·(level − ω)·dt + volatility·dB. `start` and `level` may differ by scenario."""

    start: Amount
    level: Amount
    speed: float
    volatility: float

    def __post_init__(self) -> None:
        if self.speed < 0 or self.volatility < 0:
            raise ValueError("the speed and the volatility of the credited spread cannot be negative")

    def mean(self, times: ArrayLike) -> Array:
        """m(t), the mean of ∫ω: ω∞·t + (ω0 − ω∞)·(1 − e^{−kt})/k."""
        gap = np.subtract(self.start, self.level)
        return np.multiply.outer(self.level, times) + np.multiply.outer(
            gap, decay_integral(self.speed, times)
        )

    def variance(self, times: ArrayLike) -> Array:
        """v(t), the variance of ∫ω: (σ²/k²)·(t − (1 − e^{−kt})/k) − (σ²/2k³)·(1 − e^{−kt})²."""
        at = np.asarray(times, dtype=float)
        decay = self.speed * at
        # The terms cancel as kt falls to zero, so a series takes over.
        small = decay < 0.01
        safe = np.where(small, 1.0, decay)
        exact = (safe + np.expm1(-safe) - np.expm1(-safe) ** 2 / 2) / safe**3
        series = np.polyval([31 / 2520, -1 / 24, 7 / 60, -1 / 4, 1 / 3], decay)
        return self.volatility**2 * at**3 * np.where(small, series, exact)

    def growth(self, times: ArrayLike, sensitivity: float) -> Array:
        """θ1(t) = E[exp((1 + η)·∫ω)] = exp((1 + η)·m + (1 + η)²·v/2)."""
        power = 1 + sensitivity
        return np.exp(power * self.mean(times) + power**2 * self.variance(times) / 2)


def best_estimate_ratio(
    spread: CreditedSpread, *, exit_rate: float, sensitivity: float, horizon: float
) -> Array:
    """The best estimate per unit of surrender value, for one state or one per scenario.

    Use it where an asset-liability model is too slow. With S(t) = e^{−μt} and
    θ2 = −η·(m′ + (1 + η)·v′/2)·θ1, the ratio is ∫₀ᵀ S·(μ·θ1 + θ2) dt + S(T)·θ1(T). Since
    θ2 = −η·θ1′/(1 + η), integrating by parts leaves (η + μ·∫₀ᵀ S·θ1 dt + S(T)·θ1(T))/(1 + η).

    Raises ValueError if the sensitivity η, the exit rate μ or the horizon is negative.

    >>> spread = CreditedSpread(start=0.002, level=-0.004, speed=0.3, volatility=0.01)
    >>> round(float(best_estimate_ratio(spread, exit_rate=0.06, sensitivity=2, horizon=20)), 6)
    0.983498
    """
    if min(exit_rate, sensitivity, horizon) < 0:
        raise ValueError("the exit rate, the lapse sensitivity and the horizon cannot be negative")
    times = np.append((_NODES + 1) * horizon / 2, horizon)
    weights = np.append(exit_rate * _WEIGHTS * horizon / 2, 1.0) * np.exp(-exit_rate * times)
    return (sensitivity + spread.growth(times, sensitivity) @ weights) / (1 + sensitivity)
