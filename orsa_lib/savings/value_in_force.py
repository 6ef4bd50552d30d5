"""When does the savings fund earn its value in force, and which volatility quotes does that value rest on?"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from orsa_lib.arrays import Array, IntArray
from orsa_lib.measures import Estimate, mean
from orsa_lib.risk_neutral.generator import MarketModel, generate
from orsa_lib.risk_neutral.rates import RatesModel
from orsa_lib.risk_neutral.scenarios import ScenarioSet
from orsa_lib.risk_neutral.swaptions import ZONES, Swaptions
from orsa_lib.risk_neutral.vega import following, scaled, weights_from, with_rates
from orsa_lib.savings.fund import Fund
from orsa_lib.savings.model import run_off
from orsa_lib.streams import Seed

__all__ = [
    "RISE",
    "SCENARIOS",
    "SETTLED",
    "STRESS",
    "ByYear",
    "Revaluation",
    "Sensitivities",
    "Stress",
    "ValueInForce",
    "by_year",
    "revaluation",
    "sensitivities",
    "stress",
]

SCENARIOS = 500
RISE, STRESS = 0.1, 0.25
SETTLED = 0.01
_NUDGE = 1e-5

Valuer: TypeAlias = Callable[[MarketModel], Array]


@dataclass(frozen=True, eq=False)
class ByYear:
    """The deflated flows to shareholders up to each date from 0, and those of the deterministic scenario."""

    earned: list[Estimate]
    deterministic: Array

    @property
    def total(self) -> Estimate:
        """The value in force."""
        return self.earned[-1]

    @property
    def settled(self) -> int:
        """The date from which what is still to come stays within `SETTLED` of the largest amount earned."""
        values = np.array([one.value for one in self.earned])
        moving = np.abs(values - values[-1]) > SETTLED * np.abs(values).max()
        return int(np.flatnonzero(moving).max(initial=-1)) + 1


class Revaluation:
    """What a value gains when the volatilities of `model` change.

    `value` gives a model's independent draws, always from the same random numbers. `expiries` are
    those of the equity calls.
    """

    def __init__(self, value: Valuer, model: MarketModel, expiries: IntArray, scenarios: int) -> None:
        self.model, self.scenarios = model, scenarios
        self._value, self._expiries, self._base = value, expiries, value(model)

    def gains(self, rates: RatesModel, equity: float = 1.0) -> Array:
        """Each draw's gain under those `rates`, with the calls' volatilities multiplied by `equity`."""
        return self._value(with_rates(self.model, rates, self._expiries, equity=equity)) - self._base


@dataclass(frozen=True)
class Sensitivities:
    """The gain, to first order, from a relative `rise` of one zone's swaption volatilities, and of all."""

    rise: float
    quotes: dict[str, int]
    zones: dict[str, Estimate]
    total: Estimate

    @property
    def weights(self) -> dict[str, float]:
        """The calibration weights that follow, for the zones that have quotes."""
        found = weights_from([one.value for one in self.zones.values()], list(self.quotes.values()))
        return dict(zip(self.zones, found.tolist(), strict=True))


@dataclass(frozen=True)
class Stress:
    """The gain from a relative `rise` in the volatility of all swaptions, of all calls, and of both."""

    rise: float
    swaptions: Estimate
    calls: Estimate
    both: Estimate


@dataclass(frozen=True, eq=False)
class ValueInForce:
    """`reweighted` is the gain from calibrating with the weights that follow. Gains use `scenarios`."""

    by_year: ByYear
    scenarios: int
    sensitivities: Sensitivities
    reweighted: Estimate
    stress: Stress


def by_year(fund: Fund, scenarios: ScenarioSet) -> ByYear:
    """The value in force as it builds up, after moment matching as in the balance sheet."""
    matched = scenarios.head(len(scenarios), maturities=fund.maturities).moment_matched()
    earned, certain = (
        run_off(fund, one).transfers.cumsum(axis=1) for one in (matched, matched.deterministic())
    )
    return ByYear([matched.estimate(column) for column in earned.T], certain[0])


def revaluation(
    fund: Fund,
    model: MarketModel,
    like: ScenarioSet,
    expiries: IntArray,
    *,
    seed: Seed,
    steps: int,
    scenarios: int = SCENARIOS,
) -> Revaluation:
    """That of the fund's value in force, on up to `scenarios` with the years and maturities of `like`."""
    count, maturities = min(scenarios, len(like)), min(fund.maturities, like.maturities)

    def value(trial: MarketModel) -> Array:
        drawn = generate(
            trial, seed=seed, scenarios=count, years=like.years, maturities=maturities, steps=steps
        )
        return drawn.independent(run_off(fund, drawn).value_in_force)

    return Revaluation(value, model, expiries, count)


def sensitivities(revalue: Revaluation, swaptions: Swaptions, *, rise: float = RISE) -> Sensitivities:
    """Nudge each zone's quotes in turn, let the rates model follow, and scale the gain up to `rise`."""
    rows = {zone: swaptions.zones == i for i, zone in enumerate(ZONES) if i in swaptions.zones}
    gains = {
        zone: revalue.gains(following(revalue.model.rates, swaptions, _NUDGE * inside)) * rise / _NUDGE
        for zone, inside in rows.items()
    }
    return Sensitivities(
        rise,
        {zone: int(inside.sum()) for zone, inside in rows.items()},
        {zone: mean(draws) for zone, draws in gains.items()},
        mean(np.sum(list(gains.values()), axis=0)),
    )


def stress(revalue: Revaluation, *, rise: float = STRESS) -> Stress:
    """Revalue in full with the volatilities multiplied by 1 + `rise`."""
    rates, factor = revalue.model.rates, 1 + rise
    moves = ((scaled(rates, factor), 1.0), (rates, factor), (scaled(rates, factor), factor))
    return Stress(rise, *(mean(revalue.gains(*move)) for move in moves))
