"""The `regime` section of orsa.yml."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from orsa_lib.inputs.schema.base import Section

__all__ = ["RegimeChoice"]


class RegimeChoice(Section):
    """The capital rules that apply, and the choices that they leave to the company."""

    name: Literal["solvency2", "solvency2_2027", "sbr"] = Field(
        "solvency2", description="The regime: Solvency II, its rules of 30 January 2027, or Morocco's SBR."
    )
    borrow: tuple[str, ...] = Field(
        (), description="Parameter groups that the regime lacks and takes from Solvency II, such as `spread`."
    )
    parameters: dict[str, dict[str, Any]] = Field(
        default_factory=dict,
        description="Parameters by group that replace the regime's or supply a group that it lacks, "
        "such as `property: {fall: 0.2}`. The report lists them.",
    )
    switch: bool = Field(
        True, description="Whether balance sheets from the day a successor regime starts are under its rules."
    )
    undertaking: Literal["insurer", "reinsurer", "captive_reinsurer"] = Field(
        "insurer", description="The kind of undertaking, which sets the absolute floor of the MCR."
    )
    euro_rate: float | None = Field(
        None,
        gt=0,
        description="Units of the case's currency per euro, for the absolute floor of the MCR. "
        "Needed unless the currency is EUR.",
    )
    future_profit: float = Field(
        0.0,
        ge=0,
        description="Taxable profit that the company can show it would still earn after the SCR loss, in the "
        "case's unit. With none, only the existing net deferred tax liability absorbs losses.",
    )
    symmetric_adjustment: float | None = Field(
        None,
        ge=-0.13,
        le=0.13,
        description="The published symmetric adjustment at the valuation date, as a decimal. "
        "Left out, it is computed from the equity index.",
    )
    risk_margin_shares: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(
        default_factory=dict,
        description="The risk margin as a share of the net best estimate, by name of line or life portfolio, "
        "in place of the cost-of-capital method. Give all of them or none.",
    )

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str) else given
