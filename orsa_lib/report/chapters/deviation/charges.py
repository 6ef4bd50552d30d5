"""Each risk's own charge beside the standard one, and the evidence for it."""

from typing import Any

import pandas as pd

from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell, Light
from orsa_lib.report.text import bullets, join_names, link
from orsa_lib.studies.deviation import Deviation, RiskDeviation
from orsa_lib.studies.deviation.evidence import Evidence

__all__ = ["calibrations", "data", "outside_the_formula", "risk_by_risk"]

_TERM = 10
_VIEWS = {
    "vasicek": "Vasicek shocks",
    "bootstrap": "Historical bootstrap shocks",
    "growth": "CAPM fall, less expected growth",
    "no_growth": "CAPM fall, no growth expected",
    "migration_on_assets": "Migration and default, on the bonds",
    "migration": "Migration and default, for the company",
    "widening": "Wider spreads",
    "together": "Migration and wider spreads together",
    "premium": "Own premium σ only",
    "reserve": "Own reserve σ only",
    "blended": "Both own σ, blended by credibility",
    "unblended": "Both own σ, not blended",
    "projection": "The projection's scenarios",
}


def data(chapter: Chapter, study: Deviation) -> None:
    """Where the figures come from."""
    chapter.say(
        "The standard charges are those of {formula} under {regime} on {date}. The own parameters come from "
        "the technical chapters, and {count:integer} one-year scenarios of {projection} show how the risks "
        "move together.",
        formula=link("standard_formula", "the opening balance sheet"),
        regime=study.regime,
        date=chapter.case.valuation_date,
        count=study.settings.scenarios,
        projection=link("projection", "the projection"),
    )
    if chapter.case.settings.company.synthetic:
        chapter.note("The company and its holdings are synthetic.")


def _light(risk: RiskDeviation) -> Light:
    if risk.own is None:
        return Light("grey", "Not tested")
    if risk.significant:
        return (
            Light("red", "Significantly higher") if risk.effect > 0 else Light("green", "Significantly lower")
        )
    if abs(risk.own.value - risk.standard) <= 2 * risk.own.error:
        return Light("green", "Within simulation error")
    return (
        Light("amber", "Higher, not significant")
        if risk.effect > 0
        else Light("green", "Lower, not significant")
    )


def risk_by_risk(chapter: Chapter, study: Deviation) -> None:
    """The table of deviations, with the verdict on each."""
    frame = pd.DataFrame(
        [
            (
                risk.title,
                risk.standard,
                risk.own,
                risk.own.value / risk.standard - 1 if risk.own and risk.standard > 0 else None,
                risk.effect / study.scr if risk.own else None,
                _light(risk),
            )
            for risk in study.risks
        ],
        columns=["Risk", "Standard", "Own", "Difference", "Effect on the SCR", "Own charge is"],
        dtype=object,
    )
    chapter.table(
        "deviations",
        frame,
        "The standard and own charge for each risk.",
        {"Standard": "amount", "Own": "amount", "Difference": "+percent0", "Effect on the SCR": "+percent"},
        note="Charges are one-year 99.5% losses, after the policyholders' share and before tax. A risk that "
        "is not tested keeps its standard charge in own capital.",
    )
    if tested := [risk for risk in study.risks if risk.own]:
        figure, axes = plots.new_figure(height=1 + 0.42 * len(tested))
        series = {
            "Standard": [risk.standard for risk in tested],
            "Own": [float(risk.own or 0) for risk in tested],
        }
        plots.bars(axes, [risk.title for risk in tested], series)
        axes.set_xlabel(f"One-year 99.5% loss ({chapter.unit})")
        plots.amount_axis(axes, "x")
        chapter.figure("charges", figure, "The risks that have an own model.")
    significant = [risk.title.lower() for risk in study.risks if risk.significant]
    barred = [risk for risk in study.risks if risk.own is None and risk.obstacle]
    chapter.say(
        "{verdict} the SCR by {threshold:level} or more on its own. {barred}",
        verdict=chapter.text("The deviation is significant for {risks}: it moves", risks=significant)
        if significant
        else "No single risk moves",
        threshold=study.settings.significance,
        barred=chapter.text(
            "A model exists but is not used for {risks}.",
            risks=[f"{risk.title.lower()} ({risk.obstacle})" for risk in barred],
        )
        if barred
        else "",
    )
    chapter.record(
        risks={
            risk.key: {name: getattr(risk, name) for name in ("standard", "own", "effect", "significant")}
            for risk in study.risks
        }
    )


def _interest(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    rates = found.rates
    at = list(rates.maturities).index(_TERM)
    outside = rates.outside(rates.own)[at]
    chapter.say(
        "**Interest rates.** The formula moves the {term}-year rate up {up:bp} or down {down:bp}. In "
        "{source} the Vasicek model gives {own_up:bp} and {own_down:bp}, and the historical bootstrap "
        "{drawn_up.value:bp} and {drawn_down.value:bp}. Past years went beyond the Vasicek shocks "
        "{outside:percent} of the time, where 1% is expected{verdict}. Own capital takes the largest of the "
        "three views, which is that of {chosen}.",
        term=_TERM,
        up=rates.standard[0][at],
        down=rates.standard[1][at],
        source=link("market_shocks", "the chapter on market shocks"),
        own_up=rates.own[0][at],
        own_down=rates.own[1][at],
        drawn_up=rates.bootstrap[0][at],
        drawn_down=rates.bootstrap[1][at],
        outside=outside,
        verdict=", so they are no ground for holding less capital" if outside > rates.TOO_OFTEN else "",
        chosen={"vasicek": "the Vasicek model", "bootstrap": "the bootstrap"}.get(
            risk.chosen, "the projection"
        ),
    )


def _equity(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    chapter.say(
        "**Equity.** The formula takes {standard:percent} off listed shares. The company's portfolio falls "
        "by {own:percent} one year in 200 if its expected growth is counted, and by {flat:percent} if it is "
        "not. Own capital takes the second figure, as it counts no expected profit. Other classes of equity "
        "keep the standard shock.",
        standard=found.standard_fall,
        own=found.own_fall,
        flat=found.fall_without_growth,
    )


def _spread(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    chapter.say(
        "**Spread.** The formula's spread charge stands for wider spreads, downgrades and "
        "defaults together, so the migration model alone cannot replace it. In {source} the bonds lose "
        "{loss:amount} one year in 200, of which {mean.value:amount} is expected. The unexpected part is "
        "added, scenario by scenario, to the loss from wider spreads. The model sees large single names, but "
        "the concentration charge is kept as well.",
        source=link("credit_var", "the credit chapter"),
        loss=found.credit.value_at_risk,
        mean=found.credit.mean,
    )


def _health(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    health = chapter.case.settings.health
    assert health is not None
    chapter.say(
        "**Health.** The own charge comes from the history of the cost indices and from two figures that the "
        "company states: a deviation of {claims:percent} on a year's claims and of {provision:percent} on "
        "the provision. They are judgement, not estimates{caution}.",
        claims=health.claims_volatility,
        provision=health.provision_volatility,
        caution=", so the lower charge should not be relied on until claims data supports them"
        if risk.effect < 0
        else "",
    )


def _nonlife(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    settings = chapter.case.settings.nonlife
    assert settings is not None
    departing = [
        line.name for line in settings.lines if {line.premium_sigma, line.reserve_sigma} != {"standard"}
    ]
    chapter.say(
        "**Non-life.** The formula is rerun with each line's own σ from the chapters on {premium} and "
        "{reserve}, blended with the standard σ according to the length of the data. The own σ is above the "
        "standard one in {higher} of {count} cases. It takes no credit for a stop loss. {departing}",
        premium=link("premium_risk", "premium risk"),
        reserve=link("reserve_risk", "reserve risk"),
        higher=sum(blend.sigma > blend.standard for blend in found.sigmas.values()),
        count=len(found.sigmas),
        departing=chapter.text("The SCR itself departs from the standard σ for {lines}.", lines=departing)
        if departing
        else "",
    )
    frame = pd.DataFrame(
        [
            (line, kind.capitalize(), blend.standard, blend.estimate, blend.credibility, blend.sigma)
            for (line, kind), blend in found.sigmas.items()
        ],
        columns=["Line", "Risk", "Standard σ", "Own estimate", "Credibility", "Blend"],
    )
    formats = dict.fromkeys(frame.columns, "percent") | {"Credibility": "percent0"}
    chapter.table("sigmas", frame, "Standard and own deviations of the non-life lines.", formats)


def _from_history(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    chapter.say(
        "**{title}.** The own charge is the loss in the projection's scenarios, which follow the history of "
        "{series}.",
        title=risk.title,
        series="an index: single buildings are riskier, and appraisals smooth their prices"
        if risk.key == "property"
        else "the exchange rates",
    )


_WORDS = {"interest": _interest, "equity": _equity, "spread": _spread, "health": _health, "nonlife": _nonlife}


def calibrations(chapter: Chapter, study: Deviation, found: Evidence) -> None:
    """Why each own charge is what it is, and the views that were set aside."""
    tested = [risk for risk in study.risks if risk.own]
    if not tested:
        chapter.say("No risk has an own model.")
        return
    rows: list[tuple[Any, ...]] = []
    for risk in tested:
        _WORDS.get(risk.key, _from_history)(chapter, risk, found)
        rows.append((risk.title, Cell(risk.standard, "amount"), ""))
        rows += [
            (f"  {_VIEWS[name]}", view, "Own charge" * (name == risk.chosen))
            for name, view in risk.views.items()
        ]
    chapter.table(
        "calibrations",
        pd.DataFrame(rows, columns=["Risk and view", "Loss", "Used as"]),
        "Each standard charge, in bold, and the company's views of it.",
        "amount",
        totals=[risk.title for risk in tested],
    )
    thin = [
        chapter.text("{title} ({share:percent0})", title=risk.title.lower(), share=share)
        for risk, share in study.thinly_projected
    ]
    if thin:
        chapter.say(
            "The projection's scenarios give well under the own charge for {thin}. Own capital scales them "
            "up; the projection does not, so its probabilities of a breach are the more optimistic view.",
            thin=join_names(thin),
        )
    chapter.record(views={risk.key: risk.views for risk in tested})


def outside_the_formula(chapter: Chapter, study: Deviation, found: Evidence) -> None:
    """The quantifiable risks that neither the SCR nor own capital holds."""
    stresses, items = link("stress_tests", "the stress tests"), []
    if found.credit_with_governments:
        extra = found.credit_with_governments.value_at_risk.value - found.credit.value_at_risk.value
        items.append(
            chapter.text(
                "**Government bonds** are taken to be free of credit risk. If they migrated like companies "
                "of the same rating, the 99.5% loss from migration would change by {extra:+amount}, or "
                "{share:percent} of the SCR before diversification, sharing and tax.",
                extra=extra,
                share=abs(extra) / study.scr,
            )
        )
    if chapter.case.settings.nonlife:
        items.append(
            chapter.text(
                "**Claims inflation** beyond that of the non-life history is left to {s}.", s=stresses
            )
        )
    if chapter.case.settings.savings:
        items.append(
            chapter.text(
                "**Implied volatility** sets the cost of the savings guarantees. It is held constant, and "
                "the loss from a rise is not quantified."
            )
        )
    items.append(chapter.text("**Liquidity and climate** carry no charge, and are left to {s}.", s=stresses))
    chapter.say("These risks are in neither the SCR nor own capital. {items}", items=bullets(items))
