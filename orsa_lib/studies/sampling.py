"""Which sampler to draw with, and how many scenarios the report's figures need."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy.special import ndtri

from orsa_lib.arrays import Array
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import Case
from orsa_lib.measures import Estimate
from orsa_lib.real_world.anchored import AnchoredGenerator
from orsa_lib.real_world.convolution import total_law
from orsa_lib.real_world.sampler_trials import Trial, bootstrap_trials, toy_errors
from orsa_lib.real_world.samplers import SAMPLERS, Sampler, uniforms
from orsa_lib.studies.equity_backtest import IndexHistory, index_history
from orsa_lib.studies.scenarios import generator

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

    def ratio(self, sampler: Sampler, figure: str = "value_at_risk") -> Estimate:
        """The sampler's error over that of pseudo-random numbers, from two independent measurements."""
        ours, plain = self.trials[sampler][figure].measured, self.trials["pseudo_random"][figure].measured
        ratio = ours.value / plain.value
        return Estimate(ratio, float(np.hypot(ours.error, ratio * plain.error) / plain.value))


@dataclass(frozen=True)
class Need:
    """A figure, its 95% margin with the case's scenarios, and the scenarios that the margin sought takes."""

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

    @property
    def scenarios_needed(self) -> int:
        return max(need.scenarios for need in (*self.quantiles, *self.probabilities))


def _need(level: float, value: float, slope: float, sought: float, scenarios: int) -> Need:
    one_draw = float(ndtri(0.5 + CONFIDENCE / 2) * np.sqrt(level * (1 - level)) * slope)
    return Need(level, value, one_draw / scenarios**0.5, sought, 100 * ceil((one_draw / sought) ** 2 / 100))


def _anchored_quantile(case: Case) -> Callable[[float], float] | None:
    """Of the index's log return in the first year, if the anchored generator is used and can be built."""
    with suppress(InputError):
        if case.settings.scenarios.generator == "anchored":
            market = generator(case)
            assert isinstance(market, AnchoredGenerator)
            margin = market.equity.process.margin
            trend = np.log(market.central(1).growth[market.equity.names[0]][0, 1]) - margin.convexity()
            return lambda chance: float(trend + margin.shocks(ndtri(chance)))
    return None


def _quantile_need(quantile: Callable[[float], float], level: float, scenarios: int) -> Need:
    tail = 1 - level
    worse, fall, better = (float(-np.expm1(quantile(tail * share))) for share in (0.9, 1, 1.1))
    # A quantile near no loss at all would call for a boundless precision.
    sought = QUANTILE_MARGIN * max(abs(fall), 0.1)
    return _need(level, fall, (worse - better) / (0.2 * tail), sought, scenarios)


def _histories(index: IndexHistory) -> dict[str, tuple[Array, int]]:
    """The index's returns at its own frequency and, if that is finer, by month."""
    own = {index.frequency.name: (index.returns.to_numpy(), index.frequency.per_year)}
    if index.frequency.per_year <= 12:
        return own
    monthly = np.log(index.prices.resample("ME").last()).diff().dropna()
    return {"monthly": (monthly.to_numpy(), 12)} | own


def _real_problem(case: Case, frequency: str, returns: Array, steps: int) -> RealProblem:
    repeats = _REPEATS.get(frequency, 100)
    trials = {
        sampler: bootstrap_trials(
            returns,
            steps,
            sampler,
            SIZES[-1],
            chance=CHANCE,
            repeats=repeats,
            seed=case.stream("sampling", frequency, sampler),
        )
        for sampler in SAMPLERS
    }
    return RealProblem(frequency, steps, repeats, trials)


def run(case: Case) -> Sampling:
    """Measure the four samplers, then size the simulation. Needs only the equity index's history."""
    index, choices = index_history(case), case.settings.scenarios
    histories = _histories(index)
    anchored = _anchored_quantile(case)
    quantile = anchored or total_law(*next(iter(histories.values()))).quantile
    required = sorted({statement.probability for statement in case.settings.appetite})
    return Sampling(
        index=index,
        sampler=choices.sampler,
        scenarios=choices.count,
        points={
            s: uniforms(_PICTURED, 2, sampler=s, seed=case.stream("sampling", "points", s)) for s in SAMPLERS
        },
        toys={
            s: {n: toy_errors(s, n, repeats=TOY_REPEATS, seed=case.stream("sampling", s, n)) for n in SIZES}
            for s in SAMPLERS
        },
        real=tuple(_real_problem(case, name, *history) for name, history in histories.items()),
        quantiles=tuple(_quantile_need(quantile, level, choices.count) for level in _LEVELS),
        probabilities=tuple(
            _need(p, p, 1.0, min(PROBABILITY_MARGIN, min(p, 1 - p) / 4), choices.count)
            for p in required or [CHANCE]
        ),
        has_appetite=bool(required),
        anchored=anchored is not None,
    )
