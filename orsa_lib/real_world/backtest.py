"""One-day value-at-risk forecasts made without sight of the day that they forecast."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtri

from orsa_lib.arrays import Array
from orsa_lib.real_world.bootstrap import PARETO_MINIMUM, PARETO_SHAPE
from orsa_lib.real_world.crisis import fit_crisis_chain
from orsa_lib.real_world.garch import fit_garch
from orsa_lib.real_world.gbm import fit_gbm

__all__ = ["MINIMUM_RETURNS", "forecast_quantiles", "years_to_test"]

MINIMUM_RETURNS = 200
"""The shortest history from which a daily quantile is forecast."""


def _pareto(past: Array, tail: float) -> float:
    centred = past - past.mean()
    falls = -centred[centred < 0]

    def excess(loss: float) -> float:
        return np.minimum((PARETO_MINIMUM * falls / loss) ** PARETO_SHAPE, 1).sum() / past.size - tail

    if falls.size <= tail * past.size:
        return float(np.quantile(past, tail))
    return past.mean() - brentq(excess, falls.min() / 2, falls.max() * tail ** (-1 / PARETO_SHAPE))


def _markov(past: Array, future: Array, tail: float) -> Array:
    chain = fit_crisis_chain(past)
    outcomes = past.mean() + np.outer(chain.factors, past - past.mean()).ravel()
    after_calm, after_crisis = (
        np.quantile(outcomes, tail, weights=np.repeat([1 - chance, chance], past.size), method="inverted_cdf")
        for chance in (chain.enter, chain.stay)
    )
    yesterday = np.concatenate([past[-1:], future[:-1]])
    return np.where(np.abs(yesterday) > chain.threshold, after_crisis, after_calm)


def _filtered(past: Array, future: Array, tail: float) -> Array:
    garch, residuals = fit_garch((past - past.mean())[:, None])
    return past.mean() + np.sqrt(garch.forecast(future - past.mean())) * np.quantile(residuals, tail)


def _rolling(past: Array, future: Array, tail: float, window: int) -> dict[str, Array]:
    known = pd.Series(np.concatenate([past[-window:], future[:-1]])).rolling(window, min_periods=1)
    normal = known.mean() + known.std(ddof=0) * ndtri(tail)
    return {
        "bootstrap_rolling": known.quantile(tail).to_numpy()[-future.size :],
        "gbm_rolling": normal.to_numpy()[-future.size :],
    }


def forecast_quantiles(
    past: Array, future: Array, *, level: float = 0.95, window: int = 500
) -> dict[str, Array]:
    """Each model's 1 − `level` quantile of every log return in `future`, with parameters from `past`.

    The quantiles are exact, not simulated. `markov` and `filtered` also follow the state of the market
    up to the day before. The two `_rolling` models are refitted daily on the last `window` returns. Over
    one day the block and stationary bootstraps equal the plain one, so they have no entry.
    Raises ValueError for a past shorter than `MINIMUM_RETURNS` or an empty future.
    """
    if past.size < MINIMUM_RETURNS or not future.size:
        raise ValueError(f"a backtest needs {MINIMUM_RETURNS} past returns and one to test")
    tail = 1 - level
    return {
        "bootstrap": np.full(future.size, np.quantile(past, tail)),
        "gbm": np.full(future.size, fit_gbm(past, per_year=1).log_quantile(tail)),
        "pareto": np.full(future.size, _pareto(past, tail)),
        "markov": _markov(past, future, tail),
        "filtered": _filtered(past, future, tail),
    } | _rolling(past, future, tail, window)


def years_to_test(returns: pd.Series, minimum: int = MINIMUM_RETURNS) -> list[int]:
    """The calendar years of dated returns that have at least `minimum` earlier returns to fit on."""
    years, earlier = np.unique(returns.index.year, return_index=True)
    return years[earlier >= max(minimum, MINIMUM_RETURNS)].tolist()
