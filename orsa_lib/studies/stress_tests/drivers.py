"""The company's own joint law of surprises over the plan, in the terms of a named scenario."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from orsa_lib.arrays import Array
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.investments.holdings import bonds, holdings
from orsa_lib.inputs.stresses import bites
from orsa_lib.market.curve import Curve, interpolation_weights
from orsa_lib.market.ratings import RATINGS
from orsa_lib.projection.hazards import CATASTROPHES, charges_of
from orsa_lib.projection.health import HealthSegment
from orsa_lib.projection.nonlife import NonLifeSegment
from orsa_lib.projection.outcome import NO_PREMIUM
from orsa_lib.projection.segment import FundAssets, Run, Segment, UnderwritingStress, View, Year
from orsa_lib.real_world.anchored import AnchoredGenerator
from orsa_lib.real_world.paths import Generator, MarketPaths
from orsa_lib.studies.projection import central_path, simulation

__all__ = ["DRAWS", "LARGEST_FALL", "LARGEST_RATE_MOVE", "LARGEST_RISE", "Driver", "JointLaw", "joint_law"]

DRAWS = 5_000
LARGEST_FALL, LARGEST_RISE, LARGEST_RATE_MOVE = -0.95, 3.0, 0.1
"""The sizes beyond which no search goes."""
_TENORS = (2, 10)
_BUSINESS = {"health": "health", "nonlife": "non-life"}
# Two rates that one factor drives have a singular covariance.
_JITTER = 1e-9
_KNOTS = np.array([-2.9, -2.1, -1.4, -0.7, 0.0, 0.7, 1.4, 2.1, 2.9])
"""The normal scores at which a margin is read from the draws."""
HAZARDS = {
    "catastrophe": ("Catastrophe losses", CATASTROPHES),
    "life": ("Life underwriting losses", ("life", "health_similar_to_life")),
    "default": ("Counterparty losses", ("default",)),
    "market": ("Unexplained market losses", ("concentration",)),
    "operational": ("Operational losses", ("operational",)),
    "other": ("Other losses", ()),
}
"""By key of a shock's `losses`: its name, and the projection's hazards that it holds."""
_MINOR = 0.05
"""A hazard whose charge is under this share of the SCR counts among the others."""


@dataclass(frozen=True)
class Driver:
    """A key of a shock; `part` is the maturity or the business where the key has several."""

    label: str
    factor: str
    part: Any = None

    @property
    def subject(self) -> str:
        """Its name within a sentence, which all maturities share."""
        return "interest rates" if self.factor == "rates" else self.label.lower()

    @property
    def relative(self) -> bool:
        """Whether it is a relative change, which the law holds as a logarithm."""
        return self.factor not in ("rates", "spreads", "government_spreads", "losses")


_RATES = tuple(Driver(f"{term}-year rate", "rates", term) for term in _TENORS)


@dataclass(frozen=True, eq=False)
class JointLaw:
    """Each year's surprise in each driver, against the central path: a normal copula with its margins."""

    drivers: tuple[Driver, ...]
    mean: Array
    """Shaped (years, drivers), like `deviations`."""
    deviations: Array
    correlation: Array
    """Between all years and drivers, the first year's drivers first."""
    floors: Mapping[Driver, Array]
    """For a rate that the case bounds, the lowest total of its surprises up to each year."""
    margins: Array | None = None
    """Each surprise at the scores `_KNOTS`, shaped (knots, years, drivers). If None, they are normal."""
    softness: Mapping[Driver, tuple[float, float]] = field(default_factory=dict)
    """For a rate that nears its floor ever more slowly: the width of that approach, and today's height."""
    draws: int = DRAWS
    """The number of draws to which it was fitted."""

    @cached_property
    def _root(self) -> Array:
        # Triangular, so that a year's surprises do not depend on the scores of later years.
        return np.linalg.cholesky(self.correlation + _JITTER * np.eye(self.mean.size))

    def _at(self, scores: Array) -> Array:
        """Straight between the knots, and on beyond the outer ones."""
        if self.margins is None:
            return self.mean + scores * self.deviations
        below = (np.searchsorted(_KNOTS, scores) - 1).clip(0, len(_KNOTS) - 2)
        low, high = (np.take_along_axis(self.margins, at, axis=0) for at in (below, below + 1))
        return low + (high - low) * (scores - _KNOTS[below]) / np.diff(_KNOTS)[below]

    def surprises(self, scores: Array) -> Array:
        """(draws, years, drivers), from independent standard normal scores (draws, years × drivers)."""
        surprises = self._at((scores @ self._root.T).reshape(-1, *self.mean.shape))
        for driver, by_year in zip(self.drivers, np.moveaxis(surprises, 2, 0), strict=True):
            if driver.relative:
                by_year[:] = by_year.clip(*np.log1p([LARGEST_FALL, LARGEST_RISE]))
            elif driver.factor != "losses":
                totals = self._floored(driver, by_year.cumsum(axis=1))
                by_year[:] = np.diff(totals.clip(-LARGEST_RATE_MOVE, LARGEST_RATE_MOVE), prepend=0)
        return surprises

    def _floored(self, driver: Driver, totals: Array) -> Array:
        lowest = self.floors.get(driver, -np.inf)
        if driver not in self.softness:
            return np.maximum(totals, lowest)
        width, height = self.softness[driver]
        shadow = (totals - lowest) / width + np.log(-np.expm1(-height / width))
        return lowest + width * np.logaddexp(0, shadow)


def _cost_weights(segments: Sequence[Segment]) -> dict[str, float]:
    """The claims and expenses that follow each cost index; those that follow none are under ""."""
    weights: dict[str, float] = defaultdict(float)
    for segment in segments:
        if isinstance(segment, HealthSegment):
            weights[segment.claims_index] += segment.claims
            weights[segment.expense_index] += segment.expenses
        for line in segment.lines if isinstance(segment, NonLifeSegment) else ():
            weights[line.cost_index] += max(line.payments.sum(), 0) + line.planned_premiums[0]
    return weights


def _of_business(case: Case, business: str) -> list[Segment]:
    return [segment for segment in simulation(case).company.segments if segment.business == business]


def _market_draws(case: Case, paths: MarketPaths, central: MarketPaths) -> dict[Driver, Array]:
    """Each asset class is the company's own basket, so that its concentration is in the law."""

    def basket(weights: Mapping[Any, float]) -> Array:
        drawn, expected = (
            sum(weight * (each.growth[name] if name else 1.0) for name, weight in weights.items())
            for each in (paths, central)
        )
        return np.log(drawn / expected)

    held, insurer, levels = holdings(case), simulation(case).company, {}
    for kind, label in (("equity", "Share prices"), ("property", "Property prices")):
        if bites(case, kind):
            values = held[held["kind"] == kind].groupby("series")["market_value"].sum()
            weights = values.to_dict() if values.sum() > 0 else {case.settings.market.equity_index: 1.0}
            levels[Driver(label, kind)] = basket(weights)
    if bites(case, "currencies"):
        values = held["market_value"].groupby(held["currency"].map(insurer.exchange_rates)).sum()
        levels[Driver("Exchange rates", "currencies")] = basket(values.to_dict())
    rates = (paths.rate_changes - central.rate_changes) @ interpolation_weights(paths.tenors, _TENORS)
    levels |= {driver: rates[:, :, at] for at, driver in enumerate(_RATES)}
    exposure = bonds(case).market_values * bonds(case).terms * ~insurer.risk_free
    if exposure.sum() > 0:
        shares = np.bincount(insurer.ratings, exposure / exposure.sum(), len(RATINGS))
        levels[Driver("Credit spreads", "spreads")] = (paths.spread_changes - central.spread_changes) @ shares
    if paths.sovereign_spreads is not None and bites(case, "government_spreads"):
        levels[Driver("Government spreads", "government_spreads")] = paths.sovereign_spreads
    for business, name in _BUSINESS.items():
        if any(costs := _cost_weights(_of_business(case, business))):
            levels[Driver(f"{name.capitalize()} costs", "inflation", business)] = basket(costs)
    return {driver: np.diff(level, axis=1) for driver, level in levels.items()}


def _underwriting_draws(
    case: Case, business: str, central: MarketPaths, steered: Array | None, count: int
) -> dict[Driver, Array]:
    """For each draw of the business's models and each year, the uniform shock that costs as much, gross."""
    undiscounted, nothing = Curve(np.arange(1.0, 61), np.zeros(60)), np.zeros(1)
    assets = FundAssets(nothing, nothing, nothing, nothing)
    views = [View(year, undiscounted, assets) for year in range(central.years + 1)]

    def costs(count: int, risk: str = "", **stress: Any) -> Array:
        return np.sum([costs_of(each, count, risk, stress) for each in _of_business(case, business)], axis=0)

    def costs_of(segment: Segment, count: int, risk: str, stress: dict[str, Any]) -> Array:
        # The same numbers serve both risks, which keeps their correlation.
        numbers = case.stream("reverse stress", business)
        run = Run(count, central.years, numbers, frozenset({risk}), stress=UnderwritingStress(**stress))
        state, _ = segment.start(replace(run, driver=steered) if risk else run)
        paid, provisions = [], [segment.best_estimate(state, views[0]).gross + np.zeros(count)]
        for opening, closing in pairwise(views):
            state, flows = segment.advance(state, Year(opening, closing, nothing, central.growth))
            paid.append(flows.claims + flows.expenses - flows.premiums + np.zeros(count))
            provisions.append(segment.best_estimate(state, closing).gross + np.zeros(count))
        return (np.array(paid) + np.diff(provisions, axis=0)).T

    expected, draws = costs(1), {}
    for risk, factor, key, label in (
        ("premium", "claims", "claims", "New"),
        ("reserve", "reserves", "development", "Outstanding"),
    ):
        doubling = np.diag(costs(central.years, "", **{key: tuple(np.eye(central.years))}) - expected)
        rises = (costs(count, risk) - expected) / np.where(doubling > NO_PREMIUM, doubling, np.inf)
        driver = Driver(f"{label} {_BUSINESS[business]} claims", factor, business)
        draws[driver] = np.log1p(np.maximum(rises, -0.9))
    return draws


def _hazard_draws(case: Case, scores: Mapping[str, Array]) -> dict[Driver, Array]:
    """The losses that the projection draws at their charges, here those of the central path."""
    plan = simulation(case)
    assert plan.company.hazards is not None
    sheets = [end.sheet for end in central_path(case)[:-1]]
    charges = [charges_of(sheet.solvency.requirement, sheet.exposures) for sheet in sheets]
    losses = [plan.company.hazards.losses(each, scores, year) for year, each in enumerate(charges, start=1)]
    keys = {
        risk: key
        for key, (_, risks) in HAZARDS.items()
        for risk in risks
        if np.all(charges[0].get(risk, 0.0) > _MINOR * sheets[0].solvency.scr)
    }
    names = {key: name for key, (name, _) in HAZARDS.items()}
    if "health_similar_to_life" in keys:
        names["life"] = "Losses on life and long-term health" if "life" in keys else "Long-term health losses"
    draws: dict[Driver, Array] = {}
    for risk in losses[0]:
        driver = Driver(names[key := keys.get(risk, "other")], "losses", key)
        draws[driver] = draws.get(driver, 0.0) + np.column_stack([each[risk] for each in losses])
    return draws


def _normal_scores(sample: Array) -> Array:
    """Of each column's ranks, and nil for one that never moves."""
    scores = ndtri((sample.argsort(axis=0).argsort(axis=0) + 0.5) / len(sample))
    return scores / scores.std(axis=0) * (sample.std(axis=0) > 1e-12)


def _floors(generator: Generator, central: MarketPaths) -> dict[Driver, Array]:
    """The law is fitted to unbounded rates and bounded afterwards, as the generator's are."""
    if (room := generator.rate_room) is None:
        return {}
    lowest = (room - central.rate_changes[0, 1:]) @ interpolation_weights(central.tenors, _TENORS)
    return dict(zip(_RATES, lowest.T, strict=True))


def _softness(generator: Generator) -> dict[Driver, tuple[float, float]]:
    if not isinstance(generator, AnchoredGenerator) or (room := generator.rate_room) is None:
        return {}
    heights = -room @ interpolation_weights(generator.rates.today.maturities, _TENORS)
    return {driver: (generator.rates.softness, float(x)) for driver, x in zip(_RATES, heights, strict=True)}


def joint_law(case: Case, count: int = DRAWS) -> JointLaw:
    """The law of `count` draws of the projection's models, less the drivers that never move."""
    plan = simulation(case)
    central = plan.central().paths
    paths = plan.generator.without_floor().simulate(count, central.years, case.stream("reverse stress"))
    draws, hazards = _market_draws(case, paths, central), plan.company.hazards
    numbers = case.stream("reverse stress", "hazards")
    steered = hazards.scores(hazards.market_score(paths), numbers) if hazards else {}
    for business in dict.fromkeys(segment.business for segment in plan.company.segments):
        if business in _BUSINESS:
            draws |= _underwriting_draws(case, business, central, steered.get(business), count)
    if hazards:
        draws |= _hazard_draws(case, steered)
    moving = {driver: sample for driver, sample in draws.items() if sample.std(axis=0).max() > 1e-9}
    sample = np.stack(list(moving.values()), axis=2)
    mean, deviations = sample.mean(axis=0), sample.std(axis=0)
    if case.settings.format == 1:
        scores, margins = (sample - mean) / np.maximum(deviations, 1e-12), None
    else:
        scores, margins = _normal_scores(sample), np.quantile(sample, ndtr(_KNOTS), axis=0)
    scores, floors = scores.reshape(count, -1), _floors(plan.generator, central)
    correlation, softness = scores.T @ scores / count, _softness(plan.generator)
    return JointLaw(tuple(moving), mean, deviations, correlation, floors, margins, softness, count)
