"""What came about after the valuation date, within the distributions predicted on it.

This is the only study that reads later data, and no other study may use its results.
"""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from orsa_lib.assembly.scenarios import MarketMove
from orsa_lib.inputs.business import nonlife
from orsa_lib.inputs.case import Case
from orsa_lib.studies.hindsight.claims import RunOff, health_loss_ratio, is_real, new_loss_ratios, run_offs
from orsa_lib.studies.hindsight.markets import Factor, ShockTest, factors, later_moves, shock_tests
from orsa_lib.studies.hindsight.placing import Placing
from orsa_lib.studies.hindsight.solvency import Replayed, replayed

__all__ = ["Hindsight", "gather", "loss_ratios", "run"]


@dataclass(frozen=True, eq=False)
class Hindsight:
    """Each part is empty where the case has no real later data for it."""

    dates: tuple[datetime.date, ...]
    """The anniversaries that the market history reaches."""
    factors: tuple[Factor, ...]
    shocks: tuple[ShockTest, ...]
    proxied: tuple[str, ...]
    replayed: Replayed | None
    run_offs: tuple[RunOff, ...]
    loss_ratios: Mapping[str, Placing]
    invented: tuple[str, ...]
    """The lines left out because their claims are not known to be real."""

    @property
    def obstacle(self) -> str:
        """Why there is nothing to show; empty if there is something."""
        if self.factors or self.run_offs or self.loss_ratios:
            return ""
        return "the case holds no real data for a whole year after the valuation date"


def run(case: Case) -> Hindsight:
    """The whole study."""
    moves = later_moves(case)
    return gather(
        case,
        moves,
        factors(case, moves),
        shock_tests(case, moves),
        replayed(case, moves) if moves else None,
        run_offs(case),
        loss_ratios(case),
    )


def loss_ratios(case: Case) -> dict[str, Placing]:
    """Next year's loss ratio of each line, and of the health business, where it is known."""
    health, placing = case.settings.health, health_loss_ratio(case)
    return new_loss_ratios(case) | ({health.name: placing} if health and placing else {})


def gather(
    case: Case,
    moves: Sequence[MarketMove],
    placed: Iterable[Factor],
    shocks: Iterable[ShockTest],
    replay: Replayed | None,
    old_claims: Iterable[RunOff],
    new_claims: Mapping[str, Placing],
) -> Hindsight:
    """The study from its steps."""
    return Hindsight(
        dates=tuple(move.end for move in moves),
        factors=tuple(placed),
        shocks=tuple(shocks),
        proxied=tuple(sorted({name for move in moves for name in move.proxied})),
        replayed=replay,
        run_offs=tuple(old_claims),
        loss_ratios=new_claims,
        invented=tuple(line.name for line in nonlife.lines(case) if not is_real(case, line)),
    )
