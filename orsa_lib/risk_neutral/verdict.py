"""One verdict on all the martingale tests, at one overall level.

Pointwise bands are crossed by chance somewhere among a thousand points, and long-dated prices are
too skewed for normal critical values. Both come here from a studentised bootstrap of the scenarios.
"""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array, IntArray
from orsa_lib.risk_neutral.martingales import Gaps, Scenarios, martingale_gaps
from orsa_lib.streams import Seed, stream

__all__ = ["MartingaleTest", "MartingaleVerdict", "MeanGaps", "judge", "martingale_verdict"]

_COUNTS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class MeanGaps:
    """One asset's mean gap at each point, its standard error, and the half-width of its band around zero."""

    points: np.ndarray
    means: Array
    errors: Array
    band: Array

    @property
    def reach(self) -> Array:
        """Each gap as a share of its band; above one is outside."""
        return np.abs(self.means) / self.band


@dataclass(frozen=True, eq=False)
class MartingaleTest:
    """Null hypothesis: every gap of this test has mean zero.

    `statistic` is the largest gap in standard errors, infinite if a point that has no variance is
    wrong beyond rounding. `p_value` allows for all the other tests.
    """

    assets: dict[str, MeanGaps]
    statistic: float
    critical_value: float
    p_value: float

    @property
    def rejected(self) -> bool:
        """Whether a point lies outside the simultaneous band."""
        return self.statistic > self.critical_value

    @property
    def size(self) -> int:
        """The number of points."""
        return sum(len(gaps.points) for gaps in self.assets.values())

    @property
    def worst(self) -> tuple[str, int]:
        """The asset and the position of the point that is furthest out, for its band."""
        name = max(self.assets, key=lambda name: self.assets[name].reach.max().round(6))
        return name, int(self.assets[name].reach.round(6).argmax())


@dataclass(frozen=True, eq=False)
class MartingaleVerdict:
    """Null hypothesis: all deflated prices are martingales that start from today's curve.

    `pointwise_crossings` counts the points beyond 1.96 standard errors, which decides nothing.
    """

    tests: dict[str, MartingaleTest]
    level: float
    resamples: int
    pointwise_crossings: int

    @property
    def rejected(self) -> bool:
        """Whether any test rejects; for a sound set this has probability about `level`."""
        return any(test.rejected for test in self.tests.values())

    @property
    def p_value(self) -> float:
        """The smallest overall level at which the set would be rejected."""
        return min(test.p_value for test in self.tests.values())


def martingale_verdict(
    scenarios: Scenarios, *, seed: Seed, level: float = 0.05, resamples: int = 1999, rounding: float = 1e-9
) -> MartingaleVerdict:
    """Test a set that has not been moment matched: `judge` all its `martingale_gaps`."""
    gaps = martingale_gaps(scenarios)
    return judge(scenarios, gaps, seed=seed, level=level, resamples=resamples, rounding=rounding)


def judge(
    scenarios: Scenarios,
    gaps: dict[str, dict[str, Gaps]],
    *,
    seed: Seed,
    level: float = 0.05,
    resamples: int = 1999,
    rounding: float = 1e-9,
) -> MartingaleVerdict:
    """One verdict on the gaps of those scenarios, given by test and by asset.

    Each test's statistic is its largest |mean|/error, from pair means, after forgiving `rounding`.
    Resampling whole pairs gives the joint law of these statistics. Every test then gets the same
    tail probability, chosen so that the chance of any of them rejecting is `level`. The number of
    resamples is raised to 20/level if it is below that.
    """
    resamples = max(resamples, round(20 / level) - 1)
    columns = [scenarios.independent(one.values) for assets in gaps.values() for one in assets.values()]
    draws = np.hstack(columns)
    means, errors = draws.mean(axis=0), draws.std(axis=0, ddof=1) / np.sqrt(len(draws))
    varies = errors > 1e-13
    excess = np.maximum(np.abs(means) - rounding, 0)
    observed = np.divide(excess, errors, out=np.where(excess > 0, np.inf, 0.0), where=varies)

    sizes = [sum(len(one.points) for one in assets.values()) for assets in gaps.values()]
    starts = np.cumsum([0, *sizes[:-1]])
    standard = (draws - means) / np.where(varies, errors, np.inf)
    maxima = _resampled_maxima(standard, starts, resamples, stream(seed, "martingale_bootstrap"))
    statistics = np.maximum.reduceat(observed, starts)
    criticals, p_values = _share_the_level(maxima, statistics, level)

    tests, first = {}, 0
    for number, (key, assets) in enumerate(gaps.items()):
        found = {}
        for name, one in assets.items():
            span = slice(first, first := first + len(one.points))
            band = criticals[number] * errors[span] + rounding
            found[name] = MeanGaps(one.points, means[span], errors[span], band)
        tests[key] = MartingaleTest(
            found, float(statistics[number]), float(criticals[number]), float(p_values[number])
        )
    return MartingaleVerdict(tests, level, resamples, int((observed > 1.96).sum()))


def _resampled_maxima(
    centred: Array, starts: np.ndarray, resamples: int, source: np.random.Generator
) -> Array:
    """The largest |t| of each group of columns in each resample, shaped (resamples, groups)."""
    count = len(centred)
    squares, maxima = centred**2, []
    chunk = max(_COUNTS_AT_ONCE // count, 1)
    for done in range(0, resamples, chunk):
        rows = min(chunk, resamples - done)
        picks = source.integers(count, size=(rows, count)) + count * np.arange(rows)[:, None]
        weights = np.bincount(picks.ravel(), minlength=rows * count).reshape(rows, count).astype(float)
        means = weights @ centred / count
        variances = np.maximum(weights @ squares / count - means**2, 1e-12) / (count - 1)
        maxima.append(np.maximum.reduceat(np.abs(means) / np.sqrt(variances), starts, axis=1))
    return np.vstack(maxima)


def _share_the_level(maxima: Array, statistics: Array, level: float) -> tuple[Array, Array]:
    """Each test's critical value and adjusted p-value, from the law of the smallest tail count."""
    resamples = len(maxima)
    ordered = np.sort(maxima, axis=0)

    def as_large(values: Array) -> IntArray:
        below = [np.searchsorted(column, values[..., i]) for i, column in enumerate(ordered.T)]
        return resamples - np.stack(below, axis=-1)

    smallest = np.sort(as_large(maxima).min(axis=1) - 1)
    p_by_count = (1 + np.searchsorted(smallest, np.arange(resamples + 1), side="right")) / (resamples + 1)
    allowed = int((p_by_count <= level).sum())
    return ordered[-max(allowed, 1)], p_by_count[as_large(statistics)]
