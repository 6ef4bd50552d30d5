"""The SCR and the MCR by the row and column codes of EIOPA's reporting templates."""

from typing import Any

from orsa_lib.capital.minimum import Corridor, life_volumes, line_volumes
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.capital_labels import MODULES, SEGMENTS
from orsa_lib.report.chapters.standard_formula.carried import printed, visible
from orsa_lib.report.chapters.standard_formula.modules import OTHER
from orsa_lib.report.chapters.standard_formula.rows import frame
from orsa_lib.report.text import capitalised
from orsa_lib.studies.standard_formula import StandardFormula

__all__ = ["templates"]

_SEGMENT_ROWS = {segment: f"R{20 + 10 * position:04d}" for position, segment in enumerate(SEGMENTS)}
_LIFE_ROWS = {
    "guaranteed": ("R0210", "With profit: guaranteed benefits"),
    "discretionary": ("R0220", "With profit: future discretionary benefits"),
    "unit_linked": ("R0230", "Index-linked and unit-linked"),
    "other": ("R0240", "Other life obligations"),
    "capital_at_risk": ("R0250", "Total capital at risk"),
}
_CORRIDOR_ROWS = {
    "linear": ("R0300", "R0500", "linear MCR"),
    "scr": ("R0310", "R0510", "SCR"),
    "cap": ("R0320", "R0520", "MCR cap"),
    "floor": ("R0330", "R0530", "MCR floor"),
    "combined": ("R0340", "R0540", "combined MCR"),
    "absolute_floor": ("R0350", "R0550", "absolute floor"),
    "mcr": ("R0400", "R0560", "MCR"),
}
_COLUMNS = {
    "S.28.01": {"nonlife": "C0010", "provisions": "C0020", "premiums": "C0030"}
    | {"life": "C0040", "life_provisions": "C0050", "at_risk": "C0060", "overall": "C0070"},
    "S.28.02": {"nonlife": "C0010", "provisions": "C0030", "premiums": "C0040"}
    | {"life": "C0080", "life_provisions": "C0110", "at_risk": "C0120", "overall": "C0130"},
}
_NOTIONAL_COLUMNS = {"nonlife": ("C0140", "non-life"), "life": ("C0150", "life")}
Row = tuple[str, str, str, Any]


def _scr(chapter: Chapter, study: StandardFormula) -> None:
    result = study.solvency.requirement
    rows: list[tuple[Any, ...]] = [
        (f"R{10 * position:04d}", f"{label} risk", result.modules[name].net, result.modules[name].gross, None)
        for position, (name, label) in enumerate(MODULES.items(), start=1)
    ]
    net_sum = result.intangible + sum(module.net for module in result.modules.values())
    rows += [
        ("R0060", "Diversification", result.net_bscr - net_sum, result.diversification, None),
        ("R0070", "Intangible asset risk", result.intangible, result.intangible, None),
        ("R0100", "Basic SCR", result.net_bscr, result.bscr, None),
    ]
    later = [
        ("R0130", "Operational risk", result.operational),
        ("R0140", "Loss-absorbing capacity of technical provisions", result.adjustment_technical_provisions),
        ("R0150", "Loss-absorbing capacity of deferred taxes", result.adjustment_deferred_tax),
        *[("", OTHER, result.other)] * printed(result.other, result.scr),
        ("R0200", "SCR before any add-on", result.scr - result.add_on),
        *[("R0210", "Capital add-on", result.add_on)] * bool(result.add_on),
        ("R0220", "SCR", result.scr),
        ("R0460", "Net future discretionary benefits", life_volumes(study.exposures)["discretionary"]),
    ]
    rows += [(code, item, None, None, value) for code, item, value in later]
    chapter.table(
        "s2501",
        frame(["Row", "Item", "Net (C0030)", "Gross (C0040)", "Value (C0100)"], rows),
        "The SCR by the codes of template S.25.01",
        "amount",
        totals=["R0100", "R0220"],
        note="Ring-fenced funds (R0120) and occupational pensions (R0160) are not modelled."
        + " The net column is an estimate, and its R0060 holds any step to the filed absorption."
        * bool(study.filed and result.adjustment_technical_provisions),
        sheet="S.25.01",
    )


def _linear_rows(study: StandardFormula, columns: dict[str, str]) -> list[Row]:
    minimum, exposures = study.solvency.minimum, study.exposures
    rows: list[Row] = []
    if volumes := line_volumes(exposures):
        rows.append(
            ("R0010", columns["nonlife"], "Linear formula, non-life obligations", minimum.linear_nonlife)
        )
    for segment, code in _SEGMENT_ROWS.items():
        if segment in volumes:
            provisions, premiums = volumes[segment]
            rows.append(
                (code, columns["provisions"], f"  {SEGMENTS[segment]}: net best estimate", provisions)
            )
            rows.append((code, columns["premiums"], f"  {SEGMENTS[segment]}: net written premium", premiums))
    rows += _step(study, "linear_nonlife")
    if exposures.life:
        rows.append(("R0200", columns["life"], "Linear formula, life obligations", minimum.linear_life))
        for name, amount in life_volumes(exposures).items():
            column = columns["at_risk" if name == "capital_at_risk" else "life_provisions"]
            rows.append((_LIFE_ROWS[name][0], column, f"  {_LIFE_ROWS[name][1]}", amount))
    return rows + _step(study, "linear_life")


def _step(study: StandardFormula, part: str) -> list[Row]:
    own, used = study.recomputed_totals[part], getattr(study.solvency.minimum, part)
    if not visible(study, used - own):
        return []
    kind = "life" if part == "linear_life" else "non-life"
    return [
        ("", "", f"  Recomputed from the {kind} volumes", own),
        ("", "", "  Step to the filed level", used - own),
    ]


def _notional_rows(activity: str, corridor: Corridor) -> list[Row]:
    column, name = _NOTIONAL_COLUMNS[activity]
    return [
        (code, column, f"Notional {item}, {name} activity", getattr(corridor, key))
        for key, (_, code, item) in _CORRIDOR_ROWS.items()
    ]


def _mcr(chapter: Chapter, study: StandardFormula) -> None:
    minimum = study.solvency.minimum
    template = "S.28.02" if study.composite else "S.28.01"
    rows = _linear_rows(study, _COLUMNS[template])
    rows += [
        (code, _COLUMNS[template]["overall"], capitalised(item), getattr(minimum.overall, key))
        for key, (code, _, item) in _CORRIDOR_ROWS.items()
    ]
    for activity, corridor in minimum.notional.items() if study.composite else ():
        rows += _notional_rows(activity, corridor)
    chapter.table(
        "s28",
        frame(["Row", "Column", "Item", "Amount"], rows),
        f"The MCR by the codes of template {template}",
        "amount",
        totals=["R0400", "R0560"],
        note="Lines that the company does not write are left out."
        + " Volumes are the model's, and may differ from those filed in this template." * bool(study.filed),
        sheet=template,
    )


def templates(chapter: Chapter, study: StandardFormula) -> None:
    if not study.regime.name.startswith("solvency2"):
        chapter.note(
            "These are Solvency II's layouts, filled with the figures of {name}.", name=study.regime.title
        )
    _scr(chapter, study)
    _mcr(chapter, study)
