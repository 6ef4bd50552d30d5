"""The `credit` section: how bond issuers migrate and default together, and what a default recovers."""

from typing import Literal, Self

from pydantic import Field, model_validator

from orsa_lib.inputs.schema.base import Section
from orsa_lib.inputs.source import Source

__all__ = ["Credit", "RecoveryRate"]

_Seniority = Literal["senior_secured", "senior_unsecured", "senior_subordinated", "subordinated", "junior"]


class RecoveryRate(Section):
    """The beta distribution of the share of a claim that is recovered after a default."""

    mean: float = Field(ge=0, le=1, description="Mean recovery rate.")
    deviation: float = Field(0.0, ge=0, lt=0.5, description="Its standard deviation; 0 for a fixed rate.")

    @model_validator(mode="after")
    def _is_a_beta_law(self) -> Self:
        limit = (self.mean * (1 - self.mean)) ** 0.5
        if self.deviation > 0 and self.deviation >= limit:
            raise ValueError(f"a rate with mean {self.mean:g} needs a deviation below {limit:.4f}")
        return self


class Credit(Section):
    """The migration model behind the credit value at risk and the projection's downgrades."""

    scenarios: int = Field(100_000, ge=2_000, le=10_000_000, description="Scenarios of the one-year loss.")
    unrated_rating: Literal["AAA", "AA", "A", "BBB", "BB", "B", "CCC"] = Field(
        "BB", description="Rating given to an unrated bond whose issuer has no rated bond."
    )
    governments_migrate: bool = Field(
        False, description="Let government bonds that bear no spread charge migrate and default too."
    )
    fallback_correlation: float = Field(
        0.2,
        ge=0,
        le=0.95,
        description="Asset correlation of two issuers that have neither share nor weights.",
    )
    indices: tuple[str, ...] = Field(
        (), description="Price series that drive issuers besides the equity index, such as sector indices."
    )
    estimation_years: int = Field(
        5, ge=1, le=50, description="Years of returns on which issuers' shares are regressed."
    )
    weights: Source | None = Field(
        None,
        description="Table of given weights on the standardised indices, a row per issuer and a column per "
        "index. It overrides the regressions. With one index, the weight is √R², not R².",
    )
    index_correlation: Source | None = Field(
        None,
        description="Correlation matrix of the indices, the equity index included, labelled on both sides; "
        "by default that of their returns.",
    )
    recoveries: dict[_Seniority, RecoveryRate] = Field(
        {}, description="Recovery rates by seniority, where they differ from those of CreditMetrics."
    )
