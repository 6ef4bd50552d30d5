import datetime
import math

import numpy as np
import pandas as pd
import pytest

from orsa_lib.measures import Estimate
from orsa_lib.report.formats import Money, format_value
from orsa_lib.report.recording import flatten, rounded, to_json
from orsa_lib.report.tables import Cell, Light, tabulate

THOUSANDS = Money("USD", 1000)


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (23456, "amount", "USD 23.5 million"),
        (-234.56, "amount", "USD −235,000"),
        (999.9, "amount", "USD 1.00 million"),
        (1_250_000, "amount", "USD 1.25 billion"),
        (Estimate(2.812, 1111.18), "amount", "USD 0.00 ± 1.11 million"),
        (0, "amount", "USD 0"),
        (Estimate(23456.0, 412.0), "amount", "USD 23.5 ± 0.4 million"),
        (Estimate(23456.0, 12.0), "amount", "USD 23.5 ± 0.01 million"),
        (Estimate(0.9912, 0.0009), "percent", "99.1% ± 0.1%"),
        (0.9997, "percent", "99.97%"),
        (0.998, "percent0", "99.8%"),
        (0.0002, "percent", "0.02%"),
        (-1e-17, "percent", "0.0%"),
        (0.031, "+points", "+3.1 points"),
        (-0.0125, "bp", "−125 bp"),
        (0.995, "level", "99.5%"),
        (1e-9, "pvalue", "< 0.001"),
        (np.int64(2007), "", "2007"),
        (10000, "", "10,000"),
        (0.012345, "", "0.0123"),
        (-0.001, ".2f", "0.00"),
        (math.nan, "percent", "n/a"),
        (math.inf, "amount", "unbounded"),
        (datetime.date(2007, 3, 1), "date", "1 March 2007"),
    ],
)
def test_formats(value, spec, text):
    assert format_value(value, spec, THOUSANDS) == text


def test_a_table_shows_rounded_figures_and_keeps_the_real_ones():
    frame = pd.DataFrame(
        {
            "Own": [Estimate(1234.56, 7.8), Cell(0.2, "percent"), math.nan],
            "Met": [Light("red", "No"), None, True],
        },
        index=["Market", "Share", "Total"],
    )
    table = tabulate(frame, {"Own": "amount"}, THOUSANDS, totals=["Total"])
    assert [[cell["text"] for cell in row] for row in table["rows"]] == [
        ["Market", "1,235 ± 8", "No"],
        ["Share", "20.0%", "–"],
        ["Total", "–", "yes"],
    ]
    assert (table["rows"][0][1]["value"], table["rows"][0][1]["error"]) == (1234.56, 7.8)
    assert (table["numeric"], table["totals"]) == ([False, True, False], [2])
    assert "USD thousand" in table["note"]


def test_formats_by_row_and_decimals_for_a_case_in_millions():
    frame = pd.DataFrame({2008: [23.456, 1.5]}, index=["SCR", "Ratio"])
    table = tabulate(frame, {"SCR": "amount", "Ratio": "percent"}, Money("EUR", 1_000_000))
    assert table["head"] == ["", "2008"]
    assert [row[1]["text"] for row in table["rows"]] == ["23.5", "150.0%"]


def test_recorded_figures_are_plain_json():
    figures = to_json({"var": Estimate(np.float64(2), math.nan), "by_year": {2008: np.array([1 / 3, 1e-12])}})
    assert {name: rounded(value) for name, value in flatten(figures)} == {
        "var.value": "2",
        "var.error": "None",
        "by_year.2008.0": "0.333333",
        "by_year.2008.1": "0",
    }
    with pytest.raises(TypeError, match="cannot be recorded"):
        to_json(object())
