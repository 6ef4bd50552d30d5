import pandas as pd
import pytest

from orsa_lib.inputs.case import examples, load_case
from orsa_lib.inputs.check import Findings, check_case, check_folder
from orsa_lib.inputs.scaffold import init_case

TODAY = "2007-12-31"


def replace(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def change(path, spoil):
    """Rewrites a table after `spoil` has changed its cells, which are text indexed by file row."""
    table = pd.read_csv(path, dtype=str)
    table.index += 2
    spoiled = spoil(table)
    (table if spoiled is None else spoiled).to_csv(path, index=False)


def put(path, row, **cells):
    change(path, lambda table: table.update(pd.DataFrame(cells, [row])))


def row_of(path, start):
    return next(
        number
        for number, line in enumerate(path.read_text("utf-8").splitlines(), 1)
        if line.startswith(start)
    )


def assert_all_found(found, expected):
    """Each expected (file, place, words) is found, with a remedy."""
    assert all(problem.file and problem.remedy for problem in found)
    for file, place, words in expected:
        assert any(
            problem.file.endswith(file) and place in problem.place and words in str(problem)
            for problem in found
        ), (file, place, words, list(map(str, found)))


@pytest.mark.parametrize("example", examples())
def test_init_writes_a_case_that_stands_alone_with_no_problem_or_warning(example, tmp_path):
    case = load_case(init_case(tmp_path / "new", example))
    assert check_case(case) == Findings((), ())
    assert not [name for name in case.dependencies()["files"] if ".." in name]


def test_problems_of_every_kind_are_listed_in_one_go(tmp_path):
    folder = init_case(tmp_path / "case")
    settings, held = folder / "orsa.yml", folder / "holdings.csv"
    replace(settings, "member_growth", "member_groth")
    replace(settings, "tax_rate: 0.30", "tax_rate: 30")
    replace(settings, "threshold: 1.6", "threshold: 160")
    replace(settings, "property_index: Property", "property_index: Propery")
    replace(settings, "history: liability_history.csv", "history: gone.csv")
    first = row_of(held, TODAY)
    faults = {
        "market_value": "ten",
        "maturity": "31/02/2010",
        "rating": "ZZ",
        "kind": "swap",
        "nominal": "-1",
    }
    for step, (column, cell) in enumerate(faults.items()):
        put(held, first + step, **{column: cell})
    item = row_of(folder / "balance_sheet.csv", TODAY)
    put(folder / "balance_sheet.csv", item, item="recievables")
    change(folder / "health.csv", lambda table: table.drop(columns="claims"))
    put(folder / "private_motor_paid.csv", 3, **{"2": "#REF!"})
    put(folder / "commercial_motor_history.csv", 4, premium="-5")
    replace(settings, "us_credit_spreads.csv\n    unit: percent", "us_credit_spreads.csv")

    problems = check_folder(folder).problems
    expected = [
        ("orsa.yml", f"line {row_of(settings, '  member_groth')}", "Did you mean `member_growth`?"),
        ("orsa.yml", f"line {row_of(settings, '  tax_rate')}", "write 30% or 0.3"),
        ("orsa.yml", "appetite.0", "1.75 for 175%"),
        ("orsa.yml", "market.property_index", "Did you mean Property?"),
        ("orsa.yml", "", "gone.csv is not there"),
        ("holdings.csv", f"row {first}", "is not a number"),
        ("holdings.csv", f"row {first + 1}", "is not a date"),
        ("holdings.csv", f"row {first + 2}", "is not a rating"),
        ("holdings.csv", f"row {first + 3}", "`translate`"),
        ("holdings.csv", f"row {first + 4}", "nominal is not positive"),
        ("balance_sheet.csv", f"row {item}", "Did you mean receivables?"),
        ("health.csv", "", "The column claims is missing"),
        ("private_motor_paid.csv", 'row 3, column "2"', "is not a number"),
        ("commercial_motor_history.csv", "row 4", "not positive"),
        ("us_credit_spreads.csv", "row", "percent or a decimal"),
    ]
    assert_all_found(problems, expected)
    assert len(problems) == len(expected)


def test_warnings_of_every_kind_are_listed_in_one_go_and_stop_nothing(mutual_folder):
    shares, held = mutual_folder / "market/us_shares.csv", mutual_folder / "holdings.csv"
    repeated = row_of(shares, "2003-03-03")
    put(shares, repeated + 1, date="2003-03-03")
    put(shares, row_of(shares, "2005-06-01"), SP500="12022.2")
    change(
        mutual_folder / "market/us_treasury_par_yields.csv",
        lambda table: table[table["date"].str[:7] != "2004-06"],
    )
    change(mutual_folder / "market/synthetic_property.csv", lambda table: table[table["date"] > "2002"])
    change(shares, lambda table: table.assign(KO=table["KO"].where(table["date"] < "2007-12-15")))
    first = row_of(held, TODAY)
    put(held, first, maturity="2007-06-30")
    put(held, first + 5, nominal="30000")
    change(held, lambda table: pd.concat([table, table.tail(1)]))
    put(mutual_folder / "balance_sheet.csv", 7, amount="3000000")
    replace(mutual_folder / "orsa.yml", "synthetic: [Property]", "synthetic: [Propery]")
    replace(mutual_folder / "orsa.yml", "synthetic: true", "synthetic: false")

    findings = check_folder(mutual_folder)
    assert findings.problems == ()
    assert_all_found(
        findings.warnings,
        [
            ("us_shares.csv", f"row {repeated}", "appears again"),
            ("us_shares.csv", "SP500", "on 2005-06-01"),
            ("us_shares.csv", "KO", "17 days before"),
            ("us_treasury_par_yields.csv", "rate", "between 2004-05-28 and 2004-07-01"),
            ("synthetic_property.csv", "Property", "only 5.9 years"),
            ("holdings.csv", f"row {first}", "has matured"),
            ("holdings.csv", f"row {first + 5}", "different scales"),
            ("holdings.csv", "row 110", "repeats an earlier one"),
            ("holdings.csv", "", "The other liabilities and the holdings"),
            ("orsa.yml", "market.synthetic", "Did you mean Property?"),
            ("health.csv", "", "still an example's file"),
        ],
    )


def test_a_defect_after_the_valuation_date_is_not_warned_of(mutual_folder):
    shares = mutual_folder / "market/us_shares.csv"
    put(shares, row_of(shares, "2008-03-04"), date="2008-03-03", SP500="13000", KO="0")
    assert check_folder(mutual_folder) == Findings((), ())


def test_holdings_in_other_units_than_last_year_s_and_the_premiums_are_noticed(mutual_folder):
    def in_units(table):
        for column in ("market_value", "nominal"):
            table[column] = table[column].where(table["date"] != TODAY, table[column] + "000")

    change(mutual_folder / "holdings.csv", in_units)
    expected = [("holdings.csv", "", "The rows of 2006-12-31"), ("holdings.csv", "", "The health premiums")]
    assert_all_found(check_folder(mutual_folder).warnings, expected)


def test_an_undated_valuation_curve_is_warned_of(mutual_folder):
    (mutual_folder / "curve.csv").write_text("maturity,rate\n1,3.4%\n5,3.5%\n20,4.6%\n")
    findings = check_folder(mutual_folder, overrides={"market.valuation_curve": "curve.csv"})
    assert_all_found(findings.warnings, [("curve.csv", "", f"taken as that of {TODAY}")])


def test_settings_too_faulty_to_read_the_tables_by_say_so(mutual_folder):
    replace(mutual_folder / "orsa.yml", "holdings: holdings.csv", "")
    findings = check_folder(mutual_folder)
    assert [problem.place for problem in findings.problems] == ["holdings"]
    assert [warning.message for warning in findings.warnings] == ["The tables were not checked"]
