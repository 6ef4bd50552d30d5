"""Fit both proxies of the best estimate to the asset-liability model, and choose between them."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.market.curve import Curve
from orsa_lib.risk_neutral.scenarios import ScenarioSet
from orsa_lib.savings.closed_form_proxy import ClosedFormProxy, SpreadDynamics, fit_closed_form
from orsa_lib.savings.drivers import Drivers, observe
from orsa_lib.savings.fitting_states import FITTING_YEARS, low_rate_state, spread_of_states
from orsa_lib.savings.fund import Fund
from orsa_lib.savings.least_squares import LeastSquaresProxy, fit_least_squares
from orsa_lib.savings.nested import deflator_controls, inner_values
from orsa_lib.savings.regression import Range, basis, ridge
from orsa_lib.streams import Seed, stream

__all__ = ["PATHS_PER_STATE", "Proxies", "Proxy", "fit_proxies"]

PATHS_PER_STATE = 4
Proxy = ClosedFormProxy | LeastSquaresProxy


@dataclass(frozen=True, eq=False)
class Proxies:
    """Both proxies, the states behind them, and how each did on the tenth that its fit left out.

    The two errors are root mean squares per unit of surrender value. Both include the `noise` of
    those states' own valuations.
    """

    closed_form: ClosedFormProxy
    least_squares: LeastSquaresProxy
    drivers: Drivers
    closed_form_error: float
    least_squares_error: float
    noise: float

    @property
    def better(self) -> Proxy:
        """The proxy with the smaller error."""
        return self.closed_form if self.closed_form_error < self.least_squares_error else self.least_squares


def _steadied(drivers: Drivers, draws: Array, controls: Array) -> tuple[Array, Array]:
    """Each state's mean and its standard error, from (draws, states) and (controls, draws, states).

    The controls have mean zero. A state has too few draws for slopes or a variance of its own, so
    both are regressed on the drivers.
    """
    scaled = Range.of(drivers.variables).scaled(drivers.variables)
    cushion, rate = scaled[1:3]
    slopes = np.array([np.ones_like(rate), rate, rate**2, rate**3, cushion, cushion * rate, cushion**2])
    terms = (controls[:, None] * slopes[:, None]).reshape(-1, *draws.shape)
    within = (terms - terms.mean(axis=1, keepdims=True)).reshape(len(terms), -1)
    steady = draws - np.tensordot(ridge(within, (draws - draws.mean(axis=0)).ravel(), 1e-5), terms, 1)
    deviations, regressors = steady.std(axis=0, ddof=1) + 1e-4, basis(scaled)
    shape = np.exp(ridge(regressors, np.log(deviations)) @ regressors)
    return steady.mean(axis=0), shape * np.sqrt(np.mean((deviations / shape) ** 2) / len(draws))


def fit_proxies(
    fund: Fund,
    scenarios: ScenarioSet,
    curve: Curve,
    premiums: Array,
    *,
    dynamics: SpreadDynamics,
    control: Array,
    states: int,
    seed: Seed,
) -> Proxies:
    """Value about that many `fitting_states` on a few scenarios each, and fit both proxies to them.

    `control` is the opening value in force in each scenario. A scenario that is costly today is costly
    from most states, so it takes out much of the noise, with the deflators and a run at low rates.
    """
    generator, count = stream(seed, "savings_proxies"), -(-states // len(FITTING_YEARS))
    outer = [
        spread_of_states(fund, curve, premiums, year=year, count=count, generator=generator)
        for year in FITTING_YEARS
    ]
    drivers = Drivers.joined([observe(fund, lot, scenarios.years) for lot in outer])
    draws = np.concatenate(
        [inner_values(fund, scenarios, lot, PATHS_PER_STATE, common=False) for lot in outer]
    )
    low_rates = inner_values(fund, scenarios, low_rate_state(fund, curve), len(scenarios))
    known = np.vstack([control, low_rates, deflator_controls(scenarios)])
    known = (known - known.mean(axis=1, keepdims=True)) / (known.std(axis=1, keepdims=True) + 1e-12)
    rows = np.tile(np.arange(count * PATHS_PER_STATE) % len(scenarios), len(outer)).reshape(
        -1, PATHS_PER_STATE
    )
    controls = np.array([scenarios.independent(each[rows.T]) for each in known])
    ratios, errors = _steadied(drivers, scenarios.independent(draws.T) / drivers.surrender_value, controls)

    left_out = np.arange(ratios.size) % 10 == 0
    kept, tested = np.flatnonzero(~left_out), np.flatnonzero(left_out)
    data = drivers.take(kept), ratios[kept]
    closed_form = fit_closed_form(*data, dynamics)
    least_squares = fit_least_squares(*data, errors[kept], financial_share=fund.rules.financial_share)

    def size(misses: Array) -> float:
        return float(np.sqrt(np.mean(misses**2)))

    return Proxies(
        closed_form=closed_form,
        least_squares=least_squares,
        drivers=drivers,
        closed_form_error=size(closed_form.ratio(drivers.take(tested)) - ratios[tested]),
        least_squares_error=size(least_squares.ratio(drivers.take(tested)) - ratios[tested]),
        noise=size(errors[tested]),
    )
