"""Signs that a market history is faulty: jumps, gaps, and data that is stale or short."""

import datetime
from typing import Literal

import numpy as np
import pandas as pd

from orsa_lib.errors import Problem

__all__ = ["curve_warnings", "series_warnings"]

SHORT_YEARS = 10
PRICE_JUMP = 1.8
"""A price multiplied or divided by this in one step; a two-for-one split passes it."""
RATE_JUMP = 0.02
FROZEN_QUOTES = 20
LONG_GAP_DAYS = 92
MOST_LISTED = 3


def series_warnings(
    series: pd.Series, *, file: str, valuation_date: datetime.date, kind: Literal["price", "rate"] = "price"
) -> list[Problem]:
    """Doubts about a series that is indexed by date and already cut at the valuation date.

    Gaps and staleness are judged against the series' usual step, so monthly data is not blamed for
    being monthly.
    """
    values = series.dropna()
    if len(values) < 2:
        return [Problem("There is hardly any history", file, str(series.name), "Extend it")]
    dates = pd.DatetimeIndex(values.index)
    steps = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
    usual = float(np.median(steps))
    doubts = [
        _jumps(values.to_numpy(), dates, kind),
        _gaps(dates, steps, usual),
        _frozen(values.to_numpy(), dates) if kind == "price" else None,
    ]
    if (age := (pd.Timestamp(valuation_date) - dates[-1]).days) > max(7, 1.5 * usual):
        message = f"The last value is of {dates[-1]:%Y-%m-%d}, {age} days before the valuation date"
        doubts.append((message, "Bring the file up to date"))
    if (years := (dates[-1] - dates[0]).days / 365.25) < SHORT_YEARS - 0.1:
        message = f"The history covers only {years:.1f} years, which may hold no crisis"
        doubts.append((message, f"Give {SHORT_YEARS} years or more if they exist"))
    return [Problem(doubt[0], file, str(series.name), doubt[1]) for doubt in doubts if doubt]


def curve_warnings(rates: pd.DataFrame, *, file: str, valuation_date: datetime.date) -> list[Problem]:
    """Doubts about one file of rates by date and maturity, already cut at the valuation date.

    Publishers start and suspend maturities, so only the fullest is held to every test; the others are
    searched for jumps.
    """
    named = rates.rename(columns=lambda years: f"the {years:.3g}-year rate")
    fullest = named.count().idxmax()
    problems = series_warnings(named[fullest], file=file, valuation_date=valuation_date, kind="rate")
    for name, series in named.drop(columns=fullest).items():
        values = series.dropna()
        if len(values) > 1 and (doubt := _jumps(values.to_numpy(), pd.DatetimeIndex(values.index), "rate")):
            problems.append(Problem(doubt[0], file, str(name), doubt[1]))
    return problems


def _some(items: list[str]) -> str:
    more = len(items) - MOST_LISTED
    return ", ".join(items[:MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def _jumps(values: np.ndarray, dates: pd.DatetimeIndex, kind: str) -> tuple[str, str] | None:
    changes = np.diff(np.log(values) if kind == "price" else values)
    # A volatile or yearly series moves far in one step without being wrong.
    limit = max(np.log(PRICE_JUMP) if kind == "price" else RATE_JUMP, 10 * float(np.median(np.abs(changes))))
    # Across a long gap a large move is no sign of an error; the gap has its own warning.
    steps = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
    near = steps <= max(LONG_GAP_DAYS, 2 * np.median(steps))
    found = sorted(np.flatnonzero((np.abs(changes) > limit) & near), key=lambda step: -abs(changes[step]))
    if not found:
        return None
    sizes = [
        f"{np.expm1(changes[k]):+,.0%}" if kind == "price" else f"{100 * changes[k]:+.1f} points"
        for k in found
    ]
    moves = [f"{size} on {dates[step + 1]:%Y-%m-%d}" for size, step in zip(sizes, found, strict=True)]
    cause = "a split that was not adjusted for" if kind == "price" else "a change of unit"
    return (
        f"The series jumps by {_some(moves)}",
        f"Look for a typing error or {cause}; the values are used as given",
    )


def _gaps(dates: pd.DatetimeIndex, steps: np.ndarray, usual: float) -> tuple[str, str] | None:
    found = sorted(np.flatnonzero(steps > max(10, 1.6 * usual)), key=lambda step: -steps[step])
    spans = [f"between {dates[step]:%Y-%m-%d} and {dates[step + 1]:%Y-%m-%d}" for step in found]
    return (f"There are no values {_some(spans)}", "Fill the gaps if the data exists") if spans else None


def _frozen(values: np.ndarray, dates: pd.DatetimeIndex) -> tuple[str, str] | None:
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lengths = np.diff(starts, append=values.size)
    if lengths.max() < FROZEN_QUOTES:
        return None
    start = dates[starts[lengths.argmax()]]
    message = f"The value does not change for {lengths.max()} quotes from {start:%Y-%m-%d}"
    return message, "Remove values that were only carried forward, since they understate the risk"
