"""The table of investments, and the bonds and other holdings in it on the valuation date."""

from typing import TYPE_CHECKING

import pandas as pd

from orsa_lib.capital.exposures import EQUITY_CLASSES
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.dated import RowProblems, row_problems, rows_at_date
from orsa_lib.inputs.investments.valuation import bonds_of, investments_of, years_until
from orsa_lib.inputs.markets.stated_laws import has_stated_laws
from orsa_lib.inputs.schema.market import PROPERTY
from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables import Column
from orsa_lib.market.bonds import Bonds
from orsa_lib.market.investments import Investments
from orsa_lib.market.ratings import NOT_RATED, RATINGS

if TYPE_CHECKING:
    from orsa_lib.inputs.filing.assets import ClassHoldings

__all__ = ["HOLDING_COLUMNS", "bonds", "holdings", "investments", "years_until"]

KINDS = ("bond", "equity", "property", "cash")
ISSUER_KINDS = ("corporate", "covered", "government", "other_government")
SENIORITIES = ("senior_secured", "senior_unsecured", "senior_subordinated", "subordinated", "junior")
LONGEST_TERM = 120
_SYNONYMS = {
    **dict.fromkeys(("bonds", "obligation", "obligations", "deposit", "term_deposit"), "bond"),
    **dict.fromkeys(("equities", "share", "shares", "stock", "action", "actions"), "equity"),
    **dict.fromkeys(("real_estate", "immobilier", "immeuble"), "property"),
    **dict.fromkeys(("trésorerie", "liquidités"), "cash"),
    **dict.fromkeys(("sovereign", "souverain", "état"), "government"),
    **{"entreprise": "corporate", "épargne": "savings"},
}


def _optional(name: str, kind: str, description: str, *aliases: str) -> Column:
    return Column(
        name,
        kind,
        required=False,
        aliases=aliases,
        description=description,
        amount=kind == "number",
        largest=0.25,
    )


HOLDING_COLUMNS = [
    Column(
        "date",
        "date",
        aliases=("valuation date", "as of", "date d'arrêté"),
        description="The date of the position.",
    ),
    Column(
        "name",
        "text",
        aliases=("nom", "libellé", "security", "security name", "description"),
        description="The holding's name.",
    ),
    Column(
        "kind",
        "text",
        aliases=("type", "asset class", "asset type", "classe", "classe d'actif"),
        description=f"{', '.join(KINDS)}. A term deposit is a bond.",
    ),
    Column(
        "market_value",
        "number",
        amount=True,
        aliases=("valeur de marché", "fair value", "valeur boursière", "valeur de réalisation"),
        description="In the reporting currency, with accrued interest.",
    ),
    _optional("fund", "text", "general (the default) or savings.", "fonds", "canton"),
    _optional(
        "issuer", "text", "The group that is one name for concentration; by default the name.", "émetteur"
    ),
    _optional(
        "issuer_kind",
        "text",
        "Of a bond: corporate (the default), covered, government (exempt from the spread charge and taken "
        "as free of credit risk) or other_government.",
        "type d'émetteur",
    ),
    _optional("rating", "rating", "S&P, Fitch or Moody's; empty or NR if there is none.", "notation"),
    _optional("book_value", "number", "Needed in the savings fund.", "valeur comptable"),
    _optional(
        "nominal",
        "number",
        "Of a bond, in the reporting currency.",
        "face value",
        "par value",
        "valeur nominale",
    ),
    _optional(
        "coupon", "rate", "A bond's fixed yearly coupon rate.", "coupon rate", "taux", "taux du coupon"
    ),
    _optional(
        "maturity", "date", "A bond's redemption date.", "maturity date", "échéance", "date d'échéance"
    ),
    _optional(
        "seniority", "text", f"Of a bond: {', '.join(SENIORITIES)}; by default senior_unsecured.", "rang"
    ),
    _optional(
        "series",
        "text",
        "The price series that a share or building follows; by default the equity or property index. For a "
        "bond, its issuer's share.",
        "série",
    ),
    _optional("income_yield", "rate", "Dividend or net rent that the series leaves out.", "rendement"),
    _optional("currency", "text", "By default the reporting currency.", "devise"),
    _optional("equity_class", "text", f"{', '.join(EQUITY_CLASSES)}; by default type1."),
    _optional("diversified", "flag", "Yes for a fund that is no single name."),
]


def listed(case: Case) -> Source:
    """Where the list of investments is, in a case that has one."""
    assert case.settings.holdings is not None
    return case.settings.holdings


def _by_class(case: Case) -> "ClassHoldings":
    # The fit values the whole company, and so imports this module.
    from orsa_lib.inputs.filing.fit import held_by_class

    return held_by_class(case)


def _class_table(case: Case) -> pd.DataFrame:
    held = _by_class(case)
    shared = {
        "name": "names",
        "issuer": "issuers",
        "fund": "funds",
        "currency": "currencies",
        "market_value": "market_values",
    }
    own = {
        "kind": "kinds",
        "series": "series",
        "equity_class": "equity_classes",
        "income_yield": "income_yields",
    }
    tables = [
        pd.DataFrame(
            {column: getattr(records, field) for column, field in (shared | columns).items()}
        ).assign(rating=[(*RATINGS, NOT_RATED)[step] for step in records.steps], diversified=True)
        for records, columns in ((held.bonds, {"issuer_kind": "issuer_kinds"}), (held.others, own))
    ]
    blank = {
        "kind": "bond",
        "issuer_kind": "corporate",
        "series": "",
        "equity_class": "",
        "income_yield": 0.0,
    }
    return (
        pd.concat(tables, ignore_index=True).fillna(blank).reindex(columns=[x.name for x in HOLDING_COLUMNS])
    )


def _with_defaults(case: Case, table: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    market = case.settings.market

    def choice(column: str, allowed: tuple[str, ...], default: str) -> pd.Series:
        return problems.choices(table[column], allowed, _SYNONYMS).fillna(default)

    kinds = choice("kind", KINDS, "")
    buildings = market.property_index or (PROPERTY if has_stated_laws(case) else None)
    indices = kinds.map({"equity": market.equity_index, "property": buildings})
    return table.assign(
        kind=kinds,
        fund=choice("fund", ("general", "savings"), "general"),
        issuer=table["issuer"].astype(object).fillna(table["name"]),
        issuer_kind=choice("issuer_kind", ISSUER_KINDS, "corporate"),
        rating=table["rating"].fillna(NOT_RATED),
        seniority=choice("seniority", SENIORITIES, "senior_unsecured"),
        series=table["series"].astype(object).fillna(indices).fillna("").where(kinds != "cash", ""),
        income_yield=table["income_yield"].fillna(0.0),
        currency=table["currency"].fillna(case.settings.company.currency).str.upper(),
        equity_class=choice("equity_class", EQUITY_CLASSES, "type1").where(kinds == "equity", ""),
        diversified=table["diversified"].fillna(False).astype(bool),
    )


def _check_rows(case: Case, table: pd.DataFrame, problems: RowProblems) -> None:
    is_bond, settings = table["kind"] == "bond", case.settings
    for column in ("nominal", "coupon", "maturity"):
        problems.add(is_bond & table[column].isna(), f"The bond has no {column}", "Fill it in.")
    problems.add(
        is_bond & (table["nominal"] <= 0), "The nominal is not positive", "Correct it, or delete the row."
    )
    for column in ("coupon", "income_yield"):
        problems.add(
            (table[column] < 0) | (table[column] > 0.5),
            f"The {column} is not between 0 and 50%",
            "Write it with a % sign, or set `unit` for the file.",
        )
    problems.add(
        is_bond & (pd.Series(years_until(case, table["maturity"]), table.index) > LONGEST_TERM),
        f"The bond runs for more than {LONGEST_TERM} years",
        "For a perpetual bond, give its first call date.",
    )
    problems.add(
        table["market_value"] < 0,
        "The market value is negative",
        "Short positions are not modelled; put an overdraft among the other liabilities.",
    )
    problems.add(
        (table["kind"] == "property") & (table["series"] == ""),
        "The building follows no price series",
        "Give its `series`, or set market.property_index.",
    )
    unknown = set(table["currency"]) - {settings.company.currency, *settings.market.exchange_rates}
    for currency in sorted(unknown) if settings.market.has_history or settings.market.exchange_rates else ():
        problems.add(
            table["currency"] == currency,
            f"There is no exchange rate for {currency}",
            "Name its series under market.exchange_rates.",
        )
    if (table["fund"] == "savings").any() and settings.savings is None:
        problems.add(
            table["fund"] == "savings",
            "The holding is in the savings fund, but the case has no savings business",
            "Add a `savings` section, or take the row out.",
        )


def _warn(case: Case, doubtful: pd.Series, message: str, remedy: str) -> None:
    for warning in row_problems(listed(case).file, doubtful, message, remedy):
        case.warn(warning)


@per_case
def holdings(case: Case) -> pd.DataFrame:
    """The investments on the valuation date, indexed by file row, with every default filled in.

    A bond that has already matured counts as cash, with a warning. Raises InputError for faulty rows.
    A case with no list gets a row for each class of its return.
    """
    if case.settings.holdings is None:
        return _completed(_class_table(case))
    problems = RowProblems(listed(case))
    table = rows_at_date(case, listed(case), HOLDING_COLUMNS, problems)
    table = _with_defaults(case, table, problems)
    _check_rows(case, table, problems)
    _warn(
        case, table.duplicated(), "The row repeats an earlier one", "Both count; delete one if it is a copy."
    )
    matured = (table["kind"] == "bond") & (table["maturity"] <= pd.Timestamp(case.valuation_date))
    _warn(
        case, matured, "The bond has matured, and counts as cash due from its issuer", "Check its maturity."
    )
    table.loc[matured, ["kind", "series"]] = ["cash", ""]
    table = table[table["market_value"] > 0]
    price = table["market_value"] / table["nominal"]
    _warn(
        case,
        (table["kind"] == "bond") & ((price < 0.2) | (price > 3)),
        "The market value and the nominal seem to be on different scales",
        "Give both as amounts in the case's unit.",
    )
    problems.raise_any()
    return _completed(table)


def _completed(table: pd.DataFrame) -> pd.DataFrame:
    rows = table["kind"].map({"bond": "R0150", "equity": "R0100", "property": "R0080", "cash": "R0410"})
    texts = dict.fromkeys(("cic", "country", "treatment", "parent", "estimated"), "")
    rows = rows.mask((table["kind"] == "bond") & table["issuer_kind"].str.endswith("government"), "R0140")
    return table.assign(**texts, financial=False, floating=False, duration=float("nan"), row=rows).rename_axis(None)


def not_modelled(case: Case) -> list[tuple[str, float]]:
    """What the list of investments holds that is not modelled, each with its amount."""
    return []


@per_case
def bonds(case: Case) -> Bonds:
    """The bonds of all funds in file order, each with the spread that gives its market value."""
    if case.settings.holdings is None:
        return _by_class(case).bonds
    return bonds_of(case, holdings(case), listed(case))


@per_case
def investments(case: Case) -> Investments:
    """The shares, property and cash of all funds in file order."""
    if case.settings.holdings is None:
        return _by_class(case).others
    return investments_of(holdings(case))
