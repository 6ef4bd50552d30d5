"""The shape of each parameter group of a regime file, and the checks on it. Rates are decimals."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from orsa_lib.capital.exposures import (
    HEALTH_SEGMENTS,
    NONLIFE_SEGMENTS,
    EquityClass,
    HealthSegment,
    NonLifeSegment,
)

__all__ = ["MARKET_RISKS", "MODULES", "STATUSES", "Group"]

MODULES = ("market", "default", "life", "health", "nonlife")
MARKET_RISKS = ("interest", "equity", "property", "spread", "currency")
LIFE_SUBMODULES = ("mortality", "longevity", "disability", "expense", "revision", "lapse", "catastrophe")
STATUSES = {
    "text": "Checked against the legal text",
    "two_implementations": "Two implementations agree",
    "one_source": "One secondary source",
    "unchecked": "Unchecked",
    "thesis": "Thesis only",
    "case": "Stated by the case",
}


def _increasing(values: tuple[float, ...]) -> tuple[float, ...]:
    if not values or np.any(np.diff(values) <= 0):
        raise ValueError("give at least one value, in increasing order")
    return values


def _correlations(size: int) -> AfterValidator:
    def check(rows: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
        if len(rows) != size or any(len(row) != size for row in rows):
            raise ValueError(f"give {size} rows of {size} correlations")
        matrix = np.array(rows)
        if not np.array_equal(matrix, matrix.T) or np.any(np.diag(matrix) != 1):
            raise ValueError("a correlation matrix is symmetric with 1 on its diagonal")
        if np.linalg.eigvalsh(matrix)[0] < -1e-9:
            raise ValueError("these correlations are impossible together (not positive semi-definite)")
        return rows

    return AfterValidator(check)


Share = Annotated[float, Field(ge=0, le=1)]
Size = Annotated[float, Field(ge=0)]
Correlation = Annotated[float, Field(ge=-1, le=1)]
Matrix = tuple[tuple[Correlation, ...], ...]
Grid = Annotated[tuple[float, ...], AfterValidator(_increasing)]
ByStep = Annotated[tuple[Share, ...], Field(min_length=8, max_length=8)]
"""Credit quality steps 0 to 6, then unrated."""


class _Checked(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Group(_Checked):
    """Parameters that share a source. `status` is a key of `STATUSES`; `note` names any weaker part."""

    article: str
    status: Literal["text", "two_implementations", "one_source", "unchecked", "thesis", "case"]
    note: str = ""

    @property
    def confirmed(self) -> bool:
        """Whether the figures rest on the legal text or on two independent implementations."""
        return self.status in ("text", "two_implementations")


class ByMaturity(_Checked):
    """Values at maturities in years: linear between them and flat beyond."""

    maturities: Grid
    values: tuple[float, ...]

    @model_validator(mode="after")
    def _one_each(self) -> Self:
        if len(self.values) != len(self.maturities):
            raise ValueError("give one value per maturity")
        return self


class ModuleCorrelation(Group):
    matrix: Annotated[Matrix, _correlations(len(MODULES))]


class MarketCorrelation(Group):
    rates_up: Annotated[Matrix, _correlations(len(MARKET_RISKS))]
    rates_down: Annotated[Matrix, _correlations(len(MARKET_RISKS))]


class Interest(Group):
    up: ByMaturity
    down: ByMaturity
    up_shift: ByMaturity | None = None
    down_shift: ByMaturity | None = None
    floor: ByMaturity | None = None
    minimum_rise: Share | None = None
    shock_negative_rates: bool = False
    ufr_shift: Share | None = None


class EquityShock(_Checked):
    fall: Share
    adjustment: Share = 0.0
    bucket: Literal[1, 2] = 1


class Equity(Group):
    classes: dict[EquityClass, EquityShock]
    correlation: Correlation


class SymmetricAdjustment(Group):
    weight: Share
    trend: Share
    limit: Share


class Property(Group):
    fall: Share


class Currency(Group):
    shock: Share
    by_currency: dict[str, Share] = {}
    pairs: dict[str, Share] = {}


class SpreadScale(_Checked):
    intercepts: tuple[Share, ...]
    slopes: tuple[Share, ...]


class Spread(Group):
    durations: Grid
    minimum_duration: Size
    scales: dict[str, SpreadScale]
    issuers: dict[
        Literal["corporate", "covered", "government", "other_government"],
        Annotated[tuple[str, ...], Field(min_length=8, max_length=8)],
    ] = Field(min_length=4)
    securitisation: ByStep | None = None
    """The loss for each year of duration."""

    @model_validator(mode="after")
    def _scales_fit(self) -> Self:
        if self.durations[0] != 0:
            raise ValueError("the first duration band starts at 0")
        for name, scale in self.scales.items():
            if not len(scale.intercepts) == len(scale.slopes) == len(self.durations):
                raise ValueError(f"scale {name} needs one intercept and one slope per duration band")
        if unknown := {name for names in self.issuers.values() for name in names} - set(self.scales):
            raise ValueError(f"no scale is called {', '.join(sorted(unknown))}")
        return self


class ConcentrationScale(_Checked):
    thresholds: ByStep
    factors: ByStep


class Concentration(Group):
    issuers: dict[
        Literal["corporate", "covered", "government", "other_government", "property"], ConcentrationScale
    ] = Field(min_length=5)


class Default(Group):
    probabilities: ByStep
    unrated_bank: Share
    reinsurance_loss_rate: Share
    mitigation_share: Share
    thresholds: tuple[Share, Share]
    multiples: tuple[Size, Size]
    receivables: Share
    overdue_receivables: Share
    correlation: Correlation
    mortgage_loss_rate: Share = 1.0
    """The share of the mortgages that 80% of the homes' risk-adjusted value does not cover."""
    by_solvency_ratio: dict[Size, Share] = {}
    """An unrated reinsurer's probability at each ratio: linear between them and flat beyond."""


class Sigmas(_Checked):
    premium: Share
    reserve: Share


class NonLifeSigmas(Group):
    segments: dict[NonLifeSegment, Sigmas]


class HealthSigmas(Group):
    segments: dict[HealthSegment, Sigmas]


class PremiumReserve(Group):
    multiple: Size
    premium_volume: Literal["larger_year", "earned_and_unearned"]


class NonProportional(Group):
    factor: Share
    segments: tuple[NonLifeSegment, ...]
    needs_cover: bool


class NonLifeCorrelation(Group):
    premium_reserve: Correlation
    catastrophe: Correlation
    matrix: Annotated[Matrix, _correlations(len(NONLIFE_SEGMENTS))]


class HealthCorrelation(Group):
    premium_reserve: Correlation
    catastrophe: Correlation
    similar_to_life: Correlation = 0.5
    matrix: Annotated[Matrix, _correlations(len(HEALTH_SEGMENTS))]


class LineLapse(Group):
    share: Share


class LifeShocks(Group):
    mortality: Size
    longevity: Share
    expense: Size
    expense_inflation: Share
    lapse_up: Size
    lapse_down: Share
    lapse_down_limit: Share
    lapse_mass: Share
    catastrophe: Share


class LifeCorrelation(Group):
    matrix: Annotated[Matrix, _correlations(len(LIFE_SUBMODULES))]


class Intangible(Group):
    factor: Share


class Operational(Group):
    cap: Share
    life_premium: Share
    nonlife_premium: Share
    growth: Size
    life_provisions: Share
    nonlife_provisions: Share
    unit_linked_expenses: Share


class CostOfCapital(Group):
    rate: Share
    decay: Share = 1.0
    decay_floor: Share = 0.0


class Extrapolation(Group):
    method: Literal["smith_wilson", "smoothing_point"]
    speed: Annotated[float, Field(gt=0, le=1)] = 0.11
    """Of convergence to the UFR beyond the first smoothing point; Smith-Wilson does not use it."""


class LineFactors(_Checked):
    provisions: Share
    premium: Share


class LinearMinimum(Group):
    segments: dict[Literal[NonLifeSegment, HealthSegment], LineFactors]
    guaranteed: Share
    discretionary: Annotated[float, Field(ge=-1, le=1)]
    unit_linked: Share
    other: Share
    capital_at_risk: Share
    corridor: Annotated[tuple[Share, Share], AfterValidator(_increasing)]


class AbsoluteFloor(Group):
    """Amounts in euros."""

    nonlife: Size
    liability: Size
    liability_segments: tuple[NonLifeSegment, ...]
    life: Size
    reinsurer: Size
    captive_reinsurer: Size
    minor_activity: Share
    """Granted only where the non-life business is accident and sickness."""


class Tiers(Group):
    restricted_tier1: Annotated[float, Field(ge=0, lt=1)]
    scr_lower_tiers: Share
    scr_tier3: Share
    mcr_tier2: Share
