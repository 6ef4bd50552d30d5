"""The list of assets against the return's balance sheet and market risk."""

import pandas as pd

from orsa_lib.inputs.filing.listed import LINKED, NOTICED, ROWS, by_row, missed
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.reconciliation.charges import label
from orsa_lib.report.chapters.standard_formula.rows import frame
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import Markup
from orsa_lib.studies.reconciliation.charges import Charge, Charges

__all__ = ["assets", "list_verdict"]

FAR = 0.1
"""A charge is missed if the list's is this share of the filed market risk away from it."""


def _market(study: Charges) -> dict[str, Charge]:
    """The sub-modules that the return gives, then the module."""
    parts = {key: row for key, row in study.rows.items() if key.startswith("market.")}
    return parts | {key: row for key, row in study.rows.items() if key == "market"}


def _far(study: Charges) -> dict[str, Charge]:
    rows = _market(study)
    return {key: row for key, row in rows.items() if abs(row.gap or 0.0) > FAR * rows["market"].filed}


def _name(key: str) -> str:
    return label(key).rpartition(": ")[2].lower()


def _compared(rows: pd.DataFrame) -> pd.Series:
    return rows[(rows.index != LINKED) | (rows["listed"] != 0)].sum()


def list_verdict(chapter: Chapter, study: Charges) -> Markup:
    """Whether the list of assets is that of the return; nothing if the case has no list."""
    if not chapter.case.settings.holdings:
        return Markup("")
    total = _compared(by_row(chapter.case))
    off = abs(total["listed"] - total["filed"]) > NOTICED * total["filed"]
    pairs = [("the total", *total)] * bool(off)
    pairs += [(ROWS.get(row, row).lower(), *x) for row, x in missed(chapter.case).iterrows()]
    pairs += [(f"{_name(key)} risk", x.filed, x.recomputed) for key, x in _far(study).items()]
    if not pairs:
        return chapter.text(
            "The list of assets meets each row of the balance sheet to within {rows:level} of the "
            "investments, and the filed market risk to within {far:level}.",
            rows=NOTICED,
            far=FAR,
        )
    words = "{name} ({own:amount} against {filed:amount} filed)"
    return chapter.text(
        "**The list of assets misses the return** in {gaps}. Every loss in the projection and the stresses "
        "comes from the list, so explain this before relying on them.",
        gaps=[chapter.text(words, name=name, filed=filed, own=own) for name, filed, own in pairs],
    )


def _against(name: str, filed: float, own: float) -> tuple[object, ...]:
    return name, filed, own, filed - own, Cell(own / filed if filed else None, "percent0")


def assets(chapter: Chapter, rows: pd.DataFrame | None, study: Charges) -> None:
    if rows is None:
        chapter.say("The case gives no list of assets, so each row of the return is held as one class.")
        return
    total = _compared(rows)
    lines = [_against(f"{ROWS.get(row, 'Other assets')} ({row})", *x) for row, x in rows.iterrows()]
    chapter.table(
        "list_by_row",
        frame(
            ["Row", "Filed", "Listed", "Gap", "Listed over filed"], [*lines, _against("Total", *rows.sum())]
        ),
        "The list of assets against the balance sheet, S.02.01",
        "amount",
        totals=["Total"],
        note="A fund stays in its own row after look-through.",
    )
    if LINKED in rows.index:
        filed, held = rows.loc[LINKED]
        if not held:
            chapter.say("The list leaves out the unit-linked assets, which hold an assumed mix.")
        elif abs(held - filed) > 1e-4 * filed:
            chapter.say("The listed unit-linked assets are scaled to the filed {x:amount}.", x=filed)
    filed, held = rows.drop(index=LINKED, errors="ignore").sum()
    if abs(held - filed) > 1e-4 * total["filed"]:
        chapter.say(
            "The company's own holdings are {gap:amount} {side} the filed ones. So that own funds open as "
            "filed, that difference is held at a fixed amount, which earns nothing and bears no risk.",
            gap=abs(held - filed),
            side="below" if held < filed else "above",
        )
    charges = _market(study)
    if charges:
        by_part = len(charges) > 1
        lines = [
            _against(_name(key).capitalize(), x.filed, x.recomputed or 0.0) for key, x in charges.items()
        ]
        chapter.table(
            "list_by_risk",
            frame(["Risk", "Filed", "From the list", "Gap", "Recomputed over filed"], lines),
            f"The market risk of the listed assets against {'S.26.01' if by_part else 'S.25.01'}",
            "amount",
            totals=["Market"],
            note="No asset is fitted to these charges. Interest-rate risk also rests on the liabilities' "
            "durations, and equity risk on the symmetric adjustment."
            + " Add S.26.01 to the return to compare each sub-module."
            * (not by_part),
        )
    chapter.record(
        list_by_row=rows.to_dict("index"),
        list_misses=[*missed(chapter.case).index, *_far(study)],
    )
