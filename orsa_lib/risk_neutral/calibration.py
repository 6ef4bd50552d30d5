"""Fit each model to its market prices by least squares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from orsa_lib.arrays import Array
from orsa_lib.market.curve import Curve
from orsa_lib.risk_neutral.credit import CreditModel, MigrationGenerator
from orsa_lib.risk_neutral.indices import IndexModel
from orsa_lib.risk_neutral.rates import ForwardFactors, RatesModel, VolatilityShape
from orsa_lib.risk_neutral.swaptions import ZONE_WEIGHTS, SwaptionFormula, Swaptions

__all__ = ["RatesFit", "fit_credit", "fit_equity", "fit_rates", "spread_volatility"]

# f0, γ, g(0), b, c, d. The three volatilities are in units of the mean quote; g(0), b, d ≥ 0 keep g positive.
_SHAPE_BOUNDS = ((0.2, 0.01, 0, 0, 0.02, 0), (3, 2, 5, 5, 2, 5))
_SHAPE_STARTS = ((0.9, 0.1, 1, 0.3, 0.3, 0.7), (1.3, 0.5, 0.6, 0.1, 0.08, 0.3))
_SPREAD_VOLATILITY_WEIGHT = 0.2
# With one-sided differences, another processor's rounding moves the fifth digit of a parameter.
_fit = partial(least_squares, jac="3-point")


@dataclass(frozen=True, eq=False)
class RatesFit:
    """The best model, its volatility for each quote, and the weighted error of each (δ, η) tried."""

    model: RatesModel
    volatilities: Array
    candidates: dict[tuple[float, float], float]
    zone_weights: tuple[float, ...] = ZONE_WEIGHTS

    @property
    def error(self) -> float:
        """The weighted root mean square of the relative errors."""
        return min(self.candidates.values())


def fit_rates(
    curve: Curve,
    factors: ForwardFactors,
    swaptions: Swaptions,
    *,
    displacements: Sequence[float] = (0.02, 0.04),
    elasticities: Sequence[float] = (0.25, 0.5),
    zone_weights: Sequence[float] = ZONE_WEIGHTS,
    span: int = 90,
) -> RatesFit:
    """For each displacement and elasticity, minimise Σ weight·(model/market − 1)²; keep the best.

    A displacement is tried only if every forward within `span` years lies above its floor; raises
    `InputError` if there is none.
    """
    weights = np.asarray(zone_weights, dtype=float)[swaptions.zones]
    roots = np.sqrt(weights / weights.sum())
    blank = RatesModel(curve, factors, VolatilityShape(1, 0, 0, 0, 0, 0), max(displacements), 1)
    span = max(span, int((swaptions.expiries + swaptions.tenors).max()))
    blank.local_scales(span)
    usable = [shift for shift in displacements if blank.forwards(span).min() + shift > 0]
    starts: Sequence[ArrayLike] = _SHAPE_STARTS
    models, errors = {}, {}
    for pair in product(usable, elasticities):
        model = replace(blank, displacement=pair[0], elasticity=pair[1])
        models[pair], errors[pair], solution = _fit_shape(model, swaptions, roots, starts)
        starts = [solution]
    # Rounding keeps the choice between near ties the same on every machine.
    best = models[min(errors, key=lambda pair: round(errors[pair], 6))]
    volatilities = SwaptionFormula(best, swaptions).volatilities(best.shape)
    return RatesFit(best, volatilities, errors, tuple(zone_weights))


def _fit_shape(
    model: RatesModel, swaptions: Swaptions, roots: Array, starts: Sequence[ArrayLike]
) -> tuple[RatesModel, float, Array]:
    formula = SwaptionFormula(model, swaptions)
    unit = float(swaptions.volatilities.mean() / model.local_scales(20).mean())

    def shape(values: Array) -> VolatilityShape:
        f0, gamma, first, slope, decay, last = values.tolist()
        return VolatilityShape(f0, gamma, (first - last) * unit, slope * unit, decay, last * unit)

    def gaps(values: Array) -> Array:
        return roots * (formula.volatilities(shape(values)) / swaptions.volatilities - 1)

    fits = [_fit(gaps, start, bounds=_SHAPE_BOUNDS, x_scale="jac", max_nfev=80) for start in starts]
    best = min(fits, key=lambda fit: fit.cost)
    return replace(model, shape=shape(best.x)), float(np.sqrt(2 * best.cost)), best.x


def spread_volatility(model: CreditModel, step: int, maturities: ArrayLike) -> float:
    """Today's yearly volatility of a rating's spread, as a share of it, averaged over the maturities."""
    bump = 1e-4
    low, high = (model.spreads(maturities, model.start * np.exp(side))[step] for side in (-bump, bump))
    return float(np.mean(np.log(high / low)) / (2 * bump) * model.volatility / np.sqrt(model.start))


def fit_credit(
    generator: MigrationGenerator,
    step: int,
    maturities: ArrayLike,
    spreads: ArrayLike,
    *,
    relative_volatility: float,
    recovery: float = 0.35,
) -> CreditModel:
    """The risk premium that best gives one rating's continuously compounded spreads.

    Spreads say little about σ, so their `relative_volatility` in history is a second, lighter
    target. The premium is kept positive (2αμ ≥ σ²), which may leave that target unmet.
    """
    terms = np.asarray(maturities, dtype=float)

    def model(values: Array) -> CreditModel:
        start, reversion, level, share = np.exp(values).tolist()
        return CreditModel(
            generator, start, reversion, level, share * (2 * reversion * level) ** 0.5, recovery
        )

    def gaps(values: Array) -> Array:
        trial = model(values)
        moves = spread_volatility(trial, step, terms) / relative_volatility - 1
        levels = trial.spreads(terms)[step] / np.asarray(spreads) - 1
        return np.append(levels / np.sqrt(terms.size), _SPREAD_VOLATILITY_WEIGHT * moves)

    bounds = np.log([(0.01, 0.02, 0.1, 0.05), (100, 1, 100, 1)])
    return model(_fit(gaps, np.log([3, 0.1, 3, 0.8]), bounds=bounds, xtol=1e-10, ftol=1e-10).x)


def fit_equity(
    expiries: ArrayLike,
    volatilities: ArrayLike,
    *,
    rates: RatesModel | None = None,
    correlation: float = 0.0,
    income: float = 0.0,
) -> IndexModel:
    """The σ(t) that best gives the implied volatilities at whole years.

    Pass the `rates` that the index will be simulated with: their variance is part of an option's,
    and leaving it out overprices long calls.
    """
    quotes = np.asarray(volatilities, dtype=float)
    rate_risk = None if rates is None else IndexModel.rate_risk(rates, expiries)

    def gaps(values: Array) -> Array:
        return IndexModel(*values).implied_volatilities(expiries, rate_risk, correlation) / quotes - 1

    bounds = ((0.01, 0.01, 0.02), (3, 3, 2))
    short, long, decay = _fit(gaps, (quotes[0], quotes[-1], 0.3), bounds=bounds).x.tolist()
    return IndexModel(short, long, decay, income)
