"""Market consistency: the volatilities implied by option prices in the scenarios."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array, BoolArray, IntArray
from orsa_lib.risk_neutral.options import bachelier_call, black_at_the_money_volatility
from orsa_lib.risk_neutral.scenarios import MarketScenarios
from orsa_lib.risk_neutral.swaptions import Swaptions

__all__ = ["Implied", "call_volatilities", "swaption_volatilities", "within_reach"]


@dataclass(frozen=True, eq=False)
class Implied:
    """Implied volatilities and their standard errors."""

    volatilities: Array
    errors: Array


def within_reach(scenarios: MarketScenarios, swaptions: Swaptions) -> BoolArray:
    """Which swaptions expire within the scenarios' horizon, on a swap that their maturities cover."""
    return (swaptions.expiries <= scenarios.years) & (swaptions.tenors <= scenarios.maturities)


def swaption_volatilities(scenarios: MarketScenarios, swaptions: Swaptions) -> Implied:
    """The normal volatility of each payer swaption, struck at today's forward swap rate K.

    Its price is the mean of D(T)·max(1 − P(T, T + n) − K·annuity(T), 0).
    """
    strikes, annuities = swaptions.swaps(scenarios.initial_discounts)
    payoffs = np.empty((len(scenarios), len(swaptions)))
    for expiry in np.unique(swaptions.expiries):
        rows = swaptions.expiries == expiry
        prices, last = scenarios.zero_prices[:, expiry], swaptions.tenors[rows] - 1
        swaps = 1 - prices[:, last] - strikes[rows] * np.cumsum(prices, axis=1)[:, last]
        payoffs[:, rows] = scenarios.deflators[:, [expiry]] * np.maximum(swaps, 0)
    per_volatility = annuities * bachelier_call(strikes, strikes, 1.0, swaptions.expiries)
    return Implied(*_means(scenarios, payoffs / per_volatility))


def call_volatilities(scenarios: MarketScenarios, expiries: IntArray) -> Implied:
    """The Black volatility of equity calls struck at the forward, which dividends do not affect."""
    strikes = 1 / scenarios.initial_discounts[expiries]
    payoffs = scenarios.deflators[:, expiries] * np.maximum(scenarios.equity[:, expiries] - strikes, 0)
    prices, errors = _means(scenarios, payoffs)
    # An unsound set can price a call above the index itself, where no volatility exists. The error is
    # measured downwards because the slope up there would excuse any price as noise.
    volatilities, lower = black_at_the_money_volatility(
        np.clip([prices, prices - 2 * errors], -0.999, 0.999), expiries
    )
    return Implied(volatilities, (volatilities - lower) / 2)


def _means(scenarios: MarketScenarios, values: Array) -> tuple[Array, Array]:
    draws = scenarios.independent(values)
    return draws.mean(axis=0), draws.std(axis=0, ddof=1) / np.sqrt(len(draws))
