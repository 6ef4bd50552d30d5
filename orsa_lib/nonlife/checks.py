"""The result of testing an assumption, and the tests that reserve and premium risk share."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from orsa_lib.arrays import Array, IntArray

__all__ = ["SIGNIFICANCE", "Check", "intercept_test", "normality_tests", "slope_test"]

SIGNIFICANCE = 0.05
FEWEST_POINTS = 4


@dataclass(frozen=True)
class Check:
    """A test of `hypothesis`. The statistic and p-value are None when the data cannot test it."""

    name: str
    hypothesis: str
    statistic: float | None = None
    p_value: float | None = None

    @property
    def rejected(self) -> bool:
        """Whether the p-value is below `SIGNIFICANCE`."""
        return self.p_value is not None and self.p_value < SIGNIFICANCE


Outcome = tuple[float, float] | tuple[None, None]


def _first_coefficient(design: Array, response: Array) -> Outcome:
    """Student's t of the first regressor, and its two-sided p-value."""
    if response.size < FEWEST_POINTS:
        return None, None
    scaled = design / np.maximum(np.abs(design).max(axis=0), 1e-300)
    coefficients, squares, rank, _ = np.linalg.lstsq(scaled, response, rcond=1e-7)
    if rank < design.shape[1] or squares[0] <= 1e-20 * (response @ response):
        return None, None
    freedom = response.size - design.shape[1]
    statistic = coefficients[0] / np.sqrt(squares[0] / freedom * np.linalg.inv(scaled.T @ scaled)[0, 0])
    return float(statistic), float(2 * stdtr(freedom, -abs(statistic)))


def intercept_test(volumes: Array, amounts: Array) -> Outcome:
    """Student's t and p-value of a in amount = a + b·volume, with a variance proportional to volume."""
    roots = np.sqrt(volumes)
    return _first_coefficient(np.column_stack([1 / roots, roots]), amounts / roots)


def slope_test(regressor: Array | IntArray, values: Array) -> Outcome:
    """Student's t and p-value of the slope of a straight line."""
    return _first_coefficient(np.column_stack([regressor, np.ones(values.size)]), values)


def normality_tests(values: Array) -> tuple[Outcome, Outcome]:
    """The statistic and p-value of Shapiro and Wilk's test, then of Anderson and Darling's."""
    from scipy.stats import shapiro
    from statsmodels.stats.diagnostic import normal_ad

    if values.size < FEWEST_POINTS or np.ptp(values) < 1e-9:
        return (None, None), (None, None)
    (first, first_p), (second, second_p) = shapiro(values), normal_ad(values)
    return (float(first), float(first_p)), (float(second), float(second_p))
