"""The moves that differ between holdings: by country, by sector, for unrated bonds and for housing."""

from dataclasses import replace

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.market.bonds import Bonds
from orsa_lib.market.ratings import RATINGS, UNRATED
from orsa_lib.projection.company import Company
from orsa_lib.real_world.paths import MarketPaths
from orsa_lib.studies.stress_tests.moves import Moves

__all__ = ["bond_spreads", "with_housing_apart"]

FINANCIAL_BY_CLASS = 0.5
"""The share of corporate bonds held by class that is taken to be financial."""
_HOUSING = ", as housing follows it"


def _reach(held: Bonds, by_class: bool, key: str) -> Array:
    """The share of each bond that the move of that key reaches."""
    sovereign, unrated = np.isin(held.issuer_kinds, ("government", "other_government")), held.steps == UNRATED
    if key.startswith("country.") or key == "no_country":
        return 1.0 * (sovereign & (held.countries == key.partition(".")[2]))
    financial = np.full(len(held), FINANCIAL_BY_CLASS) if by_class else 1.0 * held.financial
    shares = {
        "unrated": (1 - financial) * unrated,
        "financial": financial * ~unrated,
        "financial_unrated": financial * unrated,
    }
    return shares[key] * ~sovereign


def bond_spreads(company: Company, held: Bonds, moves: Moves, usual: Array, by_class: bool) -> Array | None:
    """What each bond's spread moves beyond its rating's or the government's, by stress and date.

    `usual` is the change in each rating's spread before its floor, under which no credit spread falls.
    None if all bonds move alike.
    """
    keys = [key for key in moves if key.startswith("apart.") and key != "apart.residential"]
    if not keys:
        return None
    follows = np.where(company.risk_free, len(RATINGS), company.ratings)
    apart = sum(
        moves[key][:, : usual.shape[1]].cumsum(axis=1)[:, :, follows]
        * _reach(held, by_class, key.removeprefix("apart."))
        for key in keys
    )
    level = (company.spreads + usual)[:, :, company.ratings]
    return np.where(company.risk_free, apart, np.maximum(level + apart, 0) - np.maximum(level, 0))


def with_housing_apart(company: Company, paths: MarketPaths, moves: Moves) -> tuple[Company, MarketPaths]:
    """For pricing: residential property on series of its own, if the stresses move it apart."""
    if "apart.residential" not in moves:
        return company, paths
    apart = np.exp(moves["apart.residential"][:, : paths.years + 1].cumsum(axis=1))
    funds, growth = {}, dict(paths.growth)
    for name, fund in company.funds.items():
        series, housing = fund.others.series, fund.others.residential
        growth |= {each + _HOUSING: paths.growth[each] * apart for each in series[housing]}
        funds[name] = replace(
            fund, others=replace(fund.others, series=np.where(housing, series + _HOUSING, series))
        )
    return replace(company, funds=funds), replace(paths, growth=growth)
