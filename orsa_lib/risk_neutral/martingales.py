"""The quantities whose mean is zero when deflated prices are martingales, scenario by scenario."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from orsa_lib.arrays import Array, IntArray
from orsa_lib.market.ratings import RATINGS
from orsa_lib.risk_neutral.credit import CreditPaths
from orsa_lib.risk_neutral.scenarios import ScenarioSet
from orsa_lib.risk_neutral.tabulated import TabulatedCredit, TabulatedScenarios

__all__ = [
    "Gaps",
    "Scenarios",
    "martingale_gaps",
    "repurchase_gaps",
    "repurchased_maturity",
    "rolled_maturity",
]

Scenarios: TypeAlias = ScenarioSet | TabulatedScenarios

_TESTED_MATURITIES = (5, 10, 20, 40)
_ROLLED_MATURITY = 10
_REGRESSED_RATINGS = ("AAA", "A", "BB")


@dataclass(frozen=True, eq=False)
class Gaps:
    """`values[scenario, k]` should average zero at each of the `points`: years, or names of regressors."""

    points: np.ndarray
    values: Array


def martingale_gaps(scenarios: Scenarios, *, increments: bool = True) -> dict[str, dict[str, Gaps]]:
    """For each test, and each asset in it, the deflated value over today's price, less one.

    The tests are `curve`, `deflators`, `zero_coupons`, `equity`, `property`, `credit_held`,
    `credit_rolled` and `increments`; those that a vendor's tables cannot feed are left out.

    A risky bond is measured against its risk-free twin, whose own mean is tested elsewhere. That
    removes most of the noise of rates and needs no assumption on how credit depends on them.
    """
    today, deflators = scenarios.initial_discounts, scenarios.deflators
    dates = np.arange(1, scenarios.years + 1)
    stored = _stored_maturities(scenarios)
    tested = np.unique([stored[np.abs(stored - term).argmin()] for term in _TESTED_MATURITIES])
    opening = np.log(scenarios.zero_prices[:, 0, stored - 1] / today[stored]) / -stored
    tests = {
        "curve": {"zero rate": Gaps(stored, opening)},
        "deflators": {"deflator": Gaps(dates, deflators[:, 1:] / today[dates] - 1)},
        "zero_coupons": {
            f"{term}-year": Gaps(
                dates, deflators[:, 1:] * scenarios.zero_prices[:, 1:, term - 1] / today[dates + term] - 1
            )
            for term in tested
        },
    }
    returns = {"cash": _bond_returns(scenarios, 1)}
    if (term := _longest_rolled(stored)) > 1:
        returns[f"{term}-year bond"] = _bond_returns(scenarios, term)
    for name, index in (("equity", scenarios.equity), ("property", scenarios.real_estate)):
        if name not in getattr(scenarios, "absent", ()):
            deflated = deflators * index
            tests[name] = {name: Gaps(dates, deflated[:, 1:] - 1)}
            returns[name] = deflated[:, 1:] / deflated[:, :-1]
    moves = {name: gross - 1 for name, gross in returns.items()}
    states = {"long rate": scenarios.zero_rates(min(10, scenarios.maturities))[:, :-1]}
    if scenarios.credit is not None:
        tests["credit_held"] = _held_to_maturity(scenarios, scenarios.credit)
        term = rolled_maturity(scenarios)
        riskless = _bond_returns(scenarios, term)
        relative, states["spread"] = _credit_returns(scenarios, scenarios.credit, term)
        rolled = np.cumprod(riskless, axis=1)[:, :, None] * (np.cumprod(relative, axis=1) - 1)
        tests["credit_rolled"] = {name: Gaps(dates, rolled[:, :, i]) for i, name in enumerate(RATINGS)}
        for name in _REGRESSED_RATINGS:
            moves[f"{name} bond"] = riskless * (relative[:, :, RATINGS.index(name)] - 1)
    if increments:
        standard = {name: _standardised(state) for name, state in states.items()}
        tests["increments"] = {name: _regressions(move, standard) for name, move in moves.items()}
    return tests


def repurchase_gaps(scenarios: Scenarios, term: int) -> dict[str, Gaps]:
    """By rating: a risky zero-coupon bond is held for its `term`, and what it pays buys another like it.

    The strategy's deflated value is measured against its risk-free twin's, at each date on which the
    scenarios price the bond. Raises `ValueError` if they have no credit, or do not price that `term`.
    """
    credit, stored, ratings = scenarios.credit, _risky_maturities(scenarios), len(RATINGS)
    if credit is None or term not in stored:
        raise ValueError(f"the scenarios do not price a risky bond of {term} years")
    riskless, relative = np.ones(len(scenarios)), np.ones((len(scenarios), ratings))
    gaps = {}
    for bought in range(0, scenarios.years, term):
        nominal = riskless / scenarios.zero_prices[:, bought, term - 1]
        extra, held = relative / credit.risky_discounts(bought, [term])[:, :, 0], np.eye(ratings)
        for date in range(bought + 1, min(bought + term, scenarios.years) + 1):
            held, left = held @ credit.migration(date - 1), bought + term - date
            if left and left not in stored:
                continue
            prices = credit.risky_discounts(date, [left]) if left else np.ones((ratings, 1))
            relative = extra * (credit.recovery + (held @ (prices - credit.recovery))[:, :, 0])
            riskless = nominal * (scenarios.zero_prices[:, date, left - 1] if left else 1)
            gaps[date] = (scenarios.deflators[:, date] * riskless)[:, None] * (relative - 1)
    values = np.stack(list(gaps.values()), axis=2)
    return {name: Gaps(np.array(list(gaps)), values[:, i]) for i, name in enumerate(RATINGS)}


def repurchased_maturity(scenarios: Scenarios, wanted: int) -> int | None:
    """The longest risky bond, up to `wanted` years, that the scenarios price and see mature; None if none."""
    stored = () if scenarios.credit is None else _risky_maturities(scenarios)
    return max((int(term) for term in stored if term <= min(wanted, scenarios.years)), default=None)


def rolled_maturity(scenarios: Scenarios) -> int:
    """The maturity of the risky bond that is bought and sold each year: ten, or the longest that can be."""
    return _longest_rolled(_risky_maturities(scenarios))


def _risky_maturities(scenarios: Scenarios) -> IntArray:
    stored = _stored_maturities(scenarios)
    if isinstance(scenarios.credit, TabulatedCredit):
        return np.intersect1d(stored, scenarios.credit.maturities)
    return stored


def _stored_maturities(scenarios: Scenarios) -> IntArray:
    if isinstance(scenarios, TabulatedScenarios):
        return scenarios.stored_maturities
    return np.arange(1, scenarios.maturities + 1)


def _longest_rolled(stored: IntArray) -> int:
    return max((int(term) for term in stored if term <= _ROLLED_MATURITY and term - 1 in stored), default=1)


def _bond_returns(scenarios: Scenarios, term: int) -> Array:
    """The deflated gross return, in each year, of a risk-free bond bought with `term` years to run."""
    prices, deflators = scenarios.zero_prices, scenarios.deflators
    sold = prices[:, 1:, term - 2] if term > 1 else 1.0
    return deflators[:, 1:] / deflators[:, :-1] * sold / prices[:, :-1, term - 1]


def _held_to_maturity(scenarios: Scenarios, credit: CreditPaths | TabulatedCredit) -> dict[str, Gaps]:
    terms = credit.maturities if isinstance(credit, TabulatedCredit) else _stored_maturities(scenarios)
    terms = terms[terms <= scenarios.years]
    held, surviving = np.eye(len(RATINGS)), []
    for year in range(terms.max()):
        held = held @ credit.migration(year)
        surviving.append(held @ np.ones(len(RATINGS)))
    paid = credit.recovery + (1 - credit.recovery) * np.stack(surviving, axis=2)[:, :, terms - 1]
    riskless = scenarios.deflators[:, terms] / scenarios.initial_discounts[terms]
    gaps = riskless[:, None] * (paid / credit.risky_discounts(0, terms) - 1)
    return {name: Gaps(terms, gaps[:, i]) for i, name in enumerate(RATINGS)}


def _credit_returns(
    scenarios: Scenarios, credit: CreditPaths | TabulatedCredit, term: int
) -> tuple[Array, Array]:
    """Each rating's yearly gross return over the risk-free bond's, and the A spread when it was bought."""
    returns = np.empty((scenarios.years, len(scenarios), len(RATINGS)))
    spreads = np.empty((scenarios.years, len(scenarios)))
    for year in range(scenarios.years):
        bought = credit.risky_discounts(year, [term])[:, :, 0]
        sold = credit.risky_discounts(year + 1, [term - 1])[:, :, 0] if term > 1 else np.ones_like(bought)
        above_recovery = np.einsum("sij,sj->si", credit.migration(year), sold - credit.recovery)
        returns[year] = (credit.recovery + above_recovery) / bought
        spreads[year] = -np.log(bought[:, RATINGS.index("A")]) / term
    return returns.transpose(1, 0, 2), spreads.T


def _standardised(state: Array) -> Array:
    centred = state - state.mean(axis=0)
    deviations = centred.std(axis=0)
    return centred / np.where(deviations > 1e-9, deviations, np.inf)


def _regressions(moves: Array, states: dict[str, Array]) -> Gaps:
    """The mean yearly move, and its slope on each standardised state known at the start of the year.

    The years are pooled within a scenario, so the errors allow for any dependence along a path.
    """
    years = moves.shape[1]
    previous = _standardised(np.pad(moves[:, :-1], ((0, 0), (1, 0))))
    products = {"mean": moves, "last return": moves * previous}
    products |= {name: moves * state for name, state in states.items()}
    split = min(10, years // 2)
    windows = [(first, last) for first, last in ((0, split), (split, years)) if last > first]
    columns = {
        f"{name}, years {first + 1} to {last}": values[:, first:last].mean(axis=1)
        for name, values in products.items()
        for first, last in windows
    }
    return Gaps(np.array(list(columns)), np.column_stack(list(columns.values())))
