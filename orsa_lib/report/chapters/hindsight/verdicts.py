"""One way to show an outcome within its forecast, for every table of the chapter."""

from collections.abc import Iterable

import pandas as pd

from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell, Light
from orsa_lib.report.text import Markup
from orsa_lib.studies.hindsight.placing import Placing

__all__ = ["placings_table", "rank_light", "rarity"]

_LIGHTS = {
    "failed": Light("red", "Failed"),
    "tail": Light("amber", "In the tail"),
    "within": Light("green", "Within range"),
}


def _outside(placing: Placing) -> str:
    """Words in place of a rank of 0% or 100%, which would claim too much."""
    if placing.rarity > 0:
        return ""
    return "Below all" if placing.rank.value < 0.5 else "Above all"


def rank_light(chapter: Chapter, placing: Placing) -> Light:
    """The verdict's light, with the rank beside it."""
    return Light(
        _LIGHTS[placing.verdict].colour, _outside(placing) or chapter.format(placing.rank.value, "percent")
    )


def rarity(chapter: Chapter, placing: Placing) -> Markup:
    """How far out the outcome lay, as in "lower than all 10,000 scenarios"."""
    side = "lower" if placing.rank.value < 0.5 else "higher"
    if _outside(placing):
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
                _outside(placing) or Cell(placing.rank, "percent"),
                _LIGHTS[placing.verdict],
            )
            for name, placing, spec in rows
        ],
        columns=[heading, "0.5%", "Median", "99.5%", "Outcome", "Rank", "Forecast"],
    )
    chapter.table(key, frame, caption, note="The rank is the predicted probability of a lower outcome.")
