"""The catastrophe sub-modules of non-life (Articles 119 to 135) and health (Articles 160 to 163)."""

from collections.abc import Iterable, Mapping
from typing import Literal, get_args

from orsa_lib.arrays import Amount
from orsa_lib.capital.aggregation import total

__all__ = [
    "EVENT_YEARS",
    "HEALTH_PERILS",
    "MAN_MADE",
    "NATURAL",
    "SINGLE_RISKS",
    "Peril",
    "by_peril",
    "catastrophe_charge",
    "gross_charge",
    "independent",
]

Natural = Literal["windstorm", "earthquake", "flood", "hail", "subsidence"]
ManMade = Literal["motor", "marine", "aviation", "fire", "liability", "credit"]
HealthPeril = Literal["mass_accident", "accident_concentration", "pandemic"]
Peril = Literal[Natural, "property_reinsurance", ManMade, "other", HealthPeril]
NATURAL: tuple[str, ...] = get_args(Natural)
MAN_MADE: tuple[str, ...] = get_args(ManMade)
HEALTH_PERILS: tuple[str, ...] = get_args(HealthPeril)

EVENT_YEARS: Mapping[str, tuple[tuple[float, ...], ...]] = dict.fromkeys(get_args(Peril), ((1.0,),)) | {
    "windstorm": ((0.8, 0.4), (1.0, 0.2)),
    "flood": ((0.65, 0.45), (1.0, 0.1)),
    "hail": ((0.7, 0.5), (1.0, 0.2)),
}
"""Each peril's alternative years, as events in shares of its loss. The worse after reinsurance is charged."""
SINGLE_RISKS = frozenset({"motor", "marine", "aviation", "fire"})
"""The perils whose loss is taken as one risk's, which per-risk cover meets."""


def gross_charge(peril: str, loss: Amount) -> Amount:
    """The events of the peril's worse year, before reinsurance."""
    return max(map(sum, EVENT_YEARS[peril])) * loss


def by_peril(lines: Iterable[Mapping[str, Amount]]) -> dict[str, Amount]:
    """One event strikes all lines at once, so their parts add up. In the regulation's order."""
    found: dict[str, Amount] = {}
    for perils in lines:
        for peril, part in perils.items():
            found[peril] = found.get(peril, 0.0) + part
    return {peril: found[peril] for peril in EVENT_YEARS if peril in found}


def independent(charges: Mapping[str, Amount], perils: Iterable[str]) -> Amount:
    """The root of the sum of those perils' squares."""
    return total(charges[peril] ** 2 for peril in perils if peril in charges) ** 0.5


def catastrophe_charge(charges: Mapping[str, Amount]) -> Amount:
    """√((natural + property reinsurance)² + man-made² + other²), or the same of the three health perils."""
    natural = independent(charges, NATURAL) + charges.get("property_reinsurance", 0.0)
    return (natural**2 + independent(charges, (*MAN_MADE, "other", *HEALTH_PERILS)) ** 2) ** 0.5
