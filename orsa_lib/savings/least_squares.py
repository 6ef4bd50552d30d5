"""Least-squares Monte Carlo: noisy valuations of many states, smoothed by regression."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.savings.drivers import Drivers

__all__ = ["LeastSquaresProxy", "Regression", "fit_least_squares", "fit_regression"]

_KNOTS = (-0.7, -0.4, -0.1, 0.3)
_SMOOTHING = 0.2


def _variables(drivers: Drivers) -> Array:
    """Wealth, the cushion of the assets over the guaranteed benefits, the rate, then the others."""
    cushion = 1 + drivers.wealth - drivers.guaranteed
    return np.vstack([drivers.wealth, cushion, drivers.ten_year_rate, drivers.others.T])


def _basis(scaled: Array, detailed: bool) -> Array:
    """The regressors, a row each, from variables scaled to lie between −1 and 1."""
    wealth, cushion, rate, others = scaled[0], scaled[1], scaled[2], scaled[3:]
    # Rounded hinges bend like an option's value and, unlike powers, end in straight lines.
    bends = np.sqrt((scaled[:2, None] - np.array(_KNOTS)[:, None]) ** 2 + _SMOOTHING**2)
    wealth_bends, cushion_bends = bends
    squared = rate * rate
    rows = [np.ones_like(rate), scaled, squared, wealth * rate, cushion * rate, wealth_bends, cushion_bends]
    if detailed:
        rows += [squared * rate, wealth * squared, wealth_bends * rate, cushion_bends[::2] * rate]
        rows += [others * rate, others * wealth, others[:6] * wealth_bends[2]]
    return np.vstack(rows)


@dataclass(frozen=True, eq=False)
class Regression:
    """An amount per unit of surrender value. Beyond the fitted range each variable is held at its edge."""

    low: Array
    high: Array
    coefficients: Array
    detailed: bool

    def __call__(self, drivers: Drivers) -> Array:
        return self.at(_variables(drivers))

    def at(self, variables: Array) -> Array:
        """The fitted amount, given the rows of `_variables`."""
        return self.coefficients @ _basis(_scaled(variables, self.low, self.high), self.detailed)


def _scaled(variables: Array, low: Array, high: Array) -> Array:
    scale = np.where(high - low > 1e-9, 2 / np.maximum(high - low, 1e-9), 0)
    return ((variables - (low + high) / 2) * scale).clip(-1, 1)


def fit_regression(drivers: Drivers, amounts: Array, *, detailed: bool = False) -> Regression:
    """Regress amounts per unit of surrender value on the drivers; `detailed` adds their interactions."""
    variables = _variables(drivers)
    low, high = variables.min(axis=1, keepdims=True), variables.max(axis=1, keepdims=True)
    basis = _basis(_scaled(variables, low, high), detailed)
    # The ridge only settles combinations that the states cannot tell apart.
    normal = basis @ basis.T + 1e-6 * len(amounts) * np.eye(len(basis))
    return Regression(low, high, np.linalg.solve(normal, basis @ amounts), detailed)


@dataclass(frozen=True, eq=False)
class LeastSquaresProxy:
    """The best estimate as the assets less a regression for the value in force.

    Beyond the fitted states, shareholders bear all of a further loss and keep their share of a
    further gain.
    """

    value_in_force: Regression
    shareholders_share: float

    def ratio(self, drivers: Drivers) -> Array:
        """The best estimate per unit of surrender value."""
        fit, variables = self.value_in_force, _variables(drivers)
        beyond = variables[0] - variables[0].clip(fit.low[0], fit.high[0])
        variables[:2] -= beyond
        loss = np.minimum(beyond, 0) + np.minimum(variables[1] - fit.low[1], 0)
        return 1 + drivers.wealth - fit.at(variables) - loss - self.shareholders_share * np.maximum(beyond, 0)

    def covers(self, drivers: Drivers) -> Array:
        """Whether each state's wealth, cushion and rate lie in the fitted range."""
        fit, main = self.value_in_force, _variables(drivers)[:3]
        return ((main >= fit.low[:3]) & (main <= fit.high[:3])).all(axis=0)


def fit_least_squares(drivers: Drivers, ratios: Array, *, financial_share: float) -> LeastSquaresProxy:
    """The proxy that best explains noisy best estimates, given per unit of surrender value."""
    regression = fit_regression(drivers, 1 + drivers.wealth - ratios, detailed=True)
    return LeastSquaresProxy(regression, 1 - financial_share)
