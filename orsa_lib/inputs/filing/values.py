"""The text of a return's cells as amounts, ratios, dates and words."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from orsa_lib.inputs.filing.codes import INTERNAL_MODEL, Entry, Kind, kind_of
from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables.dates import read_dates
from orsa_lib.inputs.tables.numbers import is_number, read_numbers, read_rates
from orsa_lib.inputs.tables.table import Table
from orsa_lib.inputs.tables.words import is_missing, quoted

__all__ = ["Reading", "is_blank", "read_values"]

Reading = tuple[Entry, float | str]
_NOTHING = re.compile(r"[-–—−‑€$£\s]*")
# An empty cell of a return is a zero, which these are not.
_UNKNOWN = ("#", "?", "missing")
_KINDS: tuple[Kind, ...] = ("amount", "ratio", "date")


@dataclass
class _Cells(Table):
    """A column for each kind, so that one kind's decimal mark can settle another's."""

    entries: Sequence[Entry] = ()

    def place(self, record: int, position: int) -> str:
        return f"{self.entries[record].place} ({self.entries[record].code})"


def is_blank(entry: Entry) -> bool:
    """Whether the cell is not read, or holds only a mark for nothing."""
    kind = _kind(entry)
    if kind is None or _NOTHING.fullmatch(entry.text):
        return True
    if kind in ("text", "date") and entry.text == "0":
        return True
    return kind != "text" and is_missing(entry.text) and not entry.text.lower().startswith(_UNKNOWN)


def read_values(entries: Sequence[Entry], source: Source) -> list[Reading]:
    """Each entry with its value. Raises one InputError with every cell that cannot be read."""
    # Only the top of a column is searched for evidence, so the few ratios come first.
    entries = sorted(entries, key=lambda entry: _kind(entry) == "amount")
    kinds = [_kind(entry) for entry in entries]
    columns: list[Sequence[str]] = [
        [entry.text if kind == wanted else "" for entry, kind in zip(entries, kinds, strict=True)]
        for wanted in _KINDS
    ]
    # With no delimiter, a comma-separated file does not prove that the point of 1.234 is decimal.
    table = _Cells(source, list(_KINDS), columns, list(range(len(entries))), entries=entries)
    amounts = (read_numbers(table, 0, amount=True) * source.scale).tolist()
    ratios = read_rates(table, [1], "value", math.inf, published="decimal")[:, 0].tolist()
    dates = read_dates(table, 2)
    readings: list[Reading] = []
    for record, (entry, kind) in enumerate(zip(entries, kinds, strict=True)):
        value: float | str = amounts[record] if kind == "amount" else ratios[record]
        if kind == "text":
            value = " ".join(re.sub(r"^'(?='*[-=+@])", "", entry.text).split())
        elif is_missing(entry.text) or (kind == "amount" and "%" in entry.text and amounts[record] != 0):
            wanted = "an amount" if kind == "amount" else f"a {kind}"
            remedy = "Write the value that was filed, or leave the cell empty if there is none"
            table.fault(f"{quoted(entry.text)} is not {wanted}", remedy, table.place(record, 0))
        elif kind == "date":
            value = str(dates[record])[:10]
        readings.append((entry, value))
    table.raise_faults()
    return readings


def _kind(entry: Entry) -> Kind | None:
    if entry.template.name in INTERNAL_MODEL and not is_number(entry.text.replace("%", "x")):
        return "text"
    return kind_of(entry.template.name, entry.row, entry.column)
