"""Funds looked through by a TPT, by S.06.03 or by their description."""

import pandas as pd
import pytest
from lists import charges, own_layout, small_case, template, tpt
from pytest import approx

from orsa_lib import base_outcome, load_case, opening
from orsa_lib.errors import InputError
from orsa_lib.inputs.investments.holdings import holdings, not_modelled
from orsa_lib.report.runs.snapshot import copy_inputs

CASH = {"cic": "XT72", "value": 500, "step": 1, "issuer": "Bank"}
FUND = {"id": "ISIN/LU01", "name": "Pool", "cic": "LU44", "value": 2000}
TERMS = {32: "Fixed", 39: "2031-06-30"}
SHARE = {12: "FR31", 26: 1}


def holding(folder, *tables, name="fund.csv", **overrides):
    folder.mkdir(exist_ok=True)
    table, path = pd.concat(tables), folder / name
    if name.endswith("json"):
        table.fillna("").to_json(path, orient="records")
    elif name.endswith("xlsx"):
        table.to_excel(path, index=False)
    else:
        table.to_csv(path, index=False, sep=";")
    return small_case(folder, template(CASH, FUND), **{"funds__files": [name]} | overrides)


@pytest.mark.parametrize("name", ["fund.csv", "fund.xlsx", "fund.json"])
def test_a_fund_is_the_same_as_its_contents_held_directly(tmp_path, name):
    outer = tpt(
        "LU01",
        TERMS | {12: "IT11", 26: 0.3, 19: 310, 22: 300, 33: 3.5, 46: "Italy", 52: "IT", 59: 3},
        TERMS | {12: "FR21", 26: 0.2, 19: 200, 22: 200, 32: "Floating", 33: 5, 37: 1, 46: "Firm", 59: 2},
        {12: "LU41", 14: "LU02", 26: 0.4},
        {12: "XL71", 26: 0.1, 46: "Bank", 59: 1},
        {12: "XLE2", 16: "F", 21: "USD", 26: 0, 30: -0.15},
        {12: "XLE2", 16: "F", 26: 0, 30: 0.15},
        TERMS | {12: "XLD1", 16: "S", 19: 100, 22: -5, 26: 0, 30: -0.1, 33: 4, 24: 0},
        TERMS | {12: "XLD1", 16: "S", 19: 100, 26: 0, 30: 0.1, 32: "Floating", 37: 0},
    )
    inner = tpt("LU02", {12: "US31", 21: "USD", 26: 0.75, 46: "Maker"}, {12: "XL31", 26: 0.25, 46: "Firm"})
    outer["24_Field"] = outer["26_Field"] * 1000
    bond, leg = {"kind": "bond", "maturity": "2031-06-30"}, {"kind": "cash", "treatment": "forward_leg"}
    swap = bond | {
        "treatment": "swap_leg",
        "issuer_kind": "government",
        "rating": "AAA",
        "diversified": "yes",
    }
    direct = own_layout(
        {"kind": "cash", "issuer": "Bank", "rating": "AA", "market_value": 500},
        bond
        | {"issuer": "Italy", "issuer_kind": "government", "country": "IT", "rating": "BBB"}
        | {"market_value": 600, "nominal": 620, "coupon": "3.5%"},
        bond
        | {"issuer": "Firm", "rating": "A", "floating": "yes"}
        | {"market_value": 400, "nominal": 400, "coupon": "1%"},
        {"kind": "equity", "issuer": "Maker", "currency": "USD", "market_value": 600},
        {"kind": "equity", "issuer": "Firm", "equity_class": "type2", "market_value": 200},
        {"kind": "cash", "issuer": "Bank", "rating": "AA", "market_value": 200},
        leg | {"currency": "USD", "market_value": -300},
        leg | {"market_value": 300},
        swap | {"market_value": -200, "nominal": -200, "coupon": "4%"},
        swap | {"market_value": 200, "nominal": 200, "coupon": "0%", "floating": "yes"},
    )
    through, held = holding(tmp_path / "a", outer, inner, name=name), small_case(tmp_path / "b", direct)
    assert charges(through) == approx(charges(held))
    assert charges(through)["market.currency"] == approx(0.25 * (600 - 300))
    assert opening(through).solvency.scr == approx(opening(held).solvency.scr)
    for figure in ("own_funds", "scr"):
        assert base_outcome(through)[figure] == approx(base_outcome(held)[figure])
    lines = holdings(through)
    assert lines.index.is_unique and not not_modelled(through)
    assert set(zip(lines["parent"][1:], lines["row"][1:], strict=True)) == {("Pool", "R0180")}
    folder, _ = copy_inputs(through, (), {}, tmp_path / "run")
    assert (tmp_path / "run" / folder / name).is_file()


def test_s_06_03_replaces_the_fund_and_takes_a_stated_rating(tmp_path):
    rows = [
        ("1", "DE", 1, 800),
        ("2", "AA", 1, 700),
        ("3L", "US", 2, 400),
        ("9", "FR", 1, 200),
        ("L", "", 1, 100),
    ]
    table = pd.DataFrame(rows, columns=["C0030", "C0040", "C0050", "C0060"]).assign(C0010="ISIN/LU01")
    case = holding(tmp_path, table, funds__stated={"LU01": {"rating": "A", "duration": 4}})
    found = charges(case)
    assert [found[f"market.{part}"] for part in ("spread", "equity", "property", "currency")] == approx(
        [700 * 4 * 0.014, 400 * 0.39, 200 * 0.25, 400 * 0.25]
    )
    assert holdings(case)["market_value"].sum() == approx(2500) and not case.warnings
    with (tmp_path / "list.csv").open("a") as file:
        file.write("\n" + table.assign(C0060=table["C0060"] * 0.9).to_csv(index=False))
    beside = small_case(tmp_path, funds__stated={"LU01": {"rating": "A", "duration": 4}})
    assert charges(beside) == approx(found)
    assert any("add up to 90.0%" in str(warning) for warning in beside.warnings)


def test_a_stated_mix_by_hand(tmp_path):
    mix = {"government": 0.3, "corporate": 0.5, "equity": 0.2}
    stated = {"Pool": {"mix": mix, "duration": 3, "rating": "BBB"}, "Other": {"mix": mix}}
    case = small_case(tmp_path, template(CASH, FUND), funds__stated=stated)
    found = charges(case)
    assert [found[f"market.{part}"] for part in ("spread", "equity", "concentration")] == approx([75, 156, 0])
    assert all("stated mix" in named for named in holdings(case)["estimated"][1:])
    assert [warning.message for warning in case.warnings if "called" in warning.message] == [
        "No fund held is called Other"
    ]


def test_a_fund_that_nothing_describes_is_told_its_cost(tmp_path):
    case = holding(tmp_path, tpt("LU99", SHARE))
    assert charges(case)["market.equity"] == approx(980)
    warned = " ".join(map(str, case.warnings))
    assert "Funds worth 2,000" in warned and "costs 980" in warned and "has the code LU99" in warned


def test_weights_in_percent_a_gap_and_an_option_are_accounted_for(tmp_path):
    case = holding(tmp_path, tpt("LU01", SHARE | {26: 97}, {12: "XLC1", 26: 1, 30: -40}))
    assert holdings(case)["market_value"].tolist() == approx([500, 1940, 20, 40])
    assert sorted(amount for _, amount in not_modelled(case)) == approx([40, 800])


def test_an_older_file_keeps_its_bonds_terms(tmp_path):
    bond = {12: "FR21", 26: 1, 19: 1000, 22: 1000, 32: "Fixed", 33: 4, 39: "2025-12-30"}
    case = holding(tmp_path, tpt("LU01", bond, date="2024-12-31"), tpt("LU01", SHARE, date="2026-03-31"))
    assert holdings(case)["maturity"].iloc[1:].tolist() == [pd.Timestamp("2026-12-30")]
    assert any("those of 2024-12-31" in str(warning) for warning in case.warnings)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (tpt("LU01", SHARE | {26: 0.6}), "fund.csv, row 2: The weights of the fund LU01 add up to 60.0%"),
        (tpt("LU01", SHARE, {12: "FR31"}), "fund.csv, row 3: The holding has no weight"),
        (tpt("LU01", SHARE, date="2026-03-31"), "fund.csv, row 2: The fund is valued on 2026-03-31"),
        (tpt("LU01", TERMS | {12: "FR21", 26: 1, 33: 0.015}), "could be in percent or a decimal"),
        (tpt("LU01", {12: "LU41", 14: "LU01", 26: 1}), "list.csv, row 3: The fund Pool holds itself"),
        (pd.DataFrame({"name": ["A"], "weight": [1]}), "fund.csv: The file holds neither"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, table, words):
    with pytest.raises(InputError) as error:
        holdings(holding(tmp_path, table))
    assert words in str(error.value)


def test_a_fund_described_twice_is_refused(tmp_path):
    with pytest.raises(InputError, match="LU01 is described twice"):
        holdings(holding(tmp_path, tpt("LU01", SHARE), funds__files=["fund.csv", "fund.csv"]))


def test_funds_need_a_list():
    with pytest.raises(InputError, match="holdings"):
        load_case("euro_mutual", overrides={"holdings": None, "funds.files": ["fund.csv"]})


@pytest.mark.parametrize("rate_type", ["Variable", ""])
def test_a_coupon_that_resets_keeps_its_spread_charge(tmp_path, rate_type):
    bond = {12: "FR21", 26: 1, 19: 1000, 22: 1000, 33: 5, 37: 1, 39: "2035-12-31", 59: 2, 90: 0.2}
    found, floater = (
        charges(holding(tmp_path, tpt("LU01", bond | {32: text}))) for text in (rate_type, "Floating")
    )
    assert found == approx(floater) and found["market.spread"] > 2000 * 0.07


def test_a_missing_nominal_follows_from_the_coupon(tmp_path):
    bond = {12: "DE11", 26: 1, 32: "Fixed", 33: "1%", 39: "2035-12-31", 52: "DE"}
    case = holding(tmp_path, tpt("LU01", bond))
    price = 1.04**-10 + 0.01 * (1 - 1.04**-10) / 0.04
    assert holdings(case)["nominal"].iloc[1] == approx(2000 / price)


def by_class(country, currency):
    return pd.DataFrame(
        [{"C0010": "LU01", "C0030": "3L", "C0040": country, "C0050": currency, "C0060": 2000}]
    )


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (tpt("LU01", SHARE | {21: ""}), "2,000 rest on this: in the fund's currency"),
        (by_class("US", ""), "2,000 rest on this: in the reporting currency"),
        (by_class("AA", 2), "2,000 rest on this: shares listed in the OECD"),
        (tpt("LU01", {12: "XT72", 26: 1}, {12: "DEA1", 26: 0, 30: 1}), "exposure of 2,000 bear no charge"),
    ],
)
def test_what_may_lower_a_funds_charge_gets_a_warning(tmp_path, table, words):
    case = holding(tmp_path, table)
    holdings(case)
    assert words in " ".join(map(str, case.warnings))


def test_a_faulty_share_class_that_is_not_held_can_be_left_out(tmp_path):
    tables = tpt("LU01", SHARE), tpt("LU02", SHARE | {26: 0.5})
    with pytest.raises(InputError, match="`where`"):
        holdings(holding(tmp_path, *tables))
    case = holding(tmp_path, *tables, funds__files=[{"file": "fund.csv", "where": {"1_Field": "LU01"}}])
    assert charges(case)["market.equity"] == approx(780)


def test_a_state_in_s_06_03_is_a_single_name(tmp_path):
    def concentration(country):
        table = pd.DataFrame([{"C0010": "LU01", "C0030": "1", "C0040": country, "C0050": 1, "C0060": 2000}])
        (tmp_path / country).mkdir()
        case = holding(tmp_path / country, table, funds__stated={"LU01": {"rating": "BB", "duration": 4}})
        return charges(case)["market.concentration"]

    assert concentration("BR") > concentration("AA") == concentration("DE")
