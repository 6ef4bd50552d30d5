"""The anchored generator of a case: its stated laws, and what its history adds to them."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from orsa_lib.assembly.migration import rating_spreads
from orsa_lib.errors import Problem, refuse
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.filing.assets import government_below_aa
from orsa_lib.inputs.investments.dividends import dividends
from orsa_lib.inputs.markets.history import index_to_average, used_series
from orsa_lib.inputs.markets.rates import curve_basis
from orsa_lib.inputs.schema.anchored import DRIVERS, Anchored
from orsa_lib.inputs.schema.market import MEDICAL, PRICES
from orsa_lib.inputs.schema.scenarios import ANCHORED_FLOOR, Scenarios
from orsa_lib.market.curve import Curve
from orsa_lib.market.ratings import RATINGS
from orsa_lib.real_world.anchored import LONG_TERM, AnchoredGenerator, Equity, Price, Process, Rates, Spreads
from orsa_lib.real_world.blending import STILL, Blend, with_history
from orsa_lib.real_world.copula import StudentCopula, correlation_matrix
from orsa_lib.real_world.history import JointHistory
from orsa_lib.real_world.index_average import IndexMemory
from orsa_lib.real_world.margins import Margin

__all__ = ["anchored_generator", "assumed_memory", "blend", "stated_generator"]

_OF_OTHER_GENERATORS = (
    *("variant", "block_length", "drift", "rate_changes", "rate_shift", "smoothing"),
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
    back = 1 / (1 + long_rate + laws.equity_premium - dividends(case)[case.settings.market.equity_index])
    last_year = 3 / ratio / (1 + back + back**2)
    return IndexMemory(1 / ratio, last_year * back, last_year)


def _warn_of_unused(case: Case) -> None:
    choices, defaults = case.settings.scenarios, Scenarios.model_validate({})
    for key in (*_OF_OTHER_GENERATORS, *["history_start"] * (not case.settings.market.has_history)):
        if getattr(choices, key) != getattr(defaults, key):
            case.warn(
                Problem(
                    "This setting has no effect on the scenarios, which the anchored generator draws",
                    str(case.settings_file),
                    f"scenarios.{key}",
                    "State trends and volatilities under scenarios.anchored.",
                )
            )


def stated_generator(
    choices: Scenarios,
    today: Curve,
    shares: Mapping[str, float],
    kinds: Mapping[str, str],
    *,
    memory: IndexMemory,
    medical: Collection[str] = (),
    weak_governments: float = 0.0,
) -> AnchoredGenerator:
    """Every factor follows the law stated for its kind. `shares` has each one's dividend, the index first."""
    laws = choices.anchored

    def process(driver: str, volatility: float, skew: float, tail: float, *memory: float) -> Process:
        return Process(driver, Margin(volatility, skew, tail, laws.score_limit), *memory)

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
        laws.inflation_lasting,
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
    weak, fading = weak_governments, np.interp(today.maturities, [1, laws.slope_ends], [1, 0])
    return AnchoredGenerator(
        source=StudentCopula(
            DRIVERS, correlation_matrix(DRIVERS, laws.correlations), laws.degrees_of_freedom, choices.sampler
        ),
        equity=Equity(
            process("equity", laws.equity_volatility, laws.equity_skew, laws.equity_tail),
            laws.equity_premium,
            shares,
        ),
        prices={
            name: Price(costs, laws.medical_inflation) if name in medical else by_kind[kind]
            for name, kind in kinds.items()
            if kind in by_kind
        },
        rates=Rates(
            today,
            (rate("rates", laws.rate_volatility), rate("slope", laws.slope_volatility)),
            np.stack([np.ones_like(fading), fading]),
            laws.floor_softness,
        ),
        spreads=Spreads(
            np.array([laws.spreads[rating] for rating in RATINGS]),
            (spread("spreads", laws.spread_volatility),),
            laws.spread_shift,
        ),
        sovereign=spread(
            "government", (1 - weak) * laws.government_volatility + weak * laws.weak_government_volatility
        ),
        memory=memory,
        rate_floor=ANCHORED_FLOOR if choices.rate_floor is None else choices.rate_floor,
    )


def blend(laws: Anchored, kinds: Mapping[str, str]) -> Blend:
    """How history enters those laws. No past trend of a currency is carried on."""
    stated = ("currency", *["property"] * (laws.property_growth is not None))
    trends = [name for name, kind in kinds.items() if kind in stated]
    return Blend(laws.prior_years, laws.block_months, laws.long_run_rate, trends)


def anchored_generator(case: Case, memory: IndexMemory, history: JointHistory | None) -> AnchoredGenerator:
    """The case's stated laws, refined by any history. Raises InputError if its equity index never moves."""
    _warn_of_unused(case)
    choices, kinds, health = case.settings.scenarios, used_series(case), case.settings.health
    stated = stated_generator(
        choices,
        curve_basis(case).observed,
        dividends(case),
        kinds,
        memory=memory,
        medical={MEDICAL, health.claims_index} - {PRICES} if health else {MEDICAL},
        weak_governments=government_below_aa(case),
    )
    if case.settings.market.spread_curves:
        stated = replace(stated, spreads=replace(stated.spreads, today=rating_spreads(case)))
    if history is None:
        return stated
    if history.changes.iloc[:, 0].std() < STILL:
        raise refuse(
            f"The equity index {history.changes.columns[0]} never moves",
            file=case.settings_file,
            place="market.equity_index",
            remedy="Name a series of market prices.",
        )
    if "spread" not in history.kinds:
        stated = replace(stated, spreads=replace(stated.spreads, today=rating_spreads(case)))
    return with_history(stated, history, blend(choices.anchored, kinds))
