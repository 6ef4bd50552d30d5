"""Four sources of uniform numbers: pseudo-random, torus, mixed torus and Sobol."""

import warnings
from typing import Literal, TypeAlias, get_args

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.streams import Seed, stream

__all__ = ["SAMPLERS", "Sampler", "normals", "torus", "uniforms"]

Sampler: TypeAlias = Literal["pseudo_random", "torus", "mixed_torus", "sobol"]
SAMPLERS: tuple[Sampler, ...] = get_args(Sampler)

_MIXING = 10
_EDGE = 2.0**-53


def _primes(count: int) -> Array:
    limit = int(count * (np.log(count + 1) + np.log(np.log(count + 2)))) + 15
    is_prime = np.ones(limit, dtype=bool)
    is_prime[:2] = False
    for factor in range(2, int(limit**0.5) + 1):
        is_prime[factor * factor :: factor] = False
    return np.flatnonzero(is_prime)[:count].astype(float)


def torus(count: int, dimensions: int) -> Array:
    """The first points of the torus sequence z_k = frac(k·√p), with one prime p per dimension.

    >>> torus(2, 2).round(4).tolist()
    [[0.4142, 0.7321], [0.8284, 0.4641]]
    """
    return _fraction(np.outer(np.arange(1.0, count + 1), np.sqrt(_primes(dimensions))))


def _fraction(values: Array) -> Array:
    return np.subtract(values, np.floor(values), out=values)


def _sobol(count: int, dimensions: int, random: np.random.Generator) -> Array:
    from scipy.stats import qmc

    with warnings.catch_warnings():
        # A count that is no power of two is less even, but each point is still uniform.
        warnings.filterwarnings("ignore", "The balance properties")
        return qmc.Sobol(dimensions, rng=random).random(count) + 2.0**-31


def uniforms(count: int, dimensions: int, *, sampler: Sampler = "pseudo_random", seed: Seed) -> Array:
    """`count` points strictly inside the unit cube, one row per scenario.

    The torus is shifted at random and Sobol is scrambled, so that two seeds give independent samples.
    The mixed torus is z_m with m = ⌊10·N·u + 1⌋, for N numbers in all and u pseudo-random. Its indices
    are random, so it converges no faster than u. Raises ValueError for an unknown sampler.
    """
    random = stream(seed)
    if sampler == "pseudo_random":
        points: Array = random.random((count, dimensions))
    elif sampler == "torus":
        points = _fraction(torus(count, dimensions) + random.random(dimensions))
    elif sampler == "mixed_torus":
        indices = random.integers(1, _MIXING * count * dimensions + 1, (count, dimensions))
        points = _fraction(indices * np.sqrt(2))
    elif sampler == "sobol":
        points = _sobol(count, dimensions, random)
    else:
        raise ValueError(f"unknown sampler {sampler!r}: choose from {', '.join(SAMPLERS)}")
    return np.clip(points, _EDGE, 1 - _EDGE, out=points)


def normals(count: int, dimensions: int, *, sampler: Sampler = "pseudo_random", seed: Seed) -> Array:
    """Standard normal draws shaped (count, dimensions), by inversion of the sampler's points."""
    if sampler == "pseudo_random":
        return stream(seed).standard_normal((count, dimensions))
    from scipy.special import ndtri

    return ndtri(uniforms(count, dimensions, sampler=sampler, seed=seed))
