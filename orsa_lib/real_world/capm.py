"""A share portfolio's one-year fall under the market model, with the error of its parameters."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array, BoolArray
from orsa_lib.measures import Estimate, mean, probability, value_at_risk
from orsa_lib.streams import Seed, stream

__all__ = ["CapmBootstrap", "MarketModel", "bootstrap_capm", "fit_market_model", "outlying_dates"]


@dataclass(frozen=True, eq=False)
class MarketModel:
    """rᵢ = αᵢ + βᵢ·m + εᵢ for log returns over one step, with correlated residuals ε."""

    alphas: Array
    betas: Array
    residual_covariance: Array
    index_mean: float
    index_variance: float

    @property
    def r_squared(self) -> Array:
        """The share of each return's variance that the index explains."""
        explained = self.betas**2 * self.index_variance
        return explained / np.maximum(explained + np.diag(self.residual_covariance), 1e-300)

    def simulate(self, scenarios: int, steps: int, generator: np.random.Generator) -> Array:
        """Each share's log return over `steps` steps, shaped (scenarios, shares)."""
        variances, directions = np.linalg.eigh(self.residual_covariance)
        # The symmetric root does not depend on the signs that the solver gives its vectors.
        root = directions * np.sqrt(steps * np.maximum(variances, 0)) @ directions.T
        draws = generator.standard_normal((scenarios, self.betas.size + 1))
        index = steps * self.index_mean + np.sqrt(steps * self.index_variance) * draws[:, :1]
        return steps * self.alphas + self.betas * index + draws[:, 1:] @ root


@dataclass(frozen=True, eq=False)
class CapmBootstrap:
    """The portfolio's one-year `returns` (resamples, draws) and each resample's `betas`."""

    returns: Array
    betas: Array

    def fall(self, level: float = 0.995) -> Estimate:
        """The fall exceeded with probability 1 − `level`.

        Its error is widened for the draws that share a resample, and so its parameters.
        """
        estimate = value_at_risk(-self.returns, level)
        beyond = -self.returns > estimate.value
        independent = probability(beyond).error
        widening = mean(beyond.mean(axis=1)).error / independent if independent else 1.0
        return Estimate(estimate.value, estimate.error * max(widening, 1.0))


def fit_market_model(share_returns: ArrayLike, index_returns: ArrayLike) -> MarketModel:
    """Least squares of each share's log returns (dates, shares) on the index's.

    Raises `ValueError` for under three dates, a gap, or an index that never moves.
    """
    returns = _joined(share_returns, index_returns)
    return _fit(returns, np.ones(len(returns)))


def bootstrap_capm(
    share_returns: ArrayLike,
    index_returns: ArrayLike,
    weights: ArrayLike,
    *,
    per_year: int = 252,
    resamples: int = 500,
    draws: int = 100,
    seed: Seed,
) -> CapmBootstrap:
    """Resample the dates, refit the market model, and simulate `draws` years from each fit.

    The portfolio holds the shares in proportion to `weights` and is not rebalanced. Raises as
    `fit_market_model` does.
    """
    returns = _joined(share_returns, index_returns)
    shares = np.asarray(weights, dtype=float) / np.sum(np.asarray(weights))
    dating, drawing = stream(seed).spawn(2)
    outcomes, betas = np.empty((resamples, draws)), np.empty((resamples, shares.size))
    for n in range(resamples):
        counts = np.bincount(dating.integers(len(returns), size=len(returns)), minlength=len(returns))
        model = _fit(returns, counts.astype(float))
        outcomes[n], betas[n] = np.expm1(model.simulate(draws, per_year, drawing)) @ shares, model.betas
    return CapmBootstrap(outcomes, betas)


def outlying_dates(index_returns: ArrayLike, *, deviations: float = 4.0) -> BoolArray:
    """The dates on which the index moved more than that many standard deviations from its mean."""
    returns = np.asarray(index_returns, dtype=float)
    return np.abs(returns - returns.mean()) > deviations * returns.std()


def _joined(share_returns: ArrayLike, index_returns: ArrayLike) -> Array:
    returns = np.column_stack([index_returns, share_returns]).astype(float, order="F")
    if len(returns) < 3 or not np.isfinite(returns).all() or np.ptp(returns[:, 0]) == 0:
        raise ValueError("the market model needs three dates or more, no gap, and an index that moves")
    return returns


def _fit(returns: Array, counts: Array) -> MarketModel:
    """The regression on a history in which each date appears `counts` times; the index is column 0."""
    size = len(returns)
    means = counts @ returns / size
    covariance = ((returns.T * counts) @ returns - size * np.outer(means, means)) / (size - 1)
    variance = max(float(covariance[0, 0]), 1e-300)
    betas = covariance[0, 1:] / variance
    residual = (covariance[1:, 1:] - variance * np.outer(betas, betas)) * (size - 1) / (size - 2)
    return MarketModel(means[1:] - betas * means[0], betas, residual, float(means[0]), variance)
