"""From a life line's entry to the line that the engine projects."""

from dataclasses import fields

import numpy as np

from orsa_lib.arrays import scalar
from orsa_lib.capital.filed import closest
from orsa_lib.errors import refuse
from orsa_lib.inputs.business.life_tables import annuity_share, flow_table, line_refusal, opening_discounts
from orsa_lib.inputs.business.line_models import opening_curve, reinsurer
from orsa_lib.inputs.business.lines import Entry, budget, life_entries
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.filing.business import LifeAmounts
from orsa_lib.inputs.regimes import regime
from orsa_lib.inputs.schema import life as schema
from orsa_lib.market.curve import Curve
from orsa_lib.projection.life import LifeFlows, LifeLine, annuity_value
from orsa_lib.projection.life_charges import Disability
from orsa_lib.projection.life_table import CashFlowLine

__all__ = ["life_lines"]

LifeEntry = Entry[schema.LifeLine, LifeAmounts]
MOST_FEES = 0.15
"""Linked assets beyond the provision are future fees up to this share, and the company's own beyond it."""


def _persistence(duration: float, curve: Curve) -> float:
    """The yearly factor on the payments at which their discounted mean term is `duration`."""

    def term(persistence: float) -> float:
        slope = scalar(annuity_value(curve, persistence * 1.0001) / annuity_value(curve, persistence)) - 1
        return 1 + slope / 1e-4

    return closest(term, duration, 0.01, 1.0)


def _plan(case: Case, entry: LifeEntry) -> tuple[LifeFlows, ...]:
    plan, line, premium, flows = budget(case), entry.settings, entry.amounts.premium, []
    for year in range(1, case.settings.plan.years + 1):
        rows = plan.lines.get(line.name)
        given = (
            {} if rows is None else {x: plan.figure(line.name, year, x) for x in rows.select_dtypes(float)}
        )
        stated = [given[x] for x in ("written_premiums", "earned_premiums") if given.get(x) is not None]
        premium = stated[0] or 0.0 if stated else premium * (1 + line.growth)
        for amount, ratio in (("claims", "loss_ratio"), ("expenses", "expense_ratio")):
            if given.get(amount) is None and (share := given.get(ratio)) is not None:
                given[amount] = share * premium
        names = ("claims", "expenses", "ceded_premiums", "ceded_claims", "commission")
        flows.append(LifeFlows(premium, *(given.get(name) for name in names)))
    return tuple(flows)


def _line(case: Case, entry: LifeEntry, curve: Curve) -> LifeLine:
    line, amounts, plan = entry.settings, entry.amounts, _plan(case, entry)
    net, kind = amounts.best_estimate - amounts.ceded, line.kind
    if amounts.discretionary > max(net, 0) * (1 + 1e-9):
        message = f"The discretionary benefits of {line.name} exceed its best estimate"
        raise refuse(message, file=case.settings_file, place="life.lines", remedy="They are a part of it")
    saving = kind in ("with_profit", "unit_linked") and (net > 0 or not (net or amounts.premium))
    short = kind in ("protection", "health") and amounts.premium > 0.1 * net
    new_annuities = kind == "annuities" and not net
    assets = linked = 0.0
    if saving and kind == "unit_linked":
        assets = min(amounts.assets if entry.booked else net, net / (1 - MOST_FEES))
        linked = min(net, assets)
    persistence = _persistence(line.duration or 1.0, curve)
    return LifeLine(
        name=line.name,
        kind=kind,
        guaranteed=net - amounts.discretionary - linked,
        discretionary=amounts.discretionary,
        linked=linked,
        ceded=amounts.ceded,
        assets=assets,
        own_fund=line.name if saving and (kind == "with_profit" or assets or not net) else "",
        persistence=persistence,
        annuity=scalar(annuity_value(curve, persistence)),
        follows_premium=not (saving or new_annuities) and (short or net <= 0),
        last=LifeFlows(
            amounts.premium,
            amounts.claims or (None if net > 0 and not short else 0.0),
            amounts.expenses,
            float(np.clip(amounts.ceded_premium, 0, amounts.premium)),
            float(np.clip(amounts.ceded_claims, 0, amounts.claims)),
        ),
        plan=plan,
        margin=line.new_business_margin or 0.0,
        capital_at_risk=amounts.capital_at_risk,
        in_payment=1.0
        if kind == "annuities"
        else float(np.clip(amounts.in_payment / (amounts.best_estimate or 1), 0, 1)),
        surrenderable=line.surrenderable or 0.0,
        shocks=regime(case).life_shocks,
        reinsurer=reinsurer(case),
    )


def _disability(cover: schema.DisabilityCover) -> Disability:
    at_risk, rate = cover.later_capital_at_risk, cover.later_inception_rate
    return Disability(
        (cover.capital_at_risk, cover.capital_at_risk if at_risk is None else at_risk),
        (cover.inception_rate, cover.inception_rate if rate is None else rate),
        cover.termination_rate,
    )


def _by_cash_flows(case: Case, entry: LifeEntry, plain: LifeLine) -> CashFlowLine:
    """Premiums are ceded as they were last year, and benefits at the share that gives the recoverable."""
    line, amounts = entry.settings, entry.amounts
    if any(year.ceded_premiums or year.ceded_claims or year.commission for year in plain.plan):
        message = f"The budget has reinsurance for {line.name}, whose cessions follow its cash flows"
        raise line_refusal(case, message, "Remove its ceded amounts and commission from the budget")
    table = flow_table(case, line, amounts)
    discounts = opening_discounts(case, table)
    cession = (plain.last.ceded_premiums or 0.0) / (amounts.premium or 1)
    share = float((amounts.ceded + cession * discounts @ table.premiums) / (discounts @ table.benefits))
    if not -1e-9 <= share <= 1 + 1e-9:
        message = f"No share of the benefits of {line.name} gives its recoverable of {amounts.ceded:,.0f}"
        raise line_refusal(case, message, "Its reinsurance is not proportional: remove its cash flows")
    shared = {each.name: getattr(plain, each.name) for each in fields(plain)}
    shared |= {"follows_premium": False, "in_payment": annuity_share(case, line, amounts)}
    return CashFlowLine(
        **shared,
        table=table,
        discounts=discounts,
        benefits_ceded=share,
        premiums_ceded=cession,
        revisable=line.revisable or 0.0,
        disability=_disability(line.disability) if line.disability else None,
    )


@per_case
def life_lines(case: Case) -> tuple[LifeLine, ...]:
    """The lines before their assets, absorption and lapse charge are set."""
    lines = ((entry, _line(case, entry, opening_curve(case))) for entry in life_entries(case))
    return tuple(_by_cash_flows(case, x, line) if x.settings.by_cash_flows else line for x, line in lines)
