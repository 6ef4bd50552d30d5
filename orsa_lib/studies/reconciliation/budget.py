"""The budget beside the central path, figure by figure."""

from collections.abc import Sequence

import pandas as pd

from orsa_lib.arrays import scalar
from orsa_lib.inputs.business.budget import budget_rows
from orsa_lib.inputs.business.lines import budget
from orsa_lib.inputs.case import Case
from orsa_lib.projection.engine import YearEnd
from orsa_lib.projection.segment import CashFlows, in_year
from orsa_lib.studies.projection import decisions

__all__ = ["TOLERANCE", "budget_against_path", "gaps", "withheld_dividends"]

TOLERANCE = 1e-4
_RATIOS = {"claims": "loss_ratio", "expenses": "expense_ratio"}


def _gross(flows: CashFlows, *, life: bool) -> dict[str, float]:
    """A line's year in the budget's terms. Life lines are budgeted as they are paid."""
    net_expenses = flows.expenses if flows.net_expenses is None else flows.net_expenses + flows.commission
    amounts = {
        "written_premiums": flows.written_premiums,
        "earned_premiums": flows.premiums if life else flows.earned_premium + flows.ceded_premiums,
        "claims": flows.claims if life else flows.incurred_claims + flows.ceded_claims,
        "expenses": net_expenses,
        "ceded_premiums": flows.ceded_premiums,
        "ceded_claims": flows.ceded_claims,
        "commission": flows.commission,
    }
    return {item: scalar(amount) for item, amount in amounts.items()}


def _financing(before: YearEnd, end: YearEnd) -> dict[str, float]:
    year, borrowed = end.sheet.market.year, end.sheet.debt() - before.sheet.debt()
    # Debt that matures on its own terms is no part of the budget.
    matured = sum(x.outstanding(year - 1) - x.outstanding(year) for x in end.sheet.company.other.debts)
    return {
        "dividends": scalar(end.accounts.dividends),
        "capital": scalar(end.accounts.capital_raised - borrowed),
        "debt": scalar(borrowed + matured),
    }


def budget_against_path(case: Case, path: Sequence[YearEnd]) -> pd.DataFrame:
    """A row for each `year`, `line` and `item`: the `budget`, missing where it is silent, and the `central`.

    The line of dividends, capital and debt is "". A budgeted ratio counts as that share of earned premiums.
    """
    plan, table, rows = budget(case), budget_rows(case), []
    for year, end in enumerate(path[1:], 1):
        lines, calendar = dict[str, dict[str, float]](), case.valuation_date.year + year
        for segment in end.sheet.company.segments:
            flows = end.accounts.flows[segment.name]
            lines |= {name: _gross(each, life=False) for name, each in flows.by_line.items()}
            if hasattr(segment, "kind"):
                lines[segment.name] = _gross(flows, life=True)
        for name, amounts in lines.items():
            for item, amount in amounts.items():
                stated = plan.figure(name, year, item)
                share = plan.figure(name, year, _RATIOS[item]) if item in _RATIOS else None
                if stated is None and share is not None:
                    stated = share * amounts["earned_premiums"]
                rows.append((calendar, name, item, stated, amount))
        for item, amount in _financing(path[year - 1], end).items():
            given = None if table is None else table.loc[table["plan_year"] == year, item].sum(min_count=1)
            rows.append((calendar, "", item, given, amount))
    return pd.DataFrame(rows, columns=["year", "line", "item", "budget", "central"]).astype({"budget": float})


def gaps(table: pd.DataFrame) -> pd.Series:
    """The gap of each budgeted figure, as a share of it or of the central one, whichever is larger."""
    given = table.dropna(subset="budget")
    # A line in run-off keeps a token volume, which must not count as missing a budget of nil.
    size = given[["budget", "central"]].abs().max(axis=1).clip(lower=1e-6 * table["central"].abs().max())
    return ((given["central"] - given["budget"]).abs() / size).fillna(0.0)


def withheld_dividends(case: Case, path: Sequence[YearEnd]) -> list[int]:
    """The calendar years in which a low ratio stops or cuts a dividend that was due."""
    insurer, years = path[0].sheet.company, []
    limit = max([1.0, *(x.below for x in decisions(case).actions if x.action == "cut_dividend")])
    for year, end in enumerate(path[1:], 1):
        before, planned = path[year - 1].sheet, insurer.financing.dividends
        if planned:
            cut = scalar(end.accounts.dividends) < in_year(planned, year) * (1 - 1e-9)
        else:
            due = insurer.dividend_payout * scalar(end.accounts.result) > 0
            cut = (due or scalar(before.foreseeable_dividends) > 0) and scalar(before.solvency.ratio) < limit
        years += [case.valuation_date.year + year] * bool(cut)
    return years
