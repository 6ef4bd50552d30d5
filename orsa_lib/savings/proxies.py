"""Fit both proxies of the best estimate to the asset-liability model, and choose between them."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.market.curve import Curve
from orsa_lib.risk_neutral.scenarios import ScenarioSet
from orsa_lib.savings.closed_form_proxy import ClosedFormProxy, SpreadDynamics, fit_closed_form
from orsa_lib.savings.drivers import Drivers, observe
from orsa_lib.savings.fitting_states import FITTING_YEARS, spread_of_states
from orsa_lib.savings.fund import Fund
from orsa_lib.savings.least_squares import LeastSquaresProxy, fit_least_squares
from orsa_lib.savings.nested import inner_values
from orsa_lib.streams import Seed, stream

__all__ = ["PATHS_PER_STATE", "Proxies", "Proxy", "fit_proxies"]

PATHS_PER_STATE = 8
Proxy = ClosedFormProxy | LeastSquaresProxy


@dataclass(frozen=True, eq=False)
class Proxies:
    """Both proxies, the states behind them, and how each did on the fifth that a trial fit left out.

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


def fit_proxies(
    fund: Fund,
    scenarios: ScenarioSet,
    curve: Curve,
    premiums: Array,
    dynamics: SpreadDynamics,
    *,
    states: int,
    seed: Seed,
) -> Proxies:
    """Value about that many `fitting_states` on a few scenarios each, and fit both proxies to them."""
    generator, lots, draws = stream(seed, "savings_proxies"), [], []
    for year in FITTING_YEARS:
        count = -(-states // len(FITTING_YEARS))
        outer = spread_of_states(fund, curve, premiums, year=year, count=count, generator=generator)
        lots.append(observe(fund, outer, scenarios.years))
        draws.append(inner_values(fund, scenarios, outer, PATHS_PER_STATE, common=False))
    drivers = Drivers.joined(lots)
    independent = scenarios.independent(np.concatenate(draws).T) / drivers.surrender_value
    ratios, share = independent.mean(axis=0), fund.rules.financial_share

    left_out = np.arange(ratios.size) % 5 == 0
    kept, tested = drivers.take(np.flatnonzero(~left_out)), drivers.take(np.flatnonzero(left_out))

    def error(trial: Proxy) -> float:
        return float(np.sqrt(np.mean((trial.ratio(tested) - ratios[left_out]) ** 2)))

    return Proxies(
        closed_form=fit_closed_form(drivers, ratios, dynamics),
        least_squares=fit_least_squares(drivers, ratios, financial_share=share),
        drivers=drivers,
        closed_form_error=error(fit_closed_form(kept, ratios[~left_out], dynamics)),
        least_squares_error=error(fit_least_squares(kept, ratios[~left_out], financial_share=share)),
        noise=float(np.sqrt(independent[:, left_out].var(axis=0, ddof=1).mean() / len(independent))),
    )
