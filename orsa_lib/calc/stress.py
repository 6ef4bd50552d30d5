"""`orsa calc stress`: one stress through a case's plan, without a report."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from orsa_lib.errors import InputError, Problem, refuse
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.schema.stresses import Shock
from orsa_lib.inputs.settings_faults import faults
from orsa_lib.inputs.settings_file import with_overrides
from orsa_lib.inputs.stresses import (
    check,
    check_shocks,
    named_scenarios,
    shipped_scenarios,
    warn_of_unclassified,
    within_plan,
)
from orsa_lib.studies.stress_tests.plan import StressedPlan

__all__ = ["stress"]


def _shock(keys: Mapping[str, Any]) -> Shock:
    try:
        return Shock.model_validate(with_overrides({}, keys))
    except ValidationError as error:
        problems = (
            Problem(x.message, place=f"--shock {x.key}", remedy=x.remedy) for x in faults(error, Shock)
        )
        raise InputError(*problems) from None


def _named(case: Case, name: str) -> tuple[Shock, ...]:
    known = shipped_scenarios() | {each.name: each for each in named_scenarios(case)}
    if name not in known:
        raise refuse(
            f"No scenario is called {name}", place="--scenario", remedy=f"They are: {'; '.join(known)}."
        )
    check(case)
    warn_of_unclassified(case, "--scenario", known[name].shocks)
    return known[name].shocks


def stress(case: Case, shock: Mapping[str, Any], scenario: str | None = None) -> dict[str, Any]:
    """The central path under a shock with the keys of a named scenario's, with management's actions.

    `scenario` names one of the case's or a shipped one, to which the shock is added.
    Each list holds the valuation date just after the shock, then each year end. In `trough`, the year
    of a sudden shock has the ratio if it strikes at that year's start. Raises InputError.
    """
    shocks = (_shock(shock),)
    if not within_plan(case, shocks):
        raise refuse(
            "The shock falls after the end of the plan", place="--shock year", remedy="Give an earlier one"
        )
    check_shocks(case, "--shock", shocks)
    (path,) = StressedPlan(case).paths([(*(_named(case, scenario) if scenario else ()), *shocks)])
    figures = ("ratio", "own_funds", "scr", "mcr", "mcr_ratio", "trough")
    return {
        "valuation_date": case.valuation_date.isoformat(),
        **{x: getattr(path, x).tolist() for x in figures},
    }
