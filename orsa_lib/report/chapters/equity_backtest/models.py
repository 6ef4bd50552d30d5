"""The data, the models' parameters, their assumptions and their one-year risk."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from orsa_lib.real_world.bootstrap import PARETO_MINIMUM, PARETO_SHAPE
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.equity_backtest.names import NAMES, title
from orsa_lib.report.tables import Light
from orsa_lib.report.text import Markup
from orsa_lib.studies.equity_backtest import LEVEL, EquityBacktest

__all__ = ["checks", "data", "one_year", "parameters"]


def data(chapter: Chapter, study: EquityBacktest) -> None:
    index = study.index
    chapter.say(
        "The study uses {count:integer} {frequency} log returns of {name}, from {start:date} to {end:date}. "
        "The worst is {worst:percent}, on {day:date}.",
        count=len(index.returns),
        frequency=index.frequency.name,
        name=index.name,
        start=index.prices.index[0],
        end=index.prices.index[-1],
        worst=index.returns.min(),
        day=index.returns.idxmin(),
    )
    if index.name in chapter.case.settings.market.synthetic:
        chapter.note("The history of {name} is synthetic.", name=index.name)
    figure, axes = plots.new_figure(height=2.5)
    axes.plot(index.prices.index, index.prices.to_numpy(), linewidth=0.9)
    axes.set(xlabel="Date", ylabel="Index level (points)", ylim=(0, None))
    plots.amount_axis(axes)
    chapter.figure("index", figure, chapter.text("{name} up to the valuation date", name=index.name))


def _fitted(chapter: Chapter, study: EquityBacktest) -> dict[str, Markup]:
    text, models = chapter.text, study.bootstraps
    chain, garch = models["markov"].chain, models["filtered"].garch
    assert chain is not None and garch is not None
    filtered = text(
        "α = {alpha:.3f}, γ = {gamma:.3f}, β = {beta:.3f}; volatility today {today:percent} a year",
        alpha=garch.alpha[0],
        gamma=garch.gamma[0],
        beta=garch.beta[0],
        today=np.sqrt(garch.next_variance[0] * study.index.frequency.per_year),
    )
    return {
        "gbm": text("μ = {m.drift:percent}, σ = {m.volatility:percent} a year", m=study.gbm),
        "block": text("Blocks of {n:integer} returns", n=models["block"].block_length),
        "stationary": text("Blocks of {n:.1f} returns on average", n=models["stationary"].block_length),
        "pareto": text(
            "Factor of at least {low:.1f}, shape {shape:.2f}", low=PARETO_MINIMUM, shape=PARETO_SHAPE
        ),
        "markov": text(
            "Crisis beyond ±{c.threshold:percent}, with chance {c.enter:percent} after calm and "
            "{c.stay:percent} after crisis; k = {c.ratio:.1f}; variance divided by "
            "{c.variance_inflation:.2f}",
            c=chain,
        ),
        "filtered": filtered
        if garch.converged[0]
        else text("The fit did not converge: volatility is constant"),
    }


def parameters(chapter: Chapter, study: EquityBacktest) -> None:
    rows = [(title(model), fitted) for model, fitted in _fitted(chapter, study).items()]
    chapter.table("parameters", pd.DataFrame(rows, columns=["Model", "Parameters"]), "The fitted models")
    chapter.record(gbm=study.gbm)


def _check_sentences(chapter: Chapter, study: EquityBacktest) -> None:
    rejects = {name: check.rejects(study.significance) for name, check in study.checks.items()}
    normality = rejects["jarque_bera"] + rejects["shapiro_wilk"]
    ratio = study.variance_ratio
    chapter.say(
        "{stationary} {normal} {clustering} The yearly variance is {ratio:.2f} times what independent "
        "returns would give, {verdict}.",
        stationary="The returns pass both tests of stationarity."
        if rejects["adf"] and not rejects["kpss"]
        else "The tests do not agree that returns are stationary, which every model here assumes.",
        normal=(
            "Neither test rejects normality, which GBM assumes.",
            "One test of two rejects normality, which GBM assumes.",
            "Both tests reject normality, which GBM assumes.",
        )[normality],
        clustering="Large moves cluster, which GBM and the plain bootstrap both ignore."
        if rejects["clustering"]
        else "There is no evidence that large moves cluster.",
        ratio=ratio.ratio,
        verdict="which is not significantly different from 1"
        if ratio.p_value >= study.significance
        else f"so independent draws {'understate' if ratio.ratio > 1 else 'overstate'} a year's risk",
    )


def checks(chapter: Chapter, study: EquityBacktest) -> None:
    ratio = study.variance_ratio
    tests = [(key, c.name, c.null, c.statistic, c.p_value) for key, c in study.checks.items()]
    tests.append(("ratio", "Variance ratio", "Variances add up over a year", ratio.statistic, ratio.p_value))
    rows = []
    for key, *cells, p_value in tests:
        rejected = p_value < study.significance
        # Rejecting a unit root is the good outcome.
        light = Light(
            "green" if rejected == (key == "adf") else "amber", "rejected" if rejected else "not rejected"
        )
        rows.append((*cells, p_value, light))
    chapter.table(
        "checks",
        pd.DataFrame(rows, columns=["Test", "Null hypothesis", "Statistic", "p-value", "Verdict"]),
        chapter.text("Tests of the log returns, at the {level:level} level", level=study.significance),
        {"Statistic": "number", "p-value": "pvalue"},
    )
    _check_sentences(chapter, study)

    returns = np.sort(study.index.returns.to_numpy())
    mean, deviation = returns.mean(), returns.std()
    normal = mean + deviation * ndtri((np.arange(returns.size) + 0.5) / returns.size)
    figure, (left, right) = plots.new_figure(1, 2, height=3)
    grid = mean + deviation * np.linspace(-5, 5, min(81, int(2 * returns.size**0.5)))
    left.stairs(
        np.histogram(returns, grid)[0] / returns.size, grid, fill=True, color=plots.SKY, label="History"
    )
    middles = (grid[1:] + grid[:-1]) / 2
    density = np.exp(-(((middles - mean) / deviation) ** 2) / 2) / (deviation * np.sqrt(2 * np.pi))
    left.plot(middles, density * (grid[1] - grid[0]), color=plots.RED, label="Normal law")
    left.set(xlabel="Log return", ylabel="Share of returns")
    left.legend(loc="upper left")
    right.plot(normal, returns, ".", markersize=3)
    right.plot(normal[[0, -1]], normal[[0, -1]], color=plots.RED, linewidth=1)
    right.set(xlabel="Quantile of the normal law", ylabel="Quantile of the history")
    for axes in (left, right):
        plots.percent_axis(axes, "x")
        plots.percent_axis(axes, "y")
    caption = (
        "Returns against the normal law of the same mean and variance; normal returns would lie on the line"
    )
    chapter.figure("distribution", figure, caption)
    chapter.record(p_values={key: p_value for key, *_, p_value in tests}, variance_ratio=ratio.ratio)


def one_year(chapter: Chapter, study: EquityBacktest) -> None:
    rows = {
        title(m): (r.mean, r.median, r.value_at_risk, r.tail_value_at_risk) for m, r in study.risks.items()
    }
    columns = ["Mean return", "Median return", "Value at risk", "Tail value at risk"]
    chapter.table(
        "one_year",
        pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("Model"),
        chapter.text("Next year's return of the index, and its fall at the {level:level} level", level=LEVEL),
        "percent",
        note=chapter.text(
            "{n:integer} scenarios for each bootstrap; GBM's figures are exact.", n=study.scenarios
        ),
    )
    falls = {model: risk.value_at_risk for model, risk in study.risks.items()}
    gap, worst = (
        falls["bootstrap"].value - falls["gbm"].value,
        max(falls, key=lambda model: falls[model].value),
    )
    chapter.say(
        "The plain bootstrap and GBM are {gap:points} apart, {noise} two simulation errors. A sum of many "
        "independent returns is nearly normal whatever their law, so a heavy yearly tail has to come from "
        "dependence between them. The largest fall is that of the {name}, {fall:percent}.",
        gap=abs(gap),
        noise="within" if abs(gap) <= 2 * falls["bootstrap"].error else "more than",
        name=NAMES[worst],
        fall=falls[worst],
    )
    chapter.record(one_year=study.risks)
