import pytest

from orsa_lib.inputs.business.budget_table import BUDGET_COLUMNS, read_budget
from orsa_lib.inputs.source import Source

PLAN = {
    (2026, "Motor"): {"written_premiums": 1200.5, "claims": 800},
    (2027, "Motor"): {"written_premiums": 1300, "claims": 850},
    (2026, "Fire"): {"written_premiums": 500, "loss_ratio": 0.6},
    (2027, "Fire"): {"written_premiums": 520, "loss_ratio": 0.62},
    (2026, ""): {"dividends": 40},
    (2027, ""): {"dividends": 45, "debt": -100},
}
LAYOUTS = {
    "plain": """year,line,written_premiums,claims,loss_ratio,dividends,debt
2026,Motor,1200.5,800,,,
2027,Motor,1300,850,,,
2026,Fire,500,,0.6,,
2027,Fire,520,,0.62,,
2026,,,,,40,
2027,,,,,45,
2027,,,,,,-100
""",
    "French, with totals": """Budget 2026-2027

Branche;Exercice;Primes émises (k€);Sinistres (k€);S/P;Dividende (k€);Dette subordonnée (k€)
Motor;2026;1 200,5;800;;;
Fire;2026;500;;60 %;;
Total;2026;1 700,5;1 100;65 %;40;
Motor;2027;1 300;850;;;
Fire;2027;520;;62 %;;
Total;2027;1 820;1 172;64 %;45;(100)
Total;;3 520,5;2 272;;85;(100)
""",
    "merged lines": """LoB,Year,GWP,Claims,Loss ratio (%),Dividend,Debt
Motor,FY2026,1200.5,800,,,
,FY2027,1300,850,,,
Fire,FY2026,500,,60,,
,FY2027,520,,62,,
,FY2026,,,,40,
,FY2027,,,,45,-100
""",
    "merged years": """year,line,written_premiums,claims,loss_ratio,dividends,debt
2025/26,Motor,1200.5,800,,0,
,Fire,500,,0.6,0,
,Company,0,,,40,
2026/27,Motor,1300,850,,0,
,Fire,520,,0.62,0,
,Company,0,,,45,-100
""",
    "years across": """line,item,2026,2027,Total
Motor,Written premiums,1200.5,1300,2500.5
Motor,Claims,800,850,1650
Fire,Written premiums,500,520,1020
Fire,Loss ratio,60%,62%,
Total,Written premiums,1700.5,1820,
,Dividends,40,45,85
,Debt,,-100,
Total,,4241,4435,
""",
    "across, merged": """Plan,2026
,,Budget 2026,Budget 2027
Motor,Written premiums,1200.5,1300
,Claims,800,850
Fire,Written premiums,500,520
,Loss ratio (%),60,62
,Dividends,40,45
,Debt,-,-100
""",
    "across, items merged": """item,line,31/12/2026,31/12/2027
Written premiums,Motor,1200.5,1300
,Fire,500,520
Claims,Motor,800,850
Loss ratio,Fire,0.6,0.62
Dividends,,40,45
Debt,,,-100
""",
    "blocks by line": """,2026,2027
Motor,,
Written premiums,1200.5,1300
Claims,800,850
Loss ratio,,

Fire,,
Written premiums,500,520
Claims,,
Loss ratio,60%,62%

Financing,,
Dividends,40,45
Debt,,-100
""",
    "blocks by item": """,2026,2027
Written premiums,,
Motor,1200.5,1300
Fire,500,520
Total,1700.5,1820
Claims,,
Motor,800,850
Fire,,
Loss ratio,,
Motor,,
Fire,60%,62%
Dividends,40,45
Debt,,-100
""",
    "a row for each figure": """year,line,item,value
2026,Motor,written_premiums,1200.5
2026,Motor,claims,800
2027,Motor,written_premiums,1300
2027,Motor,claims,850
2026,Fire,written_premiums,500
2026,Fire,loss_ratio,0.6
2027,Fire,written_premiums,520
2027,Fire,loss_ratio,0.62
2026,,dividends,40
2027,,dividends,45
2027,,debt,-100
""",
}


def figures(frame):
    found = {
        (row.year, row.line): row.drop(["year", "line"]).dropna().to_dict()
        for _, row in frame.fillna({"line": ""}).iterrows()
    }
    assert len(found) == len(frame)
    return found


def warnings(frame):
    return "\n".join(str(problem) for _, problem in frame.attrs["warnings"])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_budget(write, layout):
    frame = read_budget(write(LAYOUTS[layout]))
    assert figures(frame) == PLAN
    assert warnings(frame) == ""
    assert list(frame.columns) == [column.name for column in BUDGET_COLUMNS]
    assert frame["year"].dtype == int


def test_records_are_indexed_by_their_row(write):
    assert read_budget(write(LAYOUTS["plain"])).index.tolist() == [2, 3, 4, 5, 6, 7]
    assert read_budget(write(LAYOUTS["years across"])).index.tolist() == [2, 2, 4, 4, 7, 7]


def test_a_workbook_is_scaled_but_its_ratios_are_not(write):
    rows = [["line", "item", 2026], ["Motor", "Premiums", 2000], ["Motor", "Loss ratio", 0.7]]
    path = write({"Cover": [["Our plan"]], "Plan": rows})
    frame = read_budget(path, Source(file="plan.xlsx", scale=0.001))
    assert figures(frame) == {(2026, "Motor"): {"written_premiums": 2, "loss_ratio": 0.7}}


def test_settings_name_a_heading_and_a_single_line(write):
    source = Source(file="plan.csv", columns={"claims": "Schaden"}, fill={"line": "Motor"})
    for text in ("year,Schaden\n2026,70\n", "item,2026\nSchaden,70\n"):
        assert figures(read_budget(write(text), source)) == {(2026, "Motor"): {"claims": 70}}


def test_an_amount_is_kept_over_a_ratio_that_agrees_to_rounding(write):
    frame = read_budget(write("year,line,earned_premiums,claims,loss_ratio\n2026,Motor,1000,654,65%\n"))
    assert figures(frame) == {(2026, "Motor"): {"earned_premiums": 1000, "claims": 654}}


def test_a_company_item_may_stand_on_a_line_and_in_the_total(write):
    frame = read_budget(write("year,line,claims,dividends\n2026,Motor,7,5\n2026,Fire,3,0\n2026,Total,10,5\n"))
    assert figures(frame) == {(2026, "Motor"): {"claims": 7, "dividends": 5}, (2026, "Fire"): {"claims": 3}}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("year,line,claims,Divdends\n2026,A,7,5", '"Divdends" were not read. Name them dividends'),
        ("year,line,premiums,Claims (net)\n2026,A,7,5", '"Claims (net)" were not read'),
        ("year,line,premiums,Commissions\n2026,A,7,5", '"Commissions" were not read'),
        ("year,line,premiums,\n2026,A,7,5", "row 2, column 4: Figures with no name"),
        ("line,item,2026\nA,claims,7\nA,Levies,2", 'row 3, column "2026": The figures of "Levies"'),
        ("line,item,2026,2027-2030\nA,claims,7,30", '"2027-2030" were not read'),
        ("year,line,expenses\n2026,A,7\n2026,Total,20", "more than the lines add up to"),
        ("line,item,2026\nA,premiums,9\n,claims,7\nB,,4\n,premiums,8", "Figures with no name"),
        ("year,line,commission\n2026,A,7", "commission but no ceded premium"),
        (",,Net\nyear,line,claims\n2026,A,7", "all were read as gross"),
    ],
)
def test_figures_are_not_lost_or_mistaken_in_silence(write, text, expected):
    assert expected in warnings(read_budget(write(text)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "year,line,claims\n2026,Motor,7\n2026,MOTOR,8",
            'row 3: "MOTOR" is given for 2026 here and in row 2',
        ),
        (
            "line,item,2026\nA,claims,7\nA,Sinistres,8",
            'row 3, column "2026": The claims of A for 2026 is also',
        ),
        (
            "year,line,earned_premiums,claims,loss_ratio\n2026,A,1000,654,65.1%",
            "claims are 65.4% of premiums",
        ),
        ("year,line,expenses,expense_ratio\n2026,A,10,5%", "Both expenses and expense_ratio"),
        ("year,line,Sinistres\n2026,A,(7)", 'row 2, column "Sinistres": The figure for claims is negative'),
        ("year,dividends\n2026,-7", "dividends is negative"),
        (
            "year,line,claims\n2026,A,7\n2027,A,7\n2028,,7",
            'row 4, column "claims": The figure for claims belo',
        ),
        ("year,line,claims\n2026,A,7\n2026,B,7\n2027,,7", "belongs to no line"),
        ("line,item,2026\nA,premiums,9\nA,claims,7\n,expenses,1", "belongs to no line"),
        ("line,item,2026\nA,premiums,9\n,claims,7\n\n,expenses,1", "belongs to no line"),
        ("year,line,premiums,ceded_premiums\n2026,A,7,8", "above the gross premiums"),
        ("year,line,premiums,loss_ratio,ceded_claims\n2026,A,100,0.5,51", "above the gross claims"),
        ("year,line,ceded_premiums,commission\n2026,A,7,8", "above the ceded premiums"),
        ("year,line,loss_ratio\n2026,A,65", "Set `unit`"),
        ("year,line,Expense ratio (%)\n2026,A,0.25", "Set `unit`"),
        ("line,item,2026\nA,Loss ratio (%),65\nB,Loss ratio,0.7", "is not in the unit of"),
        ("year,line,claims\n2026,A,65%", "is a rate, where claims needs an amount"),
        ("year,line,claims,dividends\n2026,A,7,5\n2026,B,7,5", "for 2026 is given here and in row 2"),
        ("year,line,claims\n2026,Total,7", "totals but no lines"),
        ("year,line,claims\n1,A,7", "not a calendar year"),
        ("year,line,claims\n2026,A,7\n2026,B,7\n,C,7", "row 4: The year is missing"),
        ("year,line,claims\n2026,A,950.000", "Set `decimal`"),
        ("line,item,2026\nA,claims,7x", 'row 2, column "2026": "7x" is not a number'),
        ("year,line,claims,Sinistres\n2026,A,7,8", "could hold the claims"),
        ("year,line,claims\n", "has no figures"),
        ("name,colour\nA,red", "no table with years"),
    ],
)
def test_a_faulty_budget_is_refused(write, refusal, text, expected):
    assert expected in refusal(read_budget, write(text))
