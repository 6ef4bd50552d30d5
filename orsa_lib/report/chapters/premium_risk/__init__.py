"""The chapter on premium risk."""

from orsa_lib.report.chapters.premium_risk.evidence import checks, data
from orsa_lib.report.chapters.premium_risk.results import (
    answer,
    estimates,
    limits,
    own_sigma,
    projected_claims,
)

__all__ = ["answer", "checks", "data", "estimates", "limits", "own_sigma", "projected_claims"]
