"""What each bond and each issuer adds to the portfolio's credit risk."""

from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np

from orsa_lib.arrays import Array, IntArray
from orsa_lib.credit.portfolio import CreditLosses

__all__ = ["Contributions", "contributions"]

_SECTIONS = 10


@dataclass(frozen=True, eq=False)
class Contributions:
    """One entry per bond, or per issuer. Incremental contributions do not add up; the other two do."""

    marginal: Array
    """The slope of the value at risk in the position's size: its mean loss in scenarios near that loss."""
    incremental: Array
    """The portfolio's value at risk less that of the portfolio without the position."""
    euler: Array
    """The position's mean loss in the scenarios that make up the expected shortfall."""
    marginal_error: Array
    incremental_error: Array
    euler_error: Array


def contributions(losses: CreditLosses, level: float = 0.995) -> tuple[Contributions, Contributions]:
    """The contributions of the bonds, then of the issuers, all from the scenarios of `losses`.

    The Monte Carlo errors of the marginal and incremental figures come from their spread over ten
    sections of the scenarios.
    """
    whole = _Tail(losses.total, level)
    edges = np.linspace(0, losses.total.size, _SECTIONS + 1).astype(int)
    sections = [_Tail(losses.total[start:end], level) for start, end in pairwise(edges)]
    by_bond = np.zeros((len(fields(Contributions)), len(losses.portfolio.values)))
    by_issuer = np.zeros((len(by_bond), len(losses.events)))
    for issuer, events in enumerate(losses.events):
        if not events.scenarios.size:
            continue
        own = events.bond_losses(losses.portfolio)
        own = np.vstack([own, own.sum(axis=0)])
        cuts = pairwise(np.searchsorted(events.scenarios, edges))
        repeats = [
            section.of_value_at_risk(events.scenarios[first:last] - start, own[:, first:last])
            for section, start, (first, last) in zip(sections, edges[:-1], cuts, strict=True)
        ]
        errors = np.std(repeats, axis=0, ddof=1) / np.sqrt(_SECTIONS)
        euler, euler_error = whole.euler(events.scenarios, own)
        figures = np.vstack([whole.of_value_at_risk(events.scenarios, own), euler, errors, euler_error])
        by_bond[:, events.bonds], by_issuer[:, issuer] = figures[:, :-1], figures[:, -1]
    return Contributions(*by_bond), Contributions(*by_issuer)


class _Tail:
    """The portfolio's ranked losses, against which positions that lose in few scenarios are measured."""

    def __init__(self, total: Array, level: float) -> None:
        self.total, self.size, self.mass = total, total.size, total.size * (1 - level)
        self.worst_first = np.argsort(-total, kind="stable")
        position = (self.size - 1) * level
        self.depth, self.fraction = self.size - int(position), position % 1
        self.value_at_risk = np.quantile(total, level)

        # Scenarios tied at the quantile share what the worse ones leave of the tail's probability.
        threshold = np.quantile(total, level, method="inverted_cdf")
        beyond, tied = total > threshold, total == threshold
        self.weights = beyond + tied * (self.mass - beyond.sum()) / tied.sum()
        near = tied.copy()
        near[self.worst_first[self.depth // 2 : 3 * self.depth // 2]] = True
        self.near = near / near.sum()
        mean_near = self.near @ total
        self.near_to_quantile = self.value_at_risk / mean_near if mean_near else 0.0

    def of_value_at_risk(self, scenarios: IntArray, losses: Array) -> Array:
        """The marginal and incremental figures of positions that lose `losses` in `scenarios` only."""
        marginal = losses @ self.near[scenarios] * self.near_to_quantile
        incremental = self.value_at_risk - self._quantiles_without(scenarios, losses)
        return np.array([marginal, incremental])

    def euler(self, scenarios: IntArray, losses: Array) -> tuple[Array, Array]:
        """Their mean losses in the tail, with standard errors."""
        weights = self.weights[scenarios]
        euler = losses @ weights / self.mass
        # The estimator moves with (loss − its mean at the quantile) over the tail's scenarios.
        at_quantile = losses @ self.near[scenarios]
        square = losses**2 @ weights / self.mass - 2 * at_quantile * euler + at_quantile**2
        variance = square / self.mass - (euler - at_quantile) ** 2 / self.size
        return euler, np.sqrt(np.maximum(variance, 0))

    def _quantiles_without(self, scenarios: IntArray, losses: Array) -> Array:
        touched = np.zeros(self.size, dtype=bool)
        touched[scenarios] = True
        worst = self.worst_first[: self.depth + scenarios.size]
        others = self.total[worst[~touched[worst]][: self.depth]]
        candidates = np.hstack([self.total[scenarios] - losses, np.tile(others, (len(losses), 1))])
        top = np.sort(np.partition(candidates, -self.depth, axis=1)[:, -self.depth :], axis=1)
        return top[:, 0] + self.fraction * (top[:, min(1, self.depth - 1)] - top[:, 0])
