"""Credit figures that need no simulation: moments, one or two issuers, and the large-pool limit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from orsa_lib.arrays import Array
from orsa_lib.credit.portfolio import CreditPortfolio
from orsa_lib.credit.thresholds import rating_thresholds
from orsa_lib.market.transitions import DEFAULT

__all__ = ["Moments", "joint_probabilities", "large_pool_default_rate", "loss_distribution", "loss_moments"]

_HERMITE_TERMS = 400
_FAR = 12.0


@dataclass(frozen=True, eq=False)
class Moments:
    """The loss's mean and standard deviation, for each bond alone and for the portfolio."""

    bond_means: Array
    bond_deviations: Array
    mean: float
    deviation: float

    def normal_value_at_risk(self, level: float = 0.995) -> float:
        """The quantile μ + z·σ of a normal loss with these moments."""
        return float(self.mean + ndtri(level) * self.deviation)

    def normal_expected_shortfall(self, level: float = 0.995) -> float:
        """Its expected shortfall, μ + σ·φ(z)/(1 − level)."""
        return float(self.mean + self.deviation * _density(ndtri(level)) / (1 - level))


def loss_moments(portfolio: CreditPortfolio) -> Moments:
    """The exact mean and deviation of a portfolio of any size, recovery uncertainty included.

    An issuer's loss is a step function of its return. With aₙ its Hermite coefficients, Mehler's
    formula gives the covariance of two issuers as Σₙ ρⁿ·aₙ·bₙ.
    """
    migration, losses = portfolio.migration, portfolio.state_losses
    probabilities = migration.probabilities
    means = np.sum(probabilities * losses, axis=1)
    recovery_deviations = portfolio.claims * np.array([rate.deviation for rate in migration.recoveries])
    variances = np.sum(probabilities * (losses - means[:, None]) ** 2, axis=1)
    variances += probabilities[:, DEFAULT] * recovery_deviations**2
    own = sum(_issuer_variance(portfolio, issuer) for issuer in range(len(migration.factors.weights)))
    total = max(own + _covariance_between_issuers(portfolio), 0)
    return Moments(means, np.sqrt(variances), float(means.sum()), float(np.sqrt(total)))


def joint_probabilities(first: ArrayLike, second: ArrayLike, correlation: float) -> Array:
    """The probability of each pair of outcomes of two issuers, given their rows of the transition matrix."""
    cells = _rectangles(rating_thresholds(first), rating_thresholds(second), correlation)
    return cells[::-1, ::-1]


def loss_distribution(portfolio: CreditPortfolio) -> tuple[Array, Array]:
    """Every possible loss, increasing, and its probability, with recoveries at their means.

    Raises `ValueError` for more than two issuers.
    """
    correlation = portfolio.migration.factors.issuer_correlation()
    if len(correlation) > 2:
        raise ValueError("the exact distribution is for one or two issuers")
    cuts, losses = [], []
    for issuer in range(2):
        bonds = portfolio.bonds_of(issuer)
        own_cuts, states = portfolio.bands(bonds)
        cuts.append(own_cuts)
        losses.append(np.take_along_axis(portfolio.state_losses[bonds], states, axis=1).sum(axis=0))
    cells = _rectangles(cuts[0], cuts[1], correlation[0, 1] if len(correlation) == 2 else 0.0)
    amounts, position = np.unique(np.add.outer(*losses).ravel(), return_inverse=True)
    return amounts, np.bincount(position, weights=cells.ravel()).astype(float)


def large_pool_default_rate(probability: float, correlation: float, level: float = 0.995) -> float:
    """Vasicek's quantile of the default rate of a very large pool: Φ((Φ⁻¹(p) + √ρ·Φ⁻¹(level))/√(1 − ρ)).

    >>> round(large_pool_default_rate(0.01, 0.2, 0.999), 4)
    0.1455
    """
    return float(ndtr((ndtri(probability) + np.sqrt(correlation) * ndtri(level)) / np.sqrt(1 - correlation)))


def _density(points: ArrayLike) -> Array:
    return np.exp(-np.square(points) / 2) / np.sqrt(2 * np.pi)


def _rectangles(rows: Array, columns: Array, correlation: float) -> Array:
    """Bivariate normal probabilities between increasing cuts, by Sheppard's integral over the angle."""
    h, k = (np.clip(np.concatenate([[-_FAR], cuts, [_FAR]]), -_FAR, _FAR) for cuts in (rows, columns))
    nodes, weights = np.polynomial.legendre.leggauss(96)
    half = np.arcsin(np.clip(correlation, -1, 1)) / 2
    angles = half * (nodes + 1)
    x, y = h[:, None, None], k[None, :, None]
    integrand = np.exp(-(x**2 + y**2 - 2 * x * y * np.sin(angles)) / (2 * np.cos(angles) ** 2))
    below = np.outer(ndtr(h), ndtr(k)) + half * (integrand @ weights) / (2 * np.pi)
    return np.maximum(np.diff(np.diff(below, axis=0), axis=1), 0)


def _issuer_variance(portfolio: CreditPortfolio, issuer: int) -> float:
    bonds = portfolio.bonds_of(issuer)
    cuts, states = portfolio.bands(bonds)
    chances = np.diff(ndtr(cuts), prepend=0.0, append=1.0)
    losses = np.take_along_axis(portfolio.state_losses[bonds], states, axis=1).sum(axis=0)
    surprises = (states == DEFAULT).T @ portfolio.recovery_surprises(bonds)
    return float(chances @ ((losses - chances @ losses) ** 2 + np.mean(surprises**2, axis=1)))


def _covariance_between_issuers(portfolio: CreditPortfolio) -> float:
    migration = portfolio.migration
    correlation = migration.factors.issuer_correlation()
    np.fill_diagonal(correlation, 0.0)
    finite = np.isfinite(portfolio.thresholds)
    cuts = np.where(finite, portfolio.thresholds, 0.0)
    jumps = np.diff(portfolio.state_losses[:, ::-1], axis=1) * _density(cuts) * finite
    previous, hermite = np.zeros_like(cuts), np.ones_like(cuts)
    power, total = correlation.copy(), 0.0
    for n in range(1, _HERMITE_TERMS):
        by_bond = np.sum(jumps * hermite, axis=1) / np.sqrt(n)
        coefficients = np.bincount(migration.issuers, weights=by_bond, minlength=len(correlation))
        total += float(coefficients @ power @ coefficients)
        power *= correlation
        if np.abs(power).max(initial=0) < 1e-10:
            break
        previous, hermite = hermite, (cuts * hermite - np.sqrt(n - 1) * previous) / np.sqrt(n)
    return total
