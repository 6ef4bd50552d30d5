"""Floating-rate notes: each year's coupon is the one-year rate at its start, plus a margin."""

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.market.curve import Curve

__all__ = ["floating_cash_flows", "split_floating"]


def _forwards(curve: Curve, width: int) -> Array:
    """The one-year rate of the year that ends at each date, from today."""
    years = np.arange(width, dtype=float)
    return curve.discount(np.maximum(years - 1, 0)) / curve.discount(years) - 1


def floating_cash_flows(nominals: Array, margins: Array, terms: Array, curve: Curve, width: int) -> Array:
    """The payments that the forward rates imply, laid out as by `annual_cash_flows` in `width` columns."""
    years = np.arange(width + 1)
    owed = nominals[:, None] * np.clip(terms[:, None] - years + 1, 0, 1)
    interest = owed[:, :-1] * (_forwards(curve, width) + margins[:, None]) * (years[:-1] > 0)
    return interest - np.diff(owed, axis=1)


def split_floating(cash_flows: Array, margins: Array, curve: Curve) -> tuple[Array, Array]:
    """The margins and repayments among those payments, and the nominal that earns each year's rate."""
    forwards = np.broadcast_to(_forwards(curve, cash_flows.shape[1]), cash_flows.shape)
    owed = np.zeros((len(cash_flows), cash_flows.shape[1] + 1))
    for year in range(cash_flows.shape[1] - 1, 0, -1):
        owed[:, year] = (cash_flows[:, year] + owed[:, year + 1]) / (1 + forwards[:, year] + margins)
    return cash_flows - owed[:, :-1] * forwards, owed[:, :-1]
