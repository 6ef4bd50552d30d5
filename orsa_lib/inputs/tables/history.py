"""What price and curve histories share: a column of dates, and one row for each."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables.dates import is_date, may_be_date, read_dates
from orsa_lib.inputs.tables.files import Rows
from orsa_lib.inputs.tables.layout import TOP_ROWS, Layout, filled
from orsa_lib.inputs.tables.numbers import is_number
from orsa_lib.inputs.tables.table import Table, heading_position
from orsa_lib.inputs.tables.words import is_missing, keys, listing

__all__ = ["DATE_HEADINGS", "by_date", "dates_of", "locate_history", "numeric_columns", "where_remedy"]

DATE_HEADINGS = keys(
    "date,dates,observation date,time period,trade date,valuation date,as of,date de séance,séance,datetime,"
    "timestamp,datum,day,jour,period,période,time,month,mois,quarter,trimestre,year,année"
)
MOST_REPEATS = 10


def locate_history(rows: Rows, source: Source) -> Layout | None:
    """The layout of a table with a column of dates, with or without headings."""
    names = [source.columns["date"]] if "date" in source.columns else DATE_HEADINGS
    top = [index for index, row in enumerate(rows[:TOP_ROWS]) if any(row)]

    def layout(heading: int, position: int) -> Layout:
        return Layout(heading, lambda row: may_be_date(row[position]))

    for count, index in enumerate(top):
        row, below = rows[index], [rows[later] for later in top[count + 1 : count + 7]]
        position = heading_position(row, names)
        if position is not None and len(filled(row)) > 1 and not any(map(is_date, row)):
            dated = any(may_be_date(later[position]) for later in below)
            if dated and heading_position(below[0], names) is None:
                return layout(index, position)
    for count, index in enumerate(top):
        row, below = rows[index], [rows[later] for later in top[count + 1 : count + 3]]
        position = next((position for position, cell in enumerate(row) if is_date(cell)), None)
        if position is None or not any(is_number(cell) for near in (row, *below) for cell in near):
            continue
        if not below or is_date(below[0][position]):
            headed = (above for above in reversed(top[:count]) if any(rows[above][position + 1 :]))
            return layout(next(headed, -1), position)
    return None


def dates_of(table: Table) -> tuple[int, np.ndarray]:
    """The position of the dates, and their values. A row without a date is recorded as a fault."""
    dated = [position for position, cells in enumerate(table.columns) if any(map(is_date, cells[:3]))]
    position = table.find("date", DATE_HEADINGS)
    if position is None or (dated and not any(map(may_be_date, table.columns[position][:3]))):
        if not dated:
            raise table.refusal("The table has no dates", "Name their column with `columns: {date: ...}`")
        position = dated[0]
    for record, cell in enumerate(table.columns[position]):
        if is_missing(cell):
            table.fault("The date is missing", "Fill it in, or delete the row", table.place(record, position))
    return position, read_dates(table, position)


def numeric_columns(table: Table, besides: Sequence[int | None]) -> list[int]:
    """The columns that hold mostly numbers; in a table with headings, only those that have one."""
    positions = []
    for position, cells in enumerate(table.columns):
        if position not in besides and (table.headings[position] or not any(table.headings)):
            sample = [cell for cell in cells[:: len(cells) // 20 + 1] if not is_missing(cell)]
            sample = sample or [cell for cell in cells if not is_missing(cell)][:20]
            if sample and sum(map(is_number, sample)) >= len(sample) / 2:
                positions.append(position)
    return positions


def where_remedy(table: Table, besides: Sequence[int | None]) -> str:
    """How to pick one series or line from a table that holds several, naming a column that may do it."""
    counts = {
        position: len(set(cells))
        for position, cells in enumerate(table.columns)
        if position not in besides and table.headings[position]
    }
    groups = [position for position, count in counts.items() if 1 < count <= len(table.rows) / 2]
    if not groups:
        return "Remove the repeated rows, or pick one table with `range`"
    position = next((each for each in groups if not is_number(table.columns[each][0])), groups[0])
    heading, cells = table.headings[position], table.columns[position]
    return f"Pick one with `where: {{{heading}: {cells[0]}}}`; that column has {listing(cells)}"


def by_date(
    table: Table, dates: np.ndarray, values: Array, labels: Sequence | np.ndarray, used: Sequence[int | None]
) -> pd.DataFrame:
    """The values by date, oldest first, without empty rows. A repeated date keeps its last row.

    `labels` names each column of `values`, or, if `values` is flat, each row's series. Repeats are
    warned of; so many that the table must hold several series are refused. `used` are the columns read.
    """
    table.raise_faults()
    flat = values.ndim == 1
    index = pd.DatetimeIndex(dates, name="date")
    frame = pd.DataFrame(values, pd.MultiIndex.from_arrays([index, labels]) if flat else index)
    quoted = frame.notna().any(axis=1).to_numpy()
    frame, rows = frame[quoted], np.array(table.rows)[quoted]
    if frame.empty:
        raise table.refusal("The table holds no values", "Check the file, `range` and `where`")
    if (repeated := frame.index.duplicated(keep="last")).any():
        kept = frame[~repeated]
        same = np.isclose(frame, kept.reindex(frame.index), rtol=1e-12, atol=0, equal_nan=True).all(axis=1)
        if (~same).sum() > max(2, len(kept) / 10):
            message = "Many dates have several different values, as if the table held several series"
            raise table.refusal(message, where_remedy(table, used), f"row {rows[~same][0]}")
        days = index[quoted]
        for record in sorted(np.flatnonzero(repeated), key=lambda each: (same[each], days[each]))[
            :MOST_REPEATS
        ]:
            outcome = "the same value" if same[record] else "another value, which is the one used"
            message = f"The date {days[record]:%Y-%m-%d} appears again further down, with {outcome}"
            table.warn(message, "Keep one row for each date", f"row {rows[record]}", days[record].date())
        frame = kept
    frame = frame[0].unstack().rename_axis(columns=None) if flat else frame.set_axis(list(labels), axis=1)
    return frame.sort_index()
