"""Own funds and the solvency ratio on the real market path."""

import numpy as np

from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.hindsight.verdicts import placings_table
from orsa_lib.studies.hindsight import Hindsight

__all__ = ["FUNDS", "solvency"]

FUNDS = "available_own_funds"


def solvency(chapter: Chapter, study: Hindsight) -> None:
    """The plan rerun on the real markets, within the forecast for market risk alone."""
    replayed = study.replayed
    if replayed is None:
        chapter.say("With no later market history, the plan cannot be rerun on it.")
        return
    ratios, opening = replayed.realised["solvency_ratio"][0], chapter.case.valuation_date.year
    lowest, funds = 1 + int(np.argmin(ratios[1:])), replayed.realised[FUNDS][0]
    worst = 1 + int(np.argmin(np.diff(funds)))
    chapter.say(
        "This is what the plan would have given on the real markets, not the company's later accounts. Own "
        "funds did worst in {worst}, when they moved by {change:+amount} after a result of {result:amount}. "
        "The solvency ratio starts at {start:percent0}, and its lowest later value is {lowest:percent0} in "
        "{year}: the SCR is {covered} at every anniversary.",
        worst=opening + worst,
        change=funds[worst] - funds[worst - 1],
        result=replayed.realised["result"][0, worst],
        start=ratios[0],
        lowest=ratios[lowest],
        year=opening + lowest,
        covered="covered" if ratios[lowest] >= 1 else "not covered",
    )
    figure, panels = plots.new_figure(1, 2)
    years = opening + np.arange(ratios.size)
    labels = {FUNDS: f"Own funds ({chapter.unit})", "solvency_ratio": "Solvency ratio"}
    for axes, (name, label) in zip(panels, labels.items(), strict=True):
        plots.fan_chart(axes, years, replayed.predicted[name], legend=False)
        path = replayed.realised[name][0]
        axes.plot(years, path, color=plots.RED, marker="o", markersize=4, label="On the real markets")
        axes.set(xlabel="Year", ylabel=label)
    plots.amount_axis(panels[0])
    plots.percent_axis(panels[1])
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    chapter.figure(
        "solvency", figure, "The plan on the real markets, within its forecast for market risk alone."
    )
    rows = [
        (f"{title}, {date.year}", placing, spec)
        for name, title, spec in ((FUNDS, "Own funds", "amount"), ("solvency_ratio", "Ratio", "percent0"))
        for date, placing in zip(study.dates, replayed.placings(name), strict=True)
    ]
    placings_table(
        chapter, "solvency", "Figure", rows, "Own funds, before the tier limits, and the solvency ratio."
    )
    scr = replayed.realised["scr"][0]
    if funds[worst] < funds[worst - 1] and scr[worst] < scr[worst - 1]:
        chapter.say(
            "The ratio hides part of the loss in {year}, because the SCR fell by {fall:percent0} as well.",
            year=opening + worst,
            fall=1 - scr[worst] / scr[worst - 1],
        )
    chapter.record(own_funds=replayed.placings(FUNDS), solvency_ratio=replayed.placings("solvency_ratio"))
