"""The worked CreditMetrics examples, as Charbonneau's thesis prints them."""

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.credit.exact import joint_probabilities, loss_moments
from orsa_lib.credit.factors import FactorModel
from orsa_lib.credit.migration import Migration
from orsa_lib.credit.portfolio import CreditPortfolio
from orsa_lib.credit.recovery import RECOVERIES
from orsa_lib.credit.revaluation import horizon_values
from orsa_lib.credit.thresholds import rating_thresholds
from orsa_lib.market.bonds import annual_cash_flows
from orsa_lib.market.curve import Curve
from orsa_lib.market.ratings import RATINGS
from orsa_lib.market.transitions import DEFAULT, TransitionMatrix
from orsa_lib.studies.replications.figure import Replication

__all__ = ["figures"]

_SOURCE = "Charbonneau"
_A, _BBB = RATINGS.index("A"), RATINGS.index("BBB")
_TRANSITIONS = (
    (90.81, 8.33, 0.68, 0.06, 0.12, 0, 0, 0),
    (0.70, 90.65, 7.79, 0.64, 0.06, 0.14, 0.02, 0),
    (0.09, 2.27, 91.05, 5.52, 0.74, 0.26, 0.01, 0.06),
    (0.02, 0.33, 5.95, 86.93, 5.30, 1.17, 0.12, 0.18),
    (0.03, 0.14, 0.67, 7.73, 80.53, 8.84, 1.00, 1.06),
    (0, 0.11, 0.24, 0.43, 6.48, 83.46, 4.07, 5.20),
    (0.22, 0, 0.22, 1.30, 2.38, 11.24, 64.86, 19.79),
)
_FORWARD_RATES = (
    (3.60, 4.17, 4.73, 5.12),
    (3.65, 4.22, 4.78, 5.17),
    (3.72, 4.32, 4.93, 5.32),
    (4.10, 4.67, 5.25, 5.63),
    (5.55, 6.02, 6.78, 7.27),
    (6.05, 7.02, 8.03, 8.52),
    (15.05, 15.02, 14.03, 13.52),
)
_BBB_VALUES = (109.35, 109.17, 108.64, 107.53, 102.01, 98.09, 83.63)
_THRESHOLDS = {
    _A: (-3.24, -3.19, -2.72, -2.30, -1.51, 1.98, 3.12),
    _BBB: (-2.91, -2.75, -2.18, -1.49, 1.53, 2.70, 3.54),
    RATINGS.index("BB"): (-2.30, -2.04, -1.23, 1.37, 2.39, 2.93, 3.43),
}


def transitions() -> Array:
    """The examples' transition probabilities, shaped (7, 8)."""
    return TransitionMatrix(np.array(_TRANSITIONS) / 100).probabilities[:DEFAULT]


def forward_values(flows: Array) -> Array:
    """Values in a year by rating, on the examples' forward curves, which stay flat beyond four years."""
    terms = np.arange(1.0, max(flows.shape[1], 3))
    rates = np.array([np.interp(terms[:-1], [1, 2, 3, 4], row) for row in _FORWARD_RATES]) / 100
    # Each curve starts in one year; a first year at 0% makes it a curve from today.
    growth = np.insert((1 + rates) ** terms[:-1], 0, 1.0, axis=1)
    curves = (Curve(terms, row ** (1 / terms) - 1) for row in growth)
    return np.hstack([horizon_values(flows, curve, np.zeros((len(flows), 1))) for curve in curves])


def example_bond(rating: int = _BBB, coupon: float = 0.06, years: int = 5) -> CreditPortfolio:
    """A senior unsecured bond of nominal 100, revalued on the examples' forward curves."""
    values = forward_values(annual_cash_flows([100.0], [coupon], [years]))
    migration = Migration(
        transitions(),
        FactorModel(np.zeros((1, 1)), np.ones((1, 1))),
        issuers=np.array([0]),
        ratings=np.array([rating]),
        exempt=np.array([False]),
        recoveries=(RECOVERIES["senior_unsecured"],),
    )
    return CreditPortfolio(migration, values, np.array([100.0]))


def example_issuers() -> FactorModel:
    """A chemical company, and one that is 75% insurer and 25% bank, on three country-industry indices."""
    correlation = np.array([[1, 0.16, 0.08], [0.16, 1, 0.34], [0.08, 0.34, 1]])
    mix = np.array([0, 0.75 * 0.0209, 0.25 * 0.0125])
    return FactorModel(np.array([[0.9, 0, 0], 0.8 * mix / np.sqrt(mix @ correlation @ mix)]), correlation)


def figures() -> list[Replication]:
    """The one-bond, two-bond and two-issuer examples."""
    bond, issuers, matrix = example_bond(), example_issuers(), transitions()
    moments = loss_moments(bond)

    def row(figure: str, published: float, ours: float | Array) -> Replication:
        return Replication(_SOURCE, figure, published, float(ours), 0.005, ".2f")

    return [
        *(
            row(f"Five-year 6% BBB bond: value in a year if rated {name}", printed, bond.values[0, i])
            for i, (name, printed) in enumerate(zip(RATINGS, _BBB_VALUES, strict=True))
        ),
        row("Same bond: mean value", 107.07, bond.unchanged[0] - moments.mean),
        row("Same bond: deviation, with uncertain recovery", 3.18, moments.deviation),
        *(
            row(f"Issuer rated {RATINGS[start]}: lowest return to be rated {name}", *pair)
            for start, printed in _THRESHOLDS.items()
            for name, *pair in zip(RATINGS[::-1], printed, rating_thresholds(matrix[start]), strict=True)
        ),
        Replication(
            _SOURCE,
            "An A and a BBB issuer both keep their rating, at correlation 0.2",
            0.794,
            float(joint_probabilities(matrix[_A], matrix[_BBB], 0.2)[_A, _BBB]),
            0.0005,
            ".1%",
        ),
        row("Two issuers: weight on the insurance index", 0.74, issuers.weights[1, 1]),
        row("Two issuers: weight on the banking index", 0.15, issuers.weights[1, 2]),
        Replication(
            _SOURCE,
            "Two issuers: asset correlation",
            0.11,
            float(issuers.issuer_correlation()[0, 1]),
            0.005,
            ".3f",
            "The printed figure is cut to two decimals, not rounded.",
        ),
    ]
