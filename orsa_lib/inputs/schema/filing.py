"""The `filing` section: the return at which the company opens, and what it does not say about the assets."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from orsa_lib.inputs.schema.base import Section
from orsa_lib.inputs.schema.plan import Share
from orsa_lib.inputs.source import Source

__all__ = ["AssetClasses", "Filing", "FundMix"]


class FundMix(Section):
    """What the company's investment funds hold, as weights that add up to 1."""

    government: Share = Field(0.0, description="Government bonds.")
    corporate: Share = Field(0.0, description="Other bonds.")
    equity: Share = Field(0.0, description="Listed shares.")
    property: Share = Field(0.0, description="Property.")
    cash: Share = Field(0.0, description="Cash and money-market paper.")

    @model_validator(mode="after")
    def _sums_to_one(self) -> Self:
        if abs(sum(weight for _, weight in self) - 1) > 1e-6:
            raise ValueError("the weights must add up to 1")
        return self


class AssetClasses(Section):
    """What the balance sheet leaves open about the investments. Unused once `holdings` lists them."""

    funds: FundMix | None = Field(
        None, description="The content of funds; by default fitted to the filed market risk."
    )
    ratings: dict[Literal["AAA", "AA", "A", "BBB", "BB", "B"], Share] | None = Field(
        None, description="Weight of each rating in corporate bonds; by default fitted likewise."
    )
    government_duration: float | None = Field(
        None,
        ge=1,
        le=20,
        description="Mean years to the payments of government bonds; by default near the liabilities'.",
    )
    corporate_duration: float | None = Field(None, ge=1, le=20, description="The same for other bonds.")
    government_below_aa: Share | None = Field(
        None,
        description="Share of government bonds rated below AA, whose spread moves more; by default that of "
        "the home country if the return names it, else half.",
    )
    foreign_shares: Share | None = Field(
        None, description="Share of listed shares that is in foreign currencies; by default 30%."
    )

    @field_validator("ratings")
    @classmethod
    def _ratings_sum_to_one(cls, weights: dict[str, float] | None) -> dict[str, float] | None:
        if weights is not None and abs(sum(weights.values()) - 1) > 1e-6:
            raise ValueError("the weights must add up to 1")
        return weights


class Filing(Section):
    """The filed return. The company opens at its figures, and the models give the changes."""

    templates: Source = Field(
        description="A `template,row,column,value` table, or a workbook laid out with EIOPA's codes."
    )
    assets: AssetClasses = Field(AssetClasses(), description="Assumptions about assets held by class.")
    debt_rate: float | None = Field(
        None,
        ge=0,
        le=0.5,
        description="Yearly interest on subordinated debt; by default 5%. A `balance_sheet` table can give "
        "each debt's rate and maturity instead.",
    )
    reinsurer_rating: Literal["AAA", "AA", "A", "BBB", "BB", "B", "CCC", "unrated"] | None = Field(
        None, description="Of the reinsurers behind the filed cessions; by default A."
    )

    perils: bool | None = Field(
        None,
        description="Whether the lines take their gross catastrophe losses from the summary of S.27.01, for "
        "the stated treaties to act on; by default if it has them and the case states an excess of loss.",
    )

    @field_validator("assets", mode="before")
    @classmethod
    def _may_hold_only_comments(cls, given: Any) -> Any:
        return {} if given is None else given
