"""The chapter that sets the company beside its return and its budget."""

from orsa_lib.report.chapters.reconciliation.adjustment import adjustment, measures, sensitivities
from orsa_lib.report.chapters.reconciliation.assets import assets
from orsa_lib.report.chapters.reconciliation.budget import budget
from orsa_lib.report.chapters.reconciliation.charges import carried, charges
from orsa_lib.report.chapters.reconciliation.conclusions import answer, limits
from orsa_lib.report.chapters.reconciliation.defaults import listed, worth
from orsa_lib.report.chapters.reconciliation.opening import booked, opened

__all__ = [
    "adjustment",
    "answer",
    "assets",
    "booked",
    "budget",
    "carried",
    "charges",
    "limits",
    "listed",
    "measures",
    "opened",
    "sensitivities",
    "worth",
]
