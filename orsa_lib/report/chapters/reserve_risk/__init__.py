"""The chapter on reserve risk."""

from orsa_lib.report.chapters.reserve_risk.evidence import checks, data, past_years
from orsa_lib.report.chapters.reserve_risk.methods import methods
from orsa_lib.report.chapters.reserve_risk.results import answer, distribution, errors, limits, own_sigma

__all__ = [
    "answer",
    "checks",
    "data",
    "distribution",
    "errors",
    "limits",
    "methods",
    "own_sigma",
    "past_years",
]
