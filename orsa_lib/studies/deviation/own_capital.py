"""Own capital: the formula with own charges, and the simulated market risks joined in their scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orsa_lib.arrays import Amount, Array, IntArray
from orsa_lib.capital.aggregation import combine_pair
from orsa_lib.measures import tail_value_at_risk
from orsa_lib.studies.deviation.calibration import LEVEL
from orsa_lib.studies.deviation.formula import MARKET, Formula

__all__ = ["REGULATORY", "Measure", "OwnModel", "tail_correlation"]


@dataclass(frozen=True)
class Measure:
    """Value at risk or tail value at risk, at a level."""

    name: str
    level: float

    def __call__(self, losses: Array) -> float:
        """The capital for those losses; a gain needs none."""
        if self.name != "var":
            return max(tail_value_at_risk(losses, self.level).value, 0.0)
        # The value of `value_at_risk` without its error, as the resamples ask for thousands.
        rank, share = divmod(self.level * (len(losses) - 1), 1)
        around = np.sort(np.partition(losses, int(rank))[int(rank) :])[:2]
        return max(float(around[0] + share * (around[-1] - around[0])), 0.0)


REGULATORY = Measure("var", LEVEL)


def tail_correlation(first: float, second: float, together: float) -> float:
    """The ρ with which the square-root formula gives the charge for two risks together, within [−1, 1].

    >>> tail_correlation(3.0, 4.0, 5.0)
    0.0
    """
    if not first * second > 0:
        return 0.0
    return float(np.clip((together**2 - first**2 - second**2) / (2 * first * second), -1, 1))


@dataclass(frozen=True, eq=False)
class OwnModel:
    """Unexpected losses for the risks with an own model, and the standard charge for the others."""

    formula: Formula
    losses: Mapping[str, Array]
    kept: Mapping[str, float]
    measure: Measure = REGULATORY
    joined: bool = True
    """False to keep the formula's correlations between market risks too."""

    @property
    def market_losses(self) -> dict[str, Array]:
        """The losses whose dependence comes from the scenarios."""
        return {risk: values for risk, values in self.losses.items() if risk in MARKET and self.joined}

    @cached_property
    def charges(self) -> dict[str, float]:
        """Each risk alone."""
        return {**self.kept, **{risk: self.measure(values) for risk, values in self.losses.items()}}

    @cached_property
    def joint(self) -> float:
        """The measure of the sum of the `market_losses`."""
        return self.measure(np.sum(list(self.market_losses.values()), axis=0)) if self.market_losses else 0.0

    @cached_property
    def _link(self) -> float:
        """The correlation that the formula implies between the simulated market risks and the others."""
        simulated = {risk: self.charges[risk] for risk in self.market_losses}
        return tail_correlation(
            *(
                float(self.formula.market(part))
                for part in (simulated, self._others(self.charges), self.charges)
            )
        )

    def _others(self, charges: Mapping[str, Amount]) -> dict[str, Amount]:
        return {risk: charges[risk] for risk in self.charges if risk not in self.market_losses}

    def market(self, simulated: Amount, charges: Mapping[str, Amount]) -> Amount:
        """The market module, from one figure for the simulated risks and the `charges` of the others."""
        others = self.formula.market(self._others(charges))
        return combine_pair(simulated, others, self._link)

    def capital(self, simulated: float | None = None) -> float:
        """After tax, with the simulated market risks at their `joint` measure or at another figure."""
        market = self.market(self.joint if simulated is None else simulated, self.charges)
        return self.formula.capital(self.charges, market)

    def tail_correlations(self) -> Array:
        """Between the `losses`, in their order."""
        names = list(self.losses)
        matrix = np.eye(len(names))
        for row, column in zip(*np.triu_indices(len(names), 1), strict=True):
            first, second = names[row], names[column]
            together = self.measure(self.losses[first] + self.losses[second])
            matrix[row, column] = matrix[column, row] = tail_correlation(
                self.charges[first], self.charges[second], together
            )
        return matrix

    def resampled(
        self, rows: IntArray, errors: Mapping[str, float], fitted: Mapping[str, bool]
    ) -> "OwnModel":
        """The model on those scenarios. A `fitted` risk is scaled to its charge again, off by an error."""
        losses = {}
        for risk, values in self.losses.items():
            drawn = values[rows] - values[rows].mean()
            if fitted[risk]:
                drawn *= REGULATORY(values) * (1 + errors[risk]) / REGULATORY(drawn)
            losses[risk] = drawn
        return replace(self, losses=losses)
