"""Claims triangles, as a grid or with one row for each cell."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from orsa_lib.arrays import Array, IntArray
from orsa_lib.errors import Problem
from orsa_lib.inputs.business.triangle_amounts import is_cumulative, without_future
from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables.dates import is_date
from orsa_lib.inputs.tables.files import Rows
from orsa_lib.inputs.tables.history import numeric_columns, where_remedy
from orsa_lib.inputs.tables.layout import TOP_ROWS, FilePath, Layout, open_table, source_of
from orsa_lib.inputs.tables.numbers import is_number, read_numbers
from orsa_lib.inputs.tables.table import Table, heading_position
from orsa_lib.inputs.tables.words import key, keys, listing, quoted
from orsa_lib.nonlife.triangle import Triangle

__all__ = ["read_triangle", "read_triangle_with_notes"]

MOST_YEARS = 150
_ORIGINS = keys(
    "origin,origin year,accident year,ay,underwriting year,uwy,loss year,année de survenance,survenance,"
    "exercice de survenance,origine,accident,année,exercice,year"
)
_DEVELOPMENTS = keys(
    "development lag,lag,development,dev,development year,dev year,development period,development month,"
    "development months,développement,année de développement,délai,age,dy,calendar year,payment year,"
    "année de paiement,année de règlement,valuation year,valuation date,valuation"
)
_AMOUNTS = keys(
    "cumulative,cumulative paid,paid,incremental,value,values,amount,claims,"
    "montant,paiements,paiement,règlements"
)
_PERIOD = re.compile(
    r"(?:[^\W\d]+[-_. +]*){0,3}(\d{1,4})(?:[.,]0+)?(?: ?(?:m|mo|months?|mois|y|years?|ans?))?\*?", re.I
)

Cells = tuple[IntArray, IntArray, Array, IntArray]
"""For each cell: its origin, its development label, its amount and its record in the table."""


def read_triangle(path: FilePath, source: Source | None = None) -> Triangle:
    """The cumulative triangle in a file; see `read_triangle_with_notes`."""
    return read_triangle_with_notes(path, source)[0]


def read_triangle_with_notes(
    path: FilePath, source: Source | None = None, *, by_year_end: bool = False
) -> tuple[Triangle, list[str], list[Problem]]:
    """The cumulative triangle in a file, how it was understood, and what is doubtful in it.

    Development may be counted from 0 or 1, in months, or by calendar year. Cells after the valuation
    date are kept: cut them with `Triangle.as_at`. A year written 2010/11 is 2010, or with `by_year_end`
    2011. Raises InputError.
    """
    source = source_of(path, source)
    table = open_table(path, source, partial(_locate, source=source), "origin years and development years")
    table.allow_columns(["origin", "development", "value"])
    long = _long_columns(table.headings, source)
    (origins, labels, values, records), used = _long_cells(table, *long) if long else _grid_cells(table)
    table.raise_faults()
    if by_year_end:
        down = table.columns[used[0]]
        across = table.columns[used[1]] if long else [table.headings[each] for each in used[1:]]
        shifts = _straddle(down), _straddle(across)
        # Origins that run across the top have been turned already.
        turned = not long and (_period(down[0]) or 0) < 1800
        origins, labels = origins + shifts[turned], labels + shifts[not turned]
    seen = ~np.isnan(values)
    if not values[seen].any():
        raise table.refusal("The triangle holds no amounts", "Check the file, `where` and `columns`")
    ages = _ages(table, origins, labels)
    if (early := seen & (ages < 0) & (values != 0)).any():
        place = f"row {table.rows[records[early][0]]}"
        raise table.refusal("An amount is dated before its origin year", "Correct it or remove it", place)
    seen &= ages >= 0
    ages = ages[seen]
    years, rows = np.unique(origins[seen], return_inverse=True)
    if years.size > MOST_YEARS or ages.max() >= MOST_YEARS:
        raise table.refusal(f"The triangle is beyond the limit of {MOST_YEARS} years", "Give yearly periods")
    first = np.unique(rows * MOST_YEARS + ages, return_index=True)[1]
    if first.size < rows.size:
        again = np.setdiff1d(np.arange(rows.size), first)[0]
        message = f"The origin {years[rows[again]]} appears again, as if the file held several triangles"
        raise table.refusal(message, where_remedy(table, used), f"row {table.rows[records[seen][again]]}")
    amounts = np.full((years.size, ages.max() + 1), np.nan)
    amounts[rows, ages] = values[seen] * source.scale
    triangle = Triangle(years, without_future(table, years, amounts), source.file)
    words = " ".join(
        [*(cell for row in table.titles for cell in row), *(table.headings[each] for each in used)]
    )
    if not is_cumulative(table, triangle.cumulative, getattr(source, "cumulative", None), words):
        triangle = Triangle.from_increments(triangle.origins, triangle.cumulative, source.file)
    return triangle, table.notes, [problem for _, problem in table.warnings]


def _period(cell: str) -> int | None:
    """The number in a label such as 3, DY3 or 36m, or the year of a date or of 2010/11."""
    if found := _PERIOD.fullmatch(cell) or re.fullmatch(r"(\d{4})[-/](?:\d\d|\d{4})", cell):
        return int(found[1])
    if re.fullmatch(r"\d(\.\d+)?e\+?0?\d", cell, re.IGNORECASE) and float(cell).is_integer():
        return int(float(cell))
    year = re.search(r"\d{4}", cell)
    return int(year[0]) if year and is_date(cell) else None


def _straddle(cells: Sequence[str]) -> bool:
    """Whether every label names two years in a row, as 2010/11 does."""
    found = [re.fullmatch(r"(\d{4})[-/](\d\d|\d{4})", cell) for cell in cells]
    return all(each and (int(each[2]) - int(each[1])) % 100 == 1 for each in found)


def _long_columns(headings: Sequence[str], source: Source) -> tuple[int, int] | None:
    origin, development = (
        heading_position(headings, [source.columns[name]] if name in source.columns else known)
        for name, known in (("origin", _ORIGINS), ("development", _DEVELOPMENTS))
    )
    if origin is None or development is None or len(_development_columns(headings)) > 2:
        return None
    return origin, development


def _development_columns(row: Sequence[str]) -> list[int]:
    """The first run of headings that count upwards in even steps."""
    periods = {position: period for position, cell in enumerate(row) if (period := _period(cell)) is not None}
    for start in periods:
        if start and start + 1 in periods and (step := periods[start + 1] - periods[start]) in (1, 3, 6, 12):
            end = start + 1
            while periods.get(end + 1, -1) >= periods[end] + step:
                end += 1
            return list(range(start, end + 1))
    return []


def _locate(rows: Rows, source: Source) -> Layout | None:
    for index, row in enumerate(rows[:TOP_ROWS]):
        if long := _long_columns(row, source):
            origin = long[0]
        elif columns := _development_columns(row):
            below = next((each for each in rows[index + 1 : index + 5] if is_number(each[columns[0]])), None)
            found = _origin_column(row, below, columns[0], source) if below else None
            if found is None:
                continue
            origin = found
        else:
            continue
        return Layout(index, partial(_is_record, headings=row, origin=origin), ragged=True)
    return None


def _is_record(row: list[str], headings: list[str], origin: int) -> bool:
    return (
        row != headings
        and _period(row[origin]) is not None
        and (row[origin].isdecimal() or any(row[origin + 1 :]))
    )


def _origin_column(headings: Sequence[str], first: Sequence[str], end: int, source: Source) -> int | None:
    named = heading_position(headings[:end], [source.columns.get("origin", ""), *_ORIGINS])
    if named is not None:
        return named
    return next((position for position in range(end) if _period(first[position]) is not None), None)


def _periods(table: Table, position: int) -> IntArray:
    cells = table.columns[position]
    known = {cell: _period(cell) for cell in set(cells)}
    for record, cell in enumerate(cells):
        if known[cell] is None:
            remedy = "Give a year or a whole number in every row; periods must be years"
            table.fault(f"{quoted(cell)} is not a year", remedy, table.place(record, position))
    return np.array([known[cell] or 0 for cell in cells], dtype=int)


def _long_cells(table: Table, origin: int, development: int) -> tuple[Cells, list[int]]:
    position = table.find("value", ()) if "value" in table.source.columns else None
    if position is None:
        numeric = numeric_columns(table, [origin, development])
        named = [each for each in numeric if key(table.headings[each]) in _AMOUNTS]
        paid = [each for each in numeric if "paid" in key(table.headings[each])]
        choices = named or paid or numeric
        if len(choices) != 1:
            remedy = f"Name it with `columns: {{value: ...}}`; the headings are {listing(table.headings)}"
            raise table.refusal("It is not clear which column holds the amounts", remedy)
        position = choices[0]
    table.note(f"The amounts are those of the column {quoted(table.headings[position])}.")
    cells = _periods(table, origin), _periods(table, development), read_numbers(table, position)
    return (*cells, np.arange(len(table.rows))), [origin, development, position]


def _grid_cells(table: Table) -> tuple[Cells, list[int]]:
    positions = _development_columns(table.headings)
    first = [cells[0] if cells else "" for cells in table.columns]
    origin = _origin_column(table.headings, first, positions[0], table.source) or 0
    before = positions[0] - 1
    if before > origin and _period(table.headings[positions[0]]) in (2, 24):
        message = f"{quoted(table.headings[before])} is no development year"
        raise table.refusal(message, "Head this column with the first one", f"column {before + 1}")
    beside = range(positions[-1] + 1, len(table.headings))
    if others := [each for each in beside if any(map(is_number, table.columns[each]))]:
        if others[0] == beside[0] and not re.search(r"[^\W\d]{3}", table.headings[others[0]]):
            remedy = "Head it with its development year, or leave it out with `range`"
            table.fault(
                "The column does not continue the development years", remedy, table.place(0, others[0])
            )
        table.note(f"The columns after {quoted(table.headings[positions[-1]])} were left out.")
    down = np.repeat(_periods(table, origin), len(positions))
    across = np.tile([_period(table.headings[position]) or 0 for position in positions], len(table.rows))
    values = np.column_stack([read_numbers(table, position) for position in positions]).ravel()
    if down.size and across.min() > 1800 > down.max():
        table.note("The origin years run across the top.")
        down, across = across, down
    return (down, across, values, np.repeat(np.arange(len(table.rows)), len(positions))), [origin, *positions]


def _ages(table: Table, origins: IntArray, labels: IntArray) -> IntArray:
    """Each cell's development year, counted from 0."""
    if labels.min() > 1800:
        table.note("Development is given by calendar year.")
        return labels - origins
    start, steps = labels.min(), labels - labels.min()
    if start in (0, 1) and (steps.max() == 0 or 1 in steps):
        return steps
    if start <= 12 and not (steps % 12).any():
        table.note("Development is given in months.")
        return steps // 12
    raise table.refusal(
        f"The development periods {listing(map(str, np.unique(labels)), 5)} are not years from the first",
        "Label them 0, 1, 2 or 1, 2, 3 or 12, 24, 36; add up quarters into years",
    )
