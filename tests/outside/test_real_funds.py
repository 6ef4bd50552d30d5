"""Two managers' TPT files and EIOPA's own layout, against calculations straight from their fields."""

import json

import numpy as np
import pandas as pd
import pytest
from lists import charges, small_case, template
from openpyxl import load_workbook
from pytest import approx

from orsa_lib import base_outcome
from orsa_lib.errors import InputError
from orsa_lib.inputs.investments.holdings import bonds, holdings, not_modelled

HELD = 1e6
# Articles 176 and 180: the charge per year of duration in each band of five years.
SLOPES = {
    1: (1.1, 0.6, 0.5),
    2: (1.4, 0.7, 0.5),
    3: (2.5, 1.5, 1.0),
    5: (7.5, 4.2, 0.5),
    "covered": (0.7, 0.5, 0.5),
}


def held(tmp_path, outside, name):
    path = outside / "funds" / f"captor_{name}_TPTV6.json"
    fields = pd.DataFrame(json.loads(path.read_text())).rename(columns=lambda heading: heading.split("_")[0])
    fields["code"] = fields["12"].str[2:]
    table = template({"id": f"ISIN/{fields['1'][0]}", "cic": "XL42", "value": HELD, "currency": "SEK"})
    settings = {"company__currency": "SEK", "regime__euro_rate": 11, "valuation_date": "2025-08-29"}
    settings["market__valuation_curve__fill__date"] = "2025-08-29"
    return small_case(tmp_path, table, funds__files=[str(path)], **settings), fields


def spread_charge(fields):
    """Apart for fixed bonds, at their listed duration, and floaters, at that of an annuity to maturity."""
    charged = {"Fixed": 0.0, "Floating": 0.0}
    for _, bond in fields[fields["code"].isin(["21", "27"])].iterrows():
        term = (pd.Timestamp(bond["39"]) - pd.Timestamp(bond["6"])).days / 365.25
        duration = max(bond["90"] if bond["32"] == "Fixed" else (1 - 1.05**-term) / 0.05, 1)
        bands = np.clip(duration - np.array([0, 5, 10]), 0, [5, 5, 99])
        charged[bond["32"]] += (
            HELD * bond["26"] * bands @ SLOPES["covered" if bond["code"] == "27" else bond["59"]] / 100
        )
    return charged


@pytest.mark.parametrize("name", ["green_bond", "global_equity"])
def test_weights_and_charges_agree_with_the_fields(tmp_path, outside, name):
    case, fields = held(tmp_path, outside, name)
    lines, found = holdings(case), charges(case)
    assert lines["market_value"].sum() == approx(HELD * fields["26"].sum()) == approx(HELD)

    shares = fields[fields["code"].str.startswith("3")]
    outside_oecd = shares["12"].str[:2].isin(["HK", "SG", "XL"])
    first, second = 0.39 * shares["26"][~outside_oecd].sum(), 0.49 * shares["26"][outside_oecd].sum()
    assert found["market.equity"] == approx(HELD * np.sqrt(first**2 + 1.5 * first * second + second**2))

    exposed = fields["30"].where(fields["code"] == "E2", fields["26"]).groupby(fields["21"]).sum()
    assert found["market.currency"] == approx(0.25 * HELD * exposed.drop("SEK").abs().sum())

    # The file has no usable spread duration for floaters, so theirs is only near.
    spread = spread_charge(fields)
    assert found["market.spread"] == approx(sum(spread.values()), abs=0.04 * spread["Floating"] + 1e-6)
    assert np.isfinite(base_outcome(case)["scr"]).all()


def test_the_bond_funds_swaps_give_it_the_duration_that_it_reports(tmp_path, outside):
    case, fields = held(tmp_path, outside, "green_bond")
    assert (bonds(case).treatments == "swap_leg").sum() == (fields["code"] == "D1").sum()
    assert not not_modelled(case)
    # A parallel rise of one point is what the floor of the upward shock gives on rates near nothing.
    (tmp_path / "low.csv").write_text("maturity,rate\n" + "".join(f"{m},1%\n" for m in range(1, 21)))
    life = [
        {
            "name": "Term",
            "kind": "annuities",
            "best_estimate": 1,
            "premium": 0,
            "claims": 0.1,
            "expenses": 0,
            "duration": 5,
        }
    ]
    low = {"market.valuation_curve.file": "low.csv", "market.extrapolation.ufr": 0.01, "life.lines": life}
    (rate,) = (value for part, value in charges(case.variant(low)).items() if "interest" in part)
    assert rate == approx(HELD * 0.01 * fields["10"][0], rel=0.1)


def test_the_equity_swap_is_listed_at_its_exposure(tmp_path, outside):
    case, fields = held(tmp_path, outside, "global_equity")
    assert [amount for _, amount in not_modelled(case)] == approx(HELD * fields["30"][fields["12"] == ""])


def test_a_coupon_written_as_a_fraction_is_asked_about(tmp_path, outside):
    file = str(outside / "funds" / "generated_multi_fund_TPTV7.xlsx")
    table = template({"id": "ISIN/DE0010000002", "cic": "DE41", "value": 100})
    with pytest.raises(InputError, match="percent or a decimal"):
        holdings(small_case(tmp_path, table, funds__files=[file]))
    lines = holdings(small_case(tmp_path, table, funds__files=[{"file": file, "unit": "decimal"}]))
    assert lines["market_value"].tolist() == approx([50, 30, 20]) and lines["coupon"].iloc[0] == 0.015


def test_eiopas_annotated_sheet_is_read_once_filled(tmp_path, outside):
    book = load_workbook(outside / "templates" / "eiopa_annotated_2.8.2_trimmed.xlsx")
    values = {"C0040": "ISIN/FR01", "C0170": 1000, "C0290": "FR31", "C0280": "EUR", "C0190": "Share"}
    sheet = book["S.06.02.01"]
    for cell in [cell for row in sheet.iter_rows() for cell in row]:
        for code in (code for code in values if code in str(cell.value)):
            sheet.cell(cell.row + 1, cell.column, values[code])
    book.save(tmp_path / "list.xlsx")
    lines = holdings(small_case(tmp_path, holdings="list.xlsx"))
    assert lines[["name", "market_value", "equity_class"]].to_numpy().tolist() == [["Share", 1000, "type1"]]


def test_real_bonds_stripped_to_s_06_02_keep_their_charges(tmp_path, outside):
    case, fields = held(tmp_path, outside, "green_bond")
    real = fields[fields["code"].isin(["11", "21", "27"])]
    columns = {"cic": "12", "country": "52", "step": "59", "duration": "90", "maturity": "39", "value": "24"}
    table = pd.DataFrame({ours: real[field] for ours, field in columns.items()})
    table = table.assign(par=real["19"] * real["24"] / real["22"], accrued=real["24"] - real["25"])
    table = table.assign(currency=real["21"])
    table[["value", "par", "accrued"]] *= HELD / real["5"].iloc[0]
    template(*table.to_dict("records")).to_csv(tmp_path / "bonds.csv", index=False)
    stripped = case.variant({"holdings": "bonds.csv", "funds.files": []})
    lines, fixed = holdings(stripped), (real["32"] == "Fixed").to_numpy()
    long = (pd.to_datetime(real["39"]) > "2026-08-29").to_numpy()
    assert (lines["floating"] == ~fixed)[long].all()
    errors = np.abs(lines["coupon"].to_numpy() - real["33"].to_numpy(float) / 100)[fixed]
    assert np.median(errors) < 0.0025
    assert charges(stripped)["market.spread"] == approx(charges(case)["market.spread"], rel=0.01)
