"""The table of assets and liabilities other than investments and technical provisions."""

import math

import pandas as pd

from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.dated import RowProblems, rows_at_date
from orsa_lib.inputs.investments.holdings import years_until
from orsa_lib.inputs.tables import Column
from orsa_lib.projection.company import Debt, OtherItems

__all__ = ["ITEM_COLUMNS", "other_items"]

_AMOUNTS = (
    *("receivables", "overdue_receivables", "intangible_assets", "other_assets", "other_liabilities"),
    *("foreseeable_dividends", "deductions", "ancillary_tier2", "ancillary_tier3", "capital_add_on"),
)
_DEBTS = ("restricted_tier1_debt", "tier2_debt", "tier3_debt")
_ITEMS = (*_AMOUNTS, "deferred_tax_asset", "deferred_tax_liability", *_DEBTS)

ITEM_COLUMNS = [
    Column("date", "date", description="The date of the position."),
    Column("item", "text", aliases=("poste",), description=f"{', '.join(_ITEMS)}. Rows of one item add up."),
    Column(
        "amount", "number", amount=True, aliases=("montant",), description="Positive, for a liability too."
    ),
    Column(
        "rate",
        "rate",
        required=False,
        largest=0.25,
        aliases=("taux",),
        description="Yearly interest on a debt.",
    ),
    Column(
        "maturity",
        "date",
        required=False,
        aliases=("échéance",),
        description="When a debt is repaid, if ever.",
    ),
]


@per_case
def other_items(case: Case) -> OtherItems:
    """The other items that the case's table gives on the valuation date; none if it has no such table."""
    source = case.settings.balance_sheet
    if source is None:
        return OtherItems()
    problems = RowProblems(source)
    table = rows_at_date(case, source, ITEM_COLUMNS, problems)
    table["item"] = problems.choices(table["item"], _ITEMS)
    debts = table[table["item"].isin(_DEBTS)]
    problems.add(table["amount"] < 0, "The amount is negative", "Write liabilities as positive amounts too.")
    problems.add(~debts["rate"].between(0, 0.5), "The debt has no rate between 0 and 50%", "Give its `rate`.")
    problems.add(
        debts["maturity"] <= pd.Timestamp(case.valuation_date),
        "The debt has matured",
        "Move what is still owed to other_liabilities.",
    )
    problems.raise_any()
    totals = table.groupby("item")["amount"].sum().reindex(_ITEMS, fill_value=0.0).astype(float).to_dict()
    terms = years_until(case, debts["maturity"])
    return OtherItems(
        **{item: totals[item] for item in _AMOUNTS},
        deferred_tax=totals["deferred_tax_liability"] - totals["deferred_tax_asset"],
        debts=tuple(
            Debt(
                row.amount,
                row.rate,
                row.item.removesuffix("_debt"),
                None if math.isnan(term) else math.ceil(term),
            )
            for row, term in zip(debts.itertuples(), terms, strict=True)
        ),
    )
