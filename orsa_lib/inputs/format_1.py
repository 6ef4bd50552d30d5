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


def _ask_for_terms(case: Case) -> None:
    """The premium provision needs facts that a case of format 1 did not have to state."""
    if case.settings.health and case.settings.health.bound_months is None:
        message = "Health renewals are taken to bind only after the year end, which can understate the SCR"
        remedy = "State how many months ahead they bind; write 0 if they do not"
        case.warn(Problem(message, "orsa.yml", "health.bound_months", remedy))
    for line in nonlife.lines(case):
        if line.acquisition_ratio is None and nonlife.history(case, line.name)["unearned"].iloc[-1] > 0:
            message = (
                f"The premium provision of {line.name} counts acquisition costs that may be paid already"
            )
            remedy = "State its `acquisition_ratio`, or 0, and any `instalments` and `bound_months`"
            case.warn(Problem(message, "orsa.yml", "nonlife.lines", remedy))


def check(case: Case) -> None:
    """Nothing for a later format."""
    if case.settings.format == 1:
        _ask_for_terms(case)
    for place, (applies, message) in _kept(case).items() if case.settings.format == 1 else ():
        if applies:
            case.warn(
                Problem(message, "orsa.yml", place, "Set `format: 2`; the manual says what that changes")
            )
