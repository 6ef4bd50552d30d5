"""Holdings other than bonds: shares, property and cash."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array, BoolArray, IntArray
from orsa_lib.market.records import Records, optional

__all__ = ["Investments"]


@dataclass(frozen=True, eq=False)
class Investments(Records):
    """One entry per holding. `kinds` are equity, property or cash.

    A share or a building follows its entry of `series`, and pays `income_yields` on top. A
    `diversified` holding is a fund that is no single name. `steps` are credit quality steps.
    """

    issuers: np.ndarray
    kinds: np.ndarray
    funds: np.ndarray
    currencies: np.ndarray
    series: np.ndarray
    equity_classes: np.ndarray
    diversified: BoolArray
    steps: IntArray
    market_values: Array
    income_yields: Array
    treatments: np.ndarray = optional("")
    """Mostly empty. `own_use` property and a `participation` are never sold, `notes` are cash with no
    counterparty, and a `forward_leg` is cash with no counterparty that may be negative."""
    residential: BoolArray = optional(False)
    """Whether a building is housing, which a stress may move apart from other property."""
