"""The cells of a return, by EIOPA's codes."""

from collections.abc import Mapping
from dataclasses import dataclass

from orsa_lib.errors import Problem

__all__ = ["Cell", "Return"]

Cell = tuple[str, str, str]
"""Template without its variant, row and column: ("S.02.01", "R0500", "C0010")."""


@dataclass(frozen=True, eq=False)
class Return:
    """Amounts are floats, the reference date is ISO text, and anything else is text as written."""

    file: str
    cells: Mapping[Cell, float | str]
    warnings: tuple[Problem, ...] = ()
