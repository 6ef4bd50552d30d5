"""Lists whose headings carry a code, as in EIOPA's templates and the TPT. A sheet may hold several."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from pathlib import Path

import pandas as pd

from orsa_lib.errors import refuse
from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables.files import Grid, Rows, _cell_text, _check_size, open_sheets
from orsa_lib.inputs.tables.layout import (
    SUMMARY,
    Layout,
    _check_lengths,
    _fill,
    _pick_rows,
    _translate,
    _within_range,
    _without_collection,
    filled,
    sheets_to_try,
)
from orsa_lib.inputs.tables.numbers import is_number
from orsa_lib.inputs.tables.records import Column, records_of
from orsa_lib.inputs.tables.table import Table, heading_position
from orsa_lib.inputs.tables.words import key

__all__ = ["code_of", "coded_records", "coded_tables"]

_CODE = re.compile(r"(?<![A-Z0-9])(C0\d{3})(?!\d)|^0*(\d{1,4}[A-C]?)[ _.-]+[A-Z]", re.IGNORECASE)
_HEADING = re.compile(r"C0040|\t0*12[ _.-]+CIC", re.IGNORECASE)
_ANNOTATION = re.compile(r"Metrics$|s2(md|c)_\w+:|SE?[._]\d\d[._]\d\d|Sheets \(Z\)")
_CIC = re.compile(r"[A-Z]{2}[0-9A-F][0-9]")
_OTHER_TEMPLATE = re.compile(r"\bS[A-Z]?[._](?!06[._]0[23])\d\d[._]\d\d", re.IGNORECASE)
_ROW_CODE = re.compile(r"R\d{4}")
_KEYS = ("C0010", "C0040", "1")


def code_of(heading: str) -> str:
    """The code in a heading, or an empty text.

    >>> [code_of(text) for text in ("Asset ID Code (C0040)", "8b_Total_number_of_shares", "EC0141")]
    ['C0040', '8B', '']
    """
    found = _CODE.search(heading)
    return (found[1] or found[2]).upper() if found else ""


def _json_grid(path: Path, source: Source, wanted: Callable[[str], bool]) -> Grid:
    """A list of objects, the first of which is row 1."""
    _check_size(source.file, size=path.stat().st_size)
    remedy = "Give a JSON list with one object for each holding, or save it as CSV or xlsx"
    try:
        records = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise refuse(f"The file is not valid JSON ({error})", file=source.file, remedy=remedy) from None
    if not (isinstance(records, list) and all(isinstance(record, dict) for record in records)):
        raise refuse("The file is not a list of holdings", file=source.file, remedy=remedy)
    headings = sorted(filter(wanted, set().union(*records)))
    rows = [
        ["" if cell is None or cell == "" else _cell_text(cell) for cell in map(record.get, headings)]
        for record in records
    ]
    return Grid([headings, *rows])


def _blocks(rows: Rows) -> Iterator[tuple[int, int]]:
    starts = [
        index
        for index, row in enumerate(rows)
        if _HEADING.search("\t" + "\t".join(row[:200])) and len(set(map(code_of, row)) - {""}) >= 3
    ]
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=False):
        # A template with row codes is a grid, not a list.
        if not any(
            _ROW_CODE.fullmatch(cell) for row in rows[start : min(start + 5, end)] for cell in row[:6]
        ):
            yield start, end


def _is_record(row: list[str], identifier: str) -> bool:
    """Titles, labels, annotations and totals are not. A row that might be one is kept, to be reported."""
    if len(row) - row.count("") < 2 or _ANNOTATION.match(identifier):
        return False
    if any(map(str.isdigit, identifier)):
        return True
    cells = filled(row)
    if SUMMARY.match(identifier or cells[0]) and sum(not is_number(cell) for cell in cells) <= 2:
        return False
    return any(is_number(cell) or _CIC.fullmatch(cell) for cell in cells)


def _counts_columns(row: list[str]) -> bool:
    cells = filled(row)
    return len(cells) > 3 and cells == [str(number + 1) for number in range(len(cells))]


def _table(source: Source, grid: Grid, rows: Rows, offset: int, wanted: Callable[[str], bool]) -> Table:
    headings, codes = rows[0], [code_of(heading) for heading in rows[0]]
    width, at = len(headings), next((codes.index(code) for code in _KEYS if code in codes), 0)
    padded = [row if len(row) >= width else row + [""] * (width - len(row)) for row in rows]
    records = [index for index in range(1, len(rows)) if _is_record(padded[index], padded[index][at])]
    records = records[1:] if records and _counts_columns(rows[records[0]]) else records
    kept = [position for position, heading in enumerate(headings) if wanted(heading)]
    table = Table(source, headings, [], [index + offset + 1 for index in records], delimiter=grid.delimiter)
    if grid.delimiter:
        uneven = {index + offset + 1: rows[index] for index in records if len(rows[index]) != width}
        _check_lengths(table, uneven, width, Layout(0, bool))
    table.headings = [headings[position] for position in kept]
    picked = [padded[index] for index in records]
    table.columns = [list(map(itemgetter(position), picked)) for position in kept]
    return table


@_without_collection()
def coded_tables(path: Path, source: Source, columns: Sequence[Column]) -> list[Table]:
    """Every list with coded headings in the file, cut down to the columns that may be wanted."""
    codes = {code for column in columns for code in column.aliases}
    names = {key(name) for name in (*(column.name for column in columns), *source.where, *source.translate)}

    def wanted(heading: str) -> bool:
        return code_of(heading) in codes or key(heading) in names

    if is_json := path.suffix.lower() == ".json":
        grids = [_json_grid(path, source, wanted)]
    else:
        sheets = open_sheets(path, source)
        # A whole return may share the workbook, and its other templates use the same codes.
        chosen = [
            x for x in sheets_to_try(list(sheets), source) if source.sheet or not _OTHER_TEMPLATE.search(x)
        ]
        grids = [sheets[name]() for name in chosen]
    tables = []
    for grid in grids:
        rows, offset = _within_range(grid.rows, source.range)
        for start, end in _blocks(rows):
            tables.append(_table(source, grid, rows[start:end], offset + start - is_json, wanted))
    for setting in ("where", "translate"):
        for heading in getattr(source, setting):
            if tables and all(heading_position(table.headings, [heading]) is None for table in tables):
                tables[0].stated(heading, setting)
    return [table for table in tables if table.rows]


def coded_records(table: Table, columns: Sequence[Column]) -> pd.DataFrame:
    """The table's records. A column's aliases are its codes; one with none goes by its name."""
    source, names = table.source, {column.name for column in columns}

    def own(setting: dict) -> dict:
        return {
            name: x for name, x in setting.items() if heading_position(table.headings, [name]) is not None
        }

    changes = {
        "where": own(source.where),
        "translate": own(source.translate),
        "fill": {name: value for name, value in source.fill.items() if name in names},
    }
    if isinstance(source.unit, dict):
        changes["unit"] = {name: unit for name, unit in source.unit.items() if name in names}
    if not any(column.amount for column in columns):
        changes["scale"] = 1.0  # type: ignore[assignment]
    table = Table(**{**vars(table), "source": source.model_copy(update=changes)})
    table.columns, table.notes, table.warnings = list(table.columns), [], list(table.warnings)
    _pick_rows(table)
    _translate(table)
    known = {code for column in columns for code in column.aliases}
    plain = {key(column.name) for column in columns if not column.aliases}
    kept = [
        (code_of(heading) or heading, cells)
        for heading, cells in zip(table.headings, table.columns, strict=True)
        if code_of(heading) in known or key(heading) in plain
    ]
    table.headings, table.columns = [heading for heading, _ in kept], [cells for _, cells in kept]
    _fill(table)
    for column in columns:
        if column.required and table.find(column.name, column.aliases) is None:
            message = f"The column {column.aliases[0]} ({column.name.replace('_', ' ')}) is missing"
            raise table.refusal(message, "Export the list with it, and keep the code in its heading")
    return records_of(table, columns)
