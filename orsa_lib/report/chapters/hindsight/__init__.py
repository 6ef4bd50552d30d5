"""The chapter that places what happened within what was predicted."""

from orsa_lib.report.chapters.hindsight.claims import claims
from orsa_lib.report.chapters.hindsight.markets import markets, shocks
from orsa_lib.report.chapters.hindsight.overview import answer, data, lessons, limits
from orsa_lib.report.chapters.hindsight.solvency import solvency

__all__ = ["answer", "claims", "data", "lessons", "limits", "markets", "shocks", "solvency"]
