"""The bonds and other holdings of a table of investments, valued on the valuation date."""

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array, BoolArray
from orsa_lib.errors import Problem
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.dated import RowProblems, row_problems
from orsa_lib.inputs.markets.rates import bond_curves, foreign_bases
from orsa_lib.inputs.source import Source
from orsa_lib.market.bonds import Bonds, annual_cash_flows, fit_spreads, own_durations
from orsa_lib.market.floaters import floating_cash_flows
from orsa_lib.market.investments import Investments
from orsa_lib.market.ratings import rating_step

__all__ = ["bonds_of", "investments_of", "spread_durations", "years_until"]

PARTICIPATIONS = "R0090"


def years_until(case: Case, dates: pd.Series) -> np.ndarray:
    """Years from the valuation date to each date, in which an anniversary is a whole number."""
    today = case.valuation_date
    months = 12 * (dates.dt.year - today.year) + dates.dt.month - today.month
    return (months / 12 + (dates.dt.day - today.day) / 365).to_numpy(dtype=float)


def _texts(table: pd.DataFrame, column: str) -> np.ndarray:
    return table[column].to_numpy(dtype=object)


def _if_listed(table: pd.DataFrame, **columns: tuple[str, type]) -> dict[str, np.ndarray]:
    return {field: table[name].to_numpy(kind) for field, (name, kind) in columns.items() if name in table}


def _steps(table: pd.DataFrame) -> np.ndarray:
    return np.array([rating_step(rating) for rating in table["rating"]], dtype=int)


def _warn_of_missing_curves(case: Case, table: pd.DataFrame) -> None:
    home = case.settings.company.currency
    for currency in sorted(set(table["currency"]) - {home, *foreign_bases(case)}):
        message = f"There is no {currency} curve, so bonds in it are valued and shocked on the {home} curve"
        remedy = (
            f"Give it as `foreign_curves: {{{currency}: FILE}}`: the interest charge depends on its level."
        )
        case.warn(Problem(message, place="market.foreign_curves", remedy=remedy))


def _listed_durations(table: pd.DataFrame, floating: BoolArray) -> Array:
    """A floater's duration of up to a year is the time to its next coupon, and says nothing of spreads."""
    listed = table["duration"].to_numpy(float) if "duration" in table else np.full(len(table), np.nan)
    return np.where(listed > floating, listed, np.nan)


def spread_durations(case: Case, held: Bonds) -> Array:
    """The duration behind each bond's opening spread charge."""
    computed = own_durations(held, bond_curves(case, held.currencies))
    return np.where(np.isnan(held.durations), computed, held.durations)


def bonds_of(case: Case, table: pd.DataFrame, source: Source) -> Bonds:
    """The bonds of all funds in file order, each with the spread that gives its market value."""
    table = table[table["kind"] == "bond"]
    nominals, coupons, values = (
        table[column].to_numpy(float) for column in ("nominal", "coupon", "market_value")
    )
    terms = np.maximum(years_until(case, table["maturity"]), 1 / 365)
    flows = annual_cash_flows(nominals, coupons, terms)
    _warn_of_missing_curves(case, table)
    curve = bond_curves(case, _texts(table, "currency"))
    floating = table["floating"].to_numpy(bool) if "floating" in table else np.zeros(len(table), dtype=bool)
    if floating.any():
        flows[floating] = floating_cash_flows(nominals, coupons, terms, curve, flows.shape[1])[floating]
    spreads = fit_spreads(flows, curve, values)
    # Within a year of maturity a price's last cents imply a wild spread, so the flows are scaled instead.
    short = (terms < 1) & ~(np.abs(spreads) < 0.1)
    spreads[short] = 0
    flows[short] *= (values / (flows * curve.discount(np.arange(flows.shape[1]))).sum(axis=1))[short, None]
    problems = RowProblems(source)
    problems.add(
        pd.Series(~(np.abs(spreads) < 2), table.index),
        "No spread gives this bond its market value",
        "Give the market value and the nominal as amounts in the case's unit, and check the maturity.",
    )
    problems.raise_any()
    for warning in row_problems(
        source.file,
        pd.Series((spreads < -0.02) | (spreads > 0.25), table.index),
        "The price implies a spread below -2% or above 25%",
        "Check the market value, nominal, coupon and maturity.",
    ):
        case.warn(warning)
    return Bonds(
        names=_texts(table, "name"),
        issuers=_texts(table, "issuer"),
        issuer_kinds=_texts(table, "issuer_kind"),
        funds=_texts(table, "fund"),
        seniorities=_texts(table, "seniority"),
        currencies=_texts(table, "currency"),
        steps=_steps(table),
        nominals=nominals,
        coupons=coupons,
        terms=terms,
        market_values=values,
        book_values=table["book_value"].to_numpy(float),
        cash_flows=flows,
        spreads=spreads,
        floating=floating,
        durations=_listed_durations(table, floating),
        **_if_listed(
            table,
            countries=("country", object),
            financial=("financial", bool),
            diversified=("diversified", bool),
            treatments=("treatment", object),
        ),
    )


def housing(table: pd.DataFrame) -> pd.Series:
    """Which lines are residential property, by their CIC."""
    return (table["kind"] == "property") & table["cic"].str.endswith("92")


def investments_of(table: pd.DataFrame) -> Investments:
    """The shares, property and cash of all funds in file order."""
    table = table[table["kind"] != "bond"]
    if {"row", "treatment"} <= set(table):
        related = (table["kind"] == "equity") & (table["row"] == PARTICIPATIONS)
        table = table.assign(treatment=table["treatment"].mask(related, "participation"))
    return Investments(
        names=_texts(table, "name"),
        issuers=_texts(table, "issuer"),
        kinds=_texts(table, "kind"),
        funds=_texts(table, "fund"),
        currencies=_texts(table, "currency"),
        series=_texts(table, "series"),
        equity_classes=_texts(table, "equity_class"),
        diversified=table["diversified"].to_numpy(bool),
        steps=_steps(table),
        market_values=table["market_value"].to_numpy(float),
        income_yields=table["income_yield"].to_numpy(float),
        residential=housing(table).to_numpy(bool),
        **_if_listed(table, treatments=("treatment", object)),
    )
