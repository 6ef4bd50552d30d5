"""The chapter on overall solvency needs."""

import math

import pandas as pd

from orsa_lib.measures import Estimate
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.appetite import probability_table, wording
from orsa_lib.report.chapters.capital_labels import MODULES, RISKS
from orsa_lib.report.chapters.plan import CLASSES, action_wording
from orsa_lib.report.tables import Cell, Light
from orsa_lib.report.text import Markup, join_names
from orsa_lib.studies.projection import decisions
from orsa_lib.studies.solvency_needs import ActionEffect, Remedy, SolvencyNeeds

__all__ = [
    "actions",
    "answer",
    "appetite",
    "asset_limits",
    "capital",
    "limits",
    "options",
    "remedies",
    "tolerances",
]

LEVERS = {
    "capital": "New capital",
    "premium": "Premium rise",
    "debt": "Subordinated debt",
    "mix": "Asset mix",
}


def _capital_fails(study: SolvencyNeeds) -> bool:
    return "debt" in study.remedies


def _mending(study: SolvencyNeeds) -> dict[str, Remedy]:
    """The remedies that answer a failed statement, as opposed to those that measure spare room."""
    relevant = {
        "capital": _capital_fails(study),
        "mix": any(not each.statement.is_ceiling for each in study.failed),
    }
    return {name: remedy for name, remedy in study.remedies.items() if relevant.get(name, True)}


def _mix_wording(chapter: Chapter, study: SolvencyNeeds) -> Markup:
    cuts = [
        chapter.text("{name} to {limit:percent}", name=CLASSES[name].lower(), limit=limit)
        for name, limit in (study.limits or {}).items()
        if limit < study.weights[name] - 1e-9
    ]
    return chapter.text("cutting {cuts} of the general fund", cuts=cuts)


def options(chapter: Chapter, study: SolvencyNeeds, *, whole: bool = True) -> list[Markup]:
    """As phrases, the measures that mend the whole appetite alone, or else those that mend a part."""
    phrases = {
        "capital": "raising {further}{size:amount} of capital",
        "premium": "raising tariffs by {further}{size:percent}",
        "debt": "issuing {further}{size:amount} of subordinated debt",
    }
    plan = decisions(chapter.case)
    taken = {"capital": plan.capital, "premium": plan.premium_rise, "debt": plan.subordinated_debt}
    return [
        chapter.text(phrases[name], size=remedy.size.value, further=Markup("a further " * (taken[name] > 0)))
        if name in phrases
        else _mix_wording(chapter, study)
        for name, remedy in _mending(study).items()
        if remedy.attained and study.mends_all(name) == whole
    ]


def _verdict(chapter: Chapter, study: SolvencyNeeds) -> Markup:
    if not study.failed:
        return chapter.text(
            "The plan is within {what}.", what="the appetite" if study.stated else "that standard"
        )
    failed = [wording(chapter, each.statement) for each in study.failed]
    ways, partly = options(chapter, study), options(chapter, study, whole=False)
    return chapter.text(
        "The plan misses the probability required for {failed}. {mended} {partly}",
        failed=failed,
        mended=chapter.text("It is mended by {ways}.", ways=join_names(ways, "or"))
        if ways
        else "No single measure tried mends it.",
        partly=chapter.text("Only a part is mended by {ways}.", ways=join_names(partly, "or"))
        if partly
        else "",
    )


def answer(chapter: Chapter, study: SolvencyNeeds) -> None:
    """The need, whether the company has it, and the remedies."""
    goal = (
        chapter.text("within the board's appetite")
        if study.stated
        else chapter.text(
            "with the SCR covered in {level:level} of scenarios each year (the case states no appetite)",
            level=study.assessments[0].statement.probability,
        )
    )
    if study.need is None:
        need = chapter.text("No amount of capital can be derived from the appetite as it is stated.")
    else:
        gap = study.own_funds - study.need.value
        need = chapter.text(
            "To follow its plan {goal}, the company needs own funds of {need:amount}, which is "
            "{share:percent0} of its SCR. {has} {held:amount}: a {word} of {gap:amount}.",
            has="After the plan's remedies it has" if decisions(chapter.case).remedied else "It has",
            goal=goal,
            need=study.need,
            share=study.need.value / study.scr,
            held=study.own_funds,
            word="surplus" if gap >= 0 else "shortfall",
            gap=abs(gap),
        )
    chapter.answer("{need} {verdict}", need=need, verdict=_verdict(chapter, study))
    chapter.record(need=study.need, own_funds=study.own_funds, met=not study.failed)


def appetite(chapter: Chapter, study: SolvencyNeeds) -> None:
    """The statements on the plan as it stands."""
    probability_table(
        chapter, "appetite", study.assessments, "Probability of meeting each statement under the plan."
    )


def capital(chapter: Chapter, study: SolvencyNeeds) -> None:
    """The need beside the requirements and own funds."""
    amounts = {"MCR": study.mcr, "SCR": study.scr}
    amounts |= {"Overall solvency needs": study.need.value} if study.need else {}
    amounts["Eligible own funds"] = study.own_funds
    figure, axes = plots.new_figure(height=2.2)
    plots.bars(axes, list(amounts), {"": list(amounts.values())})
    axes.bar_label(
        axes.containers[0], [chapter.format(each, "amount") for each in amounts.values()], padding=3
    )
    axes.margins(x=0.2)
    axes.set_xlabel(chapter.unit)
    plots.amount_axis(axes, "x")
    chapter.figure(
        "needs", figure, "Overall solvency needs beside the regulatory requirements and own funds."
    )
    if study.need and study.need.value < study.scr:
        chapter.note(
            "The appetite asks for less than today's SCR, which must be covered whatever the appetite: the "
            "surplus shown overstates what could be paid out."
        )


def _confirmation(remedy: Remedy) -> tuple[Cell, Cell, Light]:
    """The statement with least to spare on the fresh scenarios, judged at three standard errors."""
    tightest = min(
        remedy.fresh,
        key=lambda each: (each.worst.value - each.statement.probability) / (each.worst.error or 1e-9),
    )
    required = tightest.statement.probability
    if not remedy.attained:
        verdict = Light("red", "Not enough alone")
    elif not remedy.binding:
        verdict = Light("grey", "Still met at the largest size tried")
    elif tightest.worst.value >= required - 3 * tightest.worst.error:
        verdict = Light("green", "Confirmed")
    else:
        verdict = Light("amber", "Not confirmed")
    return Cell(tightest.worst, "percent"), Cell(required, "level"), verdict


def _setting(name: str, remedy: Remedy) -> str:
    """Rounded towards the safe side."""

    def up(value: float, digits: int) -> str:
        return f"{math.ceil(value * 10**digits) / 10**digits:.{digits}f}"

    chosen = remedy.decisions
    if name == "mix":
        return "sales: {" + ", ".join(f"{kind}: {up(share, 4)}" for kind, share in chosen.sales.items()) + "}"
    key = {"capital": "capital", "premium": "premium_rise", "debt": "subordinated_debt"}[name]
    return f"{key}: {up(getattr(chosen, key), 5 if name == 'premium' else 1)}"


def remedies(chapter: Chapter, study: SolvencyNeeds) -> None:
    """Each measure's size, and its check on fresh scenarios."""
    mending = _mending(study)
    spare = {"capital": "Capital that could be paid out", "mix": "Bonds that could go to shares and property"}
    rows = {}
    for name, remedy in study.remedies.items():
        size = remedy.size.scaled(-1) if name == "capital" and name not in mending else remedy.size
        if name == "mix" and study.limits:
            kind = "cash" if name in mending else "bonds"
            size = Estimate(abs(study.limits[kind] - study.weights[kind]), size.error)
        shown = (
            Cell(size, "amount" if name in ("capital", "debt") else "percent2") if remedy.attained else None
        )
        label = (
            spare[name] if name not in mending else "Assets moved to cash" if name == "mix" else LEVERS[name]
        )
        rows[label] = [shown, *_confirmation(remedy)]
    if not rows:
        chapter.say("No measure bears on the statements as they are.")
        return
    frame = pd.DataFrame.from_dict(
        rows, "index", object, ["Size", "Probability reached", "Required", "Verdict"]
    )
    chapter.table(
        "remedies",
        frame.rename_axis("Measure, on its own"),
        "The size at which each measure just meets the statements that it affects.",
        note=f"Sizes are solved on {study.solved_scenarios:,} scenarios. The probability is that of the "
        f"tightest statement and year on {study.fresh_scenarios:,} fresh ones, and confirms the size if "
        "it is not more than three standard errors short. Changes of mix are shares of the general "
        "fund.",
    )
    if "debt" in mending:
        chapter.say(
            "The debt is Tier 2 and costs {rate:percent} a year. {cap}",
            rate=mending["debt"].decisions.debt_rate,
            cap=""
            if mending["debt"].attained
            else "Its interest and the tier limits stop any amount of it from being enough.",
        )
    settings = [_setting(name, remedy) for name, remedy in mending.items() if remedy.attained]
    if settings:
        chapter.say(
            "To see the whole report after a measure, put one of these under `plan.remedies` in orsa.yml: "
            "{settings}.",
            settings=Markup("; ".join(f"`{setting}`" for setting in settings)),
        )
    chapter.record(
        remedies={
            name: {"size": each.size, "attained": each.attained} for name, each in study.remedies.items()
        }
    )


def tolerances(chapter: Chapter, study: SolvencyNeeds) -> None:
    """The most that each risk's charge may be."""
    if study.tolerances is None:
        chapter.say(
            "No tolerance is derived, because that takes own funds and a need that are both positive."
        )
        return
    frame = pd.DataFrame({"Charge today": study.charges, "Tolerance": study.tolerances})
    frame["Room"] = frame["Tolerance"] - frame["Charge today"]
    chapter.table(
        "tolerances",
        frame.rename(index=RISKS | MODULES | {"operational": "Operational"}).rename_axis("Risk"),
        "Tolerance for each risk's stand-alone charge, net of profit sharing.",
        {"Charge today": "amount", "Tolerance": "amount", "Room": "+amount"},
    )
    chapter.record(tolerances=study.tolerances)


def asset_limits(chapter: Chapter, study: SolvencyNeeds) -> None:
    """The general fund's mix at which the appetite is just met."""
    if study.limits is None:
        if any(not each.statement.is_ceiling for each in study.failed):
            reason = "no sale of assets for cash, along the direction tried, meets it alone"
        elif "mix" in study.remedies:
            reason = "its statements on the assets would hold even if all bonds gave way to riskier assets"
        else:
            reason = "no statement depends on the mix, or the fund lacks bonds or riskier assets to exchange"
        chapter.say("No limit by asset class follows from the appetite: {reason}.", reason=reason)
        return
    frame = pd.DataFrame({"In the plan": study.weights, "At the limit": study.limits})
    frame["Change"] = frame["At the limit"] - frame["In the plan"]
    chapter.table(
        "limits",
        frame.rename(index=CLASSES).rename_axis("Asset class"),
        "The riskiest mix of the general fund, along the direction tried, that meets the appetite.",
        {"In the plan": "percent", "At the limit": "percent", "Change": "+points"},
    )
    chapter.record(limits=study.limits)


def actions(chapter: Chapter, study: SolvencyNeeds) -> None:
    """The plan with and without management's rules, on the same scenarios."""
    if study.with_actions is None or study.without_actions is None:
        chapter.say("The case states no management action, so the projection assumes that nobody reacts.")
        return

    def column(effect: ActionEffect) -> dict[str, Cell]:
        statements = {
            f"{number}. Probability of {wording(chapter, each.statement)}, worst year": Cell(
                each.worst, "percent"
            )
            for number, each in enumerate(effect.assessments, start=1)
        }
        return statements | {
            "Probability of breaching the SCR during the plan": Cell(effect.breach, "percent2"),
            "Final solvency ratio, 1 in 20 bad": Cell(effect.final_ratio_1_in_20, "percent0"),
            "Mean final own funds plus dividends paid": Cell(effect.own_funds_and_dividends, "amount"),
        }

    relied_on = [
        wording(chapter, active.statement)
        for active, passive in zip(
            study.with_actions.assessments, study.without_actions.assessments, strict=True
        )
        if active.met and not passive.met
    ]
    chapter.say(
        "The rules are to {rules}. {reliance}",
        rules=[action_wording(chapter, rule) for rule in decisions(chapter.case).actions],
        reliance=chapter.text("**Without them the plan would also miss: {names}.**", names=relied_on)
        if relied_on
        else "No statement is met only thanks to them.",
    )
    frame = pd.DataFrame(
        {"With the actions": column(study.with_actions), "Without": column(study.without_actions)}
    )
    chapter.table("actions", frame, "The effect of management actions, on the same scenarios.")
    chapter.record(
        breach_with_actions=study.with_actions.breach, breach_without_actions=study.without_actions.breach
    )


def limits(chapter: Chapter) -> None:
    """What the solved figures leave out."""
    chapter.limit("Each measure is sized alone, taken on the valuation date, and assumed to be on offer.")
    chapter.limit("A tariff rise loses no customers, and lasts through the plan.")
    chapter.limit(
        "Limits apply to the general fund. A savings fund keeps its mix, which its policyholders share in."
    )
    chapter.limit("Tolerances scale all risks together; using one risk's room for another needs a new run.")
    chapter.limit("The need inherits the limits of the [projection](projection.ipynb).")
