"""`orsa read`: print what was understood of a file as CSV, with notes on standard error."""

import sys
from typing import Annotated

import typer

from orsa_lib.commands.output import print_notes
from orsa_lib.commands.sources import (
    DateFormat,
    Decimal,
    File,
    Incremental,
    Keys,
    Range,
    Sheet,
    iso_date,
    source_for,
)

__all__ = ["app"]

app = typer.Typer(help="Print what is understood of a file, as CSV.", no_args_is_help=True)


def _print(text: str, notes: list[str]) -> None:
    sys.stdout.write(text)
    print_notes(notes)


@app.command()
def prices(
    file: File,
    sheet: Sheet = None,
    cells: Range = None,
    date_format: DateFormat = None,
    decimal: Decimal = None,
    keys: Keys = None,
) -> None:
    """A price history: date,value, oldest first."""
    from orsa_lib.calc.read import prices_csv
    from orsa_lib.inputs.source import SeriesSource

    source = source_for(
        SeriesSource, file, keys, sheet=sheet, range=cells, date_format=date_format, decimal=decimal
    )
    _print(*prices_csv(file, source))


@app.command()
def curve(
    file: File,
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="In a history; by default the last.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option("--unit", metavar="UNIT", help="percent, decimal or basis_points.")
    ] = None,
    sheet: Sheet = None,
    cells: Range = None,
    date_format: DateFormat = None,
    decimal: Decimal = None,
    keys: Keys = None,
) -> None:
    """A yield curve: maturity,rate, as annually compounded zero rates."""
    from orsa_lib.calc.read import curve_csv
    from orsa_lib.inputs.source import CurveSource

    source = source_for(
        CurveSource, file, keys, unit=unit, sheet=sheet, range=cells, date_format=date_format, decimal=decimal
    )
    _print(*curve_csv(file, source, iso_date(date)))


@app.command()
def triangle(
    file: File,
    incremental: Incremental = None,
    sheet: Sheet = None,
    cells: Range = None,
    decimal: Decimal = None,
    keys: Keys = None,
) -> None:
    """A claims triangle: origin,development,cumulative, for the observed cells."""
    from orsa_lib.calc.read import triangle_csv
    from orsa_lib.inputs.source import TriangleSource

    cumulative = None if incremental is None else not incremental
    source = source_for(
        TriangleSource, file, keys, cumulative=cumulative, sheet=sheet, range=cells, decimal=decimal
    )
    _print(*triangle_csv(file, source))
