"""Find the size of a measure at which the risk appetite is just met.

Every trial uses the same scenarios, so the margin is a continuous function of the measure.
"""

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from orsa_lib.measures import Estimate, quantile
from orsa_lib.projection.appetite import Statement
from orsa_lib.projection.company import Decisions
from orsa_lib.projection.engine import Experience, opening_balance_sheet, project
from orsa_lib.projection.outcome import Outcome, record
from orsa_lib.projection.pricing import price_years
from orsa_lib.projection.reuse import Reuse
from orsa_lib.projection.simulation import CHUNK, Simulation
from orsa_lib.real_world.paths import Generator

__all__ = ["Solution", "Trials", "largest_share", "margin", "solve"]

MOST_TRIALS = 12
HOPELESS = -0.15
"""A rough margin under this is far beyond its error, and is not worth an exact run."""


class Trials:
    """The first blocks of a simulation, priced once to be projected under many decisions."""

    def __init__(self, simulation: Simulation, blocks: int) -> None:
        self._simulation, self._seed = simulation, simulation.seed
        self._opening = opening_balance_sheet(simulation.company)
        self._markets = [
            tuple(price_years(simulation.company, simulation.scenarios(chunk)))
            for chunk in simulation.chunks[:blocks]
        ]
        self._reuse = [Reuse(markets) for markets in self._markets]
        self._done: dict[tuple[str, int], Outcome] = {}

    def know(self, decisions: Decisions, outcome: Outcome) -> None:
        """Take the simulation's own run under those decisions, so that it is not made again."""
        for chunk in range(len(self._markets)):
            rows = slice(chunk * CHUNK, (chunk + 1) * CHUNK)
            figures = {name: values[rows] for name, values in outcome.headline().figures.items()}
            self._done[repr(decisions), chunk] = Outcome(figures, outcome.balance_gap)

    def with_generator(self, generator: Generator) -> "Trials":
        """The first block on other markets. Business that reads nothing new in them is not run again."""
        other = Trials(replace(self._simulation, generator=generator), 1)
        if self._reuse[0].fits(other._markets[0]):
            other._reuse = self._reuse[:1]
        return other

    def with_tax_run_off(self, years: float) -> "Trials":
        """The same prices, for a company that pays its deferred tax over that many years."""
        other, company = copy(self), replace(self._opening.company, tax_run_off=years)
        other._opening, other._done = replace(self._opening, company=company), {}
        return other

    def _block(self, decisions: Decisions, chunk: int) -> Outcome:
        draws = Experience(self._seed, chunk)
        return record(
            self._opening, project(self._opening, self._markets[chunk], decisions, draws, self._reuse[chunk])
        )

    def detailed(self, decisions: Decisions) -> Outcome:
        """Every figure of every block."""
        return Outcome.joined([self._block(decisions, chunk) for chunk in range(len(self._markets))])

    def run(self, decisions: Decisions, blocks: int | None = None) -> Outcome:
        """The headline figures over that many blocks, by default all."""
        chunks = range(len(self._markets))[:blocks]
        for chunk in chunks:
            if (repr(decisions), chunk) not in self._done:
                self._done[repr(decisions), chunk] = self._block(decisions, chunk).headline()
        return Outcome.joined([self._done[repr(decisions), chunk] for chunk in chunks])


def margin(statements: Sequence[Statement], outcome: Outcome, scale: float) -> Estimate:
    """How far the tightest statement's quantile is from its threshold; negative if it is not met.

    Ratios are compared in points, and amounts as a share of `scale`. A statement on the whole path takes
    the quantile of each scenario's worst year.
    """
    margins = []
    for statement in statements:
        sign, unit = -1 if statement.is_ceiling else 1, 1 if statement.metric.endswith("ratio") else scale
        rooms = sign * (statement.values(outcome) - statement.threshold) / unit
        for room in [rooms.min(axis=1)] if statement.throughout else rooms.T:
            # This order statistic is positive exactly when the required share of scenarios is.
            failures = len(room) - math.ceil(statement.probability * len(room) - 1e-9)
            error = quantile(room, 1 - statement.probability).error
            margins.append(Estimate(float(np.partition(room, failures)[failures]), error))
    return min(margins, key=float)


@dataclass(frozen=True)
class Solution:
    """The size of a measure that just meets the appetite, or the nearest try if none does."""

    size: Estimate
    attained: bool
    binding: bool = True
    """False if the verdict is the same at every size tried, so that the size is only where trials ended."""
    slope: float = 0.0
    """Of the margin there, if it is binding."""


def _bracket(rough: Callable[[float], float], sizes: Sequence[float]) -> tuple[float, float] | None:
    """The first two neighbours in `sizes` between which the margin changes sign."""
    met_at_first = rough(sizes[0]) >= 0
    for before, size in pairwise(sizes):
        if (rough(size) >= 0) != met_at_first:
            return before, size
    return None


def solve(
    exact: Callable[[float], Estimate],
    rough: Callable[[float], float],
    sizes: Sequence[float],
    window: float = 0.5,
) -> Solution:
    """The size nearest to `sizes[0]` at which the margin changes sign, taken on the side that meets.

    `rough` is a cheap margin that finds the neighbourhood. Secant steps on `exact` then stop once it is
    between nil and `window` times its standard error, which divided by the slope is the size's error.
    """
    bracket = _bracket(rough, sizes)
    if bracket is None:
        nearest = sizes[-1] if rough(sizes[0]) >= 0 else max(sizes, key=rough)
        attained = rough(nearest) > HOPELESS and exact(nearest).value >= 0
        if attained and rough(nearest) < 0 and nearest != sizes[0]:
            # Only the exact margin changes sign, so the rough one is tilted to meet it there.
            tilt = (exact(nearest).value + 1e-12 - rough(nearest)) / (nearest - sizes[0])
            return solve(exact, lambda size: rough(size) + tilt * (size - sizes[0]), sizes, window)
        return Solution(Estimate(nearest, 0.0), attained, binding=False)
    near, far = bracket
    for _ in range(2):
        slope = (rough(far) - rough(near)) / (far - near)
        size = near - rough(near) / slope
        if size in (near, far):
            break
        near, far = (size, far) if (rough(size) >= 0) == (rough(near) >= 0) else (near, size)

    tried: dict[float, Estimate] = {}
    for _ in range(MOST_TRIALS):
        found = tried[size] = exact(size)
        if 0 <= found.value <= found.error * window + 1e-9:
            break
        if len(tried) > 1:
            last = list(tried)[-2]
            secant = (found.value - tried[last].value) / (size - last)
            slope = secant if 0.2 < secant / slope < 5 else slope
        aim = found.error * window / 2 + 5e-10
        size = float(np.clip(size + (aim - found.value) / slope, min(sizes), max(sizes)))
        if size in tried:
            break
    size = min(tried, key=lambda each: (tried[each].value < 0, abs(tried[each].value)))
    return Solution(Estimate(size, tried[size].error / abs(slope)), tried[size].value >= 0, slope=slope)


def largest_share(room: Callable[[float], float], most: float, tolerance: float) -> float:
    """`most` if `room` is not negative there; else a smaller share at which it was tried and is not, or nil.

    The search stops once the room is under `tolerance`.
    """
    if most <= 0 or room(0.0) < 0:
        return 0.0
    if room(most) >= 0:
        return most
    safe, unsafe = 0.0, most
    for trial in range(MOST_TRIALS):
        if room(safe) <= tolerance or unsafe - safe < tolerance * most:
            break
        # A management action makes the room jump, and then only halving is sure to close in.
        part = (room(safe) - tolerance / 2) / (room(safe) - room(unsafe)) if trial % 3 < 2 else 0.5
        share = safe + part * (unsafe - safe)
        safe, unsafe = (share, unsafe) if room(share) >= 0 else (safe, share)
    return safe
