"""Appetite statements in words and as a table, the same in every chapter."""

from collections.abc import Sequence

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
    return f"{METRICS[statement.metric]} {'below' if statement.is_ceiling else 'at least'} {threshold}"


def light(assessment: Assessment) -> Light:
    """Amber where Monte Carlo error could reverse the verdict."""
    verdict = "Met" if assessment.met else "Not met"
    if assessment.too_close_to_call:
        return Light("amber", f"{verdict}, within simulation error")
    return Light("green" if assessment.met else "red", verdict)


def probability_table(chapter: Chapter, key: str, assessments: Sequence[Assessment], caption: str) -> None:
    """A column per statement, five to a table: the probability by year and throughout, and the verdict."""
    first = chapter.case.valuation_date.year
    years = sorted({year for each in assessments for year in each.by_year})
    rows = [
        *(f"In {first + year}" for year in years),
        "In all those years",
        "Required in each year",
        "Verdict",
    ]
    for start in range(0, len(assessments), 5):
        shown = assessments[start : start + 5]
        cells = [
            [
                *(each.by_year.get(year) for year in years),
                each.throughout,
                Cell(each.statement.probability, "level"),
                light(each),
            ]
            for each in shown
        ]
        heads = [capitalised(wording(chapter, each.statement)) for each in shown]
        frame = pd.DataFrame(cells, heads, pd.Index(rows, name="Probability"), dtype=object).T
        chapter.table(f"{key}_{start}" if start else key, frame, caption, "percent", totals=["Verdict"])
