"""Issuers' asset returns as weighted sums of index returns, plus noise of their own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array
from orsa_lib.errors import InputError, Problem

__all__ = ["FactorModel", "correlation_problems", "regress_weights"]

_ROUNDING = 1e-8


@dataclass(frozen=True, eq=False)
class FactorModel:
    """Returns X = W·F + √(1 − R²)·ε of unit variance, whose correlations are W·C·Wᵀ.

    `weights` is (issuers, indices) and `correlation` is C, that of the indices F. Raises `InputError`
    if C is not a correlation matrix or an issuer's weights explain more than all of its variance.

    >>> FactorModel([[0.6], [0.5]], [[1.0]]).issuer_correlation().round(2).tolist()
    [[1.0, 0.3], [0.3, 1.0]]
    """

    weights: Array
    correlation: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", np.asarray(self.weights, dtype=float))
        object.__setattr__(self, "correlation", np.asarray(self.correlation, dtype=float))
        labels = [str(number + 1) for number in range(len(self.correlation))]
        problems = correlation_problems(self.correlation, labels) or [
            Problem(f"The weights explain {self.explained[n]:.0%} of the variance", place=f"issuer {n + 1}")
            for n in np.flatnonzero(~(self.explained <= 1 + _ROUNDING))
        ]
        if problems:
            raise InputError(*problems)

    @cached_property
    def loadings(self) -> Array:
        """Weights on independent standard normal factors, of which the first is the first index."""
        first = self.correlation[:, :1]
        variances, directions = np.linalg.eigh((self.correlation - first @ first.T)[1:, 1:])
        rest = directions * np.sqrt(np.maximum(variances, 0))
        return np.hstack([self.weights @ first, self.weights[:, 1:] @ rest])

    @cached_property
    def explained(self) -> Array:
        """Each issuer's R²: the share of its variance that the indices explain."""
        return np.sum(self.loadings**2, axis=1)

    @property
    def noise(self) -> Array:
        """The weight of each issuer's own noise."""
        return np.sqrt(np.maximum(1 - self.explained, 0))

    def issuer_correlation(self) -> Array:
        """The asset correlation of every pair of issuers."""
        matrix = self.loadings @ self.loadings.T
        np.fill_diagonal(matrix, 1.0)
        return matrix

    def scaled(self, factor: float, *, ceiling: float = 0.95) -> "FactorModel":
        """Every correlation times `factor`, except that no R² is raised beyond `ceiling`."""
        room = np.maximum(ceiling / np.maximum(self.explained, _ROUNDING), 1)
        return FactorModel(self.weights * np.sqrt(np.minimum(factor, room))[:, None], self.correlation)


def regress_weights(share_returns: ArrayLike, index_returns: ArrayLike) -> Array:
    """The coefficients of a share's standardised returns on those of the indices (dates, indices).

    They satisfy wᵀCw = R², so the weight on a single index is √R² with the correlation's sign.
    """
    returns = np.column_stack([share_returns, index_returns])
    standard = (returns - returns.mean(axis=0)) / returns.std(axis=0)
    return np.linalg.lstsq(standard[:, 1:], standard[:, 0])[0]


def correlation_problems(matrix: Array, labels: Sequence[str], *, file: str = "") -> list[Problem]:
    """Each cell that no correlation matrix could hold, or else the first row that contradicts those above."""
    problems = []
    for row, column in combinations_with_replacement(range(len(labels)), 2):
        value, mirror = matrix[row, column], matrix[column, row]
        if row == column and not abs(value - 1) <= _ROUNDING:
            fault, remedy = f"An index's correlation with itself is {value:g}", "Put 1 on the diagonal."
        elif not abs(value) <= 1 + _ROUNDING:
            fault, remedy = f"The correlation is {value:g}", "Give a number from -1 to 1."
        elif not abs(value - mirror) <= _ROUNDING:
            fault, remedy = (
                f"The correlation is {value:g} but its mirror is {mirror:g}",
                "Make the two equal.",
            )
        else:
            continue
        problems.append(Problem(fault, file, f"row {labels[row]}, column {labels[column]}", remedy))
    if problems:
        return problems
    for size in range(2, len(labels) + 1):
        smallest = np.linalg.eigvalsh(matrix[:size, :size])[0]
        if smallest < -_ROUNDING:
            fault = (
                f"No returns can have these correlations with {', '.join(labels[: size - 1])}: "
                f"the matrix has the negative eigenvalue {smallest:.3g}"
            )
            return [Problem(fault, file, f"row {labels[size - 1]}", "Bring them closer to zero.")]
    return []
