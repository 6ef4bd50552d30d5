"""Histories of prices, index levels and spreads, as data sites and spreadsheets export them."""

import re
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables.dates import is_date
from orsa_lib.inputs.tables.history import by_date, dates_of, locate_history, numeric_columns
from orsa_lib.inputs.tables.layout import FilePath, open_table, source_of
from orsa_lib.inputs.tables.numbers import LARGEST_MARKET_RATE, read_numbers, read_rates
from orsa_lib.inputs.tables.table import Table, heading_position
from orsa_lib.inputs.tables.words import bare, key, keys, listing, quoted

__all__ = ["read_series"]

_CLOSES = keys(
    "adj close,adjusted close,adjusted,close adjusted,clôture ajustée,cours ajusté,close,close last,"
    "closing price,close price,clôture,cours de clôture,clot,fermeture,dernier,dernier cours,last,last price,"
    "px last,schluss,zuletzt,obs value"
)
_VALUES = keys("price,prix,cours,value,valeur,nav,level,rate,taux,spread")
_BESIDE_CLOSE = keys("open,high,low,volume,vol,ouv,ouverture,plus haut,plus bas,haut,bas,change,variation")
_SERIES_NAMES = keys("ticker,symbol,series,série,name,nom,isin")
_FRED_RATE = re.compile(r"BAML[A-Z0-9]+(?<!TRIV)|DGS\d+(MO)?|D?(AAA|BAA)(10Y|FF)M?")


def read_series(
    path: FilePath, source: Source | None = None, kind: Literal["price", "rate"] = "price"
) -> pd.DataFrame:
    """One column for each series, by date, oldest first, with NaN where a series has no value.

    From a quotation file it takes the adjusted close, or else the close. A lone series is called by the
    source's `name`, else its heading, or after the file if that is a word like Close.
    Rates come as decimals. Prices that are not
    positive are left out with a warning. `attrs` holds "notes" and "warnings" as `read_records` does.
    Raises InputError.
    """
    source = source_of(path, source)
    table = open_table(path, source, partial(locate_history, source=source), "dates and values")
    date_position, dates = dates_of(table)
    series = _series_columns(table, date_position)
    positions = list(series.values())
    if kind == "rate":
        table.allow_columns(["date", "value", *series])
        from_fred = all(_FRED_RATE.fullmatch(table.headings[position]) for position in positions)
        values = read_rates(table, positions, "value", LARGEST_MARKET_RATE, "percent" if from_fred else None)
    else:
        values = np.column_stack([_prices(table, position, dates) for position in positions]) * source.scale
    used = [date_position, *positions]
    names = heading_position(table.headings, _SERIES_NAMES)
    if len(series) == 1 and names is not None and names not in used and len(set(table.columns[names])) > 1:
        frame = by_date(table, dates, values[:, 0], list(table.columns[names]), used)
    else:
        frame = by_date(table, dates, values, list(series), used)
    name = getattr(source, "name", None)
    if frame.shape[1] == 1:
        table.note(
            f"The values are those of the column {quoted(table.headings[positions[0]] or 'after the date')}."
        )
        stem = Path(re.sub(r"\.(gz|xz|bz2)$", "", str(path))).stem
        frame.columns = pd.Index([name or (stem if frame.columns[0] in ("", "value") else frame.columns[0])])
    elif name:
        raise table.refusal(
            f"`name` is for one series, and the file has several: {listing(frame.columns)}",
            "Remove it, or choose one with `columns: {value: ...}` or `where`",
        )
    frame.attrs = {"notes": table.notes, "warnings": table.warnings}
    return frame


def _series_columns(table: Table, date_position: int) -> dict[str, int]:
    """Each series' name and column."""
    if stated := {ours: theirs for ours, theirs in table.source.columns.items() if ours != "date"}:
        return {ours: table.stated(theirs, "columns") for ours, theirs in stated.items()}
    numeric = numeric_columns(table, [date_position])
    if not numeric:
        raise table.refusal("No column holds numbers", "Check the file, or set `columns: {value: ...}`")
    if by_ticker := _closes_by_ticker(table, numeric):
        return by_ticker
    quotation = len(numeric) == 1 or sum(bare(heading) in _BESIDE_CLOSE for heading in table.headings) > 0
    headings = [table.headings[position] for position in numeric]
    close = heading_position(headings, _CLOSES + _VALUES if quotation else _CLOSES)
    if close is not None:
        return {"value": table.stated(headings[close], "columns")}
    unnamed = len(numeric) > 1 and not any(headings)
    if unnamed or sum(bare(heading) in _BESIDE_CLOSE for heading in headings) > min(1, len(headings) - 1):
        remedy = "Head it Close, or name it with `columns: {value: ...}`"
        raise table.refusal("It is not clear which column is the closing price", remedy)
    for position in range(numeric[0] + 1, numeric[-1]):
        if position != date_position and any(map(is_date, table.columns[position][:3])):
            remedy = "List the file once for each series, with its `range`"
            raise table.refusal(
                "The series have their own columns of dates", remedy, table.place(0, position)
            )
    return {str(heading): table.stated(heading, "columns") for heading in headings if heading} or {
        "": numeric[0]
    }


def _closes_by_ticker(table: Table, numeric: list[int]) -> dict[str, int]:
    """The best close of each ticker, where headings name both: on two rows, or as in AAPL.Close."""
    above = table.titles[-1] if table.titles else table.headings
    if {key(above[0]), key(table.headings[0])} == {"price", "ticker"}:
        fields, tickers = (above, table.headings) if key(above[0]) == "price" else (table.headings, above)
    else:
        tickers, _, fields = map(list, zip(*(each.rpartition(".") for each in table.headings), strict=True))
    closes: dict[str, int] = {}
    for field in _CLOSES:
        for position in numeric:
            if tickers[position] and key(fields[position]) == field:
                closes.setdefault(tickers[position], position)
    if any(key(tickers[position]) in ("adj", "cours") for position in closes.values()):
        return {}
    for ticker, position in closes.items():
        table.headings = [
            *table.headings[:position],
            f"{ticker} {fields[position]}",
            *table.headings[position + 1 :],
        ]
    return closes


def _prices(table: Table, position: int, dates: np.ndarray) -> np.ndarray:
    values = read_numbers(table, position)
    if (faulty := np.flatnonzero(values <= 0)).size and not table.problems:
        first = int(faulty[dates[faulty].argmin()])
        if faulty.size > max(2, np.isfinite(values).sum() / 5):
            remedy = "Give price levels, not returns; leave a cell empty if there is no price"
            table.fault("Many prices are zero or negative", remedy, table.place(first, position))
        table.warn(
            "This price is not positive; it was left out, like any other such price",
            "Correct it, or leave the cell empty",
            table.place(first, position),
            pd.Timestamp(dates[first]).date(),
        )
    return np.where(values > 0, values, np.nan)
