"""The board's questions, each with its light, its answer and the decision that it calls for."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from orsa_lib.inputs.check import check_case
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.appetite import light, wording
from orsa_lib.report.chapters.company import PARTS, missing_parts
from orsa_lib.report.chapters.plan import CLASSES
from orsa_lib.report.chapters.solvency_needs import options
from orsa_lib.report.chapters.stress_tests.reverse import no_reverse_wording, reverse_wording
from orsa_lib.report.chapters.stress_tests.words import comfort, when
from orsa_lib.report.text import Markup, count, join_names
from orsa_lib.studies import (
    deviation,
    equity_backtest,
    rules_2027,
    solvency_needs,
    standard_formula,
    stress_tests,
)
from orsa_lib.studies.balance_sheet import balance_dates, opening
from orsa_lib.studies.deviation.own_capital import REGULATORY
from orsa_lib.studies.projection import breaches, decisions
from orsa_lib.studies.standard_formula import single

__all__ = ["BREACH_LIMITS", "Finding", "findings"]

Colour = Literal["green", "amber", "red", "grey"]
BREACH_LIMITS = (0.01, 0.10)
"""The probabilities of breaching the SCR during the plan above which its light is amber, then red."""


@dataclass(frozen=True)
class Finding:
    """One line of the summary. `study` is the chapter that gives the evidence."""

    study: str
    topic: str
    colour: Colour
    text: Markup
    decision: Markup | None = None


def _colour(*, red: object = False, amber: object = False) -> Colour:
    return "red" if red else "amber" if amber else "green"


def _today(chapter: Chapter) -> Finding:
    position = single(opening(chapter.case).solvency)
    uncovered = min(position.ratio, position.mcr_ratio) < 1
    text = chapter.text(
        "Own funds of {funds:amount} are {ratio:percent0} of the SCR of {scr:amount}. The MCR is covered at "
        "{mcr:percent0}.",
        funds=position.own_funds,
        ratio=position.ratio,
        scr=position.scr,
        mcr=position.mcr_ratio,
    )
    decision = chapter.text("Tell the supervisor at once, and adopt a plan to restore cover.")
    colour = _colour(red=uncovered, amber=position.ratio < comfort(chapter))
    return Finding("standard_formula", "Cover today", colour, text, decision if uncovered else None)


def _approve(chapter: Chapter, needs: solvency_needs.SolvencyNeeds) -> Markup:
    """For a plan within the appetite, which may be too lax to protect the SCR."""
    if breaches(chapter.case)["scr"].value > BREACH_LIMITS[1]:
        return chapter.text(
            "Tighten the appetite: it accepts a plan that too often leaves the SCR uncovered."
        )
    if "capital" not in needs.remedies:
        return chapter.text("Add a statement on capital to the appetite: it sets no need for own funds.")
    limits = [
        chapter.text("{name} under {limit:percent}", name=CLASSES[name].lower(), limit=limit)
        for name, limit in (needs.limits or {}).items()
        if name in ("equity", "property") and limit > 0
    ]
    return chapter.text(
        "Approve the plan with its remedies: the appetite calls for no more capital than they bring. {keep}"
        if decisions(chapter.case).remedied
        else "Approve the plan: the appetite calls for no new capital. {keep}",
        keep=chapter.text("Keep {limits} of the general fund.", limits=limits) if limits else "",
    )


def _mend(chapter: Chapter, needs: solvency_needs.SolvencyNeeds) -> Markup:
    if not needs.stated:
        return chapter.text("State a risk appetite: without one, solvency needs rest on a default standard.")
    if not needs.failed:
        return _approve(chapter, needs)
    if ways := options(chapter, needs):
        return chapter.text("Return within appetite by {ways}.", ways=join_names(ways, "or"))
    return chapter.text("Change the plan or the appetite: no single measure tried reconciles them.")


def _needs(chapter: Chapter) -> Finding:
    needs = solvency_needs.run(chapter.case)
    sentences = [
        chapter.text(
            "The probability of {condition} falls to {reached:percent}, against {required:level} required.",
            condition=wording(chapter, each.statement),
            reached=each.worst.value,
            required=each.statement.probability,
        )
        for each in needs.failed[:2]
    ] or [chapter.text("Every statement is met." if needs.stated else "The case states no appetite.")]
    if len(needs.failed) > 2:
        sentences.append(chapter.text("Others missed: {more}.", more=len(needs.failed) - 2))
    if any(each.too_close_to_call for each in needs.assessments):
        sentences.append(chapter.text("Simulation error could reverse a verdict."))
    if needs.need and needs.need.value < needs.scr:
        sentences.append(
            chapter.text("The plan needs own funds of {need:amount}, less than the SCR.", need=needs.need)
        )
    elif needs.need:
        gap = needs.own_funds - needs.need.value
        sentences.append(
            chapter.text(
                "The plan needs own funds of {need:amount}: {after}a {word} of {gap:amount}.",
                after=Markup("after its remedies, " * decisions(chapter.case).remedied),
                need=needs.need,
                word="surplus" if gap >= 0 else "shortfall",
                gap=abs(gap),
            )
        )
    colours = {light(each).colour for each in needs.assessments}
    colour = _colour(red="red" in colours, amber="amber" in colours or not needs.stated)
    return Finding(
        "solvency_needs", "Risk appetite", colour, Markup(" ".join(sentences)), _mend(chapter, needs)
    )


def _plan(chapter: Chapter) -> Finding:
    breach = breaches(chapter.case)
    text = chapter.text(
        "By {end:date} the SCR is uncovered at least once in {scr:percent2} of scenarios, and the MCR in "
        "{mcr:percent2}.",
        end=balance_dates(chapter.case)[-1],
        **breach,
    )
    amber, red = (breach["scr"].value > limit for limit in BREACH_LIMITS)
    decision = chapter.text("Revise the plan, which too often leaves the SCR uncovered.") if red else None
    return Finding("projection", "Cover through the plan", _colour(red=red, amber=amber), text, decision)


def _own_view(chapter: Chapter) -> Finding:
    study = deviation.run(chapter.case)
    higher = [risk.title.lower() for risk in study.largest_deviations if risk.effect > 0][:2]
    judged = any(risk.key == "health" and risk.significant and risk.effect < 0 for risk in study.risks)
    uncovered = study.own_capital.value > study.own_funds
    if not study.understated:
        verdict = "is not significantly too low"
    elif study.like_for_like >= (1 + study.settings.significance) * study.scr:
        verdict = "significantly understates the risk"
    else:
        verdict = "is not significantly too low in total, but only because other effects offset its shortfall"
    text = chapter.text(
        "The company's own models ask for {own:amount}, which is {share:percent0} of the SCR{beyond}. "
        "{subject} {verdict}{risks}. {caution}",
        beyond=Markup(" and more than its own funds" * uncovered),
        subject="The standard formula"
        if (study.settings.measure, study.settings.level) == (REGULATORY.name, REGULATORY.level)
        else "That is on the company's own measure of risk; on the SCR's, the standard formula",
        caution="The own health charge is lower, but rests on volatilities set by judgement." * judged,
        own=study.own_capital,
        share=study.own_capital.value / study.scr,
        verdict=verdict,
        risks=chapter.text(", chiefly for {higher}", higher=higher) if study.understated and higher else "",
    )
    decision = chapter.text(
        "Decide whether to hold {extra:amount} above the SCR for the risks that it understates.",
        extra=max(study.without_relief, study.like_for_like) - study.scr,
    )
    if uncovered:
        decision = chapter.text(
            "Raise capital or cut risk: own funds are {gap:amount} short of what the company's models ask.",
            gap=study.own_capital.value - study.own_funds,
        )
    colour = _colour(red=uncovered, amber=study.understated)
    return Finding("deviation", "Own view of risk", colour, text, None if colour == "green" else decision)


def _stresses(chapter: Chapter, tests: stress_tests.StressTests) -> Finding:
    run, worst = (*tests.named, *tests.replays), tests.worst
    if worst is None:
        return Finding("stress_tests", "Stresses", "amber", chapter.text("No scenario could be run."))
    text = chapter.text(
        "The SCR is uncovered in {breaching} of {run}. The worst, *{name}*, leaves a ratio of "
        "{lowest:percent0} {when}.",
        breaching=len(tests.breaching) or "none",
        run=count(len(run), "stress", "stresses"),
        name=worst.name,
        lowest=worst.lowest,
        when=when(chapter, worst.lowest_year),
    )
    decision = chapter.text("Agree now how cover would be restored after *{name}*.", name=worst.name)
    colour = _colour(red=worst.breaches, amber=worst.lowest < comfort(chapter))
    return Finding("stress_tests", "Stresses", colour, text, decision if worst.breaches else None)


def _reverse(chapter: Chapter, tests: stress_tests.StressTests) -> Finding:
    text = (
        chapter.text("Most plausibly {wording}.", wording=reverse_wording(chapter, tests.reverse))
        if tests.reverse
        else no_reverse_wording(chapter, tests)
    )
    return Finding("stress_tests", "How cover would fail", "grey", text)


def _liquidity(chapter: Chapter, tests: stress_tests.StressTests) -> Finding:
    tightest = tests.tightest_liquidity
    text = chapter.text(
        "At the tightest, liquid means are {cover:percent0} of payments ({fund} fund, *{name}*).",
        cover=tightest.cover,
        fund=tightest.fund,
        name=tightest.scenario,
    )
    short = tightest.cover < 1
    decision = chapter.text("Hold more liquid assets in the {fund} fund.", fund=tightest.fund)
    return Finding("stress_tests", "Liquidity", _colour(red=short), text, decision if short else None)


def _climate(chapter: Chapter, tests: stress_tests.StressTests) -> Finding:
    if not tests.climate:
        return Finding("stress_tests", "Climate", "amber", chapter.text("No pathway is assessed."))
    material = any(each.material for each in tests.climate)
    text = chapter.text(
        "On {whose} assumptions the risk is {verdict}: a pathway costs up to {loss:amount}.",
        whose="the company's" if chapter.case.settings.stresses.climate else "illustrative",
        verdict="material" if material else "not material",
        loss=max(max(each.plan_loss, each.horizon_loss, 0.0) for each in tests.climate),
    )
    return Finding("stress_tests", "Climate", _colour(amber=material), text)


def _new_rules(chapter: Chapter) -> Iterator[Finding]:
    if opening(chapter.case).regime.name != rules_2027.OLD:
        return
    comparison = rules_2027.run(chapter.case)
    ratio = float(comparison.after.solvency.ratio)
    text = chapter.text(
        "Under the rules of {starts:date}, today's ratio would be {ratio:percent0}.",
        starts=comparison.starts,
        ratio=ratio,
    )
    colour = _colour(red=ratio < 1, amber=ratio < comfort(chapter))
    decision = chapter.text("Prepare to cover the SCR under the new rules.") if ratio < 1 else None
    yield Finding("rules_2027", "New rules", colour, text, decision)


def _reliance(chapter: Chapter) -> Finding:
    case, formula = chapter.case, standard_formula.run(chapter.case)
    unconfirmed = sum(not formula.regime.groups[name].confirmed for name in formula.groups)
    warnings, missing = len(check_case(case).warnings), missing_parts(chapter)
    thin = [risk.title.lower() for risk, _ in deviation.run(case).thinly_projected]
    doubts = {
        f"the chance of a breach rests on scenarios lighter than the own charge ({'; '.join(thin)})": thin,
        "the scenarios' worst share falls are probably too light": equity_backtest.run(case).tail_shortfall,
        f"the inputs raise {count(warnings, 'warning')}": warnings,
        f"{count(unconfirmed, 'group')} of regulatory parameters could not be confirmed": unconfirmed,
        f"the company has {count(len(missing), 'part')} of its text still to write": missing,
    }
    found = [doubt for doubt, holds in doubts.items() if holds]
    text = (
        chapter.text("Bear in mind that {found}.", found=found)
        if found
        else chapter.text("The inputs raise no warning, and the company's text is complete.")
    )
    decision = chapter.text(
        "Before signing, complete the text on: {parts}.", parts="; ".join(PARTS[each] for each in missing)
    )
    return Finding("requirements", "Reliance", _colour(amber=found), text, decision if missing else None)


def findings(chapter: Chapter) -> list[Finding]:
    """Every line of the summary, from the same results as the chapters."""
    tests = stress_tests.run(chapter.case)
    return [
        *(finding(chapter) for finding in (_today, _needs, _plan, _own_view)),
        *(finding(chapter, tests) for finding in (_stresses, _reverse, _liquidity, _climate)),
        *_new_rules(chapter),
        _reliance(chapter),
    ]
