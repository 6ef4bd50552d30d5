"""EIOPA's monthly workbook of risk-free term structures."""

import re
from operator import itemgetter

import numpy as np
import pandas as pd

from orsa_lib.errors import refuse
from orsa_lib.inputs.markets.curve_quotes import CurveQuotes
from orsa_lib.inputs.source import CurveSource
from orsa_lib.inputs.tables.files import Rows
from orsa_lib.inputs.tables.layout import Layout
from orsa_lib.inputs.tables.numbers import LARGEST_MARKET_RATE, read_numbers, read_rates
from orsa_lib.inputs.tables.table import Table
from orsa_lib.inputs.tables.words import key, listing, quoted, suggestion

__all__ = ["CURVE_CODE", "eiopa_quotes", "eiopa_sheet", "locate_eiopa"]

CURVE_CODE = re.compile(r"([A-Z]{2,4})_(\d\d?)_(\d\d?)_(\d{4})_[A-Z]{3}_LLP_.*")


def eiopa_sheet(source: CurveSource) -> str:
    """The name of the sheet that holds the curves asked for."""
    return "RFR_spot_with_VA" if source.volatility_adjustment else "RFR_spot_no_VA"


def locate_eiopa(rows: Rows, source: CurveSource) -> Layout | None:
    """The headings are the curves' codes; under them come the parameters, then a row for each maturity."""
    if any("PARAMETERS OF THE SMITH-WILSON" in cell for row in rows[:10] for cell in row[:3]):
        remedy = "Use the Term_Structures workbook from the same download"
        raise refuse("This workbook holds calibration vectors, not rates", file=source.file, remedy=remedy)
    for index, row in enumerate(rows[1:10], 1):
        first = next((position for position, cell in enumerate(row) if CURVE_CODE.fullmatch(cell)), 0)
        if first:
            return Layout(index, itemgetter(first - 1))
    return None


def eiopa_quotes(table: Table, source: CurveSource) -> CurveQuotes:
    """One country's curve, with its date and extrapolation parameters. Raises InputError."""
    codes = {
        position: code for position, cell in enumerate(table.headings) if (code := CURVE_CODE.fullmatch(cell))
    }
    countries = {position: table.titles[-1][position] if table.titles else "" for position in codes}
    wanted = key(source.country)
    position = next((each for each in codes if wanted in (key(countries[each]), key(codes[each][1]))), None)
    if position is None:
        nearest = suggestion(source.country, countries.values())
        remedy = (
            f"Set `country` to {quoted(nearest) if nearest else 'one of ' + listing(countries.values(), 60)}"
        )
        raise table.refusal(f"The workbook has no curve for {quoted(source.country)}", remedy)
    labels = table.columns[min(codes) - 1]
    parameters = dict(zip(map(key, labels), read_numbers(table, position).tolist(), strict=True))
    table.keep([record for record, label in enumerate(labels) if label.isdecimal()])
    maturities = read_numbers(table, min(codes) - 1)
    rates = read_rates(table, [position], "rate", LARGEST_MARKET_RATE, "decimal").T
    table.raise_faults()
    if not rates.size or np.isnan(rates).any():
        raise table.refusal(
            f"The curve for {countries[position]} is incomplete", "Use the workbook as published"
        )
    _, day, month, year = codes[position].groups()
    ufr, alpha, last = (
        next((value for label, value in parameters.items() if label.startswith(name) and value > 0), None)
        for name in ("ufr", "alpha", "llp")
    )
    table.note(
        f"EIOPA's curve for {countries[position]}: annually compounded zero rates; `country` sets this."
    )
    return CurveQuotes(
        pd.DataFrame(
            rates, pd.DatetimeIndex([f"{year}-{month}-{day}"], name="date").as_unit("ns"), maturities
        ),
        ufr=round(ufr / 100, 10) if ufr else None,
        alpha=alpha,
        last_liquid_point=int(last) if last else None,
        file=source.file,
        notes=tuple(table.notes),
    )
