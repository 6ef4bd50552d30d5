"""The working of the underwriting and counterparty default modules."""

from orsa_lib.capital.exposures import HEALTH_SEGMENTS, LIFE_RISKS, Loss
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.capital_labels import MODULES, RISKS, SEGMENTS
from orsa_lib.report.chapters.standard_formula.rows import frame, rating
from orsa_lib.report.tables import Cell
from orsa_lib.studies.standard_formula import StandardFormula

__all__ = ["default", "underwriting"]


def _lines(chapter: Chapter, study: StandardFormula) -> None:
    regime, lines = study.regime, study.exposures.lines
    rows = [
        (
            SEGMENTS[name],
            risk.premium_volume,
            risk.premium_sigma,
            risk.reserve_volume,
            risk.reserve_sigma,
            regime.premium_reserve.multiple * risk.deviation,
        )
        for name, risk in study.segments.items()
    ]
    formats = {
        "Premium volume": "amount",
        "Premium σ": "percent",
        "Reserve volume": "amount",
        "Reserve σ": "percent",
        "Charge alone": "amount",
    }
    volume = {
        "larger_year": "the larger of last year's and next year's earned premium, plus what is earned later",
        "earned_and_unearned": "last year's earned premium plus the unearned premium",
    }[regime.premium_reserve.premium_volume]
    chapter.table(
        "premium_reserve",
        frame(["Segment", *formats], rows),
        "Premium and reserve risk by regulatory segment",
        formats,
        note=f"Volumes are net of reinsurance. The premium volume is {volume}.",
    )
    if own := [
        line.name for line in lines if line.premium_sigma is not None or line.reserve_sigma is not None
    ]:
        chapter.say("For {own} the case states its own standard deviations, which need approval.", own=own)
    nonlife = [line for line in lines if line.segment not in HEALTH_SEGMENTS and line.premium_sigma is None]
    if nonlife:
        rule = regime.non_proportional
        granted = (line for line in nonlife if line.non_proportional or not rule.needs_cover)
        if names := list(
            dict.fromkeys(SEGMENTS[x.segment].lower() for x in granted if x.segment in rule.segments)
        ):
            chapter.say(
                "The premium σ of {names} includes the {factor:level} factor for non-proportional "
                "reinsurance{why}.",
                names=names,
                factor=rule.factor,
                why=""
                if rule.needs_cover
                else ", which these rules grant whether or not such cover is in place",
            )
    for name in ("health", "nonlife"):
        parts = study.solvency.requirement.modules[name].parts
        if not parts:
            continue
        catastrophe, label = parts["catastrophe"].gross, MODULES[name].split()[0]
        chapter.say(
            "{module} risk combines {lines:amount} for premium and reserve risk, {lapse} and {catastrophe}.",
            module=MODULES[name],
            lines=parts["premium_reserve"].gross,
            lapse=chapter.text(
                "{size:amount} for lapse" if parts["lapse"].gross else "no lapse charge",
                size=parts["lapse"].gross,
            ),
            catastrophe=chapter.text(
                "a catastrophe charge of {size:amount} taken from the case"
                if catastrophe
                else "no catastrophe charge, because the case gives none",
                size=catastrophe,
            ),
        )
        chapter.assume(
            f"{label} catastrophe charge", Cell(catastrophe, "amount"), "judgement", "stated by the case"
        )
    chapter.record(segments=study.segments)


def _life(chapter: Chapter, study: StandardFormula) -> None:
    portfolios, shocks = study.exposures.life, study.regime.life_shocks
    sizes = {
        "mortality": "Death rates {s.mortality:level} higher",
        "longevity": "Death rates {s.longevity:level} lower",
        "expense": "{s.expense:level} higher, with inflation {s.expense_inflation:bp} higher",
        "lapse_up": "{s.lapse_up:level} higher",
        "lapse_down": "{s.lapse_down:level} lower",
        "lapse_mass": "{s.lapse_mass:level} leave at once",
        "catastrophe": "Death rates {s.catastrophe:points2} higher for a year",
    }
    rows = []
    for risk in (risk for risk in LIFE_RISKS if any(risk in each.losses for each in portfolios)):
        loss = sum((each.losses.get(risk, Loss()) for each in portfolios), Loss())
        rows.append((RISKS[risk], chapter.text(sizes.get(risk, ""), s=shocks), loss.gross, loss.net))
    chapter.table(
        "life",
        frame(["Risk", "Shock", "Gross loss", "Net loss"], rows),
        "Own funds under the life shocks",
        "amount",
        note="A gain counts as nil. Of the three lapse shocks, the one with the largest net loss is charged.",
    )


def underwriting(chapter: Chapter, study: StandardFormula) -> None:
    if study.exposures.lines:
        _lines(chapter, study)
    if study.exposures.life:
        _life(chapter, study)
    if not (study.exposures.lines or study.exposures.life):
        chapter.say("The case has no insurance business, so there is no underwriting charge.")


def default(chapter: Chapter, study: StandardFormula) -> None:
    exposures, rule = study.exposures, study.regime.default
    parts = study.solvency.requirement.modules["default"].parts
    if study.defaults:
        rows = [
            (
                risk.counterparty.name,
                rating(risk.counterparty.step),
                risk.probability,
                risk.counterparty.amount,
                risk.mitigation if risk.counterparty.kind == "reinsurer" else None,
                risk.loss,
            )
            for risk in study.defaults
        ]
        formats = {
            "Default probability": "percent3",
            "Exposure": "amount",
            "Risk-mitigating effect": "amount",
            "Loss given default": "amount",
        }
        shared = sum(risk.counterparty.kind == "reinsurer" for risk in study.defaults) > 1
        chapter.table(
            "default",
            frame(["Bank or reinsurer", "Rating", *formats], rows),
            "Type 1 exposures",
            formats,
            note="Reinsurers share the risk-mitigating effect in proportion to their recoverables." * shared,
        )
    bases = {
        "what is not overdue": (rule.receivables, exposures.receivables),
        "what is overdue": (rule.overdue_receivables, exposures.overdue_receivables),
    }
    clauses = [
        chapter.text("{share:level} of {name} ({amount:amount})", share=share, name=name, amount=amount)
        for name, (share, amount) in bases.items()
        if amount
    ]
    chapter.say(
        "Banks and reinsurers (type 1) give a charge of {first:amount}. "
        + (
            "Receivables (type 2) give {second:amount}: {clauses}."
            if clauses
            else "There are no receivables."
        ),
        first=parts["type1"].gross,
        second=parts["type2"].gross,
        clauses=clauses,
    )
