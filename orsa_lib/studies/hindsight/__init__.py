"""What came about after the valuation date, within the distributions predicted on it.

This is the only study that reads later data, and no other study may use its results.
"""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass

from orsa_lib.inputs import nonlife
from orsa_lib.inputs.case import Case
from orsa_lib.studies.hindsight.claims import RunOff, health_loss_ratio, is_real, new_loss_ratios, run_offs
from orsa_lib.studies.hindsight.markets import Factor, ShockTest, factors, later_moves, shock_tests
from orsa_lib.studies.hindsight.placing import Placing
from orsa_lib.studies.hindsight.solvency import Replayed, replayed

__all__ = ["Hindsight", "run"]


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
    moves, health, health_settings = later_moves(case), health_loss_ratio(case), case.settings.health
    return Hindsight(
        dates=tuple(move.end for move in moves),
        factors=factors(case, moves) if moves else (),
        shocks=shock_tests(case, moves) if moves else (),
        proxied=tuple(sorted({name for move in moves for name in move.proxied})),
        replayed=replayed(case, moves) if moves else None,
        run_offs=run_offs(case),
        loss_ratios=new_loss_ratios(case)
        | ({health_settings.name: health} if health_settings and health else {}),
        invented=tuple(line.name for line in nonlife.lines(case) if not is_real(case, line)),
    )
