"""Recovery after default: a beta distribution for each seniority."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import betaincinv

from orsa_lib.arrays import Array

__all__ = ["RECOVERIES", "RECOVERY_CELLS", "Recovery"]

RECOVERY_CELLS = 2048
"""A recovery is drawn as one of this many equally likely quantiles."""


@dataclass(frozen=True)
class Recovery:
    """The mean and standard deviation of the share of a claim that is recovered."""

    mean: float
    deviation: float = 0.0

    def __post_init__(self) -> None:
        spread_fits = self.deviation == 0 or 0 < self.deviation**2 < self.mean * (1 - self.mean)
        if not (0 <= self.mean <= 1 and spread_fits):
            raise ValueError(f"no beta law has mean {self.mean} and deviation {self.deviation}")

    @property
    def quantiles(self) -> Array:
        """The beta law's quantiles at the middles of `RECOVERY_CELLS` equal steps of probability.

        One draw of a cell then ranks all the bonds of an issuer alike, whatever their seniority.
        """
        return _quantiles(self.mean, self.deviation)


@lru_cache(maxsize=64)
def _quantiles(mean: float, deviation: float) -> Array:
    values = np.full(RECOVERY_CELLS, float(mean))
    if deviation:
        size = mean * (1 - mean) / deviation**2 - 1
        values = betaincinv(
            mean * size, (1 - mean) * size, (np.arange(RECOVERY_CELLS) + 0.5) / RECOVERY_CELLS
        )
    values.flags.writeable = False
    return values


RECOVERIES = {
    "senior_secured": Recovery(0.5380, 0.2686),
    "senior_unsecured": Recovery(0.5113, 0.2545),
    "senior_subordinated": Recovery(0.3852, 0.2381),
    "subordinated": Recovery(0.3274, 0.2018),
    "junior": Recovery(0.1709, 0.1090),
}
"""The recovery rates by seniority that CreditMetrics uses."""
