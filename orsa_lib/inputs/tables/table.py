"""A table of text cells, with what has been noticed while reading it."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from orsa_lib.errors import InputError, Problem
from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables.files import Rows
from orsa_lib.inputs.tables.words import bare, key, listing, quoted, suggestion

__all__ = ["DatedWarning", "Table", "heading_position"]

MOST_PROBLEMS = 50
DatedWarning = tuple[datetime.date | None, Problem]
"""A doubt, with the date of the row it concerns if there is one."""


def heading_position(headings: Sequence[str], names: Iterable[str]) -> int | None:
    """Where the first of `names` that is among the headings stands; exact spellings come first."""
    wanted = [key(name) for name in names]
    for spelling in (key, bare):
        found = [spelling(heading) for heading in headings]
        for name in wanted:
            if name and name in found:
                return found.index(name)
    return None


@dataclass
class Table:
    """Headings and columns of text. `rows` holds each record's row in the file, counted from 1.

    `titles` are the rows above the headings, and `subtitles` those between them and the first record.
    """

    source: Source
    headings: list[str]
    columns: list[Sequence[str]]
    rows: list[int]
    titles: Rows = field(default_factory=list)
    subtitles: Rows = field(default_factory=list)
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[DatedWarning] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def find(self, name: str, aliases: Iterable[str] = ()) -> int | None:
        """The position of our column `name`: under the heading that the source states, else a known one."""
        if name in self.source.columns:
            return self.stated(self.source.columns[name], "columns")
        position = heading_position(self.headings, [name, *aliases])
        return None if position is None else self._only(position)

    def stated(self, heading: str, setting: str) -> int:
        """The position of a heading that a setting names. Raises InputError if there is none."""
        if self.headings.count(heading) == 1:
            return self.headings.index(heading)
        position = heading_position(self.headings, [heading])
        if position is None:
            raise self.refusal(
                f"`{setting}` names {quoted(heading)}, which is no heading", self.hint(heading)
            )
        return self._only(position)

    def _only(self, position: int) -> int:
        heading = self.headings[position]
        spelling = key if key(heading) == bare(heading) else bare
        for other, cells in zip(self.headings, self.columns, strict=True):
            if spelling(other) == spelling(heading) and cells != self.columns[position]:
                raise self.refusal(
                    f"Two columns are headed {listing([heading, other])}",
                    "Rename one, or choose with `columns` or `range`",
                )
        return position

    def hint(self, wanted: str) -> str:
        """A remedy for a heading that is not there."""
        nearest = suggestion(wanted, self.headings)
        return f"Did you mean {quoted(nearest)}?" if nearest else f"The headings are {listing(self.headings)}"

    def allow_columns(self, names: Sequence[str]) -> None:
        """Raise InputError if the source maps a column, or gives it a unit, that this table does not have."""
        units = self.source.unit if isinstance(self.source.unit, dict) else {}
        for name in [*self.source.columns, *self.source.fill, *units]:
            if name not in names:
                nearest = suggestion(name, names)
                remedy = f"Did you mean {nearest}?" if nearest else f"Use one of: {', '.join(names)}"
                raise self.refusal(f"This table has no column called {quoted(name)}", remedy)

    def keep(self, records: Sequence[int]) -> None:
        """Drop all records but these, given by position."""
        self.columns = [[cells[record] for record in records] for cells in self.columns]
        self.rows = [self.rows[record] for record in records]

    def described(self, position: int) -> str:
        """A column's heading with the words just under it, such as its unit."""
        return " ".join([self.headings[position], *(row[position] for row in self.subtitles)])

    def place(self, record: int, position: int) -> str:
        """A cell's place, as messages give it."""
        heading = self.headings[position]
        return f"row {self.rows[record]}, column {quoted(heading) if heading else position + 1}"

    def note(self, text: str) -> None:
        """Say, once, how something was understood."""
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, message: str, remedy: str, place: str = "", date: datetime.date | None = None) -> None:
        """Record a doubt that does not stop the reading."""
        self.warnings.append((date, Problem(message, self.source.file, place, remedy)))

    def fault(self, message: str, remedy: str, place: str = "") -> None:
        """Record a problem and go on, so that all are reported together."""
        self.problems.append(Problem(message, self.source.file, place, remedy))

    def refusal(self, message: str, remedy: str, place: str = "") -> InputError:
        """The error for a problem that ends the reading, with those found before it."""
        self.fault(message, remedy, place)
        return self.error()

    def raise_faults(self) -> None:
        """Raise InputError if any problem was recorded."""
        if self.problems:
            raise self.error()

    def error(self) -> InputError:
        """The error that lists the problems recorded, or the first of very many."""
        problems = list(dict.fromkeys(self.problems))
        if (more := len(problems) - MOST_PROBLEMS) > 0:
            rest = Problem(f"There are {more:,} more problems", self.source.file, remedy="Mend those above")
            problems[MOST_PROBLEMS:] = [rest]
        return InputError(*problems)
