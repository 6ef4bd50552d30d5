import datetime

import pytest

from orsa_lib.inputs.filing.cells import Return
from orsa_lib.inputs.filing.reader import read_return, write_return
from orsa_lib.inputs.source import Source

HEAD = "template,row,column,value\n"
ASSETS = ("S.02.01", "R0500", "C0010")
PAID = ("S.19.01", "R0250", "C0010")
CELLS = {
    ("S.01.02", "R0010", "C0010"): "Mutuelle d'Été",
    ("S.01.02", "R0090", "C0010"): "2025-12-31",
    ("S.01.02", "R0130", "C0010"): "1",
    ASSETS: 1234567.5,
    ("S.23.01", "R0620", "C0010"): 1.91,
    ("S.25.01", "R0030", "C0090"): "None",
    ("S.25.01", "R0060", "C0110"): -4321,
}
TABLE = f"""{HEAD}S.01.02.01,R0010,C0010,Mutuelle d'Été
S.01.02.01,R0090,C0010,2025-12-31
S.01.02.01,R0130,C0010,1
S.02.01.02,R0030,C0010,0
S.02.01.02,R0040,C0010,-
S.02.01.02,R0500,C0010,1234567.5
S.05.02.01,R0010,C0020,France
S.23.01.01,R0620,C0010,1.91
S.25.01.21,R0030,C0090,None
S.25.01.21,R0060,C0110,-4321
"""
FRENCH = """États quantitatifs

Valeur;ÉTAT;Colonne;Ligne;Libellé
Mutuelle d'Été;S_01_02;;r0010;Nom
31/12/2025;S_01_02;;r0090;Date
1;S_01_02;;r0130;Méthode
1.234.567,5;SE.02.01.16.01;C0010;R0500;Total
12;SE.02.01.16.01;EC0021;R0500;Reclassement
191 %;S.23.01.01;10;620;Ratio
None;S.25.01.21;C0090;R0030;PPE
(4.321);S.25.01.21;C0110;R0060;Diversification
"""
WORKBOOK = {
    "Cover": [["Our return"], ["See S.02.01.02", 2025]],
    "S_01_02": [
        ["Name", "R0010", "", "Mutuelle d'Été"],
        ["Type", "R0040", "", "", "s2md_met:ei2499"],
        ["Date", "R0090", datetime.date(2025, 12, 31)],
        ["Method", "R0130", 1],
    ],
    "002(SE.02.01.16": [
        ["", "", "", "C0010 ", "EC0021"],
        ["Intangibles", 1, "R0030", 0, "", 77],
        ["Total", 2, "R0500", "1,234,567.5", 12, 78, "S.17.01"],
        ["Currency", 3, "ER0801", 5],
        ["", "", "Metrics", "s2md_met:mi1"],
    ],
    "Capital": [
        ["S.23.01.01.01 - Own funds"],
        ["", "", "C0010"],
        ["Ratio", "R0620", 1.91],
        ["S.25.01.21"],
        ["", "", "", "C0110", "C0090"],
        ["Life", "", "R0030", "–", "None"],
        ["Diversification", "", "R0060", -4321],
    ],
}


def triangle(line, paid, currency="Total"):
    return [
        ["S.19.01.01.01 - Gross claims paid"],
        ["Line of business", "Z0010", line],
        ['Currency "mandatory" (Z0030)', "", currency, "s2c_exp:CU - 1"],
        ["", "", "C0010"],
        ["N", "R0250", paid],
    ]


def market(basis, amount):
    return [["Article 112 (Z0010)", basis], ["", "C0060"], ["R0800", amount]]


@pytest.mark.parametrize(
    ("content", "encoding"),
    [(TABLE, "utf-8"), (TABLE.replace(",", "\t"), "utf-16"), (FRENCH, "cp1252"), (WORKBOOK, "")],
    ids=["plain", "tabs", "French", "workbook"],
)
def test_every_form_gives_the_same_cells(write, content, encoding):
    filed = read_return(write(content, encoding=encoding))
    assert filed.cells == CELLS
    assert len(filed.warnings) == (encoding == "cp1252")


def test_a_table_may_be_spread_over_sheets(write):
    head, *rows = (line.split(",") for line in TABLE.splitlines())
    assert read_return(write({"One": [head, *rows[:4]], "Two": [head, *rows[4:]]})).cells == CELLS


def test_scale_applies_to_amounts_alone(write):
    text = TABLE + "S.26.05,R0100,C0080,0.9\nS.25.01,R0600,C0120,3000\nS.26.02,R0110,C0030,123\n"
    cells = read_return(write(text), Source(file="return.csv", scale=1000)).cells
    assert cells == CELLS | {
        ASSETS: 1234567500,
        ("S.25.01", "R0060", "C0110"): -4321000,
        ("S.25.01", "R0600", "C0120"): 3000000,
        ("S.26.02", "R0110", "C0030"): "123",
        ("S.26.05", "R0100", "C0080"): 0.9,
    }


@pytest.mark.parametrize("name", ["=1+1", "+Vie", "-A", "@home", "'=x", 'A; "B", C', "NA", "007"])
@pytest.mark.parametrize("amount", [1.234, -12.345, 0.1 + 0.2, 1e16, 5e-7])
def test_a_written_return_reads_back(tmp_path, name, amount):
    filed, path = Return("", {ASSETS: amount, ("S.01.02", "R0010", "C0010"): name}), tmp_path / "return.csv"
    write_return(filed, path)
    assert read_return(path).cells == filed.cells
    first = path.read_text("utf-8").splitlines()[1]
    assert first.startswith("S.01.02,R0010,C0010,")
    assert first[20:].lstrip('"')[0] not in "=+-@"


def test_an_open_mark_is_settled_by_the_file_or_the_setting(write, refusal):
    text = HEAD + "S.02.01,R0500,C0010,1.234\n"
    assert 'row 2 (S.02.01 R0500 C0010): In "1.234" the mark could' in refusal(read_return, write(text))
    assert read_return(write(text), Source(file="return.csv", decimal=",")).cells[ASSETS] == 1234
    assert read_return(write(text + "S.02.01,R0900,C0010,1.000.000\n")).cells[ASSETS] == 1234
    assert read_return(write(text + "S.02.01,R0900,C0010,0.5\n")).cells[ASSETS] == 1.234


def test_a_stored_number_does_not_settle_the_mark_of_a_typed_one(write, refusal):
    path = write({"S.02.01.02": [["", "C0010"], ["R0410", 12.5], ["R0500", "1.234"]]})
    assert "Set `decimal`" in refusal(read_return, path)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("S.02.01,R0500,C0010,12 34x", 'row 2 (S.02.01 R0500 C0010): "12 34x" is not a number'),
        ("S.02.01,R0500,C0010,#N/A", '"#N/A" is not an amount'),
        ("S.02.01,R0500,C0010,12%", '"12%" is not an amount'),
        ("S.02.01,R0500,C0010,1,234", "5 cells under 4 headings"),
        ("S.01.02,R0090,C0010,03/04/2025", "day or the month first"),
        (
            "S.02.01.01,R0500,C0010,5\nS.02.01.02,R0500,C0010,0",
            'row 3: S.02.01 R0500 C0010 is "0" here, and "5" in row 2',
        ),
        ("S.23.01.22,R0580,C0010,5", "S.23.01.22 is a template for groups"),
        ("S.25.01.04.01,R0010,C0030,5", "S.25.01.04 is a template for groups"),
        ("S.02.01,R05O0,C0010,5", '"R05O0" is not a row code'),
        ("S.02.01,R0500,C0010,5\n,R0900,C0010,5", 'row 3: "" is not a template\'s code'),
        ("SR.02.01.01,R0500,C0010,5", "ring-fenced funds"),
        ("S.02.01,R0500,C0010,0", "no figures"),
    ],
)
def test_a_faulty_table_is_refused(write, refusal, rows, expected):
    assert expected in refusal(read_return, write(HEAD + rows))


@pytest.mark.parametrize(("cell", "expected"), [("#REF!", '"#REF!"'), ("=B2+1", '"formula with no saved')])
def test_a_failed_formula_is_not_an_empty_cell(tmp_path, refusal, cell, expected):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.title = "S.02.01 A&L"
    for row in [["", "C0010"], ["R0410", 5], ["R0500", cell]]:
        book.active.append(row)
    book.save(path := tmp_path / "return.xlsx")
    assert f"cell B3 (S.02.01 R0500 C0010): {expected}" in refusal(read_return, path)


def test_a_formula_is_read_only_if_it_was_calculated(tmp_path, refusal):
    import xlsxwriter

    def saved(result):
        with xlsxwriter.Workbook(tmp_path / "return.xlsx") as book:
            sheet = book.add_worksheet("S.02.01.02")
            sheet.write_column(1, 0, ["R0410", "R0500"])
            sheet.write_column(0, 1, ["C0010", 5])
            sheet.write_formula(2, 1, "=B2+1", None, result)
        return tmp_path / "return.xlsx"

    assert read_return(saved(6)).cells[ASSETS] == 6
    assert "no saved value" in refusal(read_return, saved(0))


def test_tables_side_by_side_keep_their_own_codes(write):
    rows = [
        ["", "", "", "", "S.28.01.01"],
        ["S.02.01.02", "", "", "", "", "C0020"],
        ["", "C0010", "", "", "R0020", 1],
        ["R0410", 2, 99, "", "R0030", 3],
        ["R0420", 4, "", "", "", "C0070"],
        ["R0500", 6, "", "", "R0400", 7],
        ["R0900", 8, "", "", "", 99],
    ]
    assert read_return(write({"All": rows})).cells == {
        ("S.02.01", "R0410", "C0010"): 2,
        ("S.02.01", "R0420", "C0010"): 4,
        ASSETS: 6,
        ("S.02.01", "R0900", "C0010"): 8,
        ("S.28.01", "R0020", "C0020"): 1,
        ("S.28.01", "R0030", "C0020"): 3,
        ("S.28.01", "R0400", "C0070"): 7,
    }


def test_a_table_does_not_borrow_the_columns_of_another_template(write, refusal):
    rows = [["S.02.01.02"], ["", "C0010"], ["R0500", 5], ["S.23.01.01"], ["R0580", 3]]
    assert "cell A5: The figures of S.23.01.01 have no column codes" in refusal(
        read_return, write({"All": rows})
    )


def test_figures_before_their_row_codes_are_not_lost(write, refusal):
    path = write({"S.02.01.01": [["C0010", "", "C0020"], [5, "R0500", 6]]})
    assert "cell A2: This figure of S.02.01.01 has no row code" in refusal(read_return, path)


def test_a_table_without_its_headings_is_told_so(write, refusal):
    assert "columns template, row, column and value" in refusal(read_return, write(TABLE.removeprefix(HEAD)))


def test_what_is_left_out_is_said(write):
    table = [["", "C0010"], ["R0500", 5]]
    sheets = {
        "S.02.01.01": table,
        "SR.02.01.01": [["S.02.01.01"], ["", "C0010"], ["R0500", 2]],
        "Sheet3": table,
        "S.26.01.01": market("2 - Regular reporting", 30),
        "S.26.01.01 (2)": market("1 - Article 112(7) reporting", 40),
    }
    filed = read_return(write(sheets))
    assert filed.cells == {ASSETS: 5, ("S.26.01", "R0800", "C0060"): 30}
    assert [problem.place.split('"')[1] for problem in filed.warnings] == [
        "Sheet3",
        "SR.02.01.01",
        "S.26.01.01 (2)",
    ]


def test_an_internal_model_is_kept(write):
    cells = read_return(write(HEAD + "S.25.05.21,R0220,C0100,9\nS.25.05.21,R0450,C0100,Full\n")).cells
    assert cells == {("S.25.05", "R0220", "C0100"): 9, ("S.25.05", "R0450", "C0100"): "Full"}


def test_triangles_are_added_over_lines_and_not_over_currencies(write):
    motor = triangle("4 - Motor", 10) + triangle(4, 7, "EUR") + triangle(4, 3, "USD")
    sheets = {"Motor": motor, "Fire": triangle("7 - Fire", 10, "EUR")}
    assert read_return(write(sheets)).cells == {PAID: 20}
    assert read_return(write(sheets | {"Sum": triangle("Total", 21)})).cells == {PAID: 21}
    filed = read_return(write(sheets | {"S.19.01.21": [["", "C0010", "C0110"], ["R0250", 22, 1]]}))
    assert filed.cells == {PAID: 20}
    assert "S.19.01.21 was left out" in filed.warnings[0].message


@pytest.mark.parametrize(
    "text",
    [
        "template,Z0010,row,column,value\nS.19.01.01,4,R0250,C0010,5\nS.19.01.01,7,R0250,C0010,5\n",
        HEAD + "".join(f"S.19.01.01,Z0010,,{line}\nS.19.01.01,R0250,C0010,5\n" for line in (4, 7)),
        "S.19.01.01\n" + "".join(f"Z0010,Z0030\n{line},Total\n,C0010\nR0250,5\n" for line in (4, 7)),
    ],
    ids=["column", "rows", "selectors across"],
)
def test_a_line_is_selected_in_other_ways(write, text):
    assert read_return(write(text)).cells == {PAID: 10}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (triangle(4, 7, "EUR") + triangle(4, 3, "USD"), "no total over currencies"),
        (triangle(4, 7) + triangle("", 3), "names no line of business"),
        (
            triangle("", 7) + triangle("", 3),
            'cell C10: S.19.01 R0250 C0010 is "3" here, and "7" in sheet "A", cell C5',
        ),
        ([["S.26.01.01"], *market("perhaps", 3)], 'Z0010 of S.26.01 is "perhaps"'),
    ],
)
def test_repeated_tables_that_cannot_be_told_apart_are_refused(write, refusal, rows, expected):
    assert expected in refusal(read_return, write({"A": rows}))
