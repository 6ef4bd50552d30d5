"""The case's funds, and a company made of them before anything is anchored or planned."""

from dataclasses import replace

import numpy as np

from orsa_lib.assembly.migration import migration, rating_spreads
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.draft_company import LifeFit, assemble, build_funds
from orsa_lib.inputs.filing.opening import tax_rate
from orsa_lib.inputs.investments.holdings import bonds, investments
from orsa_lib.inputs.markets.history import index_to_average
from orsa_lib.inputs.other_items import other_items
from orsa_lib.projection.company import Company
from orsa_lib.projection.funds import Fund
from orsa_lib.projection.segment import Segment

__all__ = ["funds", "with_funds"]


@per_case
def funds(case: Case) -> dict[str, Fund]:
    """The general fund, and the savings fund if there is one, before life lines take their part."""
    return build_funds(case, bonds(case), investments(case), rating_spreads(case))


def with_funds(case: Case, segments: tuple[Segment, ...] = (), life: LifeFit | None = None) -> Company:
    """The funds and other items, with that business and no other."""
    credit = migration(case)
    insurer = assemble(
        case,
        funds(case),
        bonds(case),
        rating_spreads(case),
        segments,
        life,
        index_to_average=index_to_average(case),
        tax_rate=tax_rate(case),
    )
    return replace(
        insurer, other=other_items(case), ratings=credit.ratings, risk_free=np.asarray(credit.exempt)
    )
