"""The chapter that sets own capital beside the standard formula."""

from orsa_lib.report.chapters.deviation.allocation import by_risk, by_segment
from orsa_lib.report.chapters.deviation.calibrations import calibrations
from orsa_lib.report.chapters.deviation.charges import data, outside_the_formula, risk_by_risk
from orsa_lib.report.chapters.deviation.dependence import aggregation, checks, correlations
from orsa_lib.report.chapters.deviation.overview import answer, limits, measure_name, measures, waterfall

__all__ = [
    "aggregation",
    "answer",
    "by_risk",
    "by_segment",
    "calibrations",
    "checks",
    "correlations",
    "data",
    "limits",
    "measure_name",
    "measures",
    "outside_the_formula",
    "risk_by_risk",
    "waterfall",
]
