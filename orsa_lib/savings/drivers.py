"""The observable quantities by which a proxy explains the best estimate."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from orsa_lib.arrays import Array, IntArray
from orsa_lib.savings.fund import Fund
from orsa_lib.savings.model import guaranteed_value
from orsa_lib.savings.nested import OuterStates

__all__ = ["Drivers", "observe"]


@dataclass(frozen=True, eq=False)
class Drivers:
    """One entry per state. Amounts after the first are per unit of surrender value."""

    surrender_value: Array
    wealth: Array
    """Assets less surrender value."""
    guaranteed: Array
    """The guaranteed best estimate."""
    ten_year_rate: Array
    others: Array
    """A column each for the curve's short and long slopes, the profit-sharing reserve, shares,
    property, their unrealised gains, the mean guarantee, margin and lapse rate, and the year."""

    @cached_property
    def variables(self) -> Array:
        """A row each: wealth, the cushion of the assets over the guaranteed benefits, the rate, the others."""
        cushion = 1 + self.wealth - self.guaranteed
        return np.vstack([self.wealth, cushion, self.ten_year_rate, self.others.T])

    def take(self, rows: slice | IntArray) -> "Drivers":
        """The chosen states."""
        return Drivers(*(getattr(self, part.name)[rows] for part in fields(self)))

    @staticmethod
    def joined(parts: Sequence["Drivers"]) -> "Drivers":
        """Lots of states, one after the other."""
        return Drivers(
            *(np.concatenate([getattr(lot, part.name) for lot in parts]) for part in fields(Drivers))
        )


def observe(fund: Fund, outer: OuterStates, horizon: int, guaranteed: Array | None = None) -> Drivers:
    """The drivers in each state. Pass the `guaranteed` best estimate if it is already known."""
    state, contracts = outer.state, fund.contracts
    if guaranteed is None:
        guaranteed = guaranteed_value(fund, state, outer.curve, horizon)
    size = state.surrender_value
    short, ten_year, long = np.broadcast_to(outer.curve.zero([2.0, 10.0, 20.0]), (len(state), 3)).T
    market, book = state.market_values.T, state.book_values.T
    terms = np.array(
        [contracts.guaranteed_rates, contracts.loadings - contracts.expense_rates, contracts.lapse_rates]
    )
    amounts = [state.profit_sharing, market[1], market[2], market[1] + market[2] - book[1] - book[2]]
    per_unit = np.vstack([*amounts, terms @ state.reserves.T]) / size
    others = np.vstack([short - ten_year, long - ten_year, per_unit, np.full(len(state), state.year)])
    return Drivers(size, state.assets / size - 1, guaranteed / size, ten_year, others.T)
