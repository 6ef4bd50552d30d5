"""How the market scenarios were made: a section of the projection chapter."""

import pandas as pd

from orsa_lib.assembly.scenarios import generator, projected_markets
from orsa_lib.inputs.stresses import bites
from orsa_lib.real_world.anchored import AnchoredGenerator
from orsa_lib.real_world.factors import CURVE_KINDS, Factor
from orsa_lib.real_world.generator import MarketGenerator
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import anchored_scenarios
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import Markup, link
from orsa_lib.studies.projection import Projection

__all__ = ["describe", "limits"]

_KINDS = {
    "equity": "the equity index",
    "share": "shares",
    "property": "property",
    "cost": "cost indices",
    "currency": "exchange rates",
    "rate": "interest rates",
    "spread": "credit spreads",
}
_BASES = {"index": "as the index", "vasicek": "Vasicek"}
_VARIANTS = {
    "plain": "drawn independently",
    "block": "drawn in blocks",
    "stationary": "drawn in blocks of random length",
    "pareto": "drawn independently and multiplied by a Pareto factor",
    "markov": "scaled by a Markov chain of calm and crisis",
    "filtered": "rescaled by a GARCH volatility",
}
_SHOWN_TENORS = (0, 1, 5, 10, 30)
_MOST_SHARES = 10


def _method(chapter: Chapter, market: MarketGenerator) -> Markup:
    if market.vasicek is None:
        shift = market.history.shift
        return chapter.text(
            "Whole rows of them are {how}, so that factors move together as they did. Rates and spreads "
            "take {changes}.",
            how=_VARIANTS[chapter.case.settings.scenarios.variant],
            changes="absolute changes"
            if shift is None
            else chapter.text("changes of their logarithm after a shift of {shift:percent}", shift=shift),
        )
    fit = market.vasicek
    basis = {
        "estimated": "κ = {m.kappa:.3f} and θ = {m.theta:percent2} are estimated",
        "stated": "κ = {m.kappa:.3f} and θ = {m.theta:percent2} are stated, because {warning}",
        "driftless": "it has no drift, because {warning}",
    }[fit.basis]
    return chapter.text(
        "Prices are lognormal and spreads normal, with the correlations of that history. A Vasicek short "
        "rate "
        "with σ = {m.sigma:percent2} moves the whole curve; " + basis + ".",
        m=fit.model,
        warning=fit.warning,
    )


def _shown(market: MarketGenerator) -> list[Factor]:
    """Enough factors to judge the model by: a few maturities, two ratings and the first shares."""
    history = market.history
    rates = history.columns("rate")
    chosen = {rates[int(abs(history.tenors - tenor).argmin())] for tenor in _SHOWN_TENORS}
    chosen |= {*history.columns("spread")[:4:3], *history.columns("share")[:_MOST_SHARES]}
    chosen |= set(history.columns("equity", "property", "cost", "currency"))
    return [market.factors[column] for column in sorted(chosen)]


def _factor_table(chapter: Chapter, market: MarketGenerator) -> None:
    synthetic, rows = chapter.case.settings.market.synthetic, {}
    volatilities = {factor.name: factor.volatility for factor in market.factors}
    if market.vasicek:
        model = market.vasicek.model
        moves = model.loadings(market.history.tenors) * model.deviation(1)
        volatilities |= dict(zip((f.name for f in market.factors if f.kind == "rate"), moves, strict=True))
    for factor in _shown(market):
        in_points = factor.kind in CURVE_KINDS
        unit, size = ("bp" if in_points else "percent"), volatilities[factor.name]
        logged = in_points and market.history.shift is not None
        rows[f"{factor.name} (synthetic)" if factor.name in synthetic else factor.name] = {
            "Past drift": Cell(factor.historical_drift, unit),
            "Drift used": Cell(factor.drift, unit),
            "Basis": _BASES.get(factor.drift_basis, factor.drift_basis),
            "Variance ratio": Cell(factor.variance_ratio.ratio, ".2f"),
            "p-value": Cell(factor.variance_ratio.p_value, "pvalue"),
            "Rescaled": factor.rescaled,
            "Volatility": Cell(size, "percent" if logged else unit),
        }
    chapter.table(
        "market_factors",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Factor"),
        chapter.text(
            "Yearly drift and volatility of {shown} of the {all} market factors",
            shown=len(rows),
            all=len(market.factors),
        ),
        note="The variance ratio is the observed yearly variance over that of independent draws; the p-value "
        "tests a ratio of 1. A curve is rescaled as a whole, wherever its ratio exceeds 1.",
    )


def _smoothing(chapter: Chapter, market: MarketGenerator) -> None:
    def names(factors: list[Factor]) -> list[str]:
        return list(dict.fromkeys(_KINDS[f.kind] if f.kind in CURVE_KINDS else f.name for f in factors))

    rescaled = [factor for factor in market.factors if factor.rescaled]
    if rescaled:
        chapter.say(
            "A series that is smoothed or trends for months moves more in a year than independent draws "
            "suggest. The changes of {names} are therefore rescaled to their observed yearly variance.",
            names=names(rescaled),
        )
    smoothing = chapter.case.settings.scenarios.smoothing
    if smoothing == "never" and (left := [f for f in market.factors if f.variance_ratio.understates()]):
        chapter.say(
            "**Independent draws understate the yearly risk of {names}**, and the case turns the correction "
            "off.",
            names=names(left),
        )
    elif not rescaled:
        chapter.say("The variance ratio test gives no ground to rescale any factor.")
    chapter.assume("Rescaling of smoothed series", smoothing, "judgement", "scenarios.smoothing")


def _generator(chapter: Chapter, study: Projection | None) -> MarketGenerator | AnchoredGenerator:
    market = study.plan.generator if study else generator(chapter.case)
    assert isinstance(market, MarketGenerator | AnchoredGenerator)
    return market


def describe(chapter: Chapter, study: Projection | None = None) -> None:
    """The window, the frequency, the generator, and each factor's drift and variance ratio."""
    market = _generator(chapter, study)
    if isinstance(market, AnchoredGenerator):
        anchored_scenarios.describe(
            chapter, market, study.markets if study else projected_markets(chapter.case)
        )
        return
    history = market.history
    window = chapter.text("{start:date} to {end:date}", start=history.start, end=history.end)
    chapter.say(
        "The market scenarios rest on {rows:integer} {frequency} changes of {factors} factors, from "
        "{window}. That is the finest frequency and the longest period that all of them share{limited}. "
        "{method} The {backtest} compares the models.",
        rows=len(history.changes),
        frequency=history.frequency.name,
        factors=len(market.factors),
        window=window,
        limited=chapter.text("; it is cut short by {names}", names=history.shortest)
        if history.shortest
        else "",
        method=_method(chapter, market),
        backtest=link("equity_backtest", "equity backtest"),
    )
    _factor_table(chapter, market)
    _smoothing(chapter, market)
    chapter.assume("History behind the market scenarios", window, "data", "scenarios.history_start")
    for kind, label in _KINDS.items():
        if found := [factor for factor in market.factors if factor.kind == kind]:
            first = found[0]
            basis = _BASES.get(first.drift_basis, first.drift_basis)
            if first.drift_basis != "zero" and len({factor.drift for factor in found}) == 1:
                basis += f", {chapter.format(first.drift, 'bp' if kind in CURVE_KINDS else 'percent')} a year"
            chapter.assume(
                f"Drift of {label}",
                basis,
                "data" if first.drift_basis == "historical" else "judgement",
                "scenarios.drift",
            )
    chapter.record(
        market_factors={f.name: {"drift": f.drift, "volatility": f.volatility} for f in _shown(market)}
    )


def limits(chapter: Chapter, study: Projection | None = None) -> None:
    """What the market scenarios leave out."""
    market = _generator(chapter, study)
    if isinstance(market, AnchoredGenerator):
        anchored_scenarios.limits(chapter, market)
        return
    history = market.history
    chapter.limit(
        "The market scenarios know only the {years:.0f} years to {end:date}. A crisis unlike any in that "
        "period is not in them, and their drifts and volatilities are taken as certain.",
        years=len(history.changes) / history.frequency.per_year,
        end=history.end,
    )
    if any(factor.rescaled for factor in market.factors):
        chapter.limit(
            "Rescaling restores the variance of one year. It does not restore trends that last several "
            "years, nor the delayed response of a smoothed series to the markets, so later years may be "
            "understated."
        )
    if not market.vasicek and chapter.case.settings.scenarios.variant == "filtered":
        chapter.limit(
            "The filtered bootstrap starts from today's volatility, not from the average shown in the table "
            "of factors, and meets the stated drifts only approximately after the first year."
        )
    chapter.limit(
        "Rate changes are modelled up to {longest:g} years, the longest maturity quoted nearly throughout "
        "the history.",
        longest=history.tenors[-1],
    )
    floors = [floor for floor in (market.rate_floor, history.shift and -history.shift) if floor is not None]
    chapter.limit(
        "{model}, and {floor}.",
        model="One Vasicek factor moves every maturity the same way"
        if market.vasicek
        else "Projected rates do not revert to a mean",
        floor=chapter.text("no rate falls below {floor:percent}", floor=max(floors))
        if floors
        else "they have no floor",
    )
    if market.rate_floor is not None:
        chapter.assume(
            "Floor of projected rates", Cell(market.rate_floor, "percent"), "judgement", "orsa.yml"
        )
    chapter.limit(
        "Projected credit spreads do not revert, and their floor at zero lifts their mean slightly."
        if "spread" in history.kinds
        else "The case gives no spread history, so credit spreads do not move in the projection."
    )
    if chapter.case.settings.format > 1 and bites(chapter.case, "government_spreads"):
        chapter.limit("Government spreads do not move in the projection, only in the stress tests.")
