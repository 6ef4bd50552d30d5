"""The budget against the central path."""

from collections.abc import Sequence

import pandas as pd

from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.standard_formula.rows import frame
from orsa_lib.report.tables import Light
from orsa_lib.report.text import Markup
from orsa_lib.studies.reconciliation.budget import TOLERANCE, gaps

__all__ = ["budget", "verdict"]

_ITEMS = {
    "written_premiums": "written premiums",
    "earned_premiums": "earned premiums",
    "claims": "claims",
    "expenses": "expenses",
    "ceded_premiums": "ceded premiums",
    "ceded_claims": "ceded claims",
    "commission": "reinsurance commission",
    "dividends": "dividends",
    "capital": "capital raised",
    "debt": "debt raised",
}


def _name(line: str, item: str) -> str:
    return f"{line}: {_ITEMS[item]}" if line else _ITEMS[item].capitalize()


def verdict(chapter: Chapter, table: pd.DataFrame) -> Markup:
    """One sentence on whether the central path gives the budget."""
    missed = gaps(table)
    if missed.empty:
        return chapter.text("The case has no budget, so the plan rests on its settings and on last year.")
    if missed.max() <= TOLERANCE:
        return chapter.text("The central path reproduces the budget.")
    row = table.loc[missed.idxmax()]
    return chapter.text(
        "**The central path departs from the budget**, most in {year}: {item}{line} of {central:amount} "
        "against {budget:amount}.",
        **{
            **row,
            "item": _ITEMS[row["item"]],
            "line": chapter.text(" in {name}", name=row["line"]) if row["line"] else "",
        },
    )


def _against_budget(chapter: Chapter, table: pd.DataFrame, missed: pd.Series) -> None:
    years, rows = sorted(set(table["year"])), list[list[object]]()
    for (line, item), part in table.groupby(["line", "item"], sort=False):
        own = missed.reindex(part.index).dropna()
        if own.empty or not (part["budget"].any() or part["central"].any()):
            continue
        met, gap = own.max() <= TOLERANCE, (part["central"] - part["budget"])[own.idxmax()]
        rows.append(
            [
                _name(str(line), str(item)),
                *part["budget"],
                gap,
                Light("green", "Met") if met else Light("red", "Missed"),
            ]
        )
        if not met or part.loc[part["budget"].isna(), "central"].abs().max() > 1e-6:
            rows.append(["  central path", *part["central"], None, ""])
    chapter.table(
        "budget",
        frame(["Budget", *map(str, years), "Largest gap", "Check"], rows),
        "The budget, and the largest gap of the central path from it",
        "amount",
        note="Claims and expenses are gross. The central path has its own row where it differs or the "
        "budget is silent.",
    )


def _central(chapter: Chapter, table: pd.DataFrame, caption: str) -> None:
    totals = table.pivot_table("central", "item", "year", "sum", sort=False)
    totals = totals[totals.abs().max(axis=1) > 1e-6].rename(index=lambda item: _name("", item), columns=str)
    if not totals.empty:
        chapter.table("central", totals.rename_axis("Item"), caption, "amount")


def budget(chapter: Chapter, table: pd.DataFrame, withheld: Sequence[int]) -> None:
    missed, settings = gaps(table), chapter.case.settings
    chapter.say("{verdict}", verdict=verdict(chapter, table))
    if missed.empty:
        others = settings.health or settings.savings
        _central(
            chapter,
            table,
            "The central path, all lines together"
            + ", without the health and savings sections" * bool(others),
        )
    else:
        chapter.say(
            "The check covers {count:integer} figures, and fails if one misses by more than {limit:level} of "
            "itself. The largest gap is {gap:percent2}.",
            count=len(missed),
            limit=TOLERANCE,
            gap=round(missed.max(), 6),
        )
        _against_budget(chapter, table, missed)
        if silent := sorted(set(table["line"]) - set(table.loc[missed.index, "line"]) - {""}):
            chapter.say("The budget has no figure for {names}.", names=silent)
        if settings.plan.remedies.premium_rise:
            chapter.say("The plan's remedy of a rise in premiums comes on top of the budget.")
    if withheld:
        chapter.note(
            "On the central path the dividend of {years} is withheld or cut, because the solvency ratio is "
            "too low beforehand. The later ratios are that much higher than if it were paid.",
            years=list(withheld),
        )
    largest = None if missed.empty else missed.max()
    chapter.record(
        budget={
            "figures": len(missed),
            "largest_gap": largest,
            "reproduced": None if largest is None else largest <= TOLERANCE,
            "dividends_withheld": withheld,
        }
    )
