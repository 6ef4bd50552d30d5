"""How the charges of a filed company are carried from its return to any other balance sheet."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from orsa_lib.arrays import Amount

__all__ = ["Anchor", "Carried"]


@dataclass(frozen=True)
class Carried:
    """A part of the SCR at any date: `scale` times the recomputed one, plus `rate` times a named driver."""

    scale: float = 1.0
    rate: float = 0.0
    driver: str = ""


@dataclass(frozen=True, eq=False)
class Anchor:
    """What turns recomputed figures into the filed ones on the valuation date. The default changes nothing.

    Aggregation, the caps on loss absorption, the MCR's corridor and the tier limits are applied afresh
    to what it gives.
    """

    parts: Mapping[str, Carried] = field(default_factory=dict)
    """Keyed like `market.equity`, `default.type1`, `operational`, `mcr.life` or `risk_margin.life`."""
    absorbed: float = 0.0
    """The share of the basic SCR that discretionary benefits absorb beyond what the lines give."""
    discretionary: Carried = Carried()
    """The cap on that absorption."""
    future_profit: Carried = Carried()
    """Taxable profit that supports the adjustment for deferred tax, beyond the regime's."""
    relief_rate: float | None = None
    """The tax relief on the SCR loss, where the return shows less than the tax rate."""
    other: float = 0.0
    """What the filed SCR holds beyond its modules and adjustments, as a share of them."""
    absolute_floor: float | None = None

    def carry(self, key: str, recomputed: Amount, drivers: Mapping[str, Amount]) -> Amount:
        """That part, given the `drivers` of the same balance sheet."""
        return carried(self.parts[key], recomputed, drivers) if key in self.parts else recomputed


def carried(rule: Carried, recomputed: Amount, drivers: Mapping[str, Amount]) -> Amount:
    """The rule applied to a recomputed amount."""
    return rule.scale * recomputed + (rule.rate * drivers[rule.driver] if rule.rate else 0.0)
