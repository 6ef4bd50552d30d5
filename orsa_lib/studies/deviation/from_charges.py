"""Own capital in format 1: the formula with own charges, to which the simulated losses are scaled."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from orsa_lib.arrays import scalar
from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.schema.deviation import OwnCapital
from orsa_lib.measures import Estimate, mean
from orsa_lib.studies.deviation import dependence
from orsa_lib.studies.deviation.allocation import allocate
from orsa_lib.studies.deviation.basis import assumed_markets
from orsa_lib.studies.deviation.calibration import SIMULATED, Calibration, unexpected
from orsa_lib.studies.deviation.formula import MARKET, Formula, formula_of, net_charges, titles
from orsa_lib.studies.deviation.own_capital import Measure, OwnModel
from orsa_lib.studies.deviation.results import Deviation, Projected, RiskDeviation

__all__ = ["effects_of", "own_model", "read"]


def _replaced(formula: Formula, own: Calibration, risks: Sequence[str]) -> Formula:
    """The formula for those own charges: the own interest charge brings its direction with it."""
    rising = own.risks["interest"].rates_rise if "interest" in risks else None
    return formula if rising is None else replace(formula, rates_rise=rising)


def _scr_with(
    formula: Formula, standard: Mapping[str, float], own: Calibration, risks: Sequence[str]
) -> float:
    charges = {**standard, **{risk: own.risks[risk].charge.value for risk in risks}}
    return _replaced(formula, own, risks).capital(charges)


def _resamples(case: Case, model: OwnModel, own: Calibration) -> list[OwnModel]:
    """Copies of the model that differ as reruns would, here and in the chapters that it draws on."""
    random, size = case.stream("deviation"), own.everything.size
    fitted = {name: risk.chosen not in SIMULATED for name, risk in own.risks.items()}
    return [
        model.resampled(
            random.integers(size, size=size),
            {name: random.normal(0, risk.outside_error) for name, risk in own.risks.items()},
            fitted,
        )
        for _ in range(dependence.RESAMPLES)
    ]


def _risks(
    standard: Mapping[str, float],
    own: Calibration,
    effects: Mapping[str, float],
    threshold: float,
    names: Mapping[str, str],
) -> tuple[RiskDeviation, ...]:
    return tuple(
        RiskDeviation(
            key=key,
            standard=charge,
            own=risk.charge if risk else None,
            effect=effects.get(key, 0.0),
            significant=abs(effects.get(key, 0.0)) >= threshold,
            views=risk.views if risk else {},
            chosen=risk.chosen if risk else "",
            obstacle=own.obstacles.get(key, ""),
            set_aside=risk.set_aside if risk else None,
            name=names[key],
        )
        for key, charge in standard.items()
        if (risk := own.risks.get(key)) or charge > 0
    )


def _formula(case: Case, own: Calibration) -> Formula:
    link = dependence.government_link({key: risk.total for key, risk in own.risks.items()})
    return replace(formula_of(opening(case)), government_link=link)


def effects_of(case: Case, own: Calibration) -> dict[str, float]:
    """The change in the SCR when each own charge alone replaces the standard one."""
    formula, standard, scr = (
        _formula(case, own),
        net_charges(opening(case)),
        scalar(opening(case).solvency.scr),
    )
    return {
        key: 0.0 if risk.set_aside else _scr_with(formula, standard, own, [key]) - scr
        for key, risk in own.risks.items()
    }


def own_model(case: Case, own: Calibration) -> OwnModel:
    """The market risks are joined in their scenarios, unless these are assumed and would give relief."""
    formula = _formula(case, own)
    model = OwnModel(
        replace(_replaced(formula, own, list(own.risks)), unabsorbed=max(formula.unabsorbed, 0.0)),
        {name: risk.total for name, risk in own.risks.items()},
        {risk: charge for risk, charge in net_charges(opening(case)).items() if risk not in own.risks},
    )
    relief = assumed_markets(case) and model.capital() <= model.formula.capital(model.charges)
    return replace(model, joined=False) if relief else model


def read(case: Case, own: Calibration, settings: OwnCapital) -> Deviation:
    """The study of a format 1 case."""
    sheet, formula, modelled = opening(case), _formula(case, own), list(own.risks)
    standard, scr = net_charges(sheet), scalar(sheet.solvency.scr)
    effects, model, markets = (
        effects_of(case, own),
        own_model(case, own),
        [x for x in modelled if x in MARKET],
    )
    market, simulated = (dependence.aggregates(model, risks) for risks in (markets, modelled))
    market_losses = sum((model.losses[risk] for risk in markets), start=np.zeros(own.everything.size))
    measure, copies = Measure(settings.measure, settings.level), _resamples(case, model, own)
    by_measure = {
        (each.name, each.level): Estimate(
            replace(model, measure=each).capital(),
            float(np.std([replace(copy, measure=each).capital() for copy in copies], ddof=1)),
        )
        for each in dict.fromkeys((*dependence.MEASURES, measure))
    }
    chosen = replace(model, measure=measure)
    levels = {
        "together": _scr_with(formula, standard, own, modelled),
        "sharing": model.formula.capital(model.charges),
        "tail": model.capital(market.tail if model.joined else None),
        "joint": model.capital(),
        "measure": chosen.capital(),
    }
    moves = np.diff([scr + sum(effects.values()), *levels.values()]).tolist()
    by_risk, by_segment = allocate(chosen, own.risks, sheet)
    return Deviation(
        settings=settings,
        regime=sheet.regime.title,
        scr=scr,
        own_funds=scalar(sheet.solvency.own_funds),
        own_capital=by_measure[measure.name, measure.level],
        like_for_like=levels["joint"],
        without_relief=_scr_with(formula, standard, own, [risk for risk in modelled if effects[risk] > 0]),
        by_measure=by_measure,
        risks=_risks(standard, own, effects, settings.significance * scr, titles(sheet)),
        steps=effects | dict(zip(levels, moves, strict=True)),
        pairs=dependence.pairs(model, copies),
        market=market,
        simulated=simulated,
        market_losses=market_losses,
        by_risk=by_risk,
        by_segment=by_segment,
        before_tax=scalar(
            chosen.formula.diversified(chosen.charges, chosen.market(chosen.joint, chosen.charges))
        ),
        unabsorbed=model.formula.unabsorbed,
        projected=Projected(mean(-own.everything), unexpected(own.everything), unexpected(own.separately)),
        assumed=assumed_markets(case),
        joined=model.joined,
        absorbed=formula.absorbed,
        add_on=sheet.exposures.add_on,
        factor=formula.factor,
        titles=titles(sheet),
    )
