"""The equity half of the chapter on market shocks."""

import numpy as np
import pandas as pd

from orsa_lib.measures import Estimate
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import count, link
from orsa_lib.studies.market_shocks import MarketShocks
from orsa_lib.studies.market_shocks.equity import OUTLIER_DEVIATIONS, EquityShocks

__all__ = ["equity_checks", "equity_data", "equity_results"]

_ROWS = 15
_DRIFTS: dict[str | float, str] = {
    "historical": "as in the past",
    "zero": "not at all",
    "index": "like the index",
}
_SENSITIVITIES = {
    "no_outliers": "Outlying dates replaced by the mean",
    "no_drift": "No expected growth",
    "past_drift": "Every series keeps its own past growth",
}


def equity_data(chapter: Chapter, study: MarketShocks) -> None:
    """The shares held, and each one's market model."""
    equity, portfolio = study.equity, study.equity.portfolio
    model, per_year = equity.market_model, portfolio.frequency.per_year
    held = (
        chapter.text(
            "The company holds {value:amount} of listed shares, which follow {series}",
            value=portfolio.values.sum(),
            series=count(len(portfolio.values), "price series", "price series"),
        )
        if len(portfolio.values)
        else "The company holds no listed shares, so the index stands for them"
    )
    chapter.say(
        "{held}. The regressions on {index} use {count:integer} {frequency} returns from {start:date} to "
        "{end:date}.",
        held=held,
        index=portfolio.index_returns.name,
        count=len(portfolio.returns),
        frequency=portfolio.frequency.name,
        start=portfolio.returns.index[0],
        end=portfolio.returns.index[-1],
    )
    if invented := [
        name for name in portfolio.weights.index if name in chapter.case.settings.market.synthetic
    ]:
        chapter.note("The prices of {names} are synthetic.", names=invented)
    table = pd.DataFrame(
        {
            "Weight": portfolio.weights,
            "Yearly α": model.alphas * per_year,
            "β": model.betas,
            "Standard error of β": equity.simulation.betas.std(axis=0),
            "Volatility": portfolio.returns.std() * per_year**0.5,
            "R²": model.r_squared,
        }
    )
    chapter.table(
        "betas",
        table.sort_values("Weight", ascending=False, kind="stable").head(_ROWS).rename_axis("Series"),
        "The market model of each series held."
        if len(table) <= _ROWS
        else f"The {_ROWS} largest series held.",
        dict.fromkeys(table.columns, "percent") | {"β": ".2f", "Standard error of β": ".2f"},
    )


def equity_checks(chapter: Chapter, study: MarketShocks) -> None:
    """Normality and outliers."""
    equity = study.equity
    chapter.say(
        "**Normal returns.** Jarque-Bera's test {verdict} that the index's returns are normal (p-value "
        "{p:pvalue}); the {backtest} has the other tests and the quantile plot. The historical bootstrap, "
        "which assumes no law, serves as the check below. {outliers} more than {limit:g} standard deviations "
        "from the mean. The calibration keeps every return, because crashes are what it has to measure.",
        verdict="rejects" if equity.normality.rejects() else "does not reject",
        p=equity.normality.p_value,
        backtest=link("equity_backtest", "equity backtest"),
        outliers=count(equity.outliers, "return lies", "returns lie")
        if equity.outliers
        else "No return lies",
        limit=OUTLIER_DEVIATIONS,
    )


def _worse_years(equity: EquityShocks, own: float) -> str:
    if equity.worst_year > own:
        return "Today's holdings have had a worse year than the own shock, so that shock is not prudent."
    if equity.worst_index_year > own:
        return (
            "Today's holdings have never fallen as far as the own shock, but the index has. Shares that are "
            "still held tend to be those that did well, so their history is no comfort."
        )
    return ""


def equity_results(chapter: Chapter, study: MarketShocks) -> None:
    """The falls side by side, their distribution and their sensitivities."""
    equity, choices = study.equity, chapter.case.settings.scenarios
    projected = (choices.drift.equity, choices.drift.shares)
    drifts = equity.drifts or projected
    value = float(equity.portfolio.values.sum())
    own = study.simulated.equity_fall if study.simulated else equity.own
    falls: dict[str, float | Estimate] = {
        study.regime: equity.standard,
        **({"Holdings, in the scenarios (the own shock)": own} if study.simulated else {}),
        f"Holdings, CAPM bootstrap{'' if study.simulated else ' (the own shock)'}": equity.own,
        "Holdings, historical bootstrap": equity.holdings_bootstrap,
        "Index, lognormal": equity.lognormal,
        "Index, historical bootstrap": equity.index_bootstrap,
        "Holdings, worst twelve months seen": equity.worst_year,
        "Index, worst twelve months seen": equity.worst_index_year,
    }
    losses = [fall.scaled(value) if isinstance(fall, Estimate) else fall * value for fall in falls.values()]
    chapter.table(
        "equity",
        pd.DataFrame({"Fall": list(falls.values()), "Loss": losses}, pd.Index(falls, name="Basis")),
        "The one-year 99.5% fall of listed shares, and the loss on those held.",
        {"Fall": "percent", "Loss": "amount"},
        note="Losses are before tax and any sharing with policyholders. The regime's shock includes its "
        "symmetric adjustment, if it has one.",
    )
    of_index, of_shares = (
        _DRIFTS.get(choice) or chapter.text("at {rate:percent}", rate=choice) for choice in drifts
    )
    chapter.say(
        "The index rows keep the index's past drift of {drift:percent}, with a volatility of "
        "{volatility:percent}. In the holdings' bootstraps, {alike} the projection, the index is expected to "
        "grow {of_index} and each share {of_shares}. The CAPM bootstrap also allows for the error in its "
        "parameters, which the other models take as known. {warning}",
        drift=equity.gbm.drift,
        volatility=equity.gbm.volatility,
        alike="unlike in" if choices.generator == "anchored" or drifts != projected else "as in",
        of_index=of_index,
        of_shares=of_shares,
        warning=_worse_years(equity, own.value),
    )
    figure, axes = plots.new_figure(height=2.8)
    markers = {"Own shock": -own.value, "Regime's shock": -equity.standard}
    plots.histogram(axes, np.ravel(equity.simulation.returns), markers)
    axes.set_xlabel("Return of the listed shares over one year")
    plots.percent_axis(axes, "x")
    chapter.figure("equity", figure, "Next year's return under the CAPM bootstrap.")

    rows = {"As calibrated": (equity.lognormal, equity.own)}
    rows |= {label: equity.sensitivities[key] for key, label in _SENSITIVITIES.items()}
    columns = ["Index, lognormal", "Holdings, CAPM bootstrap"]
    table = pd.DataFrame(list(rows.values()), pd.Index(rows, name="Calibration"), columns)
    chapter.table(
        "equity_sensitivity",
        table,
        f"How {'these falls depend' if study.simulated else 'the equity shock depends'} on outliers and on "
        "growth.",
        "percent",
    )
    chapter.say(
        "The {deviation} {fall}, as capital takes no credit for expected profit.",
        fall="measures the scenarios' losses from their expected value"
        if study.simulated
        else "takes the fall with no expected growth",
        deviation=link("deviation", "comparison with the standard formula"),
    )
    if study.simulated:
        chapter.assume("Own equity shock", Cell(own.value, "percent"), "judgement", "The case's scenarios")
    else:
        chapter.assume(
            "Own equity shock", Cell(own.value, "percent"), "data", "CAPM bootstrap of the holdings"
        )
    chapter.record(
        equity={
            "standard": equity.standard,
            "own": own,
            "lognormal": equity.lognormal,
            "index_bootstrap": equity.index_bootstrap,
            "holdings_bootstrap": equity.holdings_bootstrap,
            "worst_year": equity.worst_year,
            "sensitivities": equity.sensitivities,
        }
    )
