"""Layers of excess of loss, and the large claims that they meet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

import numpy as np

from orsa_lib.arrays import Amount, Array, IntArray

__all__ = ["LargeClaims", "Layer", "Recovery", "expected_recoveries", "recover", "side_by_side"]

SIZES = 2000
"""Bands of claim size over which expectations are taken."""
STEPS, POINTS, DAMPING = 64, 4096, 20.0
"""Of the Fourier transform: steps in a layer's width, its length, and the tilt that stops it wrapping."""


@dataclass(frozen=True)
class Layer:
    """`limit` in excess of `retention` of each loss to `lines`, for `rate` of their gross premium."""

    lines: tuple[str, ...]
    reinsurer: str
    step: int
    retention: float
    limit: float
    rate: float
    per: Literal["risk", "event", "both"] = "both"
    reinstatements: int | None = None
    """None if they are unlimited and free."""
    reinstatement_rate: float = 1.0
    before_quota_share: bool = False
    solvency_ratio: float | None = None
    default_probability: float = 0.0
    added: bool = False
    """Bought as a remedy: it comes after all the others, and meets only catastrophes."""
    windfall: float = 0.0
    """What it is expected to pay for catastrophes beyond its premium, over the lines' gross premium."""

    @property
    def stage(self) -> tuple[bool, bool, int, tuple[str, ...]]:
        """Layers of one stage form a tower on the same loss; a later stage sees what the earlier leave."""
        return not self.before_quota_share, self.added, len(self.lines), tuple(sorted(self.lines))

    @property
    def meets_claims(self) -> bool:
        """Whether a large claim reaches it."""
        return self.per != "event" and not self.added

    def meets(self, single_risk: bool) -> bool:
        """Whether it covers one risk's loss, or else an event that strikes many."""
        return self.per != ("event" if single_risk else "risk")


@dataclass(frozen=True, eq=False)
class Recovery:
    """A layer's year, line by line."""

    claims: Mapping[str, Array]
    reinstated: Mapping[str, Array]
    """Reinstatement premiums, in multiples of the layer's premium."""


def _each_loss(
    layers: Sequence[Layer], losses: Mapping[str, Array], kept: Mapping[str, float], years: IntArray | None
) -> tuple[dict[Layer, dict[str, Array]], dict[str, Array]]:
    """What each layer pays of each loss, and what is left. With no `years`, no layer is ever used up."""
    left, paid = dict(losses), {}
    for before in (True, False):
        side = sorted((x for x in layers if x.before_quota_share == before), key=lambda x: x.stage)
        for _, tower in groupby(side, key=lambda x: x.stage):
            subject = dict(left)
            for layer in tower:
                lines = [line for line in layer.lines if line in subject]
                if not lines:
                    continue
                whole = np.sum([subject[line] for line in lines], axis=0)
                due = np.clip(whole - layer.retention, 0, layer.limit)
                if years is not None and layer.reinstatements is not None:
                    most = (layer.reinstatements + 1) * layer.limit
                    due = due * (most / np.maximum(np.bincount(years, due), most))[years]
                share = due / np.where(whole > 0, whole, 1.0)
                paid[layer] = {line: share * subject[line] for line in lines}
                left |= {line: left[line] - part for line, part in paid[layer].items()}
        if before:
            left = {line: kept[line] * loss for line, loss in left.items()}
    return paid, left


def recover(
    layers: Sequence[Layer],
    losses: Mapping[str, Array],
    kept: Mapping[str, float],
    years: IntArray,
    count: int,
) -> tuple[dict[Layer, Recovery], dict[str, Array]]:
    """What each layer pays in each of `count` years, and what each line is left with.

    `losses` holds each line's part of every loss, and `years` the year in which each falls. The quota share
    leaves `kept` of a line. Reinstatement premiums are pro rata to the amount, and not to time.
    """

    def yearly(parts: Mapping[str, Array]) -> dict[str, Array]:
        return {line: np.bincount(years, part, count).astype(float) for line, part in parts.items()}

    paid, left = _each_loss(layers, losses, kept, years)
    found = {}
    for layer, parts in paid.items():
        claims = yearly(parts)
        whole = np.sum(list(claims.values()), axis=0)
        price = np.minimum(whole / layer.limit, layer.reinstatements or 0) * layer.reinstatement_rate
        price = price / np.where(whole > 0, whole, 1.0)
        found[layer] = Recovery(claims, {line: price * part for line, part in claims.items()})
    return found, yearly(left)


@dataclass(frozen=True)
class LargeClaims:
    """A Poisson number of claims above `threshold`. Their size is Pareto, and at most `largest`."""

    threshold: float
    frequency: float
    alpha: float
    largest: float

    def bands(self) -> tuple[Array, Array]:
        """The mean size in each of many narrow bands, and its probability."""
        edges = np.geomspace(self.threshold, self.largest, SIZES + 1)
        beyond, power = (self.threshold / edges) ** self.alpha, 1 - self.alpha
        step = np.log(self.largest / self.threshold) / SIZES
        spread = np.expm1(power * step) / power if power else step
        means = edges[:-1] * self.alpha * spread / -np.expm1(-self.alpha * step)
        return np.append(means, self.largest), np.append(-np.diff(beyond), beyond[-1])

    def moment(self, order: int) -> float:
        """The mean of a year's total, or with `order` 2 its variance."""
        sizes, chances = self.bands()
        return float(self.frequency * chances @ sizes**order)

    def draw(self, scenarios: int, generator: np.random.Generator) -> tuple[Array, IntArray]:
        """A year's claims in all scenarios, and the scenario of each."""
        owners = np.repeat(np.arange(scenarios), generator.poisson(self.frequency, scenarios))
        sizes = self.threshold * np.exp(generator.standard_exponential(owners.size) / self.alpha)
        return np.minimum(sizes, self.largest), owners


def side_by_side(sizes: Mapping[str, Array]) -> dict[str, Array]:
    """The claims of several lines as one list, in which each line has no part in the others'."""
    return {line: np.concatenate([each * (other == line) for other, each in sizes.items()]) for line in sizes}


def _limited_means(widths: Array, frequencies: Array, limits: Sequence[int]) -> list[float]:
    """E min(S, n) for each n, where S adds up Poisson numbers of recoveries of at most one width."""
    below, part = np.divmod(widths * STEPS, 1)
    at = below.astype(int)
    rates = np.bincount(at, frequencies * (1 - part), POINTS) + np.bincount(
        at + 1, frequencies * part, POINTS
    )
    tilt = np.exp(-DAMPING * np.arange(POINTS) / POINTS)
    chances = np.fft.irfft(np.exp(np.fft.rfft(rates * tilt) - rates.sum())) / tilt
    beyond = np.maximum(1 - np.cumsum(chances), 0)
    return [float(beyond[: limit * STEPS].sum() / STEPS) for limit in limits]


def expected_recoveries(
    layers: Sequence[Layer], claims: Mapping[str, LargeClaims], kept: Mapping[str, float]
) -> dict[Layer, Recovery]:
    """The mean of `recover` over those lines' large claims, but for what a used-up layer leaves to others."""
    bands = {line: each.bands() for line, each in claims.items()}
    frequencies = np.concatenate([claims[line].frequency * chances for line, (_, chances) in bands.items()])
    losses = side_by_side({line: sizes for line, (sizes, _) in bands.items()})
    found = {}
    for layer, parts in _each_loss(layers, losses, kept, None)[0].items():
        widths = np.sum(list(parts.values()), axis=0) / layer.limit
        unlimited: Amount = frequencies @ widths
        paid, price = 1.0, 0.0
        if layer.reinstatements is not None and unlimited > 0:
            used, bought = _limited_means(
                widths, frequencies, (layer.reinstatements + 1, layer.reinstatements)
            )
            paid = min(used / float(unlimited), 1.0)
            price = min(bought / float(unlimited), 1.0) * layer.reinstatement_rate / layer.limit
        means = {line: np.atleast_1d(frequencies @ part) for line, part in parts.items()}
        found[layer] = Recovery(
            {line: paid * mean for line, mean in means.items()},
            {line: price * mean for line, mean in means.items()},
        )
    return found
