"""Geometric Brownian motion: normal log returns with a constant mean and variance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from orsa_lib.arrays import Array
from orsa_lib.real_world.samplers import Sampler, normals
from orsa_lib.streams import Seed

__all__ = ["Gbm", "fit_gbm"]


@dataclass(frozen=True)
class Gbm:
    """dS/S = drift·dt + volatility·dW, in yearly units.

    >>> round(Gbm(drift=0.05, volatility=0.2).value_at_risk(0.995), 4)
    0.3844
    """

    drift: float
    volatility: float

    @property
    def log_drift(self) -> float:
        """The mean yearly log return, μ − σ²/2."""
        return self.drift - self.volatility**2 / 2

    def log_quantile(self, probability: float, years: float = 1.0) -> float:
        """The quantile of the log return over `years`."""
        return float(self.log_drift * years + self.volatility * np.sqrt(years) * ndtri(probability))

    def value_at_risk(self, level: float = 0.995, years: float = 1.0) -> float:
        """The fall, as a share of today's price, that is exceeded with probability 1 − `level`."""
        return float(-np.expm1(self.log_quantile(1 - level, years)))

    def tail_value_at_risk(self, level: float = 0.995, years: float = 1.0) -> float:
        """The mean fall beyond the value at risk: 1 − e^{μt}·Φ(Φ⁻¹(p) − σ√t)/p, with p = 1 − `level`."""
        tail = 1 - level
        share = ndtr(ndtri(tail) - self.volatility * np.sqrt(years)) / tail
        return float(1 - np.exp(self.drift * years) * share)

    def paths(
        self, scenarios: int, steps: int, *, step: float, sampler: Sampler = "pseudo_random", seed: Seed
    ) -> Array:
        """Prices that start at 1, shaped (scenarios, steps + 1). Steps of `step` years are exact."""
        returns = normals(scenarios, steps, sampler=sampler, seed=seed)
        returns *= self.volatility * np.sqrt(step)
        returns += self.log_drift * step
        prices = np.zeros((scenarios, steps + 1))
        np.cumsum(returns, axis=1, out=prices[:, 1:])
        return np.exp(prices, out=prices)


def fit_gbm(log_returns: ArrayLike, *, per_year: int = 252) -> Gbm:
    """Maximum likelihood: σ² is the variance of the log returns and μ their mean plus σ²/2, per year.

    Raises ValueError for fewer than two returns or one that is not finite.
    """
    returns = np.asarray(log_returns, dtype=float)
    if returns.size < 2 or not np.isfinite(returns).all():
        raise ValueError("fitting needs at least two log returns, all finite")
    variance = float(returns.var()) * per_year
    return Gbm(float(returns.mean()) * per_year + variance / 2, variance**0.5)
