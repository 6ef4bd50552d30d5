"""Reading ten times the usual size should take about ten times the time and memory, and no more."""

from harness import measure, row

# isort: split
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from orsa_lib.inputs.business.triangles import read_triangle
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.check import check_case
from orsa_lib.inputs.investments.holdings import HOLDING_COLUMNS
from orsa_lib.inputs.markets.curves import read_curves
from orsa_lib.inputs.markets.series import read_series
from orsa_lib.inputs.source import TriangleSource
from orsa_lib.inputs.tables import read_records

MOST_GROWTH = 12
FRENCH = {"sep": ";", "decimal": ",", "date_format": "%d/%m/%Y"}
random = np.random.default_rng(1)


def history(days: int, headings: list[str]) -> pd.DataFrame:
    dates = pd.date_range("1900-01-01", periods=days, name="Date")
    return pd.DataFrame(random.uniform(1, 5, (days, len(headings))).round(4), dates, headings)


def prices(path: Path, times: int, **style: str) -> Callable[[], object]:
    history(5000 * times, ["Open", "High", "Low", "Close", "Adj Close"]).to_csv(path, **style)
    return partial(read_series, path)


def curves(path: Path, times: int) -> Callable[[], object]:
    history(5000 * times, [f"{years}Y (%)" for years in range(1, 11)]).to_csv(path)
    return partial(read_curves, path)


def triangles(path: Path, times: int) -> Callable[[], object]:
    cells = pd.MultiIndex.from_product(
        [range(150 * times), range(2010, 2020), range(1, 11)], names=["company", "origin", "lag"]
    ).to_frame(index=False)
    cells.assign(paid=100 * cells["lag"]).to_csv(path, index=False)
    return partial(read_triangle, path, TriangleSource(file=path, where={"company": "7"}))


def holdings(path: Path, times: int, workbook: bool = False) -> Callable[[], object]:
    example = pd.read_csv(load_case("composite").folder / "holdings.csv")
    table = example.sample(2000 * times, replace=True, random_state=1)
    if workbook:
        path = path.with_suffix(".xlsx")
        table.to_excel(path, index=False, engine="xlsxwriter")
    else:
        table.to_csv(path, index=False)
    return partial(read_records, path, HOLDING_COLUMNS)


FILES = {
    "5,000 prices": prices,
    "5,000 prices in French formats": partial(prices, **FRENCH),
    "5,000 curves": curves,
    "one triangle among 150": triangles,
    "2,000 holdings": holdings,
    "2,000 holdings in a workbook": partial(holdings, workbook=True),
}

with tempfile.TemporaryDirectory() as folder:
    for name, prepare in FILES.items():
        usual, large = (measure(prepare(Path(folder, "table.csv"), times), repeats=3) for times in (1, 10))
        slower, bigger = large.seconds / usual.seconds, large.megabytes / usual.megabytes
        result = f"{usual}, then {large}: {slower:.1f} times the time, {bigger:.1f} times the memory"
        row(
            f"Read {name}, then ten times as many",
            result,
            "about 10 times",
            max(slower, bigger) <= MOST_GROWTH,
        )

checking = measure(lambda: check_case(load_case("composite")), repeats=3)
row("Check the composite example", checking, "1 s", checking.seconds < 1)
