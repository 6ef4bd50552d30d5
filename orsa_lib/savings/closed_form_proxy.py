"""The closed form, fitted to the asset-liability model."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Amount, Array
from orsa_lib.risk_neutral.scenarios import ScenarioSet
from orsa_lib.savings.closed_form import CreditedSpread, best_estimate_ratio
from orsa_lib.savings.drivers import Drivers
from orsa_lib.savings.model import RunOff

__all__ = ["ClosedFormProxy", "SpreadDynamics", "fit_closed_form", "measure_dynamics"]

_MEASURED_YEARS = 15
_FITTED_STATES = 1000


@dataclass(frozen=True)
class SpreadDynamics:
    """The closed form's parameters that are the same in every state: k, σ, μ, η and T."""

    speed: float
    volatility: float
    exit_rate: float
    sensitivity: float
    horizon: float

    def ratio(self, start: Amount, level: Amount) -> Array:
        """The best estimate per unit of surrender value, given ω0 and ω∞."""
        spread = CreditedSpread(start, level, self.speed, self.volatility)
        return best_estimate_ratio(
            spread, exit_rate=self.exit_rate, sensitivity=self.sensitivity, horizon=self.horizon
        )


def measure_dynamics(flows: RunOff, scenarios: ScenarioSet) -> SpreadDynamics:
    """Read the parameters off the model's own paths, over the years that carry most of the value.

    k and σ come from the yearly autoregression of ω, and μ and η from the regression of the exit
    rate on ω. Best estimates alone could not tell them apart from ω0 and ω∞.
    """
    years = min(_MEASURED_YEARS, scenarios.years)
    spreads = np.log1p(flows.credited_rates[:, :years]) + np.log(scenarios.zero_prices[:, :years, 0])
    centred = spreads - spreads.mean(axis=0)
    before, after = centred[:, :-1].ravel(), centred[:, 1:].ravel()
    persistence = float(np.clip(before @ after / (before @ before), 0.01, 0.99))
    speed = -np.log(persistence)
    volatility = np.std(after - persistence * before) * np.sqrt(2 * speed / (1 - persistence**2))
    exits = -np.log1p(-flows.exit_rates[:, :years])
    sensitivity = max(-float(np.sum(centred * exits) / np.sum(centred**2)), 0)
    exit_rate = max(float(np.mean(exits + sensitivity * spreads)), 0)
    return SpreadDynamics(float(speed), float(volatility), exit_rate, sensitivity, scenarios.years)


@dataclass(frozen=True, eq=False)
class ClosedFormProxy:
    """ω∞ = c0 + c1·r + c2·r² and ω0 = ω∞ + (c3 + c4·r)·w, with r the ten-year rate and w the wealth.

    The level of rates sets the lasting spread, through the margin and the guarantees. Unrealised
    wealth is credited on top, and fades.
    """

    dynamics: SpreadDynamics
    coefficients: Array

    def spreads(self, drivers: Drivers) -> Array:
        """ω0 and ω∞, shaped (2, states)."""
        rate, polynomial = drivers.ten_year_rate, np.polynomial.polynomial.polyval
        level = polynomial(rate, self.coefficients[:3])
        return np.array([level + polynomial(rate, self.coefficients[3:]) * drivers.wealth, level])

    def ratio(self, drivers: Drivers) -> Array:
        """The best estimate per unit of surrender value."""
        start, level = self.spreads(drivers)
        return self.dynamics.ratio(start, level)


def fit_closed_form(drivers: Drivers, ratios: Array, dynamics: SpreadDynamics) -> ClosedFormProxy:
    """The five coefficients that best explain noisy best estimates, given per unit of surrender value."""
    from scipy.optimize import least_squares

    rows = slice(None, None, max(ratios.size // _FITTED_STATES, 1))
    some = drivers.take(rows)

    def misses(coefficients: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.minimum(ClosedFormProxy(dynamics, coefficients).ratio(some), 1e3) - ratios[rows]

    convexity = (1 + dynamics.sensitivity) * (dynamics.volatility / dynamics.speed) ** 2 / 2
    guess = [-min(convexity, 0.2), 0, 0, 0.1, 0]
    return ClosedFormProxy(
        dynamics, least_squares(misses, guess, jac="3-point", x_scale="jac", ftol=1e-6, max_nfev=40).x
    )
