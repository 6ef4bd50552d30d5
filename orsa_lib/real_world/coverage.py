"""Tests of a value at risk against the days on which it was exceeded."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtr, chdtrc, ndtr, xlogy

__all__ = ["Coverage", "coverage", "independence", "kupiec", "normal_z", "quantile_loss", "traffic_light"]


def normal_z(observations: int, violations: int, level: float) -> float:
    """(x − np)/√(np(1 − p)), for x violations in n days and p = 1 − `level`."""
    expected = observations * (1 - level)
    return float((violations - expected) / np.sqrt(expected * level))


def _best_likelihood(misses: int, hits: int) -> float:
    total = max(misses + hits, 1)
    return float(xlogy(misses, misses / total) + xlogy(hits, hits / total))


def kupiec(observations: int, violations: int, level: float) -> float:
    """Kupiec's likelihood ratio, χ²(1) under the null that violations have probability 1 − `level`.

    >>> round(kupiec(252, 7, 0.95), 4)
    3.101
    """
    misses = observations - violations
    null = xlogy(misses, level) + xlogy(violations, 1 - level)
    return max(float(2 * (_best_likelihood(misses, violations) - null)), 0.0)


def independence(n00: int, n01: int, n10: int, n11: int) -> float:
    """Christoffersen's likelihood ratio, χ²(1) under the null that a violation says nothing of the next day.

    nij counts the days in state j that follow a day in state i, where 1 is a violation.
    """
    apart = _best_likelihood(n00, n01) + _best_likelihood(n10, n11)
    return max(2 * (apart - _best_likelihood(n00 + n10, n01 + n11)), 0.0)


def traffic_light(observations: int, violations: int, level: float) -> Literal["green", "yellow", "red"]:
    """The Basel zone: yellow once P(at most this many violations) reaches 95%, red at 99.99%."""
    probability = bdtr(violations, observations, 1 - level)
    # In a short sample even no violation has a probability above 95%.
    if probability < 0.95 or not violations:
        return "green"
    return "yellow" if probability < 0.9999 else "red"


def quantile_loss(returns: ArrayLike, thresholds: ArrayLike, level: float) -> float:
    """The mean of (p − [r < q])·(r − q), with p = 1 − `level`. The true quantile makes it least."""
    gaps = np.asarray(returns, dtype=float) - np.asarray(thresholds, dtype=float)
    return float(np.mean((1 - level - (gaps < 0)) * gaps))


@dataclass(frozen=True)
class Coverage:
    """Every test of one run of forecasts. Each `_p` field is the p-value of the statistic before it."""

    observations: int
    violations: int
    expected: float
    z: float
    z_p: float
    kupiec: float
    kupiec_p: float
    independence: float
    independence_p: float
    conditional_coverage: float
    conditional_coverage_p: float
    traffic_light: str
    quantile_loss: float


def coverage(returns: ArrayLike, thresholds: ArrayLike, level: float) -> Coverage:
    """Test forecast quantiles of returns: a violation is a return below its threshold.

    Raises ValueError when there is no return or a figure is missing.
    """
    gaps = np.asarray(returns, dtype=float) - np.asarray(thresholds, dtype=float)
    if not gaps.size or not np.isfinite(gaps).all():
        raise ValueError("a backtest needs returns and thresholds, all finite")
    hits = gaps < 0
    days, count = hits.size, int(hits.sum())
    z, frequency = normal_z(days, count, level), kupiec(days, count, level)
    clustering = independence(*np.bincount(2 * hits[:-1] + hits[1:], minlength=4).tolist())
    return Coverage(
        observations=days,
        violations=count,
        expected=round(days * (1 - level), 9),
        z=z,
        z_p=float(2 * ndtr(-abs(z))),
        kupiec=frequency,
        kupiec_p=float(chdtrc(1, frequency)),
        independence=clustering,
        independence_p=float(chdtrc(1, clustering)),
        conditional_coverage=frequency + clustering,
        conditional_coverage_p=float(chdtrc(2, frequency + clustering)),
        traffic_light=traffic_light(days, count, level),
        quantile_loss=quantile_loss(returns, thresholds, level),
    )
