"""The plan behind the projection, its entries in the register of assumptions, and its limits."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from orsa_lib.projection.company import ActionRule
from orsa_lib.projection.outcome import Outcome
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import Markup, count
from orsa_lib.studies.balance_sheet import balance_dates, company
from orsa_lib.studies.projection import decisions, not_modelled

__all__ = ["CLASSES", "action_wording", "basis", "by_year", "describe", "limits", "starting_ratio"]

CLASSES = {"bonds": "Bonds", "equity": "Shares", "property": "Property", "cash": "Cash"}
MOST_COLUMNS = 7


def by_year(chapter: Chapter, rows: Mapping[str, list], first: int = 0) -> pd.DataFrame:
    """Rows of one cell per year from `first`; a long plan shows evenly spaced years."""
    years = [str(date.year) for date in balance_dates(chapter.case)[first:]]
    frame = pd.DataFrame(dict(rows), index=years, dtype=object).T
    return frame.iloc[:, np.unique(np.linspace(0, len(years) - 1, MOST_COLUMNS).round().astype(int))]


def action_wording(chapter: Chapter, rule: ActionRule) -> str:
    """A management action as plain text."""
    share, trigger = chapter.format(rule.share, "level"), chapter.format(rule.below, "level")
    deed = (
        f"withhold {share} of the dividend"
        if rule.action == "cut_dividend"
        else f"sell {share} of the shares"
    )
    return f"{deed} in a year that starts below {trigger}"


def starting_ratio(chapter: Chapter, outcome: Outcome) -> Markup:
    """A projection's first solvency ratio, with whatever sets it apart from today's regulatory one."""
    bases = {
        "after the plan's remedies": decisions(chapter.case).remedied,
        "under the company's own market shocks": chapter.case.settings.scenarios.shocks == "own",
    }
    said = [basis for basis, holds in bases.items() if holds]
    template = "{ratio:percent0} ({said})" if said else "{ratio:percent0}"
    return chapter.text(template, ratio=outcome["solvency_ratio"][0, 0], said=said)


def _health(chapter: Chapter) -> None:
    health = chapter.case.settings.health
    if health is None:
        return
    chapter.say(
        "Health membership grows by {growth:percent} a year. The premium per member rises by {rise:percent} "
        "a year, plus {repricing:level} of the previous year's rise in {costs}. Claims per member follow "
        "that index, with a deviation of {claims:percent} around it each year; expenses per member follow "
        "{prices}.",
        growth=health.member_growth,
        rise=health.premium_increase,
        repricing=health.repricing,
        costs=health.claims_index,
        claims=health.claims_volatility,
        prices=health.expense_index,
    )
    for name, value in (
        ("Growth in health members", health.member_growth),
        ("Planned rise in the health premium", health.premium_increase),
        ("Share of claims inflation passed into health premiums", health.repricing),
        ("Deviation of health claims around their index", health.claims_volatility),
        ("Deviation of the health provision's run-off", health.provision_volatility),
    ):
        chapter.assume(name, Cell(value, "percent"), "judgement", "orsa.yml, health")


def _nonlife(chapter: Chapter) -> None:
    if nonlife := chapter.case.settings.nonlife:
        treaties = [
            f"{treaty} on {line.name}"
            for line in nonlife.lines
            for treaty, bought in (("a quota share", line.quota_share), ("a stop loss", line.stop_loss))
            if bought
        ]
        chapter.say(
            "Non-life business has {lines}, and {treaties}. Each line's growth, loss ratio and expenses are "
            "in the chapter on [premium risk](premium_risk.ipynb).",
            lines=count(len(nonlife.lines), "line"),
            treaties=chapter.text("is reinsured by {treaties}", treaties=treaties)
            if treaties
            else "is not reinsured",
        )


def _savings(chapter: Chapter) -> None:
    if savings := chapter.case.settings.savings:
        chapter.say(
            "Savings contracts have their own fund. Policyholders receive at least {share:level} of its "
            "financial result, and never less than their guarantee: see the chapter on "
            "[savings](savings.ipynb).",
            share=savings.financial_share,
        )


def _measures(chapter: Chapter) -> None:
    taken = decisions(chapter.case)
    if taken.actions:
        chapter.say(
            "The projection includes management's rules, which watch the solvency ratio: {rules}.",
            rules=[action_wording(chapter, rule) for rule in taken.actions],
        )
    amounts = {"new capital": taken.capital, "new subordinated debt": taken.subordinated_debt}
    shares = {"a tariff rise": taken.premium_rise} | {
        f"a sale of {name}": share for name, share in taken.sales.items()
    }
    measures = [f"{name} of {chapter.format(amount, 'amount')}" for name, amount in amounts.items() if amount]
    measures += [f"{name} of {chapter.format(share, 'percent')}" for name, share in shares.items() if share]
    if measures:
        chapter.note(
            "The first date of this chapter is after the plan's remedies ({measures}), so it differs from "
            "the opening position in the chapter on the standard formula.",
            measures=measures,
        )


def _rules(chapter: Chapter) -> None:
    regimes, dates = company(chapter.case).regimes, balance_dates(chapter.case)
    change = next((year for year, rules in enumerate(regimes) if rules.name != regimes[0].name), None)
    if change is None:
        chapter.say("The rules at every date are those of {rules}.", rules=regimes[0].title)
    else:
        chapter.say(
            "The rules are those of {first} at the start, and of {second} from the balance sheet of "
            "{date:date}. The change passes through that year's result.",
            first=regimes[0].title,
            second=regimes[change].title,
            date=dates[change],
        )
    if chapter.case.settings.scenarios.shocks == "own":
        chapter.note(
            "The SCR of this chapter uses the company's own equity and rate shocks. It is not the "
            "regulatory SCR."
        )


def describe(chapter: Chapter) -> None:
    """The plan's assumptions in words."""
    settings = chapter.case.settings
    plan, buying = settings.plan, settings.plan.reinvestment
    chapter.say(
        "The plan runs for {years}. Profits are taxed at {tax:level}, and {payout}. The general fund "
        "returns each year to {mix}, and buys {maturity}-year bonds of the government and of a pool of "
        "{rating}-rated companies.",
        years=count(plan.years, "year"),
        tax=plan.tax_rate,
        payout=chapter.text("{share:level} of a year's profit is paid out", share=plan.dividend_payout)
        if plan.dividend_payout
        else "no dividend is paid",
        mix=chapter.text(
            "{bonds:level} bonds, {equity:level} shares and {cash:level} cash", **dict(plan.asset_mix)
        )
        if plan.asset_mix
        else "its opening mix of bonds, shares and cash",
        maturity=buying.maturity,
        rating=buying.rating,
    )
    chapter.assume("Tax rate", Cell(plan.tax_rate, "level"), "judgement", "orsa.yml, plan")
    chapter.assume("Dividend payout", Cell(plan.dividend_payout, "level"), "judgement", "orsa.yml, plan")
    chapter.assume(
        "Bonds bought", f"{buying.maturity} years, pool rated {buying.rating}", "judgement", "orsa.yml, plan"
    )
    _health(chapter)
    _nonlife(chapter)
    _savings(chapter)


def basis(chapter: Chapter) -> None:
    """The management actions, remedies and rules under which the plan is projected."""
    if chapter.case.settings.company.synthetic:
        chapter.note("The company, its holdings and its plan are synthetic.")
    _measures(chapter)
    _rules(chapter)


def limits(chapter: Chapter) -> None:
    """What the projection leaves out."""
    for sentence in not_modelled(chapter.case):
        chapter.limit("{sentence}", sentence=sentence)
