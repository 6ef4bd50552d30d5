"""Choose what a return does not say, within bounds, so that the recomputed modules meet the filed ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from orsa_lib.arrays import scalar
from orsa_lib.capital.filed import FiledCapital, closest, fit_anchor
from orsa_lib.capital.requirement import capital_requirement, recomputed_modules
from orsa_lib.inputs.business.life_models import life_lines
from orsa_lib.inputs.business.line_models import (
    at_booked_level,
    line_from_volumes,
    line_segments,
    opening_curve,
    with_plan,
)
from orsa_lib.inputs.business.lines import life_entries, line_entries
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.draft_company import LifeFit, assemble, build_funds
from orsa_lib.inputs.filing.assets import (
    AssetMix,
    ClassHoldings,
    as_stated,
    class_holdings,
    class_spreads,
    typical_mix,
)
from orsa_lib.inputs.filing.opening import risk_items, tax_rate
from orsa_lib.inputs.filing.position import position
from orsa_lib.inputs.filing.solvency import filed_solvency
from orsa_lib.inputs.markets.history import index_to_average
from orsa_lib.projection.balance_sheet import BalanceSheet
from orsa_lib.projection.company import Company
from orsa_lib.projection.engine import opening_balance_sheet
from orsa_lib.projection.nonlife import NonLifeSegment

__all__ = ["Fit", "draft", "fit", "held_by_class", "unfitted"]

DURATION_SHARE, SHORTEST_TYPICAL, LONGEST_CORPORATE = 0.8, 3.0, 6.0
"""Bonds are typically a fifth shorter than the liabilities, and corporate ones no longer than six years."""
DURATIONS, MOST_STRAIN, MOST_ABSORBED = (1.0, 20.0), 0.6, 0.95
HEDGING = 0.1
"""A life insurer whose derivatives exceed this share of its net assets is taken to hedge its rate risk."""
HEALTH_CATASTROPHE = 0.01
"""The share of premiums left for it, where health like life takes the rest of the module."""


@dataclass(frozen=True)
class Fit:
    """The assumptions that a return's totals decide."""

    mix: AssetMix
    life: LifeFit


def _holdings(case: Case, mix: AssetMix) -> ClassHoldings:
    if case.settings.holdings:
        from orsa_lib.inputs.investments.holdings import bonds, investments

        return ClassHoldings(bonds(case), investments(case))
    return class_holdings(case, mix, sum(line.assets for line in life_lines(case)))


@per_case
def _volume_segments(case: Case) -> tuple[NonLifeSegment, ...]:
    curve, lines = opening_curve(case), []
    for entry in line_entries(case):
        plain = replace(entry, settings=entry.settings.model_copy(update={"history": None}))
        lines.append(
            at_booked_level(case, with_plan(case, line_from_volumes(case, plain, curve), plain), plain, curve)
        )
    return line_segments(case, lines)


def draft(case: Case, chosen: Fit, rate: float) -> Company:
    """The company as its return alone describes it, without its triangles and contracts, at that tax rate."""
    held, spreads = _holdings(case, chosen.mix), class_spreads(case)
    funds = build_funds(case, held.bonds, held.others, spreads)
    market = {"index_to_average": index_to_average(case), "tax_rate": rate}
    company = assemble(case, funds, held.bonds, spreads, _volume_segments(case), chosen.life, **market)
    return replace(company, other=risk_items(case))


def _durations(case: Case) -> tuple[float, float]:
    """The bonds' typical duration, and the one at which they match the liabilities' sensitivity to rates."""
    held = position(case)
    assert held is not None
    owed = [
        (x.amounts.best_estimate - x.amounts.ceded, x.settings.settlement or 2.0) for x in line_entries(case)
    ]
    owed += [
        (line.guaranteed, entry.settings.duration or 1.0)
        for line, entry in zip(life_lines(case), life_entries(case), strict=True)
    ]
    amounts, years = np.maximum(np.array(owed).reshape(-1, 2), 0).T
    bonds = (
        sum(held.investments[name] for name in ("government", "corporate", "loans"))
        + 0.8 * held.investments["funds"]
    )
    typical = max(DURATION_SHARE * (amounts @ years) / (amounts.sum() or 1), SHORTEST_TYPICAL)
    matched = amounts @ years / (bonds or 1)
    if life_lines(case) and sum(held.derivatives) > HEDGING * abs(held.excess):
        typical = matched
    return float(np.clip(typical, *DURATIONS)), float(np.clip(matched, *DURATIONS))


def _split(case: Case, duration: float) -> tuple[float, float]:
    """Government and corporate durations with that mean, as far as the bounds allow."""
    held = position(case)
    assert held is not None
    government, corporate = (
        held.investments["government"],
        held.investments["corporate"] + held.investments["loans"],
    )
    short = min(duration, LONGEST_CORPORATE)
    long = (
        min(duration + (duration - short) * corporate / government, DURATIONS[1]) if government else duration
    )
    rest = duration + (duration - long) * government / corporate if corporate else short
    return long, float(np.clip(rest, short, duration))


def unfitted(case: Case) -> Fit:
    """The assets and life lines before anything is fitted to the filed charges."""
    return Fit(as_stated(case, typical_mix(0, 0, _split(case, _durations(case)[0]))), LifeFit())


Sheet = Callable[[Fit], BalanceSheet]


def _mix(case: Case, sheet: Sheet, start: Fit, filed: FiledCapital) -> AssetMix:
    """One setting moves everything at once; the supervisory templates decide each apart."""
    typical, matched = _durations(case)

    def mix(funds: float, credit: float, duration: float) -> AssetMix:
        return as_stated(case, typical_mix(funds, credit, _split(case, duration)))

    def charge(tried: AssetMix, part: str = "") -> float:
        opened = sheet(replace(start, mix=tried))
        if part == "interest":
            losses = opened.exposures.market
            return max(scalar(losses.rate_up.gross), 0.0) - max(scalar(losses.rate_down.gross), 0.0)
        module = recomputed_modules(opened.regime, opened.exposures)["market"]
        return scalar(module.parts[part].gross if part else module.gross)

    if (parts := filed.parts.get("market")) is None:

        def together(setting: float) -> AssetMix:
            return mix(setting, setting, float(np.interp(setting, (-1, 0), (matched, typical))))

        riskier = charge(together(0)) < filed.modules["market"]
        return together(
            closest(lambda x: charge(together(x)), filed.modules["market"], 0, 1 if riskier else -1)
        )
    funds, duration = closest(lambda x: charge(mix(x, 0, typical), "equity"), parts["equity"], -1, 1), typical
    if filed.rate_charges:
        up, down = filed.rate_charges
        duration = closest(lambda x: charge(mix(funds, 0, x), "interest"), up - down, *DURATIONS)
    return mix(
        funds, closest(lambda x: charge(mix(funds, x, duration), "spread"), parts["spread"], -1, 1), duration
    )


def _strains(sheet: Sheet, start: Fit, filed: FiledCapital) -> LifeFit:
    """Lapse takes what the recomputed parts leave of the life module, and of health where it is like life."""
    life, opened = start.life, sheet(start)

    def solved(key: str, module: str, part: str, reserved: float = 0.0) -> float:
        given = filed.parts.get(module, {}).get(part)

        def charge(strain: float) -> float:
            tried = sheet(replace(start, life=replace(life, **{key: strain})))
            found = recomputed_modules(tried.regime, tried.exposures)[module]
            return scalar(found.gross if given is None else found.parts[part].gross)

        return closest(charge, filed.modules[module] - reserved if given is None else given, 0.0, MOST_STRAIN)

    drivers = {name: scalar(amount) for name, amount in opened.exposures.drivers.items()}
    if drivers["life"]:
        life = replace(life, strain=solved("strain", "life", "lapse"))
    if drivers["health_life"] > drivers["health_premiums"] + drivers["health_provisions"]:
        premiums = drivers["health_premiums"] + sum(
            scalar(x.earned_premium) for x in opened.exposures.life if x.health
        )
        left = opened.regime.health_correlation.catastrophe * HEALTH_CATASTROPHE * premiums
        life = replace(life, health_strain=solved("health_strain", "health", "similar_to_life", left))
    return life


def _absorption(sheet: Sheet, start: Fit, filed: FiledCapital) -> float:
    """The least share of losses for discretionary benefits that gives the filed adjustment."""

    def absorbed(share: float) -> float:
        tried = sheet(replace(start, life=replace(start.life, absorption=share)))
        parts = fit_anchor(tried.regime, tried.exposures, tried.provisions.risk_margin, filed).parts
        found = capital_requirement(
            tried.regime, replace(tried.exposures, anchor=replace(tried.exposures.anchor, parts=parts))
        )
        return scalar(found.bscr - found.net_bscr)

    wanted = -filed.adjustment_technical_provisions
    return closest(absorbed, wanted, 0.0, MOST_ABSORBED) if wanted else 0.0


@per_case(disk=True)
def fit(case: Case) -> Fit:
    """The case's fit. Without a return, life lines take the defaults of `LifeFit`."""
    filed = filed_solvency(case)
    if filed is None:
        return Fit(typical_mix(0, 0, (5.0, 5.0)), LifeFit())
    rate = tax_rate(case)

    def sheet(tried: Fit) -> BalanceSheet:
        return opening_balance_sheet(draft(case, tried, rate))

    found = Fit(as_stated(case, typical_mix(0, 0, _split(case, _durations(case)[0]))), LifeFit())
    if life_lines(case) and not case.settings.savings:
        found = replace(found, life=_strains(sheet, found, filed.capital))
    if not case.settings.holdings:
        found = replace(found, mix=_mix(case, sheet, found, filed.capital))
    if any(line.kind == "with_profit" and line.own_fund for line in life_lines(case)):
        found = replace(found, life=replace(found.life, absorption=_absorption(sheet, found, filed.capital)))
    return found


@per_case
def held_by_class(case: Case) -> ClassHoldings:
    """The return's investments as they are fitted."""
    return _holdings(case, fit(case).mix)
