"""The one-in-200 shocks that the first year of the case's own scenarios gives."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.assembly.rate_history import LEVEL, MATURITIES
from orsa_lib.assembly.scenarios import generator
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.investments.holdings import holdings
from orsa_lib.market.curve import interpolation_weights
from orsa_lib.measures import Estimate, value_at_risk

__all__ = ["SimulatedShocks", "follows_scenarios", "simulated_shocks"]

_BLOCK = 5_000


@dataclass(frozen=True, eq=False)
class SimulatedShocks:
    """Positive moves away from the expected value, as own capital measures its losses."""

    equity_fall: Estimate
    """Of the listed shares, or of the index if none is held."""
    maturities: Array
    rises: tuple[Estimate, ...]
    falls: tuple[Estimate, ...]

    def at(self, maturity: float) -> tuple[Estimate, Estimate]:
        """The rise and the fall of the zero rate at one of `maturities`."""
        column = self.maturities.tolist().index(maturity)
        return self.rises[column], self.falls[column]


def follows_scenarios(case: Case) -> bool:
    """Whether these are the own shocks. Format 1 keeps the CAPM fall and Vasicek's shifts."""
    return case.settings.format > 1


def simulated_shocks(case: Case, *, scenarios: int = 40_000) -> SimulatedShocks:
    """They have draws of their own, so that a small `scenarios.count` leaves them precise."""
    return _simulated_shocks(case, scenarios)


@per_case(disk=True)
def _simulated_shocks(case: Case, scenarios: int) -> SimulatedShocks:
    held, market = holdings(case), generator(case)
    listed = held[(held["kind"] == "equity") & (held["equity_class"] == "type1") & (held["market_value"] > 0)]
    values = listed.groupby("series")["market_value"].sum().to_dict() or {
        case.settings.market.equity_index: 1
    }
    maturities, worth, changes = np.union1d([0.25, 0.5, *range(1, 31)], MATURITIES), [], []
    for block, start in enumerate(range(0, scenarios, _BLOCK)):
        paths = market.simulate(min(_BLOCK, scenarios - start), 1, case.stream("simulated shocks", block))
        worth.append(sum(value * paths.growth[str(name)][:, 1] for name, value in values.items()))
        changes.append(paths.rate_changes[:, 1] @ interpolation_weights(paths.tenors, maturities))
    shares, moves = np.concatenate(worth), np.concatenate(changes)
    moves -= moves.mean(axis=0)
    rises, falls = (tuple(value_at_risk(sign * each, LEVEL) for each in moves.T) for sign in (1, -1))
    return SimulatedShocks(value_at_risk(1 - shares / shares.mean(), LEVEL), maturities, rises, falls)
