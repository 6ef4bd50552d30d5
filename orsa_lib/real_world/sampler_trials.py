"""Measure a sampler: repeat an estimate whose true value is known, and take the root mean square error."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from orsa_lib import measures
from orsa_lib.arrays import Array
from orsa_lib.measures import Estimate
from orsa_lib.real_world.bootstrap import fit_bootstrap
from orsa_lib.real_world.convolution import total_law
from orsa_lib.real_world.samplers import Sampler, uniforms
from orsa_lib.streams import Seed, stream

__all__ = ["TOY_TRUTHS", "Trial", "bootstrap_trials", "toy_errors", "toy_estimates"]

_LEVEL = 0.995
_HALF_WIDTH = 20
TOY_TRUTHS = {"circle": np.pi / 4, "quantile": float(ndtri(_LEVEL)), "integral": 1.0}


@dataclass(frozen=True)
class Trial:
    """The error measured over repeats, beside the mean error that `measures` reports for one sample."""

    truth: float
    measured: Estimate
    reported: float


def _root_mean_square(errors: Array) -> Estimate:
    square = measures.mean(errors**2)
    root = square.value**0.5
    return Estimate(root, square.error / (2 * root) if root else 0.0)


def toy_estimates(points: Array) -> dict[str, Array]:
    """The three problems of Monnery (2014), from uniform points shaped (..., count, 2).

    `circle` is the share of the unit square inside the unit circle, `quantile` the 99.5% quantile of
    the normal law, and `integral` that of its density over [−20, 20].
    """
    first = points[..., 0]
    density = np.exp(-((_HALF_WIDTH * (2 * first - 1)) ** 2) / 2) / np.sqrt(2 * np.pi)
    return {
        "circle": (first**2 + points[..., 1] ** 2 <= 1).mean(axis=-1),
        "quantile": np.quantile(ndtri(first), _LEVEL, axis=-1),
        "integral": 2 * _HALF_WIDTH * density.mean(axis=-1),
    }


def toy_errors(sampler: Sampler, count: int, *, repeats: int, seed: Seed) -> dict[str, Estimate]:
    """The root mean square error of each toy problem with `count` points."""
    random = stream(seed)
    points = np.array([uniforms(count, 2, sampler=sampler, seed=random) for _ in range(repeats)])
    return {
        name: _root_mean_square(found - TOY_TRUTHS[name]) for name, found in toy_estimates(points).items()
    }


def bootstrap_trials(
    log_returns: Array, steps: int, sampler: Sampler, count: int, *, chance: float, repeats: int, seed: Seed
) -> dict[str, Trial]:
    """Errors of the 99.5% `value_at_risk` over `steps` draws, and of a `probability` equal to `chance`."""
    random, model, law = stream(seed), fit_bootstrap(log_returns), total_law(log_returns, steps)
    samples = [
        model.simulate(count, 1, period=steps, sampler=sampler, seed=random).ravel() for _ in range(repeats)
    ]
    floor = law.quantile(1 - chance)

    def trial(truth: float, estimates: list[Estimate]) -> Trial:
        errors = np.array([estimate.value - truth for estimate in estimates])
        return Trial(
            truth, _root_mean_square(errors), float(np.mean([estimate.error for estimate in estimates]))
        )

    falls = [measures.value_at_risk(-np.expm1(sample), _LEVEL) for sample in samples]
    return {
        "value_at_risk": trial(float(-np.expm1(law.quantile(1 - _LEVEL))), falls),
        "probability": trial(chance, [measures.probability(sample > floor) for sample in samples]),
    }
