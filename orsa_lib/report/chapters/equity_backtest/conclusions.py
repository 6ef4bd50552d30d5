"""The chapter's answer, what it means for the projection, and its limits."""

import math

from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.equity_backtest.names import NAMES
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import Markup, count, link
from orsa_lib.studies.equity_backtest import LEVEL, EquityBacktest

__all__ = ["answer", "limits", "meaning"]


def _backtest_verdict(chapter: Chapter, study: EquityBacktest) -> Markup:
    tests = study.backtests
    if tests is None:
        return chapter.text("The history allows no backtest, so these models are untested.")
    failed = [NAMES[model] for model in ("bootstrap", "gbm") if model not in tests.passing]
    return chapter.text(
        "Tested day by day over {years}, {verdict}; the {best} forecasts best, {passes}.",
        years=count(len(tests.years), "year"),
        verdict="neither the plain bootstrap nor GBM is rejected"
        if not failed
        else f"the {' and '.join(failed)} {'are both' if len(failed) > 1 else 'is'} rejected",
        best=NAMES[tests.best],
        passes="and passes" if tests.best in tests.passing else "though it is rejected",
    )


def _projection_verdict(chapter: Chapter, study: EquityBacktest) -> Markup:
    if isinstance(study.projected, str):
        return Markup("")
    if study.anchored:
        return chapter.text(
            "The projection uses none of them: its anchored generator gives {fall:percent}, against "
            "{worst:percent} in the worst twelve months seen{verdict}.",
            fall=study.projected.value_at_risk,
            worst=-study.worst_year,
            verdict=", so it is probably too light" if study.tail_shortfall else "",
        )
    return chapter.text(
        "The projection's scenarios give {fall:percent}, which {verdict}.",
        fall=study.projected.value_at_risk,
        verdict="is probably too light"
        if study.tail_shortfall
        else "is no lighter than when volatility clusters",
    )


def answer(chapter: Chapter, study: EquityBacktest) -> None:
    falls = {model: risk.value_at_risk for model, risk in study.risks.items()}
    chapter.answer(
        "The one-in-200 yearly fall of {name} is {bootstrap:percent} under the plain bootstrap and "
        "{gbm:percent} under geometric Brownian motion (GBM), and runs from {low:percent0} to "
        "{high:percent0} across {models} models. {verdict} {projection}",
        name=study.index.name,
        bootstrap=falls["bootstrap"],
        gbm=falls["gbm"],
        low=min(map(float, falls.values())),
        high=max(map(float, falls.values())),
        models=len(falls),
        verdict=_backtest_verdict(chapter, study),
        projection=_projection_verdict(chapter, study),
    )


def meaning(chapter: Chapter, study: EquityBacktest) -> None:
    chapter.say(
        "The worst twelve months in the history ended on {end:date}, with a return of {worst:percent}.",
        end=study.worst_year_end,
        worst=study.worst_year,
    )
    chapter.record(worst_twelve_months=study.worst_year)
    if isinstance(study.projected, str):
        chapter.note(
            "The projection's scenarios cannot be built at this date ({reason}).", reason=study.projected
        )
        return
    choices, fall = chapter.case.settings.scenarios, study.projected.value_at_risk
    used = (
        "gbm"
        if choices.generator != "bootstrap"
        else "bootstrap"
        if choices.variant == "plain"
        else choices.variant
    )
    filtered, anchored = study.risks["filtered"].value_at_risk, study.anchored
    chapter.say(
        "The {projection} uses the {name}, on the history that all its factors share and with {trend}. "
        "It gives the index a mean return of {mean:percent} and a one-in-200 fall of "
        "{fall:percent} in the first year, which is {history} than that worst period.",
        projection=link("projection", "projection"),
        name="anchored generator" if anchored else "GBM model" if used == "gbm" else NAMES[used],
        trend="stated tails and a premium over the ten-year rate" if anchored else "the case's own drift",
        mean=study.projected.mean,
        fall=fall,
        history="milder" if fall.value < -study.worst_year else "more severe",
    )
    if anchored:
        chapter.say(
            "The daily tests above concern its rivals; it is tested in the {yearly}. It takes no account of "
            "today's volatility. The filtered bootstrap does, and gives {filtered:percent}: {reading}.",
            yearly=link("yearly_backtest", "yearly backtest"),
            filtered=filtered,
            reading="on that view, next year is riskier than the scenarios allow"
            if filtered.value - fall.value > 2 * math.hypot(filtered.error, fall.error)
            else "that is not measurably worse",
        )
    if study.tail_shortfall:
        chapter.say(
            "**The projection's equity tail is probably too light.** {rival} a fall deeper by {gap:points}. "
            "Read the projection's most remote probabilities as optimistic, and give the {stresses} their "
            "full weight.",
            rival="History holds"
            if anchored
            else "The filtered bootstrap above, in which volatility clusters, gives",
            gap=study.tail_shortfall,
            stresses=link("stress_tests", "stress tests"),
        )
    elif not anchored:
        chapter.say(
            "Letting volatility cluster gives {fall:percent}, which is not measurably worse.", fall=filtered
        )
    chapter.record(projected=study.projected)


def limits(chapter: Chapter, study: EquityBacktest) -> None:
    years = len(study.index.returns) / study.index.frequency.per_year
    chapter.limit(
        "A one-day backtest does not validate a one-year {level:level} quantile, and {years:.0f} years of "
        "history cannot do so either.",
        level=LEVEL,
        years=years,
    )
    chapter.limit(
        "Every equity model fitted here carries the index's past trend, {drift:percent} a year in "
        "logarithms, whose standard error is {error:points}. That uncertainty is not in the simulation "
        "errors shown.",
        drift=study.gbm.log_drift,
        error=study.gbm.volatility / years**0.5,
    )
    chapter.limit(
        "The backtest covers the equity index, not the company's own shares. The filtered bootstrap starts "
        "from today's volatility, so it asks for less capital after a calm spell and more after a crash; "
        "its simulated volatility is capped at twice the highest fitted."
    )
    if study.backtests:
        chapter.assume(
            "Level of the one-day backtest",
            Cell(study.backtests.level, "level"),
            "judgement",
            "backtest.level",
        )
