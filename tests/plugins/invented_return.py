"""Small invented returns whose totals are worked out here by hand, apart from the library."""

import csv

import numpy as np

from orsa_lib.calc.init import init_from_return

MODULES = np.array(
    [
        [1, 0.25, 0.25, 0.25, 0.25],
        [0.25, 1, 0.25, 0.25, 0.5],
        [0.25, 0.25, 1, 0.25, 0],
        [0.25, 0.25, 0.25, 1, 0],
        [0.25, 0.5, 0, 0, 1],
    ]
)
# By place among the lines: claims and premium provisions, recoverable, premium, ceded, claims, expenses.
LINES = {
    0: (6_000, 1_000, 0, 30_000, 0, 23_000, 6_000),
    3: (110_000, 18_000, 11_000, 60_000, 6_000, 42_000, 14_000),
    6: (22_000, 12_000, 4_000, 40_000, 8_000, 22_000, 11_000),
}
# Columns in S.05.01 and S.12.01: best estimate, premium, claims, expenses.
LIFE = {
    (220, 20): (900_000, 100_000, 110_000, 7_000),
    (230, 30): (290_000, 40_000, 30_000, 3_000),
    (240, 60): (-8_000, 12_000, 5_000, 4_000),
}


def invented_return(kind="composite", *, size=1.0):
    """Cells by (template, row, column), in thousands of euros at the end of 2025."""
    lines, life = LINES if kind != "life" else {}, LIFE if kind != "nonlife" else {}
    cells = {}

    def put(template, column, rows):
        for row, amount in rows.items():
            key = (template, f"R{row:04}", f"C{column:04}")
            cells[key] = cells.get(key, 0) + amount * size

    for at, (claims, premiums, ceded, premium, cession, incurred, expenses) in lines.items():
        put("S.17.01", 20 + 10 * at, {60: premiums, 160: claims, 240: ceded})
        recovered = incurred * cession / premium
        accounts = {110: premium, 140: cession, 210: premium, 240: cession, 310: incurred, 340: recovered}
        put("S.05.01", 10 + 10 * at, accounts | {550: expenses})
        put("S.02.01", 10, {580 if at < 3 else 540: claims + premiums, 290: ceded})
    for (accounts, column), (provision, premium, claims, expenses) in life.items():
        put("S.12.01", column, {30: provision})
        put("S.05.01", accounts, {1410: premium, 1610: claims, 1900: expenses})
        put("S.02.01", 10, {710 if column == 30 else 670: provision})
    margins = {550: 7_000 * bool(lines), 680: 15_000 * bool(life)}
    invested = 290_000 * bool(lines) + 1_050_000 * bool(life)
    shares = {80: 0.03, 110: 0.03, 140: 0.45, 150: 0.32, 180: 0.14, 410: 0.03}
    assets = {row: share * invested for row, share in shares.items()}
    assets |= {220: 300_000 * bool(life), 360: 15_000}
    total = sum(assets.values()) + sum(line[2] for line in lines.values())
    owed = sum(line[0] + line[1] for line in lines.values()) + sum(line[0] for line in life.values())
    others = {780: 6_000, 840: 12_000, 870: 20_000}
    excess = total - owed - sum(margins.values()) - sum(others.values())
    put("S.02.01", 10, assets | margins | others | {500: total, 900: total - excess, 1000: excess})

    charges = np.array(
        [0.06 * invested, 5_000, 40_000 * bool(life), 6_000 * bool(lines), 42_000 * bool(lines)]
    )
    operational, absorbed, relief = 5_000, 20_000 * bool(life), 10_000
    scr = np.sqrt(charges @ MODULES @ charges) + operational - absorbed - relief
    put("S.25.01", 110, dict(zip(range(10, 60, 10), charges.tolist(), strict=True)))
    put("S.25.01", 100, {130: operational, 140: -absorbed, 150: -relief, 220: scr})
    linear, floor = (24_000 * bool(lines), 31_000 * bool(life)), 4_000 * (bool(lines) + bool(life))
    mcr = max(min(max(sum(linear), 0.25 * scr), 0.45 * scr), floor)
    put("S.28.01", 10, {10: linear[0]})
    put("S.28.01", 40, {200: linear[1]})
    put("S.28.01", 50, {220: 60_000 * bool(life)})
    put("S.28.01", 60, {250: 2_000_000 * bool(life)})
    put("S.28.01", 70, {300: sum(linear), 350: floor, 400: mcr})
    tier1 = excess - 4_000
    put("S.23.01", 60, {720: 4_000})
    put("S.23.01", 20, {500: tier1})
    put("S.23.01", 40, {140: 20_000, 500: 20_000})
    put("S.23.01", 10, {540: tier1 + min(20_000, scr / 2), 580: scr, 600: mcr})
    cells["S.28.01", "R0350", "C0070"] = floor
    heading = {"R0010": f"Invented {kind} insurer", "R0090": "2025-12-31", "R0110": "EUR"}
    filled = {key: float(amount) for key, amount in cells.items() if amount}
    return filled | {("S.01.02", row, "C0010"): text for row, text in heading.items()}


def write_cells(cells, path):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(
            [("template", "row", "column", "value"), *((*k, v) for k, v in cells.items())]
        )
    return path


def write_case(folder, kind="composite", cells=None):
    """The case that `orsa init` writes in `folder`, from that return and a rising curve."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    filed = write_cells(cells or invented_return(kind), folder.with_name(f"{folder.name}-return.csv"))
    curve = folder.with_name(f"{folder.name}-curve.csv")
    rates = (f"{term},{3.2 - 1.2 * 0.85**term:.4f}%" for term in range(1, 21))
    curve.write_text("\n".join(["maturity,rate", *rates]), encoding="utf-8")
    init_from_return(folder, filed, curve, unit=1000)
    return folder
