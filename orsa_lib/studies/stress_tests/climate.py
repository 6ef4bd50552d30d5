"""A climate pathway as two scenarios: its first years through the plan, and its horizon brought forward."""

from dataclasses import dataclass

from orsa_lib.inputs.schema.stresses import Climate, Scenario, Shock
from orsa_lib.studies.stress_tests.plan import Path
from orsa_lib.studies.stress_tests.tested import Tested

__all__ = ["Pathway", "at_horizon", "pathway", "through_plan"]


@dataclass(frozen=True, eq=False)
class Pathway:
    """What one pathway does. Losses are results after tax, against the base case."""

    assumptions: Climate
    plan: Tested
    plan_loss: float
    """Over the whole plan."""
    horizon: Tested
    horizon_loss: float
    """In the one year to which the horizon's climate is brought forward."""
    material: bool


def pathway(base: Path, assumptions: Climate, plan: Tested, horizon: Tested, materiality: float) -> Pathway:
    """The losses of both runs against `base`. One of that share of today's own funds is material."""
    plan_loss, horizon_loss = float(plan.path.loss(base)[-1]), float(horizon.path.loss(base)[1])
    material = max(plan_loss, horizon_loss) >= materiality * base.own_funds[0]
    return Pathway(assumptions, plan, plan_loss, horizon, horizon_loss, bool(material))


def _claims(climate: Climate, progress: float) -> float | dict[str, float]:
    """The rise in claims that tariffs have not made good, that far along the way to the horizon."""
    share, rise = progress * (1 - climate.repriced), climate.claims
    return {name: share * each for name, each in rise.items()} if isinstance(rise, dict) else share * rise


def through_plan(climate: Climate, years: int) -> Scenario:
    """The transition's shocks, and the physical effects as far as they get in each plan year."""
    step = (1 + climate.property) ** (1 / climate.horizon) - 1
    physical = [
        Shock(
            year=year,
            claims=_claims(climate, min(year / climate.horizon, 1)),
            property=step * (year <= climate.horizon),
        )
        for year in range(1, years + 1)
    ]
    return Scenario(name=climate.name, shocks=(*climate.transition, *physical))


def at_horizon(climate: Climate) -> Scenario:
    """The horizon's physical effects in full, in the first year of today's company."""
    shock = Shock(
        year=1,
        claims=_claims(climate, 1),
        property=climate.property,
        catastrophe_ratio=climate.catastrophe_ratio,
    )
    return Scenario(name=climate.name, shocks=(shock,))
