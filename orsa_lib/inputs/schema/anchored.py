"""Settings of the anchored generator. Every default is judgement."""

from typing import Annotated, Any, Literal, TypeAlias, get_args

from pydantic import Field, field_validator

from orsa_lib.inputs.schema.base import Section

__all__ = ["DRIVERS", "Anchored"]

Driver: TypeAlias = Literal[
    "equity", "property", "currency", "inflation", "rates", "slope", "spreads", "government"
]
DRIVERS: tuple[str, ...] = get_args(Driver)
Pairs: TypeAlias = dict[Driver, dict[Driver, Annotated[float, Field(ge=-1, le=1)]]]

_SPREADS = {
    "AAA": 0.003,
    "AA": 0.005,
    "A": 0.008,
    "BBB": 0.013,
    "BB": 0.025,
    "B": 0.045,
    "CCC": 0.08,
}
_CORRELATIONS: Pairs = {
    "equity": {"property": 0.5, "spreads": -0.5, "government": -0.25},
    "property": {"spreads": -0.4},
    "inflation": {"rates": 0.3},
    "spreads": {"government": 0.5},
}


def _volatility(default: float, most: float, of: str) -> Any:
    return Field(default, ge=0, le=most, description=f"Standard deviation of a year's shock to {of}.")


def _skew(default: float, of: str) -> Any:
    return Field(default, ge=-0.5, le=0.5, description=f"Skew g of {of}; below 0, falls outweigh rises.")


def _tail(default: float, of: str) -> Any:
    return Field(default, ge=0, le=0.2, description=f"Tail weight h of {of}; 0 adds none.")


class Anchored(Section):
    """The laws of the anchored generator. A shock is σ times Tukey's g-and-h transform of a normal score."""

    equity_premium: float = Field(
        0.035, ge=-0.1, le=0.15, description="Expected total return of shares over the year's ten-year rate."
    )
    dividend_yield: float = Field(
        0.02,
        ge=0,
        le=0.15,
        description="The part of that return paid as dividends, by shares held by class and by a price index "
        "that no holding follows. Any other series leaves out the `income_yield` of its holdings.",
    )
    total_return: tuple[str, ...] | None = Field(
        None,
        description="The series of shares whose history includes dividends; the others are prices. By "
        "default, all but the equity index and those whose holdings have an `income_yield`.",
    )
    equity_volatility: float = _volatility(0.19, 0.6, "the logarithm of share prices")
    equity_skew: float = _skew(-0.2, "share prices")
    equity_tail: float = _tail(0.02, "share prices")

    property_growth: float | None = Field(
        None,
        ge=-0.2,
        le=0.2,
        description="Expected yearly growth of property prices; by default their past trend, or `inflation`.",
    )
    property_volatility: float = _volatility(0.09, 0.6, "the logarithm of property prices")
    property_skew: float = _skew(-0.2, "property prices")
    property_tail: float = _tail(0.02, "property prices")

    currency_growth: float = Field(
        0.0, ge=-0.2, le=0.2, description="Expected yearly growth of the price of foreign currencies."
    )
    currency_volatility: float = _volatility(0.10, 0.6, "the logarithm of exchange rates")
    currency_skew: float = _skew(0.0, "exchange rates")
    currency_tail: float = _tail(0.0, "exchange rates")

    inflation: float = Field(
        0.02, ge=-0.05, le=0.3, description="Expected yearly growth of general prices that have no history."
    )
    medical_inflation: float = Field(
        0.03, ge=-0.05, le=0.3, description="Expected yearly growth of medical costs that have no history."
    )
    inflation_volatility: float = _volatility(0.012, 0.1, "both rates of inflation")
    inflation_skew: float = _skew(0.2, "inflation")
    inflation_tail: float = _tail(0.05, "inflation")
    inflation_persistence: float = Field(
        0.6, ge=0, le=0.95, description="Share of a passing excess of inflation that recurs in the next year."
    )
    inflation_lasting: float = Field(
        0.5,
        ge=0,
        le=1,
        description="Share of a year's excess inflation that does not pass, but moves the trend.",
    )

    rate_volatility: float = _volatility(0.01, 0.05, "the level of zero rates")
    rate_skew: float = _skew(0.0, "the level and the slope of rates")
    rate_tail: float = _tail(0.07, "the level and the slope of rates")
    rate_reversion: float = Field(0.07, ge=0, le=5, description="Yearly speed at which rates revert.")
    long_run_rate: float | None = Field(
        0.04,
        ge=-0.02,
        le=0.3,
        description="With history, the ten-year rate reverts to this, and the curve to its mean slope. If "
        "null, or without history, rates revert to today's curve.",
    )
    slope_volatility: float = _volatility(
        0.006, 0.05, "the one-year rate, on top of the level, without history"
    )
    slope_ends: float = Field(10.0, gt=1, le=60, description="Maturity by which that shock has faded out.")
    floor_softness: float = Field(
        0.005,
        ge=0.0001,
        le=0.02,
        description="Width of the zone in which a falling rate slows above `scenarios.rate_floor`. The floor "
        "is at least this far under today's rate.",
    )

    spreads: dict[str, Annotated[float, Field(ge=0, le=0.5)]] = Field(
        _SPREADS,
        description="Corporate spread of each rating, today and in the long run, if they have no history. A "
        "rating left out keeps its default.",
    )
    spread_shift: float = Field(
        0.002, ge=0, le=0.05, description="Added to a corporate spread before its logarithm is taken."
    )
    spread_volatility: float = _volatility(0.30, 1, "that logarithm")
    spread_skew: float = _skew(0.2, "corporate and government spreads")
    spread_tail: float = _tail(0.05, "corporate and government spreads")
    spread_reversion: float = Field(
        0.30,
        ge=0,
        le=5,
        description="Yearly speed at which spreads revert: to their past mean, or else to today's.",
    )
    government_volatility: float = _volatility(0.003, 0.05, "the spread of governments rated AA or better")
    weak_government_volatility: float = _volatility(0.007, 0.05, "the spread of governments rated below AA")

    correlations: Pairs = Field(
        _CORRELATIONS,
        description="Correlations of the Student copula, such as `equity: {rates: 0.2}`. A pair left out "
        "keeps its default, or is 0. Two factors with history take its correlation, but that of equity and "
        "spreads is at most the one stated.",
    )
    prior_years: float = Field(
        20.0, ge=0, le=1000, description="Years of history that weigh as much as a stated volatility."
    )
    block_months: float = Field(
        6.0, ge=1, le=60, description="Mean length of the runs of history that are drawn."
    )
    degrees_of_freedom: float = Field(
        5.0, ge=2, le=1000, description="Of the copula: the fewer, the more often extremes come together."
    )
    score_limit: float = Field(
        4.5, ge=3, le=5, description="No shock is beyond this normal score, so that prices have a mean."
    )

    @field_validator("spreads")
    @classmethod
    def _all_ratings(cls, stated: dict[str, float]) -> dict[str, float]:
        if unknown := [name for name in stated if name not in _SPREADS]:
            raise ValueError(f"{unknown[0]} is not a rating: use {', '.join(_SPREADS)}")
        return _SPREADS | stated

    @field_validator("correlations")
    @classmethod
    def _all_pairs(cls, stated: Pairs) -> Pairs:
        from orsa_lib.real_world.copula import correlation_matrix

        pairs = {first: dict(others) for first, others in _CORRELATIONS.items()}
        for one, others in stated.items():
            for other, value in others.items():
                if one == other:
                    raise ValueError(f"{one} is paired with itself: leave that out")
                if stated.get(other, {}).get(one, value) != value:
                    raise ValueError(f"{one} and {other} have two different correlations: keep one")
                first, second = sorted((one, other), key=DRIVERS.index)
                pairs.setdefault(first, {})[second] = value
        correlation_matrix(DRIVERS, pairs)
        return pairs
