"""The chapter on the opening balance sheet and its regulatory capital."""

from orsa_lib.report.chapters.standard_formula.market import concentration, interest, other_market_risks
from orsa_lib.report.chapters.standard_formula.modules import operational_and_adjustments, requirement
from orsa_lib.report.chapters.standard_formula.position import (
    answer,
    balance_sheet,
    minimum,
    own_funds,
    risk_margin,
)
from orsa_lib.report.chapters.standard_formula.sources import limits, parameters
from orsa_lib.report.chapters.standard_formula.templates import templates
from orsa_lib.report.chapters.standard_formula.underwriting import default, underwriting

__all__ = [
    "answer",
    "balance_sheet",
    "concentration",
    "default",
    "interest",
    "limits",
    "minimum",
    "operational_and_adjustments",
    "other_market_risks",
    "own_funds",
    "parameters",
    "requirement",
    "risk_margin",
    "templates",
    "underwriting",
]
