"""Each risk's own charge beside the standard one, and the risks that have neither."""

import pandas as pd

from orsa_lib.assembly.migration import migration
from orsa_lib.inputs.business.lines import life_entries, line_entries
from orsa_lib.inputs.filing.solvency import filed_solvency
from orsa_lib.measures import Estimate
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.deviation.words import assumptions, shares_losses, within_others
from orsa_lib.report.tables import Light
from orsa_lib.report.text import bullets, link
from orsa_lib.studies.deviation import Deviation, RiskDeviation
from orsa_lib.studies.deviation.basis import line_names
from orsa_lib.studies.deviation.evidence import Evidence
from orsa_lib.studies.deviation.formula import MARKET
from orsa_lib.studies.deviation.results import ASSUMED, ECHO, MEASURED

__all__ = ["data", "outside_the_formula", "risk_by_risk"]


def data(chapter: Chapter, study: Deviation) -> None:
    """Where the figures come from."""
    chapter.say(
        "The standard charges are those of {formula} under {regime} on {date}. "
        + (
            "The own view is the first year of {projection}, in {count:integer} scenarios."
            if study.first_year
            else "The own parameters come from the technical chapters, and {count:integer} one-year "
            "scenarios of {projection} show how the risks move together."
            if chapter.case.settings.market.has_history
            else "The case gives no market history, so market losses come from {count:integer} one-year "
            "scenarios of {projection}."
        ),
        formula=link("standard_formula", "the opening balance sheet"),
        regime=study.regime,
        date=chapter.case.valuation_date,
        count=study.settings.scenarios,
        projection=link("projection", "the projection"),
    )
    if study.assumed:
        chapter.say(
            "The market losses rest on {assumptions}, and are not the company's own evidence. They may "
            "therefore raise own capital, but never bring it under the SCR."
            if study.first_year
            else "The market losses rest on {assumptions}, and are not the company's own evidence. They may "
            "therefore raise a charge but never lower one, alone or through diversification.",
            assumptions=assumptions(chapter.case),
        )
    filed = filed_solvency(chapter.case)
    if filed and any(size and k not in filed.capital.parts for k, size in filed.capital.modules.items()):
        chapter.say(
            "The charges add up to the filed SCR. The return gives {which} without the parts, so the split "
            "between the risks below is an estimate: see {reconciliation}.",
            which="some modules" if filed.capital.parts else "its modules",
            reconciliation=link("reconciliation", "the reconciliation"),
        )
    if chapter.case.settings.company.synthetic:
        chapter.note("The company and its holdings are synthetic.")


def _light(risk: RiskDeviation) -> Light:
    if risk.own is None:
        return Light("grey", "No evidence" if risk.basis else "Not tested")
    if risk.set_aside and risk.effect < 0:
        return Light("green", "Lower; part of the relief taken")
    if risk.set_aside and not risk.effect:
        return Light("grey", "Lower; no relief taken")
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


def _own(risk: RiskDeviation) -> Estimate | None:
    """The figure that the verdict on the risk is about."""
    return risk.own if risk.effect > 0 else risk.simulated or risk.set_aside or risk.own


def _rests_on(chapter: Chapter, study: Deviation, risk: RiskDeviation) -> str:
    if within_others(study, risk):
        return "Not drawn apart"
    tails = " and stated tails" * (chapter.case.settings.scenarios.generator == "anchored")
    measured = f"History{tails}" if risk.key in MARKET else "Claims data"
    return {ECHO: "Echo of the charge", ASSUMED: "Assumptions", MEASURED: measured}[risk.basis]


def risk_by_risk(chapter: Chapter, study: Deviation) -> None:
    """The table of deviations, with the verdict on each."""
    shared = "after the policyholders' share and " * shares_losses(chapter.case)
    frame = pd.DataFrame(
        [
            (
                risk.title,
                risk.standard,
                own := _own(risk),
                own.value / risk.standard - 1 if own and risk.own and risk.standard > 0 else None,
                risk.effect / study.scr if risk.own else None,
                _light(risk),
            )
            for risk in study.risks
        ],
        columns=["Risk", "Standard", "Own", "Difference", "Effect on the SCR", "Own charge is"],
        dtype=object,
    )
    if study.first_year:
        frame.insert(5, "Rests on", [_rests_on(chapter, study, risk) for risk in study.risks])
    chapter.table(
        "deviations",
        frame,
        "The standard and own charge for each risk.",
        {"Standard": "amount", "Own": "amount", "Difference": "+percent0", "Effect on the SCR": "+percent"},
        note=f"Charges are one-year 99.5% losses, {shared}before tax. "
        + (
            "The own one is the risk's loss alone in the scenarios. An echo is drawn at its standard charge."
            + " Claims that lose less there than their higher σ give in the formula show the latter."
            * any(risk.set_aside and risk.effect > 0 for risk in study.risks)
            if study.first_year
            else "A risk that is not tested keeps its standard charge in own capital."
        ),
    )
    if tested := [risk for risk in study.risks if risk.own]:
        figure, axes = plots.new_figure(height=1 + 0.42 * len(tested))
        series = {
            "Standard": [risk.standard for risk in tested],
            "Own": [float(_own(risk) or 0) for risk in tested],
        }
        plots.bars(axes, [risk.title for risk in tested], series)
        axes.set_xlabel(f"One-year 99.5% loss ({chapter.unit})")
        plots.amount_axis(axes, "x")
        chapter.figure(
            "charges",
            figure,
            "The risks that are no echo." if study.first_year else "The risks that have an own model.",
        )
    significant = [risk.title.lower() for risk in study.risks if risk.significant]
    barred: dict[str, list[str]] = {}
    for risk in (risk for risk in study.risks if risk.own is None and risk.obstacle):
        barred.setdefault(risk.obstacle, []).append(risk.title.lower())
    chapter.say(
        "{verdict} the SCR by {threshold:level} or more on its own. {barred}",
        verdict=chapter.text("The deviation is significant for {risks}: it moves", risks=significant)
        if significant
        else "No single risk moves",
        threshold=study.settings.significance,
        barred=chapter.text(
            "A model exists but is not used for {risks}.",
            risks=[f"{' and for '.join(names)} ({obstacle})" for obstacle, names in barred.items()],
        )
        if barred and not study.first_year
        else "",
    )
    if aside := {risk.key: risk.set_aside for risk in study.risks if risk.set_aside}:
        chapter.record(set_aside=aside)
    if study.first_year:
        chapter.record(in_scenarios={x.key: {"loss": x.simulated, "basis": x.basis} for x in study.risks})
    chapter.record(
        risks={
            risk.key: {name: getattr(risk, name) for name in ("standard", "own", "effect", "significant")}
            for risk in study.risks
        }
    )


def outside_the_formula(chapter: Chapter, study: Deviation, found: Evidence) -> None:
    """The quantifiable risks that neither the SCR nor own capital holds."""
    stresses, items = link("stress_tests", "the stress tests"), []
    case = chapter.case
    if any(risk.key == "government" for risk in study.risks):
        items.append(chapter.text("**A government's default** is in no scenario: only its spread moves."))
    elif found.credit and found.credit_with_governments:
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
    elif not case.settings.holdings and migration(case).exempt.any():
        items.append(chapter.text("**Government bonds** are taken to be free of credit risk."))
    if lines := line_entries(case):
        measured = all(x.settings.history for x in lines) and not line_names(case, "health")
        items.append(
            chapter.text(
                "**Claims inflation** beyond {held} is left to {s}.",
                held="what each line's σ and any cost index hold"
                if study.first_year
                else "that of the non-life history"
                if measured
                else "what each line's σ holds",
                s=stresses,
            )
        )
    if any(entry.settings.kind == "with_profit" for entry in life_entries(case)):
        items.append(
            chapter.text(
                "**Options in the life contracts** are not valued anew, so a rise in implied volatility "
                "costs nothing here. Nor is the rise in the SCR that follows a market loss counted: see {s}.",
                s=stresses,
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
