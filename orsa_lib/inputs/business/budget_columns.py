"""The columns of a budget, and the headings under which each is known."""

from itertools import product

from orsa_lib.inputs.tables import Column

__all__ = ["BUDGET_COLUMNS", "COMPANY_ITEMS", "LINE_ITEMS"]


def _names(*groups: str) -> tuple[str, ...]:
    """The comma-separated headings of each group. "a|b c|d" stands for a c, a d, b c and b d."""
    return tuple(
        " ".join(filter(None, words))
        for heading in ",".join(groups).split(",")
        for words in product(*(word.split("|") for word in heading.split()))
    )


def _amount(name: str, description: str, *aliases: str) -> Column:
    return Column(name, "number", False, _names(*aliases), description, amount=True)


BUDGET_COLUMNS = [
    Column(
        "year",
        "integer",
        aliases=_names("plan|budget|financial|fiscal|calendar year, years, FY, year end, period, date, an"),
        description="The calendar year in which the plan year ends.",
    ),
    Column(
        "line",
        "text",
        False,
        _names("line of business, business line, lines, LoB, segment, product, branche, ligne |d'activité"),
        "The line of business; empty in a row for the whole company.",
    ),
    _amount(
        "written_premiums",
        "Premiums written, before reinsurance.",
        "gross| written| premiums|premium, gross| premiums|premium written, GWP",
        "primes|cotisations émises|encaissées| brutes|, primes|cotisations brutes émises, chiffre d'affaires",
    ),
    _amount(
        "earned_premiums",
        "Premiums earned, before reinsurance.",
        "gross| earned premiums|premium, gross| premiums|premium earned, GEP",
        "primes|cotisations acquises brutes|, primes|cotisations brutes acquises",
    ),
    _amount(
        "claims",
        "Claims incurred, before reinsurance; for a life line, benefits paid.",
        "gross| incurred| claims|losses, gross| claims incurred, claim, gross| benefits paid|",
        "sinistres bruts|, charge|charges de|des sinistres|prestations brute|, prestations brutes|payées|",
    ),
    Column(
        "loss_ratio",
        "rate",
        False,
        _names("gross| loss|claims ratio, S/P brut|, ratio S/P, P/C, ratio P/C, ratio|taux de sinistralité"),
        "Claims over earned premiums, in place of `claims`.",
        largest=3.0,
    ),
    _amount(
        "expenses",
        "Expenses, before reinsurance commission.",
        "gross|total|operating| expenses|costs, expense, frais généraux|bruts|totaux|, total des frais",
    ),
    Column(
        "expense_ratio",
        "rate",
        False,
        _names("gross| expense|expenses|cost ratio, ratio|taux de frais"),
        "Expenses over earned premiums, in place of `expenses`.",
        # Above 1, a heading with % over cells stored as 0.25 is questioned, and not read as 0.25%.
        largest=1.01,
    ),
    _amount(
        "ceded_premiums",
        "Premiums ceded to reinsurers.",
        "ceded|reinsurance written| premiums|premium, premiums|premium ceded, cessions",
        "primes|cotisations cédées",
    ),
    _amount(
        "ceded_claims",
        "The reinsurers' share of claims.",
        "claims ceded, reinsurance recoveries, recoveries, reinsurers' share of claims",
        "sinistres cédés, prestations cédées",
    ),
    _amount(
        "commission",
        "Commission received from reinsurers.",
        "reinsurance|ceding|ceded commission|commissions, commission|commissions received|reçue|reçues",
        "commission|commissions de réassurance",
    ),
    _amount(
        "dividends",
        "Dividends that the company pays in the year.",
        "dividend|dividends paid|, dividende versé|, dividendes versés|",
    ),
    _amount(
        "capital",
        "Capital raised in the year; negative if repaid.",
        "capital raised|increase|injection, new capital, augmentation|apport de|en capital",
    ),
    _amount(
        "debt",
        "Subordinated debt raised in the year; negative if repaid.",
        "subordinated|new| debt raised|issued|, dette subordonnée| émise|, emprunt subordonné",
    ),
]
COMPANY_ITEMS = ("dividends", "capital", "debt")
LINE_ITEMS = tuple(column.name for column in BUDGET_COLUMNS[2:] if column.name not in COMPANY_ITEMS)
