"""The bonds and other holdings of a table of investments, valued on the valuation date."""

import numpy as np
import pandas as pd

from orsa_lib.inputs.case import Case
from orsa_lib.inputs.dated import RowProblems, row_problems
from orsa_lib.inputs.markets.rates import market_curve
from orsa_lib.inputs.source import Source
from orsa_lib.market.bonds import Bonds, annual_cash_flows, fit_spreads
from orsa_lib.market.investments import Investments
from orsa_lib.market.ratings import rating_step

__all__ = ["bonds_of", "investments_of", "years_until"]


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


def bonds_of(case: Case, table: pd.DataFrame, source: Source) -> Bonds:
    """The bonds of all funds in file order, each with the spread that gives its market value."""
    table = table[table["kind"] == "bond"]
    nominals, coupons, values = (
        table[column].to_numpy(float) for column in ("nominal", "coupon", "market_value")
    )
    terms = np.maximum(years_until(case, table["maturity"]), 1 / 365)
    flows = annual_cash_flows(nominals, coupons, terms)
    curve = market_curve(case)
    spreads = fit_spreads(flows, curve, values)
    # Within a year of maturity a price's last cents imply a wild spread, so the flows are scaled instead.
    short = (terms < 1) & ~(np.abs(spreads) < 0.1)
    spreads[short] = 0
    flows[short] *= (values / (flows @ curve.discount(np.arange(flows.shape[1]))))[short, None]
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
        **_if_listed(
            table,
            countries=("country", object),
            financial=("financial", bool),
            diversified=("diversified", bool),
            floating=("floating", bool),
            durations=("duration", float),
            treatments=("treatment", object),
        ),
    )


def investments_of(table: pd.DataFrame) -> Investments:
    """The shares, property and cash of all funds in file order."""
    table = table[table["kind"] != "bond"]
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
        **_if_listed(table, treatments=("treatment", object)),
    )
