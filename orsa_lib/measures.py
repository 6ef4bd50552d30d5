"""Statistics of a simulated sample, each with its Monte Carlo standard error.

The errors assume independent draws. Pass pair means when the draws are antithetic.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array

__all__ = [
    "Estimate",
    "aggregate",
    "deviation",
    "mean",
    "probability",
    "quantile",
    "tail_value_at_risk",
    "value_at_risk",
]


@dataclass(frozen=True)
class Estimate:
    """A simulated figure and its standard error."""

    value: float
    error: float

    def __float__(self) -> float:
        return float(self.value)

    def scaled(self, factor: float) -> "Estimate":
        """The estimate of `factor` times the quantity."""
        return Estimate(self.value * factor, self.error * abs(factor))


def mean(sample: ArrayLike) -> Estimate:
    """The mean, with error s/√n."""
    values = np.asarray(sample, dtype=float)
    spread = values.std(ddof=1) if values.size > 1 else 0.0
    return Estimate(float(values.mean()), float(spread / np.sqrt(values.size)))


def probability(events: ArrayLike) -> Estimate:
    """The share of true values, with the binomial error √(p(1 − p)/n)."""
    happened = np.asarray(events, dtype=bool)
    share = float(happened.mean())
    return Estimate(share, float(np.sqrt(share * (1 - share) / happened.size)))


def deviation(sample: ArrayLike) -> Estimate:
    """The standard deviation; its error comes from the fourth moment, so it holds for fat tails."""
    values = np.asarray(sample, dtype=float)
    spread = float(values.std(ddof=1))
    if spread == 0:
        return Estimate(0.0, 0.0)
    return Estimate(spread, mean((values - values.mean()) ** 2).error / (2 * spread))


def quantile(sample: ArrayLike, level: float) -> Estimate:
    """The quantile at `level`.

    The error is the binomial error of the level times the slope of the quantile function, measured
    over two such errors on each side. It assumes no law for the sample.
    """
    values = np.asarray(sample, dtype=float)
    step = np.sqrt(level * (1 - level) / values.size)
    below, above = max(level - 2 * step, 0.0), min(level + 2 * step, 1.0)
    low, middle, high = np.quantile(values, [below, level, above])
    return Estimate(float(middle), float(step * (high - low) / (above - below)) if step else 0.0)


def value_at_risk(losses: ArrayLike, level: float = 0.995) -> Estimate:
    """The loss that is exceeded with probability 1 − `level`. Losses are positive."""
    return quantile(losses, level)


def tail_value_at_risk(losses: ArrayLike, level: float = 0.995) -> Estimate:
    """The mean of the worst 1 − `level` of the losses: VaR + E[(L − VaR)⁺]/(1 − level)."""
    values = np.asarray(losses, dtype=float)
    threshold = np.quantile(values, level, method="inverted_cdf")
    excess = mean(np.maximum(values - threshold, 0)).scaled(1 / (1 - level))
    return Estimate(float(threshold) + excess.value, excess.error)


def aggregate(charges: ArrayLike, correlation: ArrayLike) -> Array:
    """√(ΣΣ ρᵢⱼ·xᵢ·xⱼ) over the last axis of `charges`, for one matrix or one per scenario."""
    amounts = np.asarray(charges, dtype=float)
    matrix = np.asarray(correlation, dtype=float)
    weighted = amounts @ matrix if matrix.ndim == 2 else np.einsum("...i,...ij->...j", amounts, matrix)
    return np.sqrt(np.maximum(np.einsum("...i,...i->...", weighted, amounts), 0))
