"""Merge the like lines of a long list, so that its projection costs little more than a short one's.

Values, rate shocks and the spread charge of the valuation date are kept exactly. Names that are large
enough to near a concentration threshold stay apart, as does every bank that holds cash.
"""

from dataclasses import fields, replace
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from orsa_lib.arrays import Array, BoolArray, IntArray
from orsa_lib.capital.regime import Regime
from orsa_lib.capital.shocks import spread_factor
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.regimes import regime_at
from orsa_lib.market.bonds import Bonds
from orsa_lib.market.investments import Investments
from orsa_lib.market.ratings import NOT_RATED, RATINGS
from orsa_lib.market.records import Records

__all__ = ["MOST_LINES", "grouped_bonds", "grouped_investments", "is_long", "with_fewer_names"]

MOST_LINES = 400
NEAR = 0.5
"""A name stays apart from this share of the lowest concentration threshold."""
BANDS, OWN_BAND = (5.0, 10.0), 0.01
"""Bonds in one band of duration stay apart from the other bands if they are this share of the assets."""
SINGLE_NAMES, STAND_INS = 300, 300
"""The credit study's: the largest issuers, and the names among which it shares out the others."""

Held = TypeVar("Held", bound=Records)


def is_long(case: Case, table: pd.DataFrame) -> bool:
    """Whether a list is grouped. One of format 1 keeps its figures, unless it looks through funds."""
    if case.settings.holdings is None or len(table) <= MOST_LINES:
        return False
    return case.settings.format > 1 or bool((table["parent"] != "").any())


def _own(table: pd.DataFrame) -> pd.DataFrame:
    return table[(table["fund"] != "linked") & (table["kind"] != "cash") & (table["treatment"] != "swap_leg")]


def _large(regime: Regime, table: pd.DataFrame) -> pd.Index:
    own, lowest = _own(table), min(min(x.thresholds) for x in regime.concentration.issuers.values())
    exposures = own[~own["diversified"]].groupby("issuer")["market_value"].sum()
    return exposures.index[exposures >= NEAR * lowest * own["market_value"].sum()]


def _among(names: np.ndarray, chosen: pd.Index) -> BoolArray:
    return pd.Index(names).isin(chosen)


def _groups(*keys: np.ndarray) -> IntArray:
    """The number of each line's group, in order of first appearance."""
    return pd.DataFrame(dict(enumerate(keys))).groupby(list(range(len(keys))), sort=False).ngroup().to_numpy()


def _sum(groups: IntArray, values: Array) -> Array:
    return sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups))))) @ values


def _mean(groups: IntArray, values: Array, weights: Array) -> Array:
    weights = np.abs(weights) + 1e-200
    return _sum(groups, values * weights) / _sum(groups, weights)


def _largest(held: Held, groups: IntArray, values: Array) -> Held:
    """The largest line of each group, which gives it whatever is neither added up nor averaged."""
    return held.take(pd.Series(np.abs(values)).groupby(groups).idxmax().to_numpy())


def _named(names: np.ndarray, labels: list[str], groups: IntArray) -> np.ndarray:
    each = zip(names, labels, np.bincount(groups), strict=True)
    return np.array([name if n == 1 else f"{label} ({n:,} lines)" for name, label, n in each], dtype=object)


def _merged(held: Bonds, groups: IntArray) -> Bonds:
    """Each line's payments are restated at its group's spread, which keeps its value on every curve."""
    values, years = held.market_values, np.arange(held.cash_flows.shape[1])
    spreads = _mean(groups, held.spreads, values * held.terms)
    flows = held.cash_flows * np.exp(-np.outer(held.spreads - spreads[groups], years))
    first, ratings = _largest(held, groups, values), (*RATINGS, NOT_RATED)
    labels = [
        f"{issuer or 'Small issuers'}, {ratings[step]}, {currency}"
        for issuer, step, currency in zip(first.issuers, first.steps, first.currencies, strict=True)
    ]
    return replace(
        first,
        names=_named(first.names, labels, groups),
        nominals=_sum(groups, held.nominals),
        coupons=_mean(groups, held.coupons, held.nominals * held.terms),
        terms=_mean(groups, held.terms, held.nominals),
        market_values=_sum(groups, values),
        book_values=_sum(groups, held.book_values),
        cash_flows=_sum(groups, flows),
        spreads=spreads,
    )
