"""The working of the underwriting and counterparty default modules."""

from orsa_lib.capital.exposures import HEALTH_SEGMENTS, LIFE_RISKS, Loss
from orsa_lib.capital.lines import geographical_factors
from orsa_lib.projection.life_charges import MEDICAL_RISE
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.capital_labels import MODULES, RISKS, SEGMENTS
from orsa_lib.report.chapters.life_flows import charge_basis, shock_sizes
from orsa_lib.report.chapters.standard_formula.carried import basis, part_step, recomputed, step, visible
from orsa_lib.report.chapters.standard_formula.perils import has_perils, perils
from orsa_lib.report.chapters.standard_formula.rows import frame, rating
from orsa_lib.report.tables import Cell
from orsa_lib.studies.standard_formula import StandardFormula

__all__ = ["default", "underwriting"]

SHOWN_COUNTERPARTIES = 15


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
    if spread := [
        chapter.text("{name} by {cut:percent}", name=SEGMENTS[name].lower(), cut=1 - factor)
        for name, factor in geographical_factors(regime, lines).items()
        if factor < 1 - 1e-9
    ]:
        chapter.say(
            "Geographical spread lowers the charge of {spread}, as the table allows for.", spread=spread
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


def _stated_module(chapter: Chapter, study: StandardFormula, name: str) -> None:
    parts = study.solvency.requirement.modules[name].parts
    lines, lapse, catastrophe, like_life = (
        parts.get(key, Loss()).gross for key in ("premium_reserve", "lapse", "catastrophe", "similar_to_life")
    )
    chapter.say(
        "{module} risk combines {lines:amount} for premium and reserve risk, {like_life}{lapse} and "
        "{catastrophe}.",
        module=MODULES[name],
        lines=lines,
        like_life=chapter.text(
            "{size:amount} for business similar to life, " * bool(like_life), size=like_life
        ),
        lapse=chapter.text("{size:amount} for lapse" if lapse else "no lapse charge", size=lapse),
        catastrophe=chapter.text(
            "a catastrophe charge of {size:amount}" + " taken from the case" * (not has_perils(study, name))
            if catastrophe
            else "no catastrophe charge, because the case gives none",
            size=catastrophe,
        ),
    )
    label = f"{MODULES[name].split()[0]} catastrophe charge"
    why = "from the case's losses by peril" if has_perils(study, name) else "stated by the case"
    chapter.assume(label, Cell(catastrophe, "amount"), "judgement", why)


def _filed_module(chapter: Chapter, study: StandardFormula, name: str) -> None:
    label, parts = MODULES[name].split()[0], study.solvency.requirement.modules[name].parts
    if own := recomputed(study, name, "premium_reserve").gross:
        chapter.say(
            "{label} premium and reserve risk is recomputed at {own:amount}.{carried}",
            label=label,
            own=own,
            carried=part_step(chapter, study, name, "premium_reserve"),
        )
    catastrophe, source = parts.get("catastrophe", Loss()).gross, basis(study, name, "catastrophe")
    if has_perils(study, name):
        chapter.say(
            "{label} catastrophe risk is recomputed from its perils at {own:amount}.{carried}",
            label=label,
            own=recomputed(study, name, "catastrophe").gross,
            carried=part_step(chapter, study, name, "catastrophe"),
        )
    elif source == "Filed":
        chapter.say("{label} catastrophe risk is filed at {size:amount}.", label=label, size=catastrophe)
    elif visible(study, catastrophe):
        chapter.say(
            "{label} catastrophe risk cannot be recomputed.{stated}{carried}",
            label=label,
            stated=chapter.text(
                " The case states {size:amount}."
                * bool(stated := recomputed(study, name, "catastrophe").gross),
                size=stated,
            ),
            carried=part_step(chapter, study, name, "catastrophe"),
        )
        why = "the rest of the filed module" if source == "Assumed rest" else "stated by the case"
        chapter.assume(f"{label} catastrophe charge", Cell(catastrophe, "amount"), "judgement", why)
    elif own:
        chapter.say("That leaves nothing of the filed module to show apart as catastrophe risk.")


def _life(chapter: Chapter, study: StandardFormula, health: bool) -> None:
    portfolios = [each for each in study.exposures.life if each.health == health]
    if not portfolios:
        return
    shocks, contracts = study.regime.life_shocks, bool(chapter.case.settings.savings) and not health
    sizes = {
        "mortality": "Death rates {s.mortality:level} higher",
        "longevity": "Death rates {s.longevity:level} lower",
        "expense": "{s.expense:level} higher, with inflation {s.expense_inflation:bp} higher",
        "disability": "Medical payments {medical:level} higher",
        "lapse_up": "{s.lapse_up:level} higher",
        "lapse_down": "{s.lapse_down:level} lower",
        "lapse_mass": "{s.lapse_mass:level} leave at once",
        "catastrophe": "Death rates {s.catastrophe:points2} higher for a year",
    } | shock_sizes(chapter.case, health)
    rows = []
    for risk in (risk for risk in LIFE_RISKS if any(risk in each.losses for each in portfolios)):
        loss = sum((each.losses.get(risk, Loss()) for each in portfolios), Loss())
        if contracts or loss.gross or loss.net:
            size = chapter.text(sizes.get(risk, ""), s=shocks, medical=MEDICAL_RISE)
            rows.append((RISKS[risk], size, loss.gross, loss.net))
    table = frame(["Risk", "Shock", "Gross loss", "Net loss"], rows)
    note = "A gain counts as nil. Of the three lapse shocks, the one with the largest net loss is charged."
    if not contracts:
        note = charge_basis(chapter.case, health)
        if (("health", "similar_to_life") if health else ("life", "lapse")) in study.fitted:
            note += " The lapse loss is fitted to the filed module, and so holds whatever the others miss."
        if all(row[2] == row[3] for row in rows):
            table = table.drop(columns="Net loss").rename(columns={"Gross loss": "Loss"})
    if rows:
        caption = (
            "The shocks to health business similar to life" if health else "Own funds under the life shocks"
        )
        chapter.table("health_like_life" if health else "life", table, caption, "amount", note=note)
    if study.filed and health:
        chapter.say(
            "Health risk similar to life is recomputed at {own:amount}.{carried}",
            own=recomputed(study, "health", "similar_to_life").gross,
            carried=part_step(chapter, study, "health", "similar_to_life"),
        )
    elif study.filed:
        own, used = study.recomputed["life"].gross, study.solvency.requirement.modules["life"].gross
        chapter.say("The life module is recomputed at {step}.", step=step(chapter, study, own, used))


def underwriting(chapter: Chapter, study: StandardFormula) -> None:
    modules = study.solvency.requirement.modules
    if study.exposures.lines:
        _lines(chapter, study)
    for name in ("health", "nonlife"):
        if modules[name].parts:
            (_filed_module if study.filed else _stated_module)(chapter, study, name)
            perils(chapter, study, name)
    if study.exposures.lines:
        chapter.record(segments=study.segments)
    _life(chapter, study, health=True)
    _life(chapter, study, health=False)
    if not (study.exposures.lines or study.exposures.life):
        charged = any(modules[name].gross for name in ("life", "health", "nonlife"))
        chapter.say(
            "The return shows no provisions or premiums from which to recompute its underwriting charges."
            if charged
            else "The case has no insurance business, so there is no underwriting charge."
        )


def default(chapter: Chapter, study: StandardFormula) -> None:
    exposures, rule = study.exposures, study.regime.default
    parts = study.recomputed["default"].parts
    if study.defaults:
        shown = study.defaults
        if len(shown) > SHOWN_COUNTERPARTIES:
            shown = sorted(shown, key=lambda risk: -float(risk.probability * risk.loss))[
                :SHOWN_COUNTERPARTIES
            ]
        rows: list[tuple[object, ...]] = [
            (
                risk.counterparty.name,
                rating(risk.counterparty.step),
                risk.probability,
                risk.counterparty.amount,
                risk.mitigation if risk.counterparty.kind == "reinsurer" else None,
                risk.loss,
            )
            for risk in shown
        ]
        if rest := [risk for risk in study.defaults if risk not in shown]:
            owed, lost = sum(risk.counterparty.amount for risk in rest), sum(risk.loss for risk in rest)
            rows.append((f"{len(rest):,} more, with smaller expected losses", None, None, owed, None, lost))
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
            note="Reinsurers share the risk-mitigating effect by what they owe or, under a layer, may owe."
            * shared
            + " A return names no counterparty, so those that the case does not list are pooled, with an "
            "assumed rating." * bool(study.filed),
        )
    if ratios := {
        party.name: chapter.text("{name} ({ratio:level})", name=party.name, ratio=party.solvency_ratio)
        for party in exposures.counterparties
        if party.solvency_ratio is not None and rule.by_solvency_ratio
    }:
        chapter.say(
            "For want of a rating, the default probability follows from the solvency ratio of {names}.",
            names=list(ratios.values()),
        )
    bases = {
        "what is not overdue": (rule.receivables, exposures.receivables),
        "what is overdue": (rule.overdue_receivables, exposures.overdue_receivables),
    }
    loans = {
        "mortgages": (rule.receivables * rule.mortgage_loss_rate, exposures.mortgages),
        "policy loans": (rule.receivables, exposures.policy_loans),
    }
    if lends := any(amount for _, amount in loans.values()):
        bases = (
            dict(
                zip(("receivables that are not overdue", "overdue receivables"), bases.values(), strict=True)
            )
            | loans
        )
    clauses = [
        chapter.text("{share:level} of {name} ({amount:amount})", share=share, name=name, amount=amount)
        for name, (share, amount) in bases.items()
        if amount
    ]
    chapter.say(
        "Banks and reinsurers (type 1) give a charge of {first:amount}.{first_step} "
        + ("{what} (type 2) give {second:amount}: {clauses}." if clauses else "There are no receivables.")
        + "{second_step}",
        first_step=part_step(chapter, study, "default", "type1"),
        second_step=part_step(chapter, study, "default", "type2"),
        first=parts["type1"].gross,
        second=parts["type2"].gross,
        clauses=clauses,
        what="Receivables and loans" if lends else "Receivables",
    )
