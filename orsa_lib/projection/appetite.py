"""The board's appetite statements, judged on a projection."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array, BoolArray
from orsa_lib.measures import Estimate, probability
from orsa_lib.projection.outcome import Outcome

__all__ = ["Assessment", "Statement", "assess"]


@dataclass(frozen=True)
class Statement:
    """In each of `years`, `metric` is on the right side of `threshold` with at least that probability."""

    metric: str
    threshold: float
    probability: float
    years: tuple[int, ...]
    throughout: bool = False
    """Whether the probability is that of holding in all of those years together."""
    with_mcr: bool = False
    """Whether the MCR's cover takes the place of the solvency ratio wherever it is lower."""

    @property
    def is_ceiling(self) -> bool:
        """Whether the metric must stay below the threshold, as a loss ratio must."""
        return self.metric in ("loss_ratio", "combined_ratio")

    def values(self, outcome: Outcome) -> Array:
        """The metric, shaped (scenarios, the statement's years)."""
        values = outcome[self.metric][:, self.years]
        return np.minimum(values, outcome["mcr_ratio"][:, self.years]) if self.with_mcr else values

    def holds(self, outcome: Outcome) -> BoolArray:
        """Whether the threshold is respected, shaped (scenarios, the statement's years)."""
        values = self.values(outcome)
        return values < self.threshold if self.is_ceiling else values >= self.threshold


@dataclass(frozen=True)
class Assessment:
    """The probability that a statement's threshold is respected, in each year and in all of them."""

    statement: Statement
    by_year: dict[int, Estimate]
    throughout: Estimate

    @property
    def worst_year(self) -> int:
        """The year with the lowest probability."""
        return min(self.by_year, key=lambda year: self.by_year[year].value)

    @property
    def worst(self) -> Estimate:
        """The probability that is judged: that year's, or the whole path's if the statement is on it."""
        return self.throughout if self.statement.throughout else self.by_year[self.worst_year]

    @property
    def met(self) -> bool:
        """Whether it reaches the probability required."""
        return self.worst.value >= self.statement.probability

    @property
    def too_close_to_call(self) -> bool:
        """Whether it is within two standard errors of the requirement."""
        return abs(self.worst.value - self.statement.probability) < 2 * self.worst.error


def assess(statement: Statement, outcome: Outcome) -> Assessment:
    """The statement's probabilities on that projection."""
    holds = statement.holds(outcome)
    by_year = {year: probability(column) for year, column in zip(statement.years, holds.T, strict=True)}
    return Assessment(statement, by_year, probability(holds.all(axis=1)))
