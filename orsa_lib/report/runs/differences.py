"""Name the figures that differ between two sets of results."""

import math
from dataclasses import dataclass
from typing import Any

from orsa_lib.report.recording import NOISE, flatten, rounded

__all__ = ["Difference", "differences"]

TOLERANCE = 1e-6
"""Relative. Another processor moves the last digits of a sum, and a few more of an optimiser's result."""
ABSENT = "(absent)"


@dataclass(frozen=True)
class Difference:
    """A figure or a setting, by its dotted name, with its two values."""

    name: str
    before: Any
    after: Any

    def texts(self) -> tuple[str, str]:
        """The two values, with enough digits to tell them apart."""
        before, after = rounded(self.before), rounded(self.after)
        return (before, after) if before != after else (repr(self.before), repr(self.after))


def differences(before: Any, after: Any, tolerance: float = TOLERANCE) -> list[Difference]:
    """The leaves of two JSON values that differ, or that only one has."""
    first, second = dict(flatten(before)), dict(flatten(after))
    pairs = (Difference(name, first.get(name, ABSENT), second.get(name, ABSENT)) for name in first | second)
    return [pair for pair in pairs if not _same(pair.before, pair.after, tolerance)]


def _same(first: Any, second: Any, tolerance: float) -> bool:
    if tolerance and isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=tolerance, abs_tol=NOISE)
    return bool(first == second)
