"""The chapter on the savings model's leakage and its allocation."""

from orsa_lib.report.chapters.leakage.allocation import coalitions, data, shares, total
from orsa_lib.report.chapters.leakage.causes import matching, ratings, schemes, volumes
from orsa_lib.report.chapters.leakage.conclusions import answer, limits, remedies

__all__ = [
    "answer",
    "coalitions",
    "data",
    "limits",
    "matching",
    "ratings",
    "remedies",
    "schemes",
    "shares",
    "total",
    "volumes",
]
