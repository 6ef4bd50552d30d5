"""The answer of the reconciliation, and its limits."""

import pandas as pd

from orsa_lib.assembly.balance_sheet import company
from orsa_lib.capital.filed import ROUNDING
from orsa_lib.inputs.business.lines import life_entries, line_entries
from orsa_lib.inputs.filing.position import position
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.capital_labels import MODULES
from orsa_lib.report.chapters.reconciliation.adjustment import filed_without
from orsa_lib.report.chapters.reconciliation.assets import list_verdict
from orsa_lib.report.chapters.reconciliation.budget import verdict
from orsa_lib.report.chapters.reconciliation.defaults import MEASURES
from orsa_lib.report.text import Markup
from orsa_lib.studies.reconciliation.charges import Charges
from orsa_lib.studies.reconciliation.opening import Opened
from orsa_lib.studies.reconciliation.worth import VISIBLE, Ranking, Worth

__all__ = ["answer", "limits"]

NAMED = 3


def _effect(chapter: Chapter, worth: Worth) -> Markup:
    return chapter.text(
        "{name} ({x.alternative}: {x.points:+points} {measure})",
        name=worth.name[0].lower() + worth.name[1:],
        x=worth,
        measure=MEASURES[worth.measure],
    )


def _defaults(chapter: Chapter, ranking: Ranking) -> Markup:
    visible = [x for x in ranking.worths.values() if abs(x.points) >= VISIBLE]
    first = [x for x in visible if x.can_be_stated][:NAMED]
    implied = [x for x in visible[:NAMED] if not x.can_be_stated]
    template = (
        "Of the defaults, state these first: {first}." if first else "No setting left out moves the ratio."
    )
    return chapter.text(
        template + " Also among the largest, though no setting states it: {implied}." * bool(implied),
        first=[_effect(chapter, x) for x in first],
        implied=[_effect(chapter, x) for x in implied],
    )


def answer(
    chapter: Chapter, charges: Charges, opened: Opened, ranking: Ranking, budget: pd.DataFrame
) -> None:
    ratio, modules = opened.headline["ratio"], {key: x for key, x in charges.rows.items() if key in MODULES}
    furthest = max(modules, key=lambda key: abs(modules[key].filed - (modules[key].unfitted or 0.0)))
    without = filed_without(chapter)
    chapter.answer(
        (
            "The company opens at its filed own funds, SCR and MCR, with a solvency ratio of "
            "{ratio.model:percent0}"
            if opened.largest_gap <= ROUNDING
            else "**The opening misses the return by up to {gap:percent}** in own funds, SCR or MCR. Its "
            "solvency ratio is {ratio.model:percent}, and the filed one {ratio.filed:percent}"
        )
        + "{without}. Recomputed with nothing fitted to it, the module furthest from the return is {module} "
        "risk, at {row.unfitted:amount} against {row.filed:amount} filed. {budget}\n\n"
        + "{assets}\n\n" * bool(chapter.case.settings.holdings)
        + "{defaults}",
        assets=list_verdict(chapter, charges),
        ratio=ratio,
        gap=opened.largest_gap,
        without=chapter.text(" ({x:percent0} without the volatility adjustment)", x=without)
        if without
        else "",
        module=MODULES[furthest].lower(),
        row=modules[furthest],
        budget=verdict(chapter, budget),
        defaults=_defaults(chapter, ranking),
    )


def limits(chapter: Chapter) -> None:
    case, held = chapter.case, position(chapter.case)
    assert held is not None
    chapter.limit(
        "The return is taken as right. Opening at its figures does not check them, and a factor or a rest "
        "that fits today is assumed to hold in every year and after every stress."
    )
    chapter.limit(
        "The worth of a default depends on its alternative, which is a judgement and no confidence bound. "
        "Defaults move one kind at a time, so their effects do not add up. The others are held, whereas "
        "stating one in the case fits the others again."
    )
    if not case.settings.holdings:
        chapter.limit(
            "Assets are held by class. Many mixes give the filed market risk, and they differ under stress."
        )
    if any(held.derivatives):
        chapter.limit(
            "Derivatives stay at their filed amounts, {amounts[0]:amount} of assets and {amounts[1]:amount} "
            "of liabilities. What they hedge is not modelled.",
            amounts=held.derivatives,
        )
    if any(
        x.amounts.ceded_premium > 0 and not (x.settings.quota_share or x.settings.stop_loss)
        for x in line_entries(case)
    ):
        chapter.limit(
            "Cessions that no stated treaty explains are taken as proportional, whatever the cover is."
        )
    kinds = {entry.settings.kind for entry in life_entries(case)}
    if kinds:
        chapter.limit(
            "A line of life business, or of health similar to life, has no contracts: {basis}, and new "
            "business adds only its stated or default margin. Its insurance risks {occur}.",
            basis="its payments and charges follow its cash flows"
            if all(tabled := [entry.settings.by_cash_flows for entry in life_entries(case)])
            else "unless its cash flows are given, " * any(tabled)
            + "its payments fall by a fixed share each year, its charges follow volumes",
            occur="occur in the scenarios only as a loss drawn at their charge"
            if company(case).hazards
            else "are charged in the SCR but do not occur in the scenarios",
        )
    if "with_profit" in kinds:
        chapter.limit(
            "With-profit provisions absorb a fixed share of losses until the discretionary benefits are "
            "spent. The time value of guarantees is not valued again as markets move."
        )
