"""The case's projection over the plan: the run that every other chapter quotes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.measures import Estimate, mean, probability
from orsa_lib.projection.appetite import Assessment, Statement, assess
from orsa_lib.projection.company import ActionRule, Decisions
from orsa_lib.projection.engine import Experience, opening_balance_sheet
from orsa_lib.projection.outcome import Outcome
from orsa_lib.projection.pricing import price_years
from orsa_lib.projection.simulation import Simulation, outcome_of
from orsa_lib.studies.balance_sheet import company
from orsa_lib.studies.migration import migration
from orsa_lib.studies.omissions import omissions
from orsa_lib.studies.scenarios import generator

__all__ = [
    "WORST_SHARE",
    "assessments",
    "base_outcome",
    "breaches",
    "central_outcome",
    "decisions",
    "not_modelled",
    "simulation",
    "statements",
    "worst_scenarios",
]

WORST_SHARE = 0.01


@per_case
def simulation(case: Case) -> Simulation:
    """The company with the shocks that the case chose, and its scenarios."""
    insurer, choices = company(case), case.settings.scenarios
    if choices.shocks == "own":
        from orsa_lib.studies.market_shocks import own_shocks

        insurer = replace(
            insurer, regimes=tuple(rules.with_own(own_shocks(case)) for rules in insurer.regimes)
        )
    return Simulation(insurer, generator(case), migration(case), choices.count, case.seed)


def decisions(case: Case) -> Decisions:
    """The plan's remedies and the case's management actions."""
    actions = tuple(ActionRule(**rule.model_dump()) for rule in case.settings.actions)
    return Decisions(
        **case.settings.plan.remedies.model_dump(), actions=actions, all_funds=case.settings.format > 1
    )


def statements(case: Case) -> tuple[Statement, ...]:
    """The appetite statements, each over those of its years that the plan covers."""
    plan = range(1, case.settings.plan.years + 1)
    return tuple(
        Statement(
            each.metric, each.threshold, each.probability, tuple(y for y in plan if y in (each.years or plan))
        )
        for each in case.settings.appetite
    )


@per_case(disk=True)
def base_outcome(case: Case) -> Outcome:
    """The plan in every scenario, with its management actions."""
    return simulation(case).run(decisions(case))


@per_case
def central_outcome(case: Case) -> Outcome:
    """The plan as one scenario: markets on their expected path, no migration, claims as expected."""
    plan = simulation(case)
    markets = price_years(plan.company, plan.central())
    return outcome_of(opening_balance_sheet(plan.company), markets, decisions(case), Experience(risks={}))


def assessments(case: Case) -> list[Assessment]:
    """Each appetite statement on the base projection."""
    return [assess(statement, base_outcome(case)) for statement in statements(case)]


def breaches(case: Case) -> dict[str, Estimate]:
    """The probability that the SCR, and the MCR, is uncovered at one or more dates of the plan."""
    outcome = base_outcome(case)
    ratios = {"scr": outcome["solvency_ratio"], "mcr": outcome["mcr_ratio"]}
    return {name: probability((ratio < 1).any(axis=1)) for name, ratio in ratios.items()}


def worst_scenarios(
    outcome: Outcome, also: Mapping[str, Array] | None = None
) -> dict[str, tuple[Estimate, Estimate]]:
    """Means over the `WORST_SHARE` of scenarios whose solvency ratio falls lowest, and over all.

    Every scenario is read at the date of its own lowest ratio, after the valuation date. `also` holds
    more figures to read there, shaped like the outcome's.
    """
    ratio = outcome["solvency_ratio"][: len(outcome["assets"])]
    rows, years = np.arange(len(ratio)), 1 + ratio[:, 1:].argmin(axis=1)
    figures = {
        name: outcome[name][rows, years] for name in ("solvency_ratio", "ten_year_rate", "own_funds", "scr")
    }
    figures |= {name: values[rows, years] for name, values in (also or {}).items()}
    figures["equity_growth"] = outcome["equity_index"][rows, years] ** (1 / years) - 1
    if np.isfinite(losses := outcome["loss_ratio"][rows, 1:]).all():
        figures["loss_ratio"] = losses.cumsum(axis=1)[rows, years - 1] / years
    worst = np.argsort(figures["solvency_ratio"], kind="stable")[: max(round(WORST_SHARE * len(ratio)), 2)]
    return {name: (mean(values[worst]), mean(values)) for name, values in figures.items()}


def against_all(outcome: Outcome, figures: Mapping[str, Array]) -> dict[str, tuple[Estimate, Estimate]]:
    """Each figure's mean in the scenarios of `worst_scenarios`, and its excess over all at the same dates."""
    ratio = outcome["solvency_ratio"][: len(outcome["assets"]), 1:]
    worst = np.argsort(ratio.min(axis=1), kind="stable")[: max(round(WORST_SHARE * len(ratio)), 2)]
    years = 1 + ratio[worst].argmin(axis=1)
    return {
        name: (mean(values[worst, years]), mean(values[worst, years] - values.mean(axis=0)[years]))
        for name, values in figures.items()
    }


def not_modelled(case: Case) -> list[str]:
    """What the projection of this case leaves out, in sentences."""
    return list(omissions(case))
