"""Fixed-coupon bonds as cash flows at whole years, priced at the curve plus a spread."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array, BoolArray, IntArray
from orsa_lib.market.curve import Curve
from orsa_lib.market.records import Records, optional

__all__ = ["Bonds", "annual_cash_flows", "fit_spreads", "modified_durations", "present_values"]


@dataclass(frozen=True, eq=False)
class Bonds(Records):
    """A list of bonds, one entry per bond in every field.

    `cash_flows[b, t]` is paid `t` years after the valuation date, from t = 0. `spreads` are
    continuously compounded and reproduce `market_values`. `steps` are credit quality steps.
    `issuer_kinds` are corporate, covered, government (exempt from the spread charge) or
    other_government.
    """

    issuers: np.ndarray
    issuer_kinds: np.ndarray
    funds: np.ndarray
    seniorities: np.ndarray
    currencies: np.ndarray
    steps: IntArray
    nominals: Array
    coupons: Array
    terms: Array
    market_values: Array
    book_values: Array
    cash_flows: Array
    spreads: Array
    countries: np.ndarray = optional("")
    """The issuer's, as two letters."""
    financial: BoolArray = optional(False)
    """Whether the issuer is a bank, an insurer or another financial company."""
    diversified: BoolArray = optional(False)
    """Whether it stands for many small names, and so bears no concentration charge."""
    floating: BoolArray = optional(False)
    """Whether its coupon follows the short rate. `coupons` then holds the margin over it."""
    durations: Array = optional(np.nan)
    """The listed duration for the spread charge on the valuation date; NaN leaves it to the cash flows."""
    treatments: np.ndarray = optional("")
    """Empty for a bond. `mortgage` and `policy_loan` bear the type 2 default charge in place of the spread
    charge, `securitisation` has its own spread table, and a `swap_leg` has no credit risk and may be negative."""


def annual_cash_flows(nominals: ArrayLike, coupons: ArrayLike, terms: ArrayLike) -> Array:
    """Yearly coupons and the nominal, as a (bonds, years + 1) matrix whose first column is today.

    A payment between two whole years is shared between them, which keeps its amount and mean date.
    """
    nominal, coupon, term = (np.asarray(values, dtype=float) for values in (nominals, coupons, terms))
    last = np.maximum(np.ceil(term - 1e-9), 1).astype(int)[:, None]
    years = np.arange(int(last.max(initial=1)) + 1)
    due = nominal[:, None] * (coupon[:, None] * ((years > 0) & (years <= last)) + (years == last))
    early = last - term[:, None]
    flows = due * (1 - early)
    flows[:, :-1] += due[:, 1:] * early
    return flows


def present_values(cash_flows: Array, curve: Curve, spreads: ArrayLike = 0.0) -> Array:
    """Each bond's value Σ c(t)·P(t)·exp(−spread·t); shaped (scenarios, bonds) for many curves."""
    years = np.arange(cash_flows.shape[1], dtype=float)
    risky = cash_flows * np.exp(-np.asarray(spreads, dtype=float).reshape(-1, 1) * years)
    return curve.discount(years) @ risky.T


def modified_durations(cash_flows: Array, curve: Curve, spreads: ArrayLike = 0.0) -> Array:
    """Each bond's relative loss per unit rise in its annually compounded zero rates, spread included.

    >>> modified_durations(np.array([[0.0, 0.0, 100.0]]), Curve([1.0], [0.25])).round(6).tolist()
    [1.6]
    """
    years = np.arange(cash_flows.shape[1], dtype=float)
    timed = present_values(cash_flows * years / (1 + curve.zero(years)), curve, spreads)
    return timed * np.exp(-np.asarray(spreads, dtype=float)) / present_values(cash_flows, curve, spreads)


def fit_spreads(cash_flows: Array, curve: Curve, market_values: ArrayLike) -> Array:
    """The spread over one curve at which each bond is worth its market value; NaN if there is none."""
    years = np.arange(cash_flows.shape[1], dtype=float)
    later = (cash_flows * curve.discount(years))[:, 1:]
    target = np.asarray(market_values, dtype=float) - cash_flows[:, 0]
    log_target = np.log(np.where(target > 0, target, np.nan))
    spreads = np.zeros(len(cash_flows))
    # The log price is convex in the spread, so Newton's method converges from any start.
    for _ in range(50):
        values = later * np.exp(-spreads[:, None] * years[1:])
        total = values.sum(axis=1)
        step = (np.log(total) - log_target) * total / (values @ years[1:])
        spreads += step
        if not np.any(np.abs(step) > 1e-14):
            break
    return spreads
