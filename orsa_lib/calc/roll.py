"""`orsa calc roll`: the SCR of a later return, estimated from a case's."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from orsa_lib.arrays import scalar
from orsa_lib.errors import Problem, refuse
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.filing.fit import draft, fit
from orsa_lib.inputs.filing.opening import anchored, tax_rate
from orsa_lib.inputs.filing.position import position
from orsa_lib.inputs.filing.templates import scale_between
from orsa_lib.projection.engine import opening_balance_sheet
from orsa_lib.studies.standard_formula import headline

__all__ = ["roll"]

_RETURN_ALONE = dict.fromkeys(("holdings", "balance_sheet", "health", "nonlife", "savings", "plan.budget"))
_FIGURES = (
    "scr",
    "bscr",
    "operational",
    "adjustment_technical_provisions",
    "adjustment_deferred_tax",
    "modules",
)


def roll(case: Case, later_return: str | os.PathLike[str]) -> dict[str, Any]:
    """The case's filed charges, carried to the later balance sheet, provisions and premiums.

    The fitted assumptions and the curve stay as they are, and no capital figure of the later return is
    read. Raises InputError for a case with no return, or a later one in another currency or unit.
    """
    if case.settings.filing is None:
        raise refuse("The case has no return", file=case.settings_file, remedy="Name one under `filing`")
    if not Path(later_return).is_file():
        raise refuse("There is no such file", file=later_return, remedy="Give the later return")
    first = case.variant(_RETURN_ALONE)
    second = first.variant({"filing.templates": str(Path(later_return).resolve())})
    then, now = position(first), position(second)
    assert then is not None and now is not None
    if now.currency and then.currency and now.currency != then.currency:
        message = f"It is in {now.currency}, and the case in {then.currency}"
        raise refuse(
            message, file=later_return, place="S.01.02, R0110", remedy="Give the same company's return"
        )
    if (factor := scale_between(now.assets, then.assets)) != 1:
        second = first.variant(
            {"filing.templates": {"file": str(Path(later_return).resolve()), "scale": factor}}
        )
        case.warn(
            Problem(
                f"It is on another scale than the case, and was multiplied by {factor:g}", str(later_return)
            )
        )
    chosen, rate = fit(first), tax_rate(first)
    filed, later = anchored(first, draft(first, chosen, rate)), draft(second, chosen, rate)
    other = replace(later.other, capital_add_on=filed.other.capital_add_on)
    figures = headline(opening_balance_sheet(replace(later, anchor=filed.anchor, other=other)).solvency)
    return {
        "date": now.date and now.date.isoformat(),
        **{name: figures[name] for name in _FIGURES},
        "filed_scr": scalar(opening_balance_sheet(filed).solvency.scr),
    }
