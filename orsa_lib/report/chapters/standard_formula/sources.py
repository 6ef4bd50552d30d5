"""Where the parameters come from, and what the calculation leaves out."""

from orsa_lib.capital.parameters import STATUSES, Group
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.capital_labels import GROUPS
from orsa_lib.report.chapters.standard_formula.rows import frame
from orsa_lib.report.recording import flatten
from orsa_lib.report.tables import Light
from orsa_lib.report.text import Markup, link
from orsa_lib.studies.standard_formula import StandardFormula

__all__ = ["limits", "parameters", "status_light"]

FIRST_YEAR = 2016


def status_light(group: Group) -> Light:
    """How far a parameter group has been checked, as a table cell."""
    return Light(
        "green" if group.confirmed else "grey" if group.status == "case" else "amber", STATUSES[group.status]
    )


def _named(groups: list[str]) -> list[str]:
    labels = (GROUPS[name] for name in groups)
    return [label if label.startswith("MCR") else label[0].lower() + label[1:] for label in labels]


def parameters(chapter: Chapter, study: StandardFormula) -> None:
    regime = study.regime
    used = {name: regime.groups[name] for name in GROUPS if name in study.groups}
    borrowed = [name for name in used if name in regime.borrowed]
    if any(group.status == "thesis" for group in used.values()):
        chapter.note(
            "The parameters of {title} are those that a thesis reports for the supervisor's draft. They "
            "have not been checked against the circular.",
            title=regime.title,
        )
    if borrowed:
        chapter.say(
            "That source lacks some parameters, and the case borrows them from Solvency II: {names}. The "
            "result is therefore a blend of the two regimes.",
            names=_named(borrowed),
        )
    if regime.overridden:
        stated = flatten(chapter.case.settings.regime.parameters)
        chapter.say(
            "The case states these parameters itself, so its result may depart from the regulation: "
            "{values}.",
            values=[f"{key} = {value}" for key, value in stated],
        )
    sources = {
        name: ("Borrowed: " if name in borrowed else "") + group.article for name, group in used.items()
    }
    rows = [(GROUPS[name], sources[name], status_light(group)) for name, group in used.items()]
    chapter.table(
        "parameters",
        frame(["Parameters", "Source", "Status"], rows),
        "The parameters used and how far each has been checked",
        note="Articles are those of Delegated Regulation (EU) 2015/35 unless the Directive is named. "
        "The text was read as consolidated to 2019, with its amendments in part.",
    )
    remarks = [
        chapter.text("- {name}. {remark}", name=GROUPS[name], remark=group.note)
        for name, group in used.items()
        if group.note
    ]
    if remarks:
        chapter.say(Markup("\n".join(remarks)))
    for name, group in used.items():
        if name in borrowed or not group.confirmed:
            chosen = name in borrowed or group.status == "case"
            value = "Solvency II's" if name in borrowed else STATUSES[group.status]
            chapter.assume(GROUPS[name], value, "judgement" if chosen else "regulation", group.article)
    chapter.assume("Capital regime", regime.title, "regulation", "regime.name")
    unconfirmed = [name for name, group in used.items() if not group.confirmed]
    chapter.record(borrowed=borrowed, overridden=regime.overridden, unconfirmed=unconfirmed)


def limits(chapter: Chapter, study: StandardFormula) -> None:
    day, exposures = chapter.case.valuation_date, study.exposures
    if study.regime.name.startswith("solvency2") and day.year < FIRST_YEAR:
        chapter.limit(
            "Solvency II did not apply on {day:date}. The figures show that balance sheet under the present "
            "rules.",
            day=day,
        )
    if exposures.lines:
        chapter.limit(
            "Catastrophe charges are inputs, added up over the lines of a module; they are not computed "
            "from sums insured. Premium and reserve risk takes no credit for geographical spread, and "
            "health business similar to life insurance is not modelled."
        )
    if exposures.life:
        chapter.limit(
            "The savings best estimate and its shocks are simulated, so own funds and the SCR carry the "
            "Monte Carlo error shown in {savings}. Policyholders are taken to share none of the "
            "concentration and default losses. The savings fund is not treated as ring-fenced, and own "
            "funds are not split between the life and non-life activities.",
            savings=link("savings", "the savings chapter"),
        )
    chapter.limit(
        "Derivatives, securitisations, collateral, look-through of funds, the volatility and matching "
        "adjustments, transitional measures, ancillary own funds, foreseeable dividends and capital add-ons "
        "are not modelled. Recoverables are not reduced for expected default."
    )
    if exposures.market.currency_down:
        chapter.limit(
            "Liabilities are all in the reporting currency, and its curve serves for foreign bonds too."
        )
    if study.run_off is not None:
        chapter.limit(
            "The risk margin leaves out unavoidable market risk, and its future SCRs follow the run-off of "
            "the best estimate. The shocks leave the risk margin and deferred tax unchanged, as the "
            "regulation requires."
        )
