"""`orsa calc roll`: the SCR of a later return, estimated from a case's."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from orsa_lib.arrays import scalar
from orsa_lib.errors import Problem, refuse
from orsa_lib.inputs.business.lines import life_entries
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.filing.fit import draft, fit
from orsa_lib.inputs.filing.opening import anchored, tax_rate
from orsa_lib.inputs.filing.position import position
from orsa_lib.inputs.filing.templates import filed_return, scale_between
from orsa_lib.projection.engine import opening_balance_sheet
from orsa_lib.studies.standard_formula import headline

__all__ = ["roll"]

_RETURN_ALONE = dict.fromkeys(("holdings", "balance_sheet", "health", "nonlife", "savings", "plan.budget"))
_RETURN_ALONE["funds"] = {}
_FIGURES = (
    "scr",
    "bscr",
    "operational",
    "adjustment_technical_provisions",
    "adjustment_deferred_tax",
    "modules",
)


def _later_case(first: Case, path: Path) -> Case:
    """The case with the later return in place of its own. Raises InputError if they cannot be compared."""
    second = first.variant({"filing.templates": str(path.resolve())})
    then, now = position(first), position(second)
    assert then is not None and now is not None
    if now.currency and then.currency and now.currency != then.currency:
        message = f"It is in {now.currency}, and the case in {then.currency}"
        raise refuse(message, file=path, place="S.01.02, R0110", remedy="Give the same company's return")
    if any(line.premium for line in then.lines.values()) and not any(
        template in ("S.05.01", "S.28.01", "S.28.02") for template, _, _ in filed_return(second).cells
    ):
        raise refuse("The return has no premiums", file=path, place="S.05.01", remedy="Add that template")
    if (factor := scale_between(now.assets, then.assets)) != 1:
        second = first.variant({"filing.templates": {"file": str(path.resolve()), "scale": factor}})
        message = f"It is on another scale than the case, and was multiplied by {factor:g}"
        first.warn(Problem(message, str(path)))
    return _with_life_volumes(first, second)


def _with_life_volumes(first: Case, second: Case) -> Case:
    """Only S.28 gives discretionary benefits and capital at risk; without it they follow the provisions."""
    if not life_entries(second) or any(
        x.amounts.discretionary or x.amounts.capital_at_risk for x in life_entries(second)
    ):
        return second
    known, lines = {entry.settings.name: entry.amounts for entry in life_entries(first)}, []
    for entry in life_entries(second):
        derived = {*entry.defaults, *["duration"] * entry.settings.by_cash_flows}
        keys = entry.settings.model_dump(exclude=derived, exclude_none=True)
        if then := known.get(entry.settings.name):
            net, was = (max(x.best_estimate - x.ceded, 0.0) for x in (entry.amounts, then))
            keys["capital_at_risk"] = (
                then.capital_at_risk * (net + entry.amounts.premium) / (was + then.premium or 1)
            )
            keys |= {"discretionary": then.discretionary * net / was} if then.discretionary else {}
        lines.append(keys)
    return second.variant({"life.lines": lines})


def roll(case: Case, later_return: str | os.PathLike[str]) -> dict[str, Any]:
    """The case's filed charges, carried to the later balance sheet, provisions and premiums.

    The fitted assumptions and the curve stay as they are, and no capital figure of the later return is
    read. Raises InputError for a case with no return, or a later one that cannot be compared with it.
    """
    if case.settings.filing is None:
        raise refuse("The case has no return", file=case.settings_file, remedy="Name one under `filing`")
    if not Path(later_return).is_file():
        raise refuse("There is no such file", file=later_return, remedy="Give the later return")
    first = case.variant(_RETURN_ALONE)
    second, chosen, rate = _later_case(first, Path(later_return)), fit(first), tax_rate(first)
    filed, later, now = (
        anchored(first, draft(first, chosen, rate)),
        draft(second, chosen, rate),
        position(second),
    )
    other = replace(later.other, capital_add_on=filed.other.capital_add_on)
    figures = headline(opening_balance_sheet(replace(later, anchor=filed.anchor, other=other)).solvency)
    return {
        "date": now.date.isoformat() if now and now.date else None,
        **{name: figures[name] for name in _FIGURES},
        "filed_scr": scalar(opening_balance_sheet(filed).solvency.scr),
    }
