"""A return written as a table with one cell in each row."""

import re
from functools import partial

from orsa_lib.errors import Problem
from orsa_lib.inputs.filing.codes import AXIS, Entry, Template, template_in
from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables.files import Rows
from orsa_lib.inputs.tables.layout import TOP_ROWS, FilePath, Layout, filled, open_table
from orsa_lib.inputs.tables.table import Table, heading_position
from orsa_lib.inputs.tables.words import quoted

__all__ = ["is_list", "listed_entries"]

_HEADINGS = {
    "template": ("template code", "QRT", "table", "report", "état", "code état", "modèle", "tableau"),
    "row": ("row code", "rows", "ligne", "code ligne"),
    "column": ("column code", "columns", "col", "colonne", "code colonne"),
    "value": ("values", "amount", "valeur", "montant"),
}
_CODE = re.compile(r"(E?[RC]|Z)\d{4}", re.IGNORECASE)
_OTHER_TEMPLATE = re.compile(r"[A-Z]{1,3}[._]\d\d")


def is_list(rows: Rows, source: Source) -> bool:
    """Whether the sheet has the headings of such a table or, lacking them, its rows."""
    records = sum(
        {cell[0].upper() for cell in row if _CODE.fullmatch(cell)} == {"R", "C"}
        and any(map(template_in, row))
        for row in rows[:TOP_ROWS]
    )
    return records > 1 or _locate(rows, source) is not None


def _locate(rows: Rows, source: Source) -> Layout | None:
    """Where the headings template, row, column and value stand, if they do."""
    wanted = [
        [source.columns[name]] if name in source.columns else [name, *aliases]
        for name, aliases in _HEADINGS.items()
        if name not in source.fill
    ]
    for index, row in enumerate(rows[:TOP_ROWS]):
        if len(filled(row)) >= 3 and all(heading_position(row, names) is not None for names in wanted):
            return Layout(index, _is_record)
    return None


def _is_record(row: list[str]) -> bool:
    return any(map(_CODE.fullmatch, row)) or (len(filled(row)) > 2 and any(map(template_in, row)))


def listed_entries(path: FilePath, source: Source, sheet: str) -> tuple[list[Entry], list[Problem]]:
    """The cells of the templates that are read, and the warnings. Raises InputError for faulty codes."""
    table = open_table(
        path,
        source.model_copy(update={"sheet": sheet or None}),
        partial(_locate, source=source),
        "the columns template, row, column and value",
    )
    table.allow_columns(list(_HEADINGS))
    positions = [table.find(name, aliases) or 0 for name, aliases in _HEADINGS.items()]
    axis_columns = {
        found[0].upper(): cells
        for heading, cells in zip(table.headings, table.columns, strict=True)
        if (found := AXIS.search(heading))
    }
    selected: dict[Template, dict[str, str]] = {}
    entries = []
    for record, (name, row, column, text) in enumerate(
        zip(*(table.columns[position] for position in positions), strict=True)
    ):
        place = f"row {table.rows[record]}" + (f" of sheet {quoted(sheet)}" if sheet else "")
        template = template_in(name)
        if template is None and not _OTHER_TEMPLATE.match(name):
            table.fault(
                f"{quoted(name)} is not a template's code", "Write it as S.02.01.02 in each row", place
            )
        if template is None or not template.is_read:
            continue
        if axis := AXIS.fullmatch(row) or AXIS.fullmatch(column):
            selected.setdefault(template, {})[axis[0].upper()] = text
            continue
        column = column or ("C0010" if template.name == "S.01.02" else "")
        row, column = _code(table, row, "R", place), _code(table, column, "C", place)
        axes = selected.get(template, {}) | {code: cells[record] for code, cells in axis_columns.items()}
        if row and column:
            entries.append(Entry(template, row, column, text, place, tuple(axes.items())))
    table.raise_faults()
    return entries, [problem for _, problem in table.warnings]


def _code(table: Table, text: str, letter: str, place: str) -> str:
    """The code in full; "" for one that the ECB adds, or a faulty one."""
    if found := re.fullmatch(rf"(?:(E)?{letter})?(\d{{1,4}})", text, re.IGNORECASE | re.ASCII):
        return "" if found[1] else letter + found[2].zfill(4)
    name = "row" if letter == "R" else "column"
    table.fault(f"{quoted(text)} is not a {name} code", f"Write it as {letter}0010", place)
    return ""
