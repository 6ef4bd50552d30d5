"""A first-order autoregression around a level or a straight line."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array
from orsa_lib.errors import refuse

__all__ = ["FEWEST_POINTS", "Autoregression", "fit_autoregression"]

FEWEST_POINTS = 6
MOST_PERSISTENCE = 0.95


@dataclass(frozen=True, eq=False)
class Autoregression:
    """xₜ = level + trend·t + gapₜ, with gapₜ = persistence·gapₜ₋₁ + sigma·εₜ and t = 0 in the last year."""

    level: float
    trend: float
    persistence: float
    sigma: float
    gap: float
    """The gap in the last year."""
    residuals: Array
    persistence_error: float = 0.0


def fit_autoregression(values: ArrayLike, *, trend: bool = False) -> Autoregression:
    """Fit the line, then the persistence of the gaps, by least squares on yearly values.

    Persistence is kept within ±0.95, as a short series can give an explosive estimate. On such a series it
    is also biased towards zero. Raises `InputError` for fewer than six values.
    """
    series = np.asarray(values, dtype=float)
    if series.size < FEWEST_POINTS:
        raise refuse(
            f"An autoregression needs at least {FEWEST_POINTS} years", remedy="Give a longer history"
        )
    times = np.arange(1 - series.size, 1)
    slope, level = np.polyfit(times, series, 1) if trend else (0.0, series.mean())
    gaps = series - level - slope * times
    squares = max(gaps[:-1] @ gaps[:-1], 1e-24)
    persistence = float(np.clip(gaps[1:] @ gaps[:-1] / squares, -MOST_PERSISTENCE, MOST_PERSISTENCE))
    residuals = gaps[1:] - persistence * gaps[:-1]
    sigma = float(np.sqrt(residuals @ residuals / (residuals.size - 2 - trend)))
    error = float(sigma / np.sqrt(squares))
    return Autoregression(float(level), float(slope), persistence, sigma, float(gaps[-1]), residuals, error)
