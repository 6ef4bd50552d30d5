"""Development factors and sigmas of Mack's model, for a stack of triangles of one shape."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from orsa_lib.arrays import Array, BoolArray, IntArray

__all__ = ["Development", "LastSigma", "divide", "estimate_development"]

LastSigma: TypeAlias = Literal["mack", "log_linear"]


@dataclass(frozen=True, eq=False)
class Development:
    """Each array is shaped (triangles, steps); step j leads from column j to column j + 1."""

    factors: Array
    variances: Array
    """σ², which is NaN where it can be neither estimated nor extrapolated."""
    volumes: Array
    """The sum of the amounts from which the factor is estimated."""
    counts: IntArray
    """The number of link ratios."""


def divide(numerator: Array, denominator: Array | IntArray, otherwise: float = 0.0) -> Array:
    """The ratio where the denominator is positive."""
    result = np.full(np.broadcast_shapes(numerator.shape, denominator.shape), otherwise)
    return np.divide(numerator, denominator, out=result, where=denominator > 0)


def estimate_development(amounts: Array, last_sigma: LastSigma) -> Development:
    """f = ΣC′/ΣC and σ² = Σ(C′ − f·C)²/C/(n − 1), from amounts shaped (triangles, origins, columns).

    A link ratio that starts from zero is left out. A step with no ratio has f = 1 and σ = 0.
    """
    if last_sigma not in ("mack", "log_linear"):
        raise ValueError(f"the last sigma follows 'mack' or 'log_linear', not {last_sigma!r}")
    linked = (amounts[..., :-1] > 0) & ~np.isnan(amounts[..., 1:])
    before, after = np.where(linked, amounts[..., :-1], 0.0), np.where(linked, amounts[..., 1:], 0.0)
    volumes, counts = before.sum(axis=1), linked.sum(axis=1)
    factors = divide(after.sum(axis=1), volumes, 1.0)
    variances = divide(divide((after - factors[:, None] * before) ** 2, before).sum(axis=1), counts - 1)
    # Equal link ratios leave a rounding error, which must not pass for a sigma.
    variances[variances < 1e-24 * volumes] = 0.0
    trend = _log_linear(variances, variances > 0) if last_sigma == "log_linear" else None
    for step in np.flatnonzero((counts == 1).any(axis=0)):
        guess = _mack_rule(variances[:, :step])
        if trend is not None and step:
            guess = np.where(np.isnan(trend[:, step]) | (variances[:, step - 1] == 0), guess, trend[:, step])
        variances[:, step] = np.where(counts[:, step] == 1, guess, variances[:, step])
    return Development(factors, variances, volumes, counts)


def _mack_rule(earlier: Array) -> Array:
    if earlier.shape[1] < 2:
        return earlier[:, 0] if earlier.shape[1] else np.full(len(earlier), np.nan)
    last, before_last = earlier[:, -1], earlier[:, -2]
    return np.where(
        np.isnan(before_last), last, np.minimum(divide(last**2, before_last), earlier[:, -2:].min(1))
    )


def _log_linear(variances: Array, usable: BoolArray) -> Array:
    """The line through ln σ² at every step; NaN with fewer than two positive sigmas."""
    steps, count = np.arange(variances.shape[1]), usable.sum(axis=1, keepdims=True)
    logs = np.log(np.where(usable, variances, 1.0))
    centred = steps - divide((usable * steps).sum(axis=1, keepdims=True), count)
    spread = (usable * centred**2).sum(axis=1, keepdims=True)
    slope = divide((centred * logs).sum(axis=1, keepdims=True), spread, np.nan)
    return np.exp(divide(logs.sum(axis=1, keepdims=True), count) + slope * centred)
