"""The `esg` section: the risk-neutral scenario generator, or a vendor's scenarios, and their tests."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from orsa_lib.inputs.schema.base import Section
from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables import Column
from orsa_lib.risk_neutral.generator import Correlations

__all__ = ["EQUITY_VOLATILITY_COLUMNS", "SWAPTION_COLUMNS", "Esg"]

SWAPTION_COLUMNS = [
    Column("date", "date", description="Date of the quote."),
    Column("expiry", "number", aliases=("maturity",), description="Years to the option's expiry."),
    Column("tenor", "number", description="Length of the swap, in years."),
    Column(
        "volatility",
        "rate",
        aliases=("vol",),
        largest=0.05,
        description="At-the-money normal volatility, as 0.0085.",
    ),
]
EQUITY_VOLATILITY_COLUMNS = [
    Column("date", "date", description="Date of the quote."),
    Column("expiry", "number", aliases=("maturity",), description="Years to the option's expiry."),
    Column(
        "volatility",
        "rate",
        aliases=("vol",),
        largest=3.0,
        description="At-the-money Black volatility, as 0.22.",
    ),
]


class ZoneWeights(Section):
    """The weight of each swaption in the calibration, by the zone of its tenor."""

    short: float = Field(10, gt=0, description="Tenors up to 5 years.")
    medium: float = Field(5, gt=0, description="Tenors of 6 to 9 years.")
    ten_year: float = Field(20, gt=0, description="The ten-year tenor, which drives dynamic lapses.")
    long: float = Field(1, gt=0, description="Tenors of 11 to 20 years.")
    very_long: float = Field(1, gt=0, description="Tenors beyond 20 years.")


class Rates(Section):
    """The displaced CEV LIBOR market model."""

    displacements: tuple[Annotated[float, Field(ge=0, le=0.5)], ...] = Field(
        (0.02, 0.04), min_length=1, description="Candidates for δ; no forward rate falls below −δ."
    )
    elasticities: tuple[Annotated[float, Field(gt=0, le=1)], ...] = Field(
        (0.25, 0.5), min_length=1, description="Candidates for η, from near 0 (normal) to 1 (lognormal)."
    )
    weights: ZoneWeights = Field(ZoneWeights(), description="Calibration weights by zone.")
    history_years: int = Field(10, ge=2, le=50, description="Years of curves behind the two factors.")
    steps: int = Field(4, ge=1, le=52, description="Time steps a year.")
    sparse_maturities: bool = Field(
        False, description="Keep 11 maturities and interpolate the others linearly, which is biased."
    )


class CreditPremium(Section):
    """The Jarrow-Lando-Turnbull model."""

    rating: Literal["AAA", "AA", "A", "BBB", "BB"] = Field("A", description="The rating that is fitted.")
    maturities: tuple[Annotated[int, Field(ge=1, le=40)], ...] = Field(
        (3, 5, 7, 10, 15), min_length=2, description="Maturities at which a single spread is fitted."
    )
    recovery: float = Field(0.35, ge=0, le=0.9, description="Share of its flows that a defaulted bond pays.")
    spreads: dict[Annotated[int, Field(ge=1, le=40)], Annotated[float, Field(gt=0, le=0.3)]] = Field(
        {}, description="That rating's spreads today, by maturity, in place of one from `market.spreads`."
    )
    spread_volatility: float | None = Field(
        None, gt=0, le=3, description="Its yearly volatility, as a share of it; by default from that history."
    )
    scheme: Literal["path", "coarse"] = Field(
        "path",
        description="Migration along the premium's path, or as expected for the year, which is biased.",
    )


class ShockCorrelations(Section):
    """Correlations between the shocks; credit is independent of the rest."""

    rates_equity: float = Field(0.1, gt=-1, lt=1, description="Level of rates and equity.")
    rates_property: float = Field(0.1, gt=-1, lt=1, description="Level of rates and property.")
    equity_property: float = Field(0.4, gt=-1, lt=1, description="Equity and property.")

    @model_validator(mode="after")
    def _hold_together(self) -> Self:
        Correlations(**self.model_dump()).root()
        return self


class Validation(Section):
    """How the scenarios are judged."""

    level: float = Field(
        0.05, ge=0.005, le=0.2, description="Chance of rejecting a sound set, all martingale tests together."
    )
    resamples: int = Field(1999, ge=199, le=20000, description="Bootstrap samples behind the bands.")
    tolerance: float = Field(
        0.1, gt=0, le=1, description="Relative error accepted on option prices and on the fitted spread."
    )


class Vendor(Section):
    """Scenario tables from another generator, which the validation chapter then tests in place of ours."""

    scenarios: str = Field(description="CSV file of deflators, indices and zero rates, before any matching.")
    credit: str | None = Field(None, description="CSV file of rating migrations and spreads.")
    date: datetime.date = Field(description="The valuation date for which the tables were made.")
    antithetic: Literal["none", "adjacent", "halves"] = Field(
        description="How scenarios are paired: not at all, 1 with 2, or the first half with the second."
    )
    recovery: float = Field(0.35, ge=0, lt=1, description="Share of its flows that a defaulted bond pays.")
    rounding: float = Field(
        1e-5, ge=1e-12, le=1e-3, description="Error in a rate or a ratio that the tables' decimals explain."
    )


class Esg(Section):
    """Risk-neutral scenarios."""

    swaptions: Source | None = Field(None, description="Swaption volatilities, a row for each quote.")
    swaption_matrices: dict[datetime.date, Source] = Field(
        {}, description="Instead of `swaptions`: for each date, a table of expiries down and tenors across."
    )
    equity_volatilities: Source = Field(description="Implied volatilities of the equity index.")
    synthetic: bool = Field(False, description="Whether those volatilities are invented.")
    scenarios: int = Field(3000, ge=100, le=100_000, multiple_of=2, description="Scenarios, in pairs.")
    years: int = Field(50, ge=5, le=100, description="Years simulated.")
    maturities: int = Field(40, ge=10, le=60, description="Longest zero-coupon maturity at each date.")
    dividend_yield: float = Field(0.02, ge=0, le=0.2, description="Share of equity value paid each year.")
    rent_yield: float = Field(0.04, ge=0, le=0.2, description="Share of property value paid each year.")
    property_volatility: float = Field(0.1, gt=0, le=0.5, description="Yearly volatility of property.")
    rates: Rates = Field(Rates(), description="The interest rate model.")
    credit: CreditPremium = Field(CreditPremium(), description="The credit model.")
    correlations: ShockCorrelations = Field(ShockCorrelations(), description="Correlations of the shocks.")
    validation: Validation = Field(Validation(), description="How the scenarios are judged.")
    vendor: Vendor | None = Field(None, description="Another generator's tables, to be validated.")

    @model_validator(mode="after")
    def _one_swaption_source(self) -> Self:
        if (self.swaptions is None) == (not self.swaption_matrices):
            raise ValueError("give either `swaptions` or `swaption_matrices`")
        return self
