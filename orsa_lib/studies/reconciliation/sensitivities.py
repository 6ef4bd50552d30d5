"""The company's stated sensitivities, the model's own, and the model's once it is corrected."""

from dataclasses import dataclass, replace

from orsa_lib.arrays import scalar
from orsa_lib.assembly.stated_sensitivities import market_after, solvency_in
from orsa_lib.inputs.case import Case
from orsa_lib.projection.balance_sheet import BalanceSheet
from orsa_lib.projection.life import LifeLine
from orsa_lib.projection.sensitivities import Sensitivities

__all__ = ["Reproduced", "reproduced"]


@dataclass(frozen=True)
class Reproduced:
    """Changes in the solvency ratio when `factor` moves by `size` at once."""

    factor: str
    size: float
    stated: float
    alone: float
    reproduced: float


def reproduced(case: Case, sheet: BalanceSheet) -> list[Reproduced]:
    """Each stated sensitivity against the opening `sheet`, with and without its correction."""
    stated, insurer = case.settings.life.sensitivities if case.settings.life else (), sheet.company
    if not stated:
        return []
    plain = tuple(
        replace(x, sensitivities=Sensitivities()) if isinstance(x, LifeLine) else x for x in insurer.segments
    )
    market, own_funds, scr = (
        market_after(case, insurer, stated),
        *map(scalar, (sheet.solvency.own_funds, sheet.solvency.scr)),
    )
    before, outcomes = (
        own_funds / scr,
        (solvency_in(x, market) for x in (replace(insurer, segments=plain), insurer)),
    )
    alone, corrected = ((funds / capital - before).tolist() for funds, capital in outcomes)
    wanted = [
        (own_funds + (x.own_funds or 0.0)) / (scr + (x.scr or 0.0)) - before if x.ratio is None else x.ratio
        for x in stated
    ]
    return [Reproduced(*x.move(), *rest) for x, *rest in zip(stated, wanted, alone, corrected, strict=True)]
