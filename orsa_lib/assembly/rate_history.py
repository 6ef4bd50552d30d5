"""The case's past zero rates, and what they say about next year's moves, for the two rate studies."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array
from orsa_lib.errors import InputError, refuse
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.markets.rates import market_curve, zero_history
from orsa_lib.market.curve import Curve, interpolation_weights
from orsa_lib.measures import Estimate, quantile
from orsa_lib.real_world.curve_bootstrap import bootstrap_curve
from orsa_lib.real_world.history import Frequency, frequency_of

__all__ = [
    "LEVEL",
    "MATURITIES",
    "SCENARIOS",
    "TOO_OFTEN",
    "RateHistory",
    "bootstrapped_curves",
    "opening_curve",
    "rate_history",
    "rises_and_falls",
]

LEVEL = 0.995
SCENARIOS = 20_000
MATURITIES = np.array([1.0, 2, 3, 5, 7, 10, 15, 20])
TOO_OFTEN = 0.05
"""A 99% range that past twelve-month moves left more often than this understates the risk."""

_FEWEST_YEARS = 2
_FEWEST_CHANGES = 12
_SHORT_RATE_COVERAGE = 0.9


@dataclass(frozen=True, eq=False)
class RateHistory:
    """Annually compounded zero rates up to the valuation date."""

    quoted: pd.DataFrame
    frequency: Frequency
    short_tenor: float
    """The shortest maturity that is quoted nearly throughout; it stands for the short rate."""

    def at(self, maturities: ArrayLike) -> pd.DataFrame:
        """Rates linear between each date's quotes and flat beyond them.

        A date that follows a gap, or on which a quote that is used starts or stops, is left blank:
        the change into it is no market move.
        """
        wanted, values = np.asarray(maturities, dtype=float), self.quoted.to_numpy(float)
        known = np.isfinite(values)
        pattern, _ = pd.factorize(pd.Series([row.tobytes() for row in known]))
        weights = np.zeros((pattern.max() + 1, values.shape[1], wanted.size))
        levels = np.empty((len(values), wanted.size))
        for number, matrix in enumerate(weights):
            rows = pattern == number
            columns = known[rows.argmax()]
            matrix[columns] = interpolation_weights(self.quoted.columns[columns], wanted)
            levels[rows] = np.nan_to_num(values[rows]) @ matrix
        source, _ = pd.factorize(pd.Series([matrix.tobytes() for matrix in weights]))
        late = np.diff(self.quoted.index.to_numpy()) > np.timedelta64(self.frequency.longest_gap, "D")
        levels[1:][late | (np.diff(source[pattern]) != 0)] = np.nan
        return pd.DataFrame(levels, self.quoted.index, wanted)

    @property
    def short_rates(self) -> pd.Series:
        """The continuously compounded short rate, blank at gaps."""
        quotes = self.quoted[self.short_tenor]
        late = quotes.index.to_series().diff() > pd.Timedelta(days=self.frequency.longest_gap)
        return np.log1p(quotes).mask(late)

    def yearly_moves(self, maturities: ArrayLike) -> pd.DataFrame:
        """The change of each rate over every run of twelve months."""
        return self.at(maturities).diff().fillna(0).iloc[1:].rolling(self.frequency.per_year).sum().dropna()


@per_case
def rate_history(case: Case) -> RateHistory:
    """The history from `scenarios.history_start` on. Raises InputError if it is too short or never moves."""
    start = case.settings.scenarios.history_start
    quoted = (
        zero_history(case).loc[pd.Timestamp(start or "1800") :].dropna(how="all").dropna(axis=1, how="all")
    )
    frequency = frequency_of(quoted.index)
    needed = max(_FEWEST_YEARS * frequency.per_year, _FEWEST_CHANGES)
    if len(quoted) <= needed or not quoted.diff().abs().max().max() > 0:
        raise refuse(
            f"The rate history has {len(quoted)} curves up to {case.valuation_date}",
            file=case.settings_file,
            place="scenarios.history_start" if start else "market.rate_history",
            remedy=f"Give more than {needed}, with rates that vary.",
        )
    counts = quoted.count()
    return RateHistory(
        quoted, frequency, float(counts.index[counts >= _SHORT_RATE_COVERAGE * counts.max()].min())
    )


@per_case
def opening_curve(case: Case) -> tuple[Curve, str]:
    """The valuation date's market curve; failing that the history's last, with the reason."""
    last = rate_history(case).quoted.iloc[-1].dropna()
    try:
        return market_curve(case), ""
    except InputError as error:
        # Published curves often exist at year ends only, and the market studies run at any date.
        return Curve(last.index.to_numpy(float), last.to_numpy(float)), error.problems[0].message


@per_case
def bootstrapped_curves(case: Case) -> Curve:
    """The curve at `MATURITIES` in one year, per scenario, under the case's drift and kind of change."""
    history, choices = rate_history(case), case.settings.scenarios
    return bootstrap_curve(
        Curve(MATURITIES, opening_curve(case)[0].zero(MATURITIES)),
        history.at(MATURITIES),
        SCENARIOS,
        per_year=history.frequency.per_year,
        drift=choices.drift.rates,
        log_shift=choices.rate_shift if choices.rate_changes == "shifted_log" else None,
        seed=case.stream("curve bootstrap"),
    )


def rises_and_falls(rates: Array) -> tuple[list[Estimate], list[Estimate]]:
    """For each column, the distances from the mean to the 99.5% and to the 0.5% quantile."""
    moves = (rates - rates.mean(axis=0)).T
    return [quantile(move, LEVEL) for move in moves], [quantile(-move, LEVEL) for move in moves]
