"""How the factors move together where no history shows it: a Student copula."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import chdtri, ndtr, ndtri, stdtr

from orsa_lib.arrays import Array
from orsa_lib.real_world.samplers import Sampler, normals

__all__ = ["StudentCopula", "correlation_matrix", "symmetric_root"]

_ROUNDING = 1e-10


def correlation_matrix(drivers: tuple[str, ...], pairs: Mapping[Any, Mapping[Any, float]]) -> Array:
    """The matrix with those pairs, and 0 elsewhere. Raises ValueError if no joint law has it."""
    matrix = np.eye(len(drivers))
    for first, others in pairs.items():
        for second, value in others.items():
            row, column = drivers.index(first), drivers.index(second)
            matrix[row, column] = matrix[column, row] = value
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < -_ROUNDING:
        culprits = [drivers[at] for at in sorted(np.argsort(-abs(vectors[:, 0]), kind="stable")[:3])]
        raise ValueError(
            "these correlations, with the defaults of the other pairs, cannot all hold (their matrix is not "
            f"positive semi-definite): bring those between {', '.join(culprits)} nearer to 0"
        )
    return matrix


def symmetric_root(covariance: Array) -> Array:
    """It is unique, so draws do not depend on how a library signs eigenvectors. A negative variance is 0."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.where(values > _ROUNDING, values, 0)) @ vectors.T


@dataclass(frozen=True, eq=False)
class StudentCopula:
    """Correlated normals over one χ², so that extreme years come together even without correlation."""

    drivers: tuple[str, ...]
    correlation: Array
    degrees_of_freedom: float
    sampler: Sampler = "pseudo_random"

    def scores(self, scenarios: int, years: int, random: np.random.Generator) -> dict[str, Array]:
        """Each driver's standard normal scores, shaped (scenarios, years). Years are independent.

        They come from the exact margins and not from ranks, so a run of any size has the right law.
        """
        count, freedom = len(self.drivers), self.degrees_of_freedom
        draws = normals(scenarios, years * (count + 1), sampler=self.sampler, seed=random)
        draws = draws.reshape(scenarios, years, count + 1)
        root = symmetric_root(self.correlation)
        student = draws[:, :, :count] @ root / np.sqrt(chdtri(freedom, ndtr(draws[:, :, count:])) / freedom)
        # Through the lower tail, where probabilities keep their precision.
        scores = np.copysign(ndtri(stdtr(freedom, -abs(student))), student)
        return dict(zip(self.drivers, np.moveaxis(scores, 2, 0), strict=True))
