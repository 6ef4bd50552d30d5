"""What the projection leaves out or simplifies, as far as the company has it."""

from collections.abc import Iterator

from orsa_lib.inputs.business.lines import life_entries, line_entries
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.filing.position import position
from orsa_lib.inputs.filing.solvency import filed_solvency
from orsa_lib.inputs.investments.grouping import is_long
from orsa_lib.inputs.investments.holdings import bonds, holdings, not_modelled
from orsa_lib.inputs.investments.linked import listed_linked
from orsa_lib.projection.company import Company, Decisions

__all__ = ["omissions"]


def _money(case: Case, amount: float) -> str:
    stated = case.settings.company
    return f"{stated.currency} {amount * stated.unit:,.0f}"


def _accounts(case: Case, insurer: Company, taken: Decisions) -> Iterator[str]:
    other, budgeted = insurer.other, insurer.financing.dividends
    yield "Cover is tested at year ends only, and a company that breaches carries on: no supervisor steps in."
    yield (
        "Operational losses, catastrophes and the default of a bank, reinsurer or debtor are charged in the "
        "SCR but do not occur in the scenarios."
        if insurer.hazards is None
        else "Operational losses, catastrophes and the default of a bank, reinsurer or debtor have no model "
        "of their own. They are drawn at their charges and paid in cash at the year end, so the scenarios "
        "are no test of those charges."
    )
    actions = {rule.action for rule in taken.actions}
    if "reprice" in actions:
        yield "Management's rise in tariffs loses no customers."
    if "raise_debt" in actions:
        yield "Management's new debt finds lenders at the stated rate, however low the ratio has fallen."
    debt = other.debts or insurer.financing.debts or taken.subordinated_debt
    debt = debt or "raise_debt" in actions
    paying = budgeted or insurer.dividend_payout or other.foreseeable_dividends
    if case.settings.format == 1 or (debt and paying):
        yield (
            "A dividend depends on the ratio at the start of its year, and subordinated debt is serviced and "
            "repaid on time: neither is withheld because paying it would uncover the SCR."
        )
    elif paying:
        yield "A dividend depends on the ratio at the start of its year, even if paying it uncovers the SCR."
    elif debt:
        yield "Subordinated debt is serviced and repaid on time, even if that uncovers the SCR."
    nominal = ", and subordinated debt at its nominal" * bool(debt or case.settings.format == 1)
    yield f"Receivables and other liabilities stay at their opening amounts{nominal}."
    tax = (
        "Tax follows the economic result, not the tax accounts. Losses are carried forward without limit, "
        "but no new deferred tax asset is recognised."
    )
    if not other.foreseeable_dividends:
        tax += " No foreseeable dividend is deducted from the opening own funds."
    yield tax
    if budgeted:
        yield "A budgeted dividend is foreseeable, and so leaves own funds, the year before it is paid."
    elif other.foreseeable_dividends:
        yield (
            f"The foreseeable dividend of {_money(case, other.foreseeable_dividends)} is deducted from the "
            "opening own funds and paid in the first year."
        ) + " Later ones are paid at the end of the year that earns them." * bool(insurer.dividend_payout)
    fixed = {
        "the capital add-on": other.capital_add_on,
        "ancillary own funds, which are never called": other.ancillary_tier2 + other.ancillary_tier3,
        "deductions from own funds": (filed_solvency(case) or other).deductions,
    }
    if kept := [f"{name} ({_money(case, amount)})" for name, amount in fixed.items() if amount > 0]:
        yield f"These keep today's amounts in every scenario: {'; '.join(kept)}."


def _instruments(case: Case, insurer: Company) -> Iterator[str]:
    funds = insurer.funds.values()
    foreign = {code for fund in funds for code in fund.bonds.currencies} - {case.settings.company.currency}
    if codes := ", ".join(sorted(foreign - set(insurer.foreign_bases))):
        yield f"Bonds in {codes} are valued and shocked on the home curve."
    if codes := ", ".join(sorted(insurer.foreign_bases)):
        yield f"Rates in {codes} start from their own curve, and move by the same changes as home rates."
    if any(fund.bonds.floating.any() for fund in funds):
        yield "A floating coupon is each year's opening one-year rate plus its margin, with no floor."
    if any(fund.hedges.any() for fund in funds):
        yield (
            "Swaps run to maturity whatever is sold, and are not renewed. Forwards are renewed each year at "
            "today's hedge ratios, and cost only the gap between the currencies' one-year rates."
        )
    hedged = {code for fund in funds for code in fund.currencies[fund.forwards]}
    if codes := ", ".join(sorted(hedged - {case.settings.company.currency, *insurer.foreign_bases})):
        yield (
            f"With no curve for {codes}, forwards in it cost nothing. That overstates the income of what "
            "they hedge if its rates are above home rates."
        )


def _listed(case: Case) -> Iterator[str]:
    table = holdings(case)
    if (table["parent"] != "").any():
        yield "A fund's holdings are projected as if they were held directly: its manager does not trade."
    for what, amount in not_modelled(case):
        yield f"Not modelled ({_money(case, amount)}): {what[0].lower()}{what[1:]}."
    held = bonds(case)
    if pooled := held.market_values[(held.issuers == "") & ~held.spreadless].sum():
        long = is_long(case, table)
        which = "The list is long, so the bonds of small issuers" if long else "The diversified bonds"
        yield (
            f"{which} ({_money(case, pooled)}) are pools. In the scenarios a pool bears the cost of each "
            "year's downgrades and defaults, at the fallback correlation, and keeps its rating. A stress of "
            f"defaults reaches only the {'large' if long else 'named'} issuers."
        )
    if loans := held.market_values[held.spreadless & (held.treatments != "swap_leg")].sum():
        yield (
            f"Mortgages and policy loans ({_money(case, loans)}) earn their whole yield: no expected loss or "
            "early repayment is taken off it."
        )
    if packaged := held.market_values[held.treatments == "securitisation"].sum():
        yield (
            f"In the scenarios and stresses, securitisations ({_money(case, packaged)}) move like companies' "
            "bonds of their rating. The standard formula takes them to be far riskier."
        )


def _investments(case: Case, insurer: Company) -> Iterator[str]:
    if case.settings.holdings:
        yield (
            "Bonds have yearly coupons and no options. Trading costs nothing, and property is never traded."
        )
        yield from _instruments(case, insurer)
        yield from _listed(case)
        yield (
            "Bonds bought during the plan belong to no single name, so the concentration charge shrinks as "
            "today's mature."
        )
    else:
        yield (
            "Investments are held by class, with no issuers, so no single name defaults. Bonds and loans are "
            "ladders with fixed coupons in the home currency; corporate ones bear the cost of each year's "
            "downgrades and defaults, and keep their rating. Participations move with the equity index. "
            "Trading is free of costs, and property is never traded."
        )
    if (held := position(case)) and any(held.derivatives):
        owned, owed = (_money(case, amount) for amount in held.derivatives)
        yield (
            f"Derivatives stay at their filed amounts, {owned} among the assets and {owed} among the "
            "liabilities. What they hedge is not known, so no scenario shows their gains or losses."
        )
    filed = filed_solvency(case)
    if insurer.volatility_adjustment:
        yield (
            "The volatility adjustment follows spreads through a fixed reference portfolio, with no country "
            "component."
        )
    elif filed and filed.uses_adjustment:
        yield "The return uses the volatility adjustment, but the case states none to follow spreads."
    elif not filed:
        yield (
            "There is no volatility or matching adjustment beyond what the valuation curve holds, and no "
            "transitional measure."
        )


def _return(case: Case, insurer: Company) -> Iterator[str]:
    if (filed := filed_solvency(case)) is None:
        return
    for measure, impact in filed.other_measures.items():
        yield (
            f"The {measure}, worth {_money(case, -impact)} of own funds, stays in the provisions: it neither "
            "runs out nor responds to the markets."
        )
    yield (
        "Each charge starts at its filed amount and moves with the model's own. What the model cannot "
        "recompute grows with a volume"
    ) + (
        ", and no scenario makes that loss occur."
        if insurer.hazards is None
        else ". Market losses, concentration aside, come from the assets as modelled, and can be more or "
        "less than the filed charges imply."
    )
    if floor := insurer.anchor.absolute_floor:
        yield f"The MCR's absolute floor stays at the filed {_money(case, floor)}: it is not indexed."


def _life(case: Case, insurer: Company) -> Iterator[str]:
    kinds = {entry.settings.kind for entry in life_entries(case)}
    if not kinds:
        return
    tabled = [entry.settings.by_cash_flows for entry in life_entries(case)]
    if not all(tabled):
        yield (
            f"Life lines{' without cash flows' * any(tabled)} have no contracts. Each is a provision whose "
            "payments run off at a steady rate, with charges worked out from its volumes; new premiums earn "
            "only the stated margin."
        )
    if any(tabled):
        yield (
            "A life line's cash flows fall at year ends, and follow neither the scenarios' prices nor their "
            "returns: indexed benefits rise only as the cash flows say, and no option is valued. New "
            "premiums buy benefits with the same run-off, and earn only the stated margin."
        )
    expected = f"deaths, {'sickness, ' * ('health' in kinds)}lapses and expenses"
    yield (
        f"Life underwriting risks are charged in the SCR but do not occur in the scenarios: {expected} are "
        "as expected whatever the markets and prices do. The spread of the ratio is understated by that much."
        if insurer.hazards is None
        else f"Life underwriting risks occur only as a loss drawn at their charge. The lines' own {expected} "
        "stay as expected, so that loss changes no provision and no volume."
    )
    if "with_profit" in kinds:
        yield (
            "With-profit policyholders take a fixed share of their fund's gains and losses, until their "
            "discretionary benefits are spent. The time value of their guarantees is not revalued."
        )
    if "unit_linked" in kinds:
        mix = "today's mix of the listed assets" if listed_linked(case) else "a fixed mix of shares and bonds"
        yield f"Unit-linked funds hold {mix}, and the fees follow their value."
    if any(entry.amounts.ceded or entry.amounts.ceded_premium for entry in life_entries(case)):
        follow = "the cash flows, or else the volume" if any(tabled) else "the volume alone"
        yield f"Life reinsurance is taken as proportional, and its recoverables follow {follow}."
    if case.settings.life and case.settings.life.sensitivities:
        yield (
            "Stated sensitivities are joined by straight lines and added up. Beyond the largest move stated, "
            "their correction goes on only where it costs."
        )


def omissions(case: Case, insurer: Company, taken: Decisions) -> Iterator[str]:
    """One sentence or a few on each subject."""
    yield from _accounts(case, insurer, taken)
    for subject in (_investments, _return):
        yield from subject(case, insurer)
    if case.settings.health and case.settings.health.bound_months:
        yield (
            "The premium provision of the health business that is modelled by its members takes costs to "
            "rise as in the year before. Members do not leave when tariffs rise, and no reinsurer shares "
            "their new claims."
        )
    elif case.settings.health and sum(segment.business == "health" for segment in insurer.segments) == 1:
        yield (
            "Health contracts renew the day after each balance sheet, so there is no premium provision and "
            "no lapse charge; members do not leave when tariffs rise, and no reinsurance of it is modelled."
        )
    elif case.settings.health:
        yield (
            "The health business that is modelled by its members has no lapse charge. They do not leave when "
            "tariffs rise, and no reinsurer shares their new claims."
        )
    # A case pays only for the imports of the business that it has.
    if line_entries(case):
        from orsa_lib.assembly import nonlife_segment

        yield from nonlife_segment.not_modelled(case)
    if case.settings.savings:
        from orsa_lib.assembly import savings_segment

        yield from savings_segment.NOT_MODELLED
        held = bonds(case)
        if floaters := held.market_values[held.floating & (held.funds == "savings")].sum():
            yield (
                f"The savings best estimate takes floating-rate notes ({_money(case, floaters)}) as one-year "
                "bonds of their rating. Their market value bears spread risk to maturity."
            )
        if insurer.hazards:
            yield "The savings fund's life risks occur only as a loss to the owners, drawn at their charge."
    yield from _life(case, insurer)
