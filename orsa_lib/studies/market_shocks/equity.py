"""The one-year fall of the equity index and of the company's listed shares."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.assembly.rate_history import (
    LEVEL,
    SCENARIOS,
)
from orsa_lib.capital.shocks import equity_fall
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.investments.holdings import holdings
from orsa_lib.inputs.markets.history import series
from orsa_lib.inputs.regimes import regime
from orsa_lib.measures import Estimate, value_at_risk
from orsa_lib.real_world.bootstrap import fit_bootstrap
from orsa_lib.real_world.capm import (
    CapmBootstrap,
    MarketModel,
    bootstrap_capm,
    fit_market_model,
    outlying_dates,
)
from orsa_lib.real_world.checks import Check
from orsa_lib.real_world.gbm import Gbm, fit_gbm
from orsa_lib.real_world.history import Frequency, frequency_of
from orsa_lib.real_world.index_average import index_memory
from orsa_lib.studies.equity_backtest import index_history, one_year_risk

__all__ = [
    "OUTLIER_DEVIATIONS",
    "Drifts",
    "EquityShocks",
    "SharePortfolio",
    "compare_falls",
    "equity_shocks",
    "own_equity_fall",
    "share_portfolio",
    "trended_returns",
]

OUTLIER_DEVIATIONS = 4.0

Drifts: TypeAlias = tuple[str | float, str | float]
"""The expected growth of the index and of single shares, as `scenarios.drift` states them."""

_NO_GROWTH = ("zero", "zero")
_RESAMPLES_AND_DRAWS = (500, 100)


@dataclass(frozen=True, eq=False)
class SharePortfolio:
    """The listed shares of all funds, by the series that they follow; the index alone if there are none."""

    values: pd.Series
    weights: pd.Series
    returns: pd.DataFrame
    """Log returns on the dates that all the series and the index share."""
    index_returns: pd.Series
    frequency: Frequency


@dataclass(frozen=True, eq=False)
class EquityShocks:
    """One-year 99.5% falls. `own` is that of the CAPM bootstrap."""

    portfolio: SharePortfolio
    standard: float
    own: Estimate
    lognormal: float
    index_bootstrap: Estimate
    holdings_bootstrap: Estimate
    gbm: Gbm
    market_model: MarketModel
    simulation: CapmBootstrap
    normality: Check
    outliers: int
    sensitivities: Mapping[str, tuple[float, Estimate]]
    """The lognormal and CAPM falls for `no_outliers`, `no_drift` and `past_drift`."""
    worst_year: float
    """The largest fall of today's portfolio over any twelve months of the history."""
    worst_index_year: float
    drifts: Drifts | None = None
    """Those of the holdings' bootstraps; None for the case's."""


@per_case
def share_portfolio(case: Case) -> SharePortfolio:
    """The case's listed shares, with their past returns."""
    index, table = index_history(case), holdings(case)
    listed = table[(table["kind"] == "equity") & (table["equity_class"] == "type1")]
    values = listed.groupby("series")["market_value"].sum()
    weights = values / values.sum() if len(values) else pd.Series({index.name: 1.0})
    quotes = [series(case, name, key="holdings") for name in weights.index if name != index.name]
    levels = pd.concat([index.prices.rename(index.name), *quotes], axis=1, sort=True)
    frequency = min(
        (frequency_of(known.index) for known in (index.prices, *quotes)), key=lambda f: f.per_year
    )
    levels = levels.loc[index.prices.index[0] :]
    if frequency.name != "daily":
        periods = levels.groupby(levels.index.to_period(frequency.period)).last()
        levels = periods.to_timestamp(how="end").loc[
            : pd.Timestamp(case.valuation_date) + pd.Timedelta(days=4)
        ]
    levels = levels.dropna()
    returns = np.log(levels).diff()[
        levels.index.to_series().diff() <= pd.Timedelta(days=frequency.longest_gap)
    ]
    return SharePortfolio(values, weights, returns[weights.index], returns[index.name], frequency)


def _with_growth(returns: Array, drift: str | float, per_year: int) -> Array:
    """The log returns, moved so that each series is expected to grow by `drift` a year."""
    if drift == "historical":
        return returns
    growth = 0.0 if drift == "zero" else float(drift)
    return returns + np.log1p(growth) / per_year - np.log(np.exp(returns).mean(axis=0))


def trended_returns(
    portfolio: SharePortfolio, drifts: Drifts, *, outliers: bool = True
) -> tuple[Array, Array]:
    """The shares' and the index's log returns under those drifts. Outlying dates may take the mean."""
    per_year, (of_index, of_shares) = portfolio.frequency.per_year, drifts
    shares, index = portfolio.returns.to_numpy(), portfolio.index_returns.to_numpy()
    if not outliers:
        extreme = outlying_dates(index, deviations=OUTLIER_DEVIATIONS)
        shares, index = (
            np.where(extreme[:, None], shares.mean(axis=0), shares),
            np.where(extreme, index.mean(), index),
        )
    index = _with_growth(index, of_index, per_year)
    if of_shares == "index":
        of_shares = float(np.exp(index).mean() ** per_year - 1)
    is_index = portfolio.returns.columns == portfolio.index_returns.name
    return np.where(is_index, index[:, None], _with_growth(shares, of_shares, per_year)), index


def _drifts(case: Case) -> Drifts:
    return case.settings.scenarios.drift.equity, case.settings.scenarios.drift.shares


def _capm(case: Case, drifts: Drifts, size: tuple[int, ...], outliers: bool = True) -> CapmBootstrap:
    portfolio = share_portfolio(case)
    return bootstrap_capm(
        *trended_returns(portfolio, drifts, outliers=outliers),
        portfolio.weights,
        per_year=portfolio.frequency.per_year,
        resamples=size[0],
        draws=size[1],
        seed=case.stream("capm"),
    )


@per_case(disk=True)
def _capm_fall(case: Case, drifts: Drifts, size: tuple[int, ...]) -> Estimate:
    return _capm(case, drifts, size).fall(LEVEL)


def own_equity_fall(case: Case, *, growth: bool = True) -> Estimate:
    """The one-year 99.5% fall of the listed shares by the CAPM bootstrap, with or without expected growth."""
    return _capm_fall(case, _drifts(case) if growth else _NO_GROWTH, _RESAMPLES_AND_DRAWS)


def _jarque_bera(returns: Array) -> Check:
    """Written out, because importing scipy.stats takes longer than the rest of the study."""
    scores = (returns - returns.mean()) / returns.std()
    statistic = float(returns.size * (np.mean(scores**3) ** 2 / 6 + (np.mean(scores**4) - 3) ** 2 / 24))
    return Check("Jarque-Bera", "Returns are normal", statistic, float(np.exp(-statistic / 2)))


def equity_shocks(case: Case) -> EquityShocks:
    """Every measure of the fall side by side, with the sensitivities of the parametric ones."""
    index, drifts = index_history(case), _drifts(case)
    gbm = fit_gbm(index.returns, per_year=index.frequency.per_year)
    return compare_falls(case, gbm, _capm(case, drifts, _RESAMPLES_AND_DRAWS), drifts=drifts)


def compare_falls(case: Case, gbm: Gbm, simulation: CapmBootstrap, *, drifts: Drifts) -> EquityShocks:
    """`equity_shocks` for those two models. `drifts` are those that `simulation` was drawn with."""
    index, portfolio = index_history(case), share_portfolio(case)
    past, weights = index.returns.to_numpy(), portfolio.weights.to_numpy()
    extreme = outlying_dates(past, deviations=OUTLIER_DEVIATIONS)
    per_year, size = portfolio.frequency.per_year, simulation.returns.shape
    calm = fit_gbm(np.where(extreme, past.mean(), past), per_year=index.frequency.per_year)
    drawn = fit_bootstrap(trended_returns(portfolio, drifts)[0]).simulate(
        SCENARIOS, 1, period=per_year, seed=case.stream("holdings bootstrap")
    )
    over_average = (
        1 / index_memory(series(case, index.name, key="market.equity_index"), case.valuation_date).average
    )
    return EquityShocks(
        portfolio=portfolio,
        standard=float(equity_fall(regime(case), "type1", over_average, opening=True)),
        own=simulation.fall(LEVEL),
        lognormal=gbm.value_at_risk(LEVEL),
        index_bootstrap=one_year_risk(case, ("bootstrap",))["bootstrap"].value_at_risk,
        holdings_bootstrap=value_at_risk(-np.expm1(drawn[:, 0]) @ weights, LEVEL),
        gbm=gbm,
        market_model=fit_market_model(portfolio.returns, portfolio.index_returns),
        simulation=simulation,
        normality=_jarque_bera(past),
        outliers=int(extreme.sum()),
        sensitivities={
            "no_outliers": (calm.value_at_risk(LEVEL), _capm(case, drifts, size, outliers=False).fall(LEVEL)),
            "no_drift": (Gbm(0.0, gbm.volatility).value_at_risk(LEVEL), _capm_fall(case, _NO_GROWTH, size)),
            "past_drift": (gbm.value_at_risk(LEVEL), _capm_fall(case, ("historical", "historical"), size)),
        },
        worst_index_year=float(-np.expm1(index.returns.rolling(index.frequency.per_year).sum().min())),
        worst_year=float(-(np.expm1(portfolio.returns.rolling(per_year).sum()) @ weights).min()),
        drifts=drifts,
    )
