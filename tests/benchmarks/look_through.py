"""20,000 lines after look-through, read, valued and projected, against the projection of `composite`."""

from harness import row

# isort: split
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.investments.holdings import bonds, holdings, investments
from orsa_lib.inputs.scaffold import init_case
from orsa_lib.market.ratings import RATINGS
from orsa_lib.studies.projection import base_outcome, decisions, simulation

sys.path.append(str(Path(__file__).parents[1] / "plugins"))
from long_list import long_list

LINES, REPEATS, SIZE = 20_000, 3, {"scenarios.count": 10_000, "plan.years": 5}
CIC = {"government": "FR11", "corporate": "FR21", "covered": "FR27", "type1": "FR31", "type2": "XL31"}
CIC |= {"property": "XT91", "cash": "XT72"}


def as_tpt(lines):
    """The lines as the holdings of the fund of `euro_mutual`."""
    category = lines["issuer_kind"].fillna(
        lines["equity_class"].mask(lines["kind"] != "equity", lines["kind"])
    )
    fields = {
        "1_Portfolio": "FUND1",
        "4_Currency": "EUR",
        "12_CIC": category.map(CIC),
        "17_Name": lines["name"],
        "19_Nominal": lines["nominal"].round(),
        "21_Currency": lines["currency"],
        "22_Value": lines["market_value"].round(),
        "26_Weight": lines["market_value"] / lines["market_value"].sum(),
        "33_Coupon": (100 * lines["coupon"]).round(2),
        "39_Maturity": lines["maturity"],
        "46_Issuer": lines["issuer"],
        "52_Country": "FR",
        "59_Step": lines["rating"].map(lambda rating: RATINGS.index(rating) if rating in RATINGS else 9),
    }
    return pd.DataFrame(fields)


def seconds(case, *steps):
    start = time.process_time()
    for step in steps:
        step(case)
    return time.process_time() - start


def compare(what, folder, **overrides):
    runs = []
    for _ in range(REPEATS):
        case = load_case(folder, overrides=SIZE | overrides)
        runs.append((seconds(case, bonds, investments), seconds(case, base_outcome)))
    (read, projected), groups = min(runs, key=sum), len(bonds(case)) + len(investments(case))
    times = (read + projected) / usual
    result = (
        f"{read:.1f} s to {groups} groups and {projected:.1f} s to project: {times:.2f} times {usual:.1f} s"
    )
    row(f"{len(holdings(case)):,} lines, {what}", result, "twice the time of `composite`", times < 2)


composite = load_case("composite", overrides=SIZE)
plan = simulation(composite)
usual = min(seconds(decisions(composite), plan.run) for _ in range(REPEATS))
with tempfile.TemporaryDirectory() as scratch:
    folder = init_case(Path(scratch, "case"), "euro_mutual")
    total = holdings(load_case(folder))["market_value"].sum()
    long_list(LINES, total, "2025-12-31").to_csv(folder / "long.csv", index=False)
    compare("held directly", folder, holdings="long.csv", funds={})
    as_tpt(long_list(LINES, 1e10, "2025-12-31")).to_csv(folder / "fund_tpt.csv", index=False)
    compare("through a TPT file", folder)
