"""Appetite statements in words and as a table, the same in every chapter."""

from collections.abc import Collection, Sequence

import pandas as pd

from orsa_lib.projection.appetite import Assessment, Statement
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell, Light
from orsa_lib.report.text import capitalised

__all__ = ["METRICS", "light", "probability_table", "wording"]

METRICS = {
    "solvency_ratio": "solvency ratio",
    "mcr_ratio": "MCR cover",
    "own_funds": "own funds",
    "result": "result after tax",
    "loss_ratio": "loss ratio",
    "combined_ratio": "combined ratio",
}


def wording(chapter: Chapter, statement: Statement) -> str:
    """The condition as plain text, such as "solvency ratio at least 175%"."""
    threshold = chapter.format(
        statement.threshold, "level" if statement.metric.endswith("ratio") else "amount"
    )
    metric = "cover of both SCR and MCR" if statement.with_mcr else METRICS[statement.metric]
    condition = f"{metric} {'below' if statement.is_ceiling else 'at least'} {threshold}"
    years = [chapter.case.valuation_date.year + year for year in statement.years]
    if not statement.throughout or len(years) == 1:
        return condition
    if years[-1] - years[0] == len(years) - 1:
        return f"{condition} throughout {years[0]} to {years[-1]}"
    return f"{condition} in all of {', '.join(map(str, years))}"


def light(assessment: Assessment, *, reverses: bool = False) -> Light:
    """Amber where Monte Carlo error could reverse the verdict.

    Another assumption that `reverses` it takes the green from a statement, but not the red.
    """
    verdict = "Met" if assessment.met else "Not met"
    if reverses and assessment.met:
        return Light("amber", "Met, but not under every alternative")
    if reverses:
        return Light(
            "amber" if assessment.too_close_to_call else "red", "Not met, but met under an alternative"
        )
    if assessment.too_close_to_call:
        return Light("amber", f"{verdict}, within simulation error")
    return Light("green" if assessment.met else "red", verdict)


def probability_table(
    chapter: Chapter,
    key: str,
    assessments: Sequence[Assessment],
    caption: str,
    reversed_: Collection[Statement] = (),
) -> None:
    """A column per statement, five to a table: the probability by year and throughout, and the verdict."""
    first = chapter.case.valuation_date.year
    years = sorted({year for each in assessments for year in each.by_year})
    required = {False: "Required in each year", True: "Required over all those years"}
    kinds = sorted({each.statement.throughout for each in assessments})
    rows = [
        *(f"In {first + year}" for year in years),
        "In all those years",
        *(required[kind] for kind in kinds),
        "Verdict",
    ]
    for start in range(0, len(assessments), 5):
        shown = assessments[start : start + 5]
        cells = [
            [
                *(each.by_year.get(year) for year in years),
                each.throughout,
                *(
                    Cell(each.statement.probability, "level") if kind == each.statement.throughout else None
                    for kind in kinds
                ),
                light(each, reverses=each.statement in reversed_),
            ]
            for each in shown
        ]
        heads = [capitalised(wording(chapter, each.statement)) for each in shown]
        frame = pd.DataFrame(cells, heads, pd.Index(rows, name="Probability"), dtype=object).T
        chapter.table(f"{key}_{start}" if start else key, frame, caption, "percent", totals=["Verdict"])
