"""Transition probabilities as thresholds on an issuer's standard normal asset return."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from orsa_lib.arrays import Array

__all__ = ["conditional_probabilities", "rating_thresholds"]


def rating_thresholds(probabilities: ArrayLike) -> Array:
    """Increasing thresholds for rows of probabilities that run from the best rating to default.

    A return below the first threshold is a default, and each threshold passed is one rating better.
    An outcome of probability zero at either end gets an infinite threshold.

    >>> rating_thresholds([0.025, 0.95, 0.025]).round(2).tolist()
    [-1.96, 1.96]
    """
    rows = np.asarray(probabilities, dtype=float)
    below = np.cumsum(rows[..., ::-1], axis=-1)[..., :-1]
    above = np.cumsum(rows, axis=-1)[..., -2::-1]
    # Invert the smaller tail, so that rounding in the sums never opens an impossible outcome.
    return np.where(below <= above, 1, -1) * ndtri(np.minimum(below, above))


def conditional_probabilities(thresholds: ArrayLike, loading: float, factor: ArrayLike) -> Array:
    """The probability of each outcome, best rating first, given the common factor.

    P(return < z | F) = Φ((z − w·F)/√(1 − w²)), where w is the `loading`. These are also the shares
    of a very large pool that end in each state. Shaped (factor values, outcomes).
    """
    shift = loading * np.asarray(factor, dtype=float)[..., None]
    below = ndtr((np.asarray(thresholds, dtype=float) - shift) / np.sqrt(1 - loading**2))
    return np.diff(below, axis=-1, prepend=0.0, append=1.0)[..., ::-1]
