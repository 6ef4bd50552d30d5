"""Premium risk: the volatility of an accident year's cost, as it is seen after one year."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri, ndtri

from orsa_lib.arrays import Array
from orsa_lib.errors import refuse
from orsa_lib.nonlife.checks import Check, intercept_test, normality_tests, slope_test

__all__ = [
    "FEWEST_YEARS",
    "PremiumFit",
    "fit_least_squares",
    "fit_lognormal",
    "fit_regulatory",
    "lognormal_factor",
    "premium_checks",
    "premium_residuals",
]

FEWEST_YEARS = 3


@dataclass(frozen=True)
class PremiumFit:
    """E U = μ·V and Var U = σ²·V²·((1 − δ)·V̄/V + δ), for ultimate U, premium V and mean premium V̄."""

    loss_ratio: float
    """μ."""
    sigma: float
    """The standard deviation of the loss ratio at the mean premium."""
    delta: float
    """δ: the share of the variance that a larger portfolio does not diversify."""
    mean_premium: float
    years: int
    freedom: int
    """What the estimator divides its sum of squares by."""

    def sigma_at(self, premium: float | Array) -> float | Array:
        """The standard deviation of the loss ratio at another premium: β/√V when δ is nil."""
        return self.sigma * ((1 - self.delta) * self.mean_premium / premium + self.delta) ** 0.5

    def interval(self, sigma: float, level: float = 0.9) -> tuple[float, float]:
        """A confidence interval around a `sigma` of this fit, from the χ² law with T − 1 degrees of freedom.

        It is exact for least squares on normal losses, and close for the likelihoods at usual volatilities.
        """
        low, high = sigma * np.sqrt(self.freedom / chdtri(self.years - 1, [(1 - level) / 2, (1 + level) / 2]))
        return float(low), float(high)


def fit_least_squares(premiums: ArrayLike, ultimates: ArrayLike) -> PremiumFit:
    """μ = ΣU/ΣV and β² = Σ((U − μV)²/V)/(T − 1). It assumes no law for the losses.

    Like the other fits, it raises `InputError` for fewer than three years or an amount that is not positive.

    >>> round(fit_least_squares([100, 100, 100], [60, 70, 80]).sigma, 6)
    0.1
    """
    volume, cost = _checked(premiums, ultimates)
    ratio, freedom = cost.sum() / volume.sum(), volume.size - 1
    variance = ((cost - ratio * volume) ** 2 / volume).sum() / freedom / volume.mean()
    return PremiumFit(float(ratio), float(np.sqrt(variance)), 0.0, float(volume.mean()), volume.size, freedom)


def fit_lognormal(premiums: ArrayLike, ultimates: ArrayLike) -> PremiumFit:
    """The maximum likelihood of lognormal losses with mean μV and variance β²V."""
    return _likelihood_fit(*_checked(premiums, ultimates), delta=0.0)[1]


def fit_regulatory(premiums: ArrayLike, ultimates: ArrayLike) -> PremiumFit:
    """Method 1 of Annex XVII of the Delegated Regulation, before the sample-size factor and credibility.

    It is the lognormal likelihood with δ free between 0 and 1.

    >>> round(fit_regulatory([80, 100, 140, 200, 300], [75, 110, 85, 280, 140]).sigma, 6)
    0.376344
    """
    from scipy.optimize import minimize_scalar

    volume, cost = _checked(premiums, ultimates)
    # The criterion is flat in δ and often least at an end, so look along the whole range first.
    fits = [_likelihood_fit(volume, cost, delta) for delta in np.linspace(0, 1, 11)]
    near = min(fits, key=lambda fit: fit[0])[1].delta
    refined = minimize_scalar(
        lambda delta: _likelihood_fit(volume, cost, delta)[0],
        bounds=(max(near - 0.1, 0), min(near + 0.1, 1)),
        method="bounded",
    )
    return min([*fits, _likelihood_fit(volume, cost, refined.x)], key=lambda fit: fit[0])[1]


def lognormal_factor(sigma: float, level: float = 0.995) -> float:
    """The quantile less the mean of a lognormal of mean 1: what the standard formula rounds to 3σ.

    >>> round(lognormal_factor(0.1), 5)
    0.28655
    """
    return float(np.exp(ndtri(level) * np.sqrt(np.log1p(sigma**2))) / np.sqrt(1 + sigma**2) - 1)


def premium_residuals(premiums: ArrayLike, ultimates: ArrayLike) -> tuple[Array, Array]:
    """Standardised residuals: (U − μV)/(β√V) of least squares, then (ln U − m)/ω of the lognormal fit."""
    volume, cost = _checked(premiums, ultimates)
    squares, lognormal = fit_least_squares(volume, cost), fit_lognormal(volume, cost)
    if lognormal.sigma == 0:
        return np.zeros(volume.size), np.zeros(volume.size)
    spread = np.log1p((lognormal.sigma_at(volume) / lognormal.loss_ratio) ** 2)
    return (
        (cost / volume - squares.loss_ratio) / squares.sigma_at(volume),
        (np.log(cost / volume / lognormal.loss_ratio) + spread / 2) / np.sqrt(spread),
    )


def premium_checks(premiums: ArrayLike, ultimates: ArrayLike) -> tuple[Check, ...]:
    """Proportionality, absence of trend, and normal or lognormal losses, for years given in order."""
    volume, cost = _checked(premiums, ultimates)
    residuals, log_residuals = premium_residuals(volume, cost)
    normal, lognormal = normality_tests(residuals), normality_tests(log_residuals)
    return (
        Check("Zero intercept", "Losses are proportional to premium", *intercept_test(volume, cost)),
        Check(
            "No trend", "The loss ratio has no trend", *slope_test(np.arange(1.0, cost.size + 1), residuals)
        ),
        Check("Normal, Shapiro-Wilk", "Residuals are normal", *normal[0]),
        Check("Normal, Anderson-Darling", "Residuals are normal", *normal[1]),
        Check("Lognormal, Shapiro-Wilk", "Losses are lognormal", *lognormal[0]),
        Check("Lognormal, Anderson-Darling", "Losses are lognormal", *lognormal[1]),
    )


def _checked(premiums: ArrayLike, ultimates: ArrayLike) -> tuple[Array, Array]:
    volume, cost = np.asarray(premiums, dtype=float), np.asarray(ultimates, dtype=float)
    if volume.ndim != 1 or volume.shape != cost.shape:
        raise ValueError("give one premium and one ultimate per year")
    if volume.size < FEWEST_YEARS:
        raise refuse(f"Premium risk needs at least {FEWEST_YEARS} years", remedy="Give a longer history")
    if not np.all((volume > 0) & (cost > 0) & np.isfinite(volume + cost)):
        raise refuse("Premiums and ultimates must be positive", remedy="Leave out years without business")
    return volume, cost


def _likelihood_fit(volume: Array, cost: Array, delta: float) -> tuple[float, PremiumFit]:
    """The least value of the regulation's criterion at this δ, and the fit that gives it."""
    from scipy.optimize import minimize_scalar

    logs, shape = np.log(cost / volume), (1 - delta) * volume.mean() / volume + delta

    def profile(gamma: float) -> tuple[float, float]:
        precision = 1 / np.log1p(shape * np.exp(2 * gamma))
        log_ratio = (logs.size / 2 + precision @ logs) / precision.sum()
        return precision @ (logs + 0.5 / precision - log_ratio) ** 2 - np.log(precision).sum(), log_ratio

    if logs.std() < 1e-12:
        criterion, ratio, sigma = 0.0, float(np.exp(logs[0])), 0.0
    else:
        guess = np.log(np.expm1(logs.var())) / 2
        gamma = minimize_scalar(
            lambda gamma: profile(gamma)[0], bounds=(guess - 8, guess + 8), options={"xatol": 1e-9}
        ).x
        criterion, log_ratio = profile(gamma)
        ratio, sigma = float(np.exp(log_ratio)), float(np.exp(gamma + log_ratio))
    return criterion, PremiumFit(ratio, sigma, float(delta), float(volume.mean()), logs.size, logs.size)
