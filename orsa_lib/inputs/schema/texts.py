"""The `texts` section: the parts of the report that only the company can write."""

from pydantic import Field

from orsa_lib.inputs.schema.base import Section

__all__ = ["Texts"]


class Texts(Section):
    """Markdown files in the case's folder. The report lists a part left out as still to be written."""

    strategy: str | None = Field(None, description="The business, its markets and the aims of the plan.")
    governance: str | None = Field(
        None, description="How the assessment was run, and how the board steered and challenged it."
    )
    policy: str | None = Field(
        None,
        description="The ORSA policy: process, tests, data quality, frequency and triggers of a new one.",
    )
    risk_register: str | None = Field(
        None, description="Every material risk, measurable or not, with what mitigates it other than capital."
    )
    outlook: str | None = Field(
        None, description="The state of the economy and the markets, and how they may develop."
    )
    actuarial_function: str | None = Field(
        None, description="The actuarial function's view on the technical provisions and their uncertainty."
    )
    use: str | None = Field(
        None, description="How the results are used in capital management, planning and product design."
    )
    decisions: str | None = Field(None, description="What the board concluded and decided, and when.")
