"""Scenarios run through the plan, with management's rules and, where they act, without."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orsa_lib.inputs.schema.stresses import Scenario
from orsa_lib.studies.stress_tests.plan import Path, StressedPlan

__all__ = ["Tested", "run_scenarios"]


@dataclass(frozen=True, eq=False)
class Tested:
    """A scenario and what it does to the plan."""

    scenario: Scenario
    path: Path
    unaided: Path | None = None
    """Without management actions; None if they change nothing, or were not compared."""

    @property
    def name(self) -> str:
        return self.scenario.name

    @property
    def lowest(self) -> float:
        """The lowest solvency ratio at any date."""
        return float(self.path.ratio.min())

    @property
    def lowest_year(self) -> int:
        """The plan year at whose end that is; 0 is the valuation date."""
        return int(self.path.ratio.argmin())

    @property
    def breaches(self) -> bool:
        """Whether the SCR is uncovered at any date."""
        return self.lowest < 1


def run_scenarios(
    plan: StressedPlan, scenarios: Sequence[Scenario], compared: Sequence[Scenario] = ()
) -> list[Tested]:
    """Each scenario in order. Those also in `compared` are run again without management actions."""
    paths = plan.paths([scenario.shocks for scenario in scenarios])
    trigger = max((rule.below for rule in plan.decisions.actions), default=-np.inf)
    acted = [
        at for at, path in enumerate(paths) if scenarios[at] in compared and path.ratio[:-1].min() < trigger
    ]
    again = zip(acted, plan.paths([scenarios[at].shocks for at in acted], actions=False), strict=True)
    unaided = {
        at: path for at, path in again if not np.allclose(path.ratio, paths[at].ratio, atol=1e-9, rtol=0)
    }
    return [Tested(scenarios[at], path, unaided.get(at)) for at, path in enumerate(paths)]
