"""The capital requirements that a company filed, and the anchor that brings recomputed ones to them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from scipy.optimize import brentq

from orsa_lib.arrays import scalar
from orsa_lib.capital.aggregation import Module, total
from orsa_lib.capital.anchor import Anchor, Carried
from orsa_lib.capital.exposures import HEALTH_SEGMENTS, Exposures, Loss
from orsa_lib.capital.minimum import minimum_requirement
from orsa_lib.capital.operational import operational_risk
from orsa_lib.capital.regime import Regime
from orsa_lib.capital.requirement import capital_requirement, module_of, recomputed_modules
from orsa_lib.capital.risk_margin import RiskMargin

__all__ = ["FiledCapital", "closest", "fit_anchor"]

ROUNDING = 1e-3
_RESTS = {
    "market": ("concentration", "investments"),
    "default": ("type1", "business", "investments"),
    "life": ("lapse", "life", "business"),
    "health": ("catastrophe", "health_premiums", "health_provisions", "health_life", "business"),
    "nonlife": ("catastrophe", "nonlife_premiums", "nonlife_provisions", "business"),
}
"""The sub-module that takes what a filed module leaves unexplained, then its drivers in order of choice."""


@dataclass(frozen=True, eq=False, kw_only=True)
class FiledCapital:
    """Modules are gross of discretionary benefits. Both adjustments are zero or negative."""

    modules: Mapping[str, float]
    parts: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """The sub-modules of each module, where the supervisory templates give them."""
    rate_charges: tuple[float, float] | None = None
    """Under the rise in rates and under the fall, likewise."""
    intangible: float = 0.0
    operational: float
    adjustment_technical_provisions: float = 0.0
    adjustment_deferred_tax: float = 0.0
    add_on: float = 0.0
    scr: float
    linear: tuple[float, float] | None = None
    """The linear MCR of the health and non-life lines, and of life business."""
    absolute_floor: float = 0.0
    mcr: float
    risk_margin: RiskMargin


def closest(function: Callable[[float], float], target: float, low: float, high: float) -> float:
    """Where the function meets the target between two bounds, or else the bound at which it is nearer."""
    gaps = {low: function(low) - target, high: function(high) - target}
    if gaps[low] * gaps[high] >= 0:
        return min(gaps, key=lambda bound: abs(gaps[bound]))
    found = brentq(
        lambda x: gaps[x] if x in gaps else function(x) - target, low, high, xtol=1e-11 * abs(high - low)
    )
    return float(found)


def _by_driver(amount: float, exposures: Exposures, *choices: str, scale: float = 1.0) -> Carried:
    """That amount on top of the recomputed one, following the first driver that is not next to nil."""
    sizes = {name: scalar(exposures.drivers[name]) for name in (*choices, "constant")}
    # A charge of many times its driver would magnify that driver's noise.
    driver = next((name for name in choices if sizes[name] > abs(amount) / 3), "constant")
    return Carried(scale, amount / sizes[driver], driver)


def _by_ratio(filed: float, recomputed: float, exposures: Exposures, *choices: str) -> Carried:
    if filed >= 0 and recomputed > filed / 20:
        return Carried(filed / recomputed)
    return _by_driver(filed - recomputed, exposures, *choices)


def _module_parts(
    regime: Regime, exposures: Exposures, name: str, module: Module, filed: FiledCapital
) -> dict[str, Carried]:
    rest, *drivers = _RESTS[name]
    own, wanted = {part: scalar(loss.gross) for part, loss in module.parts.items()}, filed.modules[name]
    if name == "life" and own.get("longevity") and not own["lapse"]:
        rest = "longevity"

    def charge(parts: Mapping[str, float]) -> float:
        losses = {part: Loss.unabsorbed(amount) for part, amount in parts.items()}
        return scalar(module_of(regime, exposures, name, losses).gross) if any(parts.values()) else 0.0

    if name in filed.parts and (aggregated := charge(filed.parts[name])) > 0:
        given = {
            part: filed.parts[name].get(part, 0.0) * wanted / aggregated
            for part in {**own, **filed.parts[name]}
        }
        return {
            part: _by_ratio(amount, own.get(part, 0.0), exposures, *drivers) for part, amount in given.items()
        }
    recomputed = charge(own)
    by_peril = any(x.perils for x in exposures.lines if (x.segment in HEALTH_SEGMENTS) == (name == "health"))
    if rest == "catastrophe" and by_peril and recomputed > wanted > charge(own | {rest: 0.0}):
        # Gross perils miss any treaty that the case leaves out, which is no reason to scale the other parts.
        return {rest: Carried(closest(lambda x: charge(own | {rest: x * own[rest]}), wanted, 0.0, 1.0))}
    if recomputed > wanted:
        return {part: Carried(wanted / recomputed) for part in own}
    if wanted - recomputed <= 1e-8 * wanted:
        return {}
    if (
        own.get("similar_to_life", 0.0) > max(own.get("premium_reserve", 0.0), 0.0)
        and recomputed < 0.9 * wanted
    ):
        rest, drivers = "similar_to_life", ["health_life"]
    extra = closest(lambda more: charge(own | {rest: own.get(rest, 0.0) + more}), wanted, 0.0, 2 * wanted)
    return {rest: _by_driver(extra, exposures, *drivers)}


def _operational(regime: Regime, exposures: Exposures, bscr: float, filed: float) -> Carried:
    """The bases are scaled, never their cap."""
    own = operational_risk(regime, exposures, bscr)
    basis, cap = max(scalar(own.on_premiums), scalar(own.on_provisions)), scalar(own.cap)
    linked = scalar(own.charge) - min(basis, cap)

    def charge(scale: float) -> float:
        return min(scale * basis, cap) + scale * linked

    scale = 1.0 if abs(charge(1) - filed) <= ROUNDING * filed else closest(charge, filed, 0.0, 20.0)
    if abs(charge(scale) - filed) > ROUNDING * filed:
        scale = 1.0
    return _by_driver(filed - charge(scale), exposures, "business", scale=scale)


def _tax_relief(exposures: Exposures, anchor: Anchor, loss: float, relief: float) -> Anchor:
    """Relief beyond the net deferred tax liability rests on future profit, which follows the business."""
    liability, rate = scalar(exposures.deferred_tax_liability), exposures.tax_rate
    if relief <= 0.98 * max(liability, 0) or not rate:
        # The liability would have covered more, so it is the rate that the return shows.
        known = liability > 0 and loss > 0
        return replace(anchor, future_profit=Carried(0.0), relief_rate=relief / loss if known else None)
    profit = _by_driver((relief - liability) / rate, exposures, "business", scale=0.0)
    return replace(anchor, future_profit=profit, relief_rate=relief / loss if relief > rate * loss else None)


def _minimum(regime: Regime, exposures: Exposures, filed: FiledCapital) -> Anchor:
    """The filed linear MCR and floor, unless they contradict the filed MCR."""
    floor = min(filed.absolute_floor, filed.mcr)
    low, high = (share * filed.scr for share in regime.mcr.corridor)
    if filed.mcr > high * (1 + ROUNDING):
        floor = filed.mcr
    anchor = replace(exposures.anchor, absolute_floor=floor)
    own = minimum_requirement(regime, replace(exposures, anchor=anchor), filed.scr)
    recomputed = scalar(own.linear_nonlife), scalar(own.linear_life)
    nonlife, life = filed.linear or recomputed
    if abs(max(min(max(nonlife + life, low), high), floor) / filed.mcr - 1) > ROUNDING / 10:
        missing = filed.mcr - nonlife - life
        nonlife, life = (nonlife + missing, life) if exposures.lines else (nonlife, life + missing)
    parts = {
        "mcr.nonlife": _by_ratio(nonlife, recomputed[0], exposures, "business"),
        # Discretionary benefits count negatively, so this part can be near nil.
        "mcr.life": _by_driver(life - recomputed[1], exposures, "life", "health_life", "business"),
    }
    return replace(anchor, parts={**anchor.parts, **parts})


def fit_anchor(regime: Regime, exposures: Exposures, margin: RiskMargin, filed: FiledCapital) -> Anchor:
    """The anchor with which an opening balance sheet, and its recomputed risk margin, give the return.

    A module's recomputed parts come first and the rest follows a driver; if they exceed it, all are scaled.
    """
    parts = {
        f"{name}.{part}": rule
        for name, module in recomputed_modules(regime, exposures).items()
        for part, rule in _module_parts(regime, exposures, name, module, filed).items()
    }
    for side, drivers in (("life", ("life", "health_life", "business")), ("nonlife", ("business",))):
        amounts = (scalar(getattr(each, side)) for each in (filed.risk_margin, margin))
        parts[f"risk_margin.{side}"] = _by_ratio(next(amounts), next(amounts), exposures, *drivers)
    intangible = scalar(capital_requirement(regime, exposures).intangible)
    parts["intangible"] = _by_driver(filed.intangible - intangible, exposures)

    modelled = capital_requirement(regime, replace(exposures, anchor=Anchor(dict(parts))))
    bscr, absorbed = scalar(modelled.bscr), -filed.adjustment_technical_provisions
    parts["operational"] = _operational(regime, exposures, bscr, filed.operational)
    benefits = scalar(total(each.discretionary for each in exposures.life))
    anchor = Anchor(
        parts,
        absorbed=(absorbed - bscr + scalar(modelled.net_bscr)) / bscr if bscr else 0.0,
        discretionary=_by_driver(max(absorbed - benefits, 0.0), exposures, "life", "health_life", "business"),
    )
    loss = bscr - absorbed + filed.operational
    anchor = _tax_relief(exposures, anchor, loss, -filed.adjustment_deferred_tax)
    anchor = replace(anchor, other=(filed.scr - filed.add_on) / (loss + filed.adjustment_deferred_tax) - 1)
    return _minimum(regime, replace(exposures, anchor=anchor), filed)
