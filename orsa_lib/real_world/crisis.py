"""The two-state chain of calm and crisis behind the Markov bootstrap."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array, BoolArray

__all__ = ["CrisisChain", "fit_crisis_chain"]


@dataclass(frozen=True)
class CrisisChain:
    """A step is in crisis when its absolute change exceeds `threshold`; its change is `ratio` times larger.

    `enter` and `stay` are the chances of a crisis after a calm step and after a crisis step.
    """

    enter: float
    stay: float
    ratio: float
    threshold: float = np.inf
    starts_in_crisis: bool = False
    rescaled: bool = True
    """The changes drawn already hold crises. False leaves their variance inflated, as in Monnery (2014)."""

    @property
    def crisis_share(self) -> float:
        """The long-run share of steps in crisis."""
        return self.enter / (self.enter + 1 - self.stay) if self.enter else 0.0

    @property
    def variance_inflation(self) -> float:
        """What the crisis factor multiplies the variance by, before rescaling: 1 + π·(ratio² − 1)."""
        return 1 + self.crisis_share * (self.ratio**2 - 1)

    @property
    def factors(self) -> tuple[float, float]:
        """What a change is multiplied by in calm and in crisis."""
        calm = self.variance_inflation**-0.5 if self.rescaled else 1.0
        return calm, calm * self.ratio

    def states(self, uniforms: Array) -> BoolArray:
        """Whether each step is in crisis, from uniforms shaped (scenarios, steps)."""
        enters, stays = (np.ascontiguousarray((uniforms < chance).T) for chance in (self.enter, self.stay))
        crisis = np.full(len(uniforms), self.starts_in_crisis)
        for step in range(len(enters)):
            crisis = enters[step] = np.where(crisis, stays[step], enters[step])
        return enters.T


def fit_crisis_chain(changes: Array, *, level: float = 0.95) -> CrisisChain:
    """Call the largest 1 − `level` of absolute changes crises, and count the moves between states."""
    sizes = np.abs(changes)
    threshold = float(np.quantile(sizes, level))
    crisis = sizes > threshold
    if not crisis[:-1].any() or not sizes[~crisis].any():
        return CrisisChain(0.0, 0.0, 1.0)
    before, after = crisis[:-1], crisis[1:]
    return CrisisChain(
        enter=float(after[~before].mean()),
        stay=float(after[before].mean()),
        ratio=float(sizes[crisis].mean() / sizes[~crisis].mean()),
        threshold=threshold,
        starts_in_crisis=bool(crisis[-1]),
    )
