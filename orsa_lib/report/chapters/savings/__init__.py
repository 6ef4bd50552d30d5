"""The chapter on savings business."""

from orsa_lib.report.chapters.savings.adverse import quantile_paths, selected_paths
from orsa_lib.report.chapters.savings.names import SHOCK_NAMES
from orsa_lib.report.chapters.savings.opening import answer, data, limits, opening_shocks, opening_value
from orsa_lib.report.chapters.savings.proxies import effect_on_solvency, fits, held_out

__all__ = [
    "SHOCK_NAMES",
    "answer",
    "data",
    "effect_on_solvency",
    "fits",
    "held_out",
    "limits",
    "opening_shocks",
    "opening_value",
    "quantile_paths",
    "selected_paths",
]
