"""How the models follow a move in the volatility quotes, and which weights their calibration needs."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from orsa_lib.arrays import Array, IntArray
from orsa_lib.risk_neutral.generator import MarketModel
from orsa_lib.risk_neutral.indices import IndexModel
from orsa_lib.risk_neutral.rates import RatesModel, VolatilityShape
from orsa_lib.risk_neutral.swaptions import ZONE_WEIGHTS, SwaptionFormula, Swaptions

__all__ = ["following", "scaled", "weights_from", "with_rates"]

_DIFFERENCE = 1e-5
_DETERMINED = 1e-4  # drops what no quote can tell, such as a change in b from one in c when b is 0
_TYPICAL_TERM = 10


def scaled(rates: RatesModel, factor: float) -> RatesModel:
    """The model in which every swaption's volatility is `factor` times as large."""
    shape = rates.shape
    return replace(rates, shape=replace(shape, a=shape.a * factor, b=shape.b * factor, d=shape.d * factor))


def following(rates: RatesModel, swaptions: Swaptions, moves: Array) -> RatesModel:
    """The model refitted, to first order, after small relative `moves` of the quotes.

    Every quote weighs the same, so that the result does not echo the weights of the calibration, and
    the parameters have no bounds, so that the effects of several moves add up.
    """
    formula, shape = SwaptionFormula(rates, swaptions), rates.shape
    unit = float(shape.hump(np.arange(2.0 * _TYPICAL_TERM)).mean())
    start = np.array([shape.f0, shape.gamma, shape.a, shape.b, shape.c, shape.d])
    sizes = np.array([1, shape.gamma, unit, unit / _TYPICAL_TERM, shape.c, unit])

    def moved(step: Array) -> VolatilityShape:
        return VolatilityShape(*(start + sizes * step).tolist())

    slopes = [
        np.log(formula.volatilities(moved(step)) / formula.volatilities(moved(-step))) / (2 * _DIFFERENCE)
        for step in _DIFFERENCE * np.eye(start.size)
    ]
    step = np.linalg.lstsq(np.column_stack(slopes), moves - moves.mean(), rcond=_DETERMINED)[0]
    return scaled(replace(rates, shape=moved(step)), 1 + float(moves.mean()))


def with_rates(
    model: MarketModel, rates: RatesModel, expiries: IntArray, *, equity: float = 1.0
) -> MarketModel:
    """The model with other `rates`, and with calls at `equity` times the implied volatility that they had.

    Rates add variance to a long call, so the index's own volatility is refitted even if `equity` is 1.
    """
    index, correlation = model.equity, model.correlations.rates_equity
    before, after = (IndexModel.rate_risk(one, expiries) for one in (model.rates, rates))
    wanted = equity * index.implied_volatilities(expiries, before, correlation)

    def trial(values: Array) -> IndexModel:
        return replace(index, short=float(values[0]), long=float(values[1]))

    fit = least_squares(
        lambda values: trial(values).implied_volatilities(expiries, after, correlation) / wanted - 1,
        (equity * index.short, equity * index.long),
        jac="3-point",
        gtol=1e-13,
    )
    return replace(model, rates=rates, equity=trial(fit.x))


def weights_from(sensitivities: ArrayLike, quotes: ArrayLike) -> Array:
    """Each zone's weight per quote, in proportion to its sensitivity per quote: whole numbers from 1 to 20.

    Errors e in the quotes move the value by Σ s·e, whose square is at most Σ|s| times Σ|s|·e². A fit
    with the weights |s| makes that bound least.
    """
    each = np.abs(np.asarray(sensitivities, dtype=float)) / np.asarray(quotes)
    return np.maximum(np.round(max(ZONE_WEIGHTS) * each / (each.max() or 1)), 1)
