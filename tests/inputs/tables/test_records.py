import pytest

from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables import Column, read_matrix, read_records
from orsa_lib.inputs.tables.records import FaultyRowsError

COLUMNS = [
    Column("date", "date"),
    Column("name", "text"),
    Column("kind", "text"),
    Column("market_value", "number", amount=True),
    Column("coupon", "rate", required=False),
]
HEAD = "date,name,kind,market value,coupon\n"


@pytest.fixture
def read(write):
    return lambda text, **settings: read_records(write(text), COLUMNS, Source(file="table.csv", **settings))


def test_group_titles_and_subtotals_are_left_out_but_a_company_called_total_is_not(read):
    table = read(
        HEAD + "Bonds\n2022-12-31,A,bond,10,2%\n,Subtotal,,10,\n\nShares,Listed\n2022-12-31,Total,equity,5,\n"
        "\n" + HEAD + "2022-12-31,NA,cash,1,\nTotal,,,16,\nSource: custodian\n"
    )
    assert table["name"].to_dict() == {3: "A", 7: "Total", 10: "NA"}
    assert table.attrs["warnings"] == []


def test_a_second_table_beneath_is_left_with_a_warning(read):
    table = read(HEAD + "2022-12-31,A,bond,10,2%\n\nday,who,what,old,new\n2022-12-31,A,bond,9,3%\n")
    ((_, warning),) = table.attrs["warnings"]
    assert (table["market_value"].tolist(), warning.place) == ([10], "row 4")


def test_a_custodian_s_export_is_read_through_settings_alone(read):
    table = read(
        "Portefeuille;Titre;Classe;VM\nP1;OAT;Oblig. TF;12 000\nP2;BTP;Oblig. TF;1\nP1;Axa;equity;3 000\n",
        columns={"name": "titre", "kind": "Classe", "market_value": "VM"},
        where={"Portefeuille": "p1"},
        translate={"Classe": {"oblig. tf": "bond"}},
        fill={"date": "2022-12-31"},
        scale=0.001,
    )
    assert table.iloc[:, 1:4].to_numpy().tolist() == [["OAT", "bond", 12], ["Axa", "equity", 3]]
    assert set(table["date"].dt.strftime("%F")) == {"2022-12-31"}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"fill": {"date": "2022-12-31"}}, "which the file has"),
        ({"fill": {"cupon": "1%"}}, "Did you mean coupon?"),
        ({"columns": {"name": "nme"}}, 'Did you mean "name"?'),
        ({"where": {"kind": "swap"}}, 'one of "bond"'),
        ({"translate": {"class": {"a": "b"}}}, "no heading"),
    ],
)
def test_a_setting_that_fits_nothing_is_refused(read, refusal, settings, cause):
    assert cause in refusal(read, HEAD + "2022-12-31,A,bond,10,2%\n", **settings)


def test_missing_and_misspelt_columns(read, refusal):
    message = refusal(read, "name,kind,markt value\nA,bond,10\n")
    assert "`fill: {date: YYYY-MM-DD}`" in message
    assert "`columns: {market_value: markt value}`" in message
    ((_, warning),) = read(HEAD.replace("coupon", "coupom") + "2022-12-31,A,bond,10,2%\n").attrs["warnings"]
    assert "coupom" in warning.remedy


def test_two_columns_under_one_heading_are_refused(read, refusal):
    text = "date,name,kind,market value (EUR),market value (USD)\n2022-12-31,A,bond,10,11\n"
    assert "Two columns are headed" in refusal(read, text)
    assert read(text, columns={"market_value": "market value (USD)"})["market_value"].tolist() == [11]


def test_all_faulty_cells_are_listed_and_the_sound_rows_kept(read):
    with pytest.raises(FaultyRowsError) as caught:
        read(HEAD + "2022-12-31,A,bond,ten,2%\n2022-12-31,B,bond,1,2%\n2022-13-31,,bond,1,2%\n")
    assert sorted(problem.row for problem in caught.value.problems) == [2, 4, 4]
    assert caught.value.sound["name"].tolist() == ["B"]


def test_a_flood_of_problems_is_cut_short(read, refusal):
    lines = refusal(read, HEAD + "2022-12-31,A,bond,ten,2%\n" * 500).splitlines()
    assert (len(lines), lines[-1]) == (51, "table.csv: There are 450 more problems. Mend those above.")


def test_a_matrix_loses_its_title_and_totals(write):
    matrix = read_matrix(write("Transitions\n\n;A;B;Total\nA;90%;10%;100%\nB;5,5%;94,5%;100%\n"))
    assert matrix.to_dict("index") == {"A": {"A": 0.9, "B": 0.1}, "B": {"A": 0.055, "B": 0.945}}
