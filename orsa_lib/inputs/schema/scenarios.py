"""Settings of the real-world scenarios and of their backtest."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from orsa_lib.inputs.schema.anchored import Anchored
from orsa_lib.inputs.schema.base import Section

__all__ = ["Backtest", "Drift", "Scenarios"]

ANCHORED_FLOOR = -0.015


def _word_or_rate(words: tuple[str, ...], limit: float) -> BeforeValidator:
    """One message for a bad drift, in place of one per branch of the union."""

    def check(value: Any) -> Any:
        is_rate = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= limit
        if not is_rate and value not in words:
            raise ValueError(f"give {', '.join(words)} or a yearly rate between -{limit} and {limit}")
        return value

    return BeforeValidator(check)


_Growth = Annotated[Literal["historical", "zero"] | float, _word_or_rate(("historical", "zero"), 0.5)]
_Change = Annotated[Literal["historical", "zero"] | float, _word_or_rate(("historical", "zero"), 0.05)]
_ShareGrowth = Annotated[
    Literal["index", "historical", "zero"] | float, _word_or_rate(("index", "historical", "zero"), 0.5)
]


class Drift(Section):
    """The trend of each kind of factor: `historical`, `zero` or a stated yearly rate."""

    equity: _Growth = Field("historical", description="Expected yearly growth of the equity index.")
    shares: _ShareGrowth = Field(
        "index",
        description="Expected yearly growth of each share. `index` gives it the equity index's, because "
        "the past return of a share that is still held overstates its future one.",
    )
    property: _Growth = Field("historical", description="Expected yearly growth of property prices.")
    costs: _Growth = Field("historical", description="Expected yearly growth of claim and expense indices.")
    currencies: _Growth = Field("zero", description="Expected yearly growth of exchange rates.")
    rates: _Change = Field("zero", description="Expected yearly change of zero rates, under the bootstrap.")
    spreads: _Change = Field("zero", description="Expected yearly change of credit spreads.")


class Scenarios(Section):
    """How the real-world scenarios of the projection are drawn."""

    count: int = Field(10_000, ge=200, le=5_000_000, description="Number of scenarios.")
    generator: Literal["bootstrap", "gbm_vasicek", "anchored"] = Field(
        "bootstrap",
        description="`bootstrap` draws whole rows of history; `gbm_vasicek` has lognormal prices and a "
        "Vasicek short rate, correlated as in history. `anchored` blends stated laws with any history: it "
        "is the default in format 2, and in any case without market history.",
    )
    anchored: Anchored = Field(Anchored.model_validate({}), description="The laws of `anchored`.")
    variant: Literal["plain", "block", "stationary", "pareto", "markov", "filtered"] = Field(
        "plain", description="The bootstrap's variant; the equity backtest chapter compares them."
    )
    block_length: int | None = Field(
        None,
        ge=1,
        le=504,
        description="Rows of joint history in a block (their mean number, for `stationary`). By default 6 "
        "for `block`, and estimated for `stationary`.",
    )
    history_start: date | None = Field(None, description="First date of history used; by default all of it.")
    sampler: Literal["pseudo_random", "torus", "mixed_torus", "sobol"] = Field(
        "pseudo_random", description="Source of the uniform numbers; the sampling chapter compares them."
    )
    drift: Drift = Field(Drift.model_validate({}), description="The trend of each kind of factor.")
    rate_changes: Literal["absolute", "shifted_log"] = Field(
        "absolute", description="Draw changes of rates, or of the logarithm of rates plus `rate_shift`."
    )
    rate_floor: float | None = Field(
        None,
        ge=-0.2,
        le=0.05,
        description="The lowest that a projected zero rate can be; by default none, or "
        f"{ANCHORED_FLOOR} under `anchored`.",
    )
    rate_shift: float = Field(0.02, ge=0, le=1, description="Shifted-log rates stay above minus this shift.")
    smoothing: Literal["auto", "always", "never"] = Field(
        "auto",
        description="Rescale a factor's changes to its observed yearly variance. `auto` does so where the "
        "variance ratio test finds that independent draws would understate it.",
    )
    vasicek_kappa: float | None = Field(
        None, gt=0, le=10, description="Stated yearly speed of reversion, for a history that shows none."
    )
    vasicek_theta: float | None = Field(
        None, ge=-0.05, le=0.5, description="Stated long-run short rate; goes with `vasicek_kappa`."
    )
    shocks: Literal["standard", "own"] = Field(
        "standard", description="Equity and rate shocks of the projected SCR: the regime's or the company's."
    )

    @model_validator(mode="after")
    def _reversion_is_whole(self) -> Self:
        if (self.vasicek_kappa is None) != (self.vasicek_theta is None):
            raise ValueError("give both vasicek_kappa and vasicek_theta, or neither")
        return self


class Backtest(Section):
    """How the one-day value at risk of the equity index is tested."""

    level: float = Field(0.95, ge=0.8, le=0.999, description="Level of the one-day value at risk.")
    significance: float = Field(0.05, ge=0.001, le=0.2, description="A test rejects below this p-value.")
    minimum_years: int = Field(2, ge=1, le=30, description="Years of history before the first year tested.")
    rolling_window: int = Field(500, ge=250, le=5000, description="Days of history in a rolling refit.")
