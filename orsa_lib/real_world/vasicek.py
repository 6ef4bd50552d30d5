"""The Vasicek short rate, dr = κ(θ − r)dt + σ dW, with every parameter in annual units."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, ndtri

from orsa_lib.arrays import Array
from orsa_lib.errors import refuse
from orsa_lib.market.curve import Curve

__all__ = ["Vasicek", "VasicekFit", "fit_vasicek"]

_FEWEST_CHANGES = 11


@dataclass(frozen=True)
class Vasicek:
    """A continuously compounded short rate that reverts to `theta`; `kappa` = 0 is the driftless limit.

    >>> round(float(Vasicek(kappa=0.5, theta=0.04, sigma=0.01).zero_curve(0.02, [10]).rates[0]), 5)
    0.03654
    """

    kappa: float
    theta: float
    sigma: float

    def mean(self, start: ArrayLike, horizon: ArrayLike) -> Array:
        """The expected rate θ + (r − θ)·e^(−κt)."""
        return self.theta + (np.asarray(start) - self.theta) * np.exp(-self.kappa * np.asarray(horizon))

    def deviation(self, horizon: ArrayLike) -> Array:
        """The rate's standard deviation σ·√((1 − e^(−2κt))/2κ)."""
        years = np.asarray(horizon, dtype=float)
        return self.sigma * np.sqrt(years * exprel(-2 * self.kappa * years))

    def quantile(self, start: float, level: float, horizon: float = 1.0) -> float:
        """The rate that is not exceeded after `horizon` years with probability `level`."""
        return float(self.mean(start, horizon) + ndtri(level) * self.deviation(horizon))

    def paths(self, start: ArrayLike, normals: Array, *, step: float = 1.0) -> Array:
        """Exact steps of `step` years from standard `normals` (scenarios, steps); column 0 is `start`."""
        rates = np.empty((normals.shape[1] + 1, normals.shape[0]))
        rates[0] = start
        for n, noise in enumerate(normals.T * self.deviation(step)):
            rates[n + 1] = self.mean(rates[n], step) + noise
        return rates.T

    def loadings(self, maturities: ArrayLike) -> Array:
        """How far each continuous zero rate moves with the short rate: (1 − e^(−κτ))/κτ."""
        return exprel(-self.kappa * np.asarray(maturities, dtype=float))

    def zero_curve(self, short_rate: ArrayLike, maturities: ArrayLike) -> Curve:
        """The model's own curve, with no risk premium, for one short rate or one per scenario."""
        terms = np.asarray(maturities, dtype=float)
        loadings = self.loadings(terms)
        # Half the variance of ∫r dt; the closed form cancels badly near κτ = 0, so use its series there.
        x = self.kappa * terms
        exact = (1 - 2 * loadings + exprel(-2 * x)) / np.maximum(x, 1e-3) ** 2
        convexity = (self.sigma * terms) ** 2 / 2 * np.where(x < 1e-3, 1 / 3 - x / 4 + 7 * x**2 / 60, exact)
        gap = np.asarray(short_rate, dtype=float) - self.theta
        return Curve(terms, np.expm1(self.theta - convexity + np.multiply.outer(gap, loadings)))

    def shocks(self, start: float, maturities: ArrayLike, *, level: float = 0.995) -> tuple[Array, Array]:
        """The one-year rise and fall of each zero rate, both positive.

        They are the curves at the `level` and 1 − `level` quantiles of the short rate, measured from
        the curve at its expected value.
        """
        rates = [self.quantile(start, share) for share in (level, 0.5, 1 - level)]
        high, central, low = self.zero_curve(rates, maturities).rates
        return high - central, central - low


@dataclass(frozen=True, eq=False)
class VasicekFit:
    """The model to use, and the regression rₜ = α + β·rₜ₋₁ + ε behind it.

    `basis` tells where κ and θ come from, and `warning` why they were not estimated. `innovations`
    are the model's one-step errors with unit variance, for correlating with other series.
    """

    model: Vasicek
    basis: Literal["estimated", "stated", "driftless"]
    warning: str
    alpha: float
    beta: float
    beta_error: float
    innovations: Array


def fit_vasicek(
    rates: ArrayLike, *, step: float, kappa: float | None = None, theta: float | None = None
) -> VasicekFit:
    """Fit short rates observed every `step` years: κ = −ln β/Δt, θ = α/(1 − β), σ² = Var(ε)·2κ/(1 − β²).

    Many real histories do not revert. If β is outside (0, 1), or θ outside the observed range, the
    fit carries a warning and falls back on the stated `kappa` and `theta` (by default the history's
    mean), or on the driftless limit when no `kappa` is stated. σ always comes from the history.

    Changes next to a gap (NaN) are left out. Raises `InputError` for a history that is too short or
    never moves.
    """
    history = np.asarray(rates, dtype=float)
    paired = np.isfinite(np.diff(history))
    before, after, history = history[:-1][paired], history[1:][paired], history[np.isfinite(history)]
    if before.size < _FEWEST_CHANGES or np.ptp(before) == 0:
        raise refuse(
            "The short rate's history is too short or never moves",
            remedy=f"Give at least {_FEWEST_CHANGES} changes of a rate that varies.",
        )
    centred = before - before.mean()
    beta = float(centred @ after / (centred @ centred))
    alpha = float(after.mean() - beta * before.mean())
    beta_error = float(np.std(after - alpha - beta * before, ddof=2) / np.sqrt(centred @ centred))

    warning = _why_not_reverting(alpha, beta, history)
    basis: Literal["estimated", "stated", "driftless"]
    if not warning:
        basis, speed, target = "estimated", -np.log(beta) / step, alpha / (1 - beta)
    elif kappa:
        basis, speed, target = "stated", kappa, history.mean() if theta is None else theta
    else:
        basis, speed, target = "driftless", 0.0, history[-1]
    unit = Vasicek(float(speed), float(target), 1.0)
    errors = after - unit.mean(before, step)
    spread = float(np.std(errors, ddof=2))
    model = Vasicek(unit.kappa, unit.theta, spread / float(unit.deviation(step)))
    innovations = (errors - errors.mean()) / (spread or 1.0)
    return VasicekFit(model, basis, warning, alpha, beta, beta_error, innovations)


def _why_not_reverting(alpha: float, beta: float, history: Array) -> str:
    if not 0 < beta < 1:
        return f"the regression slope is {beta:.5f}, and mean reversion needs one between 0 and 1"
    theta = alpha / (1 - beta)
    if not history.min() <= theta <= history.max():
        return (
            f"the estimated long-run level of {theta:.2%} lies outside the observed range, "
            f"{history.min():.2%} to {history.max():.2%}"
        )
    return ""
