"""One way to show an outcome within its forecast, for every table of the chapter."""

from collections.abc import Iterable

import pandas as pd

from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell, Light
from orsa_lib.report.text import Markup
from orsa_lib.studies.hindsight.placing import Placing

__all__ = ["LIGHTS", "placings_table", "rarity"]

LIGHTS = {
    "failed": Light("red", "Failed"),
    "tail": Light("amber", "In the tail"),
    "within": Light("green", "Within range"),
}


def _beyond_all(placing: Placing) -> bool:
    return placing.rarity < 0.5 / placing.scenarios


def rarity(chapter: Chapter, placing: Placing) -> Markup:
    """How far out the outcome lay, as in "lower than all 10,000 scenarios"."""
    side = "lower" if placing.rank.value < 0.5 else "higher"
    if _beyond_all(placing):
        return chapter.text("{side} than all {count:integer} scenarios", side=side, count=placing.scenarios)
    return chapter.text("{side} than {share:percent} of the scenarios", side=side, share=1 - placing.rarity)


def placings_table(
    chapter: Chapter, key: str, heading: str, rows: Iterable[tuple[str, Placing, str]], caption: str
) -> None:
    """A line for each name, placing and format."""
    frame = pd.DataFrame(
        [
            (
                name,
                *(
                    Cell(value, spec)
                    for value in (placing.low, placing.median, placing.high, placing.outcome)
                ),
                Cell(placing.rank, "percent"),
                LIGHTS[placing.verdict],
            )
            for name, placing, spec in rows
        ],
        columns=[heading, "0.5%", "Median", "99.5%", "Outcome", "Rank", "Forecast"],
    )
    chapter.table(key, frame, caption, note="The rank is the predicted probability of a lower outcome.")
