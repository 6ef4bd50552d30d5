"""Zero-coupon prices in one year: CIR fitted to the curve, against the bootstrap of the whole curve."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from orsa_lib import measures
from orsa_lib.arrays import Array
from orsa_lib.assembly.rate_history import (
    LEVEL,
    MATURITIES,
    SCENARIOS,
    RateHistory,
    bootstrapped_curves,
    opening_curve,
    rate_history,
    rises_and_falls,
)
from orsa_lib.assembly.scenarios import projected_markets
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import Case
from orsa_lib.market.curve import Curve, interpolation_weights
from orsa_lib.measures import Estimate
from orsa_lib.real_world.checks import VarianceRatio, variance_ratio
from orsa_lib.real_world.cir import CirFit, cir_volatility, fit_cir, positive_shift
from orsa_lib.real_world.vasicek import fit_vasicek

__all__ = ["TERMS", "InterestRates", "PriceLaw", "gather", "run"]

TERMS = (1, 5, 10, 20)
_FITTED = np.arange(1.0, 21)
# A flat curve fits a rate that is back at its level within months, which would leave bonds no risk.
_FASTEST_SPEED = 1.0
_MARGIN = 0.005


@dataclass(frozen=True)
class PriceLaw:
    """The price in one year of a zero-coupon bond that then has a given term, and its rate."""

    mean: Estimate
    deviation: Estimate
    low: Estimate
    high: Estimate
    loss: Estimate
    """The fall from the mean price to `low`, the 0.5% quantile, as a share of the mean."""
    rate_rise: Estimate
    rate_fall: Estimate
    negative_rate: Estimate
    """The probability that the rate is below zero."""
    outside: float
    """The share of the history's twelve-month moves beyond `rate_rise` or `rate_fall`."""


@dataclass(frozen=True, eq=False)
class InterestRates:
    history: RateHistory
    curve: Curve
    curve_fallback: str
    """Why the history's last curve stands in for the valuation curve; empty if it does not."""
    short_rate: float
    cir: CirFit
    curve_speed: float | None
    """The speed that the curve alone gave, if it was too fast to believe and the history's is used."""
    cir_curve: Curve
    prices: Mapping[str, Array]
    """For `cir`, `bootstrap` and, where its generator can be built, `projection`: (scenarios, terms)."""
    laws: Mapping[str, Mapping[int, PriceLaw]]
    yearly_moves: pd.DataFrame
    first_factor: float
    """The share of the variance of the curve's changes that their first principal component carries."""
    short_long_correlation: float
    """Of the changes of the shortest and the longest of `TERMS`; CIR takes it to be 1."""
    level_effect: float
    """The variance of the short rate's changes when it is above its median, over that when below."""
    cir_level_effect: float
    """The same ratio if variance is proportional to the shifted rate, as CIR has it."""
    variance_ratios: Mapping[int, VarianceRatio]
    margin: float = _MARGIN
    """CIR's shift lifts every rate at least to this."""
    drift: str | float = "zero"
    """The bootstrap's, as `bootstrap_curve` takes it."""
    log_shift: float | None = None
    """None if the bootstrap's changes are absolute."""


def _laws(curves: Curve, past: pd.DataFrame) -> dict[int, PriceLaw]:
    rates, prices = curves.zero(TERMS), curves.discount(TERMS)
    laws = {}
    for term, rate, price, rise, fall in zip(TERMS, rates.T, prices.T, *rises_and_falls(rates), strict=True):
        laws[term] = PriceLaw(
            mean=measures.mean(price),
            deviation=measures.deviation(price),
            low=measures.quantile(price, 1 - LEVEL),
            high=measures.quantile(price, LEVEL),
            loss=measures.value_at_risk(1 - price / price.mean(), LEVEL),
            rate_rise=rise,
            rate_fall=fall,
            negative_rate=measures.probability(rate < 0),
            outside=float(np.mean(~past[term].between(-fall.value, rise.value))),
        )
    return laws


def _level_effects(short_rates: pd.Series, shift: float) -> tuple[float, float]:
    steps = pd.DataFrame({"square": short_rates.diff() ** 2, "level": short_rates.shift() + shift}).dropna()
    ranked = steps.sort_values("level", kind="stable")
    ratios = ranked.iloc[len(ranked) // 2 :].mean() / ranked.iloc[: len(ranked) // 2].mean()
    return float(ratios["square"]), float(ratios["level"])


def _projected(case: Case, curve: Curve) -> dict[str, Curve]:
    try:
        blocks = projected_markets(case)
    except InputError:
        # This study needs the rate history alone, and must run where the rest of the case does not.
        return {}
    terms = np.array(TERMS, dtype=float)
    first_year = np.concatenate([paths.rate_changes[:, 1] for paths in blocks])
    changes = first_year @ interpolation_weights(blocks[0].tenors, terms)
    return {"projection": Curve(terms, curve.zero(terms) + changes)}


def run(case: Case) -> InterestRates:
    """The whole study, at any date that the rate history covers."""
    history, curve, choices = rate_history(case), opening_curve(case)[0], case.settings.scenarios
    step, past_short = 1 / history.frequency.per_year, history.short_rates
    short_rate = float(np.log1p(curve.zero(history.short_tenor)))
    target = Curve(_FITTED, curve.zero(_FITTED))
    shift = positive_shift([past_short.min(), short_rate, *target.rates], margin=_MARGIN)
    sigma = cir_volatility(past_short, step=step, shift=shift)
    fit = free = fit_cir(target, short_rate=short_rate, sigma=sigma, shift=shift)
    if free.model.a > _FASTEST_SPEED:
        speed = fit_vasicek(past_short, step=step).model.kappa
        fit = fit_cir(target, short_rate=short_rate, sigma=sigma, shift=shift, speed=speed)
    next_year = fit.model.paths(short_rate, SCENARIOS, 1, step=1.0, seed=case.stream("cir"))[:, 1]
    return gather(
        case,
        fit,
        {"cir": fit.model.zero_curve(next_year, TERMS), "bootstrap": bootstrapped_curves(case)},
        short_rate=short_rate,
        fitted_terms=target.maturities,
        curve_speed=None if fit is free else free.model.a,
        margin=_MARGIN,
        drift=choices.drift.rates,
        log_shift=choices.rate_shift if choices.rate_changes == "shifted_log" else None,
    )


def gather(
    case: Case,
    fit: CirFit,
    next_year: Mapping[str, Curve],
    *,
    short_rate: float,
    fitted_terms: Array,
    curve_speed: float | None,
    margin: float,
    drift: str | float,
    log_shift: float | None,
) -> InterestRates:
    """The study from its steps and their choices. `next_year` has the curves of `cir` and `bootstrap`."""
    history, (curve, fallback) = rate_history(case), opening_curve(case)
    per_year, curves = history.frequency.per_year, {**next_year, **_projected(case, curve)}
    changes, past = history.at(MATURITIES).diff().dropna(), history.yearly_moves(MATURITIES)
    variances = np.linalg.eigvalsh(changes.cov())
    level_effect, cir_level_effect = _level_effects(history.short_rates, fit.model.shift)
    return InterestRates(
        history=history,
        curve=curve,
        curve_fallback=fallback,
        short_rate=short_rate,
        cir=fit,
        curve_speed=curve_speed,
        cir_curve=fit.model.zero_curve(short_rate, fitted_terms),
        prices={name: scenarios.discount(TERMS) for name, scenarios in curves.items()},
        laws={name: _laws(scenarios, past) for name, scenarios in curves.items()},
        yearly_moves=past,
        first_factor=float(variances[-1] / variances.sum()),
        short_long_correlation=float(changes.corr().loc[TERMS[0], TERMS[-1]]),
        level_effect=level_effect,
        cir_level_effect=cir_level_effect,
        variance_ratios={term: variance_ratio(changes[term], per_year) for term in TERMS},
        margin=margin,
        drift=drift,
        log_shift=log_shift,
    )
