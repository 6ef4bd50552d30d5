"""A table held as a frozen dataclass of equally long arrays."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from orsa_lib.arrays import BoolArray, IntArray

__all__ = ["Records"]


def _stacked(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    if first.ndim == 2:
        width = max(first.shape[1], second.shape[1])
        first, second = (np.pad(part, ((0, 0), (0, width - part.shape[1]))) for part in (first, second))
    return np.concatenate([first, second])


@dataclass(frozen=True, eq=False)
class Records:
    """Every field has one entry per record."""

    names: np.ndarray

    def __len__(self) -> int:
        return len(self.names)

    def take(self, rows: IntArray | BoolArray) -> Self:
        """The records at those positions."""
        return type(self)(**{field.name: getattr(self, field.name)[rows] for field in fields(self)})

    def joined(self, other: Self) -> Self:
        """These records, then the other's. The narrower of two matrices is padded with zeros."""
        names = [field.name for field in fields(self)]
        return type(self)(**{name: _stacked(getattr(self, name), getattr(other, name)) for name in names})
