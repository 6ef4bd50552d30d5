"""The `stresses` section: scenarios, replays, sensitivities, liquidity and climate."""

import datetime
import re
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from orsa_lib.inputs.schema.base import Section
from orsa_lib.inputs.schema.plan import MAX_YEARS, Share
from orsa_lib.market.ratings import RATINGS

__all__ = [
    "BUSINESSES",
    "Climate",
    "Haircuts",
    "Liquidity",
    "Replay",
    "Scenario",
    "Sensitivities",
    "Shock",
    "Stresses",
]

BUSINESSES = {
    "claims": ("health", "nonlife"),
    "reserves": ("health", "nonlife"),
    "inflation": ("health", "nonlife", "savings", "life"),
    "expenses": ("health", "nonlife", "savings", "life"),
    "volume": ("health", "nonlife", "savings", "life"),
}
"""The business that each insurance shock reaches when it is given as one number."""


def _sized(low: float, high: float, example: str, keys: Callable[[Any], str] | None = None) -> Any:
    """A number in a range or, with `keys`, a map of them: one message, not one per branch of the union."""

    def check(value: Any) -> Any:
        by_key = keys is not None and isinstance(value, dict)
        for key, size in value.items() if by_key else [(None, value)]:
            if keys and by_key and (fault := keys(key)):
                raise ValueError(f"the key {key} is not {fault}")
            if isinstance(size, bool) or not isinstance(size, int | float) or not low <= size <= high:
                raise ValueError(f"give a decimal from {low:g} to {high:g}, such as {example}")
        return value

    return BeforeValidator(check)


def _among(*names: str) -> Callable[[Any], str]:
    return lambda key: "" if key in names else f"one of {', '.join(names)}"


def _maturity(key: Any) -> str:
    return "" if str(key).replace(".", "", 1).isdecimal() and float(key) > 0 else "a maturity in years"


def _country(key: Any) -> str:
    known = key == OTHER or re.fullmatch("[A-Z]{2}", str(key))
    return "" if known else f'a country\'s two capital letters, such as FR or "NO", or {OTHER}'


OTHER, UNRATED_KEY = "other", "unrated"
_NOT_FACTORS = ("year", "until", "hold_volatility_adjustment")
_PRICE, _YIELD = (-0.99, 5, "-0.3 for a fall of 30%"), (-0.2, 0.2, "0.01 for a rise of 100 basis points")
_RISE = (-0.99, 3, "0.1 for a rise of 10%")
Price = Annotated[float, _sized(*_PRICE)]
Yield = Annotated[float, _sized(*_YIELD)]
Rise = Annotated[float, _sized(*_RISE)]
ByRating = Annotated[float | dict[str, float], _sized(*_YIELD, _among(*RATINGS, UNRATED_KEY))]
OnClaims = Annotated[float | dict[str, float], _sized(*_RISE, _among(*BUSINESSES["claims"]))]
OnAnyBusiness = Annotated[float | dict[str, float], _sized(*_RISE, _among(*BUSINESSES["volume"]))]
Hazard = Literal["catastrophe", "life", "default", "market", "operational", "other"]
Name = Annotated[str, Field(min_length=1, max_length=80)]


class Shock(Section):
    """Changes against the plan at one date. A market move stays until another shock undoes it."""

    year: int = Field(
        0,
        ge=0,
        le=MAX_YEARS,
        description="Plan year in which it happens; 0 is the valuation date. A shock to a year's claims, "
        "inflation, expenses, volume or mortality at 0 falls in year 1.",
    )
    until: int | None = Field(None, ge=1, le=MAX_YEARS, description="It happens again each year up to this.")
    equity: Price = Field(0.0, description="Relative change in the price of all shares.")
    property: Annotated[float | dict[str, float], _sized(*_PRICE, _among("commercial", "residential"))] = (
        Field(
            0.0,
            description="Relative change in property prices, or by `commercial` and `residential`.",
        )
    )
    currencies: Price = Field(0.0, description="Relative change in the value of all foreign currencies.")
    series: dict[str, Annotated[float, Field(gt=-1, le=1000)]] = Field(
        {}, description="Relative change in single share, property or currency series, on top of the above."
    )
    rates: Annotated[float | dict[float, float], _sized(*_YIELD, _maturity)] = Field(
        0.0, description="Change in zero rates: one figure, or one by maturity, linear between, flat beyond."
    )
    spreads: ByRating = Field(
        0.0,
        description="Change in credit spreads: one figure, or one by rating, linear between, flat beyond. "
        "`unrated` may have its own.",
    )
    financial_spreads: ByRating | None = Field(
        None, description="In place of `spreads`, for financial issuers."
    )
    government_spreads: Annotated[float | dict[str, float], _sized(*_YIELD, _country)] = Field(
        0.0,
        description="Change in the spread of government bonds: one figure, or one by country, with "
        "`other` for the rest.",
    )
    hold_volatility_adjustment: bool = Field(
        False, description="Keep the volatility adjustment where it is, though this shock moves spreads."
    )
    downgrade: Share = Field(
        0.0,
        description="Share of the bonds with credit risk that lose a whole letter: that share of each, or "
        "in format 1 whole issuers, largest first.",
    )
    defaults: int = Field(0, ge=0, le=1000, description="Number of bond issuers that default, largest first.")
    claims: OnClaims = Field(0.0, description="Relative rise in the year's new claims, or one by business.")
    reserves: OnClaims = Field(0.0, description="Relative rise in outstanding claims, or one by business.")
    inflation: OnAnyBusiness = Field(
        0.0, description="Extra inflation of claims and expenses, which stays in their level; or by business."
    )
    expenses: OnAnyBusiness = Field(0.0, description="Relative rise in the year's expenses; or by business.")
    volume: OnAnyBusiness = Field(
        0.0, description="Relative change in the year's contracts, savings and life premiums; or by business."
    )
    mortality: Rise = Field(0.0, description="Relative rise in the year's deaths, in savings and life lines.")
    mass_lapse: float = Field(
        0.0, ge=0, le=0.99, description="Share of the savings and life contracts that can be surrendered."
    )
    catastrophe: float = Field(0.0, ge=0, description="A loss net of reinsurance, paid at once.")
    catastrophe_ratio: float = Field(
        0.0, ge=0, le=5, description="The same, as a share of last year's net health and non-life premiums."
    )
    gross_catastrophe: dict[str, Annotated[float, Field(gt=0)]] = Field(
        {},
        description="One event's loss by line, before reinsurance. What the treaties leave is paid at once.",
    )
    operational_loss: float = Field(0.0, ge=0, description="An operational or cyber loss, paid at once.")
    operational_loss_ratio: float = Field(
        0.0, ge=0, le=5, description="The same, as a share of the gross premiums of the first plan year."
    )
    reinsurer_default: Share = Field(
        0.0, description="The reinsurer that owes most fails, and this share of what it owes is lost."
    )
    losses: dict[Hazard, float] = Field(
        {},
        description="Amounts lost beyond what the plan expects, by risk, as the reverse stress prints them; "
        "a negative one is a gain.",
    )

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.until is not None and not 1 <= self.year <= self.until:
            raise ValueError("`until` needs a `year` from 1 up to it")
        return self

    def changes(self) -> dict[str, Any]:
        """The factors that move, with their sizes."""
        moved = {name: size for name, size in self if size and name not in _NOT_FACTORS}
        # Nil for financial issuers spares them the others' move.
        return moved | ({"financial_spreads": 0.0} if self.spreads and self.financial_spreads == 0 else {})


class Scenario(Section):
    """A named story, told as shocks."""

    name: Name = Field(description="Its name in the report.")
    description: str = Field("", max_length=1000, description="The story, in a sentence or two.")
    shocks: tuple[Shock, ...] = Field(
        (), max_length=100, description="What happens; shocks add up. Needed unless `shipped` is true."
    )
    shipped: bool = Field(False, description="Take the shocks of the illustrative scenario of this name.")

    @model_validator(mode="after")
    def _has_shocks(self) -> Self:
        if self.shocks if self.shipped else "shocks" not in self.model_fields_set:
            raise ValueError("give either `shocks` or `shipped: true`")
        return self


class Replay(Section):
    """A period of market history, applied on the valuation date."""

    name: Name = Field(description="Its name in the report.")
    start: datetime.date = Field(description="First day of the period.")
    end: datetime.date = Field(description="Last day; the period is not run at an earlier valuation date.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start >= self.end:
            raise ValueError("the period must start before it ends")
        return self


def _sizes(*default: float, what: str) -> Any:
    return Field(default, max_length=6, description=f"{what}; an empty list leaves it out.")


class Sensitivities(Section):
    """The sizes at which each factor is moved alone. One that cannot reach the company is skipped."""

    equity: tuple[Price, ...] = _sizes(-0.25, what="Changes in share prices")
    property: tuple[Price, ...] = _sizes(-0.25, what="Changes in property prices")
    currencies: tuple[Price, ...] = _sizes(-0.1, 0.1, what="Changes in foreign currencies")
    rates: tuple[Yield, ...] = _sizes(-0.01, 0.01, what="Parallel changes in rates")
    spreads: tuple[Yield, ...] = _sizes(0.01, what="Changes in credit spreads")
    government_spreads: tuple[Yield, ...] = _sizes(0.005, what="Changes in government spreads")
    downgrade: tuple[Share, ...] = _sizes(0.2, what="Shares of the bonds that are downgraded")
    claims: tuple[Rise, ...] = _sizes(0.1, what="Rises in the first year's claims")
    reserves: tuple[Rise, ...] = _sizes(0.1, what="Rises in outstanding claims")
    inflation: tuple[Rise, ...] = _sizes(0.02, what="Extra inflation in the first year")
    expenses: tuple[Rise, ...] = _sizes(0.1, what="Rises in the first year's expenses")
    volume: tuple[Rise, ...] = _sizes(0.1, what="Changes in the first year's volume")
    mass_lapse: tuple[Annotated[float, Field(ge=0, le=0.99)], ...] = _sizes(0.2, what="Mass lapses")


class Haircuts(Section):
    """The share of each asset's stressed value that a quick sale is not counted on to raise."""

    cash: Share = Field(0.0, description="Cash at bank.")
    government: Share = Field(0.05, description="Government bonds exempt from the spread charge.")
    high_grade: Share = Field(0.15, description="Other bonds rated AAA or AA.")
    investment_grade: Share = Field(0.5, description="Other bonds rated A or BBB.")
    other_bonds: Share = Field(1.0, description="Bonds rated lower, or unrated.")
    listed_equity: Share = Field(0.5, description="Type 1 shares.")
    other_equity: Share = Field(1.0, description="All other shares.")
    property: Share = Field(1.0, description="Property.")


class Liquidity(Section):
    """What else goes wrong when cash is needed."""

    haircuts: Haircuts = Field(Haircuts(), description="Haircuts on assets that are sold.")
    premium_shortfall: Share = Field(0.1, description="Share of the premiums due that is not collected.")
    recoveries_delayed: Share = Field(
        1.0, description="Share of reinsurers' payments that does not arrive within twelve months."
    )


class Climate(Section):
    """One climate pathway. Its physical effects grow in a straight line up to the horizon."""

    name: Name = Field(description="Its name in the report.")
    warming: float = Field(gt=0, le=10, description="Warming by 2100 in °C.")
    horizon: int = Field(30, ge=1, le=100, description="Years until the physical effects below are reached.")
    transition: tuple[Shock, ...] = Field((), max_length=30, description="Shocks from policy and repricing.")
    claims: OnClaims = Field(0.0, description="Rise in yearly claims at the horizon, or one by business.")
    repriced: Share = Field(0.0, description="Share of that rise that tariffs make good.")
    property: Price = Field(0.0, description="Change in property prices at the horizon.")
    catastrophe_ratio: float = Field(
        0.0, ge=0, le=5, description="Net loss of a bad year's events at the horizon, over net premiums."
    )
    source: str = Field("", max_length=300, description="Where these assumptions come from.")


class Stresses(Section):
    """The stress tests. Without `scenarios` or `climate`, illustrative ones are run and marked so."""

    scenarios: tuple[Scenario, ...] | None = Field(None, max_length=30, description="Named scenarios.")
    replays: tuple[Replay, ...] = Field(
        (), max_length=30, description="Historical periods, beside the company's worst twelve months."
    )
    sensitivities: Sensitivities = Field(Sensitivities(), description="One factor at a time.")
    liquidity: Liquidity = Field(Liquidity(), description="Assumptions of the liquidity test.")
    climate: tuple[Climate, ...] | None = Field(None, max_length=6, description="Climate pathways.")
    climate_materiality: float = Field(
        0.1, gt=0, le=1, description="Climate risk is material if a pathway costs this share of own funds."
    )

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        names = [each.name for part in (self.scenarios, self.replays, self.climate) for each in part or ()]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two stresses are named {repeated[0]}")
        return self
