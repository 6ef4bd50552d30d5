"""The run-off of old claims, and the first new accident year."""

import numpy as np

from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.hindsight.verdicts import placings_table
from orsa_lib.studies.hindsight import Hindsight
from orsa_lib.studies.hindsight.placing import Placing

__all__ = ["claim_tests", "claims"]


def claim_tests(study: Hindsight) -> list[tuple[str, Placing, str]]:
    """Every outcome on claims, with its name and format."""
    tests = []
    for line in study.run_offs:
        outcomes = {
            "paid in the first year": line.first_payments,
            "first year's reserve loss": line.first_loss,
            "paid in all": line.whole,
        }
        tests += [
            (f"{line.name}, {what}", placing, "amount") for what, placing in outcomes.items() if placing
        ]
    return tests + [
        (f"{name}, next loss ratio", ratio, "percent") for name, ratio in study.loss_ratios.items()
    ]


def _run_off(chapter: Chapter, study: Hindsight) -> None:
    figure, axes = plots.new_figure(height=2.7)
    for number, line in enumerate(study.run_offs):
        axes.plot(
            np.arange(line.paid.size + 1),
            np.array([0.0, *(line.paid - line.expected)]) / line.reserve,
            marker="os^Dv"[number % 5],
            markersize=4,
            label=line.name,
        )
    axes.axhline(0, color=plots.GREY, linewidth=0.8)
    axes.set(xlabel="Years after the valuation date", ylabel="Paid less expected, over the reserve")
    axes.legend()
    plots.percent_axis(axes)
    plots.year_axis(axes)
    chapter.figure(
        "run_off", figure, "Cumulative payments on old claims against the chain ladder's forecast."
    )
    chapter.say(
        "To the end of the data, payments on old claims differ from the forecast by {gaps}, as a share of "
        "each reserve. For the lines together the reserve of {reserve:amount} has so far proved {gap:amount} "
        "too {side}.",
        gaps=[
            chapter.text(
                "{gap:+percent} for {name}",
                gap=(line.paid[-1] - line.expected[-1]) / line.reserve,
                name=line.name,
            )
            for line in study.run_offs
        ],
        reserve=sum(line.reserve for line in study.run_offs),
        gap=abs(gap := sum(line.paid[-1] - line.expected[-1] for line in study.run_offs)),
        side="low" if gap > 0 else "high",
    )


def claims(chapter: Chapter, study: Hindsight) -> None:
    """Each outcome within its forecast, and the payments year by year."""
    if not (tests := claim_tests(study)):
        chapter.say(
            "The case holds no real claims after the valuation date, so the claims models are not tested."
        )
        return
    placings_table(
        chapter, "claims", "Outcome tested", tests, "Claims, undiscounted and before the treaties."
    )
    if study.run_offs:
        _run_off(chapter, study)
    if untested := [line.name for line in study.run_offs if line.name not in study.loss_ratios]:
        chapter.say(
            "There is no later accident year for {lines}, so premium risk is not tested there.",
            lines=untested,
        )
    chapter.record(claims={name: placing for name, placing, _ in tests})
