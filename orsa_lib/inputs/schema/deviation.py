"""The `deviation` section: how the company measures its own capital."""

from typing import Literal

from pydantic import Field

from orsa_lib.inputs.schema.base import Section

__all__ = ["OwnCapital"]


class OwnCapital(Section):
    """The measure of own capital, and when it differs significantly from the SCR."""

    measure: Literal["var", "tvar"] = Field(
        "var", description="Value at risk, or tail value at risk: the mean of the losses beyond it."
    )
    level: float = Field(0.995, ge=0.9, le=0.999, description="The one-year confidence level of the measure.")
    significance: float = Field(
        0.10, gt=0, le=1, description="A deviation is significant if it moves the SCR by this share or more."
    )
    scenarios: int = Field(
        10_000, ge=2_000, le=200_000, description="One-year scenarios, each run once for every risk."
    )
