"""The gross loss of each man-made and health catastrophe scenario, from the company's exposures."""

from collections.abc import Iterable, Sequence
from math import hypot, sqrt

import numpy as np

from orsa_lib.capital.aggregation import combine

__all__ = ["SHARES_AFFECTED", "accident", "credit", "liability", "marine", "motor", "other", "pandemic"]

LIABILITY_FACTORS = (1.0, 1.6, 1.6, 1.0, 2.1)
LIABILITY_CORRELATION = (
    (1.0, 0.0, 0.5, 0.25, 0.5),
    (0.0, 1.0, 0.0, 0.25, 0.5),
    (0.5, 0.0, 1.0, 0.25, 0.5),
    (0.25, 0.25, 0.25, 1.0, 0.5),
    (0.5, 0.5, 0.5, 0.5, 1.0),
)
INJURIES = (0.10, 0.035, 0.165, 0.30)
"""Of those in an accident: dead, disabled for good, disabled for twelve months, and treated."""
_BASIS_POINTS = {
    5: "FR DE IT GB",
    10: "CZ PL ES",
    15: "HU NL RO",
    20: "LV LT",
    25: "BE NO SE CH",
    30: "AT BG GR PT SK",
    35: "DK FI",
    40: "HR SI",
    45: "EE",
    95: "IE",
    105: "LU",
    130: "CY",
    215: "MT",
    245: "IS",
}
SHARES_AFFECTED = {code: points / 1e4 for points, codes in _BASIS_POINTS.items() for code in codes.split()}
"""The share of each country's insured that a mass accident strikes (Annex XVI)."""


def motor(high_limit: float, low_limit: float) -> float:
    """Article 129, in euros, from the vehicles whose policy limit is above 24 million and the others."""
    return max(6e6, 50_000 * sqrt(high_limit + 0.05 * low_limit + 0.95 * min(low_limit, 20_000)))


def marine(vessel: float, platform: float) -> float:
    """Article 130, from the largest sum insured on each."""
    return hypot(vessel, platform)


def liability(*premiums: float) -> float:
    """Article 133, from next year's gross premium of the five groups of Annex XI."""
    return float(combine(list(np.multiply(LIABILITY_FACTORS, premiums)), LIABILITY_CORRELATION))


def credit(two_largest: float, premium: float) -> float:
    """Article 134: the default of the two largest exposures, and a recession."""
    return hypot(0.1 * two_largest, premium)


def other(
    transport: float, transport_reinsurance: float, financial_loss: float, casualty: float, surety: float
) -> float:
    """Article 135, from next year's gross premium of the five groups of Annex XII."""
    return hypot(transport + 2.5 * transport_reinsurance, 0.4 * financial_loss, 2.5 * casualty, 2.5 * surety)


def accident(people: float, benefits: Sequence[float]) -> float:
    """One country's loss (Articles 161 and 162): a share of all benefits, or a number of mean ones."""
    return people * float(np.dot(INJURIES, benefits))


def pandemic(income_benefits: float, medical: Iterable[Sequence[float]]) -> float:
    """Article 163. Each country gives its insured, then the cost of hospital, a consultation and neither."""
    costs = (insured * float(np.dot((0.01, 0.20, 0.79), each)) for insured, *each in medical)
    return 0.000075 * income_benefits + 0.4 * sum(costs)
