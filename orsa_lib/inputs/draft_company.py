"""Put a case's holdings, lines and other items together as the company that the engine projects."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.credit.recovery import RECOVERIES
from orsa_lib.inputs.business.life_models import life_lines
from orsa_lib.inputs.business.lines import life_entries
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.filing.assets import exchange_rates
from orsa_lib.inputs.investments.dividends import dividends
from orsa_lib.inputs.investments.linked import LINKED, listed_linked, with_surplus
from orsa_lib.inputs.markets.rates import curve_basis, foreign_bases, market_curve, volatility_adjustment
from orsa_lib.inputs.markets.spread_curves import spread_curves
from orsa_lib.inputs.regimes import regime_at
from orsa_lib.inputs.schema.plan import Reinvestment
from orsa_lib.market.bonds import Bonds
from orsa_lib.market.investments import Investments
from orsa_lib.market.ratings import RATINGS, UNRATED
from orsa_lib.projection.company import GENERAL, SAVINGS, Company, OtherItems
from orsa_lib.projection.funds import Fund, Purchases, build_fund
from orsa_lib.projection.life import LifeLine
from orsa_lib.projection.life_charges import surrender_strain
from orsa_lib.projection.segment import Segment

__all__ = ["LifeFit", "assemble", "balance_dates", "build_funds"]

MOST_RING_FENCED = 0.98
"""With-profit funds hold at most this share of the investments."""
PREMIUM_YEARS, LINKED_WEIGHT = 10, 0.25
"""In sharing a lapse charge, a premium weighs as ten times its amount of provisions, and a linked provision,
whose fees are counted already, as a quarter."""


@dataclass(frozen=True)
class LifeFit:
    """What a return's totals say of its life lines."""

    absorption: float = 0.5
    strain: float = float(surrender_strain(0.0))
    """The cost of a full lapse, per unit of with-profit provisions."""
    health_strain: float = 0.0


def balance_dates(case: Case) -> list[datetime.date]:
    """The valuation date, then its anniversary in each year of the plan."""
    today = pd.Timestamp(case.valuation_date)
    return [(today + pd.DateOffset(years=year)).date() for year in range(case.settings.plan.years + 1)]


def _like_the_list(stated: Purchases, buying: Reinvestment, bonds: Bonds) -> Purchases:
    """What a case with a return leaves open. Bonds of one maturity, bought every year, average half of it."""
    held = bonds.take((bonds.funds == GENERAL) & (bonds.treatments != "swap_leg"))
    if buying.maturity is None and len(held):
        term = np.average(np.where(held.floating, 1.0, held.terms), weights=held.market_values)
        stated = replace(stated, maturity=int(np.clip(round(2 * term - 1), 1, 30)))
    rated = held.take((held.issuer_kinds == "corporate") & (held.steps != UNRATED))
    if buying.rating is None and len(rated):
        step = np.average(rated.steps, weights=rated.market_values)
        stated = replace(stated, pool_step=min(round(step), RATINGS.index("B")))
    return stated


def _purchases(case: Case, bonds: Bonds) -> Purchases:
    mix, buying = case.settings.plan.asset_mix, case.settings.plan.reinvestment
    stated = Purchases(
        maturity=buying.maturity or 5,
        pool_step=RATINGS.index(buying.rating or "A"),
        equity_index=case.settings.market.equity_index,
        government_share=buying.government_share,
        mix=(mix.bonds, mix.equity, mix.cash) if mix else None,
    )
    if case.settings.holdings:
        return _like_the_list(stated, buying, bonds)
    if not len(bonds):
        return stated
    # Each ladder is renewed as it matures, which keeps today's durations and ratings.
    government, renewed = bonds.issuer_kinds == "government", bonds.market_values / bonds.terms
    pools = pd.Series(renewed[~government]).groupby(bonds.steps[~government]).sum()
    maturity, pool_maturity = (
        buying.maturity or round(bonds.terms[side].max(initial=0) or bonds.terms.max())
        for side in (government, ~government)
    )
    share = float(renewed[government].sum() / renewed.sum())
    return replace(
        stated,
        maturity=maturity,
        pool_maturity=pool_maturity,
        renews=True,
        government_share=share if buying.government_share is None else buying.government_share,
        pool_weights=None if buying.rating or pools.empty else (pools / pools.sum()).to_dict(),
    )


def build_funds(case: Case, bonds: Bonds, others: Investments, spreads: Array) -> dict[str, Fund]:
    """The general fund, and any savings and linked funds. Life lines have yet to take their part."""
    purchases, savings = {GENERAL: _purchases(case, bonds)}, case.settings.savings
    if savings:
        purchases[SAVINGS] = replace(
            purchases[GENERAL], maturity=savings.bond_term, government_share=None, mix=None
        )
    if listed_linked(case):
        purchases[LINKED] = replace(purchases[GENERAL], government_share=None, mix=None)
    if case.settings.format > 1 and case.settings.holdings:
        purchases[GENERAL] = replace(purchases[GENERAL], keeps_strategic=True)
    shares = (others.kinds == "equity") & (others.market_values > 0)
    shares &= np.array([not kind.startswith("strategic") for kind in others.equity_classes], dtype=bool)
    for name, rule in purchases.items():
        if name not in others.funds[shares] and case.settings.scenarios.generator == "anchored":
            # Assets by class are still being fitted here, so they cannot be asked for their dividends.
            listed = dividends(case) if case.settings.holdings else {}
            paid = listed.get(rule.equity_index, case.settings.scenarios.anchored.dividend_yield)
            purchases[name] = replace(rule, dividend_yield=paid)
    curve, years, currency = market_curve(case), case.settings.plan.years, case.settings.company.currency
    held = {GENERAL: with_surplus(case, bonds, others)}
    return {
        name: build_fund(
            name,
            *held.get(name, (bonds, others)),
            rule,
            curve=curve,
            spreads=spreads,
            years=years,
            currency=currency,
            spread_curves=spread_curves(case),
        )
        for name, rule in purchases.items()
    }


def _with_life(
    case: Case, general: Fund, linked: Fund | None, fit: LifeFit
) -> tuple[dict[str, Fund], list[LifeLine]]:
    """With-profit lines take a slice of the general fund's holdings; linked assets come on top of them."""
    invested, funds, lines = float(general.opening_values.sum()), {}, []
    backed = sum(line.provision for line in life_lines(case) if line.own_fund and line.kind == "with_profit")
    cover = min(MOST_RING_FENCED * invested / backed, 1.0) if backed else 1.0
    for line, entry in zip(life_lines(case), life_entries(case), strict=True):
        stated, beyond = entry.settings.absorption, max(fit.strain - LifeFit.strain, 0.0)
        strain = (fit.health_strain if line.kind == "health" else beyond) * (
            PREMIUM_YEARS if line.follows_premium else 1
        )
        if line.own_fund and line.kind == "with_profit":
            absorption = fit.absorption if stated is None else stated
            line, strain = replace(line, assets=cover * line.provision, absorption=absorption), fit.strain
            funds[line.own_fund] = general.slice(line.assets / (invested or 1))
        elif line.own_fund:
            strain *= LINKED_WEIGHT
            funds[line.own_fund] = (
                replace(linked.slice(line.assets / listed_linked(case)), linked=True)
                if linked and line.assets
                else general.unit_linked(line.assets, entry.settings.equity_share or 0.0)
            )
        lines.append(replace(line, strain=strain))
    if backed:
        funds[GENERAL] = replace(
            general, quantities=general.quantities * (1 - cover * backed / (invested or 1))
        )
    return funds, lines


def assemble(
    case: Case,
    funds: Mapping[str, Fund],
    bonds: Bonds,
    spreads: Array,
    segments: Sequence[Segment],
    fit: LifeFit | None,
    *,
    index_to_average: float,
    tax_rate: float,
) -> Company:
    """The company with those segments and, given their `fit`, its life lines. It has no other items yet."""
    carved, life = _with_life(case, funds[GENERAL], funds.get(LINKED), fit) if fit else ({}, [])
    funds = {name: fund for name, fund in funds.items() if name != LINKED} | carved
    held = {code for fund in funds.values() for code in fund.currencies}
    return Company(
        funds=funds,
        segments=(*segments, *life),
        other=OtherItems(),
        regimes=tuple(regime_at(case, date) for date in balance_dates(case)),
        curve_basis=curve_basis(case),
        spreads=spreads,
        ratings=np.where(
            bonds.steps == UNRATED, RATINGS.index(case.settings.credit.unrated_rating), bonds.steps
        ),
        risk_free=np.asarray(bonds.issuer_kinds == "government", dtype=bool) | bonds.spreadless,
        pool_recovery=RECOVERIES["senior_unsecured"].mean,
        exchange_rates={code: name for code, name in exchange_rates(case).items() if code in held},
        index_to_average=index_to_average,
        tax_rate=tax_rate,
        dividend_payout=case.settings.plan.dividend_payout or 0.0,
        volatility_adjustment=volatility_adjustment(case),
        foreign_bases={code: basis for code, basis in foreign_bases(case).items() if code in held},
        spread_curves=spread_curves(case),
    )
