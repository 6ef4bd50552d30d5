"""Nested simulation: the asset-liability model run from many outer states at once."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array, IntArray
from orsa_lib.parallel import map_chunks
from orsa_lib.risk_neutral.scenarios import ScenarioSet
from orsa_lib.savings.contracts import NO_SHOCK, LifeShock
from orsa_lib.savings.fund import Fund, OuterStates
from orsa_lib.savings.hedges import Trades
from orsa_lib.savings.markets import Markets
from orsa_lib.savings.model import run_off

__all__ = ["InnerModel", "NestedValues"]

_CHUNK_PATHS = 3000
_PILOT_PATHS = 200


@dataclass(frozen=True, eq=False)
class NestedValues:
    """Each state's best estimate, its standard error, and the inner scenarios behind it."""

    best_estimates: Array
    errors: Array
    paths: IntArray


@dataclass(frozen=True, eq=False)
class InnerModel:
    """The asset-liability model on scenarios that are moved onto each outer state's curve.

    A draw is the assets less the deflated flows to shareholders, less the gain of the `hedge`: it has
    the mean of the policyholders' flows, and much less noise.
    """

    fund: Fund
    scenarios: ScenarioSet
    trades: Trades
    hedge: Array | None = None
    """How much of each of the `trades` is held: see `hedges.fit_hedge`."""

    @classmethod
    def of(cls, fund: Fund, scenarios: ScenarioSet, hedge: Array | None = None) -> "InnerModel":
        """The model on a set that is not moment matched, since the hedge does that job."""
        return cls(
            fund, scenarios.head(len(scenarios), maturities=fund.maturities), Trades.of(scenarios), hedge
        )

    def draws(self, outer: OuterStates, rows: IntArray, shock: LifeShock = NO_SHOCK) -> Array:
        """Draws shaped (states, paths), on the scenarios `rows`: the same for all, or a row per state."""
        return self._grid(outer, rows, shock, gains=False)[0]

    def draws_and_gains(self, outer: OuterStates, rows: IntArray) -> tuple[Array, Array]:
        """The `draws`, and the gains of the `trades` along the same paths."""
        found = self._grid(outer, rows, NO_SHOCK, gains=True)
        return found[0], found[1:]

    def best_estimates(self, outer: OuterStates, *, relative_error: float) -> NestedValues:
        """Each state's best estimate, with an inner sample sized by its conditional variance.

        A pilot measures the variance; the state then gets the scenarios that bring its standard error
        down to `relative_error` of its best estimate, as far as the set has them.
        """
        first = min(_PILOT_PATHS, len(self.scenarios))
        pilot = self.draws(outer, np.arange(first))
        guesses = [self.scenarios.estimate(each) for each in pilot]
        needed = first * np.array([(each.error / each.value / relative_error) ** 2 for each in guesses])
        paths = np.clip(2 * np.ceil(needed / 2), first, len(self.scenarios)).astype(int)
        owners = np.repeat(np.arange(len(outer)), paths - first)
        rows = np.concatenate([np.arange(first, count) for count in paths])
        more = self._paths(outer, owners, rows, NO_SHOCK, gains=False)[0] if rows.size else rows
        found = [
            self.scenarios.estimate(np.append(each, more[owners == at])) for at, each in enumerate(pilot)
        ]
        values, errors = np.array([(each.value, each.error) for each in found]).T
        return NestedValues(values, errors, paths)

    def _grid(self, outer: OuterStates, rows: IntArray, shock: LifeShock, *, gains: bool) -> Array:
        grid = np.broadcast_to(rows, (len(outer), rows.shape[-1]))
        owners = np.repeat(np.arange(len(outer)), grid.shape[1])
        return self._paths(outer, owners, grid.ravel(), shock, gains=gains).reshape(-1, *grid.shape)

    def _paths(
        self, outer: OuterStates, owners: IntArray, rows: IntArray, shock: LifeShock, *, gains: bool
    ) -> Array:
        pieces = np.array_split(np.arange(rows.size), -(-rows.size // _CHUNK_PATHS))
        chunks = [_Chunk(self, outer, owners[piece], rows[piece], shock, gains) for piece in pieces]
        return np.hstack(map_chunks(_run, chunks))


@dataclass(frozen=True, eq=False)
class _Chunk:
    model: InnerModel
    outer: OuterStates
    owners: IntArray
    rows: IntArray
    shock: LifeShock
    with_gains: bool


def _run(chunk: _Chunk) -> Array:
    """A row of draws, followed by the trading gains if they are wanted."""
    model, outer = chunk.model, chunk.outer.take(chunk.owners)
    markets = Markets(model.scenarios.take(chunk.rows), outer.curve)
    flows = run_off(model.fund, markets, state=outer.state, shock=chunk.shock)
    draws = (flows.assets - flows.value_in_force)[None]
    if model.hedge is not None or chunk.with_gains:
        floor = np.average(model.fund.contracts.floors, weights=model.fund.opening.reserves[0])
        gains = model.trades.gains(flows, chunk.rows, outer.curve, float(floor))
        draws = draws if model.hedge is None else draws - model.hedge @ gains
        draws = np.vstack([draws, gains]) if chunk.with_gains else draws
    return draws
