"""What could safely be paid out or put at risk: one headroom, shared between its uses and stressed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from orsa_lib.inputs.case import Case
from orsa_lib.projection.company import Decisions
from orsa_lib.projection.solver import largest_share
from orsa_lib.studies import stress_tests
from orsa_lib.studies.solvency_needs.alternatives import breach_chances
from orsa_lib.studies.solvency_needs.remedies import Solver
from orsa_lib.studies.stress_tests.liquidity import liquidity_positions
from orsa_lib.studies.stress_tests.plan import Path, StressedPlan

__all__ = ["MOST_BREACHES", "Capacity", "capacity", "cover"]

TOLERANCE = 0.01
"""The search stops within a point of ratio of what is required."""
MOST_BREACHES = 0.10
"""Above this chance of a breach during the plan, the first page tells the board to revise the plan."""
AMPLE = 10.0
"""Stands for the liquidity cover of funds that have nothing to pay."""

Covers = Mapping[str, float]
Bound = Literal["appetite", "range", "stress", "liquidity", "breach", "plan", "untested"]


@dataclass(frozen=True)
class Capacity:
    """The payout and the riskier mix that can be taken together, and the evidence.

    `bound` is what stops them: the appetite, its verdict under an alternative, a stress, the liquidity
    test, the chance of a breach, a plan that misses a statement, or the lack of any stress to test them on.
    """

    payout: float
    moved: float
    """The share of the funds that may be added to shares and property."""
    decisions: Decisions
    bound: Bound
    today: Covers
    """By stress, the lowest cover of the SCR or the MCR under the plan."""
    alone: Mapping[str, Covers]
    """The same for `capital` and for `mix`, if that use alone took all the room that the appetite leaves."""
    stressed: Covers
    """The same under `decisions`."""

    @property
    def offered(self) -> bool:
        """Whether anything is left."""
        return self.payout > 0 or self.moved > 0


def cover(path: Path) -> float:
    """The lowest cover of either requirement, but of the SCR alone in a ruin, where the MCR's runs away."""
    return path.lowest if path.lowest < 0 else min(path.lowest, path.lowest_mcr)


def capacity(
    case: Case,
    solver: Solver,
    room: Callable[[Decisions, float], float],
    *,
    surplus: float,
    cautious: float,
    riskiest: float,
    recheck: bool,
    bound: Bound | None,
    least_cover: float,
) -> Capacity:
    """Share the headroom equally between its uses, then shrink it until nothing objects.

    `surplus` and `riskiest` are what the appetite allows of each use alone, and `cautious` is the surplus
    over the highest need. `room` is the least margin under any alternative, to `recheck` where a payout
    could break a statement that is not on capital. A `bound` rules out all use. Every stress must leave
    `least_cover`.
    """
    tests = stress_tests.run(case)
    tested = (*tests.named, *tests.replays)
    today = {each.name: cover(each.path) for each in tested}

    def taking(payout: float, moved: float) -> Decisions:
        mixed = solver.funds.riskier(moved) if moved else solver.plan
        return replace(mixed, capital=mixed.capital - payout)

    @cache
    def stressed(payout: float, moved: float) -> Covers:
        if not (tested and (payout or moved)):
            return today
        paths = StressedPlan(case, taking(payout, moved)).paths([each.scenario.shocks for each in tested])
        return {each.name: cover(path) for each, path in zip(tested, paths, strict=True)}

    sizes = {"capital": (surplus, 0.0), "mix": (0.0, riskiest)}
    alone = {use: stressed(*size) for use, size in sizes.items() if any(size)}
    if bound or not tested:
        return Capacity(0.0, 0.0, solver.plan, bound or "untested", today, alone, today)

    def appetite_room(share: float) -> float:
        return room(taking(share * surplus, share * riskiest), share * len(alone))

    def stress_room(share: float) -> float:
        return min(stressed(share * surplus, share * riskiest).values()) - least_cover

    def liquidity_room(share: float) -> float:
        plan = StressedPlan(case, taking(share * surplus, share * riskiest))
        scenarios = [each.scenario for each in (tests.base, *tests.named)]
        terms = case.settings.stresses.liquidity
        positions = liquidity_positions(plan, scenarios, terms) if share else tests.liquidity
        return min([AMPLE, *(each.cover for each in positions)]) - 1

    def breach_room(share: float) -> float:
        choice = taking(share * surplus, share * riskiest)
        chance = breach_chances(solver.trials.run(choice, 1)).max()
        # One block settles it, unless it comes within about four of its standard errors of the limit.
        if chance > 0.8 * MOST_BREACHES:
            chance = breach_chances(solver.trials.run(choice)).max()
        return float(1 - chance / MOST_BREACHES) / 2

    shares: dict[Bound, float] = {"appetite": 1 / len(alone)}
    if surplus:
        shares["range"] = max(cautious, 0.0) / surplus / len(alone)
    if len(alone) == 1:
        # Both ends have been run already, which makes the first guess a good one.
        shares["stress"] = largest_share(stress_room, 1.0, TOLERANCE)
    tightest = min(shares, key=shares.__getitem__)
    share = shares[tightest]
    checks: list[tuple[Bound, Callable[[float], float]]] = [("stress", stress_room)]
    # The highest need answers only for statements on capital, and only at the plan's mix.
    if riskiest or recheck:
        checks.append(("range", cache(appetite_room)))
    # Less is not always safer where management reacts, so the stresses have the last word.
    checks += [("liquidity", cache(liquidity_room)), ("breach", breach_room), ("stress", stress_room)]
    for name, check in checks:
        if (kept := largest_share(check, share, TOLERANCE)) < share:
            tightest, share = name, kept
    payout, moved = share * surplus, share * riskiest
    return Capacity(payout, moved, taking(payout, moved), tightest, today, alone, stressed(payout, moved))
