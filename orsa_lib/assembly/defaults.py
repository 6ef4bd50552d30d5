"""Every assumption that a case with a return leaves to a default, with its value and its reason."""

from dataclasses import dataclass
from typing import Any

from orsa_lib.assembly.balance_sheet import company
from orsa_lib.inputs.business.life_models import life_lines
from orsa_lib.inputs.business.lines import Entry, budget, life_entries, line_entries
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.filing.assets import FOREIGN_SHARES, asset_choices, government_below_aa
from orsa_lib.inputs.filing.fit import fit
from orsa_lib.inputs.filing.opening import debt_rate
from orsa_lib.inputs.filing.position import position
from orsa_lib.inputs.investments.holdings import holdings
from orsa_lib.inputs.investments.linked import listed_linked
from orsa_lib.market.ratings import RATINGS
from orsa_lib.projection.company import GENERAL

__all__ = ["Default", "defaults"]

_BUDGETED = {
    "growth": ("written_premiums", "earned_premiums"),
    "loss_ratio": ("claims", "loss_ratio"),
    "expense_ratio": ("expenses", "expense_ratio"),
    "fixed_expenses": ("expenses", "expense_ratio"),
}


@dataclass(frozen=True)
class Default:
    """`key` of the dotted `section` of orsa.yml; in `lines` and `life.lines`, of the line of that name."""

    section: str
    key: str
    value: Any
    reason: str
    line: str = ""


def _of_line(case: Case, section: str, entry: Entry) -> list[Default]:
    line, plan = entry.settings, budget(case)
    reasons = dict(entry.defaults)
    if "growth" not in line.model_fields_set and entry.amounts.premium and not getattr(line, "history", None):
        last = "the budget's last" if line.name in plan.lines else "last year's"
        reasons = {"growth": f"{last} premiums go on", **reasons}
    if not getattr(line, "cost_index", None):
        reasons.pop("repricing", None)
    if listed_linked(case):
        reasons.pop("equity_share", None)
    # A budget's last ratios go on after it ends, but its premiums then grow as the line says.
    years = {"growth": case.settings.plan.years}
    idle = (
        ()
        if entry.amounts.premium or line.name in plan.lines
        else ("growth", "loss_ratio", "expense_ratio", "unearned_share", "repricing", "new_business_margin")
    )
    return [
        Default(section, key, getattr(line, key), reason, line.name)
        for key, reason in reasons.items()
        if key not in (*idle, "cost_index")
        and all(
            plan.figure(line.name, years.get(key, 1), column) is None for column in _BUDGETED.get(key, ())
        )
    ]


def _of_assets(case: Case) -> list[Default]:
    held, stated, mix, table = position(case), asset_choices(case), fit(case).mix, holdings(case)
    assert held is not None
    government = table["issuer_kind"] == "government"
    other_bonds = ((table["kind"] == "bond") & ~government).any()
    fitted, near = "fitted to the filed market risk, within bounds", "near that of the liabilities"
    home = f"that of {held.country}" if held.country else "the return names no country"
    no_history = not case.settings.market.has_history
    found = {
        "funds": (held.investments["funds"], dict(mix.funds), fitted),
        "ratings": (other_bonds, dict(mix.ratings), fitted),
        "government_duration": (government.any(), mix.government_duration, near),
        "corporate_duration": (other_bonds, mix.corporate_duration, near),
        "government_below_aa": (government.any() and no_history, government_below_aa(case), home),
        "foreign_shares": (
            (table["currency"] != case.settings.company.currency).any(),
            FOREIGN_SHARES,
            "typical",
        ),
    }
    return [
        Default("filing.assets", key, value, reason)
        for key, (applies, value, reason) in found.items()
        if applies and getattr(stated, key) is None
    ]


def defaults(case: Case) -> list[Default]:
    """Those that bear on this company; none without a return. What the budget gives is no default."""
    settings, held = case.settings, position(case)
    if settings.filing is None or held is None:
        return []
    insurer, found = company(case), [] if settings.holdings else _of_assets(case)
    buying, bought = settings.plan.reinvestment, insurer.funds[GENERAL].purchases
    if settings.holdings and buying.maturity is None:
        found.append(Default("plan.reinvestment", "maturity", bought.maturity, "keeps the list's mean term"))
    if settings.holdings and buying.rating is None:
        found.append(Default("plan.reinvestment", "rating", RATINGS[bought.pool_step], "the list's mean"))
    if settings.filing.debt_rate is None and any(
        x.rate == debt_rate(case) for x in (*insurer.other.debts, *insurer.financing.debts)
    ):
        found.append(Default("filing", "debt_rate", debt_rate(case), "typical; the debt is never repaid"))
    if settings.filing.reinsurer_rating is None and any(
        x.ceded > 0 for x in (*held.lines.values(), *held.life.values())
    ):
        found.append(Default("filing", "reinsurer_rating", "A", "typical"))
    if (
        settings.regime.symmetric_adjustment is None
        and "symmetric_adjustment" in insurer.regimes[0].groups
        and not settings.market.has_history
    ):
        found.append(Default("regime", "symmetric_adjustment", 0.0, "no return gives the published one"))
    if settings.plan.tax_rate is None:
        found.append(
            Default("plan", "tax_rate", insurer.tax_rate, "typical, or what the filed tax relief implies")
        )
    if settings.plan.dividend_payout is None and not insurer.financing.dividends:
        reason = (
            "the foreseeable dividend over the plan's mean profit"
            if insurer.dividend_payout
            else "the return foresees no dividend"
        )
        found.append(Default("plan", "dividend_payout", insurer.dividend_payout, reason))
    for entry in line_entries(case):
        found += _of_line(case, "lines", entry)
    for life, line in zip(life_entries(case), life_lines(case), strict=True):
        found += _of_line(case, "life.lines", life)
        if line.kind == "with_profit" and line.own_fund and life.settings.absorption is None:
            reason = "fitted to the filed adjustment for technical provisions"
            found.append(Default("life.lines", "absorption", fit(case).life.absorption, reason, line.name))
    return found
