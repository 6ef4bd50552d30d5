"""Amounts out of a return's templates, and what to say when they disagree."""

from dataclasses import dataclass, field

from orsa_lib.errors import InputError, Problem, refuse
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.filing.cells import Return
from orsa_lib.inputs.filing.reader import read_return

__all__ = ["Templates", "filed_return", "scale_between"]


@per_case
def filed_return(case: Case) -> Return:
    """The cells of the case's return."""
    filing = case.settings.filing
    assert filing is not None
    filed = read_return(case.path(filing.templates), filing.templates)
    for warning in filed.warnings:
        case.warn(warning)
    return filed


def scale_between(amount: float, reference: float) -> float:
    """1,000 or 0.001 if that brings an amount to about its reference, as when units and thousands mix."""
    ratio = reference / amount if amount else 1.0
    return next((factor for factor in (1e3, 1e-3) if 0.5 < ratio / factor < 2), 1.0)


@dataclass(eq=False)
class Templates:
    """A return by row and column number: `amount("S.02.01", 500)` is R0500, C0010. An empty cell is nil."""

    filed: Return
    warnings: list[Problem] = field(default_factory=list)

    def has(self, template: str) -> bool:
        """Whether any of its cells is filled."""
        return any(cell[0] == template for cell in self.filed.cells)

    def text(self, template: str, row: int, column: int = 10) -> str:
        """A cell as it is written."""
        return str(self.filed.cells.get((template, f"R{row:04}", f"C{column:04}"), "")).strip()

    def amount(self, template: str, row: int, column: int = 10) -> float:
        """Raises InputError if the cell holds text."""
        value = self.filed.cells.get((template, f"R{row:04}", f"C{column:04}"), 0.0)
        if isinstance(value, str):
            raise self.refusal(f"`{value}` is not an amount", "Correct it", template, row, column)
        return value

    def total(self, template: str, rows: tuple[int, ...] | range, columns: tuple[int, ...] = (10,)) -> float:
        """The sum of those cells."""
        return sum(self.amount(template, row, column) for row in rows for column in columns)

    def warn(self, message: str, remedy: str, template: str, row: int = 0, column: int = 10) -> None:
        """Record a doubt about a cell, or about a template."""
        self.warnings.append(Problem(message, self.filed.file, _place(template, row, column), remedy))

    def refusal(self, message: str, remedy: str, template: str, row: int = 0, column: int = 10) -> InputError:
        """The error for a cell, or for a template."""
        return refuse(message, file=self.filed.file, place=_place(template, row, column), remedy=remedy)


def _place(template: str, row: int, column: int) -> str:
    return f"{template}, R{row:04}, C{column:04}" if row else template
