"""Quota-share and stop-loss treaties."""

from dataclasses import dataclass, replace

import numpy as np

from orsa_lib.arrays import Amount, Array, IntArray

__all__ = ["CoveredYear", "QuotaShare", "StopLoss"]


@dataclass(frozen=True)
class QuotaShare:
    """A share of every accident year from `since` on. `step` is the reinsurer's credit quality step."""

    reinsurer: str
    step: int
    share: float
    commission: float = 0.0
    since: int | None = None

    def ceded(self, origins: int | IntArray) -> Array:
        """The share ceded of each accident year."""
        return self.share * (np.asarray(origins) >= (-np.inf if self.since is None else self.since))


@dataclass(frozen=True)
class StopLoss:
    """The `limit` points of loss ratio above `attachment`, priced at `rate` of the premium covered."""

    reinsurer: str
    step: int
    attachment: float
    limit: float
    rate: float

    def cover(self, premium: Amount, ultimate: Array, pattern: Array) -> "CoveredYear":
        """The cover of a new accident year, before its first payment."""
        nil = np.zeros(ultimate.shape)
        return CoveredYear(nil - self.attachment * premium, nil + self.limit * premium, ultimate, pattern)


@dataclass(frozen=True, eq=False)
class CoveredYear:
    """An accident year under a stop loss. The reinsurer pays as paid claims pass the attachment."""

    excess: Array
    """Claims paid so far less the attachment."""
    limit: Array
    scale: Array
    pattern: Array
    """The coming years' payments are `scale` times this."""

    def developed(self, factor: Amount) -> "CoveredYear":
        """The year with its outstanding claims multiplied by `factor`."""
        return replace(self, scale=self.scale * factor)

    def pay(self) -> tuple["CoveredYear", Array]:
        """The year after one more year's payments, and what the reinsurer pays for them."""
        excess = self.excess + self.scale * self.pattern[0]
        recovery = np.clip(excess, 0, self.limit) - np.clip(self.excess, 0, self.limit)
        return replace(self, excess=excess, pattern=np.append(self.pattern[1:], 0.0)), recovery

    def add_recoveries(self, recoveries: Array) -> None:
        """Add to `recoveries`, shaped (years, scenarios), what it pays if claims run off as now expected."""
        paid = np.cumsum([0.0, *self.pattern])
        hit = np.flatnonzero(self.excess + self.scale * paid.max() > 0)
        excess = self.excess[hit] + paid[:, None] * self.scale[hit]
        recoveries[:, hit] += np.diff(np.clip(excess, 0, self.limit[hit]), axis=0)
