"""The `funds` section: what the investment funds among the holdings hold."""

from typing import Any, Literal

from pydantic import Field, field_validator

from orsa_lib.inputs.schema.base import Section
from orsa_lib.inputs.schema.filing import FundMix
from orsa_lib.inputs.source import Source

__all__ = ["Funds", "StatedFund"]


class StatedFund(Section):
    """A fund known by its description. With no `mix`, it gives what the fund's S.06.03 rows leave out."""

    mix: FundMix | None = Field(None, description="Weight of each class of asset.")
    duration: float | None = Field(
        None, gt=0, le=40, description="Modified duration of its bonds; by default as listed, or else 5."
    )
    rating: Literal["AAA", "AA", "A", "BBB", "BB", "B", "CCC", "NR"] | None = Field(
        None, description="Of its bonds; by default they are unrated."
    )
    currency: str | None = Field(
        None, pattern="^[A-Z]{3}$", description="Of the assets in its `mix`; by default the fund's own."
    )


class Funds(Section):
    """What the funds in `holdings` hold. A fund that is not described here is type 2 equity."""

    files: tuple[Source, ...] = Field(
        (), max_length=1000, description="TPT files (CSV, Excel or JSON) and S.06.03 tables."
    )
    stated: dict[str, StatedFund] = Field(
        default_factory=dict, description="A fund's code or name in the holdings, then its description."
    )

    @field_validator("files", mode="before")
    @classmethod
    def _one_or_many(cls, given: Any) -> Any:
        return [given] if isinstance(given, str | dict | Source) else given
