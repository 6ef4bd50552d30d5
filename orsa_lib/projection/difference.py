"""The booked provisions of a modelled business, less what its model gives."""

from dataclasses import dataclass
from typing import Literal

from orsa_lib.projection.nonlife_line import Booked
from orsa_lib.projection.segment import BestEstimate, CashFlows, Run, Underwriting, View, Year

__all__ = ["BookedDifference"]


@dataclass(frozen=True, eq=False)
class BookedDifference:
    """It sets the level and bears no risk. Its state is the year."""

    name: str
    booked: Booked
    business: Literal["health", "life"]

    def start(self, run: Run) -> tuple[int, CashFlows]:
        return 0, CashFlows()

    def advance(self, state: int, year: Year) -> tuple[int, CashFlows]:
        return state + 1, CashFlows(claims=self.booked.paid(state + 1), mid_year=False)

    def best_estimate(self, state: int, view: View) -> BestEstimate:
        left = self.booked.share(state)
        return BestEstimate(left * self.booked.gross, left * self.booked.ceded)

    def underwriting(self, state: int, view: View) -> Underwriting:
        return Underwriting()
