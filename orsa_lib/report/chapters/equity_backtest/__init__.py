"""The chapter on models of the equity index and their backtests."""

from orsa_lib.report.chapters.equity_backtest.backtests import by_year, one_year_horizon, pooled
from orsa_lib.report.chapters.equity_backtest.conclusions import answer, limits, meaning
from orsa_lib.report.chapters.equity_backtest.models import checks, data, one_year, parameters

__all__ = [
    "answer",
    "by_year",
    "checks",
    "data",
    "limits",
    "meaning",
    "one_year",
    "one_year_horizon",
    "parameters",
    "pooled",
]
