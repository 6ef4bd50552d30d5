"""The backtests: all years together, year by year, and at the one-year horizon."""

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from orsa_lib.real_world.coverage import Coverage
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.equity_backtest.names import NAMES, title
from orsa_lib.report.tables import Cell, Light
from orsa_lib.report.text import count, join_names
from orsa_lib.studies.equity_backtest import LEVEL, Backtests, EquityBacktest, YearTest

__all__ = ["by_year", "one_year_horizon", "pooled"]

_SHORT = {"bootstrap": "Plain", "gbm": "GBM", "pareto": "Pareto", "markov": "Markov", "filtered": "Filtered"}
_P_VALUES = ("Kupiec", "Independence", "Conditional coverage")
_FORMATS = {"z": ".2f", "Quantile loss": "bp2"} | dict.fromkeys(_P_VALUES, "pvalue")


def _light(test: Coverage, text: str) -> Light:
    zone = test.traffic_light
    return Light("green" if zone == "green" else "red" if zone == "red" else "amber", text)


def _statistics(test: Coverage) -> dict[str, object]:
    p_values = (test.kupiec_p, test.independence_p, test.conditional_coverage_p)
    return {
        "Violations": _light(test, str(test.violations)),
        "z": test.z,
        **dict(zip(_P_VALUES, p_values, strict=True)),
        "Quantile loss": test.quantile_loss,
    }


def _year(test: YearTest) -> str:
    return str(test.year) if test.complete else f"{test.year} (part)"


def _violations_figure(chapter: Chapter, study: EquityBacktest, tests: Backtests) -> None:
    returns = study.index.returns[tests.quantiles.index]
    missed = returns[returns < tests.quantiles["bootstrap"]]
    figure, axes = plots.new_figure(height=3.3)
    axes.plot(returns.index, returns.to_numpy(), ".", color="#bbbbbb", markersize=1.5, label="Daily return")
    axes.plot(returns.index, tests.quantiles["filtered"].to_numpy(), linewidth=0.6, label=title("filtered"))
    axes.plot(
        returns.index, tests.quantiles["bootstrap"].to_numpy(), "k", linewidth=1.1, label=title("bootstrap")
    )
    axes.plot(missed.index, missed.to_numpy(), ".", color=plots.RED, markersize=2.5, label="Its violations")
    axes.set(xlabel="Date", ylabel="Log return")
    plots.percent_axis(axes)
    figure.legend(loc="outside lower center", ncols=4, markerscale=3)
    caption = chapter.text(
        "Daily returns against two forecasts of their {tail:level} quantile", tail=1 - tests.level
    )
    chapter.figure("violations", figure, caption)


def pooled(chapter: Chapter, study: EquityBacktest) -> None:
    tests = study.backtests
    if tests is None:
        chapter.say(
            "No backtest is possible: it needs daily prices, and {years} of them before the year tested.",
            years=count(study.minimum_years, "year"),
        )
        return
    plain = tests.pooled["bootstrap"]
    rows = {title(model): _statistics(test) for model, test in tests.pooled.items()}
    chapter.table(
        "pooled",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Model"),
        chapter.text(
            "The one-day {level:level} value at risk over all {t.observations:integer} days tested, where "
            "{t.expected:integer} violations are expected",
            level=tests.level,
            t=plain,
        ),
        _FORMATS,
        note=chapter.text(
            "The three tests show p-values; the mark is the traffic light. Rolling models are refitted "
            "daily on the last {window:integer} days. Over one day the block and stationary bootstraps "
            "equal the plain one.",
            window=tests.window,
        ),
    )
    clustered = [NAMES[m] for m, test in tests.pooled.items() if test.independence_p < tests.significance]
    chapter.say(
        "At the {significance:level} level, {passing} all three tests. {clusters} The {best} has the least "
        "quantile loss.",
        significance=tests.significance,
        passing=chapter.text(
            ("no model passes", "only the {names} passes", "the {names} pass")[min(len(tests.passing), 2)],
            names=[NAMES[model] for model in tests.passing],
        ),
        clusters=chapter.text(
            "Violations come in clusters under the {names}."
            if clustered
            else "No model's violations cluster.",
            names=clustered,
        ),
        best=NAMES[tests.best],
    )
    _violations_figure(chapter, study, tests)
    chapter.record(pooled=tests.pooled, best_model=tests.best)


def by_year(chapter: Chapter, study: EquityBacktest) -> None:
    tests = study.backtests
    if tests is None:
        return
    rows = {}
    for year in tests.years:
        rows[_year(year)] = {"Expected": Cell(year.models["bootstrap"].expected, ".1f")} | {
            _SHORT.get(model, title(model)): _light(
                t, f"{t.violations}{'†' * (t.kupiec_p < tests.significance)}"
            )
            for model, t in year.models.items()
        }
    chapter.table(
        "violations_by_year",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Year"),
        "Violations in each year, with their traffic light",
        note="† Kupiec's test rejects, for too many violations or too few. The light only punishes too many.",
    )
    chapter.say(
        "Of {years} tested, Kupiec's test rejects the plain bootstrap for too many violations in {many}, "
        "and for too few in {few}. It rejects GBM in {gbm} and the filtered bootstrap in {filtered}; a "
        "correct model would be rejected in about {chance:.1f}. A verdict drawn from one chosen year can "
        "therefore mislead.",
        years=count(len(tests.years), "year"),
        many=join_names(tests.rejected("bootstrap", too_many=True)),
        few=join_names(tests.rejected("bootstrap", too_many=False)),
        chance=tests.significance * len(tests.years),
        **{
            model: count(
                sum(year.models[model].kupiec_p < tests.significance for year in tests.years), "year"
            )
            for model in ("gbm", "filtered")
        },
    )
    for model in ("bootstrap", "gbm"):
        statistics = {_year(year): _statistics(year.models[model]) for year in tests.years}
        frame = pd.DataFrame.from_dict(statistics, orient="index").rename_axis("Year")
        chapter.table(
            f"{model}_by_year", frame, f"{title(model)}: every test in each year (p-values)", _FORMATS
        )
    chapter.record(years={str(year.year): year.models for year in tests.years})


def one_year_horizon(chapter: Chapter, study: EquityBacktest) -> None:
    tests = study.backtests
    if tests is None:
        return
    years, breaches = np.array([test.year for test in tests.years]), tests.breaches
    figure, axes = plots.new_figure(height=2.8)
    axes.bar(years, [test.outcome for test in tests.years], 0.7, color=plots.SKY, label="Return of the year")
    forecasts = [test.forecast for test in tests.years]
    axes.hlines(
        forecasts, years - 0.45, years + 0.45, color=plots.RED, label="0.5% quantile, forecast a year before"
    )
    axes.set(xlabel="Year", ylabel="Return", xlim=(years[0] - 1, years[-1] + 1))
    plots.percent_axis(axes)
    plots.year_axis(axes)
    figure.legend(loc="outside lower center", ncols=2)
    chapter.figure("years", figure, "Each year's return against the plain bootstrap's one-in-200 fall")
    if breaches:
        chapter.say(
            "The year's return fell below the forecast one-in-200 level in {breaches}. A correct model would "
            "fail that often in {years} with probability {chance:percent}.",
            breaches=[
                chapter.text("{t.year} ({t.outcome:percent} against {t.forecast:percent})", t=t)
                for t in breaches
            ],
            years=count(years.size, "year"),
            chance=float(bdtrc(len(breaches) - 1, years.size, 1 - LEVEL)),
        )
    else:
        chapter.say(
            "No year's return fell below the forecast one-in-200 level. That proves little: a model that is "
            "breached five times too often would still pass {years} with probability {chance:percent0}.",
            years=count(years.size, "year"),
            chance=(1 - 5 * (1 - LEVEL)) ** years.size,
        )
    chapter.record(years_breached=[test.year for test in breaches])
