"""The plan rerun on the market path that came about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.assembly.scenarios import MarketMove
from orsa_lib.inputs.case import Case
from orsa_lib.market.ratings import RATINGS
from orsa_lib.projection.engine import Experience, opening_balance_sheet
from orsa_lib.projection.outcome import Outcome
from orsa_lib.projection.pricing import price_years
from orsa_lib.projection.scenarios import without_migration
from orsa_lib.projection.simulation import outcome_of
from orsa_lib.real_world.paths import MarketPaths
from orsa_lib.studies.hindsight.markets import unobserved
from orsa_lib.studies.hindsight.placing import Placing, place
from orsa_lib.studies.projection import decisions, simulation

__all__ = ["Replayed", "realised_paths", "replayed"]


@dataclass(frozen=True, eq=False)
class Replayed:
    """The company on the real market path, and in scenarios where the same markets alone are random."""

    realised: Outcome
    predicted: Outcome
    assumed: tuple[str, ...]
    """The series that follow their expected path in both, as nothing real is known of them."""

    def placings(self, figure: str) -> tuple[Placing, ...]:
        """That figure at the end of each year."""
        outcomes, samples = self.realised[figure][0, 1:], self.predicted[figure].T[1:]
        return tuple(map(place, outcomes, samples))


def realised_paths(moves: Sequence[MarketMove], index_to_average: float) -> MarketPaths:
    """The moves to successive anniversaries as one scenario."""

    def path(start: float | Array, later: Sequence[float | Array]) -> Array:
        return np.array([start, *later])[None]

    first = moves[0]
    return MarketPaths(
        growth={name: path(1.0, [move.growth[name] for move in moves]) for name in first.growth},
        tenors=first.tenors,
        rate_changes=path(np.zeros(first.tenors.size), [move.rate_changes for move in moves]),
        spread_changes=path(np.zeros(len(RATINGS)), [move.spread_changes for move in moves]),
        index_to_average=path(index_to_average, [move.index_to_average for move in moves]),
        equity_score=np.zeros((1, len(moves))),
    )


def _assuming(paths: MarketPaths, central: MarketPaths, names: set[str], years: int) -> MarketPaths:
    """The first `years` of the paths, with the named series on the central one."""
    dates = slice(years + 1)
    growth = {
        name: np.broadcast_to((central.growth[name] if name in names else own)[:, dates], own[:, dates].shape)
        for name, own in paths.growth.items()
    }
    hidden = np.array([f"{rating} spread" in names for rating in RATINGS])
    return replace(
        paths,
        growth=growth,
        rate_changes=paths.rate_changes[:, dates],
        spread_changes=np.where(hidden, central.spread_changes[:, dates], paths.spread_changes[:, dates]),
        index_to_average=paths.index_to_average[:, dates],
        equity_score=paths.equity_score[:, :years],
        scores={name: score[:, :years] for name, score in paths.scores.items()},
        # What government spreads did is not known, so they stay out of the forecast too.
        sovereign_spreads=None,
    )


def replayed(case: Case, moves: Sequence[MarketMove]) -> Replayed:
    """Both sides have claims as expected, no change of rating, and the plan's management actions.

    The forecast is the first block of the projection's market scenarios.
    """
    plan = simulation(case)
    insurer, central = plan.company, plan.central().paths
    # A share with no later price follows the index, which is nearer the truth than its expected path.
    proxied = {name for move in moves for name in move.proxied} - set(case.settings.market.synthetic)
    assumed = set().union(*(unobserved(case, move) for move in moves)) - proxied

    def project(paths: MarketPaths) -> Outcome:
        scenarios = without_migration(insurer, _assuming(paths, central, assumed, len(moves)))
        markets = price_years(insurer, scenarios)
        return outcome_of(opening_balance_sheet(insurer), markets, decisions(case), Experience(risks={}))

    realised = project(realised_paths(moves, insurer.index_to_average))
    return Replayed(realised, project(plan.scenarios(0).paths), tuple(sorted(assumed)))
