"""From a case to the company that the engine projects, and its opening balance sheet."""

import datetime
from dataclasses import replace

import pandas as pd

from orsa_lib.capital.regime import Regime
from orsa_lib.credit.recovery import RECOVERIES
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.health import health_segments
from orsa_lib.inputs.holdings import bonds, holdings, investments
from orsa_lib.inputs.market import series
from orsa_lib.inputs.other_items import other_items
from orsa_lib.inputs.rates import curve_basis, market_curve
from orsa_lib.inputs.regimes import regime_at
from orsa_lib.market.ratings import RATINGS
from orsa_lib.projection.balance_sheet import BalanceSheet
from orsa_lib.projection.company import GENERAL, SAVINGS, Company
from orsa_lib.projection.engine import opening_balance_sheet
from orsa_lib.projection.funds import Fund, Purchases, build_fund
from orsa_lib.projection.segment import Segment
from orsa_lib.real_world.index_average import index_memory
from orsa_lib.studies.migration import migration, rating_spreads

__all__ = ["balance_dates", "company", "funds", "opening"]


def balance_dates(case: Case) -> list[datetime.date]:
    """The valuation date, then its anniversary in each year of the plan."""
    today = pd.Timestamp(case.valuation_date)
    return [(today + pd.DateOffset(years=year)).date() for year in range(case.settings.plan.years + 1)]


@per_case
def funds(case: Case) -> dict[str, Fund]:
    """The general fund, and the savings fund if there is one."""
    plan, savings = case.settings.plan, case.settings.savings
    mix, buying = plan.asset_mix, plan.reinvestment
    general = Purchases(
        maturity=buying.maturity,
        pool_step=RATINGS.index(buying.rating),
        equity_index=case.settings.market.equity_index,
        government_share=buying.government_share,
        mix=(mix.bonds, mix.equity, mix.cash) if mix else None,
    )
    purchases = {GENERAL: general}
    if savings:
        purchases[SAVINGS] = replace(general, maturity=savings.bond_term, government_share=None, mix=None)
    return {
        name: build_fund(
            name,
            bonds(case),
            investments(case),
            rule,
            curve=market_curve(case),
            spreads=rating_spreads(case),
            years=plan.years,
            currency=case.settings.company.currency,
        )
        for name, rule in purchases.items()
    }


def _segments(case: Case) -> tuple[Segment, ...]:
    # A case pays only for the imports of the business that it has.
    segments: tuple[Segment, ...] = health_segments(case)
    if case.settings.nonlife:
        from orsa_lib.studies import nonlife_segment

        segments += nonlife_segment.segments(case)
    if case.settings.savings:
        from orsa_lib.studies import savings_segment

        segments += savings_segment.segments(case)
    return segments


@per_case
def company(case: Case, with_business: bool = True) -> Company:
    """The case's company under the regime's standard shocks; its assets alone without `with_business`."""
    market, plan, credit = case.settings.market, case.settings.plan, migration(case)
    index = series(case, market.equity_index, key="market.equity_index")
    held = set(holdings(case)["currency"])
    return Company(
        funds=funds(case),
        segments=_segments(case) if with_business else (),
        other=other_items(case),
        regimes=tuple(regime_at(case, date) for date in balance_dates(case)),
        curve_basis=curve_basis(case),
        spreads=rating_spreads(case),
        ratings=credit.ratings,
        risk_free=credit.exempt,
        pool_recovery=RECOVERIES["senior_unsecured"].mean,
        exchange_rates={code: name for code, name in market.exchange_rates.items() if code in held},
        index_to_average=1 / index_memory(index, case.valuation_date).average,
        tax_rate=plan.tax_rate,
        dividend_payout=plan.dividend_payout,
    )


@per_case
def _opening(case: Case) -> BalanceSheet:
    return opening_balance_sheet(company(case))


def opening(case: Case, regime: Regime | None = None) -> BalanceSheet:
    """The balance sheet on the valuation date, under the regime in force or another.

    Its amounts are floats or arrays of one scenario.
    """
    if regime is None:
        return _opening(case)
    insurer = company(case)
    return opening_balance_sheet(replace(insurer, regimes=(regime,) * len(insurer.regimes)))
