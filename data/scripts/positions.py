"""Write the examples' synthetic holdings and other items: `python data/scripts/positions.py`.

The amounts and issuers are invented. Bond prices come from the real Treasury yields and spreads.
"""

import numpy as np
import pandas as pd
from wheels import DATA

DATES = ("2005-12-31", "2006-12-31", "2007-12-31")
SHARES = ("BAC", "GE", "JNJ", "KO", "MSFT", "PG", "WMT", "XOM")
# Issuer, rating, the share whose returns stand in for its own, seniority, weight.
ISSUERS = (
    ("Industrial group 1", "AAA", "GE", "", 9),
    ("Oil company 1", "AAA", "XOM", "", 7),
    ("Bank 1", "AA", "BAC", "", 8),
    ("Bank 1", "A", "BAC", "subordinated", 3),
    ("Drug maker 1", "AA", "JNJ", "", 8),
    ("Retailer 1", "AA", "WMT", "", 8),
    ("Consumer group 1", "A", "PG", "", 9),
    ("Drinks maker 1", "A", "KO", "", 9),
    ("Software house 1", "A", "MSFT", "", 8),
    ("Utility 1", "A", "", "senior_secured", 8),
    ("Utility 2", "BBB", "", "", 6),
    ("Telephone company 1", "BBB", "", "", 6),
    ("Railway 1", "BBB", "", "", 6),
    ("Car maker 1", "BB", "", "", 3),
    ("Regional builder 1", "NR", "", "", 2),
)
# Market value at the three dates; weights of bonds, shares, property and cash; longest bond.
FUNDS = {
    "health_mutual": {"general": ((65_000, 70_000, 76_000), (0.62, 0.18, 0.12, 0.08), 8)},
    "motor_sbr": {"general": ((138_000, 138_000, 146_000), (0.76, 0.19, 0.0, 0.05), 7)},
    "composite": {
        "general": ((280_000, 290_000, 315_000), (0.74, 0.14, 0.07, 0.05), 9),
        "savings": ((400_000, 425_000, 450_000), (0.78, 0.11, 0.07, 0.04), 15),
    },
}
OTHER_ITEMS = {
    "health_mutual": {"receivables": (5_200, 5_600, 6_000), "other_liabilities": (7_800, 8_400, 9_000)},
    "motor_sbr": {
        "receivables": (7_000, 7_000, 7_000),
        "other_liabilities": (6_000, 6_000, 6_000),
        "deferred_tax_liability": (2_500, 3_000, 3_000),
    },
    "composite": {
        "receivables": (21_000, 22_500, 24_000),
        "overdue_receivables": (700, 750, 800),
        "other_assets": (5_000, 5_000, 5_000),
        "other_liabilities": (26_000, 28_000, 30_000),
        "deferred_tax_liability": (12_000, 14_000, 15_000),
        "tier2_debt": (30_000, 30_000, 30_000),
    },
}
TREASURY = pd.read_csv(DATA / "market/us_treasury_par_yields.csv", index_col=0)
SPREADS = pd.read_csv(DATA / "market/us_credit_spreads.csv", index_col=0)


def market_yield(date: str, term: float, rating: str | None) -> float:
    quotes = TREASURY.loc[:date].iloc[-1].set_axis([0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30]).dropna()
    best, medium = SPREADS.loc[date]
    step = {"AAA": 0, "AA": 1, "A": 2, "BBB": 3, "NR": 3.5, "BB": 4}.get(rating or "")
    spread = 0 if step is None else np.interp(step, [0, 3, 4], [best, medium, 1.7 * medium])
    half_yearly = (np.interp(term, quotes.index, quotes) + spread) / 100
    return (1 + half_yearly / 2) ** 2 - 1


def bond(date: str, term: int, value: float, issuer: str, rating: str | None) -> dict:
    rate = market_yield(date, term, rating)
    # Bought some years before, when yields were a little higher.
    coupon = round((market_yield("2005-12-31", term, rating) + 0.002) * 800) / 800
    price = coupon * (1 - (1 + rate) ** -term) / rate + (1 + rate) ** -term
    nominal, year = round(value / price, -1), int(date[:4]) + term
    return {
        "name": f"{issuer} {coupon:.3%} {year}",
        "kind": "bond",
        "issuer": issuer,
        "issuer_kind": "corporate" if rating else "government",
        "rating": rating or "AAA",
        "market_value": round(nominal * price),
        "book_value": nominal,
        "nominal": nominal,
        "coupon": f"{coupon:.3%}",
        "maturity": f"{year}-12-31",
    }


def holdings(date: str, size: float, mix: tuple[float, ...], longest: int) -> list[dict]:
    bonds, shares, buildings, cash = (size * weight for weight in mix)
    terms = np.unique(np.linspace(1, longest, 8).round().astype(int))
    rows = [bond(date, int(term), bonds * 0.5 / len(terms), "US Treasury", None) for term in terms]
    for number, (issuer, rating, series, seniority, weight) in enumerate(ISSUERS):
        row = bond(date, 2 + 5 * number % (longest - 1), bonds * weight / 200, issuer, rating)
        rows.append(row | {"series": series, "seniority": seniority})

    def other(name: str, kind: str, value: float, cost: float, **details: str) -> None:
        amounts = {"market_value": round(value), "book_value": round(value * cost)}
        rows.extend([{"name": name, "kind": kind, **amounts, **details}] if value else [])

    for share in SHARES:
        other(f"{share} shares", "equity", shares * 0.08, 0.85, series=share)
    other("Index fund", "equity", shares * 0.36, 0.85, series="SP500", income_yield="1.9%", diversified="yes")
    other("Office building", "property", buildings * 0.6, 0.85, income_yield="4%")
    other("Flats", "property", buildings * 0.4, 0.85, income_yield="3.5%")
    other("Current account", "cash", cash * 0.6, 1, issuer="Bank 2", rating="AA")
    other("Call account", "cash", cash * 0.4, 1, issuer="Bank 3", rating="A")
    rows[-1]["market_value"] += size - sum(row["market_value"] for row in rows)
    rows[-1]["book_value"] = rows[-1]["market_value"]
    return rows


def main() -> None:
    for example, funds in FUNDS.items():
        folder = DATA / "examples" / example
        folder.mkdir(exist_ok=True)
        rows = [
            {"date": date, "fund": fund} | row
            for at, date in enumerate(DATES)
            for fund, (sizes, mix, longest) in funds.items()
            for row in holdings(date, sizes[at], mix, longest)
        ]
        pd.DataFrame(rows).to_csv(folder / "holdings.csv", index=False, float_format="%.0f")
        items = [
            {"date": date, "item": item, "amount": amounts[at]}
            | ({"rate": "6.5%", "maturity": "2015-12-31"} if item.endswith("debt") else {})
            for at, date in enumerate(DATES)
            for item, amounts in OTHER_ITEMS[example].items()
        ]
        pd.DataFrame(items).to_csv(folder / "balance_sheet.csv", index=False)


if __name__ == "__main__":
    main()
