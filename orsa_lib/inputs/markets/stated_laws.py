"""Whether a market factor may go without a history."""

from orsa_lib.inputs.case import Case

__all__ = ["has_stated_laws"]


def has_stated_laws(case: Case) -> bool:
    """Whether a factor that has no history follows the law stated for its kind, and is not refused."""
    settings = case.settings
    return not settings.market.has_history or (
        settings.format > 1 and settings.scenarios.generator == "anchored"
    )
