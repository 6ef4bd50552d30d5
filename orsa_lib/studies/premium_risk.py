"""How far the cost of a new accident year can stray from what was priced."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.assembly.nonlife_calibration import claims_model, premium_blend, premium_fit
from orsa_lib.assembly.nonlife_segment import segments
from orsa_lib.assembly.one_view import accepted_sigma
from orsa_lib.assembly.sigma_effects import SigmaEffects, sigma_effects
from orsa_lib.inputs.business import nonlife
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.schema.nonlife import Line
from orsa_lib.nonlife.checks import Check
from orsa_lib.nonlife.claims import ClaimsModel
from orsa_lib.nonlife.credibility import Blend
from orsa_lib.nonlife.premium import (
    PremiumFit,
    fit_least_squares,
    fit_lognormal,
    fit_regulatory,
    premium_checks,
    premium_residuals,
)
from orsa_lib.projection.outcome import NO_PREMIUM

__all__ = ["CONFIDENCE", "METHOD_1", "LinePremiums", "PremiumRisk", "Sigma", "gather", "histories", "run"]

CONFIDENCE = 0.9
METHOD_1 = "Method 1"


@dataclass(frozen=True)
class Sigma:
    """An estimate with its confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class LinePremiums:
    """One line, before its treaties."""

    settings: Line
    history: pd.DataFrame
    """By year, with today's chain-ladder ultimate in the column `chain_ladder`."""
    next_premium: float
    fits: dict[str, PremiumFit]
    sigmas: dict[str, Sigma]
    """By estimator. Method 1 is at the mean premium and has no sample-size factor; the others are at next
    year's premium."""
    with_expenses: float
    """Method 1 on the ultimates plus the planned expenses."""
    residuals: tuple[Array, Array]
    checks: tuple[Check, ...]
    blend: Blend
    model: ClaimsModel
    """How the projection draws new claims."""
    budgeted: float = 1.0
    """The budget's factor on that model's claims in the first year."""
    expense_ratio: float = 0.0
    """In that year, claims handling left out."""
    drawn_sigma: float | None = None
    """From format 2, the σ to which the projection brings that model's deviation."""

    @property
    def volume(self) -> float:
        """Next year's premium, or the last for a line in run-off."""
        return _volume(self.next_premium, self.history)

    @property
    def name(self) -> str:
        """The line's name."""
        return self.settings.name


@dataclass(frozen=True, eq=False)
class PremiumRisk:
    """Every line, and the effect of its own σ on the SCR."""

    year: int
    lines: tuple[LinePremiums, ...]
    effects: SigmaEffects
    confidence: float = CONFIDENCE
    """Of the intervals."""


def run(case: Case) -> PremiumRisk:
    """The premium-risk study of every line that has a history."""
    tables = histories(case)
    fits = {
        name: {
            "Least squares": fit_least_squares(x["premium"], x["ultimate"]),
            "Lognormal": fit_lognormal(x["premium"], x["ultimate"]),
            METHOD_1: premium_fit(case, name),
        }
        for name, x in tables.items()
    }
    return gather(case, tables, fits, {name: premium_blend(case, name) for name in tables})


def histories(case: Case, *, years: int | None = None) -> dict[str, pd.DataFrame]:
    """Each line's `premium` and `ultimate` by accident year, for all years or the last `years`."""
    tables = {line.name: nonlife.history(case, line.name) for line in nonlife.lines(case)}
    return {name: table if years is None else table.tail(years) for name, table in tables.items()}


def gather(
    case: Case,
    tables: Mapping[str, pd.DataFrame],
    fits: Mapping[str, Mapping[str, PremiumFit]],
    blends: Mapping[str, Blend],
    *,
    confidence: float = CONFIDENCE,
) -> PremiumRisk:
    """The study from its steps, each by name of line. A line's fits are by estimator, named as in `run`."""
    lines = tuple(_line(case, name, tables[name], fits[name], blends[name], confidence) for name in tables)
    estimates = {
        estimator: {line.name: line.sigmas[estimator].value for line in lines}
        for estimator in lines[0].sigmas
    }
    estimates[METHOD_1] = {line.name: line.blend.estimate for line in lines}
    effects = sigma_effects(case, "premium", blends, estimates)
    return PremiumRisk(nonlife.closed_year(case), lines, effects, confidence)


def _volume(next_premium: float, history: pd.DataFrame) -> float:
    return next_premium if next_premium > NO_PREMIUM else float(history["premium"].iloc[-1])


def _line(
    case: Case, label: str, table: pd.DataFrame, fits: Mapping[str, PremiumFit], blend: Blend, level: float
) -> LinePremiums:
    line, reserves = nonlife.line(case, label), nonlife.reserves(case, label)
    premiums, ultimates = table["premium"], table["ultimate"]
    projected = next(x for segment in segments(case) for x in segment.lines if x.name == line.name)
    next_premium, plan = float(projected.planned_premiums[0]), projected.plan
    writing = plan is not None and next_premium > NO_PREMIUM
    expense_ratio = float(plan.expense_ratios[0]) if plan and writing else projected.expense_ratio
    values = {
        name: float(fit.sigma if name == METHOD_1 else fit.sigma_at(_volume(next_premium, table)))
        for name, fit in fits.items()
    }
    loaded = ultimates * (1 + line.claims_handling) + expense_ratio * premiums
    return LinePremiums(
        settings=line,
        history=table.assign(
            chain_ladder=pd.Series(
                reserves.ultimates * nonlife.tail(line, reserves).prod(), reserves.triangle.origins
            )
        ),
        next_premium=next_premium,
        fits=dict(fits),
        sigmas={name: Sigma(value, *fits[name].interval(value, level)) for name, value in values.items()},
        with_expenses=fit_regulatory(premiums, loaded).sigma,
        residuals=premium_residuals(premiums, ultimates),
        checks=premium_checks(premiums, ultimates),
        blend=blend,
        model=claims_model(case, line.name),
        budgeted=float(plan.claims[0]) if plan and writing else 1.0,
        expense_ratio=expense_ratio,
        drawn_sigma=accepted_sigma(case, line.name, "premium") if case.settings.format > 1 else None,
    )
