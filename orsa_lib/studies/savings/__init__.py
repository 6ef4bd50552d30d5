"""The savings study: can a proxy stand in for the asset-liability model, and what do adverse paths show?"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.capital.exposures import Loss
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.esg import esg_settings
from orsa_lib.inputs.savings import savings_settings
from orsa_lib.measures import Estimate, value_at_risk
from orsa_lib.projection.balance_sheet import BalanceSheet
from orsa_lib.projection.engine import Experience, YearEnd, opening_balance_sheet, project
from orsa_lib.projection.pricing import price_years
from orsa_lib.projection.savings import SavingsSegment
from orsa_lib.risk_neutral.generator import generate
from orsa_lib.savings.drivers import observe
from orsa_lib.savings.model import Valuation
from orsa_lib.savings.nested import InnerModel
from orsa_lib.savings.proxies import Proxies
from orsa_lib.savings.quantile_paths import AdverseYear, StandAlone, adverse_years
from orsa_lib.studies.balance_sheet import opening
from orsa_lib.studies.projection import decisions, simulation
from orsa_lib.studies.risk_neutral import calibration
from orsa_lib.studies.savings.held_out import RATE_SHOCK_PATHS, Judge
from orsa_lib.studies.savings.stand_alone import stand_alone
from orsa_lib.studies.savings_fund import opening_value
from orsa_lib.studies.savings_segment import OpeningShock, offsets, opening_shocks, proxies, segments
from orsa_lib.studies.savings_states import shocked_states

__all__ = ["PROXIES", "TOLERANCE", "SavingsStudy", "run"]

PROXIES = ("closed_form", "least_squares")
TOLERANCE = 0.005
"""The largest error accepted in a proxy, as a share of the best estimate."""
_JUDGED_YEARS = 5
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


def _inner_model(case: Case, segment: SavingsSegment) -> InnerModel:
    """The model on a fresh set, large enough for paths that stray by 2% of the best estimate."""
    esg, error = esg_settings(case), savings_settings(case).nested_error
    fresh = generate(
        calibration(case).model,
        seed=case.stream("savings", "nested"),
        scenarios=2 * int(np.clip((0.014 / error) ** 2, RATE_SHOCK_PATHS / 2, 10_000)),
        years=esg.years,
        maturities=esg.maturities,
        steps=esg.rates.steps,
    )
    return InnerModel.of(segment.fund, fresh, proxies(case).hedge)


def _year_ends(case: Case) -> list[YearEnd]:
    """The first block of scenarios of the company's projection."""
    plan = simulation(case)
    markets = price_years(plan.company, plan.scenarios(0))
    return list(project(opening_balance_sheet(plan.company), markets, decisions(case), Experience(case.seed)))


def _value_in_force(sheet: BalanceSheet) -> Array:
    (valued,) = (each for each in sheet.provisions.segments if each.segment.business == "savings")
    return sheet.portfolios["savings"].assets().total() - valued.best_estimate.gross


def _first_year_loss(today: YearEnd, year_end: YearEnd, segment: SavingsSegment) -> Estimate:
    later = _value_in_force(year_end.sheet) + year_end.accounts.flows[segment.name].transfer
    return value_at_risk(_value_in_force(today.sheet) - later / (1 + year_end.sheet.market.cash_rate))


def run(case: Case) -> SavingsStudy:
    """The whole study. Raises InputError if the case has no savings business."""
    settings, (segment,), fitted = savings_settings(case), segments(case), proxies(case)
    gaps = {name: offsets(case, getattr(fitted, name)) for name in PROXIES}
    judge = Judge(segment, fitted, gaps, _inner_model(case, segment), settings.nested_error)
    year_ends, valuation = _year_ends(case), opening_value(case).valuation
    years = np.unique(np.linspace(1, len(year_ends) - 1, _JUDGED_YEARS).round().astype(int)).tolist()
    revalued, caught, covered = [], {}, []
    for year in years:
        sheet = year_ends[year].sheet
        views = shocked_states(sheet)
        revalued.append(judge.revalue(sheet, views, -(-settings.nested_states // len(years))))
        worst = max(int(_ADVERSE_SHARE * len(views["base"])), 1)
        poorest, weakest = (
            np.argsort(each)[:worst] for each in (views["base"].state.wealth, sheet.solvency.ratio)
        )
        caught[year] = float(np.isin(weakest, poorest).mean())
        covered += [
            fitted.least_squares.covers(observe(segment.fund, each, segment.horizon))
            for each in views.values()
        ]
    model = stand_alone(case, year_ends[1])
    values, solvency = (pd.concat(frames, ignore_index=True) for frames in zip(*revalued, strict=True))
    return SavingsStudy(
        segment=segment,
        valuation=valuation,
        shocks=opening_shocks(case),
        life_losses=opening(case).provisions.underwriting.life[0].losses,
        proxies=fitted,
        values=values,
        solvency=solvency,
        caught=caught,
        covered=float(np.mean(covered)),
        scenarios=len(covered[0]),
        model=model,
        adverse=adverse_years(model, seed=case.seed),
        first_year_loss=_first_year_loss(year_ends[0], year_ends[1], segment),
    )
