"""Write the return, budget and curve of the example `euro_mutual`: `python data/scripts/euro_mutual.py`.

Everything is invented, in thousands of euros. Totals are worked out here, without the library, so that
the example tests it.
"""

import csv
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).resolve().parents[1] / "examples" / "euro_mutual"
HEADING = {10: "Example Euro Mutual", 50: "FR", 90: "2025-12-31", 110: "EUR", 130: "1 - Standard formula"}
NAMES = ("Medical expense", "Income protection")
# Each pair is medical expense, then income protection, of which a quota share cedes 40%.
CESSION, COMMISSION = np.array([0, 0.4]), 0.22
WRITTEN, EARNED = np.array([184_620, 31_480]), np.array([184_310, 31_350])
CLAIMS, EXPENSES = np.array([147_630, 21_790]), np.array([35_210, 7_680])
PREMIUM_PROVISION, CLAIMS_PROVISION = np.array([1_140, -460]), np.array([15_870, 36_240])
RISK_MARGIN = np.array([2_310, 1_420])
# Share of an accident year's claims paid in each development year.
PATTERNS = np.array(
    [[0.905, 0.088, 0.006, 0.001, 0, 0, 0, 0], [0.3, 0.29, 0.16, 0.1, 0.06, 0.04, 0.03, 0.02]]
)
# Disability annuities in payment, which stem from income protection and are ceded alike.
ANNUITIES, ANNUITY_MARGIN, ANNUITIES_PAID, ANNUITY_EXPENSES = 18_650, 410, 2_240, 70
# By row of S.02.01.
ASSETS = {60: 8_940, 80: 9_610, 90: 2_480, 110: 3_720, 120: 1_350, 140: 22_260, 150: 45_840, 180: 109_530}
ASSETS |= {200: 7_000, 260: 640, 360: 11_870, 370: 1_930, 380: 4_410, 410: 14_290, 420: 820}
LIABILITIES = {750: 1_260, 760: 2_140, 780: 3_480, 820: 5_730, 830: 2_050, 840: 17_920, 870: 10_000}
MUTUAL_FUND, MARKET, DEFAULT, OPERATIONAL_RATE, ABSOLUTE_FLOOR = 12_500, 28_480, 3_610, 0.03, 2_700

cells: Counter[tuple[str, int, int]] = Counter()


def put(template: str, column: int, rows: Mapping[int, float]) -> None:
    cells.update({(template, row, column): round(amount) for row, amount in rows.items()})


def add_up(template: str, column: int, totals: Mapping[int, tuple[int, ...]]) -> None:
    """Each row from the rows listed; a negative one is taken off."""
    for total, rows in totals.items():
        put(template, column, {total: sum(np.sign(row) * cells[template, abs(row), column] for row in rows)})


def add_across(template: str, total: int, columns: tuple[int, ...]) -> None:
    for (name, row, column), amount in list(cells.items()):
        if name == template and column in columns:
            cells[name, row, total] += amount


def accounts() -> None:
    for at, ceded in enumerate(CESSION):
        gross = {110: WRITTEN[at], 210: EARNED[at], 310: CLAIMS[at]}
        put("S.05.01", 10 + 10 * at, gross | {row + 30: ceded * amount for row, amount in gross.items()})
        put("S.05.01", 10 + 10 * at, {550: EXPENSES[at] - COMMISSION * ceded * EARNED[at]})
        add_up("S.05.01", 10 + 10 * at, {200: (110, -140), 300: (210, -240), 400: (310, -340)})
    put("S.05.01", 250, {1610: ANNUITIES_PAID, 1620: CESSION[1] * ANNUITIES_PAID, 1900: ANNUITY_EXPENSES})
    add_up("S.05.01", 250, {1700: (1610, -1620)})
    add_across("S.05.01", 200, (10, 20))
    add_across("S.05.01", 300, (250,))
    add_up("S.05.01", 200, {1300: (550,)})
    add_up("S.05.01", 300, {2600: (1900,)})


def provisions() -> None:
    for at, ceded in enumerate(CESSION):
        gross = {60: PREMIUM_PROVISION[at], 160: CLAIMS_PROVISION[at]}
        put("S.17.01", 20 + 10 * at, gross | {row + 80: ceded * amount for row, amount in gross.items()})
        put("S.17.01", 20 + 10 * at, {280: RISK_MARGIN[at]})
        net = {150: (60, -140), 250: (160, -240), 260: (60, 160), 270: (150, 250)}
        add_up("S.17.01", 20 + 10 * at, net | {320: (260, 280), 330: (140, 240), 340: (320, -330)})
    put("S.12.01", 190, {30: ANNUITIES, 80: CESSION[1] * ANNUITIES, 100: ANNUITY_MARGIN})
    add_up("S.12.01", 190, {90: (30, -80), 200: (30, 100)})
    add_across("S.17.01", 180, (20, 30))
    add_across("S.12.01", 210, (190,))


def triangle() -> None:
    """Both lines pooled, with claims that grew by 4.5% a year. The last column shares out the provision."""
    noise = np.random.default_rng(2025).normal(1, 0.012, (10, 8))
    left = np.array([CLAIMS * PATTERNS[:, age + 1 :].sum(axis=1) / 1.045**age for age in range(10)])
    for age in range(10):
        row, paid = 250 - 10 * age, (CLAIMS @ PATTERNS / 1.045**age * noise[age]).round()[: age + 1]
        for year, amount in enumerate(paid):
            put("S.19.01", 10 + 10 * year, {row: amount})
        put("S.19.01", 170, {row: paid[age:].sum()})
        put("S.19.01", 180, {row: paid.sum()})
        if age:
            put("S.19.01", 360, {row: left[age] / left.sum(axis=0) @ CLAIMS_PROVISION})
    put(
        "S.19.01", 360, {250: CLAIMS_PROVISION.sum() - sum(cells["S.19.01", r, 360] for r in range(160, 250))}
    )
    for column in (170, 180, 360):
        add_up("S.19.01", column, {260: tuple(range(160, 260, 10))})


def balance_sheet() -> None:
    lines = {300: cells["S.17.01", 330, 180], 580: cells["S.17.01", 260, 180], 590: RISK_MARGIN.sum()}
    annuities = {320: cells["S.12.01", 80, 210], 630: ANNUITIES, 640: ANNUITY_MARGIN}
    put("S.02.01", 10, ASSETS | LIABILITIES | lines | annuities)
    totals = {100: (110, 120), 130: (140, 150), 70: (80, 90, 100, 130, 180, 200), 230: (260,), 280: (300,)}
    totals |= {310: (320,), 270: (280, 310), 500: (60, 70, 230, 270, 360, 370, 380, 410, 420)}
    totals |= {560: (580, 590), 510: (560,), 610: (630, 640), 600: (610,), 850: (870,)}
    add_up("S.02.01", 10, totals | {900: (510, 600, 750, 760, 780, 820, 830, 840, 850), 1000: (500, -900)})


def aggregate(charges: list[float], correlation: float) -> float:
    return float(np.sqrt(correlation * sum(charges) ** 2 + (1 - correlation) * np.square(charges).sum()))


def requirements() -> None:
    # Next year's premiums are the larger, and 3 σ of premium and reserve risk is charged.
    premium = np.array([0.05, 0.085]) * EARNED * 1.05 * (1 - CESSION)
    reserve = np.array([0.057, 0.14]) * CLAIMS_PROVISION * (1 - CESSION)
    like_nonlife = 3 * aggregate(
        [aggregate([*pair], 0.5) for pair in zip(premium, reserve, strict=True)], 0.5
    )
    like_life, catastrophe = 0.07 * ANNUITIES * (1 - CESSION[1]), 4_200
    health = round(aggregate([aggregate([like_nonlife, like_life], 0.5), catastrophe], 0.25))
    basic = round(aggregate([MARKET, DEFAULT, health], 0.25))
    modules = {10: MARKET, 20: DEFAULT, 40: health, 60: basic - MARKET - DEFAULT - health, 100: basic}
    put("S.25.01", 110, modules)
    # Tax relief is claimed up to the deferred tax liability only.
    operational = round(OPERATIONAL_RATE * EARNED.sum())
    scr = basic + operational - LIABILITIES[780]
    put("S.25.01", 100, {130: operational, 150: -LIABILITIES[780], 200: scr, 220: scr})

    net = np.array([[cells["S.17.01", 270, 20 + at], cells["S.05.01", 200, 10 + at]] for at in (0, 10)])
    put("S.28.01", 20, {20: net[0, 0], 30: net[1, 0]})
    put("S.28.01", 30, {20: net[0, 1], 30: net[1, 1]})
    put("S.28.01", 50, {240: cells["S.12.01", 90, 210]})
    lines = round((net * [[0.047, 0.047], [0.131, 0.085]]).sum())
    life = round(0.021 * cells["S.12.01", 90, 210])
    put("S.28.01", 10, {10: lines})
    put("S.28.01", 40, {200: life})
    combined = round(np.clip(lines + life, 0.25 * scr, 0.45 * scr))
    mcr = max(combined, ABSOLUTE_FLOOR)
    corridor = {300: lines + life, 310: scr, 320: 0.45 * scr, 330: 0.25 * scr, 340: combined}
    put("S.28.01", 70, corridor | {350: ABSOLUTE_FLOOR, 400: mcr})

    excess, debt = cells["S.02.01", 1000, 10], LIABILITIES[870]
    put("S.23.01", 60, {700: excess, 730: MUTUAL_FUND, 760: excess - MUTUAL_FUND})
    put("S.23.01", 20, {40: MUTUAL_FUND, 130: excess - MUTUAL_FUND})
    put("S.23.01", 20, dict.fromkeys((290, 500, 510, 540, 550), excess))
    put("S.23.01", 40, dict.fromkeys((140, 290, 500, 510), debt))
    put("S.23.01", 40, {540: min(debt, scr / 2), 550: min(debt, mcr / 5)})
    add_across("S.23.01", 10, (20, 40))
    put("S.23.01", 10, {580: scr, 600: mcr})
    for row, funds, required in ((620, 540, scr), (640, 550, mcr)):
        cells["S.23.01", row, 10] = round(cells["S.23.01", funds, 10] / required, 4)


def budget() -> list[tuple[object, ...]]:
    """Tariffs lag behind medical costs for two years, then catch up. Tier 2 debt is halved in 2029."""
    growth = np.cumprod([[1.05, 1.05], [1.045, 1.05], [1.045, 1.04], [1.04, 1.04], [1.04, 1.04]], axis=0)
    loss = [[0.808, 0.70], [0.812, 0.70], [0.808, 0.695], [0.805, 0.69], [0.803, 0.69]]
    cost = [[0.19, 0.245], [0.189, 0.243], [0.187, 0.241], [0.186, 0.24], [0.185, 0.24]]
    amounts = ("written_premiums", "claims", "expenses", "ceded_premiums", "ceded_claims", "commission")
    rows: list[tuple[object, ...]] = [("year", "line", *amounts, "debt")]
    for year in range(5):
        for at, ceded in enumerate(CESSION):
            gross = (WRITTEN[at] * growth[year, at] * np.array([1, loss[year][at], cost[year][at]])).round(-1)
            reinsured = ceded * gross[[0, 1, 0]] * [1, 1, COMMISSION]
            rows.append((2026 + year, NAMES[at], *(round(amount) for amount in (*gross, *reinsured)), ""))
    return [*rows, (2029, "", *[""] * len(amounts), -5_000)]


def write(name: str, rows: list[tuple[object, ...]]) -> None:
    with (FOLDER / name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    for fill in (accounts, provisions, triangle, balance_sheet, requirements):
        fill()
    filled = {("S.01.02", row, 10): text for row, text in HEADING.items()} | dict(sorted(cells.items()))
    table = [(name, f"R{row:04}", f"C{at:04}", value) for (name, row, at), value in filled.items() if value]
    write("return.csv", [("template", "row", "column", "value"), *table])
    write("budget.csv", budget())
    rates = [("2025-12-31", term, f"{0.031 - 0.011 * 0.87**term:.5f}") for term in range(1, 21)]
    write("curve.csv", [("date", "maturity", "rate"), *rates])
