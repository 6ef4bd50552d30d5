"""The `market` section: price, rate and spread history, and how the curve is extended."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from orsa_lib.inputs.schema.base import Section
from orsa_lib.inputs.source import CurveSource, SeriesSource, Source

__all__ = ["RATES", "Extrapolation", "Market"]

RATES = "rates"
"""The name under which the rate history is labelled synthetic or a proxy."""
SHARES, PROPERTY, FOREIGN = "Shares", "Property", "Foreign currencies"
PRICES, MEDICAL = "Prices", "Medical costs"
"""The series of a case that has no market history."""


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


SeriesSources = Annotated[tuple[SeriesSource, ...], BeforeValidator(_listed)]
CurveSources = Annotated[tuple[CurveSource, ...], BeforeValidator(_listed)]


class Extrapolation(Section):
    """How the valuation curve continues beyond its last liquid maturity."""

    ufr: float | None = Field(
        None, ge=0, le=0.15, description="Ultimate forward rate. May be left out with an EIOPA workbook."
    )
    last_liquid_point: int | None = Field(
        None,
        ge=1,
        le=60,
        description="Last maturity taken from the market, in years; by default EIOPA's, else 20.",
    )
    convergence_point: int | None = Field(
        None,
        ge=10,
        le=150,
        description="Maturity at which the forward rate is within 1 bp of the UFR; by default 40 years "
        "after the last liquid point, and at least 60.",
    )
    alpha: float | None = Field(
        None, gt=0, le=1, description="Smith-Wilson speed; by default the smallest that converges in time."
    )
    weights: dict[Annotated[int, Field(ge=1, le=60)], Annotated[float, Field(ge=0, le=1)]] | None = Field(
        None,
        description="Rules of 2027: weight of each liquid maturity in the last liquid forward rate, summing "
        "to 1. The official weights are unconfirmed; by default all weight is on the last liquid point.",
    )


class VolatilityAdjustment(Section):
    """The volatility adjustment, which enters best estimates only. A bare number is its `level`."""

    level: float | None = Field(
        None,
        ge=-0.01,
        le=0.03,
        description="As published for the valuation date: 0.0023 for 23 basis points. May be left out if "
        "the curve is EIOPA's, read with `volatility_adjustment: true`.",
    )
    government: float = Field(
        0.30, ge=0, le=1, description="Weight of government bonds in the reference portfolio."
    )
    corporate: float = Field(0.35, ge=0, le=1, description="Weight of other bonds in it.")
    application: float = Field(
        0.65, ge=0, le=1, description="Share of a change in that portfolio's spread that it follows."
    )

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_level(cls, given: Any) -> Any:
        return {"level": given} if isinstance(given, int | float | str) else given


class Market(Section):
    """Today's curve and, if there is one, market history. Nothing dated after the valuation date is used."""

    prices: SeriesSources = Field(
        (), description="Files of share prices, indices and exchange rates: one per series, or wide."
    )
    equity_index: str = Field(
        SHARES, description="The series that stands for the stock market. Needed with `prices`."
    )
    property_index: str | None = Field(None, description="The series that property holdings follow.")
    exchange_rates: dict[str, str] = Field(
        {}, description="For each foreign currency held, the series of its price in the reporting currency."
    )
    rate_history: CurveSources = Field(
        (), description="History of the risk-free curve: one file, or one per maturity. Goes with `prices`."
    )
    valuation_curve: CurveSources = Field(
        (), description="Curves at the valuation dates, such as EIOPA's; by default the rate history's."
    )
    foreign_curves: dict[Annotated[str, Field(pattern="^[A-Z]{3}$")], CurveSources] = Field(
        {},
        description="For each foreign currency, such as USD, its risk-free curve at the valuation dates: a "
        "table, or EIOPA's workbook with `country`. Bonds in a currency that has none are valued and shocked "
        "on the reporting curve, with a warning.",
    )
    extrapolation: Extrapolation = Field(Extrapolation(), description="How the curve is extended.")
    volatility_adjustment: VolatilityAdjustment | None = Field(
        None, description="The volatility adjustment, if the company uses it."
    )
    spreads: SeriesSources = Field(
        (), description="Credit spread history, each series named after its rating (AAA to CCC)."
    )
    spread_curves: Source | None = Field(
        None,
        description="Today's spreads over the risk-free curve, continuously compounded, by rating and by "
        "maturity in years. They price downgrades and purchases; by default a rating has one spread for all "
        "maturities.",
    )
    spread_ratio: float = Field(
        1.7,
        ge=1,
        le=5,
        description="Ratio of one rating's spread to the next better, beyond the ratings given.",
    )
    transitions: Source | None = Field(
        None, description="One-year rating transition matrix; by default Standard & Poor's of 1996."
    )
    synthetic: tuple[str, ...] = Field(
        (),
        description="Series that are invented, to be labelled so. A spread goes by its rating, and the rate "
        "history by `rates`.",
    )
    proxies: dict[str, str] = Field(
        {},
        description="Series, named as under `synthetic`, that stand in for something else, each with a "
        "phrase that says for what.",
    )

    @property
    def has_history(self) -> bool:
        """Whether prices and past rates are given."""
        return bool(self.prices)

    @model_validator(mode="after")
    def _history_is_whole(self) -> Self:
        if bool(self.prices) != bool(self.rate_history) or (self.spreads and not self.prices):
            raise ValueError("a market history needs both `prices` and `rate_history`; give both, or none")
        if not (self.rate_history or self.valuation_curve):
            raise ValueError("give `valuation_curve`, or a history in `prices` and `rate_history`")
        return self
