"""Nested simulation: the asset-liability model run from many outer states at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array, IntArray
from orsa_lib.market.curve import Curve
from orsa_lib.parallel import map_chunks
from orsa_lib.risk_neutral.scenarios import ScenarioSet
from orsa_lib.savings.contracts import NO_SHOCK, LifeShock
from orsa_lib.savings.fund import Fund, FundState
from orsa_lib.savings.model import run_off

__all__ = [
    "NestedValues",
    "OuterStates",
    "controlled_means",
    "deflator_controls",
    "inner_values",
    "nested_best_estimates",
]

_CHUNK_PATHS = 3000
_PILOT_PATHS = 100


@dataclass(frozen=True, eq=False)
class OuterStates:
    """States of the fund at one date, and a curve for each."""

    state: FundState
    curve: Curve

    def __len__(self) -> int:
        return len(self.state)

    def take(self, rows: slice | IntArray) -> "OuterStates":
        """The chosen states. A row may be repeated."""
        rates = np.broadcast_to(self.curve.rates, (len(self), self.curve.maturities.size))
        return OuterStates(self.state.take(rows), Curve(self.curve.maturities, rates[rows]))

    @staticmethod
    def joined(parts: Sequence["OuterStates"]) -> "OuterStates":
        """States of one date and one grid of maturities, one lot after the other."""
        lots = [part.take(slice(None)) for part in parts]
        names = ("reserves", "profit_sharing", "market_values", "book_values")
        arrays = {name: np.concatenate([getattr(lot.state, name) for lot in lots]) for name in names}
        curve = Curve(lots[0].curve.maturities, np.concatenate([lot.curve.rates for lot in lots]))
        return OuterStates(FundState(**arrays, year=lots[0].state.year), curve)


@dataclass(frozen=True, eq=False)
class NestedValues:
    """Each state's best estimate, its standard error, and the inner scenarios behind it."""

    best_estimates: Array
    errors: Array
    paths: IntArray


@dataclass(frozen=True, eq=False)
class _Chunk:
    fund: Fund
    scenarios: ScenarioSet
    outer: OuterStates
    owners: IntArray
    rows: IntArray
    shock: LifeShock


def _run(chunk: _Chunk) -> Array:
    outer = chunk.outer.take(chunk.owners)
    scenarios = chunk.scenarios.take(chunk.rows).rebased(outer.curve)
    flows = run_off(chunk.fund, scenarios, state=outer.state, shock=chunk.shock)
    return flows.assets - flows.value_in_force


def _values(
    fund: Fund, scenarios: ScenarioSet, outer: OuterStates, owners: IntArray, rows: IntArray, shock: LifeShock
) -> Array:
    """One value for each pair of an outer state and an inner scenario."""
    inner = scenarios.head(len(scenarios), maturities=fund.maturities)
    pieces = [slice(start, start + _CHUNK_PATHS) for start in range(0, len(rows), _CHUNK_PATHS)]
    chunks = [_Chunk(fund, inner, outer, owners[piece], rows[piece], shock) for piece in pieces]
    return np.concatenate([np.zeros(0), *map_chunks(_run, chunks)])


def inner_values(
    fund: Fund,
    scenarios: ScenarioSet,
    outer: OuterStates,
    paths: int,
    *,
    common: bool = True,
    shock: LifeShock = NO_SHOCK,
) -> Array:
    """Draws whose mean is each state's best estimate, shaped (states, paths).

    The scenarios are rebased on each state's curve. A draw is the assets less the deflated flows to
    shareholders: it has the mean of the policyholders' flows, without the noise of the leakage.
    With `common`, all states meet the same scenarios, which steadies their differences; otherwise
    they take turns through the set, as a regression needs.
    """
    owners, places = np.divmod(np.arange(len(outer) * paths), paths)
    rows = (places if common else np.arange(places.size)) % len(scenarios)
    return _values(fund, scenarios, outer, owners, rows, shock).reshape(len(outer), paths)


def deflator_controls(scenarios: ScenarioSet) -> Array:
    """Figures of mean zero that follow the cost of guarantees, shaped (4, scenarios).

    Each is the deflator over its price today, less one, averaged over a band of years.
    """
    relative = scenarios.deflators / scenarios.initial_discounts[: scenarios.years + 1] - 1
    edges = np.ceil(np.array([0.2, 0.4, 0.7]) * scenarios.years).astype(int)
    return np.array([band.mean(axis=1) for band in np.split(relative[:, 1:], edges, axis=1)])


def controlled_means(scenarios: ScenarioSet, draws: Array) -> tuple[Array, Array]:
    """The mean of each row of draws on the set's first scenarios, and its standard error.

    The mean is the intercept of a regression on the `deflator_controls`.
    """
    controls = deflator_controls(scenarios.head(draws.shape[-1]))
    design = scenarios.independent(np.vstack([np.ones(controls.shape[1]), controls]).T)
    values, inverse = scenarios.independent(np.atleast_2d(draws).T), np.linalg.pinv(design)
    residuals = values - design @ (inverse @ values)
    variances = (residuals**2).sum(axis=0) / (len(design) - design.shape[1])
    return inverse[0] @ values, np.sqrt(variances * (inverse[0] @ inverse[0]))


def nested_best_estimates(
    fund: Fund, scenarios: ScenarioSet, outer: OuterStates, *, relative_error: float
) -> NestedValues:
    """Each state's best estimate, with an inner sample sized by its conditional variance.

    A pilot measures the variance; the state then gets the scenarios that bring its standard error
    down to `relative_error` of its best estimate, as far as the set has them.
    """
    first = min(_PILOT_PATHS, len(scenarios))
    pilot = inner_values(fund, scenarios, outer, first)
    values, errors = controlled_means(scenarios, pilot)
    needed = first * (errors / (relative_error * values)) ** 2
    paths = np.clip(2 * np.ceil(needed / 2), first, len(scenarios)).astype(int)
    owners = np.repeat(np.arange(len(outer)), paths - first)
    rows = np.concatenate([np.arange(first, count) for count in paths])
    more = _values(fund, scenarios, outer, owners, rows, NO_SHOCK)
    draws = (np.append(pilot[row], more[owners == row]) for row in range(len(outer)))
    values, errors = np.hstack([controlled_means(scenarios, each) for each in draws])
    return NestedValues(values, errors, paths)
