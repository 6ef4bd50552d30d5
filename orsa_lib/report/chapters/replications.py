"""The chapter that sets published figures beside ours."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from orsa_lib.credit.portfolio import CreditPortfolio
from orsa_lib.measures import Estimate
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell, Light
from orsa_lib.report.text import Markup, count, escape
from orsa_lib.studies.replications import Replication, Replications, credit_portfolio
from orsa_lib.studies.replications.nonlife import RULES

__all__ = ["answer", "chain_ladder", "limits", "stand_ins", "subject"]

AGREES, EXPLAINED, UNEXPLAINED = "Agree", "Differ, with a note", "Differ, unexplained"


def _outcome(figure: Replication) -> str:
    return AGREES if figure.agrees else EXPLAINED if figure.explanation else UNEXPLAINED


def answer(chapter: Chapter, study: Replications) -> None:
    """The count of agreements and differences, in all and by source."""
    tally = Counter(map(_outcome, study.figures))
    sources = {each.source: Counter[str]() for each in study.figures}
    for each in study.figures:
        sources[each.source][_outcome(each)] += 1
    unexplained = [each.figure for each in study.figures if _outcome(each) == UNEXPLAINED]
    chapter.answer(
        "Of {figures} from {sources}, the code behind this report reproduces {agreeing} to within rounding "
        "or simulation error. Another {explained} differ, each with a note on what is known of the "
        "cause. "
        + ("These differ for no known reason: {unexplained}." if unexplained else "No other figure differs."),
        figures=count(len(study.figures), "figure"),
        sources=count(len(sources), "source"),
        agreeing=tally[AGREES],
        explained=tally[EXPLAINED],
        unexplained=unexplained,
    )
    rows = {
        source: {"Figures": found.total(), **{name: found[name] for name in (AGREES, EXPLAINED, UNEXPLAINED)}}
        for source, found in (sources | {"All": tally}).items()
    }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Source")
    chapter.table("sources", frame, "Figures reproduced, by source", "integer", totals=["All"])
    chapter.record(
        figures=len(study.figures),
        agreeing=tally[AGREES],
        explained=tally[EXPLAINED],
        unexplained=len(unexplained),
    )


def subject(chapter: Chapter, study: Replications, name: str) -> None:
    """A table for each source of the subject, followed by the notes on its differences."""
    figures = study.subjects[name]
    for position, source in enumerate(dict.fromkeys(each.source for each in figures), start=1):
        _compare(chapter, f"{name}_{position}", source, [each for each in figures if each.source == source])
    chapter.record(**{name: {each.figure: each.ours for each in figures}})


def _compare(chapter: Chapter, key: str, source: str, figures: Sequence[Replication]) -> None:
    notes = list(dict.fromkeys(each.explanation for each in figures if _outcome(each) == EXPLAINED))

    def verdict(figure: Replication) -> Light:
        if _outcome(figure) == EXPLAINED:
            return Light("amber", f"Note {notes.index(figure.explanation) + 1}")
        return Light("green", "Agrees") if figure.agrees else Light("red", "Unexplained")

    rows = [
        (
            each.figure,
            Cell(each.published, each.format),
            Cell(Estimate(each.ours, each.error) if each.error else each.ours, each.format),
            verdict(each),
        )
        for each in figures
    ]
    frame = pd.DataFrame(rows, columns=["Figure", "Source's", "Ours", "Verdict"])
    chapter.table(key, frame, f"{source} beside this report's code")
    if notes:
        chapter.say(
            Markup("\n".join(f"{number}. {escape(note)}" for number, note in enumerate(notes, start=1)))
        )


def stand_ins(chapter: Chapter, held: CreditPortfolio) -> None:
    """What stands in for the inputs that Charbonneau does not print, and what the choice of weight does."""
    table, pairs = credit_portfolio.bonds(), np.triu_indices(len(held.nominals), 1)
    sound = credit_portfolio.issuer_factors(table["r_squared"] ** 0.5)
    chapter.say(
        "Our figures take nominals of {nominals:percent0} of the market value, and a mean recovery of "
        "{recovery:percent}. The mean correlation of two issuers is {used:.2f}; with weights of √R² it is "
        "{sound:.2f}.",
        nominals=held.nominals.sum() / table["value"].sum(),
        recovery=held.migration.recoveries[0].mean,
        used=held.migration.factors.issuer_correlation()[pairs].mean(),
        sound=sound.issuer_correlation()[pairs].mean(),
    )


def chain_ladder(chapter: Chapter, study: Replications) -> None:
    """R's results and ours, origin by origin, under each rule for the last σ."""
    for rule in RULES:
        rows: dict[tuple[str, str], dict[str, float]] = {}
        figures = {key[1:]: each for key, each in study.by_origin.items() if key[0] == rule}
        for (triangle, origin, measure), each in figures.items():
            rows.setdefault((triangle, origin), {}).update(
                {f"{measure}, R": each.published, f"{measure}, ours": each.ours}
            )
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Triangle", "Origin"])
        gap = max(abs(each.ours - each.published) for each in figures.values())
        tolerance = min(each.tolerance for each in figures.values())
        chapter.table(
            f"chain_ladder_{RULES[rule]}",
            frame,
            f"R's ChainLadder beside this report's code, with the {rule} rule for the last σ",
            ",.0f",
            totals=[label for label in rows if label[1] == "Total"],
            note=f"Every gap is below {tolerance:g}."
            if gap < tolerance
            else f"The largest gap is {gap:,.4f}.",
        )
    totals = (each for key, each in study.by_origin.items() if key[2] == "Total")
    chapter.record(chain_ladder={each.figure: each.ours for each in totals})


def limits(chapter: Chapter) -> None:
    """What the sources print that cannot be recomputed here."""
    chapter.limit("Agreement shows that a method is coded as published, not that it suits the company.")
    chapter.limit(
        "Monnery's fitted returns, equity shock and counts of violations need price histories that cannot be "
        "shipped. Only the statistics that follow from the printed counts are recomputed."
    )
    chapter.limit(
        "Monnery does not print the curve behind the bonds' rate charges, nor Charbonneau the portfolio's "
        "nominals and recoveries. Ours rest on stand-ins, and do not test those two results."
    )
    chapter.limit(
        "The Moroccan thesis's triangles, Kaboré's fund and the parameters behind "
        "Planchet and Juillard's ratios are not published, so the results that rest on them are not "
        "reproduced."
    )
