"""The law of a plain bootstrap's total, computed without simulation."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array

__all__ = ["TotalLaw", "total_law"]

_POINTS = 2**15
_DEVIATIONS = 12


@dataclass(frozen=True, eq=False)
class TotalLaw:
    """A distribution function on a fine grid."""

    totals: Array
    probabilities: Array

    def quantile(self, probability: float) -> float:
        return float(np.interp(probability, self.probabilities, self.totals))

    def probability_below(self, total: float) -> float:
        return float(np.interp(total, self.totals, self.probabilities))


def total_law(changes: Array, steps: int) -> TotalLaw:
    """The law of the sum of `steps` independent draws from `changes`, by Fourier convolution.

    Raises ValueError if the changes are all equal.
    """
    if not np.ptp(changes):
        raise ValueError("the changes are all equal")
    centred = changes - changes.mean()
    width = 2 * (_DEVIATIONS * centred.std() * steps**0.5 + np.abs(centred).max()) / _POINTS
    # Sharing each change between its two neighbours on the grid keeps the mean.
    cells, share = np.divmod(centred / width, 1)
    below = cells.astype(int)
    one = np.bincount(below % _POINTS, 1 - share, _POINTS) + np.bincount(
        (below + 1) % _POINTS, share, _POINTS
    )
    masses = np.fft.fftshift(np.fft.irfft(np.fft.rfft(one / changes.size) ** steps))
    upper_edges = steps * changes.mean() + (np.arange(_POINTS) - _POINTS // 2 + 0.5) * width
    return TotalLaw(upper_edges, np.maximum(masses, 0).cumsum())
