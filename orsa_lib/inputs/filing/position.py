"""The balance sheet of a return, in the classes that the model knows."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass

from orsa_lib.arrays import scalar
from orsa_lib.capital.risk_margin import RiskMargin
from orsa_lib.errors import Problem
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.filing import business
from orsa_lib.inputs.filing.business import BALANCE, LifeAmounts, LineAmounts
from orsa_lib.inputs.filing.cells import Return
from orsa_lib.inputs.filing.templates import Templates, filed_return

__all__ = ["Position", "position", "position_of"]

_CLASSES = {
    "property": (60, 80),
    "participations": (90,),
    "listed": (110,),
    "unlisted": (120, 210),
    "government": (140,),
    "corporate": (150, 160, 170),
    "funds": (180,),
    "loans": (240, 250, 260),
    "cash": (200, 410),
}
_SUBTOTALS = (
    (100, (110, 120), "listed"),
    (130, (140, 150, 160, 170), "corporate"),
    (230, (240, 250, 260), "loans"),
)
_RECEIVABLES, _OTHER_ASSETS = (360, 370, 380), (30, 40, 50, 190, 220, 350, 390, 400, 420)
_OTHER_LIABILITIES = (*range(730, 850, 10), 880)
UNEXPLAINED = 0.05
"""A balance sheet whose rows miss its total by this share has been misread or mistyped."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Position:
    """What a return says but for its capital requirements. A negative asset counts as a liability."""

    name: str
    date: datetime.date | None
    currency: str
    country: str
    investments: Mapping[str, float]
    """By class, unit-linked assets left out."""
    linked_assets: float
    derivatives: tuple[float, float]
    """Among the assets, and among the liabilities. They stay at their amounts."""
    receivables: float
    intangible_assets: float
    deferred_tax: float
    """The net liability."""
    assets: float
    excess: float
    """Of assets over liabilities, subordinated debt among them."""
    lines: Mapping[str, LineAmounts]
    life: Mapping[str, LifeAmounts]
    risk_margin: RiskMargin
    settlement: tuple[float, str] | None
    life_durations: Mapping[str, float]
    warnings: tuple[Problem, ...]


def _investments(filed: Templates) -> dict[str, float]:
    held = {
        name: sum(max(filed.amount(BALANCE, row), 0.0) for row in rows) for name, rows in _CLASSES.items()
    }
    for row, parts, usual in _SUBTOTALS:
        if not any(filed.amount(BALANCE, part) for part in parts):
            held[usual] += max(filed.amount(BALANCE, row), 0.0)
    if filed.amount(BALANCE, 70) > 0 and not any(filed.amount(BALANCE, row) for row in range(80, 220, 10)):
        held["funds"] += filed.amount(BALANCE, 70)
        filed.warn(
            "The investments are not broken down, so they are taken as funds", "Add their rows", BALANCE, 70
        )
    return held


def _check_total(filed: Templates, rows: float, total: float, row: int, what: str) -> None:
    gap, message = (
        abs(total - rows) / filed.amount(BALANCE, 500),
        f"The {what} add up to {rows:,.0f}, not {total:,.0f}",
    )
    if gap > UNEXPLAINED:
        raise filed.refusal(message, "Add the rows that are missing, or correct their scale", BALANCE, row)
    if gap > 0.001:
        filed.warn(message, f"The difference is held among the other {what}", BALANCE, row)


def position_of(cells: Return) -> Position:
    """Raises InputError, with the cell, for a balance sheet that is missing or does not add up."""
    filed = Templates(cells)
    if not filed.amount(BALANCE, 500) > 0:
        raise filed.refusal("The total of the assets is missing", "Add the balance sheet", BALANCE, 500)
    held, lines, life = _investments(filed), business.filed_lines(filed), business.filed_life(filed)
    assets, provisions = filed.amount(BALANCE, 500), [*lines.values(), *life.values()]
    negative = sum(min(filed.amount(BALANCE, row), 0.0) for rows in _CLASSES.values() for row in rows)
    ceded = sum(line.ceded for line in provisions) + sum(x.ceded_premium_provision for x in lines.values())
    listed = sum(held.values()) + negative + ceded + filed.total(BALANCE, (*_RECEIVABLES, *_OTHER_ASSETS))
    _check_total(filed, listed, assets, 500, "assets")

    margin = RiskMargin(filed.total(BALANCE, (640, 680, 720)), filed.total(BALANCE, (550, 590)))
    owed = sum(line.best_estimate for line in provisions) + sum(x.premium_provision for x in lines.values())
    owed += scalar(margin.total) + filed.total(BALANCE, _OTHER_LIABILITIES)
    owed += filed.amount(BALANCE, 850) or filed.total(BALANCE, (860, 870))
    excess = filed.amount(BALANCE, 1000) or assets - (filed.amount(BALANCE, 900) or owed)
    _check_total(filed, float(owed), assets - excess, 900, "liabilities")

    date = filed.text("S.01.02", 90)
    try:
        reference = datetime.date.fromisoformat(date) if date else None
    except ValueError:
        raise filed.refusal(f"`{date}` is not a date", "Write it as YYYY-MM-DD", "S.01.02", 90) from None
    return Position(
        name=filed.text("S.01.02", 10),
        date=reference,
        currency=filed.text("S.01.02", 110),
        country=filed.text("S.01.02", 50),
        investments=held,
        linked_assets=max(filed.amount(BALANCE, 220), 0.0),
        derivatives=(filed.amount(BALANCE, 190), filed.amount(BALANCE, 790)),
        receivables=sum(max(filed.amount(BALANCE, row), 0.0) for row in _RECEIVABLES),
        intangible_assets=max(filed.amount(BALANCE, 30), 0.0),
        deferred_tax=filed.amount(BALANCE, 780) - filed.amount(BALANCE, 40),
        assets=assets,
        excess=float(excess),
        lines=lines,
        life=life,
        risk_margin=margin,
        settlement=business.settlement_years(filed),
        life_durations=business.life_durations(filed),
        warnings=tuple(filed.warnings),
    )


@per_case
def position(case: Case) -> Position | None:
    """The position of the case's return, if it has one."""
    if case.settings.filing is None:
        return None
    found = position_of(filed_return(case))
    for warning in found.warnings:
        case.warn(warning)
    return found
