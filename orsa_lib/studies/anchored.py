"""The anchored generator of a case that gives no market history."""

import math

import numpy as np

from orsa_lib.errors import Problem
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.filing.assets import government_below_aa
from orsa_lib.inputs.market import index_to_average, used_series
from orsa_lib.inputs.rates import curve_basis
from orsa_lib.inputs.schema.anchored import DRIVERS
from orsa_lib.inputs.schema.market import MEDICAL, PRICES
from orsa_lib.inputs.schema.scenarios import ANCHORED_FLOOR, Scenarios
from orsa_lib.market.ratings import RATINGS
from orsa_lib.real_world.anchored import LONG_TERM, AnchoredGenerator, Equity, Price, Process, Rates, Spreads
from orsa_lib.real_world.copula import StudentCopula, correlation_matrix
from orsa_lib.real_world.index_average import IndexMemory
from orsa_lib.real_world.margins import Margin

__all__ = ["anchored_generator", "assumed_memory"]

_FOR_HISTORY = (
    *("variant", "block_length", "history_start", "drift", "rate_changes", "rate_shift", "smoothing"),
    *("vasicek_kappa", "vasicek_theta"),
)


@per_case
def assumed_memory(case: Case) -> IndexMemory:
    """A past of the index that gives the stated symmetric adjustment today, or none.

    Its years differ by the expected growth, so on the central path the adjustment settles in three
    near-equal steps.
    """
    laws, ratio = case.settings.scenarios.anchored, index_to_average(case)
    long_rate = float(curve_basis(case).observed.zero([LONG_TERM])[0])
    back = 1 / (1 + long_rate + laws.equity_premium - laws.dividend_yield)
    last_year = 3 / ratio / (1 + back + back**2)
    return IndexMemory(1 / ratio, last_year * back, last_year)


def _warn_of_unused(case: Case) -> None:
    choices, defaults = case.settings.scenarios, Scenarios.model_validate({})
    for key in _FOR_HISTORY:
        if getattr(choices, key) != getattr(defaults, key):
            case.warn(
                Problem(
                    "This setting has no effect, as the case gives no market history",
                    str(case.settings_file),
                    f"scenarios.{key}",
                    "Remove it, and state trends and volatilities under scenarios.anchored.",
                )
            )


@per_case
def anchored_generator(case: Case) -> AnchoredGenerator:
    """Every factor follows the law that `scenarios.anchored` states for its kind."""
    _warn_of_unused(case)
    choices, kinds, health = case.settings.scenarios, used_series(case), case.settings.health
    laws = choices.anchored

    def process(driver: str, volatility: float, skew: float, tail: float, persistence: float = 0) -> Process:
        return Process(driver, Margin(volatility, skew, tail, laws.score_limit), persistence)

    def rate(driver: str, volatility: float) -> Process:
        return process(driver, volatility, laws.rate_skew, laws.rate_tail, math.exp(-laws.rate_reversion))

    def spread(driver: str, volatility: float) -> Process:
        persistence = math.exp(-laws.spread_reversion)
        return process(driver, volatility, laws.spread_skew, laws.spread_tail, persistence)

    costs = process(
        "inflation",
        laws.inflation_volatility,
        laws.inflation_skew,
        laws.inflation_tail,
        laws.inflation_persistence,
    )
    by_kind = {
        "property": Price(
            process("property", laws.property_volatility, laws.property_skew, laws.property_tail),
            laws.inflation if laws.property_growth is None else laws.property_growth,
        ),
        "currency": Price(
            process("currency", laws.currency_volatility, laws.currency_skew, laws.currency_tail),
            laws.currency_growth,
        ),
        "cost": Price(costs, laws.inflation),
    }
    medical = {MEDICAL, health.claims_index} - {PRICES} if health else {MEDICAL}
    weak = government_below_aa(case)
    return AnchoredGenerator(
        source=StudentCopula(
            DRIVERS, correlation_matrix(DRIVERS, laws.correlations), laws.degrees_of_freedom, choices.sampler
        ),
        equity=Equity(
            process("equity", laws.equity_volatility, laws.equity_skew, laws.equity_tail),
            laws.equity_premium,
            laws.dividend_yield,
            tuple(name for name, kind in kinds.items() if kind in ("equity", "share")),
        ),
        prices={
            name: Price(costs, laws.medical_inflation) if name in medical else by_kind[kind]
            for name, kind in kinds.items()
            if kind in by_kind
        },
        rates=Rates(
            curve_basis(case).observed,
            rate("rates", laws.rate_volatility),
            rate("slope", laws.slope_volatility),
            laws.slope_ends,
            laws.floor_softness,
        ),
        spreads=Spreads(
            np.array([laws.spreads[rating] for rating in RATINGS]),
            spread("spreads", laws.spread_volatility),
            laws.spread_shift,
        ),
        sovereign=spread(
            "government", (1 - weak) * laws.government_volatility + weak * laws.weak_government_volatility
        ),
        memory=assumed_memory(case),
        rate_floor=ANCHORED_FLOOR if choices.rate_floor is None else choices.rate_floor,
    )
