"""The chapter on the company's own equity and interest-rate shocks."""

from orsa_lib.report.chapters.market_shocks.equity import equity_checks, equity_data, equity_results
from orsa_lib.report.chapters.market_shocks.overview import answer, limits
from orsa_lib.report.chapters.market_shocks.rates import rate_checks, rate_data, rate_results

__all__ = [
    "answer",
    "equity_checks",
    "equity_data",
    "equity_results",
    "limits",
    "rate_checks",
    "rate_data",
    "rate_results",
]
