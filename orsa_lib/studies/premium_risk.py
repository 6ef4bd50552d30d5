"""How far the cost of a new accident year can stray from what was priced."""

from dataclasses import dataclass

import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.inputs import nonlife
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
from orsa_lib.studies.nonlife_calibration import claims_model, planned_premiums, premium_blend, premium_fit
from orsa_lib.studies.sigma_effects import SigmaEffects, sigma_effects

__all__ = ["CONFIDENCE", "METHOD_1", "LinePremiums", "PremiumRisk", "Sigma", "run"]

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


def run(case: Case) -> PremiumRisk:
    """The premium-risk study of a case that has non-life business."""
    lines = tuple(_line(case, line) for line in nonlife.lines(case))
    estimates = {
        estimator: {line.name: line.sigmas[estimator].value for line in lines}
        for estimator in lines[0].sigmas
    }
    estimates[METHOD_1] = {line.name: line.blend.estimate for line in lines}
    effects = sigma_effects(case, "premium", {line.name: line.blend for line in lines}, estimates)
    return PremiumRisk(nonlife.closed_year(case), lines, effects)


def _line(case: Case, line: Line) -> LinePremiums:
    table, reserves = nonlife.history(case, line.name), nonlife.reserves(case, line.name)
    premiums, ultimates = table["premium"], table["ultimate"]
    next_premium = float(planned_premiums(case, line.name)[0])
    fits = {
        "Least squares": fit_least_squares(premiums, ultimates),
        "Lognormal": fit_lognormal(premiums, ultimates),
        METHOD_1: premium_fit(case, line.name),
    }
    values = {
        name: float(fit.sigma if name == METHOD_1 else fit.sigma_at(next_premium))
        for name, fit in fits.items()
    }
    loaded = ultimates * (1 + line.claims_handling) + line.expense_ratio * premiums
    return LinePremiums(
        settings=line,
        history=table.assign(
            chain_ladder=pd.Series(reserves.ultimates * line.tail_factor, reserves.triangle.origins)
        ),
        next_premium=next_premium,
        fits=fits,
        sigmas={
            name: Sigma(value, *fits[name].interval(value, CONFIDENCE)) for name, value in values.items()
        },
        with_expenses=fit_regulatory(premiums, loaded).sigma,
        residuals=premium_residuals(premiums, ultimates),
        checks=premium_checks(premiums, ultimates),
        blend=premium_blend(case, line.name),
        model=claims_model(case, line.name),
    )
