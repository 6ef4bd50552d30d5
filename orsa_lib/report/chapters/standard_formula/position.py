"""The balance sheet, the two requirements and the own funds that cover them."""

from typing import Any

import numpy as np

from orsa_lib.capital.minimum import Corridor
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.capital_labels import MODULES, RISKS
from orsa_lib.report.chapters.standard_formula.rows import frame
from orsa_lib.report.tables import Cell
from orsa_lib.studies.standard_formula import StandardFormula, headline

__all__ = [
    "answer",
    "balance_sheet",
    "minimum",
    "operational_and_adjustments",
    "own_funds",
    "requirement",
    "risk_margin",
]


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
        "risk, at {charge:amount} before diversification and loss absorption.",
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
    chapter.record(regime=study.regime.name, **headline(solvency))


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
    rows = [*(row for row in assets if row[1]), first, *(row for row in liabilities if row[1]), *rest]
    chapter.table(
        "balance_sheet",
        frame(
            ["Item", "Amount", "Share of assets"],
            ((name, value, value / study.assets) for name, value in rows),
        ),
        chapter.text("The economic balance sheet on {day:date}", day=chapter.case.valuation_date),
        {"Amount": "amount", "Share of assets": "percent"},
        totals=totals,
    )
    if study.simulation_error:
        chapter.say(
            "The savings best estimate is simulated. Its standard error of {error:amount} passes to own "
            "funds, where it is worth {points:points} of the solvency ratio.",
            error=study.simulation_error,
            points=study.simulation_error / study.solvency.scr,
        )
    chapter.record(assets=study.assets, investments=study.investments, best_estimates=estimates)


def _absorbing(study: StandardFormula) -> bool:
    modules = study.solvency.requirement.modules.values()
    return any(module.gross != module.net for module in modules)


def requirement(chapter: Chapter, study: StandardFormula) -> None:
    result = study.solvency.requirement
    modules = {name: module for name, module in result.modules.items() if module.gross or module.net}
    rows: list[tuple[str, Any, Any]] = []
    for name, module in modules.items():
        parts = {risk: part for risk, part in module.parts.items() if part.gross or part.net}
        rows.append((MODULES[name], module.gross, module.net))
        rows += [(f"  {RISKS[risk]}", part.gross, part.net) for risk, part in parts.items()]
        if len(parts) > 1:
            gross, net = sum(part.gross for part in parts.values()), sum(part.net for part in parts.values())
            rows.append(("  Diversification", module.gross - gross, module.net - net))
    net_sum = result.intangible + sum(module.net for module in modules.values())
    rows.append(("Diversification between modules", result.diversification, result.net_bscr - net_sum))
    rows += [("Intangible assets", result.intangible, result.intangible)] if result.intangible else []
    rows.append(("Basic SCR", result.bscr, result.net_bscr))
    table = frame(["Risk", "Gross", "Net"], rows)
    chapter.table(
        "modules",
        table if _absorbing(study) else table[["Gross"]].rename(columns={"Gross": "Charge"}),
        "The basic SCR by module and sub-module",
        "amount",
        totals=[*MODULES.values(), "Basic SCR"],
        note="Risks with no charge are left out."
        + (" Net is after future discretionary benefits react." if _absorbing(study) else ""),
    )
    steps = {MODULES[name]: module.gross for name, module in modules.items()} | {
        "Diversification": result.diversification,
        "Intangible assets": result.intangible,
        "Operational": result.operational,
        "Absorbed by discretionary benefits": result.adjustment_technical_provisions,
        "Absorbed by deferred tax": result.adjustment_deferred_tax,
    }
    first, *rest = ((name, float(size)) for name, size in steps.items() if size)
    figure, axes = plots.new_figure(height=1.3 + 0.28 * len(rest))
    plots.waterfall(axes, first, dict(rest), "SCR")
    axes.set_xlabel(chapter.unit)
    chapter.figure("scr", figure, "From the risk modules to the SCR")
    chapter.record(sub_modules={name: module.parts for name, module in modules.items()})


def operational_and_adjustments(chapter: Chapter, study: StandardFormula) -> None:
    risk, result, exposures = study.operational, study.solvency.requirement, study.exposures
    chapter.say(
        "Operational risk is {charge:amount}. The premium basis gives {premiums:amount} and the provision "
        "basis {provisions:amount}; the cap of {share:level} of the basic SCR {verdict}.",
        charge=risk.charge,
        premiums=risk.on_premiums,
        provisions=risk.on_provisions,
        share=study.regime.operational.cap,
        verdict="binds"
        if risk.cap < max(float(risk.on_premiums), float(risk.on_provisions))
        else "is not reached",
    )
    if exposures.life:
        chapter.say(
            "Letting future discretionary benefits react to the shocks {direction} the basic SCR by "
            "{change:amount}. The credit cannot exceed their value of {worth:amount}; {taken:amount} is "
            "deducted.",
            direction="raises" if result.net_bscr > result.bscr else "lowers",
            change=abs(result.net_bscr - result.bscr),
            worth=sum(portfolio.discretionary for portfolio in exposures.life),
            taken=-result.adjustment_technical_provisions,
        )
        if result.net_bscr > result.bscr * (1 + 1e-9):
            chapter.note("The formula allows no negative credit, so the SCR leaves that rise out.")
    loss = result.scr - result.adjustment_deferred_tax
    if not exposures.tax_rate:
        chapter.say("The company pays no tax on its result, so deferred tax absorbs none of the loss.")
    else:
        profit = study.regime.future_profit
        chapter.say(
            "Tax at {rate:level} on a loss of {loss:amount} would be {tax:amount}. With {position} and "
            "{profit}, deferred tax absorbs {absorbed}.",
            rate=exposures.tax_rate,
            loss=loss,
            tax=exposures.tax_rate * loss,
            position=chapter.text(
                "a net deferred tax {side} of {size:amount}"
                if exposures.deferred_tax_liability
                else "no deferred tax",
                side="liability" if exposures.deferred_tax_liability > 0 else "asset",
                size=abs(exposures.deferred_tax_liability),
            ),
            profit=chapter.text(
                "stated future profit of {profit:amount}" if profit else "no credit for future profit",
                profit=profit,
            ),
            absorbed=chapter.format(-result.adjustment_deferred_tax, "amount")
            if result.adjustment_deferred_tax
            else "nothing",
        )
        chapter.assume(
            "Future profit behind deferred-tax absorption",
            Cell(profit, "amount"),
            "judgement",
            "regime.future_profit",
        )


def risk_margin(chapter: Chapter, study: StandardFormula) -> None:
    margin = study.risk_margin
    chapter.record(risk_margin=margin.total, risk_margin_life=margin.life, risk_margin_nonlife=margin.nonlife)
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
        "At a cost of capital of {rate:level}{decay}, the risk margin is {total:amount}{split}.",
        rate=rule.rate,
        decay=chapter.text(" and λ = {decay:g}" if rule.decay < 1 else "", decay=rule.decay),
        total=margin.total,
        split=chapter.text(
            ": {life:amount} for life business and {lines:amount} for the rest"
            if margin.life and margin.nonlife
            else "",
            life=margin.life,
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
        "run_off", figure, "The SCR of the business in run-off, on which the risk margin is charged"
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
    chapter.say(
        "The linear formula gives {linear:amount}. The corridor, {low:level} to {high:level} of the SCR, "
        "runs from {floor:amount} to {cap:amount}, and the absolute floor is {absolute:amount}. So "
        "{binding} sets the MCR, at {mcr:amount}.",
        linear=overall.linear,
        low=rule.corridor[0],
        high=rule.corridor[1],
        floor=overall.floor,
        cap=overall.cap,
        absolute=overall.absolute_floor,
        binding=_what_binds(overall),
        mcr=overall.mcr,
    )
    if result.notional:
        chapter.say(
            "As a composite, the company also has a notional MCR for each activity (Article 252): "
            "{nonlife:amount} for non-life, health included, and {life:amount} for life. Each has its own "
            "corridor and floor, so the two need not add up to the MCR.",
            nonlife=result.notional["nonlife"].mcr,
            life=result.notional["life"].mcr,
        )
    settings = chapter.case.settings
    if settings.company.currency != "EUR":
        name = f"{settings.company.currency} per euro, for the floor of the MCR"
        chapter.assume(name, Cell(settings.regime.euro_rate, "g"), "judgement", "regime.euro_rate")
    chapter.record(
        linear_mcr=overall.linear, notional_mcr={name: each.mcr for name, each in result.notional.items()}
    )


def own_funds(chapter: Chapter, study: StandardFormula) -> None:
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
