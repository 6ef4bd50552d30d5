"""The company's own equity and interest-rate shocks, beside the regime's and the bootstrap's."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from orsa_lib.assembly.rate_history import (
    LEVEL,
    bootstrapped_curves,
    rises_and_falls,
)
from orsa_lib.capital.regime import OwnShocks
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.regimes import regime
from orsa_lib.studies.market_shocks.equity import EquityShocks, equity_shocks, own_equity_fall
from orsa_lib.studies.market_shocks.rates import RateShocks, rate_shocks, short_rate_model
from orsa_lib.studies.market_shocks.simulated import SimulatedShocks, follows_scenarios, simulated_shocks

__all__ = ["MarketShocks", "RateShocks", "own_equity_fall", "own_shocks", "rate_shocks", "run"]

_SHOCKED_MATURITIES = np.array([0.25, 0.5, *range(1, 31)])


@dataclass(frozen=True, eq=False)
class MarketShocks:
    regime: str
    equity: EquityShocks
    rates: RateShocks
    simulated: SimulatedShocks | None = None
    """The own shocks if they follow the scenarios, to which the models above are only comparisons."""


@per_case(disk=True)
def own_shocks(case: Case, rates: Literal["vasicek", "bootstrap"] = "vasicek") -> OwnShocks:
    """The CAPM equity fall and the signed shifts of zero rates, for `Regime.with_own`.

    Vasicek's shifts fade with maturity, often far more than history's; `rate_shocks` tells by how much.
    """
    if rates == "vasicek":
        fit, short_rate = short_rate_model(case)
        maturities = _SHOCKED_MATURITIES
        rise, fall = fit.model.shocks(short_rate, maturities, level=LEVEL)
    else:
        curves = bootstrapped_curves(case)
        maturities = curves.maturities
        rise, fall = (np.array([size.value for size in side]) for side in rises_and_falls(curves.rates))
    equity_fall = max(own_equity_fall(case).value, 0.0)
    return OwnShocks(equity_fall=equity_fall, maturities=maturities, rate_up=rise, rate_down=-fall)


def run(case: Case) -> MarketShocks:
    """The whole study."""
    simulated = simulated_shocks(case) if follows_scenarios(case) else None
    return MarketShocks(regime(case).title, equity_shocks(case), rate_shocks(case), simulated)
