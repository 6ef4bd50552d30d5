"""Own capital read from the first year of the projection's scenarios, and its difference from the SCR."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from orsa_lib.arrays import Amount, Array, IntArray, scalar
from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.capital.requirement import deferred_tax_adjustment
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.schema.deviation import OwnCapital
from orsa_lib.measures import Estimate, mean
from orsa_lib.projection.balance_sheet import BalanceSheet
from orsa_lib.projection.company import GENERAL, SAVINGS
from orsa_lib.projection.hazards import ADDED
from orsa_lib.studies.deviation import basis, dependence
from orsa_lib.studies.deviation.allocation import COMMON, LIFE
from orsa_lib.studies.deviation.calibration import unexpected
from orsa_lib.studies.deviation.formula import MARKET, Formula, formula_of, net_charges, titles
from orsa_lib.studies.deviation.own_capital import REGULATORY, Measure, OwnModel
from orsa_lib.studies.deviation.results import ECHO, Deviation, FirstYear, Projected, RiskDeviation
from orsa_lib.studies.deviation.shares import shares_of
from orsa_lib.studies.deviation.standing import Standing, Standings

__all__ = ["Reading", "effects_of", "read", "reading_of"]


@dataclass(frozen=True, eq=False)
class Reading:
    """How a loss before tax becomes own capital."""

    formula: Formula
    standard: Mapping[str, float]
    least: Mapping[str, float]
    """By risk, the lowest charge that the evidence supports."""
    beside: float
    """What the SCR holds beside its charges and after tax: an add-on, or what a return leaves unexplained."""
    assumed: bool
    rates_fall: bool
    """Whether the scenarios' worst losses from interest rates come with a fall."""

    def formula_for(self, charges: Mapping[str, float]) -> Formula:
        """A higher loss from a fall in rates brings the formula's higher correlations for a fall with it."""
        falls = self.rates_fall and charges.get("interest", 0.0) > self.standard["interest"]
        return replace(self.formula, rates_rise=False) if falls else self.formula

    def aggregate(self, charges: Mapping[str, float], market: Amount | None = None) -> float:
        """The SCR before tax, with those charges in place of the standard ones."""
        formula = self.formula_for(charges)
        diversified = scalar(formula.diversified({**self.standard, **charges}, market))
        return diversified + formula.unabsorbed - formula.absorbed + self.beside

    def after_tax(self, loss: float) -> float:
        """Under the SCR's rule and limit, so that like is set against like."""
        taxed = max(loss - self.beside, 0.0)
        return loss + scalar(deferred_tax_adjustment(self.formula.regime, self.formula.exposures, taxed))

    def for_charges(self, drawn: Mapping[str, float]) -> float:
        """What the formula gives back once no charge is under its least."""
        raised = {risk: max(drawn[risk], least) for risk, least in self.least.items()}
        return max(self.aggregate(raised) - self.aggregate(drawn), 0.0)

    def withheld(self, loss: float, drawn: Mapping[str, float]) -> float:
        """Where markets are assumed, their dependence earns no relief from the SCR either."""
        floor = self.aggregate(self.least) - loss if self.assumed else 0.0
        return max(self.for_charges(drawn), floor)

    def capital(self, losses: Array, drawn: Mapping[str, float], measure: Measure = REGULATORY) -> float:
        """From the year's unexpected losses, and each risk's 99.5% loss alone."""
        return self.after_tax(measure(losses) + self.withheld(REGULATORY(losses), drawn))


def _after_the_accounts_tax(sheet: BalanceSheet, result: Array) -> Estimate:
    account, paid = sheet.tax.after(sheet.company.tax_rate * result, pay=True)
    return unexpected(paid + account.deferred - result)


def _steps(
    reading: Reading, model: OwnModel, drawn: Mapping[str, float], sums: Mapping[str, Array]
) -> dict[str, float]:
    """Before tax, from the SCR to the loss in the scenarios."""
    start, formula = reading.aggregate({}), reading.formula
    alone = {risk: reading.aggregate({risk: charge}) - start for risk, charge in drawn.items()}
    # The scenarios hold what policyholders do bear, and no negative remainder of a return.
    plain = formula.absorbed - formula.unabsorbed + max(-reading.beside, 0.0)
    market = dependence.aggregates(model, list(model.market_losses))
    levels = {
        "together": reading.aggregate(drawn),
        "sharing": reading.aggregate(drawn) + plain,
        "tail": reading.aggregate(drawn, model.market(market.tail, model.charges)) + plain,
        "joint": reading.aggregate(drawn, model.market(model.joint, model.charges)) + plain,
        **{step: REGULATORY(losses) for step, losses in sums.items()},
    }
    moves = np.diff([start + sum(alone.values()), *levels.values()]).tolist()
    return alone | dict(zip(levels, moves, strict=True))


def _risk(case: Case, key: str, risk: Standing, name: str, effect: float, threshold: float) -> RiskDeviation:
    loss, echo, kept = risk.views["projection"], risk.basis == ECHO, risk.drawn < risk.least
    return RiskDeviation(
        key=key,
        standard=risk.standard,
        own=None if echo else Estimate(risk.least, 0.0) if kept else loss,
        effect=effect,
        significant=abs(effect) >= threshold,
        views=risk.views,
        chosen="" if echo else "projection" if not kept else "standard" if not effect else "accepted",
        obstacle=basis.obstacles(case).get(key, ""),
        set_aside=loss if kept and not echo else None,
        name=name,
        basis=risk.basis,
        simulated=loss,
    )


def _by_segment(sheet: BalanceSheet, risks: Mapping[str, Standing]) -> dict[str, Array]:
    """Savings and life lines are one segment, with their own funds' market risks."""
    long = LIFE if any(each.business == LIFE for each in sheet.company.segments) else SAVINGS
    losses: dict[str, Array] = defaultdict(lambda: np.zeros(1))
    for key, risk in risks.items():
        for business, values in risk.losses.items():
            # The general fund bears the market risks of the health and non-life provisions that it backs.
            bearer = long if business in (SAVINGS, LIFE) else GENERAL if key in MARKET else business
            bearer = COMMON if key in ADDED else bearer
            losses[bearer] = losses[bearer] + values
    return {name: values for name, values in losses.items() if np.any(values)}


def _varying(own: Standings) -> dict[str, Array]:
    """Claims that only echo their charge still carry inflation, discounting and treaties."""
    return {key: x.total for key, x in own.risks.items() if key not in own.year.hazards and x.drawn > 0}


def reading_of(case: Case, own: Standings) -> Reading:
    """The case's formula and tax rule, with the least charge of each of those risks."""
    sheet, standard = opening(case), net_charges(opening(case))
    return Reading(
        replace(formula_of(sheet), government_link=dependence.government_link(_varying(own))),
        standard,
        {key: risk.least for key, risk in own.risks.items() if key in standard},
        scalar(sheet.solvency.requirement.other) + sheet.solvency.requirement.add_on,
        basis.assumed_markets(case),
        rates_fall="interest" in own.risks and not own.risks["interest"].rates_rise,
    )


def effects_of(case: Case, own: Standings) -> dict[str, float]:
    """The change in the SCR when each own charge alone replaces the standard one. An echo has none."""
    reading = reading_of(case, own)
    scr = reading.after_tax(reading.aggregate({}))
    return {
        key: reading.after_tax(reading.aggregate({key: risk.adopted})) - scr
        for key, risk in own.risks.items()
        if risk.basis != ECHO
    }


def read(case: Case, own: Standings, settings: OwnCapital) -> Deviation:
    """The study of a format 2 case.

    Its `steps` are: `scr_tax`, which gives the SCR before tax; each risk alone; `together`, `sharing`, `tail`
    and `joint`, within the formula; `copula`, to the quantile of the risks' summed losses; `interplay`,
    to the loss in the scenarios; then `withheld`, `measure` and `tax`.
    """
    sheet, risks, reading = opening(case), own.risks, reading_of(case, own)
    totals, scr = {key: risk.total for key, risk in risks.items()}, scalar(sheet.solvency.scr)
    formula, requirement, effects = reading.formula, sheet.solvency.requirement, effects_of(case, own)
    charged = {key: risk for key, risk in risks.items() if key in reading.standard}
    drawn, varying = {key: risk.drawn for key, risk in charged.items()}, _varying(own)
    kept = {key: charge for key, charge in drawn.items() if key not in varying}
    model = OwnModel(reading.formula_for(drawn), varying, kept)
    result, held_margin = np.asarray(own.year.result), own.everything
    losses, summed = held_margin - held_margin.mean(), np.sum(list(totals.values()), axis=0)
    sums = {"copula": summed, "interplay": losses}

    random, measure = case.stream("deviation"), Measure(settings.measure, settings.level)
    samples: IntArray = random.integers(losses.size, size=(dependence.RESAMPLES, losses.size))
    copies = [model.resampled(rows, {}, dict.fromkeys(varying, False)) for rows in samples]
    redrawn = [losses[rows] - losses[rows].mean() for rows in samples]
    added = [reading.withheld(REGULATORY(x), copy.charges) for x, copy in zip(redrawn, copies, strict=True)]

    def error(each: Measure) -> float:
        capitals = [reading.after_tax(each(x) + more) for x, more in zip(redrawn, added, strict=True)]
        # Rounded, so that a figure which is held at the SCR shows no error.
        return scr * round(float(np.std(capitals, ddof=1)) / scr, 12)

    by_measure = {
        (each.name, each.level): Estimate(reading.capital(losses, drawn, each), error(each))
        for each in dict.fromkeys((*dependence.MEASURES, measure))
    }
    capital, like_for_like = by_measure[measure.name, measure.level], reading.capital(losses, drawn)
    withheld = reading.withheld(REGULATORY(losses), drawn)
    steps = {"scr_tax": -scalar(requirement.adjustment_deferred_tax)} | _steps(reading, model, drawn, sums)
    steps |= {
        "withheld": withheld,
        "measure": measure(losses) - REGULATORY(losses),
        "tax": capital.value - measure(losses) - withheld,
    }
    names = titles(sheet) | {"add_on": "Add-on and unexplained SCR"}
    higher = {key: x.adopted for key, x in charged.items() if x.basis != ECHO and x.adopted > x.standard}
    return Deviation(
        settings=settings,
        regime=sheet.regime.title,
        scr=scr,
        own_funds=scalar(sheet.solvency.own_funds),
        own_capital=capital,
        like_for_like=like_for_like,
        without_relief=reading.after_tax(reading.aggregate(higher)),
        by_measure=by_measure,
        risks=tuple(
            _risk(case, key, risk, names[key], effects.get(key, 0.0), settings.significance * scr)
            for key, risk in charged.items()
        ),
        steps=steps,
        pairs=dependence.pairs(model, copies),
        market=dependence.aggregates(model, list(model.market_losses)),
        simulated=dependence.aggregates(model, list(varying)),
        market_losses=sum(model.market_losses.values(), start=np.zeros(losses.size)),
        by_risk=shares_of({key: x for key, x in totals.items() if np.any(x)}, measure, random),
        by_segment=shares_of(_by_segment(sheet, risks), measure, random),
        before_tax=measure(summed),
        unabsorbed=formula.unabsorbed,
        projected=Projected(mean(-held_margin), unexpected(losses), unexpected(summed)),
        assumed=reading.assumed,
        absorbed=formula.absorbed,
        add_on=sheet.exposures.add_on,
        factor=formula.factor,
        titles=names,
        first_year=FirstYear(
            before_tax=unexpected(losses),
            with_margin=unexpected(-result),
            after_tax=_after_the_accounts_tax(sheet, result),
            scr_before_tax=scr + steps["scr_tax"],
            withheld=withheld,
            losses=losses,
            rates_rise=risks["interest"].rates_rise if "interest" in risks else None,
            floored=withheld > reading.for_charges(drawn),
            trusted=own.trusted,
        ),
    )
