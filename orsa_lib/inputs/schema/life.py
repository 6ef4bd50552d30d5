"""The `life` section: life business known by its best estimate and volumes, not by its contracts."""

from typing import Literal, Self

from pydantic import Field, model_validator

from orsa_lib.inputs.schema.base import Section
from orsa_lib.inputs.schema.plan import Share
from orsa_lib.inputs.schema.stresses import Price, Yield
from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables import Column
from orsa_lib.projection.life import LifeKind
from orsa_lib.projection.sensitivities import FACTORS

__all__ = ["CASH_FLOW_COLUMNS", "DisabilityCover", "Life", "LifeLine", "Sensitivity"]

_FROM_RETURN = "With a return, it only shares the filed figure between lines of one kind."
CASH_FLOW_COLUMNS = [
    Column("year", "integer", description="1 for the year after the valuation date, or the calendar year."),
    Column(
        "benefits",
        "number",
        aliases=("claims",),
        amount=True,
        description="Expected, gross and undiscounted.",
    ),
    Column("expenses", "number", required=False, amount=True, description="Of the contracts in force."),
    Column("premiums", "number", required=False, amount=True, description="Of the contracts in force."),
    Column(
        "death_rate",
        "rate",
        required=False,
        aliases=("qx",),
        description="The annuitants' mean death rate in that year, weighted by their later benefits.",
    ),
]


class DisabilityCover(Section):
    """What the simplified charge for disability and morbidity needs."""

    capital_at_risk: float = Field(ge=0, description="Net, on disability; 0 if all are claims in payment.")
    inception_rate: Share = Field(description="Share of it expected to be claimed in the next twelve months.")
    termination_rate: Share = Field(description="Share of the claims in payment expected to end in them.")
    later_capital_at_risk: float | None = Field(None, ge=0, description="In a year; by default the same.")
    later_inception_rate: Share | None = Field(None, description="In the year after; by default the same.")


class LifeLine(Section):
    """A life line. A return supplies its amounts, and every other key has a default."""

    name: str = Field(min_length=1, description="Name of the line in the report and in the budget.")
    kind: LifeKind = Field(description="`health` is health similar to life.")
    best_estimate: float | None = Field(None, description=f"Gross; 0 for a new line. {_FROM_RETURN}")
    premium: float | None = Field(None, ge=0, description=f"Gross, of the last twelve months. {_FROM_RETURN}")
    claims: float | None = Field(None, ge=0, description="Benefits paid in them, in a case with no return.")
    expenses: float | None = Field(None, ge=0, description="Expenses in them, in a case with no return.")
    discretionary: float | None = Field(
        None, ge=0, description="Future discretionary benefits in the best estimate, if no return gives them."
    )
    capital_at_risk: float | None = Field(None, ge=0, description="Net, if no return gives it.")
    growth: float = Field(
        0.0, ge=-1, le=1, description="Planned yearly growth in premiums; -1 puts the line in run-off."
    )
    duration: float | None = Field(
        None,
        ge=1,
        le=25,
        description="Mean years to the guaranteed payments; by default from S.13.01, else from how fast "
        "benefits are paid.",
    )
    surrenderable: Share | None = Field(
        None,
        description="Share that can be surrendered. With profits it is at a guaranteed value, so that a fall "
        "in the best estimate raises the mass-lapse charge. By default from how fast benefits are paid.",
    )
    absorption: Share | None = Field(
        None,
        description="With profits: share of a loss that discretionary benefits bear while they last; by "
        "default fitted to the filed adjustment, or else a half.",
    )
    new_business_margin: float | None = Field(
        None,
        ge=-1,
        le=1,
        description="Value that a year's premiums add before tax, as a share of them; by default nil, but "
        "last year's margin for cover that builds no provision.",
    )
    equity_share: Share | None = Field(
        None, description="Unit-linked: share of its assets in shares, the rest in bonds; by default 55%."
    )
    cash_flows: Source | None = Field(
        None,
        description="Annuities, protection or health: table of the expected payments of the contracts in "
        "force, by year. They are scaled to the best estimate if one is stated or filed.",
    )
    filed_cash_flows: bool = Field(False, description="Take them from S.13.01 of the return instead.")
    annuity_share: Share | None = Field(
        None,
        description="With cash flows: share of the benefits that are annuities, which bear longevity risk "
        "and cannot lapse. By default all of `annuities`, none of `protection`, and as filed for `health`.",
    )
    indexation: float | None = Field(
        None,
        ge=0,
        le=0.2,
        description="Yearly rise in each annuity that the cash flows hold. The kind `annuities` needs it, "
        "unless the table gives `death_rate`.",
    )
    revisable: Share | None = Field(
        None,
        description="Share of the annuities that law or health can raise, or in `health` inflation too. "
        "Cash flows with annuities need it.",
    )
    disability: DisabilityCover | None = Field(
        None, description="With cash flows: marks the benefits as income on disability."
    )

    @property
    def by_cash_flows(self) -> bool:
        """Whether a table or the return gives its cash flows."""
        return bool(self.cash_flows or self.filed_cash_flows)

    @model_validator(mode="after")
    def _keys_fit_the_cash_flows(self) -> Self:
        if self.cash_flows and self.filed_cash_flows:
            raise ValueError("give `cash_flows` or `filed_cash_flows`, not both")
        if self.by_cash_flows and self.kind in ("with_profit", "unit_linked"):
            raise ValueError(f"a {self.kind} line follows its assets, so it cannot be given as cash flows")
        if self.by_cash_flows and self.duration is not None:
            raise ValueError("the cash flows give the duration, so remove `duration`")
        for key in ("annuity_share", "indexation", "revisable", "disability"):
            if getattr(self, key) is not None and not self.by_cash_flows:
                raise ValueError(f"`{key}` needs `cash_flows` or `filed_cash_flows`")
        return self

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        own: dict[str, Literal["with_profit", "unit_linked"]] = {
            "absorption": "with_profit",
            "discretionary": "with_profit",
            "equity_share": "unit_linked",
        }
        for key, kind in own.items():
            if getattr(self, key) is not None and self.kind != kind:
                raise ValueError(f"`{key}` is for a line of the kind {kind}")
        return self


class Sensitivity(Section):
    """One market move at once, and its effect in the company's own model: on the ratio, or on both parts."""

    rates: Yield = Field(0.0, description="Parallel change in rates.")
    equity: Price = Field(0.0, description="Relative change in share prices.")
    property: Price = Field(0.0, description="Relative change in property prices.")
    spreads: Yield = Field(0.0, description="Change in corporate spreads.")
    government_spreads: Yield = Field(0.0, description="Change in government spreads.")
    ratio: float | None = Field(
        None, ge=-5, le=5, description="Change in the solvency ratio: -0.48 for a fall of 48 points."
    )
    own_funds: float | None = Field(None, description="Change in eligible own funds.")
    scr: float | None = Field(None, description="Change in the SCR; goes with `own_funds`.")

    def move(self) -> tuple[str, float]:
        """The factor that moves, and by how much."""
        return next((factor, getattr(self, factor)) for factor in FACTORS if getattr(self, factor))

    @model_validator(mode="after")
    def _one_move_and_one_effect(self) -> Self:
        if sum(bool(getattr(self, factor)) for factor in FACTORS) != 1:
            raise ValueError(f"move exactly one of {', '.join(FACTORS)}")
        if (self.own_funds is None) != (self.scr is None) or (self.ratio is None) == (self.scr is None):
            raise ValueError("give `ratio`, or else both `own_funds` and `scr`")
        return self


class Life(Section):
    """Life business without contracts. A return's life lines need no entry here."""

    lines: tuple[LifeLine, ...] = Field((), max_length=30, description="The life lines.")
    sensitivities: tuple[Sensitivity, ...] = Field(
        (), max_length=40, description="The company's own sensitivities, which the model then reproduces."
    )

    @model_validator(mode="after")
    def _moves_differ(self) -> Self:
        if len({each.move() for each in self.sensitivities}) < len(self.sensitivities):
            raise ValueError("two sensitivities have the same move")
        return self
