"""The chapter on how each generator would have forecast the years that followed."""

import pandas as pd

from orsa_lib.measures import mean
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell, Light
from orsa_lib.report.text import Markup, count, join_names, link
from orsa_lib.studies.yearly_backtest import FEWEST_YEARS, MODELS, Backtest

__all__ = ["answer", "bands", "comparison", "data", "limits", "own_history", "scores"]

_NAMES = {"anchored": "Anchored", "bootstrap": "Bootstrap", "gbm": "GBM-Vasicek"}
_IN_PROSE = {"anchored": "the anchored generator", "bootstrap": "the plain bootstrap", "gbm": "GBM-Vasicek"}
_LONG_ENOUGH = 0.8
"""The least share of outcomes that a 90% band should hold, where overlapping forecasts allow no test."""


def _used(chapter: Chapter) -> str:
    return chapter.case.settings.scenarios.generator.removesuffix("_vasicek")


def _edited(chapter: Chapter, tested: Backtest) -> list[str]:
    """Where the anchored generator that was tested departs from the case's."""
    settings = chapter.case.settings
    keys = [key for key, value in tested.laws if value != getattr(settings.scenarios.anchored, key)]
    return keys + ["its use of history"] * (tested.learns != settings.market.has_history)


def _verdict(chapter: Chapter, row: pd.Series) -> Light:
    if pd.isna(row["p_90"]):
        return Light("green", "held") if row["inside_90"] >= _LONG_ENOUGH else Light("red", "too narrow")
    significance = chapter.case.settings.backtest.significance
    rejected = [row[f"inside_{band}"] < band / 100 for band in (90, 99) if row[f"p_{band}"] < significance]
    if not rejected:
        return Light("green", "not rejected")
    return Light("red", "too narrow") if any(rejected) else Light("amber", "too wide")


def _finding(chapter: Chapter, table: pd.DataFrame, model: str) -> Markup:
    """Where the model's bands fail, as in "too narrow for rates over 5 years"."""
    faults: dict[str, dict[int, list[str]]] = {}
    for (horizon, factor, name), row in zip(table.index, table.iloc, strict=False):
        if name == model and (light := _verdict(chapter, row)).colour != "green":
            faults.setdefault(light.text, {}).setdefault(horizon, []).append(factor)
    clauses = [
        chapter.text(
            "{fault} {where}",
            fault=fault,
            where=[
                chapter.text("over {span} ({factors})", span=count(years, "year"), factors=factors)
                for years, factors in where.items()
            ],
        )
        for fault, where in faults.items()
    ]
    return chapter.text("are {faults}", faults=clauses) if clauses else Markup("pass every test")


def answer(chapter: Chapter, century: Backtest, own: Backtest | None) -> None:
    """The coverage of the generator that the projection uses, and its rivals' faults."""
    table, used = century.scores, _used(chapter)
    first = table.xs((table.index[0][0], used), level=["horizon", "model"])
    rivals = [
        chapter.text(
            "The US bands of {model} {finding}.",
            model=_IN_PROSE[model],
            finding=_finding(chapter, table, model),
        )
        for model in MODELS
        if model != used
    ]
    chapter.answer(
        "In {n:integer} forecasts of US markets, the {span} 90% bands of {model}{laws} held {held} of the "
        "outcomes for {factors}. Its bands {finding}.{own} {rivals[0]} {rivals[1]}",
        n=int(first["forecasts"].iloc[0]),
        span=f"{table.index[0][0]}-year",
        model=_IN_PROSE[used],
        laws=", with other laws than the case's,"
        if used == "anchored" and _edited(chapter, century)
        else ", with its stated laws alone,"
        if used == "anchored" and not century.learns
        else ", which draws this report's scenarios,",
        held=[chapter.format(share, "percent0") for share in first["inside_90"]],
        factors=list(first.index),
        finding=_finding(chapter, table, used),
        rivals=rivals,
        own=chapter.text(
            " On the case's own history, with {n}, they {finding}.",
            n=count(own.forecasts["date"].nunique(), "year end"),
            finding=_finding(chapter, own.scores, used),
        )
        if own
        else "",
    )


def data(chapter: Chapter, tested: Backtest) -> None:
    """The series, the dates, and what each forecast knew."""
    dates = tested.forecasts["date"]
    chapter.say(
        "The test takes {series}. Forecasts are made at each year end from {first} to {last}, on at least "
        "{fewest} and at most {most} earlier years.{price}{stated}",
        price=" The index is taken as a price, without dividends."
        * ("shares" in tested.past.names and not tested.past.total_return),
        series=[
            chapter.text("{name} for {factor}", name=name, factor=key)
            for key, name in tested.past.names.items()
        ],
        first=str(dates.min().year),
        last=str(dates.max().year),
        fewest=FEWEST_YEARS,
        most=tested.window_years,
        stated=""
        if tested.learns
        else chapter.text(
            " {blind} here: it knows only that day's rate and spread, and reverts to them.",
            blind="The anchored generator is shown no history"
            if chapter.case.settings.market.has_history
            else "The case gives no market history, so the anchored generator sees none",
        ),
    )


def scores(chapter: Chapter, tested: Backtest, key: str) -> None:
    """One table for each horizon. `key` names them and the recorded figures."""
    table = tested.scores
    for horizon in table.index.unique("horizon"):
        rows, part = {}, table.loc[horizon]
        for (factor, model), row in zip(part.index, part.iloc, strict=False):
            unit = "points2" if factor == "shares" else "bp"
            rows[f"{factor.capitalize()}, {_NAMES[model]}"] = {
                "In 90% band": Cell(row["inside_90"], "percent0"),
                **({"p (90%)": Cell(row["p_90"], "pvalue")} if horizon == 1 else {}),
                "In 99% band": Cell(row["inside_99"], "percent0"),
                **({"p (99%)": Cell(row["p_99"], "pvalue")} if horizon == 1 else {}),
                "Tail loss": Cell(row["tail_loss"], unit)
                if factor == "shares"
                else f"{row['tail_loss'] * 1e4:.1f} bp",
                "CRPS": Cell(row["crps"], unit),
                "Bands": _verdict(chapter, row),
            }
        chapter.table(
            f"{key}_{horizon}",
            pd.DataFrame.from_dict(rows, orient="index").rename_axis("Factor and model"),
            chapter.text(
                "{n} over {span}, on {where}",
                n=count(int(part["forecasts"].iloc[0]), "forecast"),
                span=count(horizon, "year"),
                where="the case's history" if key == "own" else "US markets",
            ),
            note=chapter.text(
                "The binomial test's null hypothesis is that a band holds its stated share; it rejects below "
                "{level:level}. Lower losses and scores are better.",
                level=chapter.case.settings.backtest.significance,
            )
            if horizon == 1
            else chapter.text(
                "These forecasts overlap, so there is no test: a 90% band should hold at least "
                "{share:level}.",
                share=_LONG_ENOUGH,
            ),
        )
    recorded: dict[str, dict] = {}
    for (horizon, factor, model), figures in zip(table.index, table.to_dict("records"), strict=True):
        known = {name: value for name, value in figures.items() if pd.notna(value)}
        recorded.setdefault(factor, {}).setdefault(model, {})[f"years_{horizon}"] = known
    chapter.record(**{key: recorded})


def bands(chapter: Chapter, tested: Backtest, key: str) -> None:
    """The shortest forecasts of the generator that the projection uses, and the outcomes."""
    horizon, factors = int(tested.forecasts["horizon"].min()), tested.past.names
    figure, panels = plots.new_figure(
        len(factors), height=0.6 + 1.7 * len(factors), sharex=True, squeeze=False
    )
    for axes, factor in zip(panels[:, 0], factors, strict=True):
        rows = tested.of(factor, horizon, _used(chapter))
        years = [date.year + horizon for date in rows["date"]]
        for low, high, alpha in ((0.005, 0.995, 0.15), (0.05, 0.95, 0.35)):
            label = f"{high - low:.0%} band"
            axes.fill_between(
                years, rows[low], rows[high], step="mid", color=plots.BLUE, alpha=alpha, lw=0, label=label
            )
        axes.plot(years, rows["outcome"], ".", color="black", label="Outcome")
        axes.set_ylabel(f"Change of {factor}")
        plots.percent_axis(axes)
        plots.year_axis(axes)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    caption = f"The {horizon}-year bands of {_IN_PROSE[_used(chapter)]}, by the year of the outcome."
    chapter.figure(f"{key}_bands", figure, caption)


def comparison(chapter: Chapter, tested: Backtest) -> None:
    """Whether the anchored generator's one-year score differs from the bootstrap's by more than chance."""
    gaps = {}
    for factor in tested.past.names:
        anchored, plain = (tested.of(factor, 1, model)["crps"].to_numpy() for model in MODELS[:2])
        if len(plain) > 1:
            gaps[factor] = mean((anchored - plain) / plain.mean())
    if gaps:
        chapter.say(
            "Against the bootstrap's, the one-year CRPS of the anchored generator differs by {gaps}. The "
            "difference is beyond two standard errors for {clear}.",
            gaps=[
                chapter.text("{gap:+percent} for {factor}", gap=gap, factor=key) for key, gap in gaps.items()
            ],
            clear=join_names(key for key, gap in gaps.items() if abs(gap.value) > 2 * gap.error),
        )
        chapter.record(crps_against_bootstrap=gaps)


def own_history(chapter: Chapter, tested: Backtest | None) -> None:
    """The same tests on the case's history, or why there are none."""
    if tested:
        data(chapter, tested)
        scores(chapter, tested, "own")
    elif chapter.case.settings.market.has_history:
        chapter.say(
            "The case has no real history of {years} years up to a year end, followed by a whole year before "
            "the valuation date. No forecast can be tested on it.",
            years=FEWEST_YEARS,
        )
    else:
        chapter.say("The case gives no market history, so no forecast can be tested on its own markets.")


def limits(chapter: Chapter, century: Backtest) -> None:
    """Why passing proves little."""
    choices, last = chapter.case.settings.scenarios, century.past.history.end
    chapter.limit(
        "The constants of the anchored generator are judgement. Their defaults were set knowing the markets "
        "of 2008 and 2022, and the US record. Each forecast is fitted to earlier data alone, but the test of "
        "those constants is not independent."
    )
    chapter.limit(
        "{n:integer} years cannot confirm a one-in-200 figure, and US markets need not resemble the "
        "company's.{later}",
        n=century.forecasts["date"].nunique(),
        later=chapter.text(
            " The US data runs to {year}, past the valuation date; no scenario is fitted to it.",
            year=str(last.year),
        )
        if last > chapter.case.valuation_date
        else "",
    )
    chapter.limit(
        "Each factor is tested alone. How factors fall together is not tested here, nor are single shares, "
        "short rates, property, currencies, inflation and government spreads."
    )
    chapter.limit(
        "The anchored generator has the case's laws{but}. Its rivals have their default settings, and "
        "Vasicek's model is fitted to the tested rate itself.{differs} A forecast has {n:integer} scenarios, "
        "so the edges of the rivals' 99% bands are rough.",
        but=chapter.text(", but for {keys}", keys=keys) if (keys := _edited(chapter, century)) else "",
        differs=""
        if choices.generator == "anchored"
        else chapter.text(
            " So the {projection} may differ from its namesake here.",
            projection=link("projection", "projection's generator"),
        ),
        n=century.scenarios,
    )
