"""Histories of different frequencies, lined up into one table of changes."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.errors import refuse

__all__ = ["Frequency", "JointHistory", "frequency_of", "joint_history"]

_FEWEST_YEARS = 2
_FEWEST_ROWS = 10
# A period that ends on a weekend or a holiday is complete a few days early.
_HOLIDAYS = pd.Timedelta(days=4)


@dataclass(frozen=True)
class Frequency:
    """How often a series is observed. Observations more than `longest_gap` days apart enclose a gap."""

    name: str
    per_year: int
    period: str
    longest_gap: int


_FREQUENCIES = {
    4: Frequency("daily", 252, "D", 10),
    10: Frequency("weekly", 52, "W", 17),
    45: Frequency("monthly", 12, "M", 65),
    135: Frequency("quarterly", 4, "Q", 185),
    np.inf: Frequency("yearly", 1, "Y", 731),
}


def frequency_of(dates: pd.Index) -> Frequency:
    """The frequency that the median spacing of the dates stands for; yearly for a single date."""
    days = np.median(np.diff(dates.to_numpy()) / np.timedelta64(1, "D")) if len(dates) > 1 else np.inf
    return next(frequency for limit, frequency in _FREQUENCIES.items() if days <= limit)


@dataclass(frozen=True, eq=False)
class JointHistory:
    """Changes of every factor over the same periods: prices first, then rates, then spreads."""

    changes: pd.DataFrame
    """Log returns of prices; absolute or shifted-log changes of rates and spreads. Dated at period ends."""
    kinds: tuple[str, ...]
    """Of each column: equity (the first), share, property, cost, currency, rate or spread."""
    levels: pd.DataFrame
    """The level of each factor at the end of each period."""
    latest: Array
    """The last known level of each factor."""
    tenors: Array
    frequency: Frequency
    shift: float | None
    """None for absolute changes of rates and spreads."""
    shortest: tuple[str, ...]
    """The series whose late start cost the others more than a year of history."""

    @property
    def start(self) -> datetime.date:
        return self.levels.index[0].date()

    @property
    def end(self) -> datetime.date:
        return self.levels.index[-1].date()

    def columns(self, *kinds: str) -> list[int]:
        """The positions of the factors of those kinds."""
        return [column for column, kind in enumerate(self.kinds) if kind in kinds]


def _period_ends(table: pd.DataFrame, frequency: Frequency, end: pd.Timestamp) -> tuple[pd.DataFrame, Array]:
    """The rows at which every series is known, and whether each row follows on from the one before."""
    if frequency.name == "daily":
        levels = table.dropna()
        return levels, np.diff(levels.index.to_numpy()) <= np.timedelta64(frequency.longest_gap, "D")
    levels = table.groupby(table.index.to_period(frequency.period)).last().dropna()
    levels = levels[levels.index.end_time.normalize() <= end + _HOLIDAYS]
    dates = levels.index.end_time.normalize()
    return levels.set_axis(dates.where(dates <= end, end)), np.diff(levels.index.asi8) == 1


def joint_history(
    prices: pd.DataFrame,
    kinds: Mapping[str, str],
    rates: pd.DataFrame,
    spreads: pd.DataFrame | None = None,
    *,
    end: datetime.date,
    start: datetime.date | None = None,
    shift: float | None = None,
) -> JointHistory:
    """Line the series up at the coarsest frequency among them, over the dates that they share.

    `kinds` names the columns of `prices` to use; one has the kind "equity". The columns of `rates` are
    maturities. No value is filled in: a change across a gap is left out, as is an unfinished last period.
    Raises InputError when the shared history is too short, or a level has no logarithm.
    """
    names = sorted(kinds, key=lambda name: kinds[name] != "equity")
    parts = [prices[names], rates.rename(columns=lambda tenor: f"{float(tenor):g}-year rate")]
    if spreads is not None:
        parts.append(spreads.rename(columns=lambda rating: f"{rating} spread"))
    table = pd.concat(parts, axis=1, sort=True).loc[pd.Timestamp(start or "1800") : pd.Timestamp(end)]
    observed = {name: column.dropna() for name, column in table.items()}
    frequency = min((frequency_of(known.index) for known in observed.values()), key=lambda f: f.per_year)
    levels, consecutive = _period_ends(table, frequency, pd.Timestamp(end))

    needed = max(_FEWEST_YEARS * frequency.per_year, _FEWEST_ROWS)
    if consecutive.sum() < needed:
        culprit = min(
            observed,
            key=lambda n: (
                len(observed[n]) / frequency_of(observed[n].index).per_year * (len(observed[n]) > 1)
            ),
        )
        raise refuse(
            f"The market series share {consecutive.sum()} {frequency.name} changes up to {end}, and "
            f"scenarios need {needed}; the shortest history is that of {culprit}",
            place="scenarios.history_start" if start else "market",
            remedy="Give a longer history, or let the holding follow a series that has one.",
        )

    values = levels.to_numpy(dtype=float, copy=True)
    logged = values[:, : len(names)] if shift is None else values
    logged[:, len(names) :] += shift or 0
    if (logged <= 0).any():
        row, column = np.argwhere(logged <= 0)[0]
        is_price = column < len(names)
        raise refuse(
            f"The {levels.columns[column]} series is {levels.iat[row, column]:g} at "
            f"{levels.index[row]:%Y-%m-%d}, too low for changes of its logarithm",
            place="market.prices" if is_price else "scenarios.rate_shift",
            remedy="Correct the price." if is_price else "Raise the shift, or use absolute changes.",
        )
    np.log(logged, out=logged)

    changes = pd.DataFrame(np.diff(values, axis=0), levels.index[1:], levels.columns)[consecutive]
    first = {str(name): known.index[0] for name, known in observed.items()}
    year = pd.Timedelta(days=366)
    late = max(min(first.values()) + year, max(first.values()) - pd.Timedelta(days=31))
    spread_count = 0 if spreads is None else spreads.shape[1]
    return JointHistory(
        changes=changes,
        kinds=(*(kinds[name] for name in names), *["rate"] * rates.shape[1], *["spread"] * spread_count),
        levels=levels,
        latest=np.array([known.iloc[-1] for known in observed.values()]),
        tenors=rates.columns.to_numpy(dtype=float),
        frequency=frequency,
        shift=shift,
        shortest=tuple(name for name, day in first.items() if day > late),
    )
