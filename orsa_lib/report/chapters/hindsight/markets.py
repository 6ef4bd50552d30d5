"""The markets' path within the scenarios, and their yearly moves against the shocks."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker

from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.hindsight.verdicts import placings_table, rank_light
from orsa_lib.report.tables import Cell, Light
from orsa_lib.report.text import bullets, join_names
from orsa_lib.studies.hindsight import Hindsight
from orsa_lib.studies.hindsight.markets import Factor

__all__ = ["failed_years", "markets", "shocks"]

_PANELS = 4
_SHOCKS = {
    "standard": "Standard formula",
    "growth": "Own, less expected growth",
    "no_growth": "Own, no growth expected",
    "vasicek": "Own, Vasicek",
    "bootstrap": "Own, bootstrap",
    "scenarios": "Own, from the scenarios",
}
_NO_MARKETS = "The case has no real market history for a whole year after the valuation date."


def failed_years(study: Hindsight, factor: Factor) -> list[int]:
    """The years at whose end the factor lay outside the central 99% of its scenarios."""
    return [
        date.year for date, each in zip(study.dates, factor.years, strict=False) if each.verdict == "failed"
    ]


def _fans(chapter: Chapter, study: Hindsight) -> None:
    last_of_kind = {factor.kind: factor for factor in study.factors if factor.kind != "share"}
    shown = list(last_of_kind.values())[:_PANELS]
    columns = 2 if len(shown) == _PANELS else len(shown)
    figure, panels = plots.new_figure(len(shown) // columns, columns, squeeze=False)
    for axes, factor in zip(panels.flat, shown, strict=True):
        years, scale = (
            chapter.case.valuation_date.year + np.arange(len(factor.years) + 1),
            1e4**factor.is_rate,
        )
        plots.fan_chart(axes, years, factor.simulated * scale, legend=False)
        outcomes = scale * np.array([0.0, *(each.outcome for each in factor.years)])
        axes.plot(years, outcomes, color=plots.RED, marker="o", markersize=4, label="What happened")
        axes.set(title=factor.name, xlabel="Year", ylabel="Change (bp)" if factor.is_rate else "Change")
        axes.xaxis.set_major_locator(ticker.MaxNLocator(11 // columns, integer=True))
        (plots.amount_axis if factor.is_rate else plots.percent_axis)(axes)
    figure.legend(*panels.flat[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    chapter.figure("fans", figure, "Changes since the valuation date: the scenarios and what happened.")


def markets(chapter: Chapter, study: Hindsight) -> None:
    """The first year in full, then every year's rank."""
    if not study.factors:
        chapter.say(_NO_MARKETS)
        return
    rows = [(f.name, f.years[0], "+bp" if f.is_rate else "+percent") for f in study.factors]
    caption = chapter.text("Changes in the year to {date}, predicted and real.", date=study.dates[0])
    placings_table(chapter, "first_year", "Factor", rows, caption)
    _fans(chapter, study)
    if len(study.dates) > 1:
        ranks = {
            factor.name: {
                str(date.year): rank_light(chapter, each)
                for date, each in zip(study.dates, factor.years, strict=False)
            }
            for factor in study.factors
        }
        chapter.table(
            "ranks",
            pd.DataFrame.from_dict(ranks, orient="index").rename_axis("Factor"),
            "The rank of each change from the valuation date to a later year.",
            note="A square is outside the central 99% of the scenarios, and a triangle outside the central "
            "90%.",
        )
    failures = [
        chapter.text("{name}: {years}.", name=factor.name, years=years)
        for factor in study.factors
        if (years := failed_years(study, factor))
    ]
    if failures:
        chapter.say(
            "The scenarios failed for these factors and years. {failures}", failures=bullets(failures)
        )
    else:
        chapter.say("Every factor stayed within the central 99% of the scenarios at each anniversary.")
    chapter.record(markets={factor.name: factor.years for factor in study.factors})


def shocks(chapter: Chapter, study: Hindsight) -> None:
    """Each one-in-200 shock beside the largest move of a later year."""
    if not study.shocks:
        chapter.say(_NO_MARKETS)
        return
    rows: list[tuple[Any, ...]] = []
    broken: dict[str, list[str]] = {}
    for test in study.shocks:
        spec, worst = "bp" if test.is_rate else "percent", int(np.argmax(test.moves))
        largest = Cell(test.moves[worst], spec) if test.moves[worst] > 0 else None
        rows.append((test.name, "", largest, str(study.dates[worst].year) if largest else "", ""))
        for name, size in test.shocks.items():
            years = [date.year for date, move in zip(study.dates, test.moves, strict=False) if move > size]
            light = (
                Light("red", f"Exceeded in {', '.join(map(str, years))}") if years else Light("green", "Held")
            )
            rows.append((f"  {_SHOCKS[name]}", Cell(size, spec), "", "", light))
            if years:
                broken.setdefault(name, []).append(f"the {test.name.lower()}")
    chapter.table(
        "shocks",
        pd.DataFrame(
            rows, columns=["Move and calibration", "Shock", "Largest move", "Year", "Result"], dtype=object
        ),
        "The one-in-200 shocks of the valuation date against each later year.",
        totals=[test.name for test in study.shocks],
        note="Years run between anniversaries of the valuation date. Shares are held at that date's weights.",
    )
    standard, own = (
        join_names((move for name in names for move in broken.get(name, ())), empty="no move")
        for names in (("standard",), ("no_growth", "bootstrap", "scenarios"))
    )
    chapter.say(
        "The standard shock was too small for {standard}. The company's own, {how}, was too small for {own}.",
        how="from the first year of its scenarios"
        if "scenarios" in study.shocks[0].shocks
        else "taking shares with no growth and rates from the bootstrap",
        standard=standard,
        own=own,
    )
    chapter.record(shocks={test.name: {"shocks": test.shocks, "moves": test.moves} for test in study.shocks})
