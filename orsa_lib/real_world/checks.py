"""Tests of what the models assume about returns."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from orsa_lib.arrays import Array

__all__ = ["Check", "VarianceRatio", "distribution_checks", "variance_ratio"]

_SHAPIRO_LIMIT = 5000
_LAGS = 10


@dataclass(frozen=True)
class Check:
    """A statistical test; `null` is its null hypothesis in words."""

    name: str
    null: str
    statistic: float
    p_value: float

    def rejects(self, significance: float = 0.05) -> bool:
        return bool(self.p_value < significance)


@dataclass(frozen=True)
class VarianceRatio:
    """The variance over many steps, over what independent steps would give. The null is a ratio of 1."""

    ratio: float
    statistic: float

    @property
    def p_value(self) -> float:
        """Against a ratio on either side of 1."""
        return float(2 * ndtr(-abs(self.statistic)))

    def understates(self, significance: float = 0.05) -> bool:
        """Whether the test rejects with a ratio above 1: independent draws would give too little risk."""
        return self.ratio > 1 and self.p_value < significance


def variance_ratio(changes: ArrayLike, steps: int) -> VarianceRatio:
    """Lo and MacKinlay's test on overlapping sums of `steps` changes, robust to changing volatility.

    A series that never moves has a ratio of 1. Raises ValueError unless the history exceeds `steps`.
    """
    values = np.asarray(changes, dtype=float)
    count = values.size
    if count <= steps:
        raise ValueError("a variance ratio needs more changes than steps")
    centred = values - values.mean()
    squares = centred**2
    if steps == 1 or centred.std() < 1e-12:
        return VarianceRatio(1.0, 0.0)
    levels = np.concatenate([[0.0], centred.cumsum()])
    sums = levels[steps:] - levels[:-steps]
    ratio = sums @ sums / (steps * sums.size * (1 - steps / count)) / centred.var(ddof=1)
    products = sum((2 * (1 - lag / steps)) ** 2 * (squares[lag:] @ squares[:-lag]) for lag in range(1, steps))
    return VarianceRatio(float(ratio), float((ratio - 1) * squares.sum() / np.sqrt(products)))


def distribution_checks(log_returns: Array) -> dict[str, Check]:
    """Stationarity (`adf`, `kpss`), normality (`jarque_bera`, `shapiro_wilk`) and `clustering`.

    Shapiro-Wilk takes the last 5,000 returns, beyond which its p-value is unreliable.
    """
    from arch.unitroot import ADF, KPSS
    from scipy import stats
    from statsmodels.stats.diagnostic import acorr_ljungbox

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        unit_root, level = ADF(log_returns, lags=_LAGS), KPSS(log_returns)
        stationarity = {
            "adf": Check(
                "Augmented Dickey-Fuller", "Returns have a unit root", unit_root.stat, unit_root.pvalue
            ),
            "kpss": Check("KPSS", "Returns are stationary", level.stat, level.pvalue),
        }
    squares = acorr_ljungbox((log_returns - log_returns.mean()) ** 2, lags=[_LAGS]).iloc[0]
    normal = "Returns are normal"
    return stationarity | {
        "jarque_bera": Check("Jarque-Bera", normal, *stats.jarque_bera(log_returns)),
        "shapiro_wilk": Check("Shapiro-Wilk", normal, *stats.shapiro(log_returns[-_SHAPIRO_LIMIT:])),
        "clustering": Check("Ljung-Box on squares", "Large moves do not cluster", *squares),
    }
