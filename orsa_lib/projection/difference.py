"""The booked provisions of a modelled business, less what its model gives."""

from dataclasses import dataclass
from typing import Literal

from orsa_lib.projection.nonlife_line import Booked
from orsa_lib.projection.segment import BestEstimate, CashFlows, Run, Underwriting, View, Year, in_year

__all__ = ["BookedDifference"]


@dataclass(frozen=True)
class _State:
    run: Run
    year: int
    staying: float


@dataclass(frozen=True, eq=False)
class BookedDifference:
    """It sets the level, and bears no risk but that it leaves with contracts that lapse."""

    name: str
    booked: Booked
    business: Literal["health", "life"]

    def start(self, run: Run) -> tuple[_State, CashFlows]:
        return _State(run, 0, 1 - run.stress.mass_lapse), CashFlows()

    def advance(self, state: _State, year: Year) -> tuple[_State, CashFlows]:
        now = state.year + 1
        later = _State(state.run, now, state.staying * float(1 - in_year(state.run.stress.lapses, now)))
        return later, CashFlows(claims=state.staying * self.booked.paid(now), mid_year=False)

    def best_estimate(self, state: _State, view: View) -> BestEstimate:
        left = state.staying * self.booked.share(state.year)
        return BestEstimate(left * self.booked.gross, left * self.booked.ceded)

    def underwriting(self, state: _State, view: View) -> Underwriting:
        return Underwriting()
