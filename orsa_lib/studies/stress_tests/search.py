"""The nearest point at which a margin runs out. Each step asks for one batch of margins."""

from collections.abc import Callable

import numpy as np

from orsa_lib.arrays import Array, BoolArray, IntArray

__all__ = ["Margin", "first_crossings", "nearest_failures"]

Margin = Callable[[Array, IntArray], Array]
"""The margin at each point, given the number of the problem to which the point belongs."""

_GRID, _PASSES = 10, 3
_STEP = 1e-3
_ITERATIONS = 4
_BEYOND = 1.6


def first_crossings(margin: Margin, ends: Array, problems: IntArray) -> Array:
    """The share of the way from the origin to each end at which the margin first runs out; NaN if never.

    A grid finds the place, even if the margin jumps or recovers; finer ones and a chord then fix it.
    """
    rays, low, width = np.arange(len(ends)), np.zeros(len(ends)), 1.0
    for _ in range(_PASSES):
        shares = low[:, None] + np.linspace(0, width, _GRID + 1)
        points = (shares[:, :, None] * ends[:, None]).reshape(-1, ends.shape[1])
        margins = margin(points, problems.repeat(_GRID + 1)).reshape(shares.shape)
        failed = (margins <= 0).argmax(axis=1)
        held = np.maximum(failed - 1, 0)
        low, width = shares[rays, held], width / _GRID
    before, after = margins[rays, held], margins[rays, failed]
    chord = np.divide(before, before - after, out=np.zeros(len(ends)), where=failed > 0)
    return np.where(after <= 0, low + width * chord, np.nan)


def nearest_failures(margin: Margin, starts: Array, free: BoolArray, farthest: float) -> Array:
    """From each start, the nearest point to the origin with no margin left; NaN if none is within `farthest`.

    `free` says which coordinates each search may move. A step goes to the nearest zero of the margin's
    tangent plane, so it finds a local answer. Steps can cycle where the margin has a kink or a jump: the last
    two directions and their mean are all tried.
    """
    count, dimensions = free.shape
    problems, axes = np.nonzero(free)
    # Deep in a failure the margin can be flat, so such a start is first drawn back to the edge.
    points, visited = starts * free, []
    points *= np.nan_to_num(first_crossings(margin, points, np.arange(count)), nan=1.0)[:, None]
    for _ in range(_ITERATIONS):
        nudged = points[problems] + _STEP * np.eye(dimensions)[axes]
        margins = margin(np.vstack([points, nudged]), np.concatenate([np.arange(count), problems]))
        slopes = np.zeros(free.shape)
        slopes[problems, axes] = (margins[count:] - margins[problems]) / _STEP
        steepness = np.maximum(np.linalg.norm(slopes, axis=1), 1e-100)
        downhill = -slopes / steepness[:, None]
        distances = np.clip((points * downhill).sum(axis=1) + margins[:count] / steepness, 0, farthest)
        points = downhill * distances[:, None]
        visited.append((downhill, distances))
    directions, lengths = zip(*visited[-2:], strict=True)
    reach = np.minimum(_BEYOND * np.max(lengths, axis=0), farthest)
    ends = reach[:, None] * np.array([*directions, np.mean(directions, axis=0)])
    shares = first_crossings(margin, ends.reshape(-1, dimensions), np.tile(np.arange(count), len(ends)))
    failures = ends * shares.reshape(len(ends), count, 1)
    best = np.nan_to_num(np.linalg.norm(failures, axis=2), nan=np.inf).argmin(axis=0)
    return failures[best, np.arange(count)]
