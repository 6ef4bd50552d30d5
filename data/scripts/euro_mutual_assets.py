"""Write the list of assets of `euro_mutual`, and the TPT file of its fund. Every issuer is invented.

Run it as `python data/scripts/euro_mutual_assets.py`. Each row of the return's balance sheet is shared out
by weight, and bonds are priced here, without the library.
"""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
from euro_mutual import ASSETS

FOLDER = Path(__file__).resolve().parents[1] / "examples" / "euro_mutual"
TODAY, FUND, FUND_NAME, DOLLARS = datetime.date(2025, 12, 31), "FUND1", "Example Balanced Fund", 1.15
SPREADS = {0: 0.004, 1: 0.006, 2: 0.009, 3: 0.013, 4: 0.028, 9: 0.02}

# Weight, CIC, issuer, country, credit step; for a bond, its coupon and maturity too. None floats.
DIRECT = {
    60: [(1, "XT93", "Head office", "FR", 9)],
    80: [(3, "XT91", "Offices, let", "FR", 9), (2, "XT92", "Flats, let", "FR", 9)],
    90: [(1, "XL31", "Example Care Centres", "FR", 9)],
    110: [(3, "FR31", "Example Drug Maker", "FR", 2), (2, "FR31", "Example Utility", "FR", 3)],
    120: [(1, "XL31", "Example Claims Services", "FR", 9)],
    140: [
        (5, "FR11", "Example State A", "FR", 2, 0.0075, "2028-05-25"),
        (4, "FR11", "Example State A", "FR", 2, 0.025, "2030-09-24"),
        (3, "ES11", "Example State B", "ES", 2, 0.0315, "2033-04-30"),
        (5, "DE11", "Example State C", "DE", 0, 0.021, "2029-04-12"),
        (3, "LU12", "Example Development Bank", "XA", 0, 0.0275, "2027-07-30"),
    ],
    150: [
        (8, "FR21", "Example Bank A", "FR", 2, 0.031, "2029-03-14"),
        (4, "FR21", "Example Bank A", "FR", 2, None, "2028-10-20"),
        (5, "FR27", "Example Covered Issuer", "FR", 0, 0.026, "2030-06-18"),
        (5, "NL21", "Example Bank B", "NL", 1, 0.0125, "2027-02-09"),
        (5, "FR21", "Example Utility", "FR", 3, 0.036, "2031-09-06"),
        (5, "DE21", "Example Car Maker", "DE", 3, 0.033, "2028-01-22"),
        (4, "FR21", "Example Drug Maker", "FR", 2, 0.015, "2030-04-01"),
        (4, "IT21", "Example Grid", "IT", 3, 0.01, "2026-10-11"),
        (4, "FR21", "Example Railway", "FR", 1, 0.03, "2032-05-25"),
        (2, "FR28", "Example Insurer", "FR", 3, 0.046, "2033-07-10"),
    ],
    180: [
        (95_000, "FR44", FUND_NAME, "FR", 9),
        (9_530, "FR43", "Example Money Fund", "FR", 9),
        (5_000, "XL45", "Example Property Fund", "FR", 9),
    ],
    200: [(1, "XT74", "Example Bank C", "FR", 2, 0.027, "2027-06-30")],
    260: [(1, "XT81", "Example Care Centres", "FR", 9, 0.04, "2030-06-30")],
    410: [(2, "XT72", "Example Bank A", "FR", 2), (1, "XT72", "Example Bank C", "FR", 2)],
}
SECTORS = ("Foods", "Software", "Chemicals", "Telecom", "Retail", "Machines", "Energy", "Media", "Travel")
SHARES, AMERICAN, HEDGED = 0.40, 0.12, 0.06
"""Of the fund: all its shares, those in dollars, and the dollars that it has sold forward."""


def priced(value: float, step: int, public: bool, coupon: float | None, maturity: str) -> dict[str, float]:
    """A bond of that value, with yearly coupons."""
    term = (datetime.date.fromisoformat(maturity) - TODAY).days / 365.25
    if coupon is None:
        return {"par": round(value / 1.005), "accrued": round(value * 0.005 / 1.005), "duration": 0.05}
    rate, times = 0.031 - 0.011 * 0.87**term + SPREADS[step] / (1 + public), np.arange(term, 0, -1)
    flows = (coupon + (times == term)) / (1 + rate) ** times
    par, duration = value / flows.sum(), flows @ times / flows.sum() / (1 + rate)
    return {
        "par": round(par),
        "accrued": round(par * coupon * (1 - times[-1])),
        "duration": round(duration, 2),
    }


def is_financial(issuer: str) -> bool:
    return any(word in issuer for word in ("Bank", "Insurer", "Covered", "Fund"))


def asset_list() -> pd.DataFrame:
    """S.06.02 with its two tables joined, in euros as it is filed."""
    rows = []
    for row, lines in DIRECT.items():
        for weight, cic, issuer, country, step, *terms in lines:
            value = round(1000 * ASSETS[row] * weight / sum(line[0] for line in lines))
            bond = priced(value, step, row == 140, *terms) if terms else {}
            rows.append(
                {
                    "C0040": f"CAU/INST/{FUND if issuer == FUND_NAME else f'A{len(rows) + 1:02}'}",
                    "C0090": 2,
                    "C0140": bond.get("par"),
                    "C0170": value,
                    "C0180": bond.get("accrued"),
                    "C0190": f"{issuer} {terms[1][:4]}" if terms else issuer,
                    "C0200": issuer,
                    "C0230": "K64" if is_financial(issuer) and row != 140 else None,
                    "C0270": country,
                    "C0280": "EUR",
                    "C0290": cic,
                    "C0310": 2 if row == 90 else 1,
                    "C0340": step,
                    "C0360": bond.get("duration"),
                    "C0390": terms[1] if terms else None,
                }
            )
    return pd.DataFrame(rows, dtype=object)


def fund() -> pd.DataFrame:
    """The fields of the TPT that matter here."""
    assets, rows = 95_000_000, []

    def add(
        weight: float, cic: str, name: str, issuer: str, step: int, currency: str = "EUR", **more
    ) -> None:
        value = round(weight * assets)
        rows.append(
            {
                "1_Portfolio_identifying_data": FUND,
                "3_Portfolio_name": FUND_NAME,
                "4_Portfolio_currency_(B)": "EUR",
                "5_Net_asset_valuation_of_the_portfolio_or_the_share_class_in_portfolio_currency": assets,
                "6_Valuation_date": TODAY,
                "12_CIC_code_of_the_instrument": cic,
                "14_Identification_code_of_the_instrument": more.get("code", f"F{len(rows) + 1:02}"),
                "17_Instrument_name": name,
                "19_Nominal_amount": more.get("par"),
                "21_Quotation_currency_(A)": currency,
                "22_Market_valuation_in_quotation_currency_(A)": round(
                    value * DOLLARS ** (currency == "USD")
                ),
                "24_Market_valuation_in_portfolio_currency_(B)": value,
                "26_Valuation_weight": round(weight, 8),
                "32_Interest_rate_type": more.get("rate"),
                "33_Coupon_rate": more.get("coupon"),
                "39_Maturity_date": more.get("maturity"),
                "46_Issuer_name": issuer,
                "52_Issuer_country": cic[:2].replace("XL", "FR").replace("XT", "FR"),
                "54_Economic_sector": "K64" if is_financial(issuer) else None,
                "59_Credit_quality_step": step,
                "90_Modified_duration_to_maturity_date": more.get("duration"),
            }
        )

    def bond(weight: float, cic: str, issuer: str, step: int, coupon: float, maturity: str) -> None:
        terms = priced(weight * assets, step, cic.endswith("11"), coupon, maturity)
        dated = {"rate": "Fixed", "coupon": round(100 * coupon, 3), "maturity": maturity}
        add(weight, cic, f"{issuer} {maturity[:4]}", issuer, step, **terms, **dated)

    bond(0.07, "FR11", "Example State A", 2, 0.0275, "2029-02-25")
    bond(0.05, "DE11", "Example State C", 0, 0.024, "2030-11-15")
    bond(0.03, "FR21", "Example Bank A", 2, 0.034, "2030-01-16")
    bond(0.04, "NL21", "Example Bank B", 1, 0.029, "2028-06-05")
    each = (1 - SHARES - 0.19 - 0.03) / (2 * len(SECTORS))
    for at in range(2 * len(SECTORS)):
        issuer, step = f"Example {SECTORS[at // 2]} {'AB'[at % 2]}", (2, 3, 3, 2, 3, 1, 3, 4, 2)[at % 9]
        maturity = f"{2027 + at % 6}-{1 + 5 * at % 12:02}-15"
        bond(each, ("FR21", "DE21", "NL21")[at % 3], issuer, step, 0.015 + 0.0025 * (at % 10), maturity)
    for at, sector in enumerate(SECTORS):
        name = f"Example {sector} C"
        add((SHARES - AMERICAN) / len(SECTORS), ("FR31", "DE31")[at % 2], name, name, 2)
    for sector in SECTORS[:4]:
        add(AMERICAN / 4, "US31", f"Example {sector} Inc", f"Example {sector} Inc", 2, "USD")
    for weight, currency in ((HEDGED, "EUR"), (-HEDGED, "USD")):
        add(
            weight, "XLE2", f"Dollars sold forward, {currency} leg", "Example Bank B", 1, currency, code="FX1"
        )
    add(1 - sum(row["26_Valuation_weight"] for row in rows), "XT72", "Cash", "Example Bank B", 1)
    return pd.DataFrame(rows, dtype=object)


if __name__ == "__main__":
    asset_list().to_csv(FOLDER / "assets.csv", index=False, lineterminator="\n")
    fund().to_csv(FOLDER / "fund_tpt.csv", index=False, lineterminator="\n")
