"""Tests of the assumptions behind the chain ladder and its errors."""

from math import comb, erfc, sqrt

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.nonlife.chain_ladder import ChainLadder
from orsa_lib.nonlife.checks import Check, intercept_test, slope_test
from orsa_lib.nonlife.development import divide
from orsa_lib.nonlife.triangle import Triangle

__all__ = [
    "approximation_ratio",
    "calendar_year_statistic",
    "factor_correlation_statistic",
    "relative_sizes",
    "reserve_checks",
]


def reserve_checks(fit: ChainLadder) -> tuple[Check, ...]:
    """Linearity, the residuals against size, origin and calendar year, and Mack's two tests."""
    triangle, residuals = fit.triangle, fit.residuals
    known = ~np.isnan(residuals)
    origins = np.broadcast_to(triangle.origins[:, None], known.shape)
    values = residuals[known]
    return (
        Check("Linearity", "Next year's amount is proportional to this year's", *_linearity(fit)),
        Check(
            "Variance",
            "The size of a residual does not depend on the amount",
            *slope_test(relative_sizes(fit)[known], np.abs(values)),
        ),
        Check("Origin trend", "Residuals have no trend by origin", *slope_test(origins[known], values)),
        Check(
            "Calendar trend",
            "Residuals have no trend by calendar year",
            *slope_test(triangle.calendar[:, 1:][known], values),
        ),
        Check(
            "Calendar effect",
            "High and low link ratios do not gather on diagonals",
            *_normal_test(*calendar_year_statistic(triangle)),
        ),
        Check(
            "Factor correlation",
            "Successive link ratios are uncorrelated",
            *_normal_test(*factor_correlation_statistic(triangle)),
        ),
    )


def relative_sizes(fit: ChainLadder) -> Array:
    """The amount behind each link ratio over the mean of its step, shaped (origins, steps)."""
    return divide(fit.triangle.cumulative[:, :-1] * fit.counts, fit.volumes, np.nan)


def approximation_ratio(fit: ChainLadder) -> float:
    """The largest σ²/(f²·C) on the latest diagonal. The one-year formula needs it far below 1."""
    developing = fit.triangle.ages < fit.factors.size
    steps = fit.triangle.ages[developing]
    ratios = divide(fit.sigmas[steps] ** 2, fit.factors[steps] ** 2 * fit.triangle.latest[developing])
    return float(ratios.max(initial=0.0))


def calendar_year_statistic(triangle: Triangle) -> tuple[float, float, float]:
    """Mack's Z, with its mean and variance if no calendar year stands out.

    Z sums over the diagonals the lesser of two counts: link ratios above their column's median, and below.
    """
    ratios = _link_ratios(triangle)
    known = ~np.isnan(ratios)
    medians = [
        np.median(column[seen]) if seen.any() else 0 for column, seen in zip(ratios.T, known.T, strict=True)
    ]
    high, low, calendar = ratios > medians, ratios < medians, triangle.calendar[:, 1:]
    statistic = mean = variance = 0.0
    for year in np.unique(calendar[high | low]):
        above, below = int(high[calendar == year].sum()), int(low[calendar == year].sum())
        count = above + below
        shortfall = comb(count - 1, (count - 1) // 2) * count / 2**count
        expected = count / 2 - shortfall
        statistic += min(above, below)
        mean += expected
        variance += count * (count - 1) / 4 - shortfall * (count - 1) + expected - expected**2
    return statistic, mean, variance


def factor_correlation_statistic(triangle: Triangle) -> tuple[float, float, float]:
    """Mack's T, with its mean and variance if successive link ratios are uncorrelated.

    T is the mean of Spearman's correlations between adjacent columns, weighted by their pairs less one.
    """
    from scipy.stats import rankdata

    ratios = _link_ratios(triangle).T
    weighted = weights = 0.0
    for pair in np.stack([ratios[:-1], ratios[1:]], axis=1):
        both = pair[:, ~np.isnan(pair).any(axis=0)]
        if both.shape[1] > 1 and np.ptp(both, axis=1).all():
            weighted += (both.shape[1] - 1) * float(np.corrcoef(rankdata(both, axis=1))[0, 1])
            weights += both.shape[1] - 1
    return (weighted / weights, 0.0, 1 / weights) if weights else (0.0, 0.0, 0.0)


def _link_ratios(triangle: Triangle) -> Array:
    return divide(triangle.cumulative[:, 1:], triangle.cumulative[:, :-1], np.nan)


def _normal_test(statistic: float, mean: float, variance: float) -> tuple[float | None, float | None]:
    if variance <= 0:
        return None, None
    score = (statistic - mean) / sqrt(variance)
    return score, erfc(abs(score) / sqrt(2))


def _linearity(fit: ChainLadder) -> tuple[float | None, float | None]:
    """The most significant intercept among the steps, with Šidák's correction for their number."""
    amounts = fit.triangle.cumulative
    tests = []
    for step, known in enumerate(~np.isnan(fit.residuals.T)):
        statistic, p_value = intercept_test(amounts[known, step], amounts[known, step + 1])
        if p_value is not None:
            tests.append((p_value, statistic))
    if not tests:
        return None, None
    p_value, statistic = min(tests)
    return statistic, 1 - (1 - p_value) ** len(tests)
