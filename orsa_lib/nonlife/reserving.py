"""From chain ladders to a provision: tails, incurred claims and Bornhuetter-Ferguson."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.errors import refuse
from orsa_lib.nonlife.chain_ladder import ChainLadder

__all__ = ["Basis", "Reserves", "TailCurve", "fitted_tail", "select_reserves", "ultimates"]

TailCurve: TypeAlias = Literal["exponential", "inverse_power"]
Basis: TypeAlias = Literal["paid", "incurred", "average"]
EXTRAPOLATED_YEARS = 100
TAIL_YEARS = 20
LARGEST_TAIL = 3.0


@dataclass(frozen=True, eq=False)
class Reserves:
    """A line's undiscounted claims outstanding, by origin of its paid triangle."""

    fit: ChainLadder
    tail: Array
    """The paid factors of the years after the triangle."""
    basis: Basis
    young: int
    """How many origins follow Bornhuetter-Ferguson."""
    methods: dict[str, Array]
    """The reserve under each method that went into the choice."""
    pattern: Array
    """The share of a new year's ultimate paid in each development year."""
    payments: Array
    """Under the chosen method, shaped (origins, coming years), and as long as `pattern`."""

    @property
    def tail_factor(self) -> float:
        """All paid development beyond the triangle."""
        return float(self.tail.prod())

    @property
    def reserves(self) -> Array:
        """By origin."""
        return self.payments.sum(axis=1)


def fitted_tail(fit: ChainLadder, curve: TailCurve) -> Array:
    """The yearly factors beyond the triangle, from a line through ln(f − 1) against j, or against ln j.

    Factors that do not exceed 1 are left out. The curve runs for a hundred years, and what falls after
    the twentieth is paid in it. Raises InputError if the factors do not fall away.
    """
    steps = np.arange(1.0, fit.factors.size + EXTRAPOLATED_YEARS + 1)
    x, used = steps if curve == "exponential" else np.log(steps), np.flatnonzero(fit.factors > 1.00001)
    file, remedy = fit.triangle.file, "Remove the line's `tail`, and state its `tail_factor`"
    if used.size < 2:
        raise refuse("A tail needs two development factors above 1 to be fitted", file=file, remedy=remedy)
    slope, intercept = np.polyfit(x[used], np.log(fit.factors[used] - 1), 1)
    logs = np.logaddexp(0, intercept + slope * x[fit.factors.size :])
    if slope >= 0 or logs.sum() > np.log(LARGEST_TAIL):
        message = f"The development factors fall too slowly for an {curve.replace('_', ' ')} tail"
        raise refuse(message, file=file, remedy=remedy)
    # Years that pay next to nothing would only lengthen every array of the projection.
    years = min(int(np.searchsorted(logs.cumsum(), 0.999 * logs.sum())), TAIL_YEARS - 1)
    return np.exp([*logs[:years], logs[years:].sum()])


def ultimates(fit: ChainLadder, tail_factor: float = 1.0, priors: Array | None = None) -> Array:
    """By origin, the chain ladder's C·F, or where a prior U is given, Bornhuetter-Ferguson's C + U·(1 − 1/F).

    F is the product of the factors still to come, and `priors` is NaN for the other origins.
    """
    to_come = np.cumprod([tail_factor, *fit.factors[::-1]])[::-1][fit.triangle.ages]
    latest = fit.triangle.latest
    if priors is None:
        return latest * to_come
    return np.where(np.isnan(priors), latest * to_come, latest + priors * (1 - 1 / to_come))


def select_reserves(
    fit: ChainLadder,
    tail: Array,
    *,
    incurred: ChainLadder | None = None,
    incurred_tail: float = 1.0,
    basis: Basis = "paid",
    priors: Array | None = None,
) -> Reserves:
    """The reserve on that basis, paid by what is left of each origin's paid pattern.

    `incurred` has the origins of `fit`. An origin with no pattern left pays in the coming year.
    """
    if basis != "paid" and incurred is None:
        raise ValueError(f"the basis {basis!r} needs an incurred triangle")
    methods: dict[str, Array] = {}
    paid, factor, chosen = fit.triangle.latest, float(tail.prod()), {}
    for name, ladder, beyond in (("paid", fit, factor), ("incurred", incurred, incurred_tail)):
        if ladder:
            chosen[name] = methods[f"Chain ladder, {name}"] = ultimates(ladder, beyond) - paid
        if ladder and priors is not None:
            chosen[name] = methods[f"Bornhuetter-Ferguson, {name}"] = ultimates(ladder, beyond, priors) - paid

    developed = np.cumprod([1.0, *fit.factors, *tail])
    pattern = np.diff(developed, prepend=0.0) / developed[-1]
    left = np.pad(pattern, (0, pattern.size))[fit.triangle.ages[:, None] + 1 + np.arange(pattern.size)]
    level = fit.ultimates * factor
    if priors is not None:
        level = np.where(np.isnan(priors), level, priors)
    payments = level[:, None] * left
    if basis != "paid":
        # Recoveries are left out of the weights, which could otherwise add up to next to nothing.
        weights = np.maximum(left, 0)
        weights[weights.sum(axis=1) == 0, 0] = 1
        spread = chosen["incurred"][:, None] * weights / weights.sum(axis=1, keepdims=True)
        payments = spread if basis == "incurred" else (payments + spread) / 2
    young = 0 if priors is None else int(np.isfinite(priors).sum())
    return Reserves(fit, tail, basis, young, methods, pattern, payments)
