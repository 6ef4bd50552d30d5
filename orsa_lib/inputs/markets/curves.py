"""Yield curves: wide or long histories, one file for each maturity, a single curve, or EIOPA's workbook."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from orsa_lib.inputs.markets.curve_quotes import CurveQuotes, merge_curves
from orsa_lib.inputs.markets.eiopa import CURVE_CODE, eiopa_quotes, eiopa_sheet, locate_eiopa
from orsa_lib.inputs.source import Compounding, CurveSource, Source, Unit
from orsa_lib.inputs.tables.dates import is_date, read_dates
from orsa_lib.inputs.tables.files import Rows
from orsa_lib.inputs.tables.history import DATE_HEADINGS, by_date, dates_of, locate_history, numeric_columns
from orsa_lib.inputs.tables.layout import TOP_ROWS, FilePath, Layout, filled, open_table, source_of
from orsa_lib.inputs.tables.numbers import LARGEST_MARKET_RATE, is_number, read_rates
from orsa_lib.inputs.tables.table import Table, heading_position
from orsa_lib.inputs.tables.words import is_missing, keys, listing, quoted

__all__ = ["CurveQuotes", "merge_curves", "read_curves"]

LONGEST_MATURITY = 200
_MATURITY_HEADINGS = keys(
    "maturity,maturities,maturité,term,tenor,échéance,durée,data type fm,maturity years,maturity months,"
    "years,années,months"
)
_RATE_HEADINGS = keys(
    "rate,zero rate,spot rate,spot,zero,yield,taux,taux zéro coupon,taux zc,value,obs value"
)
_CURVE_NAMES = keys("currency,ccy,devise,curve,courbe,country,pays")
_TERM = re.compile(
    r"(?<![\d.,])(\d+(?:[.,]\d+)?)[-_ ]?(years?|yrs?|y|ans?|a|months?|mois|mo|m|weeks?|wk|w|days?|jours?|d)"
    r"(?:(\d+)m)?(?![a-z])"
)
_PER_YEAR = {"y": 1, "a": 1, "m": 12, "w": 52, "d": 365, "j": 365}
_ECB_KEY = re.compile(r"YC\.B\.U2\.EUR\.[\w.]+\.(SR|PY|IF)_(\w+)")
_UNDATED = np.datetime64("1900-01-01", "ns")


def read_curves(path: FilePath, source: Source | None = None) -> CurveQuotes:
    """The rates in a file, with the conventions that the source states or the publisher is known to use.

    The ECB's are in percent and continuously compounded; the US Treasury's are semiannual par yields in
    percent. Others are annually compounded zero rates unless the file says otherwise. Raises InputError.
    """
    stated = CurveSource.model_validate(source_of(path, source).model_dump())
    table = open_table(
        path, stated, partial(_locate, source=stated), "maturities and rates", eiopa_sheet(stated)
    )
    table.allow_columns(["date", "maturity", "rate"])
    if any(map(CURVE_CODE.fullmatch, table.headings)):
        return eiopa_quotes(table, stated)
    if stated.volatility_adjustment or stated.country != "Euro":
        raise table.refusal("`country` and `volatility_adjustment` need EIOPA's workbook", "Remove them")
    maturity = table.find("maturity", _MATURITY_HEADINGS)
    if (
        maturity is None
        and maturity_in(table.columns[0][0] if table.rows else "")
        and not is_date(table.columns[0][0])
    ):
        maturity = 0 if heading_position(table.headings, DATE_HEADINGS) is None else None
    rates, positions = _wide(table, stated) if maturity is None else _long(table, maturity)
    quotes = _with_conventions(table, stated, rates.sort_index(axis=1).dropna(axis=1, how="all"), positions)
    return replace(quotes, file=stated.file, notes=tuple(table.notes), warnings=tuple(table.warnings))


def maturity_in(label: str, per_year: int = 1) -> float | None:
    """The maturity in a label such as 10, 3M, 1 Yr, SR_1Y6M or DGS10."""
    text = (key[2] if (key := _ECB_KEY.search(label)) else label).lower()
    if plain := re.fullmatch(r"(?:dgs|y|x)?(\d+(?:[.,]\d+)?)", text):
        years = float(plain[1].replace(",", ".")) / per_year
    elif term := _TERM.search(text):
        years = float(term[1].replace(",", ".")) / _PER_YEAR[term[2][0]] + int(term[3] or 0) / 12
    else:
        return None
    return years if years <= LONGEST_MATURITY else None


def _locate(rows: Rows, source: CurveSource) -> Layout | None:
    if layout := locate_eiopa(rows, source):
        return layout
    names = [source.columns["maturity"]] if "maturity" in source.columns else _MATURITY_HEADINGS
    top = [index for index, row in enumerate(rows[:TOP_ROWS]) if len(filled(row)) > 1]

    def by_maturity(heading: int, position: int) -> Layout:
        return Layout(heading, lambda row: len(row[position]) < 15 and re.search(r"\d", row[position]))

    for index in top:
        position = heading_position(rows[index], names)
        if position is not None and any(
            maturity_in(row[position]) for row in rows[index + 1 : index + TOP_ROWS]
        ):
            return by_maturity(index, position)
    if layout := locate_history(rows, source):
        return layout
    for count in range(len(top) - 1):
        if all(len(rows[each][0]) < 10 and maturity_in(rows[each][0]) for each in top[count : count + 2]):
            return by_maturity(top[count - 1] if count else -1, 0)
    return None


def _words(table: Table, positions: Sequence[int]) -> str:
    """What the file says about its rates: titles, their headings, and text that every row repeats."""
    repeated = [cells[0] for cells in table.columns if cells and cells[0] == cells[-1]]
    titles = [cell for row in table.titles for cell in row]
    first_key = [cells[0] for cells in table.columns if cells and _ECB_KEY.search(cells[0])]
    return " ".join([*titles, *map(table.described, positions), *repeated, *first_key])


def _from_treasury(table: Table) -> bool:
    terms = sum(bool(re.fullmatch(r"[\d.]+ (mo|yr)", heading.lower())) for heading in table.headings)
    return terms >= 5 or any(re.fullmatch(r"DGS\d+(MO)?", heading) for heading in table.headings)


def _rates(table: Table, positions: Sequence[int]) -> np.ndarray:
    known = _from_treasury(table) or _ECB_KEY.search(_words(table, positions))
    published: Unit | None = "percent" if known else None
    return read_rates(table, positions, "rate", LARGEST_MARKET_RATE, published)


def _wide(table: Table, source: CurveSource) -> tuple[pd.DataFrame, list[int]]:
    date_position, dates = dates_of(table)
    chosen = [table.stated(source.columns["rate"], "columns")] if "rate" in source.columns else []
    positions = chosen or numeric_columns(table, [date_position])
    if not positions:
        raise table.refusal("No column holds rates", "Check the file, or set `columns: {rate: ...}`")
    if source.maturity and len(positions) > 1:
        raise table.refusal(
            "`maturity` is for a file with one rate", "Remove it, or set `columns: {rate: ...}`"
        )
    terms: dict[int, float] = {}
    for position in positions:
        keyed = [row[position] for row in table.titles if _ECB_KEY.search(row[position])]
        if years := source.maturity or maturity_in(keyed[0] if keyed else table.headings[position]):
            terms[position] = years
    unknown = listing(table.headings[position] for position in positions if position not in terms)
    if not terms:
        remedy = (
            "Head each column with its maturity, as 3M or 10Y; for a single rate, set `maturity` in years"
        )
        raise table.refusal(f"No heading names a maturity: {unknown}", remedy)
    if unknown:
        table.warn(f"Columns that name no maturity were left out: {unknown}", "Head a rate as 3M or 10Y")
    if len(set(terms.values())) < len(terms):
        raise table.refusal(
            "Two columns have the same maturity", "Keep one, or pick the columns with `range`"
        )
    _check_years(table, [table.headings[position] for position in terms])
    values = _rates(table, list(terms))
    return by_date(table, dates, values, list(terms.values()), [date_position, *terms]), list(terms)


def _check_years(table: Table, labels: Sequence[str]) -> None:
    long = {int(label) for label in labels if label.isdecimal() and int(label) >= 12}
    if len(long) > 2 and all(term % 6 == 0 for term in long):
        raise table.refusal("The maturities look like months, not years", "Write them as 12M or 1Y")


def _maturities(table: Table, position: int) -> np.ndarray:
    cells, heading = table.columns[position], table.described(position).lower()
    per_year = 12 if re.search("month|mois", heading) else 365 if re.search("days|jours", heading) else 1
    if per_year == 1:
        _check_years(table, cells)
    known = {cell: maturity_in(cell, per_year) for cell in set(cells)}
    currency = heading_position(table.headings, _CURVE_NAMES)
    if currency is not None and len(names := dict.fromkeys(table.columns[currency])) > 1:
        heading = table.headings[currency]
        first = next(
            (name for name, cell in zip(table.columns[currency], cells, strict=True) if known[cell]), ""
        )
        remedy = f"Pick one with `where: {{{heading}: {first}}}`; that column has {listing(names)}"
        raise table.refusal("The table holds several curves", remedy)
    for record, cell in enumerate(cells):
        if not known[cell]:
            remedy = f"Write it as 0.25, 3M or 10Y, above zero and up to {LONGEST_MATURITY} years"
            table.fault(f"{quoted(cell)} is not a maturity", remedy, table.place(record, position))
    return np.array([known[cell] for cell in cells], dtype=float)


def _long(table: Table, maturity: int) -> tuple[pd.DataFrame, list[int]]:
    """A row for each maturity: at one date, at the date in its row, or at each date among the headings."""
    terms = _maturities(table, maturity)
    dated = [position for position, heading in enumerate(table.headings) if is_date(heading)]
    if dated and "rate" not in table.source.columns:
        across = replace(
            table, columns=[[table.headings[each] for each in dated]], rows=table.rows[:1] * len(dated)
        )
        values, dates = _rates(table, dated).T, read_dates(across, 0)
        if len(set(terms)) < len(terms):
            table.fault("A maturity appears twice", "Keep one row for each, or pick a curve with `where`")
        return by_date(across, dates, values, list(terms), [0]), dated
    has_dates = table.find("date", DATE_HEADINGS) is not None or any(
        is_date(c[0]) for c in table.columns if c
    )
    date_position, dates = dates_of(table) if has_dates else (None, np.full(terms.size, _UNDATED))
    position = _rate_column(table, [maturity, date_position])
    values = _rates(table, [position])[:, 0]
    if not has_dates:
        for record, cell in enumerate(table.columns[position]):
            if terms[record] in terms[:record]:
                remedy = "Keep one row for each, or pick a curve with `where`"
                table.fault("The maturity appears twice", remedy, table.place(record, maturity))
            elif is_missing(cell):
                table.warn(
                    "The rate is missing", "Fill it in, or delete the row", table.place(record, position)
                )
    rates = by_date(table, dates, values, terms, [maturity, date_position, position])
    return rates if has_dates else rates.set_axis(pd.DatetimeIndex([None], name="date")), [position]


def _rate_column(table: Table, besides: list[int | None]) -> int:
    position = table.find("rate", _RATE_HEADINGS)
    numeric = numeric_columns(table, besides)
    if position is None and len(numeric) != 1:
        headings = listing(heading for heading in table.headings if not is_number(heading))
        remedy = f"Name it with `columns: {{rate: ...}}`; the headings are {headings}"
        raise table.refusal("It is not clear which column holds the rates", remedy)
    return numeric[0] if position is None else position


def _with_conventions(
    table: Table, source: CurveSource, rates: pd.DataFrame, positions: list[int]
) -> CurveQuotes:
    words = _words(table, positions)
    ecb_kinds = {found[1] for found in _ECB_KEY.finditer(words)}
    words = words.lower().replace("_", " ")
    says_zero = re.search(r"z[eé]ro|spot", words)
    if not source.rates and ("IF" in ecb_kinds or (re.search("forward|discount f", words) and not says_zero)):
        raise table.refusal(
            "These seem to be forward rates or discount factors", "Give spot rates, or set `rates`"
        )
    says_par = re.search(r"\bpar (yield|rate)|\bswap|au pair", words) or _from_treasury(table)
    kind = source.rates or ("par" if "PY" in ecb_kinds or (says_par and not says_zero) else "zero")
    said: Compounding = "semiannual" if re.search("semi.?annu", words) else "annual"
    compounding = source.compounding or ("continuous" if ecb_kinds or "continu" in words else said)
    if kind == "zero":
        table.note(
            f"These are zero rates with {compounding} compounding; `rates` and `compounding` set this."
        )
        return CurveQuotes(rates, compounding=compounding)
    twice = _from_treasury(table) or "treasury" in words or compounding == "semiannual"
    frequency = source.coupon_frequency or (2 if twice else 1)
    if compounding == "continuous":
        rates = frequency * (rates / frequency).apply(np.expm1)
        table.note("The yields were continuously compounded; `compounding` sets this.")
    table.note(
        f"These are par yields (coupons a year: {frequency}); `rates` and `coupon_frequency` set this."
    )
    return CurveQuotes(rates, "par", frequency=frequency)
