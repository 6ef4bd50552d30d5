"""Filed against recomputed charges, and how each is carried forward."""

from orsa_lib.capital.anchor import Carried
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.capital_labels import MODULES, RISKS
from orsa_lib.report.chapters.standard_formula.rows import frame
from orsa_lib.report.tables import Cell
from orsa_lib.studies.reconciliation.charges import Charge, Charges

__all__ = ["carried", "charges", "label"]

SMALL = 0.005
_RISKS = {**RISKS, "similar_to_life": "Similar to life"}
_LABELS = {
    **MODULES,
    "intangible": "Intangible assets",
    "operational": "Operational",
    "absorbed": "Absorbed by technical provisions",
    "tax_relief": "Absorbed by deferred tax",
    "add_on": "Capital add-on",
    "other": "Difference within the return",
    "scr": "SCR",
    "risk_margin.nonlife": "Risk margin, other than life",
    "risk_margin.life": "Risk margin, life",
    "mcr.nonlife": "Linear MCR, other than life",
    "mcr.life": "Linear MCR, life",
    "mcr.floor": "Absolute floor of the MCR",
    "discretionary": "Discretionary benefits that can absorb losses",
    "future_profit": "Future profit behind the tax relief",
}
_CAUSES = {
    "market": ("Concentration; riskier assets than modelled", "Hedges; calmer or better matched assets"),
    "default": ("Overdue debts, few names, mortgages", "Collateral; better or more names"),
    "life": ("Lapse and other risks that need contracts", "Milder contracts than volumes suggest"),
    "health": ("Catastrophe and lapse risk", "Risk equalisation, reinsurance or own σ"),
    "nonlife": ("Catastrophe and lapse risk", "Non-proportional cover, regions or own σ"),
    "operational": ("Last year's growth; a larger basic SCR", "Other volumes; a smaller basic SCR"),
    "absorbed": ("Less is shared than assumed", "Sharing that the lines do not show"),
    "tax_relief": ("Less relief is claimed", "Relief from future profit"),
    "add_on": ("Set by the supervisor",) * 2,
    "other": ("The filed parts miss the filed SCR",) * 2,
    "scr": ("", ""),
    "risk_margin": ("Larger charges; slower run-off", "Smaller charges; faster run-off"),
    "mcr.floor": ("Classes authorised; the year's amounts",) * 2,
    "mcr": ("Net volumes differ between templates",) * 2,
}
"""When the filed figure is the higher, and when it is the lower."""
_DRIVERS = {
    "investments": "investments",
    "business": "all premiums and provisions",
    "life": "life provisions and premiums",
    "health_life": "provisions and premiums of health similar to life",
    "health_premiums": "health premiums",
    "health_provisions": "health claims provisions",
    "nonlife_premiums": "non-life premiums",
    "nonlife_provisions": "non-life claims provisions",
    "constant": "nothing: it stays fixed",
}


def label(key: str) -> str:
    """What readers call a key of `Charges.rows`."""
    module, _, part = key.partition(".")
    return _LABELS.get(key) or f"{MODULES[module]}: {_RISKS[part].lower()}"


def _spoken(key: str) -> str:
    return "the absorption by technical provisions" if key == "absorbed" else f"{label(key).lower()} risk"


def _cause(key: str, row: Charge) -> str:
    if row.gap is not None and abs(row.gap) <= SMALL * abs(row.filed):
        return "Fitted" if row.typical is not None and key != "scr" else ""
    if key == "absorbed" and row.typical is not None and not row.at_bound:
        return "Fitted, on the filed modules"
    group = key.partition(".")[0]
    if key not in _LABELS:
        return "Cannot be recomputed" if not row.recomputed else "Fit at its bound" * row.at_bound
    cause = _CAUSES.get(key, _CAUSES.get(group, ("", "")))[(row.gap or 0.0) < 0]
    return f"Fit at its bound. {cause}" if row.at_bound else cause


def charges(chapter: Chapter, study: Charges) -> None:
    rows, fitted = study.rows, [key for key, row in study.rows.items() if row.typical is not None]
    table = frame(
        ["Charge", "Filed", "Recomputed", "Gap", "Before the fit", "Usual cause of the gap"],
        (
            (
                _LABELS.get(key) or f"  {_RISKS[key.partition('.')[2]]}",
                x.filed,
                x.recomputed,
                x.gap,
                x.typical,
                _cause(key, x),
            )
            for key, x in rows.items()
        ),
    )
    chapter.table(
        "charges",
        table if fitted else table.drop(columns="Before the fit"),
        "Filed charges, and the standard formula on the opening exposures alone",
        "amount",
        totals=["SCR"],
        note="The gap is filed less recomputed. The causes are the usual ones: the return does not confirm "
        "them.",
    )
    if fitted:
        chapter.say(
            "Assumptions were fitted to the filed figures for {names}. **A small gap there is no evidence "
            "for the model**, since the fit aims at the filed figure. The test is the column before the fit, "
            "which uses typical assumptions for whatever the case does not state.",
            names=[_spoken(key) for key in fitted if key in _LABELS and key != "scr"],
        )
    if bound := [_spoken(key) for key in fitted if rows[key].at_bound and key in _LABELS]:
        chapter.say(
            "The fit ended at its bound for {names}: no value within the plausible range gives the filed "
            "charge. The fitted values are then extreme ones, and the company's own should replace them.",
            names=bound,
        )
    chapter.record(
        charges={
            key: {**vars(row), "gap": row.gap, "fitted": key in fitted and key != "scr"}
            for key, row in rows.items()
        }
    )


def carried(chapter: Chapter, study: Charges) -> None:
    anchor = study.anchor
    rules: dict[str, Carried] = {
        **anchor.parts,
        "discretionary": anchor.discretionary,
        "future_profit": anchor.future_profit,
    }
    moved = {
        key: rule
        for key, rule in rules.items()
        if key in study.rests or (key in study.scaled and abs(rule.scale - 1) >= SMALL / 10)
    }
    if moved:
        rows = (
            (
                label(key),
                Cell(rule.scale, ".3f") if key in study.scaled else None,
                study.rests.get(key),
                _DRIVERS[rule.driver] if key in study.rests else "",
            )
            for key, rule in moved.items()
        )
        chapter.table(
            "carried",
            frame(["Part", "Factor", "Rest today", "The rest follows"], rows),
            "How each part is brought to its filed level, today and at every later date",
            "amount",
            note="A part that is not listed is used as recomputed.",
        )
    if abs(anchor.absorbed) >= SMALL / 10:
        chapter.say(
            "Technical provisions absorb {share:percent} of the basic SCR {side} than the lines give; that "
            "share is kept, within the discretionary benefits.",
            share=abs(anchor.absorbed),
            side="more" if anchor.absorbed > 0 else "less",
        )
    if anchor.relief_rate is not None:
        chapter.say(
            "The return's tax relief is {rate:percent} of the SCR loss, and no later relief exceeds that "
            "rate.",
            rate=anchor.relief_rate,
        )
    if "other" in study.rows:
        chapter.say(
            "The filed SCR is {amount:amount} {side} than its own parts give. The difference is carried as "
            "{share:percent2} of them.",
            amount=abs(study.rows["other"].filed),
            side="more" if anchor.other > 0 else "less",
            share=abs(anchor.other),
        )
    if "add_on" in study.rows:
        chapter.say("The capital add-on stays at {amount:amount}.", amount=study.rows["add_on"].filed)
    chapter.record(
        carried={
            key: {"factor": x.scale, "rest": study.rests.get(key, 0.0), "driver": x.driver}
            for key, x in moved.items()
        }
    )
