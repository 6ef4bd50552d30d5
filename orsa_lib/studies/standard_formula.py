"""The opening balance sheet under the standard formula, with the working behind each charge."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array, scalar
from orsa_lib.capital import shocks
from orsa_lib.capital.aggregation import Module
from orsa_lib.capital.anchor import Anchor
from orsa_lib.capital.counterparty import DefaultRisk, default_risks
from orsa_lib.capital.exposures import Exposures
from orsa_lib.capital.lines import SegmentRisk, segment_risks
from orsa_lib.capital.market_risk import rates_rise
from orsa_lib.capital.minimum import minimum_requirement
from orsa_lib.capital.operational import OperationalRisk, operational_risk
from orsa_lib.capital.regime import Regime
from orsa_lib.capital.requirement import recomputed_modules
from orsa_lib.capital.risk_margin import RiskMargin, risk_margin, run_off_capital
from orsa_lib.capital.solvency import Solvency
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.filing.solvency import FiledSolvency, filed_solvency
from orsa_lib.inputs.filing.templates import Templates, filed_return
from orsa_lib.inputs.regimes import needed_groups
from orsa_lib.projection.balance_sheet import BalanceSheet
from orsa_lib.projection.company import OtherItems
from orsa_lib.projection.funds import ASSET_CLASSES
from orsa_lib.projection.life import LifeLine
from orsa_lib.projection.pricing import Curves
from orsa_lib.projection.segment import BestEstimate
from orsa_lib.studies.balance_sheet import opening

__all__ = ["StandardFormula", "headline", "own_funds_items", "run", "single"]

T = TypeVar("T")


def single(result: T) -> T:
    """A result of one scenario without its scenario axis, so that its amounts are floats."""
    value: Any = result
    if isinstance(value, np.ndarray | np.floating):
        value = np.squeeze(value, axis=0) if value.shape[:1] == (1,) else value
        value = float(value) if value.ndim == 0 else value
    elif is_dataclass(value) and not isinstance(value, type):
        value = replace(value, **{each.name: single(getattr(value, each.name)) for each in fields(value)})
    elif isinstance(value, Mapping):
        value = {key: single(item) for key, item in value.items()}
    elif isinstance(value, list | tuple):
        value = type(value)(map(single, value))
    return cast(T, value)


def headline(solvency: Solvency) -> dict[str, Any]:
    """The figures that sum up one balance sheet. `own_funds` are those eligible for the SCR.

    `modules` are gross of future discretionary benefits; both adjustments are zero or negative. The SCR is
    the sum of `bscr`, `operational`, the adjustments, `add_on` and `other`.
    """
    result = single(solvency)
    requirement = result.requirement
    return {
        "own_funds": result.own_funds,
        "scr": result.scr,
        "ratio": result.ratio,
        "mcr": result.mcr,
        "mcr_ratio": result.mcr_ratio,
        "bscr": requirement.bscr,
        "operational": requirement.operational,
        "adjustment_technical_provisions": requirement.adjustment_technical_provisions,
        "adjustment_deferred_tax": requirement.adjustment_deferred_tax,
        "intangible": requirement.intangible,
        "diversification": requirement.diversification,
        "modules": {name: module.gross for name, module in requirement.modules.items()},
        "add_on": requirement.add_on,
        "other": requirement.other,
    }


def own_funds_items(other: OtherItems) -> dict[str, float]:
    """What lies between the excess of assets over liabilities and own funds, subordinated debt aside."""
    return {
        "foreseeable_dividends": other.foreseeable_dividends,
        "deductions": other.deductions,
        "ancillary_own_funds": other.ancillary_tier2 + other.ancillary_tier3,
    }


@dataclass(frozen=True, eq=False)
class MarketWorking:
    """What the market shocks were applied to."""

    curves: Curves
    rates_rise: bool
    bond_losses: tuple[float, float]
    """The fall in the bonds' value when rates rise, and when they fall."""
    index_to_average: float
    symmetric_adjustment: float | None
    """None in a regime that has none."""
    equity: pd.DataFrame
    """`value` and `fall` by equity class."""
    spread: pd.DataFrame
    """`value` and `loss` by issuer kind and credit quality step."""
    concentration: pd.DataFrame
    """`exposure`, `step` and `charge` of each name above its threshold, largest first."""
    concentration_base: float
    adjusted: Curves | None = None
    """The curves with the volatility adjustment, if the company uses one."""


@dataclass(frozen=True, eq=False)
class StandardFormula:
    """The opening position. Every amount is a float."""

    regime: Regime
    groups: tuple[str, ...]
    """The parameter groups that were used."""
    investments: Mapping[str, float]
    best_estimates: Mapping[str, BestEstimate]
    simulation_error: float
    """The standard error of the savings best estimate, the one simulated item; nil without savings."""
    other: OtherItems
    assets: float
    liabilities: float
    """Subordinated debt left out."""
    debt: float
    exposures: Exposures
    solvency: Solvency
    market: MarketWorking
    segments: Mapping[str, SegmentRisk]
    defaults: list[DefaultRisk]
    operational: OperationalRisk
    risk_margin: RiskMargin
    run_off: tuple[Array, Array] | None
    """The yearly SCR behind the life and the non-life risk margin; None if the case states shares."""
    filed: FiledSolvency | None = None
    recomputed: Mapping[str, Module] = field(default_factory=dict)
    """The modules from the exposures alone, before they are brought to the level of a return."""
    recomputed_totals: Mapping[str, float] = field(default_factory=dict)
    """Likewise `operational`, `risk_margin`, and the linear MCR as `linear_nonlife` and `linear_life`."""
    fitted: frozenset[tuple[str, str]] = frozenset()
    """Each module and sub-module whose recomputed charge was itself chosen to meet the return."""
    composite: bool = False
    """Whether the company has a notional MCR for each activity."""


def _equity(sheet: BalanceSheet) -> pd.DataFrame:
    held = pd.concat(
        pd.Series(each.values[0, len(each.fund.bonds) :], each.fund.others.equity_classes)
        for each in sheet.portfolios.values()
    )
    values = held[(held.index != "") & (held > 0)].groupby(level=0).sum()
    market = sheet.market
    falls = [single(shocks.equity_fall(sheet.regime, name, market.index_to_average)) for name in values.index]
    return pd.DataFrame({"value": values, "fall": falls})


def _spread(sheet: BalanceSheet) -> pd.DataFrame:
    bonds = pd.concat(
        pd.DataFrame(
            {
                "kind": each.fund.bonds.issuer_kinds,
                "step": each.prices.steps[0],
                "value": each.values[0, : len(each.fund.bonds)],
                "loss": each.quantities[0, : len(each.fund.bonds)] * each.prices.spread_loss[0],
            }
        )
        for each in sheet.portfolios.values()
    )
    return bonds[bonds["value"] > 0].groupby(["kind", "step"]).sum()


def _market(sheet: BalanceSheet) -> MarketWorking:
    regime, market, names = sheet.regime, sheet.market, sheet.single_names
    charges = shocks.name_concentrations(regime, names.exposures, names.steps, names.kinds, names.assets)
    by_name = pd.DataFrame(
        {"exposure": names.exposures[0], "step": names.steps[0], "kind": names.kinds, "charge": charges[0]},
        index=list(names.names),
    )
    adjusted = any(shock.adjustment for shock in regime.equity.classes.values())
    adjustment = shocks.symmetric_adjustment(regime, market.index_to_average)
    funds = sheet.portfolios.values()
    return MarketWorking(
        curves=single(market.curves),
        rates_rise=bool(np.all(rates_rise(sheet.exposures.market))),
        bond_losses=(
            sum(each.on_bonds(each.prices.up_loss).item() for each in funds),
            sum(each.on_bonds(each.prices.down_loss).item() for each in funds),
        ),
        index_to_average=market.index_to_average.item(),
        symmetric_adjustment=float(single(adjustment)) if adjusted else None,
        equity=_equity(sheet),
        spread=_spread(sheet),
        concentration=by_name[by_name["charge"] > 0].sort_values("charge", ascending=False, kind="stable"),
        concentration_base=names.assets.item(),
        adjusted=single(market.adjusted),
    )


def _simulation_error(case: Case) -> float:
    if not case.settings.savings:
        return 0.0
    from orsa_lib.studies.savings_fund import opening_value

    return opening_value(case).valuation.best_estimate.error


def _recomputed_totals(sheet: BalanceSheet) -> dict[str, float]:
    regime, plain = sheet.regime, replace(sheet.exposures, anchor=Anchor())
    floored = replace(plain, anchor=Anchor(absolute_floor=sheet.company.anchor.absolute_floor))
    minimum = minimum_requirement(regime, floored, sheet.solvency.scr)
    return {
        "operational": scalar(operational_risk(regime, plain, sheet.solvency.requirement.bscr).charge),
        "risk_margin": scalar(risk_margin(regime, plain, sheet.market.curves.base).total),
        "linear_nonlife": scalar(minimum.linear_nonlife),
        "linear_life": scalar(minimum.linear_life),
    }


def _fitted(case: Case, sheet: BalanceSheet) -> frozenset[tuple[str, str]]:
    if not case.settings.filing:
        return frozenset()
    lines = [each for each in sheet.company.segments if isinstance(each, LifeLine) and each.strain]
    return frozenset(
        ("health", "similar_to_life") if x.kind == "health" else ("life", "lapse") for x in lines
    )


def _composite(case: Case, sheet: BalanceSheet) -> bool:
    """Health like life, or annuities from non-life claims, make no composite: a return shows which it is."""
    if not sheet.solvency.minimum.notional:
        return False
    if case.settings.filing:
        return Templates(filed_return(case)).has("S.28.02")
    return not all(each.health for each in sheet.exposures.life)


def run(case: Case) -> StandardFormula:
    """The company on the valuation date under the regime in force. Raises InputError for faulty input."""
    sheet = opening(case)
    regime, exposures, market = sheet.regime, sheet.exposures, _market(sheet)
    used = {*needed_groups(case)}
    used |= {"intangible"} if sheet.company.other.intangible_assets else set()
    used |= {"symmetric_adjustment"} if market.symmetric_adjustment is not None else set()
    life, lines = (None, None) if regime.risk_margin_shares else run_off_capital(regime, exposures)
    return StandardFormula(
        regime=regime,
        groups=tuple(name for name in regime.groups if name in used),
        investments=dict(zip(ASSET_CLASSES, sheet.investments[0].tolist(), strict=True)),
        best_estimates={each.segment.name: single(each.best_estimate) for each in sheet.provisions.segments},
        simulation_error=_simulation_error(case),
        other=sheet.company.other,
        assets=float(single(sheet.assets)),
        liabilities=float(single(sheet.liabilities)),
        debt=float(single(sheet.debt())),
        exposures=single(exposures),
        solvency=single(sheet.solvency),
        market=market,
        segments=single(segment_risks(regime, exposures.lines)),
        defaults=single(default_risks(regime, exposures)),
        operational=single(operational_risk(regime, exposures, sheet.solvency.requirement.bscr)),
        risk_margin=single(sheet.provisions.risk_margin),
        run_off=None if life is None or lines is None else (life.ravel(), lines.ravel()),
        filed=filed_solvency(case),
        recomputed=single(recomputed_modules(regime, exposures)),
        recomputed_totals=_recomputed_totals(sheet),
        fitted=_fitted(case, sheet),
        composite=_composite(case, sheet),
    )
