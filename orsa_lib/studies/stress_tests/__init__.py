"""The stress tests: named scenarios, replays, sensitivities, reverse stress, liquidity and climate."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from orsa_lib.inputs import stresses
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.schema.stresses import Climate, Scenario, Shock
from orsa_lib.studies.projection import central_outcome
from orsa_lib.studies.stress_tests.climate import Pathway, at_horizon, through_plan
from orsa_lib.studies.stress_tests.drivers import JointLaw, joint_law
from orsa_lib.studies.stress_tests.liquidity import Position, liquidity_positions
from orsa_lib.studies.stress_tests.plan import Path, StressedPlan
from orsa_lib.studies.stress_tests.replays import Periods, historical_periods
from orsa_lib.studies.stress_tests.reverse import BreakingPoint, Reverse, breaking_points, reverse_stress
from orsa_lib.studies.stress_tests.tested import Tested, run_scenarios

__all__ = ["StressTests", "run"]

NO_STRESS = Scenario(name="Base case", shocks=())


@dataclass(frozen=True, eq=False)
class StressTests:
    """Every stress test of a case. Paths are single scenarios, so they carry no simulation error."""

    base: Tested
    """A stress with no shock."""
    base_gap: float
    """The largest relative gap between it and the plan's central path, over ratios and amounts."""
    named: tuple[Tested, ...]
    replays: tuple[Tested, ...]
    periods: Periods
    not_run: dict[str, str]
    """The scenarios and replays that could not be run, with the reason."""
    sensitivities: tuple[Tested, ...]
    """Without management actions, which would hide a shock that trips a rule."""
    unaided_base: Path
    """What the sensitivities are measured against."""
    law: JointLaw
    reverse: Reverse | None
    """None if the base case itself breaches, or if no breach is within the search's reach."""
    breaking_points: tuple[BreakingPoint, ...]
    liquidity: tuple[Position, ...]
    climate: tuple[Pathway, ...]
    requirement: str = "SCR"
    """Whose breach the reverse stress and the breaking points seek: the MCR's where that is nearer."""

    @property
    def worst(self) -> Tested | None:
        """The named scenario or replay with the lowest solvency ratio."""
        return min((*self.named, *self.replays), key=lambda tested: tested.lowest, default=None)

    @property
    def breaching(self) -> list[Tested]:
        """The named scenarios and replays that uncover the SCR at some date."""
        return [tested for tested in (*self.named, *self.replays) if tested.breaches]

    @property
    def tightest_liquidity(self) -> Position:
        """The fund, scenario and horizon with the lowest cover."""
        return min(self.liquidity, key=lambda position: position.cover)


def _named(case: Case) -> tuple[list[Scenario], dict[str, str]]:
    """The scenarios cut to the plan, and those of which nothing is left."""
    kept, not_run, illustrative = [], {}, case.settings.stresses.scenarios is None
    for scenario in stresses.named_scenarios(case):
        shocks = stresses.within_plan(case, scenario.shocks)
        if scenario.shocks and not shocks:
            not_run[scenario.name] = "It starts after the end of the plan"
        elif (illustrative or scenario.shipped) and not any(
            stresses.bites(case, *x) for shock in shocks for x in shock.changes().items()
        ):
            not_run[scenario.name] = "Nothing in it reaches the company"
        else:
            kept.append(scenario.model_copy(update={"shocks": shocks}))
    return kept, not_run


def _sensitivities(case: Case) -> list[Scenario]:
    return [
        Scenario(name=factor, shocks=(Shock.model_validate({factor: size}),))
        for factor, sizes in case.settings.stresses.sensitivities
        for size in sizes
        if size and stresses.bites(case, factor)
    ]


def _pathway(case: Case, base: Path, assumptions: Climate, plan: Tested, horizon: Tested) -> Pathway:
    plan_loss, horizon_loss = float(plan.path.loss(base)[-1]), float(horizon.path.loss(base)[1])
    material = max(plan_loss, horizon_loss) >= case.settings.stresses.climate_materiality * base.own_funds[0]
    return Pathway(assumptions, plan, plan_loss, horizon, horizon_loss, bool(material))


def _gap(path: Path, central: Path) -> float:
    pairs = [(vars(path)[name], theirs) for name, theirs in vars(central).items() if name != "early"]
    return max(float(np.abs(ours - theirs).max() / (np.abs(theirs).max() or 1)) for ours, theirs in pairs)


@per_case(disk=True)
def run(case: Case) -> StressTests:
    """All the stress tests. Raises InputError for a scenario that cannot be run."""
    stresses.check(case)
    plan, pathways = StressedPlan(case), stresses.climate_pathways(case)
    scenarios, not_run = _named(case)
    periods = historical_periods(case, plan)
    groups = [
        [NO_STRESS],
        scenarios,
        list(periods.scenarios),
        [through_plan(pathway, plan.company.years) for pathway in pathways],
        [at_horizon(pathway) for pathway in pathways],
    ]
    everything = [scenario for group in groups for scenario in group]
    results = iter(run_scenarios(plan, everything, compared=[*scenarios, *periods.scenarios]))
    (base,), named, replays, *climate = (tuple(islice(results, len(group))) for group in groups)
    single = _sensitivities(case)
    unaided_base, *moved = plan.paths([(), *(scenario.shocks for scenario in single)], actions=False)
    law = joint_law(case)
    uncovered = base.breaches or (plan.requirement == "MCR" and base.path.mcr_ratio.min() < 1)
    return StressTests(
        base=base,
        base_gap=_gap(base.path, Path.of(central_outcome(case))),
        named=named,
        replays=replays,
        periods=periods,
        not_run=not_run | periods.not_run,
        sensitivities=tuple(map(Tested, single, moved)),
        unaided_base=unaided_base,
        law=law,
        reverse=None if uncovered else reverse_stress(case, plan, law),
        breaking_points=() if uncovered else tuple(breaking_points(case, plan)),
        liquidity=tuple(liquidity_positions(plan, [NO_STRESS, *scenarios], case.settings.stresses.liquidity)),
        climate=tuple(_pathway(case, base.path, *each) for each in zip(pathways, *climate, strict=True)),
        requirement=plan.requirement,
    )
