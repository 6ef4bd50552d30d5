"""A table held as a frozen dataclass of equally long arrays."""

from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from orsa_lib.arrays import BoolArray, IntArray

__all__ = ["Records"]


def optional(blank: object) -> Any:
    """A field that may be left out, and then holds `blank` for every record."""
    return field(default=None, metadata={"blank": blank})


def _stacked(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    if first.ndim == 2:
        width = max(first.shape[1], second.shape[1])
        first, second = (np.pad(part, ((0, 0), (0, width - part.shape[1]))) for part in (first, second))
    return np.concatenate([first, second])


@dataclass(frozen=True, eq=False)
class Records:
    """Every field has one entry per record."""

    names: np.ndarray

    def __post_init__(self) -> None:
        for each in fields(self):
            if "blank" in each.metadata and getattr(self, each.name) is None:
                blank = each.metadata["blank"]
                filled = np.full(len(self), blank, dtype=object if isinstance(blank, str) else None)
                object.__setattr__(self, each.name, filled)

    def __len__(self) -> int:
        return len(self.names)

    def take(self, rows: IntArray | BoolArray) -> Self:
        """The records at those positions."""
        return type(self)(**{each.name: getattr(self, each.name)[rows] for each in fields(self)})

    def joined(self, other: Self) -> Self:
        """These records, then the other's. The narrower of two matrices is padded with zeros."""
        names = [each.name for each in fields(self)]
        return type(self)(**{name: _stacked(getattr(self, name), getattr(other, name)) for name in names})
