"""The chapter that validates the risk-neutral scenarios."""

from orsa_lib.report.chapters.esg_validation.calibration import data, parameters
from orsa_lib.report.chapters.esg_validation.consistency import options, spreads
from orsa_lib.report.chapters.esg_validation.martingales import (
    credit,
    increments,
    rates_and_indices,
    repurchase,
)
from orsa_lib.report.chapters.esg_validation.value import value_in_force
from orsa_lib.report.chapters.esg_validation.verdicts import answer, limits, power, verdicts

__all__ = [
    "answer",
    "credit",
    "data",
    "increments",
    "limits",
    "options",
    "parameters",
    "power",
    "rates_and_indices",
    "repurchase",
    "spreads",
    "value_in_force",
    "verdicts",
]
