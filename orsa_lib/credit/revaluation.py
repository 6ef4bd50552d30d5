"""What each bond is worth in one year under each rating."""

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array, IntArray
from orsa_lib.market.curve import Curve

__all__ = ["horizon_values", "spreads_by_rating"]


def spreads_by_rating(own_spreads: ArrayLike, ratings: IntArray, rating_spreads: ArrayLike) -> Array:
    """Each bond's spread under each rating: its own, moved by the gap between the ratings' spreads.

    An upgrade never takes a spread below zero, or below the bond's own if that is negative. Spreads shaped
    (ratings, years) give one for each payment.
    """
    scale = np.asarray(rating_spreads, dtype=float)
    own = np.asarray(own_spreads, dtype=float).reshape(-1, *[1] * scale.ndim)
    return np.maximum(own + scale - scale[ratings][:, None], np.minimum(own, 0))


def horizon_values(cash_flows: Array, curve: Curve, spreads: Array) -> Array:
    """Values in one year, the year's payments included, shaped (bonds, ratings).

    V = Σₜ c(t)·P(t)/P(1)·exp(−s·max(t − 1, 0)), for `cash_flows` (bonds, years) that start today
    and continuous `spreads` (bonds, ratings), or (bonds, ratings, years). The risk-free curve, which may
    have a row for each bond, follows its forward rates.
    """
    years = np.arange(cash_flows.shape[1], dtype=float)
    forward = cash_flows * curve.discount(years) / curve.discount([1.0])
    spreads = spreads if spreads.ndim == 3 else spreads[..., None]
    return np.einsum("bt,brt->br", forward, np.exp(-spreads * np.maximum(years - 1, 0)))
