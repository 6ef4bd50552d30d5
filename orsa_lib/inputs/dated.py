"""Tables that hold the company's position at several dates side by side."""

from collections.abc import Iterable, Sequence

import pandas as pd

from orsa_lib.errors import InputError, Problem, refuse
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.history import pass_on
from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables import Column, read_records

__all__ = ["RowProblems", "rows_at_date", "rows_up_to_date"]


def rows_up_to_date(case: Case, source: Source, columns: Sequence[Column]) -> pd.DataFrame:
    """The rows dated up to the valuation date. Raises InputError if none is dated exactly then."""
    table = read_records(case.path(source), columns, source)
    today = pd.Timestamp(case.valuation_date)
    if not (table["date"] == today).any():
        dates = ", ".join(f"{date:%Y-%m-%d}" for date in sorted(set(table["date"])))
        raise refuse(
            f"There is no row dated {case.valuation_date}",
            file=source.file,
            remedy=f"Add rows for that date, or use a date that the file has: {dates or 'none'}.",
        )
    pass_on(case, table.attrs.get("warnings", ()))
    table.attrs = {}
    return table[table["date"] <= today]


def rows_at_date(case: Case, source: Source, columns: Sequence[Column]) -> pd.DataFrame:
    """The rows dated at the valuation date. Raises InputError, with the dates held, if there is none."""
    table = rows_up_to_date(case, source, columns)
    return table[table["date"] == pd.Timestamp(case.valuation_date)].copy()


class RowProblems:
    """Collects the faulty rows of one table, so that they are all reported together."""

    def __init__(self, source: Source) -> None:
        self._file = str(source.file)
        self._problems: list[tuple[int, Problem]] = []

    def add(self, faulty: pd.Series, message: str, remedy: str) -> None:
        """Note a problem in each row where `faulty`, which is indexed by file row, is true."""
        self._problems += [
            (row, Problem(message, self._file, f"row {row}", remedy))
            for row in faulty.index[faulty.astype(bool)]
        ]

    def choices(
        self, values: pd.Series, allowed: Iterable[str], synonyms: dict[str, str] | None = None
    ) -> pd.Series:
        """The values in their standard spelling, noting those that are not among `allowed`."""
        known = list(allowed)
        words = values.map(lambda text: "_".join(text.lower().replace("-", " ").split()), na_action="ignore")
        words = words.astype(object).replace(synonyms or {})
        for unknown in values[words.notna() & ~words.isin(known)].unique():
            self.add(
                values == unknown,
                f"The {values.name} `{unknown}` is unknown",
                f"Use one of: {', '.join(known)}.",
            )
        return words

    def raise_any(self) -> None:
        """Raise InputError with the problems in row order, if there are any."""
        if self._problems:
            raise InputError(*(problem for _, problem in sorted(self._problems, key=lambda entry: entry[0])))
