"""The savings study: can a proxy stand in for the asset-liability model, and what do adverse paths show?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.assembly.risk_neutral import calibration
from orsa_lib.assembly.savings_fund import opening_value
from orsa_lib.assembly.savings_segment import OpeningShock, offsets, opening_shocks, proxies, segments
from orsa_lib.assembly.savings_states import shocked_states
from orsa_lib.capital.exposures import Loss
from orsa_lib.inputs.business.savings import savings_settings
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.markets.esg import esg_settings
from orsa_lib.measures import Estimate, value_at_risk
from orsa_lib.projection.balance_sheet import BalanceSheet
from orsa_lib.projection.engine import Experience, YearEnd, opening_balance_sheet, project
from orsa_lib.projection.pricing import price_years
from orsa_lib.projection.savings import SavingsSegment
from orsa_lib.risk_neutral.generator import generate
from orsa_lib.savings.drivers import observe
from orsa_lib.savings.fund import OuterStates
from orsa_lib.savings.model import Valuation
from orsa_lib.savings.nested import InnerModel
from orsa_lib.savings.proxies import Proxies
from orsa_lib.savings.quantile_paths import AdverseYear, StandAlone, adverse_years
from orsa_lib.studies.projection import decisions, simulation
from orsa_lib.studies.savings.held_out import RATE_SHOCK_PATHS, Judge
from orsa_lib.studies.savings.stand_alone import stand_alone

__all__ = [
    "PROXIES",
    "TOLERANCE",
    "SavingsStudy",
    "gather",
    "judged_years",
    "nested_judge",
    "run",
    "year_ends",
]

PROXIES = ("closed_form", "least_squares")
TOLERANCE = 0.005
"""The largest error accepted in a proxy, as a share of the best estimate."""
_ADVERSE_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class SavingsStudy:
    """The opening figures, the proxies beside nested simulation, and both views of adverse paths."""

    segment: SavingsSegment
    valuation: Valuation
    shocks: dict[str, OpeningShock]
    life_losses: Mapping[str, Loss]
    proxies: Proxies
    values: pd.DataFrame
    """A row per held-out state and shock: the best estimate by each proxy and by nested simulation."""
    solvency: pd.DataFrame
    """A row per held-out state: the company's own funds, SCR and ratio, by the proxy and in full."""
    caught: dict[int, float]
    """By year: of the 5% of scenarios with the worst ratio, the share among the 5% with least wealth."""
    covered: float
    """The share of the projected states, shocked ones included, inside the fitted range."""
    scenarios: int
    model: StandAlone
    adverse: list[AdverseYear]
    first_year_loss: Estimate
    """The fund's 99.5% one-year loss to shareholders in the company's projection."""
    tolerance: float = TOLERANCE

    @property
    def used(self) -> str:
        """Which of `PROXIES` the projection uses."""
        return PROXIES[self.proxies.better is self.proxies.least_squares]

    def errors(self, proxy: str) -> pd.Series:
        """A proxy's error in each row of `values`, as a share of the best estimate."""
        return self.values[proxy] / self.values["nested"] - 1

    def largest_error(self, proxy: str) -> Estimate:
        """The largest of the `errors` in size, with the standard error of its nested valuation."""
        sizes = self.errors(proxy).abs()
        worst = self.values.loc[sizes.idxmax()]
        return Estimate(float(sizes.max()), float(worst["noise"] / worst["nested"]))


def nested_judge(case: Case, *, relative_error: float) -> Judge:
    """The full model on fresh scenarios, enough for that standard error if paths stray by 2%."""
    esg, (segment,), fitted = esg_settings(case), segments(case), proxies(case)
    fresh = generate(
        calibration(case).model,
        seed=case.stream("savings", "nested"),
        scenarios=2 * int(np.clip((0.014 / relative_error) ** 2, RATE_SHOCK_PATHS / 2, 10_000)),
        years=esg.years,
        maturities=esg.maturities,
        steps=esg.rates.steps,
    )
    gaps = {name: offsets(case, getattr(fitted, name)) for name in PROXIES}
    return Judge(segment, fitted, gaps, InnerModel.of(segment.fund, fresh, fitted.hedge), relative_error)


def year_ends(case: Case) -> list[YearEnd]:
    """The first block of scenarios of the company's projection, from the valuation date on."""
    plan = simulation(case)
    markets = price_years(plan.company, plan.scenarios(0))
    return list(project(opening_balance_sheet(plan.company), markets, decisions(case), Experience(case.seed)))


def judged_years(ends: Sequence[YearEnd], *, at_most: int = 5) -> list[int]:
    """Years spread evenly from the first of the plan to its last."""
    return sorted({round(year) for year in np.linspace(1, len(ends) - 1, at_most)})


def _value_in_force(sheet: BalanceSheet) -> Array:
    (valued,) = (each for each in sheet.provisions.segments if each.segment.business == "savings")
    return sheet.portfolios["savings"].assets().total() - valued.best_estimate.gross


def _first_year_loss(today: YearEnd, year_end: YearEnd, segment: SavingsSegment) -> Estimate:
    later = _value_in_force(year_end.sheet) + year_end.accounts.flows[segment.name].transfer
    return value_at_risk(_value_in_force(today.sheet) - later / (1 + year_end.sheet.market.cash_rate))


def _caught(sheet: BalanceSheet, states: OuterStates) -> float:
    worst = max(int(_ADVERSE_SHARE * len(states)), 1)
    poorest, weakest = (np.argsort(each)[:worst] for each in (states.state.wealth, sheet.solvency.ratio))
    return float(np.isin(weakest, poorest).mean())


def gather(
    case: Case,
    ends: Sequence[YearEnd],
    views: Mapping[int, Mapping[str, OuterStates]],
    revalued: Sequence[tuple[pd.DataFrame, pd.DataFrame]],
    model: StandAlone,
    adverse: list[AdverseYear],
    *,
    tolerance: float = TOLERANCE,
) -> SavingsStudy:
    """The study from its steps: for each judged year, its `shocked_states` and their `Judge.revalue`."""
    (segment,), fitted = segments(case), proxies(case)
    covered = [
        fitted.least_squares.covers(observe(segment.fund, states, segment.horizon))
        for seen in views.values()
        for states in seen.values()
    ]
    values, solvency = (pd.concat(frames, ignore_index=True) for frames in zip(*revalued, strict=True))
    return SavingsStudy(
        segment=segment,
        valuation=opening_value(case).valuation,
        shocks=opening_shocks(case),
        life_losses=opening(case).provisions.underwriting.life[0].losses,
        proxies=fitted,
        values=values,
        solvency=solvency,
        caught={year: _caught(ends[year].sheet, seen["base"]) for year, seen in views.items()},
        covered=float(np.mean(covered)),
        scenarios=len(covered[0]),
        model=model,
        adverse=adverse,
        first_year_loss=_first_year_loss(ends[0], ends[1], segment),
        tolerance=tolerance,
    )


def run(case: Case) -> SavingsStudy:
    """The whole study. Raises InputError if the case has no savings business."""
    settings = savings_settings(case)
    judge, ends = nested_judge(case, relative_error=settings.nested_error), year_ends(case)
    views = {year: shocked_states(ends[year].sheet) for year in judged_years(ends)}
    count = -(-settings.nested_states // len(views))
    revalued = [judge.revalue(ends[year].sheet, seen, count) for year, seen in views.items()]
    model = stand_alone(case, ends[1])
    return gather(case, ends, views, revalued, model, adverse_years(model, seed=case.seed))
