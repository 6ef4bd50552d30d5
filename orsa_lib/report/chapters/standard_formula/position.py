"""The balance sheet, the two requirements and the own funds that cover them."""

from typing import Any

import numpy as np

from orsa_lib.capital.filed import ROUNDING
from orsa_lib.capital.minimum import Corridor
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.capital_labels import MODULES
from orsa_lib.report.chapters.standard_formula.carried import printed, step
from orsa_lib.report.chapters.standard_formula.modules import OTHER
from orsa_lib.report.chapters.standard_formula.rows import frame
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import Markup
from orsa_lib.studies.standard_formula import StandardFormula, headline, own_funds_items

__all__ = ["answer", "balance_sheet", "minimum", "own_funds", "risk_margin"]


def _origin(chapter: Chapter, study: StandardFormula) -> Markup:
    other = float(study.solvency.requirement.other)
    if study.edited:
        theirs = "the company's return" if study.filed else "the other chapters"
        return chapter.text(
            " A step of the notebook is edited, so these are not the figures of {x}.", x=theirs
        )
    if not study.filed:
        return Markup("")
    return chapter.text(
        " These are the figures of the company's return"
        + (
            ", whose SCR differs from its parts by {other:+amount}."
            if abs(other) > ROUNDING * study.solvency.scr
            else "."
        ),
        other=other,
    )


def answer(chapter: Chapter, study: StandardFormula) -> None:
    solvency = study.solvency
    modules = solvency.requirement.modules
    largest = max(modules, key=lambda name: float(modules[name].gross))
    verdicts = {
        (True, True): "Both requirements are met",
        (False, True): "The SCR is breached but the MCR is met",
        (True, False): "The SCR is met but the MCR is breached",
        (False, False): "Both requirements are breached",
    }
    chapter.answer(
        "On {day:date}, under {regime}, eligible own funds of {funds:amount} cover {ratio:percent0} of a "
        "solvency capital requirement (SCR) of {scr:amount}. The minimum capital requirement (MCR) is "
        "{mcr:amount}, with a cover of {mcr_ratio:percent0}. {verdict}, and the largest module is {largest} "
        "risk, at {charge:amount} before diversification and loss absorption.{add_on}{filed}",
        add_on=chapter.text(
            " The SCR includes a capital add-on of {size:amount}." * bool(solvency.requirement.add_on),
            size=solvency.requirement.add_on,
        ),
        filed=_origin(chapter, study),
        day=chapter.case.valuation_date,
        regime=study.regime.title,
        funds=solvency.own_funds,
        ratio=solvency.ratio,
        scr=solvency.scr,
        mcr=solvency.mcr,
        mcr_ratio=solvency.mcr_ratio,
        verdict=verdicts[bool(solvency.ratio >= 1), bool(solvency.mcr_ratio >= 1)],
        largest=MODULES[largest].lower(),
        charge=modules[largest].gross,
    )
    if chapter.case.settings.company.synthetic:
        chapter.note("The company and its balance sheet are synthetic.")
    if study.edited and study.filed:
        chapter.note(
            "Each part keeps the scale that brought it to the return before the edit. Below, a figure called "
            "filed, or the return's, is the edited one on that scale."
        )
    chapter.record(regime=study.regime.name, **headline(solvency), **own_funds_items(study.other))


def _balance_note(chapter: Chapter, study: StandardFormula) -> str:
    if not study.filed:
        return ""
    note = "The totals are the return's, and deferred tax is shown net."
    if not chapter.case.settings.holdings:
        note += " Loans count as bonds, and participations as equity."
        return note + " Investment funds and unit-linked assets are split by an assumed mix."
    return note + " Unit-linked assets that the list leaves out are split by an assumed mix." * any(
        each.unit_linked for each in study.exposures.life
    )


def balance_sheet(chapter: Chapter, study: StandardFormula) -> None:
    other, estimates = study.other, study.best_estimates
    assets = [
        *((name.capitalize(), value) for name, value in study.investments.items()),
        ("Recoverable from reinsurers", sum(each.ceded for each in estimates.values())),
        ("Receivables", other.receivables + other.overdue_receivables),
        ("Intangible assets", other.intangible_assets),
        ("Deferred tax asset", max(-other.deferred_tax, 0.0)),
        ("Other assets", other.other_assets),
    ]
    liabilities = []
    for name, estimate in estimates.items():
        shared = estimate.discretionary
        liabilities.append(
            (f"Best estimate, {name}{', guaranteed' if shared else ''}", estimate.gross - shared)
        )
        liabilities.append((f"Best estimate, {name}, future discretionary benefits", shared))
    liabilities += [
        ("Risk margin", study.risk_margin.total),
        ("Deferred tax liability", max(other.deferred_tax, 0.0)),
        ("Subordinated debt", study.debt),
        ("Other liabilities", other.other_liabilities),
    ]
    totals = {
        "Total assets": study.assets,
        "Total liabilities": study.liabilities + study.debt,
        "Excess of assets over liabilities": study.assets - study.liabilities - study.debt,
    }
    first, *rest = totals.items()
    dust = 1e-10 * study.assets
    rows = [
        *(row for row in assets if abs(float(row[1])) > dust),
        first,
        *(row for row in liabilities if abs(float(row[1])) > dust),
        *rest,
    ]
    chapter.table(
        "balance_sheet",
        frame(
            ["Item", "Amount", "Share of assets"],
            ((name, value, value / study.assets) for name, value in rows),
        ),
        chapter.text("The economic balance sheet on {day:date}", day=chapter.case.valuation_date),
        {"Amount": "amount", "Share of assets": "percent"},
        totals=totals,
        note=_balance_note(chapter, study),
    )
    if study.simulation_error:
        chapter.say(
            "The savings best estimate is simulated. Its standard error of {error:amount} passes to own "
            "funds, where it is worth {points:points} of the solvency ratio.",
            error=study.simulation_error,
            points=study.simulation_error / study.solvency.scr,
        )
    chapter.record(assets=study.assets, investments=study.investments, best_estimates=estimates)


def risk_margin(chapter: Chapter, study: StandardFormula) -> None:
    margin = study.risk_margin
    chapter.record(risk_margin=margin.total, risk_margin_life=margin.life, risk_margin_nonlife=margin.nonlife)
    if study.filed and not (study.exposures.lines or study.exposures.life):
        chapter.say(
            "The return has no business to run off. Its risk margin is {total:amount}.", total=margin.total
        )
        return
    if study.run_off is None:
        shares = study.regime.risk_margin_shares
        chapter.say(
            "The risk margin of {total:amount} does not follow the formula above. The case states it as a "
            "share of each net best estimate: {shares}.",
            total=margin.total,
            shares=[
                chapter.text("{share:level} for {name}", share=share, name=name)
                for name, share in shares.items()
            ],
        )
        for name, share in shares.items():
            chapter.assume(
                f"Risk margin share, {name}", Cell(share, "level"), "judgement", "regime.risk_margin_shares"
            )
        return
    rule = study.regime.risk_margin
    chapter.say(
        "At a cost of capital of {rate:level}{decay}, the risk margin is {total}{split}.",
        rate=rule.rate,
        decay=chapter.text(" and λ = {decay:g}" if rule.decay < 1 else "", decay=rule.decay),
        total=chapter.text(
            "recomputed at {step}",
            step=step(chapter, study, study.recomputed_totals["risk_margin"], margin.total),
        )
        if study.filed
        else chapter.format(margin.total, "amount"),
        split=chapter.text(
            ": {life:amount} for {valued} and {lines:amount} for the rest"
            if margin.life and margin.nonlife
            else "",
            life=margin.life,
            valued="life business"
            if not any(x.health for x in study.exposures.life)
            else "business valued as life",
            lines=margin.nonlife,
        ),
    )
    chapter.assume("Cost of capital", Cell(rule.rate, "level"), "regulation", rule.article)
    if max(np.count_nonzero(capital) for capital in study.run_off) < 3:
        return
    figure, axes = plots.new_figure(height=2.6)
    for label, capital in zip(("Life", "Health and non-life"), study.run_off, strict=True):
        if capital.any():
            axes.stairs(
                np.append(capital, 0), np.arange(len(capital) + 2), baseline=None, label=label, linewidth=1.6
            )
    axes.set(xlabel="Years from the valuation date", ylabel=chapter.unit, ylim=(0, None))
    plots.amount_axis(axes)
    plots.year_axis(axes)
    axes.legend()
    chapter.figure(
        "run_off",
        figure,
        f"The {'recomputed ' * bool(study.filed)}SCR of the business in run-off, on which the risk margin "
        f"is charged",
    )


def _what_binds(corridor: Corridor) -> str:
    if corridor.absolute_floor > corridor.combined:
        return "the absolute floor"
    if corridor.linear < corridor.floor:
        return "the lower end of the corridor"
    return "the upper end of the corridor" if corridor.linear > corridor.cap else "the linear formula"


def minimum(chapter: Chapter, study: StandardFormula) -> None:
    result, rule = study.solvency.minimum, study.regime.mcr
    overall = result.overall
    own = study.recomputed_totals["linear_nonlife"] + study.recomputed_totals["linear_life"]
    chapter.say(
        "The linear formula gives {linear}. The corridor, {low:level} to {high:level} of the SCR, "
        "runs from {floor:amount} to {cap:amount}, and the absolute floor is {absolute:amount}. So "
        "{binding} sets the MCR, at {mcr:amount}.",
        linear=step(chapter, study, own, overall.linear)
        if study.filed
        else chapter.format(overall.linear, "amount"),
        low=rule.corridor[0],
        high=rule.corridor[1],
        floor=overall.floor,
        cap=overall.cap,
        absolute=overall.absolute_floor,
        binding=_what_binds(overall),
        mcr=overall.mcr,
    )
    if study.composite:
        chapter.say(
            "As a composite, the company also has a notional MCR for each activity (Article 252): "
            "{nonlife:amount} for non-life, health included, and {life:amount} for life. Each has its own "
            "corridor and floor, so the two need not add up to the MCR."
            + " They are recomputed from the two linear parts, not read from the return."
            * bool(study.filed),
            nonlife=result.notional["nonlife"].mcr,
            life=result.notional["life"].mcr,
        )
    settings = chapter.case.settings
    if settings.company.currency != "EUR" and not study.filed:
        name = f"{settings.company.currency} per euro, for the floor of the MCR"
        chapter.assume(name, Cell(settings.regime.euro_rate, "g"), "judgement", "regime.euro_rate")
    chapter.record(
        linear_mcr=overall.linear,
        notional_mcr={name: each.mcr for name, each in result.notional.items() if study.composite},
    )


def _available(chapter: Chapter, study: StandardFormula) -> None:
    items = own_funds_items(study.other)
    if not (study.filed or any(items.values())):
        return
    unexplained = study.filed.unexplained if study.filed else 0.0
    rows = [
        ("Excess of assets over liabilities", "R0700", study.assets - study.liabilities - study.debt),
        ("Subordinated debt", "R0140", study.debt),
        ("Foreseeable dividends", "R0720", -items["foreseeable_dividends"]),
        ("Own shares and other deductions", "R0220, R0230, R0710, R0740", unexplained - items["deductions"]),
        (OTHER, "", -unexplained),
        ("Ancillary own funds", "R0400", items["ancillary_own_funds"]),
    ]
    rows = [rows[0], *(row for row in rows[1:] if printed(row[2], study.solvency.scr))]
    rows.append(("Available own funds", "R0500", float(study.solvency.eligible.available.total)))
    chapter.table(
        "s2301",
        frame(["Item", "Row of S.23.01", "Amount"], rows),
        "From the balance sheet to own funds",
        "amount",
        totals=["Available own funds"],
        note="Ancillary own funds are not paid in, and cannot cover the MCR."
        * bool(items["ancillary_own_funds"]),
        sheet="S.23.01",
    )


def own_funds(chapter: Chapter, study: StandardFormula) -> None:
    _available(chapter, study)
    solvency = study.solvency
    columns = (solvency.eligible.available, solvency.eligible.for_scr, solvency.eligible.for_mcr)
    tiers = {
        "tier1": "Tier 1, unrestricted",
        "restricted_tier1": "Tier 1, restricted",
        "tier2": "Tier 2",
        "tier3": "Tier 3",
        "total": "Own funds",
    }
    rows: list[tuple[Any, ...]] = [
        (name, *(getattr(funds, key) for funds in columns)) for key, name in tiers.items()
    ]
    rows.append(("Requirement", None, solvency.scr, solvency.mcr))
    rows.append(("Cover", None, Cell(solvency.ratio, "percent0"), Cell(solvency.mcr_ratio, "percent0")))
    table = frame(["Tier", "Available", "Eligible for the SCR", "Eligible for the MCR"], rows)
    chapter.table("own_funds", table, "Own funds by tier", "amount", totals=["Own funds", "Cover"])
    lost = [columns[0].total - funds.total for funds in columns[1:]]
    clauses = [
        chapter.text("{size:amount} from the cover of the {name}", size=size, name=name)
        for name, size in zip(("SCR", "MCR"), lost, strict=True)
        if size > 1e-9 * study.assets
    ]
    chapter.say("The tier limits exclude {clauses}." if clauses else "No tier limit binds.", clauses=clauses)
    chapter.record(available_own_funds=columns[0], mcr_own_funds=columns[2].total)
