"""A small euro company on a flat 4% curve, whose list of assets and funds a test writes."""

import numpy as np
import pandas as pd

from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.inputs.case import load_case

TODAY = "2025-12-31"
SETTINGS = """
format: 2
company: {name: Small, currency: EUR}
valuation_date: 2025-12-31
regime: {name: solvency2, symmetric_adjustment: 0, switch: false}
market:
  valuation_curve: {file: flat.csv, rates: zero, fill: {date: 2025-12-31}}
  extrapolation: {ufr: 0.04, last_liquid_point: 20}
holdings: list.csv
life:
  lines: [{name: Term, kind: annuities, best_estimate: 100, premium: 0, claims: 15, expenses: 1, duration: 5}]
plan: {years: 3, tax_rate: 0}
scenarios: {count: 200}
"""
CODES = {"id": "C0040", "linked": "C0090", "par": "C0140", "long_term": "C0145", "value": "C0170"}
CODES |= {"accrued": "C0180", "name": "C0190", "issuer": "C0200", "lei": "C0210", "sector": "C0230"}
CODES |= {"group": "C0240", "country": "C0270", "currency": "C0280", "cic": "C0290", "listed": "C0294"}
CODES |= {"related": "C0310", "step": "C0340", "duration": "C0360", "price": "C0380", "maturity": "C0390"}


def template(*rows):
    """S.06.02, flattened."""
    usual = [
        {"id": f"CAU/INST/{at}", "name": f"Asset {at}", "currency": "EUR"} | x for at, x in enumerate(rows)
    ]
    return pd.DataFrame(usual, dtype=object).rename(columns=CODES)


def own_layout(*rows):
    return pd.DataFrame([{"date": TODAY, "name": f"Holding {at}"} | row for at, row in enumerate(rows)])


def small_case(folder, table=None, **overrides):
    folder.mkdir(exist_ok=True)
    (folder / "orsa.yml").write_text(SETTINGS)
    (folder / "flat.csv").write_text("maturity,rate\n" + "".join(f"{m},4%\n" for m in range(1, 21)))
    if table is not None:
        table.to_csv(folder / "list.csv", index=False)
    return load_case(folder, overrides={key.replace("__", "."): value for key, value in overrides.items()})


def charges(case):
    """The gross charge of each part of the market and default modules."""
    modules = opening(case).solvency.requirement.modules
    return {
        f"{name}.{part}": float(np.sum(charge.gross))
        for name in ("market", "default")
        for part, charge in modules[name].parts.items()
    }


def tpt(code, *rows, date=TODAY):
    """A fund in euros, whose rows are given by field number."""
    fund = {1: code, 3: f"Fund {code}", 4: "EUR", 5: 1000, 6: date, 21: "EUR"}
    table = pd.DataFrame([fund | {17: f"Line {at}"} | row for at, row in enumerate(rows)], dtype=object)
    return table.rename(columns=lambda field: f"{field}_CIC_code" if field == 12 else f"{field}_Field")
