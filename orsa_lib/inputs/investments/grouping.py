"""Merge the like lines of a long list, so that its projection costs little more than a short one's.

Values, rate shocks and the spread charge of the valuation date are kept exactly. Names that are large
enough to near a concentration threshold stay apart, as does every bank that holds cash.
"""

from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from orsa_lib.arrays import Array, BoolArray, IntArray
from orsa_lib.capital.shocks import spread_factor
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.investments.valuation import spread_durations
from orsa_lib.inputs.regimes import regime_at
from orsa_lib.market.bonds import WITHOUT_SPREAD_RISK, Bonds
from orsa_lib.market.investments import Investments
from orsa_lib.market.ratings import NOT_RATED, RATINGS
from orsa_lib.market.records import Records

__all__ = ["MOST_LINES", "grouped_bonds", "grouped_investments", "is_long", "with_fewer_names"]

MOST_LINES = 400
NEAR = 0.75
"""A name stays apart from this share of the lowest concentration threshold."""
LARGEST = 5
"""So many issuers of bonds with credit risk always stay apart, for the stresses in which they default."""
BANDS, OWN_BAND = (5.0, 10.0), 0.02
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
    """The lines that bear concentration risk."""
    outside = table["treatment"].isin(WITHOUT_SPREAD_RISK)
    outside |= table["fund"].isin(["linked"]) | table["kind"].isin(["cash"])
    return table.loc[~outside, ["issuer", "issuer_kind", "kind", "diversified", "market_value"]]


def _near_threshold(case: Case, table: pd.DataFrame) -> pd.Index:
    scales, own = regime_at(case, case.valuation_date).concentration.issuers, _own(table)
    # The lowest threshold of its kind, which a name meets once it is downgraded.
    lowest = {kind: min(scale.thresholds) for kind, scale in scales.items()}
    kinds = (
        own["issuer_kind"]
        .where(own["kind"] == "bond", "corporate")
        .mask(own["kind"] == "property", "property")
    )
    used = own["market_value"] / kinds.map(lowest) / own["market_value"].sum()
    names = used[~own["diversified"]].groupby(own["issuer"]).sum()
    return names.index[names >= NEAR]


def _largest_debtors(table: pd.DataFrame) -> pd.Index:
    own = _own(table)
    risky = own[(own["kind"] == "bond") & (own["issuer_kind"] != "government") & ~own["diversified"]]
    return risky.groupby("issuer")["market_value"].sum().nlargest(LARGEST).index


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


def _merged(held: Bonds, groups: IntArray, horizon: int) -> Bonds:
    """Each line's payments are restated at its group's spread, which keeps its value on every curve.

    That spread earns what the lines' own do over the years of the `horizon`.
    """
    values, years = held.market_values, np.arange(held.cash_flows.shape[1])
    spreads = _mean(groups, held.spreads, values * np.minimum(held.terms, horizon))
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
        merged=np.bincount(groups) > 1,
    )


def _charged_durations(case: Case, held: Bonds, groups: IntArray, merged: Bonds) -> Array:
    """The duration at which each group bears its lines' spread charge, which is not linear in it."""
    regime, durations = regime_at(case, case.valuation_date), spread_durations(case, held)

    def factors(bonds: Bonds, at: Array) -> Array:
        kinds = np.where(np.isin(bonds.treatments, ("", "swap_leg")), bonds.issuer_kinds, bonds.treatments)
        return spread_factor(regime, bonds.steps, at, kinds)

    aim = _mean(groups, factors(held, durations), held.market_values)
    low, high = np.zeros(len(merged)), np.full(len(merged), durations.max())
    for _ in range(50):
        middle = (low + high) / 2
        short = factors(merged, middle) < aim
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    # Where the charge is flat, as under its floor, the mean serves and also ages rightly.
    mean = _mean(groups, durations, held.market_values)
    return np.where(np.abs(factors(merged, mean) - aim) < 1e-12, mean, high)


def grouped_bonds(case: Case, table: pd.DataFrame, held: Bonds) -> Bonds:
    """The bonds of `table`: those of a long list by large issuer, and the rest as pools with no issuer."""
    if not is_long(case, table) or not len(held):
        return held
    large = _near_threshold(case, table).union(_largest_debtors(table))
    single = _among(held.issuers, large) & ~(held.diversified | held.spreadless)
    single &= held.funds != "linked"
    public = np.isin(held.issuer_kinds, ("government", "other_government")) & ~held.spreadless
    countries = np.where(public, held.countries, "")
    # Exempt issuers have no pool: where the case lets them migrate, a country's do so as one.
    exempt = public & (held.issuer_kinds == "government")
    small = np.where(exempt, np.char.strip(("Public issuers " + countries).astype(str)).astype(object), "")
    held = replace(
        held, issuers=np.where(single, held.issuers, small), diversified=~single, countries=countries
    )
    alike = _groups(
        *(held.funds, held.issuers, held.issuer_kinds, held.treatments, held.steps, held.currencies),
        *(held.floating, held.financial, countries, held.market_values < 0),
        np.where(single, held.seniorities, ""),
    )
    bands = np.searchsorted(BANDS, spread_durations(case, held)) * ~(exempt | held.spreadless)
    banded = _groups(alike, bands)
    sizes = np.abs(_sum(banded, held.market_values))[banded]
    groups = _groups(alike, np.where(sizes >= OWN_BAND * table["market_value"].sum(), bands, -1))
    merged = _merged(held, groups, case.settings.plan.years)
    return replace(merged, durations=_charged_durations(case, held, groups, merged))


def grouped_investments(case: Case, table: pd.DataFrame, held: Investments) -> Investments:
    """The shares, property and cash of `table`: in a long list, the small ones as diversified holdings."""
    if not is_long(case, table) or not len(held):
        return held
    cash, own = held.kinds == "cash", held.funds != "linked"
    large = _among(held.issuers, _near_threshold(case, table)) & ~held.diversified
    single = own & np.where(cash, held.treatments == "", large)
    held = replace(
        held,
        issuers=np.where(single, held.issuers, np.where(cash, "Other cash", "")).astype(object),
        diversified=np.where(single, held.diversified, True),
    )
    values = held.market_values
    groups = _groups(
        *(held.funds, held.issuers, held.kinds, held.treatments, held.currencies, held.series),
        *(held.equity_classes, held.residential, values < 0, np.where(single, held.steps, 0)),
    )
    first = _largest(held, groups, values)
    each = zip(first.issuers, first.kinds, first.currencies, strict=True)
    labels = [f"{issuer or f'Small {kind} holdings'}, {currency}" for issuer, kind, currency in each]
    return replace(
        first,
        names=_named(first.names, labels, groups),
        market_values=_sum(groups, values),
        income_yields=_mean(groups, held.income_yields, values),
    )


def with_fewer_names(held: Bonds) -> Bonds:
    """Each issuer's like bonds as one. Beyond the largest issuers, those of a rating share a few names.

    A stand-in name is about 1 / `STAND_INS` of those issuers, so it is never a large one.
    """
    risky = (held.issuer_kinds != "government") & ~held.spreadless
    lines = pd.DataFrame({"issuer": held.issuers, "value": np.abs(held.market_values), "step": held.steps})
    names = lines[risky].groupby("issuer").agg({"value": "sum", "step": "min"})
    small = names.sort_values("value", ascending=False, kind="stable")[SINGLE_NAMES:]
    issuers = np.where(held.spreadless, "Loans and swaps with no spread risk", held.issuers).astype(object)
    if len(small) > STAND_INS:
        before = small.groupby("step")["value"].cumsum() - small["value"]
        turns = (before * STAND_INS // small["value"].sum()).to_numpy()
        numbers = _groups(small["step"].to_numpy(), turns)
        shared = pd.Series([f"Small issuers {number + 1}" for number in numbers], small.index)
        shared = shared[np.bincount(numbers)[numbers] > 1]
        issuers = np.where(risky, lines["issuer"].map(shared).fillna(lines["issuer"]), issuers)
    held = replace(held, issuers=issuers)
    keys = issuers, held.funds, held.issuer_kinds, held.steps, held.seniorities, held.currencies
    return _merged(held, _groups(*keys, held.spreadless, held.diversified, held.market_values < 0), horizon=1)
