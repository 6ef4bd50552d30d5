"""Option prices and spreads in the scenarios, beside the market's."""

import pandas as pd
from matplotlib.axes import Axes

from orsa_lib.arrays import BoolArray, IntArray
from orsa_lib.market.ratings import RATINGS
from orsa_lib.measures import Estimate
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.esg_validation.names import TENORS
from orsa_lib.report.text import count
from orsa_lib.studies.esg_validation import EsgValidation, Repricing

__all__ = ["options", "spreads"]


def options(chapter: Chapter, study: EsgValidation) -> None:
    """Swaptions by zone, and the equity calls beside them."""
    figure, grid = plots.new_figure(2, 3, height=4.2)
    panels = [
        (f"Swaps of {TENORS[zone]}", study.swaption_prices, study.swaptions.expiries, rows)
        for zone, rows in study.zones.items()
    ]
    if len(study.call_expiries):
        panels.append(("Equity calls", study.call_prices, study.call_expiries, study.call_expiries > 0))
    for axes, (title, prices, expiries, rows) in zip(grid.flat, panels, strict=False):
        _draw(axes, prices, expiries, rows, study.settings.validation.tolerance)
        axes.set(title=title, xlabel="Expiry, years")
    for axes in grid[:, 0]:
        axes.set_ylabel("Simulated over market")
    for axes in grid.flat[len(panels) :]:
        axes.remove()
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    chapter.figure(
        "options", figure, "Volatility implied by the scenarios' option prices, over the market's."
    )
    _swaptions(chapter, study)
    _calls(chapter, study)


def _swaptions(chapter: Chapter, study: EsgValidation) -> None:
    rows = {}
    for zone in study.zones:
        found = study.consistency[zone]
        row: dict[str, float] = {"Quotes": found.quotes}
        if study.formula is not None:
            fit, approximation = study.formula_errors[zone]
            weight = getattr(study.settings.rates.weights, zone)
            row |= {"Weight": weight, "Formula to market": fit, "Scenarios to formula": approximation}
        row |= {"Scenarios to market": found.error, "Standard error": found.noise}
        rows[TENORS[zone]] = row | {"After matching": found.error_after_matching}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Tenor")
    formats = dict.fromkeys(table, "percent") | {
        "Quotes": "integer",
        "Weight": "g",
        "Scenarios to formula": "+percent",
    }
    note = "Gaps to the market are root mean squares."
    if study.formula is not None:
        note += " The gap to the formula is a mean: it holds the frozen-weight approximation and noise."
    chapter.table("swaptions", table, "Relative errors in swaption volatility.", formats, note=note)


def _calls(chapter: Chapter, study: EsgValidation) -> None:
    calls = study.call_prices
    if not len(study.call_expiries):
        return
    columns = {
        "Market": calls.market,
        "Before matching": list(map(Estimate, calls.before.volatilities, calls.before.errors)),
        "After matching": calls.after,
    }
    table = pd.DataFrame(
        columns, pd.Index([count(term, "year") for term in study.call_expiries], name="Expiry")
    )
    chapter.table("calls", table, "Black volatility of equity calls struck at the forward.", "percent")
    chapter.record(
        calls={
            "expiries": study.call_expiries,
            "market": calls.market,
            "simulated": calls.before.volatilities,
        }
    )


def spreads(chapter: Chapter, study: EsgValidation) -> None:
    """Today's spreads by rating."""
    if study.spreads is None:
        return
    table = pd.DataFrame(
        study.spreads, pd.Index(RATINGS, name="Rating"), [f"{term}-year" for term in study.spread_maturities]
    )
    target, rating = study.spread_target, study.settings.credit.rating
    if target.market:
        table.insert(0, "Market", [target.market[name] for name in RATINGS])
        table.insert(
            0, "Market figure", ["quoted" if name in target.quoted else "inferred" for name in RATINGS]
        )
    caption = chapter.text(
        "Today's spreads in the scenarios, by maturity. Only {rating} enters the verdict.", rating=rating
    )
    note = "The market's spread is one figure, taken to hold at every maturity."
    if study.settings.credit.spreads:
        note = f"The {rating} row is held against the spreads by maturity that orsa.yml states."
    chapter.table("spreads", table, caption, "bp", totals=[rating], note=note)
    chapter.record(other_spread_errors=study.other_spread_errors)


def _draw(axes: Axes, prices: Repricing, expiries: IntArray, rows: BoolArray, tolerance: float) -> None:
    market = prices.market[rows]
    axes.axhspan(1 - tolerance, 1 + tolerance, color="#d9e8f2", label="Tolerance")
    axes.errorbar(
        expiries[rows],
        prices.before.volatilities[rows] / market,
        2 * prices.before.errors[rows] / market,
        fmt="o",
        markersize=2.5,
        elinewidth=0.6,
        color=plots.BLUE,
        label="Before matching, ± 2 standard errors",
    )
    after = prices.after[rows] / market
    axes.plot(
        expiries[rows], after, "x", markersize=3.5, color=plots.ORANGE, label="After matching", zorder=3
    )
    axes.locator_params(nbins=4)
