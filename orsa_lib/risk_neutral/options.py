"""Option prices in closed form."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from orsa_lib.arrays import Array

__all__ = ["bachelier_call", "black_at_the_money_volatility", "black_call"]


def bachelier_call(forward: ArrayLike, strike: ArrayLike, volatility: ArrayLike, expiry: ArrayLike) -> Array:
    """σ√T·(d·Φ(d) + ϕ(d)), d = (F − K)/(σ√T). Times the annuity, it is a payer swaption's price."""
    deviation = np.multiply(volatility, np.sqrt(expiry))
    distance = np.subtract(forward, strike) / deviation
    return deviation * (distance * ndtr(distance) + np.exp(-(distance**2) / 2) / np.sqrt(2 * np.pi))


def black_call(forward: ArrayLike, strike: ArrayLike, volatility: ArrayLike, expiry: ArrayLike) -> Array:
    """F·Φ(d) − K·Φ(d − σ√T), d = ln(F/K)/(σ√T) + σ√T/2; not discounted."""
    deviation = np.multiply(volatility, np.sqrt(expiry))
    distance = np.log(np.divide(forward, strike)) / deviation + deviation / 2
    return np.multiply(forward, ndtr(distance)) - np.multiply(strike, ndtr(distance - deviation))


def black_at_the_money_volatility(price: ArrayLike, expiry: ArrayLike) -> Array:
    """The volatility at which a call struck at a forward of 1 is worth `price`."""
    return 2 * ndtri((1 + np.asarray(price)) / 2) / np.sqrt(expiry)
