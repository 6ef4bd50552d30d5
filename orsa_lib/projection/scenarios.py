"""Market and credit scenarios together: everything outside the company that the engine needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from orsa_lib.arrays import Array, IntArray
from orsa_lib.market.ratings import RATINGS
from orsa_lib.projection.company import Company
from orsa_lib.real_world.paths import MarketPaths

__all__ = ["DEFAULTED", "Scenarios", "still_paths", "without_migration"]

DEFAULTED = len(RATINGS)


@dataclass(frozen=True, eq=False)
class Scenarios:
    """S scenarios over Y years. Under a stress, year 0 is the valuation date just after the shock."""

    paths: MarketPaths
    ratings: IntArray
    """Each bond's rating, shaped (S, Y + 1, bonds); `DEFAULTED` is final."""
    recoveries: Array
    """The share of nominal that each bond pays if it defaults, shaped (S, bonds)."""
    pool_moves: Array | None = None
    """The share of the corporate pool that ends each year in each rating or in default: (S, Y, 8)."""
    sovereign_spreads: Array | None = None
    """Change in the spread of government bonds, shaped (S, Y + 1)."""
    class_moves: Mapping[int, Array] = field(default_factory=dict)
    """Like `pool_moves` for bonds held by class, by rating and from year 0: (S, Y + 1, 8)."""
    downgraded: Array | None = None
    """The share of every named bond with credit risk that loses a letter at each date: (S, Y + 1)."""
    adjustment_held: Array | None = None
    """The rise in the volatility adjustment that a stress withholds, shaped (S, Y + 1)."""
    bond_spreads: Array | None = None
    """What a stress adds to the spread of each bond held, on top of its rating's or the government's move:
    (S, Y + 1, bonds), or 1 in place of S. Bonds bought later, and `spreadless` ones, take none."""


def without_migration(company: Company, paths: MarketPaths) -> Scenarios:
    """Those market paths, with every bond keeping its rating."""
    shape = (paths.scenarios, paths.years + 1, len(company.ratings))
    recoveries = np.full((paths.scenarios, len(company.ratings)), company.pool_recovery)
    ratings = np.broadcast_to(company.ratings, shape)
    return Scenarios(paths, ratings, recoveries, sovereign_spreads=paths.sovereign_spreads)


def still_paths(company: Company, years: int = 0) -> MarketPaths:
    """One scenario in which the company's markets do not move."""
    series = {name for fund in company.funds.values() for name in fund.others.series if name}
    return MarketPaths(
        growth={
            name: np.ones((1, years + 1)) for name in sorted(series | set(company.exchange_rates.values()))
        },
        tenors=np.ones(1),
        rate_changes=np.zeros((1, years + 1, 1)),
        spread_changes=np.zeros((1, years + 1, len(RATINGS))),
        index_to_average=np.full((1, years + 1), company.index_to_average),
        equity_score=np.zeros((1, years)),
    )
