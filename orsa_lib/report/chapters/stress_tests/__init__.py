"""The chapter on stress tests."""

from orsa_lib.report.chapters.stress_tests.conclusions import answer, limits, zero_stress
from orsa_lib.report.chapters.stress_tests.liquidity_and_climate import climate, liquidity
from orsa_lib.report.chapters.stress_tests.reverse import (
    breaking_points,
    law_check,
    reverse_stress,
    reverse_wording,
)
from orsa_lib.report.chapters.stress_tests.scenarios import actions, named, replays, sensitivities

__all__ = [
    "actions",
    "answer",
    "breaking_points",
    "climate",
    "law_check",
    "limits",
    "liquidity",
    "named",
    "replays",
    "reverse_stress",
    "reverse_wording",
    "sensitivities",
    "zero_stress",
]
