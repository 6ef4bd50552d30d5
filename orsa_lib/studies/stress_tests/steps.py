"""The costly steps of the stress tests. A build runs each once for the same arguments."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.schema.stresses import Climate, Liquidity, Scenario, Sensitivities, Shock
from orsa_lib.inputs.stresses import bites
from orsa_lib.studies.projection import central_outcome
from orsa_lib.studies.stress_tests.climate import at_horizon, through_plan
from orsa_lib.studies.stress_tests.drivers import DRAWS, JointLaw, joint_law
from orsa_lib.studies.stress_tests.liquidity import Position, liquidity_positions
from orsa_lib.studies.stress_tests.plan import Path, StressedPlan
from orsa_lib.studies.stress_tests.replays import Periods, historical_periods
from orsa_lib.studies.stress_tests.reverse import (
    COVER,
    BreakingPoint,
    Reverse,
    breaking_points,
    reverse_stress,
)
from orsa_lib.studies.stress_tests.tested import Tested, run_scenarios

__all__ = ["Paths", "Search", "law", "liquidity", "one_at_a_time", "paths", "periods", "search"]

NO_STRESS = Scenario(name="Base case", shocks=())


@dataclass(frozen=True, eq=False)
class Paths:
    """Stresses through the plan. `base` has no shock."""

    base: Tested
    named: tuple[Tested, ...]
    replays: tuple[Tested, ...]
    climate: tuple[tuple[Climate, Tested, Tested], ...]
    """Each pathway, within the plan and at its horizon."""


@dataclass(frozen=True, eq=False)
class Search:
    """The ways to a breach of `requirement`. There are none if the base case itself breaches."""

    law: JointLaw
    requirement: str
    reverse: Reverse | None = None
    breaking_points: tuple[BreakingPoint, ...] = ()


@per_case(disk=True)
def periods(case: Case) -> Periods:
    """The case's historical replays, and its worst twelve months."""
    return historical_periods(case, StressedPlan(case))


@per_case(disk=True)
def paths(
    case: Case, named: Sequence[Scenario], replays: Sequence[Scenario], climate: Sequence[Climate]
) -> Paths:
    """All in one batch. Scenarios and replays that trip a management rule are run again without it."""
    plan = StressedPlan(case)
    within = [through_plan(each, plan.company.years) for each in climate]
    groups = [[NO_STRESS], named, replays, within, [at_horizon(each) for each in climate]]
    results = iter(run_scenarios(plan, [x for group in groups for x in group], compared=[*named, *replays]))
    (base,), stated, past, early, late = (tuple(islice(results, len(group))) for group in groups)
    return Paths(base, stated, past, tuple(zip(climate, early, late, strict=True)))


@per_case(disk=True)
def one_at_a_time(case: Case, sizes: Sensitivities) -> tuple[Path, tuple[Tested, ...]]:
    """The base case, and each factor that reaches the company moved alone, with no management action."""
    single = [
        Scenario(name=factor, shocks=(Shock.model_validate({factor: size}),))
        for factor, each in sizes
        for size in each
        if size and bites(case, factor)
    ]
    base, *moved = StressedPlan(case).paths([(), *(scenario.shocks for scenario in single)], actions=False)
    return base, tuple(map(Tested, single, moved))


@per_case(disk=True)
def law(case: Case, *, draws: int) -> JointLaw:
    """The joint law of surprises, fitted to that many draws of the projection's models."""
    return joint_law(case, draws)


def search(case: Case, fitted: JointLaw, *, requirement: str) -> Search:
    """The most plausible breach under that law, and the size at which each factor alone brings one."""
    plan, central = StressedPlan(case, requirement=requirement), central_outcome(case)
    if min(central[COVER[name]].min() for name in ("SCR", requirement)) < 1:
        return Search(fitted, requirement)
    # A law is no key to a shared result, so only the usual one's search is shared.
    usual = fitted.draws == DRAWS and fitted is law(case, draws=DRAWS)
    reverse = _reverse(case, requirement) if usual else reverse_stress(case, plan, fitted)
    return Search(fitted, requirement, reverse, _breaking_points(case, requirement))


@per_case(disk=True)
def _reverse(case: Case, requirement: str) -> Reverse | None:
    return reverse_stress(case, StressedPlan(case, requirement=requirement), law(case, draws=DRAWS))


@per_case(disk=True)
def _breaking_points(case: Case, requirement: str) -> tuple[BreakingPoint, ...]:
    return tuple(breaking_points(case, StressedPlan(case, requirement=requirement)))


@per_case(disk=True)
def liquidity(case: Case, scenarios: Sequence[Scenario], terms: Liquidity) -> list[Position]:
    """Each fund's means and needs in the base case and in each scenario."""
    return liquidity_positions(StressedPlan(case), [NO_STRESS, *scenarios], terms)
