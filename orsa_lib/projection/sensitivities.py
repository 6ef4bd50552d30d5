"""What a company's own sensitivities add to those of the model."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from orsa_lib.arrays import Amount, Array
from orsa_lib.projection.segment import View

__all__ = ["FACTORS", "Correction", "Sensitivities"]

FACTORS = ("rates", "equity", "property", "spreads", "government_spreads")


@dataclass(frozen=True, eq=False)
class Correction:
    """For increasing moves of one factor, nil among them: what each adds to the provision and to ln SCR."""

    moves: Array
    provisions: Array
    capital: Array


def _along(move: Amount, moves: Array, costs: Array) -> Amount:
    """Linear between the stated moves. Beyond them a correction goes on only where it costs."""
    slopes = np.diff(costs) / np.diff(moves)
    below, above = np.minimum(move - moves[0], 0), np.maximum(move - moves[-1], 0)
    # A side on which nothing is stated is left to the model.
    beyond = slopes[0] * below * (moves[0] < 0) + slopes[-1] * above * (moves[-1] > 0)
    return np.interp(move, moves, costs) + np.maximum(beyond, 0)


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """Corrections by factor, which add up. They act on departures from the plan's central path."""

    corrections: Mapping[str, Correction] = field(default_factory=dict)
    central: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """Each factor's move on that path, from year 0."""

    def provision(self, view: View) -> Amount:
        """What is added to the best estimate."""
        return sum(_along(move, each.moves, each.provisions) for move, each in self._moved(view))

    def scr_factor(self, view: View) -> Amount:
        """What the SCR is multiplied by."""
        return np.exp(sum(_along(move, each.moves, each.capital) for move, each in self._moved(view)))

    def _moved(self, view: View) -> list[tuple[Amount, Correction]]:
        return [
            (view.moves[factor] - self.central[factor][view.year], correction)
            for factor, correction in self.corrections.items()
            if factor in view.moves
        ]
