"""Each martingale test, drawn with its band before and after moment matching."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from orsa_lib.market.ratings import RATINGS
from orsa_lib.measures import Estimate
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Light
from orsa_lib.report.text import capitalised
from orsa_lib.studies.esg_validation import EsgValidation

__all__ = ["credit", "increments", "rates_and_indices", "repurchase"]

_BAND = "#d9e8f2"


def rates_and_indices(chapter: Chapter, study: EsgValidation) -> None:
    """Deflators, zero-coupon bonds, equity and property."""
    tests = study.verdict.tests
    panels = [("deflators", "deflator", "Deflator")]
    panels += [("zero_coupons", name, f"{name} zero-coupon") for name in tests["zero_coupons"].assets]
    panels += [(key, key, key.capitalize()) for key in ("equity", "property") if key in tests]
    chapter.figure(
        "martingales",
        _panels(study, panels, "Year"),
        "Mean deflated value over today's price. A sound set stays within every band at once.",
    )
    last = tests["deflators"].assets["deflator"]
    chapter.say(
        "At year {year} the mean deflator is {ratio:percent} of today's price. Zero rates at date 0 are "
        "within {gap:bp2} of the valuation curve. Moment matching sets each of these means to its target "
        "whether the set is sound or not, which is why the verdict is taken before it.",
        year=study.scenarios.years,
        ratio=Estimate(1 + last.means[-1], last.errors[-1]),
        gap=np.abs(tests["curve"].assets["zero rate"].means).max(),
    )


def credit(chapter: Chapter, study: EsgValidation) -> None:
    """Risky bonds of each rating, held to maturity and rolled."""
    if "credit_held" not in study.verdict.tests:
        chapter.say("The vendor's tables hold no credit scenarios, so risky bonds are not tested.")
        return
    chapter.figure(
        "credit_held",
        _panels(study, [("credit_held", rating, rating) for rating in RATINGS], "Maturity, years"),
        "Risky zero-coupon bonds held to maturity, by rating today. Moment matching leaves credit alone, "
        "so the two lines differ only through the deflator.",
    )
    chapter.figure(
        "credit_rolled",
        _panels(study, [("credit_rolled", rating, rating) for rating in RATINGS], "Year"),
        chapter.text(
            "A {term}-year risky bond, sold after a year and replaced by one of the first rating.",
            term=study.rolled_maturity,
        ),
    )


def repurchase(chapter: Chapter, study: EsgValidation) -> None:
    """Risky bonds of each rating, held to maturity and bought again."""
    found = study.repurchased
    if found is None:
        if study.scenarios.credit is not None:
            chapter.say("The vendor's tables price no risky bond short enough to test with repurchase.")
        return
    rows = {}
    for rating, gaps in found.test.assets.items():
        worst = int(gaps.reach.round(6).argmax())
        rows[rating] = {
            "Year nearest its band": gaps.points[worst],
            "Gap then": Estimate(gaps.means[worst], gaps.errors[worst]),
            "Band, ±": gaps.band[worst],
            f"Gap in year {gaps.points[-1]}": Estimate(gaps.means[-1], gaps.errors[-1]),
            "Verdict": Light("red", "Outside") if gaps.reach.max() > 1 else Light("green", "Inside"),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Rating")
    chapter.table(
        "credit_repurchased",
        table,
        chapter.text(
            "A {term}-year risky bond, held to maturity and replaced by one of the first rating: the ratio "
            "less one.",
            term=found.maturity,
        ),
        dict.fromkeys(table, "bp1") | {"Year nearest its band": "integer"},
        note=f"The bands cover all ratings and years at once, at {found.verdict.level * 100:g}%.",
    )
    chapter.record(
        credit_repurchased={
            "maturity": found.maturity,
            "level": found.verdict.level,
            "p_value": found.verdict.p_value,
            "rejected": found.verdict.rejected,
        }
    )


def increments(chapter: Chapter, study: EsgValidation) -> None:
    """The regressions of yearly returns on the state."""
    test, matched = study.verdict.tests["increments"], study.matched_gaps["increments"]
    rows = {}
    for name, gaps in test.assets.items():
        worst = int(gaps.reach.round(6).argmax())
        exact = not gaps.errors.max() > 1e-13 and gaps.reach.max() <= 1
        rows[capitalised(name)] = {
            "Coefficient nearest its band": "all zero to rounding" if exact else gaps.points[worst],
            "Before matching": None if exact else Estimate(gaps.means[worst], gaps.errors[worst]),
            "Band, ±": None if exact else gaps.band[worst],
            "After matching": None if exact else matched[name][worst],
            "Verdict": Light("red", "Outside") if gaps.reach.max() > 1 else Light("green", "Inside"),
        }
    chapter.table(
        "increments",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Asset"),
        "Yearly deflated returns: their mean, and their slope on one standard deviation of each state.",
        "bp2",
    )


def _panels(study: EsgValidation, panels: list[tuple[str, str, str]], across: str) -> Figure:
    rows = len(panels) // 4 + 1
    figure, grid = plots.new_figure(rows, 4, height=0.3 + 1.7 * rows, squeeze=False)
    # Fixed margins spare the layout solver, which costs more than the tests themselves.
    figure.set_layout_engine(None)
    figure.subplots_adjust(0.095, 0.24 / rows, 0.99, 1 - 0.14 / rows, wspace=0.42, hspace=0.55)
    for axes, (key, name, title) in zip(grid.flat, panels, strict=False):
        _draw(axes, study, key, name)
        axes.set_title(title, fontsize=8.5)
        axes.set_xlabel(across, fontsize=8, labelpad=1)
    for axes in grid[:, 0]:
        axes.set_ylabel("Ratio", fontsize=8)
    for axes in grid.flat[len(panels) :]:
        axes.remove()
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="center", bbox_to_anchor=(0.89, 0.55 / rows))
    return figure


def _draw(axes: Axes, study: EsgValidation, key: str, name: str) -> None:
    gaps = study.verdict.tests[key].assets[name]
    axes.fill_between(gaps.points, 1 - gaps.band, 1 + gaps.band, color=_BAND, label="Band")
    axes.plot(gaps.points, 1 + gaps.means, color=plots.BLUE, linewidth=1.3, label="Before matching")
    after = 1 + study.matched_gaps[key][name]
    axes.plot(gaps.points, after, color=plots.ORANGE, linestyle="--", linewidth=1.1, label="After matching")
    outside = gaps.reach > 1
    axes.plot(
        gaps.points[outside], 1 + gaps.means[outside], "x", color=plots.RED, markersize=4, label="Outside"
    )
    axes.locator_params(nbins=3)
    axes.tick_params(labelsize=7.5)
