"""The listed assets that back unit-linked contracts."""

from dataclasses import replace

import numpy as np

from orsa_lib.errors import Problem, refuse
from orsa_lib.inputs.business.life_models import life_lines
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.filing.listed import NOTICED, REFUSED
from orsa_lib.inputs.filing.position import position
from orsa_lib.inputs.investments.holdings import holdings, listed
from orsa_lib.market.bonds import Bonds
from orsa_lib.market.investments import Investments
from orsa_lib.projection.company import GENERAL

__all__ = ["LINKED", "listed_linked", "with_surplus"]

LINKED = "linked"


def listed_linked(case: Case) -> float:
    """The value of the unit-linked assets in the case's list, if it has one."""
    if case.settings.holdings is None:
        return 0.0
    table = holdings(case)
    return float(table.loc[table["fund"] == LINKED, "market_value"].sum())


def _surplus(case: Case) -> float:
    """The share of the listed linked assets that no contract needs."""
    value, needed = listed_linked(case), sum(line.assets for line in life_lines(case))
    if held := position(case):
        beyond = held.linked_assets - needed
        if not value and beyond > NOTICED * sum(held.investments.values()):
            message = f"Unit-linked assets of {beyond:,.0f} back no contract, and are held at a fixed amount"
            case.warn(Problem(message, listed(case).file, remedy="List the unit-linked assets"))
        return beyond / value if value else 0.0
    if value and abs(value - needed) > REFUSED * needed:
        raise refuse(
            f"The unit-linked holdings add up to {value:,.0f}, and the unit-linked lines to {needed:,.0f}",
            file=listed(case).file,
            remedy="Give their contracts under life.lines, with the kind unit_linked, or take the rows out.",
        )
    return 1 - needed / value if value else 0.0


def with_surplus(case: Case, bonds: Bonds, others: Investments) -> tuple[Bonds, Investments]:
    """The holdings from which the general fund is built: linked assets beyond the contracts' are its own.

    Raises InputError if, in a case with no return, the linked assets are far from the contracts.
    """
    if case.settings.holdings is None or (share := _surplus(case)) < 1e-9:
        return bonds, others
    of_bonds, of_others = (np.where(each.funds == LINKED, share, 1.0) for each in (bonds, others))
    return replace(
        bonds,
        funds=np.where(bonds.funds == LINKED, GENERAL, bonds.funds),
        nominals=bonds.nominals * of_bonds,
        market_values=bonds.market_values * of_bonds,
        cash_flows=bonds.cash_flows * of_bonds[:, None],
    ), replace(
        others,
        funds=np.where(others.funds == LINKED, GENERAL, others.funds),
        market_values=others.market_values * of_others,
    )
