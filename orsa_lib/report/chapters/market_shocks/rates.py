"""The interest-rate half of the chapter on market shocks."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import link
from orsa_lib.studies.market_shocks import MarketShocks

__all__ = ["rate_checks", "rate_data", "rate_results"]

_FALLBACKS = {
    "stated": "The model takes the speed and the long-run level that the case states.",
    "edited": "The model takes the speed and the long-run level given to its fit.",
    "driftless": "The model is taken at its limit without drift, where all rates move alike.",
}


def rate_data(chapter: Chapter, study: MarketShocks) -> None:
    """The series that stands for the short rate."""
    history = study.rates.history
    rates = history.short_rates.dropna()
    chapter.say(
        "The {months:.3g}-month zero rate stands for the short rate: {count:integer} {frequency} values from "
        "{start:date} to {end:date}, between {low:percent2} and {high:percent2}, and lastly {now:percent2}.",
        months=12 * history.short_tenor,
        count=len(rates),
        frequency=history.frequency.name,
        start=rates.index[0],
        end=rates.index[-1],
        low=rates.min(),
        high=rates.max(),
        now=study.rates.short_rate,
    )


def rate_checks(chapter: Chapter, study: MarketShocks) -> None:
    """Whether the short rate reverts, and whether its innovations are independent."""
    rates, fit, model = study.rates, study.rates.fit, study.rates.fit.model
    choices = chapter.case.settings.scenarios
    edited = model.kappa != choices.vasicek_kappa or choices.vasicek_theta not in (None, model.theta)
    if fit.warning:
        chapter.note(
            "The history shows no usable mean reversion: {why}. {fallback}",
            why=fit.warning,
            fallback=_FALLBACKS["edited" if edited and fit.basis == "stated" else fit.basis],
        )
    reversion = chapter.text(
        "κ = {kappa:.3f} a year (a half-life of {life:.1f} years), θ = {theta:percent2} and",
        kappa=model.kappa,
        life=np.log(2) / model.kappa if model.kappa else 0,
        theta=model.theta,
    )
    chapter.say(
        "**Mean reversion.** The model has {reversion} σ = {sigma:percent2} per √year. The Dickey-Fuller "
        "statistic is {statistic:.2f}, so at 5% the history {verdict} from a random walk.",
        reversion=reversion if model.kappa else "κ = 0 and",
        sigma=model.sigma,
        statistic=rates.dickey_fuller,
        verdict="differs" if rates.reverts_significantly else "cannot be told",
    )
    ratio = rates.variance_ratio
    chapter.say(
        "**Independent innovations.** Over a year their variance is {ratio:.2f} times what independence "
        "would give (p-value {p:pvalue}){verdict}.",
        ratio=ratio.ratio,
        p=ratio.p_value,
        verdict=": the short rate moves in runs, and the model understates a year's move"
        * ratio.understates(),
    )
    basis: Literal["data", "judgement"] = "data" if fit.basis == "estimated" else "judgement"
    use = "the comparison of rate shocks" if study.simulated else "the own rate shocks"
    chapter.assume(f"Vasicek speed of reversion for {use}", Cell(model.kappa, ".3f"), basis, fit.basis)
    chapter.assume(f"Vasicek volatility for {use}", Cell(model.sigma, "percent2"), "data", "Short rate")
    chapter.record(vasicek=model, vasicek_basis=fit.basis)


def _simulated(study: MarketShocks) -> dict[str, Any]:
    """The rises and the falls in the scenarios, if they are the own shocks."""
    drawn = study.simulated
    return {"Scenarios": tuple(zip(*map(drawn.at, study.rates.maturities), strict=True))} if drawn else {}


def _draw(chapter: Chapter, study: MarketShocks) -> None:
    rates = study.rates
    terms, past = rates.maturities, rates.yearly_moves
    figure, axes = plots.new_figure()
    axes.fill_between(
        terms, 1e4 * past.min(), 1e4 * past.max(), color="#e4e4e4", label="Twelve-month moves seen"
    )
    lines: dict[str, Any] = {
        **{f"{name} (own)": pair for name, pair in _simulated(study).items()},
        "Vasicek" if study.simulated else "Vasicek (own)": rates.own,
        "Regime": rates.standard,
        "Historical bootstrap": rates.bootstrap,
    }
    if rates.fit.model.kappa and not study.simulated:
        lines["Vasicek without reversion"] = rates.unreverting
    for (name, (rise, fall)), colour, dash in zip(lines.items(), plots.COLOURS, plots.DASHES, strict=False):
        axes.plot(terms, [1e4 * float(size) for size in rise], dash, color=colour, label=name)
        axes.plot(terms, [-1e4 * float(size) for size in fall], dash, color=colour)
    axes.axhline(0, color=plots.GREY, linewidth=0.6)
    axes.set(xlabel="Maturity (years)", ylabel="Change of the zero rate (bp)", xticks=terms)
    figure.legend(loc="outside upper center", ncols=3)
    chapter.figure("rates", figure, "Upward and downward shocks by maturity, and the range of past moves.")


def rate_results(chapter: Chapter, study: MarketShocks) -> None:
    """The shocks in basis points, as relative changes, and against history."""
    rates = study.rates
    index = pd.Index([f"{term:g}" for term in rates.maturities], name="Years")
    _draw(chapter, study)
    bases: dict[str, Any] = {"Vasicek": rates.own, "Regime": rates.standard, "Bootstrap": rates.bootstrap}
    sizes = {
        f"{name} {way}": pair[side] for side, way in enumerate(("up", "down")) for name, pair in bases.items()
    }
    chapter.table("rates", pd.DataFrame(sizes, index), "One-year 99.5% shocks to zero rates.", "bp")
    for rises, falls in _simulated(study).values():
        beyond = rates.outside((np.array(rises, float), np.array(falls, float)))
        chapter.table(
            "simulated_rates",
            pd.DataFrame({"Up": rises, "Down": falls, "Past moves beyond them": beyond}, index),
            "The own shocks: one-year 99.5% moves of zero rates in the scenarios, from their expected value.",
            {"Up": "bp", "Down": "bp", "Past moves beyond them": "percent"},
        )
        if beyond.max() > rates.TOO_OFTEN:
            chapter.say(
                "History went beyond the own shocks to the {term:g}-year rate {share:percent} of the time, "
                "where 1% is expected: the scenarios understate that risk.",
                term=rates.maturities[beyond.argmax()],
                share=beyond.max(),
            )

    outside = {"Vasicek": rates.outside(rates.own), "Regime": rates.outside(rates.standard)}
    drawn = rates.outside((np.array(rates.bootstrap[0], float), np.array(rates.bootstrap[1], float)))
    relative = {
        f"{name} {way}": rates.relative(bases[name][side], level)
        for side, way in enumerate(("up", "down"))
        for name, level in (("Vasicek", rates.central), ("Regime", rates.today))
    }
    chapter.table(
        "relative_rates",
        pd.DataFrame(relative | {f"Beyond {name}": share for name, share in outside.items()}, index),
        "The shocks as a share of the rate, and the share of past twelve-month moves that went beyond them.",
        "percent",
        note="Vasicek's shocks are relative to its own central curve, the regime's to today's. A dash marks "
        "a rate of 1% or less, where a relative shock means nothing. Past moves overlap, and started from "
        "other levels of rates.",
    )
    weak = [f"{term:g}" for term in rates.maturities[outside["Vasicek"] > rates.TOO_OFTEN]]
    chapter.say(
        "History went beyond the Vasicek shocks more than {limit:level} of the time at {where}. {advice}",
        limit=rates.TOO_OFTEN,
        where="no maturity"
        if not weak
        else "every maturity"
        if len(weak) == len(index)
        else chapter.text("the maturities {weak}", weak=weak),
        advice="There the model understates the risk, and a capital figure that rests on it should be read "
        "beside one that rests on the bootstrap." * bool(weak and not study.simulated),
    )
    if drawn.max() > rates.TOO_OFTEN:
        chapter.say(
            "The bootstrap has a weak point too: history went beyond its shocks to the {term:g}-year rate "
            "{share:percent} of the time, as independent draws miss the runs in which rates move. The "
            "chapter on {rates} shows the range that the projection gives each rate.",
            term=rates.maturities[drawn.argmax()],
            share=drawn.max(),
            rates=link("interest_rates", "interest rates"),
        )
    chapter.record(
        rates={"maturities": rates.maturities, **{name.lower(): pair for name, pair in bases.items()}}
    )
