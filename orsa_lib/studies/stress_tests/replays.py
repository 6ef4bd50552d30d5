"""Periods of market history as scenarios, and the twelve months that would hurt the company most."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from orsa_lib.assembly.scenarios import MarketMove, history, replay
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.markets.history import used_series
from orsa_lib.inputs.schema.stresses import Replay, Scenario, Shock
from orsa_lib.market.curve import interpolation_weights
from orsa_lib.market.ratings import RATINGS
from orsa_lib.studies.stress_tests.plan import StressedPlan

__all__ = ["Periods", "historical_periods"]

WORST_YEAR = "Worst twelve months on record"


@dataclass(frozen=True, eq=False)
class Periods:
    """The replays that can be run at the valuation date, and the others."""

    scenarios: tuple[Scenario, ...]
    moves: tuple[MarketMove, ...]
    """What the markets did in each of `scenarios`."""
    not_run: dict[str, str]
    """The reason, by name."""
    windows: int
    """The number of twelve-month periods among which the worst was sought."""


def _scenario(case: Case, name: str, move: MarketMove) -> Scenario:
    kinds = used_series(case)
    # History is not held to the ranges that catch a user's slips.
    shock = Shock.model_construct(
        series={series: growth - 1 for series, growth in move.growth.items() if kinds[series] != "cost"},
        rates=dict(zip(move.tenors.tolist(), move.rate_changes.tolist(), strict=True)),
        spreads=dict(zip(RATINGS, move.spread_changes.tolist(), strict=True)),
    )
    return Scenario(name=name, shocks=(shock,))


def _worst_year(case: Case, plan: StressedPlan) -> tuple[list[Replay], int]:
    """The period from a month end to that a year later that leaves the lowest ratio at once."""
    joint = history(case)
    months = joint.levels.index.to_period("M")
    levels = joint.levels[~months.duplicated(keep="last")]
    months = months.unique()
    starts = months.get_indexer(months - 12)
    before, after = levels.iloc[starts[starts >= 0]], levels[starts >= 0]
    if after.empty:
        return [], 0
    old, new = before.to_numpy(), after.to_numpy()
    changes = {
        f"series.{levels.columns[column]}": np.log(new[:, column] / old[:, column])
        for column in joint.columns("equity", "share", "property", "currency")
    }
    changes["rates"] = (new - old)[:, joint.columns("rate")] @ interpolation_weights(
        joint.tenors, plan.maturities
    )
    if joint.columns("spread"):
        changes["spreads"] = (new - old)[:, joint.columns("spread")]
    at_once = np.eye(plan.company.years + 2)[0]
    moves = {key: np.einsum("s...,y->sy...", change, at_once) for key, change in changes.items()}
    worst = int(plan.outcome(moves, years=0)["solvency_ratio"][:, 0].argmin())
    start, end = (pd.Timestamp(table.index[worst]).date() for table in (before, after))
    return [Replay(name=WORST_YEAR, start=start, end=end)], len(after)


def historical_periods(case: Case, plan: StressedPlan) -> Periods:
    """The case's replays, then the company's worst twelve months. None sees past the valuation date."""
    if not case.settings.market.has_history:
        names = [*(period.name for period in case.settings.stresses.replays), WORST_YEAR]
        return Periods((), (), dict.fromkeys(names, "The case gives no market history"), 0)
    worst, windows = _worst_year(case, plan)
    scenarios, moves, not_run = [], [], {}
    for period in (*case.settings.stresses.replays, *worst):
        try:
            move = replay(case, period.start, period.end)
        except InputError as error:
            not_run[period.name] = error.problems[0].message
        else:
            scenarios.append(_scenario(case, period.name, move))
            moves.append(move)
    return Periods(tuple(scenarios), tuple(moves), not_run, windows)
