"""Warn a format 1 case of each default that it keeps although format 2 has a safer one."""

from orsa_lib.errors import Problem
from orsa_lib.inputs.business import nonlife
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.other_items import other_items
from orsa_lib.inputs.stresses import bites, named_scenarios

__all__ = ["check"]


def _kept(case: Case) -> dict[str, tuple[object, str]]:
    """By key: whether it bears on the case, and what format 1 does."""
    settings, health = case.settings, case.settings.health
    shocks = [shock for scenario in named_scenarios(case) for shock in scenario.shocks]
    return {
        "plan.deferred_tax_run_off": (
            settings.plan.deferred_tax_run_off is None and other_items(case).deferred_tax > 0,
            "The deferred tax liability is never paid, so it lowers the SCR in every year",
        ),
        "scenarios.shocks": (
            settings.scenarios.shocks == "own",
            "The own rate shocks are Vasicek's, whatever the report finds of them",
        ),
        "nonlife.lines": (
            any(
                line.claims_model == "loss_ratio"
                and nonlife.history(case, line.name)["claim_count"].notna().any()
                for line in nonlife.lines(case)
            ),
            "Choosing the loss-ratio model changes the expected claims, and not only their spread",
        ),
        "stresses": (
            any(shock.downgrade for shock in shocks) and bites(case, "downgrade"),
            "A downgrade takes whole issuers, largest first, so a small one can cost nothing",
        ),
        "health.repricing": (
            health and not (health.premium_increase or health.repricing),
            "Health premiums stay flat while claims inflate",
        ),
    }


def check(case: Case) -> None:
    """Nothing for a later format."""
    for place, (applies, message) in _kept(case).items() if case.settings.format == 1 else ():
        if applies:
            case.warn(
                Problem(message, "orsa.yml", place, "Set `format: 2`; the manual says what that changes")
            )
