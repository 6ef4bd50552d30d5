"""One-year shocks to zero rates by maturity."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.assembly.rate_history import (
    LEVEL,
    MATURITIES,
    TOO_OFTEN,
    RateHistory,
    bootstrapped_curves,
    rate_history,
    rises_and_falls,
)
from orsa_lib.capital.shocks import shocked_curves
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.markets.rates import curve_basis, valuation_curve
from orsa_lib.inputs.regimes import regime
from orsa_lib.market.curve import Curve
from orsa_lib.measures import Estimate
from orsa_lib.real_world.checks import VarianceRatio, variance_ratio
from orsa_lib.real_world.vasicek import VasicekFit, fit_vasicek

__all__ = ["RateShocks", "compare_rates", "rate_shocks", "short_rate_model"]

_RELATIVE_FLOOR = 0.01
_DICKEY_FULLER_5_PERCENT = -2.86


@dataclass(frozen=True, eq=False)
class RateShocks:
    """Positive one-year rises and falls of the zero rates at `maturities`."""

    TOO_OFTEN: ClassVar[float] = TOO_OFTEN

    history: RateHistory
    fit: VasicekFit
    short_rate: float
    maturities: Array
    today: Array
    central: Array
    """The Vasicek curve at next year's expected short rate."""
    own: tuple[Array, Array]
    unreverting: tuple[Array, Array]
    """The own shocks with no mean reversion."""
    standard: tuple[Array, Array]
    bootstrap: tuple[list[Estimate], list[Estimate]]
    yearly_moves: pd.DataFrame
    variance_ratio: VarianceRatio
    """Of the fit's innovations."""

    @property
    def dickey_fuller(self) -> float:
        """The statistic (β − 1)/error, for the null hypothesis that the short rate does not revert."""
        return (self.fit.beta - 1) / self.fit.beta_error

    @property
    def reverts_significantly(self) -> bool:
        """Whether that hypothesis is rejected at 5%."""
        return self.dickey_fuller < _DICKEY_FULLER_5_PERCENT

    def outside(self, shocks: tuple[Array, Array]) -> Array:
        """At each maturity, the share of past twelve-month moves that went beyond these shocks."""
        moves = self.yearly_moves.to_numpy()
        return np.mean((moves > shocks[0]) | (moves < -shocks[1]), axis=0)

    @staticmethod
    def relative(shocks: Array, rates: Array) -> Array:
        """Shocks as a share of the rates; NaN at or below 1%, where that share means nothing."""
        return shocks / np.where(rates > _RELATIVE_FLOOR, rates, np.nan)


@per_case
def short_rate_model(case: Case) -> tuple[VasicekFit, float]:
    """The Vasicek fit, and the latest short rate."""
    history, choices = rate_history(case), case.settings.scenarios
    rates, step = history.short_rates, 1 / history.frequency.per_year
    fit = fit_vasicek(rates, step=step, kappa=choices.vasicek_kappa, theta=choices.vasicek_theta)
    return fit, float(np.log1p(history.quoted[history.short_tenor].dropna().iloc[-1]))


@per_case
def rate_shocks(case: Case) -> RateShocks:
    """The Vasicek, standard and bootstrap shocks side by side, with the moves that history has seen."""
    fit, short_rate = short_rate_model(case)
    return compare_rates(case, fit, short_rate, fit.model.shocks(short_rate, MATURITIES, level=LEVEL))


def compare_rates(case: Case, fit: VasicekFit, short_rate: float, own: tuple[Array, Array]) -> RateShocks:
    """`rate_shocks` for that model, whose `own` rises and falls are at `MATURITIES`."""
    history, rules, curve = rate_history(case), regime(case), valuation_curve(case, adjusted=False)

    def extend(shocked: Curve, ufr_shift: float) -> Curve:
        return curve_basis(case).beyond_smoothing_point(
            shocked, shocked.maturities, speed=rules.extrapolation.speed, ufr_shift=ufr_shift
        )

    today = curve.zero(MATURITIES)
    up, down = shocked_curves(rules, curve, extend)
    return RateShocks(
        history=history,
        fit=fit,
        short_rate=short_rate,
        maturities=MATURITIES,
        today=today,
        central=fit.model.zero_curve(fit.model.mean(short_rate, 1.0), MATURITIES).rates,
        own=own,
        unreverting=replace(fit.model, kappa=0.0).shocks(short_rate, MATURITIES, level=LEVEL),
        standard=(up.zero(MATURITIES) - today, today - down.zero(MATURITIES)),
        bootstrap=rises_and_falls(bootstrapped_curves(case).rates),
        yearly_moves=history.yearly_moves(MATURITIES),
        variance_ratio=variance_ratio(fit.innovations, history.frequency.per_year),
    )
