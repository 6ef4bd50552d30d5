"""Market scenarios at year ends: what a generator hands to the projection."""

from collections.abc import Mapping
from dataclasses import dataclass

from orsa_lib.arrays import Array, BoolArray, IntArray

__all__ = ["MarketPaths"]


@dataclass(frozen=True, eq=False)
class MarketPaths:
    """S scenarios over Y years. Year 0 is the valuation date."""

    growth: Mapping[str, Array]
    """Each price, index or exchange rate over its level at year 0, shaped (S, Y + 1)."""
    tenors: Array
    """The K maturities of `rate_changes`, in years."""
    rate_changes: Array
    """Change of annually compounded zero rates since year 0, shaped (S, Y + 1, K)."""
    spread_changes: Array
    """Change of the spread of each rating since year 0, shaped (S, Y + 1, 7)."""
    index_to_average: Array
    """The equity index over its mean of the last 36 months, shaped (S, Y + 1)."""
    equity_score: Array
    """Standard normal score of each year's equity index return, shaped (S, Y); low in a bad year."""

    @property
    def scenarios(self) -> int:
        return int(self.rate_changes.shape[0])

    @property
    def years(self) -> int:
        return int(self.rate_changes.shape[1]) - 1

    def take(self, rows: slice | IntArray | BoolArray) -> "MarketPaths":
        """The chosen scenarios. A row may be repeated."""
        return MarketPaths(
            growth={name: values[rows] for name, values in self.growth.items()},
            tenors=self.tenors,
            rate_changes=self.rate_changes[rows],
            spread_changes=self.spread_changes[rows],
            index_to_average=self.index_to_average[rows],
            equity_score=self.equity_score[rows],
        )
