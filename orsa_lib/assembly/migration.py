"""The migration model of a case's bonds, shared by the credit study and the projection."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.credit.migration import Migration
from orsa_lib.credit.recovery import RECOVERIES, Recovery
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.filing.assets import class_spreads
from orsa_lib.inputs.investments.credit import Issuers, issuers, issuers_of
from orsa_lib.inputs.investments.grouping import is_long, with_fewer_names
from orsa_lib.inputs.investments.holdings import bonds, holdings, listed
from orsa_lib.inputs.investments.pools import has_pools, in_small_names
from orsa_lib.inputs.investments.transitions import transition_matrix
from orsa_lib.inputs.investments.valuation import bonds_of
from orsa_lib.inputs.markets.history import spread_history
from orsa_lib.inputs.markets.spread_curves import QUOTED_MATURITY, spread_curves
from orsa_lib.market.bonds import Bonds
from orsa_lib.market.ratings import RATINGS, UNRATED
from orsa_lib.market.transitions import DEFAULT

__all__ = ["CreditBook", "credit_book", "migration", "rating_spreads", "recovery_rates"]


class CreditBook(NamedTuple):
    bonds: Bonds
    issuers: Issuers
    migration: Migration


def recovery_rates(case: Case) -> dict[str, Recovery]:
    """The recovery rate of each seniority: the case's own, or else that of CreditMetrics."""
    stated = case.settings.credit.recoveries
    return RECOVERIES | {name: Recovery(rate.mean, rate.deviation) for name, rate in stated.items()}


@per_case
def migration(case: Case) -> Migration:
    """The model for the bonds of `holdings.bonds`, in their order.

    An unrated bond takes the worst rating of its issuer's other bonds, or else the case's fallback.
    """
    return _migration_of(case, bonds(case), issuers(case))


@per_case
def credit_book(case: Case) -> CreditBook:
    """The bonds, issuers and model of the credit study, which has names in place of pools."""
    table = holdings(case)
    long = is_long(case, table) and len(bonds(case))
    if not (long or (has_pools(case, table) and np.any(bonds(case).issuers == ""))):
        return CreditBook(bonds(case), issuers(case), migration(case))
    held = bonds_of(case, table, listed(case))
    held = in_small_names(with_fewer_names(held) if long else held)
    names = issuers_of(case, held)
    return CreditBook(held, names, _migration_of(case, held, names))


def _migration_of(case: Case, held: Bonds, names: Issuers) -> Migration:
    choices = case.settings.credit
    rated = pd.Series(held.steps).where(held.steps != UNRATED)
    ratings = rated.fillna(rated.groupby(names.of_bonds).transform("max").where(held.issuers != ""))
    rates = recovery_rates(case)
    migrating = choices.governments_migrate and case.settings.holdings is not None
    return Migration(
        transitions=transition_matrix(case).probabilities[:DEFAULT],
        factors=names.factors,
        issuers=names.of_bonds,
        ratings=ratings.fillna(RATINGS.index(choices.unrated_rating)).to_numpy(int),
        exempt=np.logical_and(held.issuer_kinds == "government", not migrating) | held.spreadless,
        recoveries=tuple(rates[seniority] for seniority in held.seniorities),
        pool_loading=float(np.sqrt(choices.fallback_correlation)),
    )


@per_case
def rating_spreads(case: Case) -> Array:
    """Today's spread of each rating, from its curve or history, or as assumed in a case that has neither.

    With prices alone, each rating's spread is `market.spread_ratio` times that of the next better,
    at the level that gives the company's bonds, governments aside, their mean spread.
    """
    settings = case.settings
    if (curves := spread_curves(case)) is not None:
        return np.log1p(curves.zero(QUOTED_MATURITY))
    if spread_history(case) is not None or not (settings.market.has_history and settings.holdings):
        return class_spreads(case)
    held = bonds(case)
    steps = case.settings.market.spread_ratio ** np.arange(len(RATINGS), dtype=float)
    weights = held.market_values * held.terms * (held.issuer_kinds != "government") * ~held.spreadless
    scale = weights @ steps[migration(case).ratings]
    return steps * (max(weights @ held.spreads, 0) / scale if scale else 0.0)
