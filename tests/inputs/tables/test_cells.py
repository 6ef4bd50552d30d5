import numpy as np
import pytest

from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables import Column, read_records


@pytest.fixture
def read(write):
    """Reads cells as one column of a semicolon-separated file."""

    def column(kind, *cells, heading="x", **settings):
        path = write("\n".join([f"name;{heading}", *(f"A;{cell}" for cell in cells)]))
        columns = [Column("name", "text"), Column("x", kind, required=False, largest=0.2)]
        values = read_records(path, columns, Source(file="table.csv", **settings))["x"]
        return (values.dt.strftime("%Y-%m-%d") if kind == "date" else values).tolist()

    return column


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,234,567", 1234567),
        ("12,34,567.5", 1234567.5),
        ("0,234", 0.234),
        ("(1 234)", -1234),
        ("$(12.5)", -12.5),
        ("−12,5 €", -12.5),
        ("12.5-", -12.5),
        ("1,5E+03", 1500),
        ("(2.5%)", -0.025),
        ("25 bp", 0.0025),
        ("#N/A", np.nan),
    ],
)
def test_numbers(read, cell, value):
    assert read("number", cell, "7") == pytest.approx([value, 7], nan_ok=True)


@pytest.mark.parametrize("cell", ["about 5", "inf", "#DIV/0!", "1.2.3", "12,5M", "1e999", "(5", "--5", "1 2"])
def test_what_is_no_number_is_refused_at_its_cell(read, refusal, cell):
    assert 'row 3, column "x"' in refusal(read, "number", "7", cell, "8")


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_a_mark_before_three_digits_is_settled_by_a_neighbour_or_a_setting(read, refusal, cell, point, comma):
    assert "`decimal`" in refusal(read, "number", cell)
    assert read("number", cell, decimal="point") == read("number", cell, "0.5")[:1] == [point]
    assert read("number", cell, decimal="comma") == read("number", cell, "0,5")[:1] == [comma]


def test_amounts_that_all_have_three_decimals_are_asked_about_whatever_the_rates_show(write, refusal):
    path = write("amount;rate\n2.945;4.5%\n3.648;4.5%\n5.472;4.5%\n")
    columns = [Column("amount", "number", amount=True), Column("rate", "rate")]
    assert "`decimal`" in refusal(read_records, path, columns)


def test_mixed_marks_and_currencies_are_refused(read, refusal):
    assert '"3,5" is not a number' in refusal(read, "number", "1.5", "2.5", "3,5")
    assert "mixes currencies" in refusal(read, "number", "€5", "$6")


def test_the_unit_of_a_rate_comes_from_the_cell_the_setting_or_the_heading(read):
    assert read("rate", "3.2%", unit="decimal") == read("rate", "3.2", unit="percent") == [0.032]
    assert read("rate", "3,2", heading="x (%)") == read("rate", "320", heading="x in bps") == [0.032]
    assert read("rate", "0.032") == [0.032]


@pytest.mark.parametrize(("cells", "heading"), [(["3.2"], "x"), (["3.2%", "0.1"], "x"), (["0.032"], "x (%)")])
def test_a_doubtful_unit_is_asked_for(read, refusal, cells, heading):
    assert "`unit`" in refusal(read, "rate", *cells, heading=heading)


@pytest.mark.parametrize(
    "cell",
    [
        "2020-12-31T23:30:00-05:00",
        "31/12/20",
        "12/31/2020 4:00 PM",
        "2020/12/31",
        "31-Dec-2020",
        "December 31st, 2020",
        "jeudi 31 décembre 2020",
        "44196",
        "20201231",
        "1609372800",
        "2020-12",
        "déc. 2020",
        "2020Q4",
        "T4 2020",
        "2020",
    ],
)
def test_dates(read, cell):
    assert read("date", cell) == ["2020-12-31"]


def test_a_stated_unit_that_the_rates_contradict_does_not_pass_in_silence(read, write, refusal):
    assert "beyond 100%" in refusal(read, "rate", "3.2", unit="decimal")
    path = write({"Bonds": [["name", "coupon"], ["A", 0.045], ["B", 0.03]]})
    columns = [Column("name", "text"), Column("coupon", "rate")]
    ((_, warning),) = read_records(path, columns, Source(file=path, unit="percent")).attrs["warnings"]
    assert "store them as decimals" in warning.message


def test_day_and_month_are_settled_by_a_neighbour_or_a_setting(read, refusal):
    message = refusal(read, "date", "03/04/2020", "05/04/2020")
    assert "row 2" in message
    assert "`date_format`" in message
    assert read("date", "03/04/2020", "13/04/2020")[0] == "2020-04-03"
    assert read("date", "03/04/2020", "04/13/2020")[0] == "2020-03-04"
    for stated, day in [
        ("day_first", "2020-04-03"),
        ("MM/DD/YYYY", "2020-03-04"),
        ("%d/%m/%Y", "2020-04-03"),
    ]:
        assert read("date", "03/04/2020", date_format=stated) == [day]
    assert read("date", "3042020", date_format="DDMMYYYY") == ["2020-04-03"]


def test_dates_that_a_spreadsheet_half_converted_are_refused(read, refusal):
    cells = ["2020-10-01", "2020-11-01", "2020-12-01", "01/13/2020", "01/14/2020"]
    assert "probably swapped" in refusal(read, "date", *cells)


@pytest.mark.parametrize("cell", ["31/02/2020", "2020-13-01", "12/31/2020", "soon"])
def test_an_impossible_date_is_refused(read, refusal, cell):
    assert "row 4" in refusal(read, "date", "30/01/2020", "31/01/2020", cell)


def test_ratings_of_the_three_agencies(read, refusal):
    cells = ["AAA", "aa-", "A+ *-", "Baa3", "Ba1", "B2", "Caa1", "CC", "BBB(high)", "WR"]
    assert read("rating", *cells) == ["AAA", "AA", "A", "BBB", "BB", "B", "CCC", "CCC", "BBB", "NR"]
    for cell in ("D", "A-1+", "AA/Aa2"):
        assert "not a rating" in refusal(read, "rating", cell)


def test_flags_and_whole_numbers(read, refusal):
    assert read("flag", "Oui", "FALSE", "x") == [True, False, True]
    assert "not a yes or a no" in refusal(read, "flag", "maybe")
    assert "not a whole number" in refusal(read, "integer", "2.5")
