"""Which sampler to draw with, and how many scenarios the report's figures need."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy.special import ndtri

from orsa_lib.arrays import Array
from orsa_lib.assembly.scenarios import generator
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import Case
from orsa_lib.measures import Estimate
from orsa_lib.real_world.anchored import AnchoredGenerator
from orsa_lib.real_world.convolution import total_law
from orsa_lib.real_world.sampler_trials import Trial, bootstrap_trials, toy_errors
from orsa_lib.real_world.samplers import SAMPLERS, Sampler, uniforms
from orsa_lib.studies.equity_backtest import IndexHistory, index_history

__all__ = [
    "CHANCE",
    "CONFIDENCE",
    "PROBABILITY_MARGIN",
    "QUANTILE_MARGIN",
    "SIZES",
    "TOY_REPEATS",
    "Need",
    "RealProblem",
    "Sampling",
    "anchored_quantile",
    "gather",
    "probability_need",
    "quantile_need",
    "real_problem",
    "required_chances",
    "return_histories",
    "run",
]

SIZES = (128, 512, 2048)
TOY_REPEATS = 100
CHANCE = 0.8
CONFIDENCE = 0.95
QUANTILE_MARGIN = 0.05
"""The precision sought for a value at risk, as a share of it."""
PROBABILITY_MARGIN = 0.01
"""The precision sought for a probability; near 0 or 1, a quarter of the distance to it."""

_LEVELS = (0.95, 0.99, 0.995)
_REPEATS = {"monthly": 300, "daily": 24}
_PICTURED = 256


@dataclass(frozen=True)
class RealProblem:
    """A year of the equity index made of `steps` draws; `trials` are by sampler, then by figure."""

    frequency: str
    steps: int
    repeats: int
    trials: Mapping[Sampler, Mapping[str, Trial]]
    scenarios: int = SIZES[-1]
    """In each repeat."""

    def ratio(self, sampler: Sampler, figure: str = "value_at_risk") -> Estimate:
        """The sampler's error over that of pseudo-random numbers, from two independent measurements."""
        ours, plain = self.trials[sampler][figure].measured, self.trials["pseudo_random"][figure].measured
        ratio = ours.value / plain.value
        return Estimate(ratio, float(np.hypot(ours.error, ratio * plain.error) / plain.value))


@dataclass(frozen=True)
class Need:
    """A figure, its margin with the case's scenarios, and the scenarios that the margin sought takes."""

    level: float
    value: float
    margin: float
    margin_sought: float
    scenarios: int


@dataclass(frozen=True, eq=False)
class Sampling:
    index: IndexHistory
    sampler: Sampler
    scenarios: int
    points: Mapping[Sampler, Array]
    toys: Mapping[Sampler, Mapping[int, Mapping[str, Estimate]]]
    """Root mean square errors by sampler, size and problem."""
    real: tuple[RealProblem, ...]
    """The coarsest first."""
    quantiles: tuple[Need, ...]
    probabilities: tuple[Need, ...]
    """For each probability of the appetite statements, or a typical one if there are none."""
    has_appetite: bool
    anchored: bool = False
    """Whether `quantiles` are those of the anchored generator, and not of the plain bootstrap."""
    toy_repeats: int = TOY_REPEATS
    confidence: float = CONFIDENCE
    """That of every margin."""

    @property
    def scenarios_needed(self) -> int:
        return max(need.scenarios for need in (*self.quantiles, *self.probabilities))


def _need(case: Case, level: float, value: float, slope: float, sought: float, confidence: float) -> Need:
    one_draw = float(ndtri(0.5 + confidence / 2) * np.sqrt(level * (1 - level)) * slope)
    margin = one_draw / case.settings.scenarios.count**0.5
    return Need(level, value, margin, sought, 100 * ceil((one_draw / sought) ** 2 / 100))


def anchored_quantile(case: Case) -> Callable[[float], float] | None:
    """Of the index's log return in the first year, if the anchored generator is used and can be built."""
    with suppress(InputError):
        if case.settings.scenarios.generator == "anchored":
            market = generator(case)
            assert isinstance(market, AnchoredGenerator)
            margin = market.equity.process.margin
            trend = np.log(market.central(1).growth[market.equity.names[0]][0, 1]) - margin.convexity()
            return lambda chance: float(trend + margin.shocks(ndtri(chance)))
    return None


def quantile_need(
    case: Case, quantile: Callable[[float], float], level: float, *, precision: float, confidence: float
) -> Need:
    """For the fall at `level`, given the log return's quantile function. `precision` is a share of it."""
    tail = 1 - level
    worse, fall, better = (float(-np.expm1(quantile(tail * share))) for share in (0.9, 1, 1.1))
    # A quantile near no loss at all would call for a boundless precision.
    sought = precision * max(abs(fall), 0.1)
    return _need(case, level, fall, (worse - better) / (0.2 * tail), sought, confidence)


def probability_need(case: Case, chance: float, *, precision: float, confidence: float) -> Need:
    """For a probability. Near 0 or 1, the margin sought is a quarter of the distance to it."""
    return _need(case, chance, chance, 1.0, min(precision, min(chance, 1 - chance) / 4), confidence)


def required_chances(case: Case) -> list[float]:
    """The probabilities of the appetite statements, or a typical one if there are none."""
    return sorted({statement.probability for statement in case.settings.appetite}) or [CHANCE]


def return_histories(index: IndexHistory) -> dict[str, tuple[Array, int]]:
    """The index's returns and how many make a year, by frequency: its own and, if that is finer, monthly."""
    own = {index.frequency.name: (index.returns.to_numpy(), index.frequency.per_year)}
    if index.frequency.per_year <= 12:
        return own
    monthly = np.log(index.prices.resample("ME").last()).diff().dropna()
    return {"monthly": (monthly.to_numpy(), 12)} | own


def real_problem(
    case: Case, frequency: str, returns: Array, steps: int, *, scenarios: int, repeats: int, chance: float
) -> RealProblem:
    """The `bootstrap_trials` of each sampler, on a stream of its own."""
    trials = {
        sampler: bootstrap_trials(
            returns,
            steps,
            sampler,
            scenarios,
            chance=chance,
            repeats=repeats,
            seed=case.stream("sampling", frequency, sampler),
        )
        for sampler in SAMPLERS
    }
    return RealProblem(frequency, steps, repeats, trials, scenarios)


def run(case: Case) -> Sampling:
    """Measure the four samplers, then size the simulation. Needs only the equity index's history."""
    histories, anchored = return_histories(index_history(case)), anchored_quantile(case)
    quantile = anchored or total_law(*next(iter(histories.values()))).quantile
    return gather(
        case,
        {s: uniforms(_PICTURED, 2, sampler=s, seed=case.stream("sampling", "points", s)) for s in SAMPLERS},
        {
            s: {n: toy_errors(s, n, repeats=TOY_REPEATS, seed=case.stream("sampling", s, n)) for n in SIZES}
            for s in SAMPLERS
        },
        [
            real_problem(
                case, name, *past, scenarios=SIZES[-1], repeats=_REPEATS.get(name, 100), chance=CHANCE
            )
            for name, past in histories.items()
        ],
        [quantile_need(case, quantile, x, precision=QUANTILE_MARGIN, confidence=CONFIDENCE) for x in _LEVELS],
        [
            probability_need(case, chance, precision=PROBABILITY_MARGIN, confidence=CONFIDENCE)
            for chance in required_chances(case)
        ],
        toy_repeats=TOY_REPEATS,
        confidence=CONFIDENCE,
        anchored=anchored is not None,
    )


def gather(
    case: Case,
    points: Mapping[Sampler, Array],
    toys: Mapping[Sampler, Mapping[int, Mapping[str, Estimate]]],
    real: Iterable[RealProblem],
    quantiles: Iterable[Need],
    probabilities: Iterable[Need],
    *,
    toy_repeats: int,
    confidence: float,
    anchored: bool,
) -> Sampling:
    """The study from its steps, and the choices that they were made with."""
    return Sampling(
        index=index_history(case),
        sampler=case.settings.scenarios.sampler,
        scenarios=case.settings.scenarios.count,
        points=points,
        toys=toys,
        real=tuple(real),
        quantiles=tuple(quantiles),
        probabilities=tuple(probabilities),
        has_appetite=bool(case.settings.appetite),
        anchored=anchored,
        toy_repeats=toy_repeats,
        confidence=confidence,
    )
