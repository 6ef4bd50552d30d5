"""The chapter on the credit value at risk of the bonds."""

from orsa_lib.report.chapters.credit_var.assumptions import checks, correlations, data, limits
from orsa_lib.report.chapters.credit_var.results import answer, contributions, distribution, sensitivities

__all__ = [
    "answer",
    "checks",
    "contributions",
    "correlations",
    "data",
    "distribution",
    "limits",
    "sensitivities",
]
