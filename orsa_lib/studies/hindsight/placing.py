"""Where an outcome fell in the distribution that was predicted for it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.measures import Estimate, probability

__all__ = ["FAILURE", "TAIL", "Placing", "place"]

FAILURE, TAIL = 0.005, 0.05
"""The probability on each side beyond which the model has failed, or the outcome is in its tail."""


@dataclass(frozen=True)
class Placing:
    """An outcome beside the median and the central 99% of its forecast."""

    outcome: float
    low: float
    median: float
    high: float
    rank: Estimate
    """The predicted probability of a lower outcome."""
    scenarios: int

    @property
    def rarity(self) -> float:
        """The predicted probability of an outcome further out on the same side."""
        return min(self.rank.value, 1 - self.rank.value)

    @property
    def verdict(self) -> Literal["failed", "tail", "within"]:
        """Outside the central 99%, outside the central 90%, or inside it."""
        if self.rarity < TAIL and not self.low <= self.outcome <= self.high:
            return "failed"
        return "tail" if self.rarity < TAIL else "within"


def place(outcome: float, sample: ArrayLike) -> Placing:
    """The outcome among simulated ones. Ties count half, so a certain forecast that comes true is central.

    >>> place(2.5, [1, 2, 3, 4]).rank.value
    0.5
    """
    values = np.asarray(sample, dtype=float)
    tied = np.isclose(values, outcome, rtol=1e-9, atol=1e-12)
    below = probability((values < outcome) & ~tied)
    low, median, high = np.quantile(values, [FAILURE, 0.5, 1 - FAILURE]).tolist()
    rank = Estimate(below.value + float(tied.mean()) / 2, below.error)
    return Placing(float(outcome), low, median, high, rank, values.size)
