"""The adjustment of recoverables for a reinsurer's expected default (Article 42)."""

import numpy as np

from orsa_lib.arrays import Array

__all__ = ["collected"]

LOSS_GIVEN_DEFAULT = 0.5


def collected(probability: float, years: int) -> Array:
    """The share expected of a recovery due in the middle of each year, at that yearly default probability.

    Added up over the payments, the loss is Article 61's ½·p/(1 − p)·duration·recoverables.
    """
    odds = probability / max(1 - probability, 1e-12)
    return 1 - LOSS_GIVEN_DEFAULT * np.minimum(odds * (np.arange(years) + 0.5), 1)
