"""The GJR-GARCH(1, 1) variance that the filtered bootstrap divides out and puts back."""

import warnings
from dataclasses import astuple, dataclass

import numpy as np

from orsa_lib.arrays import Array

__all__ = ["Garch", "fit_garch"]

# A fit close to unit persistence lets a few simulated paths explode, which would rule every mean.
_VOLATILITY_CAP = 2.0
# ω, α, γ and β for a unit variance: starting here spares arch its search over a grid.
_TYPICAL = np.array([0.02, 0.02, 0.08, 0.92])


@dataclass(frozen=True, eq=False)
class Garch:
    """σ²ₜ₊₁ = ω + (α + γ·[eₜ < 0])·eₜ² + β·σ²ₜ, with one value of each parameter per series."""

    omega: Array
    alpha: Array
    gamma: Array
    beta: Array
    next_variance: Array
    """The variance of the first step after the history."""
    variance_cap: Array
    """Simulated volatility stops at twice the highest in the history."""
    converged: Array
    """1 where the fit converged; elsewhere 0, and the variance is constant."""

    def column(self, index: int) -> "Garch":
        """The model of one series."""
        return Garch(*(values[[index]] for values in astuple(self)))

    def _news(self, shocks: Array) -> Array:
        return self.omega + (self.alpha + self.gamma * (shocks < 0)) * shocks**2

    def update(self, variance: Array, shocks: Array) -> Array:
        """The variance of the next simulated step."""
        return np.minimum(self._news(shocks) + self.beta * variance, self.variance_cap)

    def forecast(self, shocks: Array) -> Array:
        """For one series: the variance of each shock that followed the history, given the earlier ones."""
        from scipy.signal import lfilter

        inputs = np.concatenate([self.next_variance, self._news(shocks[:-1])])
        return lfilter([1.0], [1.0, -self.beta[0]], inputs)


def _fit_series(shocks: Array) -> tuple[list[float], Array]:
    from arch.univariate import GARCH, ZeroMean

    scale = float(shocks.std())
    constant = [scale**2, 0, 0, 0, scale**2, scale**2, 0], shocks / (scale or 1)
    if scale < 1e-12:
        return constant
    with warnings.catch_warnings():
        # arch sets its own warning filter at each fit.
        model = ZeroMean(shocks / scale, volatility=GARCH(1, 1, 1), rescale=False)
        fit = model.fit(disp="off", show_warning=False, starting_values=_TYPICAL)
        if fit.convergence_flag:
            fit = model.fit(disp="off", show_warning=False)
    if fit.convergence_flag:
        return constant
    omega, alpha, gamma, beta = fit.params
    # The optimiser may overstep a bound by a rounding error, and a variance must stay positive.
    alpha, beta = max(alpha, 0), max(beta, 0)
    omega, gamma = omega * scale**2, max(gamma, -alpha)
    volatility = fit.conditional_volatility * scale
    following = omega + (alpha + gamma * (shocks[-1] < 0)) * shocks[-1] ** 2 + beta * volatility[-1] ** 2
    cap = max((_VOLATILITY_CAP * volatility.max()) ** 2, following)
    residuals = shocks / volatility
    return [omega, alpha, gamma, beta, following, cap, 1], (residuals - residuals.mean()) / residuals.std()


def fit_garch(shocks: Array) -> tuple[Garch, Array]:
    """Fit each column of centred changes by quasi-maximum likelihood.

    Returns the model and the standardised residuals, which have mean 0 and variance 1.
    """
    parameters, residuals = zip(*(_fit_series(column) for column in shocks.T), strict=True)
    return Garch(*np.array(parameters, dtype=float).T), np.column_stack(residuals)
