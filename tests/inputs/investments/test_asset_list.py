"""S.06.02 as it is filed: its layouts, its estimates, and each category against a calculation by hand."""

import numpy as np
import pandas as pd
import pytest
from lists import charges, own_layout, small_case, template
from openpyxl import Workbook
from pytest import approx

from orsa_lib import base_outcome, load_case
from orsa_lib.errors import InputError
from orsa_lib.inputs.check import check_case
from orsa_lib.inputs.investments.holdings import bonds, holdings, not_modelled, years_until

# Exempt, and large enough to keep a line of 1,000 under every concentration threshold.
STATE = {"cic": "DE11", "country": "DE", "step": 0, "value": 1e6, "par": 1e6, "maturity": "2027-12-31"}
BOND = {"par": 1000, "maturity": "2032-12-31", "duration": 6, "step": 2, "country": "FR"}
STEP_2, STEP_3, UNRATED = 70 + 7, 125 + 15, 150 + 17
# One name of step 2, lost in full: three standard deviations.
AT_BANK = 3 * 1000 * np.sqrt(0.0005 * 0.9995)
LEI = "LEI/969500TJ5KRTCJQSU990"
SPREAD, EQUITY, PROPERTY = "market.spread", "market.equity", "market.property"


@pytest.mark.parametrize(
    ("cic", "more", "row", "expected"),
    [
        ("FR11", BOND, "R0140", {}),
        ("XL15", BOND, "R0140", {}),
        ("FR11", BOND | {"country": "CZ"}, "R0140", {SPREAD: STEP_2}),
        ("US11", BOND | {"currency": "USD"}, "R0140", {SPREAD: STEP_2, "market.currency": 250}),
        ("JP11", BOND | {"country": "JP", "currency": "JPY"}, "R0140", {SPREAD: 61, "market.currency": 250}),
        ("US11", BOND | {"country": "", "currency": "USD"}, "R0140", {SPREAD: 77, "market.currency": 250}),
        ("LU12", BOND | {"country": "XA", "step": 0}, "R0140", {}),
        ("LU12", BOND | {"country": "XA", "step": 3}, "R0140", {SPREAD: STEP_3}),
        ("FR21", BOND | {"listed": 1}, "R0150", {SPREAD: STEP_2}),
        ("FR21", BOND | {"step": "", "C0320": "D"}, "R0150", {SPREAD: 375 + 42}),
        ("FR31 - Common equity", {}, "R0100", {EQUITY: 390}),
        ("XT71", {"step": 2}, "R0410", {"default.type1": AT_BANK}),
        ("XT84", BOND | {"step": 9, "lei": LEI, "group": "Builder"}, "R0230", {SPREAD: UNRATED}),
        ("FR13", BOND | {"listed": "1 - Listed"}, "R0140", {}),
        ("FR14", BOND | {"listed": 2, "step": 0}, "R0140", {SPREAD: 55 + 6}),
        ("FR19", BOND, "R0140", {SPREAD: STEP_2}),
        ("FR21", BOND | {"step": "3a"}, "R0150", {SPREAD: STEP_3}),
        ("FR21", BOND | {"step": 9}, "R0150", {SPREAD: UNRATED}),
        ("FR22", BOND, "R0150", {SPREAD: STEP_2}),
        ("FR26", BOND | {"step": 0}, "R0150", {SPREAD: 45 + 5}),
        ("FR27", BOND | {"step": 0}, "R0150", {SPREAD: 35 + 5}),
        ("FR31", {}, "R0100", {EQUITY: 390}),
        ("BR31", {}, "R0100", {EQUITY: 490}),
        ("XL31", {"country": "FR"}, "R0100", {EQUITY: 490}),
        ("FR31", {"long_term": 1}, "R0100", {EQUITY: 220}),
        ("XL31", {"related": 2}, "R0090", {EQUITY: 490}),
        ("LU42", {}, "R0180", {EQUITY: 490}),
        ("FR52", BOND, "R0160", {SPREAD: STEP_2}),
        ("FR64", BOND | {"step": 0}, "R0170", {SPREAD: 6 * 125}),
        ("XT71", {}, "R0410", {}),
        ("XT72", {"step": 2}, "R0410", {"default.type1": AT_BANK}),
        ("XT73", {"step": 2, "duration": 0.5}, "R0200", {SPREAD: 14}),
        ("XT74", BOND, "R0200", {SPREAD: STEP_2}),
        ("XT75", {"step": 2}, "R0350", {"default.type1": AT_BANK}),
        ("XT81", BOND | {"step": 9}, "R0230", {SPREAD: UNRATED}),
        ("XT84", BOND | {"step": 9}, "R0230", {"default.type2": 150}),
        ("XT84", BOND | {"step": 9, "lei": LEI}, "R0230", {SPREAD: UNRATED}),
        ("XT86", {"duration": 3}, "R0230", {"default.type2": 150}),
        ("XT91", {}, "R0080", {PROPERTY: 250}),
        ("XT93", {}, "R0060", {PROPERTY: 250}),
        ("XT95", {}, "R0060", {EQUITY: 490}),
        ("XL09", {}, "R0210", {EQUITY: 490}),
        ("XLD1", {}, "R0190", {}),
    ],
)
def test_each_category_by_hand(tmp_path, cic, more, row, expected):
    case = small_case(tmp_path, template(STATE, {"cic": cic, "value": 1000} | more))
    found = {part: value for part, value in charges(case).items() if value and "interest" not in part}
    assert found == approx(expected)
    assert holdings(case)["row"].iloc[1] == row


def test_what_is_not_modelled_is_listed_with_its_amount(tmp_path):
    rows = [
        BOND | {"cic": cic, "value": 1000 + at} for at, cic in enumerate(("FR22", "FR51", "XLB1", "LU41"))
    ]
    listed = not_modelled(small_case(tmp_path, template(STATE, *rows)))
    for word, amount in {"convertible": 1000, "structured": 1001, "Derivatives": 1002, "funds": 1003}.items():
        assert [value for what, value in listed if word in what] == [amount]
    assert len(listed) == 4


def test_two_tables_on_a_sheet_read_as_the_flattened_list(tmp_path):
    bond = BOND | {"id": "ISIN/FR01", "cic": "FR21", "name": "Bond", "issuer": "Daughter", "group": "Mother"}
    flat = template(bond | {"value": 990, "linked": 2}, bond | {"value": 980, "linked": "1 - Unit-linked"})
    expected = holdings(small_case(tmp_path, flat))
    book = Workbook()
    positions = ["C0040", "C0090", "C0140", "C0170"]
    assets = ["C0040", *flat.columns.difference(positions)]
    for at, (codes, table) in enumerate(((positions, flat), (assets, flat[:1])), 1):
        book.active.append([f"S.06.02.01.0{at} - Information"])
        book.active.append([None, *(f"Label {code[1:]}" for code in codes[1:])])
        book.active.append(["Asset ID Code and Type of code (C0040)", *(f"{code} " for code in codes[1:])])
        for row in table[codes].to_numpy().tolist():
            book.active.append(row)
        book.active.append(["Metrics", *["s2md_met:mi1131 (Metric: Monetary)"] * 3])
    book.save(tmp_path / "list.xlsx")
    found = holdings(small_case(tmp_path, holdings="list.xlsx"))
    pd.testing.assert_frame_equal(found.reset_index(drop=True), expected.reset_index(drop=True))
    assert found.index.tolist() == [4, 5]
    assert found[["issuer", "fund"]].to_numpy().tolist() == [["Mother", "general"], ["Mother", "linked"]]


def test_a_french_export_with_a_total_is_read_and_checked(tmp_path):
    text = "Code (C0040);CIC (C0290);Montant (C0170);Devise C0280\nA1;XT72;1 200,50;EUR\nTotal;;1 200,50;\n"
    (tmp_path / "list.csv").write_text(text)
    case = small_case(tmp_path)
    assert holdings(case)["market_value"].tolist() == [1200.5]
    assert not check_case(case).problems


def test_terms_are_estimated_and_marked(tmp_path):
    bond = {"cic": "FR21", "par": 1000, "step": 2, "value": 1000}
    rows = (
        bond | {"value": 1030, "accrued": 50 * 0.75, "maturity": "2031-03-31", "duration": 4.4},
        bond | {"value": 1005, "accrued": 50 * 0.25, "maturity": "2031-03-31", "duration": 4.4},
        bond | {"maturity": "2030-12-31", "duration": 4.4},
        bond | {"maturity": "2030-12-31", "duration": 0.2},
        bond | {"maturity": "9999-12-31", "duration": (1 - 1.048**-6) / 0.048},
        bond | {"par": "", "duration": 3},
        bond | {"par": 160_000, "price": 0.8, "currency": "JPY", "maturity": "2040-12-31"},
    )
    case = small_case(tmp_path, template(*rows))
    table = holdings(case)
    assert table["coupon"].iloc[:6].tolist() == approx([0.05, 0.05, 0.048, 0.008, 0.048, 0], abs=1e-4)
    assert years_until(case, table["maturity"])[3:6] == approx([5, 6, 3 * 1.048], abs=0.01)
    assert table["floating"].tolist() == [False, False, False, True, False, False, False]
    assert table["nominal"].iloc[-1] == approx(1250)
    words = ("accrued", "accrued", "price", "floating", "call", "one payment", "price")
    assert all(word in named for word, named in zip(words, table["estimated"], strict=True))
    assert bonds(case).market_values == approx([row["value"] for row in rows])


def test_a_floater_bears_the_spread_charge_of_its_maturity(tmp_path):
    floater = {
        "cic": "FR21",
        "par": 1000,
        "value": 1000,
        "step": 2,
        "maturity": "2029-12-31",
        "duration": 0.2,
    }
    found = charges(small_case(tmp_path, template(STATE, floater)))
    assert found[SPREAD] == approx(14 * (1 - 1.048**-4) / 0.048, rel=0.02)


def test_our_own_layout_says_the_same(tmp_path):
    listed = BOND | {"cic": "FR28", "value": 990, "maturity": "9999-12-31", "sector": "K6419"}
    own = {"kind": "bond", "market_value": 990, "nominal": 1000, "maturity": "perpetual", "duration": 6}
    own |= {"rating": "A", "country": "France", "financial": "yes", "seniority": "subordinated"}
    first = holdings(small_case(tmp_path / "a", template(listed)))
    second = holdings(small_case(tmp_path / "b", own_layout(own)))
    shared = first.columns.difference(["id", "name", "issuer", "cic"])
    pd.testing.assert_frame_equal(first[shared], second[shared])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cic": "bond"}, "row 3: `bond` is not a CIC"),
        ({"step": 7}, "row 3: `7` is not a credit quality step"),
        ({"country": "Ruritania"}, "row 3: `Ruritania` is not a country"),
        ({"linked": "perhaps"}, "row 3: `perhaps` is not a choice of C0090"),
        ({"duration": 2190}, "row 3: The duration is not a number of years"),
        ({"value": -5}, "row 3: The market value is negative"),
        ({"value": ""}, 'row 3, column "C0170": The market_value is missing'),
        ({"maturity": "01/02/2030"}, "could have the day or the month first"),
    ],
)
def test_a_faulty_cell_is_named(tmp_path, change, words):
    with pytest.raises(InputError) as error:
        holdings(small_case(tmp_path, template(STATE, BOND | {"cic": "FR21", "value": 1000} | change)))
    assert "list.csv" in str(error.value) and words in str(error.value)


def test_a_position_needs_its_asset(tmp_path):
    text = "C0040,C0090,C0170\nA1,2,5\nA2,2,5\n\nC0040,C0280,C0290\nA1,EUR,XT72\n"
    (tmp_path / "list.csv").write_text(text)
    with pytest.raises(InputError, match="row 3: The table of assets has no row"):
        holdings(small_case(tmp_path))


def test_a_case_in_thousands_is_asked_for_the_lists_scale(tmp_path):
    case = small_case(tmp_path, template(STATE), company__unit=1000)
    holdings(case)
    assert any("Set `scale` to 0.001" in str(warning) for warning in case.warnings)
    case = small_case(tmp_path, company__unit=1000, holdings={"file": "list.csv", "scale": 0.001})
    assert holdings(case)[["market_value", "nominal"]].to_numpy().tolist() == [[1000, 1000]]
    assert not case.warnings


def sovereign(tmp_path, format, **row):
    terms = {"kind": "bond", "nominal": 10_000, "market_value": 10_000, "coupon": "5.5%"}
    state = terms | {
        "issuer_kind": "government",
        "maturity": "2027-12-31",
        "nominal": 9e4,
        "market_value": 9e4,
    }
    case = small_case(tmp_path, own_layout(state, terms | {"maturity": "2033-12-31"} | row), format=format)
    return charges(case), " ".join(map(str, case.warnings))


@pytest.mark.parametrize("format", [1, 2])
@pytest.mark.parametrize("country", ["BR", ""])
def test_a_brazilian_dollar_bond_is_charged_as_a_companys(tmp_path, format, country):
    bond = {"rating": "BB", "currency": "USD", "country": country}
    found, warned = sovereign(tmp_path, format, issuer_kind="sovereign", **bond)
    assert found == sovereign(tmp_path, format, issuer_kind="corporate", **bond)[0]
    assert found["market.concentration"] == approx(0.73 * (10_000 - 1_500))
    assert found[SPREAD] > 2_250 and "relief needs the issuer's own currency" in warned


@pytest.mark.parametrize(
    ("country", "expected", "words"), [("MX", 1_510, "do not allow"), ("", 821, "no country")]
)
def test_a_mexican_euro_bond_needs_its_country_to_lose_the_relief(tmp_path, country, expected, words):
    bond = {"rating": "BBB", "issuer_kind": "other_government", "duration": 6.733, "country": country}
    found, warned = sovereign(tmp_path, 2, **bond)
    assert found[SPREAD] == approx(expected, abs=0.5) and words in warned


def test_a_currency_with_no_series_follows_the_stated_law(mutual_folder):
    table = pd.read_csv(mutual_folder / "holdings.csv")
    table["currency"] = np.where(table["kind"] == "cash", "CHF", "USD")
    table.to_csv(mutual_folder / "holdings.csv", index=False)
    case = load_case(mutual_folder, overrides={"scenarios.count": 200})
    cash = holdings(case).query("kind == 'cash'")["market_value"].sum()
    assert charges(case)["market.currency"] == approx(0.25 * cash)
    assert np.isfinite(base_outcome(case)["solvency_ratio"]).all()
    with pytest.raises(InputError, match="no exchange rate for CHF"):
        holdings(case.variant({"scenarios.generator": "bootstrap"}))


def test_a_return_tells_that_its_list_is_in_units_or_in_its_own(tmp_path):
    case = load_case("euro_mutual")
    source, unit = case.settings.holdings, case.settings.company.unit
    table = pd.read_csv(case.path(source), dtype=str)
    for heading in table.filter(regex="C01[4678]0"):
        table[heading] = table[heading].astype(float) / unit
    table.to_csv(tmp_path / "scaled.csv", index=False)
    found = holdings(case.variant({"holdings": str(tmp_path / "scaled.csv")}))
    assert unit > 1 and found["market_value"].tolist() == approx(holdings(case)["market_value"].tolist())


def test_the_other_templates_of_a_workbook_are_passed_over(tmp_path):
    grid = pd.DataFrame([["R0010", 1, 2, 3, 4]], columns=["", "C0030", "C0040", "C0060", "C0170"])
    with pd.ExcelWriter(tmp_path / "all.xlsx") as book:
        grid.to_excel(book, sheet_name="Provisions", index=False)
        template(STATE).to_excel(book, sheet_name="S.11.01.01", index=False)
        template(STATE | {"value": 999_999}).to_excel(book, sheet_name="S.06.02.01", index=False)
    assert holdings(small_case(tmp_path, holdings="all.xlsx"))["market_value"].tolist() == [999_999]


def warnings_of(case):
    holdings(case)
    return " ".join(map(str, case.warnings))


def test_a_duration_of_nothing_makes_no_floater(tmp_path):
    bond = BOND | {"cic": "FR21", "value": 1000}
    zero, blank = (
        charges(small_case(tmp_path, template(STATE, bond | {"duration": given}))) for given in (0, "")
    )
    assert zero == approx(blank)


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        ({"issuer": "Big Bank S.A."}, {"issuer": "BIG  BANK SA"}, 1),
        ({"issuer": "Daughter", "lei": LEI, "group": "Mother"}, {"issuer": "Daughter plc", "lei": LEI}, 1),
        ({"group": "Mother", "C0250": LEI}, {"issuer": "Mother plc", "lei": LEI}, 1),
        ({"issuer": "One", "group": "Not applicable"}, {"issuer": "Two", "group": "Not applicable"}, 2),
    ],
)
def test_one_issuer_has_one_threshold(tmp_path, first, second, names):
    bond = BOND | {"cic": "FR21", "value": 1e5, "par": 1e5}
    found = charges(small_case(tmp_path, template(STATE, bond | first, bond | second)))
    assert found["market.concentration"] == approx(np.sqrt(names) * 0.21 * (2e5 / names - 0.03 * 1.2e6))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"step": 0, "C0320": "BB"}, "row 3: The credit quality step is far better"),
        ({"step": 0, "C0320": "NR"}, "row 3: The credit quality step is far better"),
        ({"step": "", "C0320": "S&P: B"}, "row 3: The external rating is not understood"),
        (STATE | {"id": "CAU/INST/0"}, "row 3: The position repeats"),
    ],
)
def test_a_doubtful_row_gets_a_warning(tmp_path, change, words):
    bond = BOND | {"cic": "FR21", "value": 1000, "C0320": "A-"}
    assert not warnings_of(small_case(tmp_path, template(STATE, bond)))
    assert words in warnings_of(small_case(tmp_path, template(STATE, bond | change)))


def test_an_asset_with_no_position_gets_a_warning(tmp_path):
    (tmp_path / "list.csv").write_text(
        "C0040,C0090,C0170\nA1,2,5\nC0040,C0280,C0290\nA1,EUR,XT72\nA2,EUR,XT72\n"
    )
    assert "row 5: No position has" in warnings_of(small_case(tmp_path))


def test_an_overdrawn_deposit_is_negative_cash(tmp_path):
    table = holdings(small_case(tmp_path, template(STATE, {"cic": "XT79", "value": -50})))
    assert table[["kind", "market_value"]].iloc[1].tolist() == ["cash", -50]
