"""The coupon, nominal and maturity of bonds whose list leaves them out. Each estimate is marked."""

import numpy as np
import pandas as pd

from orsa_lib.inputs.case import Case
from orsa_lib.inputs.investments.cic import category
from orsa_lib.inputs.investments.lines import mark, put
from orsa_lib.inputs.investments.valuation import years_until
from orsa_lib.inputs.markets.rates import market_curve

__all__ = ["LONGEST_TERM", "estimate_terms"]

LONGEST_TERM, PERPETUAL_TERM, USUAL_DURATION = 120, 30.0, 5.0
# They only place a coupon: each bond's spread is then fitted to its value.
_SPREADS = {"AAA": 0.003, "AA": 0.005, "A": 0.008, "BBB": 0.013, "BB": 0.03, "B": 0.05, "CCC": 0.09}
_UNRATED_SPREAD, _HIGHEST_COUPON, _COUPON_TOLERANCE = 0.02, 0.15, 0.03
_SHORT_PAPER = ("15", "23", "24", "73", "79")


def _coupons(price: pd.Series, accrued: pd.Series, term: pd.Series, rate: pd.Series) -> list[pd.Series]:
    """The coupon that the accrued interest shows, where it is credible, and the one that gives the price."""
    payments = np.ceil(term - 1e-9)
    solved = (price * (1 + rate) ** term - 1) * rate / ((1 + rate) ** payments - 1)
    solved = solved.clip(0, _HIGHEST_COUPON)
    elapsed = payments - term
    yearly, half_yearly = (accrued / run.where(run > 1 / 12) for run in (elapsed, elapsed % 0.5))
    shown = yearly.mask((half_yearly - solved).abs() < (yearly - solved).abs(), half_yearly)
    return [shown.where(((shown - solved).abs() < _COUPON_TOLERANCE) & (shown >= 0)), solved]


def estimate_terms(case: Case, lines: pd.DataFrame) -> None:
    """Give every bond a nominal, a coupon and a maturity."""
    term = pd.Series(years_until(case, lines["maturity"]), lines.index)
    bond, perpetual = lines["kind"] == "bond", term > LONGEST_TERM
    bond &= perpetual | lines[["nominal", "coupon", "maturity"]].isna().any(axis=1)
    if not bond.any():
        return
    value, duration = lines["market_value"], lines["duration"].where(lines["duration"] > 0)
    spread = lines["rating"].map(_SPREADS).astype(float).fillna(_UNRATED_SPREAD)
    spread = spread.mask(lines["issuer_kind"] == "government", 0.0)
    horizon = duration.fillna(term).fillna(USUAL_DURATION).clip(1, PERPETUAL_TERM)
    rate = (market_curve(case).zero(horizon.to_numpy()) + spread).clip(lower=1e-4)
    price, no_coupon = value / lines["nominal"], bond & lines["coupon"].isna()

    resets = (lines["duration"] < 1) & (lines["duration"] < term / 2) & (term > 1)
    # A perpetual that is about to be called trades near par.
    resets &= no_coupon & lines["floating"].isna() & ~(perpetual & (price > 0.95))
    put(lines, resets, floating=1.0)
    mark(lines, resets, "floating, from its duration")
    floating = lines["floating"] == 1
    duration = duration.mask(floating & (duration < 1))

    # The term at which a bond at par has the listed duration.
    matching = -np.log((1 - duration * rate).where(duration * rate < 1)) / np.log1p(rate)
    called = bond & ~floating & price.notna() & (matching < term / 2) & (matching < term - 2)
    called &= no_coupon | perpetual
    endless = bond & perpetual & ~called
    single = bond & ~floating & (term.isna() | (price.isna() & duration.notna() & no_coupon))
    assumed = bond & term.isna() & duration.isna()
    usual = category(lines).isin(_SHORT_PAPER).map({True: 1.0, False: USUAL_DURATION})
    redated = called | endless | single | (bond & term.isna())
    elapsed_known = ~perpetual & ~redated
    dated = term.copy()
    term = term.mask(called, matching).mask(endless, np.where(duration.isna(), PERPETUAL_TERM, 100.0))
    term = term.mask(single, duration * (1 + rate)).fillna(duration).fillna(usual).clip(1 / 365, 100)
    days = pd.to_timedelta((term.where(redated, 0) * 365.25).round().clip(lower=1), unit="D")
    put(lines, redated, maturity=pd.Timestamp(case.valuation_date) + days)
    put(lines, single, coupon=0.0, nominal=value * (1 + rate) ** term)
    mark(lines, called, "redeemed at the call that its duration implies")
    mark(lines, endless & ~single, "a perpetual, given a maturity")
    mark(lines, assumed, "duration assumed")
    mark(lines, single, "one payment at its duration")
    mark(lines, bond & floating & dated.isna(), "maturity")

    at_par = bond & lines["nominal"].isna()
    fixed = at_par & ~no_coupon & ~floating
    payments = np.ceil(term - 1e-9)
    worth = (1 + lines["coupon"] * ((1 + rate) ** payments - 1) / rate) / (1 + rate) ** term
    put(lines, at_par, nominal=value.mask(fixed, value / worth))
    mark(lines, at_par & ~fixed, "nominal taken as its value")
    mark(lines, fixed, "nominal from its coupon")
    price, accrued = value / lines["nominal"], lines["accrued"] / lines["nominal"]
    shown, solved = _coupons(price, accrued.where(elapsed_known), term, rate)
    annuity = (1 - (1 + rate) ** -term) / rate
    margin = (spread + (price - accrued.fillna(0) - 1) / annuity).clip(0, _HIGHEST_COUPON)
    no_coupon &= ~single
    put(lines, no_coupon, coupon=shown.fillna(solved).mask(floating, margin))
    mark(lines, no_coupon & floating, "margin from its price")
    mark(lines, no_coupon & ~floating & shown.notna(), "coupon from accrued interest")
    mark(lines, no_coupon & ~floating & shown.isna(), "coupon from its price")
