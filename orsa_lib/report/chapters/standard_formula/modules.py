"""The SCR by module, and what stands between the basic SCR and the SCR."""

from typing import Any

from orsa_lib.capital.requirement import Requirement
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.capital_labels import MODULES, RISKS
from orsa_lib.report.chapters.standard_formula.carried import basis, printed, recomputed, step, visible
from orsa_lib.report.chapters.standard_formula.rows import frame
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import link
from orsa_lib.studies.standard_formula import StandardFormula

__all__ = ["OTHER", "beyond_basic", "operational_and_adjustments", "requirement"]

OTHER = "Rounding, or unexplained in the return"
_BASES = {
    "Estimated": "An estimate is recomputed from the exposures, and scaled down where the estimates together "
    "exceed the filed module.",
    "Fitted": "A fitted charge is chosen so that the module meets the filed one.",
    "Assumed rest": "An assumed rest holds what the other parts leave of the filed module, whatever its "
    "true cause.",
}


def _absorbing(study: StandardFormula) -> bool:
    modules = study.solvency.requirement.modules.values()
    return any(visible(study, module.gross - module.net) for module in modules) or visible(
        study, _further(study)
    )


def _further(study: StandardFormula) -> float:
    """The absorption by discretionary benefits that a return shows beyond what the lines give."""
    return float(study.exposures.anchor.absorbed * study.solvency.requirement.bscr)


def _module_rows(study: StandardFormula, name: str) -> list[tuple[Any, ...]]:
    """Label, gross, net, recomputed and basis: the module, then its parts."""
    module, own = study.solvency.requirement.modules[name], study.recomputed[name]
    parts: list[tuple[Any, ...]] = [
        (f"  {RISKS[risk]}", part.gross, part.net, alone, basis(study, name, risk) if study.filed else "")
        for risk, part in module.parts.items()
        for alone in [recomputed(study, name, risk).gross]
        if part.gross or part.net or alone
    ]
    if len(parts) > 1:
        wholes = enumerate((module.gross, module.net, own.gross), start=1)
        parts.append(("  Diversification", *(whole - sum(x[at] for x in parts) for at, whole in wholes), ""))
    return [(MODULES[name], module.gross, module.net, own.gross, "Filed"), *parts]


def _module_table(chapter: Chapter, study: StandardFormula) -> None:
    result, further = study.solvency.requirement, _further(study)
    shown = [
        name
        for name, each in result.modules.items()
        if each.gross or each.net or study.recomputed[name].gross
    ]
    rows = [row for name in shown for row in _module_rows(study, name)]
    net = result.net_bscr + further - result.intangible - sum(each.net for each in result.modules.values())
    rows.append(("Diversification between modules", result.diversification, net, None, ""))
    if result.intangible:
        rows.append(("Intangible assets", result.intangible, result.intangible, None, "Filed"))
    if printed(further, result.scr):
        rows.append(("Step to the filed absorption", None, -further, None, ""))
    rows.append(("Basic SCR", result.bscr, result.net_bscr, None, ""))
    table = frame(["Risk", "Gross", "Net", "Recomputed", "Basis"], rows)
    columns = ["Gross", "Net"] if _absorbing(study) else ["Gross"]
    note = "Risks with no charge are left out."
    note += " Net is after future discretionary benefits react." * _absorbing(study)
    if study.filed:
        table["Step to the filed level"] = [None if row[3] is None else row[1] - row[3] for row in rows]
        columns = ["Recomputed", "Step to the filed level", *columns, "Basis"]
        note += " Net figures are estimates." * _absorbing(study)
        note += "".join(f" {text}" for key, text in _BASES.items() if any(x[4].startswith(key) for x in rows))
    chapter.table(
        "modules",
        table[columns].rename(columns={} if _absorbing(study) else {"Gross": "Charge"}),
        "The basic SCR by module and sub-module",
        "amount",
        totals=[*MODULES.values(), "Basic SCR"],
        note=note,
    )


def beyond_basic(result: Requirement) -> dict[str, Any]:
    """The parts that lead from the basic SCR to the SCR."""
    return {
        "Operational": result.operational,
        "Absorbed by discretionary benefits": result.adjustment_technical_provisions,
        "Absorbed by deferred tax": result.adjustment_deferred_tax,
        OTHER: result.other * printed(result.other, result.scr),
        "Capital add-on": result.add_on,
    }


def requirement(chapter: Chapter, study: StandardFormula) -> None:
    result = study.solvency.requirement
    modules = {name: module for name, module in result.modules.items() if module.gross or module.net}
    if study.filed:
        unsplit = [MODULES[name].lower() for name in modules if name not in study.filed.capital.parts]
        chapter.say(
            "Each module is the return's. {split}The sections below give the working of the recomputed "
            "charges, and {reconciliation} discusses the gaps.",
            split=chapter.text(
                "The return does not split {names} risk, so the sub-modules shown there are not filed "
                "figures. " * bool(unsplit),
                names=unsplit,
            ),
            reconciliation=link("reconciliation", "the reconciliation"),
        )
    _module_table(chapter, study)
    if study.filed and not chapter.case.settings.holdings:
        chapter.say(
            "Whatever the case leaves open about its funds, ratings and durations is fitted to the filed "
            "market risk, within bounds. A small step there is therefore no check on either."
        )
    if study.filed or result.add_on:
        rows = [
            ("Basic SCR", result.bscr),
            *(row for row in beyond_basic(result).items() if printed(row[1], result.scr)),
        ]
        table = frame(["Item", "Amount"], [*rows, ("SCR", result.scr)])
        chapter.table("scr_parts", table, "From the basic SCR to the SCR", "amount", totals=["SCR"])
    steps = {MODULES[name]: module.gross for name, module in modules.items()} | {
        "Diversification": result.diversification,
        "Intangible assets": result.intangible,
        **beyond_basic(result),
    }
    first, *rest = ((name, float(size)) for name, size in steps.items() if visible(study, size))
    figure, axes = plots.new_figure(height=1.3 + 0.28 * len(rest))
    plots.waterfall(axes, first, dict(rest), "SCR")
    axes.set_xlabel(chapter.unit)
    chapter.figure("scr", figure, "From the risk modules to the SCR")
    chapter.record(sub_modules={name: module.parts for name, module in modules.items()})


def _operational(chapter: Chapter, study: StandardFormula) -> None:
    risk, rule = study.operational, study.regime.operational
    linked = rule.unit_linked_expenses * sum(each.unit_linked_expenses for each in study.exposures.life)
    chapter.say(
        "Operational risk is {charge}. The premium basis gives {premiums:amount} and the provision "
        "basis {provisions:amount}; the cap of {share:level} of the basic SCR {verdict}.{linked}",
        charge=chapter.text(
            "recomputed at {step}",
            step=step(chapter, study, study.recomputed_totals["operational"], risk.charge),
        )
        if study.filed
        else chapter.format(risk.charge, "amount"),
        premiums=risk.on_premiums,
        provisions=risk.on_provisions,
        share=rule.cap,
        verdict="binds"
        if risk.cap < max(float(risk.on_premiums), float(risk.on_provisions))
        else "is not reached",
        linked=chapter.text(" Unit-linked expenses add {linked:amount}." * bool(linked), linked=linked),
    )


def _filed_adjustments(chapter: Chapter, study: StandardFormula) -> None:
    result, liability = study.solvency.requirement, float(study.exposures.deferred_tax_liability)
    absorbed, relief = -result.adjustment_technical_provisions, -result.adjustment_deferred_tax
    if visible(study, absorbed):
        chapter.say(
            "In the return, technical provisions absorb {absorbed:amount}, or {share:percent} of the "
            "basic SCR.",
            absorbed=absorbed,
            share=absorbed / result.bscr,
        )
    else:
        chapter.say("In the return, technical provisions absorb none of the loss.")
    loss = result.bscr + result.operational - absorbed
    if not visible(study, relief):
        chapter.say("It takes no credit for deferred tax.")
        return
    beyond = relief - max(liability, 0.0)
    chapter.say(
        "Deferred tax absorbs {relief:amount}, or {share:percent} of the loss of {loss:amount}. "
        + (
            "The net deferred tax liability of {liability:amount} covers that."
            if not visible(study, max(beyond, 0.0))
            else "The net deferred tax liability covers {liability:amount}. The other {beyond:amount} is "
            "taken to rest on future profit, which is not tested here."
            if liability > 0
            else "There is no net deferred tax liability, so all of it is taken to rest on future profit, "
            "which is not tested here."
        ),
        relief=relief,
        share=relief / loss,
        loss=loss,
        liability=liability,
        beyond=beyond,
    )


def operational_and_adjustments(chapter: Chapter, study: StandardFormula) -> None:
    result, exposures = study.solvency.requirement, study.exposures
    _operational(chapter, study)
    if study.filed:
        _filed_adjustments(chapter, study)
        return
    if chapter.case.settings.savings or any(portfolio.discretionary for portfolio in exposures.life):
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
    loss = result.bscr + result.adjustment_technical_provisions + result.operational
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
