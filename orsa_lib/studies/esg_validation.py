"""Are the risk-neutral scenarios martingales, and do they give back the prices they were fitted to?"""

from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from orsa_lib.arrays import Array, BoolArray, IntArray
from orsa_lib.assembly import savings_fund
from orsa_lib.assembly.risk_neutral import Calibration, calibration, rates_fit, scenario_set, unbiased_set
from orsa_lib.errors import refuse
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.markets import esg
from orsa_lib.inputs.schema.esg import Esg
from orsa_lib.market.curve import Curve
from orsa_lib.market.ratings import RATINGS
from orsa_lib.measures import mean
from orsa_lib.risk_neutral.consistency import Implied, call_volatilities, swaption_volatilities, within_reach
from orsa_lib.risk_neutral.martingales import (
    Scenarios,
    martingale_gaps,
    repurchase_gaps,
    repurchased_maturity,
    rolled_maturity,
)
from orsa_lib.risk_neutral.scenarios import ScenarioSet
from orsa_lib.risk_neutral.swaptions import ZONES, Swaptions
from orsa_lib.risk_neutral.tabulated import TabulatedCredit
from orsa_lib.risk_neutral.verdict import MartingaleTest, MartingaleVerdict, judge, martingale_verdict
from orsa_lib.savings import value_in_force
from orsa_lib.savings.value_in_force import ValueInForce
from orsa_lib.streams import Seed

__all__ = [
    "CURVE_SHIFT",
    "EQUITY_DRIFT",
    "REPURCHASED_MATURITY",
    "Consistency",
    "EsgValidation",
    "Prices",
    "Repricing",
    "Repurchased",
    "faulty_sets",
    "gather",
    "planted_faults",
    "reprice",
    "rounding",
    "run",
]

EQUITY_DRIFT = 0.005
CURVE_SHIFT = 0.001
REPURCHASED_MATURITY = 5
_POWER_SCENARIOS = 500


@dataclass(frozen=True)
class Consistency:
    """Relative errors of a group of quotes, as root mean squares; `largest` is the worst single one."""

    quotes: int
    error: float
    noise: float
    largest: float
    error_after_matching: float
    tolerance: float

    @property
    def verdict(self) -> Literal["passed", "undecided", "failed"]:
        """Passed within the tolerance, failed beyond it by two standard errors, and undecided between."""
        if self.error <= self.tolerance:
            return "passed"
        return "undecided" if self.error <= self.tolerance + 2 * self.noise else "failed"


@dataclass(frozen=True, eq=False)
class Repricing:
    """Market volatilities beside those of the scenarios, before and after moment matching."""

    market: Array
    before: Implied
    after: Array

    def consistency(self, tolerance: float, rows: BoolArray | slice = slice(None)) -> Consistency:
        """The verdict on those quotes."""
        market = self.market[rows]
        gaps = self.before.volatilities[rows] / market - 1
        noise, after = self.before.errors[rows] / market, self.after[rows] / market - 1
        return Consistency(len(gaps), _rms(gaps), _rms(noise), _largest(gaps), _rms(after), tolerance)


@dataclass(frozen=True, eq=False)
class Prices:
    """The options that a set can price; `reached` marks its `swaptions` among all those quoted."""

    swaptions: Swaptions
    reached: BoolArray
    swaption_prices: Repricing
    call_expiries: IntArray
    call_prices: Repricing
    out_of_reach: int


@dataclass(frozen=True, eq=False)
class Repurchased:
    """The test of risky bonds of one `maturity`, bought again as they mature. It has a level of its own."""

    maturity: int
    verdict: MartingaleVerdict

    @property
    def test(self) -> MartingaleTest:
        """The verdict's only test."""
        return next(iter(self.verdict.tests.values()))


@dataclass(frozen=True, eq=False)
class EsgValidation:
    """The tests of one set. `calibration` and `formula` are None, and `faults` is empty, for a vendor's.

    `value_in_force` is None too for a vendor's set, and for a company with no savings fund.
    """

    settings: Esg
    scenarios: Scenarios
    verdict: MartingaleVerdict
    matched_gaps: dict[str, dict[str, Array]]
    looks_matched: bool
    rolled_maturity: int
    swaptions: Swaptions
    swaption_prices: Repricing
    call_expiries: IntArray
    call_prices: Repricing
    quotes_out_of_reach: int
    spread_target: esg.SpreadTarget
    spread_maturities: IntArray
    spreads: Array | None
    consistency: dict[str, Consistency]
    calibration: Calibration | None
    formula: Array | None
    faults: dict[str, MartingaleVerdict]
    fault_scenarios: int
    repurchased: Repurchased | None = None
    value_in_force: ValueInForce | None = None

    @property
    def formula_errors(self) -> dict[str, tuple[float, float]]:
        """By zone: the fit's error against the market, and the mean gap of simulation to formula."""
        if self.formula is None:
            return {}
        fit = self.formula / self.swaptions.volatilities - 1
        approximation = self.swaption_prices.before.volatilities / self.formula - 1
        return {
            zone: (_rms(fit[rows]), float(approximation[rows].mean())) for zone, rows in self.zones.items()
        }

    @property
    def other_spread_errors(self) -> dict[str, float]:
        """The mean relative error in the spread of each rating that is quoted but is not in the verdict."""
        if self.spreads is None:
            return {}
        market = self.spread_target.market
        return {
            rating: float(self.spreads[RATINGS.index(rating)].mean() / market[rating] - 1)
            for rating in self.spread_target.quoted
            if rating != self.settings.credit.rating and market.get(rating, 0) > 0
        }

    @property
    def zones(self) -> dict[str, BoolArray]:
        """Which swaptions are in each zone that has any."""
        return _zones(self.swaptions)


def run(case: Case) -> EsgValidation:
    """Validate the vendor's tables if the case names some for this date, and otherwise our own set."""
    settings, vendor = esg.esg_settings(case), esg.vendor_scenarios(case)
    scenarios = scenario_set(case) if vendor is None else vendor
    fitted = calibration(case) if vendor is None else None
    rules, matched = settings.validation, scenarios.moment_matched()
    test = partial(judge, scenarios, seed=case.seed, resamples=rules.resamples, rounding=rounding(case))
    verdict = test(martingale_gaps(scenarios), level=rules.level)
    repurchased = None
    if term := repurchased_maturity(scenarios, REPURCHASED_MATURITY):
        own = test({"credit_repurchased": repurchase_gaps(scenarios, term)}, level=rules.level / 5)
        repurchased = Repurchased(term, own)
    prices = reprice(scenarios, matched, esg.swaptions(case), esg.calls(case))
    faults = {} if fitted is None else planted_faults(unbiased_set(case), seed=case.seed, level=rules.level)
    value = _value_in_force(case) if fitted is not None and case.settings.savings else None
    return gather(
        case,
        fitted,
        scenarios,
        matched,
        verdict,
        repurchased,
        prices,
        faults,
        value,
        tolerance=rules.tolerance,
    )


def rounding(case: Case) -> float:
    """The error that the decimals of the set under test explain."""
    vendor = esg.esg_settings(case).vendor
    return vendor.rounding if vendor and esg.vendor_scenarios(case) is not None else 1e-9


def reprice(scenarios: Scenarios, matched: Scenarios, swaptions: Swaptions, calls: esg.Calls) -> Prices:
    """The quotes within reach, priced before and after matching. Raises InputError if no swaption is."""
    reached = within_reach(scenarios, swaptions)
    if not reached.any():
        remedy = "Lengthen the scenarios, or add shorter swaptions."
        raise refuse(
            "No swaption lies within the scenarios' years and maturities", place="esg", remedy=remedy
        )
    taken = swaptions.take(reached)
    before, after = (swaption_volatilities(one, taken) for one in (scenarios, matched))
    swaption_prices = Repricing(taken.volatilities, before, after.volatilities)
    priced = (calls.expiries <= scenarios.years) & ("equity" not in getattr(scenarios, "absent", ()))
    before, after = (call_volatilities(one, calls.expiries[priced]) for one in (scenarios, matched))
    call_prices = Repricing(calls.volatilities[priced], before, after.volatilities)
    missed = int((~reached).sum() + (~priced).sum())
    return Prices(taken, reached, swaption_prices, calls.expiries[priced], call_prices, missed)


def planted_faults(sound: ScenarioSet, *, seed: Seed, level: float) -> dict[str, MartingaleVerdict]:
    """The verdict on each of the `faulty_sets`, made from the first scenarios of a sound set."""
    faulty = faulty_sets(sound.head(min(_POWER_SCENARIOS, len(sound))))
    return {
        name: martingale_verdict(one, seed=seed, level=level, resamples=399) for name, one in faulty.items()
    }


def gather(
    case: Case,
    fitted: Calibration | None,
    scenarios: Scenarios,
    matched: Scenarios,
    verdict: MartingaleVerdict,
    repurchased: Repurchased | None,
    prices: Prices,
    faults: dict[str, MartingaleVerdict],
    value: ValueInForce | None,
    *,
    tolerance: float,
) -> EsgValidation:
    """The study from its steps. `fitted` is None for a vendor's set, and prices are held to `tolerance`."""
    settings = _used(esg.esg_settings(case), fitted, verdict, tolerance)
    consistency = {
        zone: prices.swaption_prices.consistency(tolerance, rows)
        for zone, rows in _zones(prices.swaptions).items()
    }
    if prices.call_expiries.size:
        consistency["calls"] = prices.call_prices.consistency(tolerance)
    target = esg.spread_target(case)
    terms, spreads = _opening_spreads(scenarios, np.array(list(target.spreads)))
    if spreads is not None:
        wanted = np.interp(terms, list(target.spreads), list(target.spreads.values()))
        gaps = spreads[RATINGS.index(settings.credit.rating)] / wanted - 1
        error = _rms(gaps)
        consistency["spreads"] = Consistency(len(terms), error, 0.0, _largest(gaps), error, tolerance)
    return EsgValidation(
        settings=settings,
        scenarios=scenarios,
        verdict=verdict,
        matched_gaps={
            key: {name: gaps.values.mean(axis=0) for name, gaps in assets.items()}
            for key, assets in martingale_gaps(matched).items()
        },
        looks_matched=_looks_matched(verdict),
        rolled_maturity=rolled_maturity(scenarios),
        swaptions=prices.swaptions,
        swaption_prices=prices.swaption_prices,
        call_expiries=prices.call_expiries,
        call_prices=prices.call_prices,
        quotes_out_of_reach=prices.out_of_reach,
        spread_target=target,
        spread_maturities=terms,
        spreads=spreads,
        consistency=consistency,
        calibration=fitted,
        formula=None if fitted is None else fitted.rates.volatilities[prices.reached],
        faults=faults,
        fault_scenarios=min(_POWER_SCENARIOS, len(scenarios)),
        repurchased=repurchased,
        value_in_force=value,
    )


def faulty_sets(sound: ScenarioSet) -> dict[str, ScenarioSet]:
    """The set with each of three known faults, which a verdict worth having must reject."""
    terms = np.arange(1, sound.initial_discounts.size)
    shifted = sound.rebased(
        Curve(terms.astype(float), sound.initial_discounts[1:] ** (-1 / terms) - 1 + CURVE_SHIFT)
    )
    return {
        "equity_drift": replace(
            sound, equity=sound.equity * np.exp(EQUITY_DRIFT * np.arange(sound.years + 1))
        ),
        "shifted_curve": replace(shifted, initial_discounts=sound.initial_discounts),
        "coarse_credit": sound.with_coarse_credit(),
    }


def _value_in_force(case: Case) -> ValueInForce:
    fund, scenarios, rates = savings_fund.fund(case), scenario_set(case), esg.esg_settings(case).rates
    revalue = value_in_force.revaluation(
        fund, calibration(case).model, scenarios, esg.calls(case).expiries, seed=case.seed, steps=rates.steps
    )
    found = value_in_force.sensitivities(revalue, esg.swaptions(case))
    weights = rates.weights.model_dump() | found.weights
    refit = rates_fit(
        case, displacements=rates.displacements, elasticities=rates.elasticities, weights=weights
    )
    years, reweighted = value_in_force.by_year(fund, scenarios), mean(revalue.gains(refit.model))
    return ValueInForce(years, revalue.scenarios, found, reweighted, value_in_force.stress(revalue))


def _used(settings: Esg, fitted: Calibration | None, verdict: MartingaleVerdict, tolerance: float) -> Esg:
    """The settings that the chapter quotes, as the steps chose them."""
    rules = settings.validation.model_copy(update={"level": verdict.level, "tolerance": tolerance})
    if fitted is None:
        return settings.model_copy(update={"validation": rules})
    model = fitted.model
    weights = settings.rates.weights.model_copy(
        update=dict(zip(ZONES, fitted.rates.zone_weights, strict=True))
    )
    used = {
        "validation": rules,
        "rates": settings.rates.model_copy(update={"weights": weights}),
        "correlations": settings.correlations.model_copy(update=asdict(model.correlations)),
        "dividend_yield": model.equity.income,
        "rent_yield": model.real_estate.income,
        "property_volatility": model.real_estate.short,
    }
    return settings.model_copy(update=used)


def _zones(swaptions: Swaptions) -> dict[str, BoolArray]:
    return {zone: swaptions.zones == i for i, zone in enumerate(ZONES) if i in swaptions.zones}


def _opening_spreads(scenarios: Scenarios, terms: IntArray) -> tuple[IntArray, Array | None]:
    credit = scenarios.credit
    if credit is None:
        return terms, None
    if isinstance(credit, TabulatedCredit):
        terms = np.unique([credit.maturities[np.abs(credit.maturities - term).argmin()] for term in terms])
    return terms, -np.log(credit.risky_discounts(0, terms).mean(axis=0)) / terms


def _looks_matched(verdict: MartingaleVerdict) -> bool:
    """Whether the means of some asset are all far closer to their targets than chance allows."""
    for key in ("deflators", "equity", "property"):
        for gaps in verdict.tests[key].assets.values() if key in verdict.tests else ():
            noisy = gaps.errors > 1e-7
            if noisy.sum() >= 3 and np.all(np.abs(gaps.means[noisy]) < 0.02 * gaps.errors[noisy]):
                return True
    return False


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _largest(values: Array) -> float:
    return float(values[np.abs(values).argmax()])
