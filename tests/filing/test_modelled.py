"""Lines with and without triangles in modelled cases, which may add their return too."""

import pandas as pd
import pytest
from invented_return import invented_return, write_cells
from pytest import approx

from orsa_lib.arrays import scalar
from orsa_lib.assembly.balance_sheet import company, opening
from orsa_lib.calc.scr import scr
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.scaffold import init_case
from orsa_lib.studies.projection import central_outcome

PAID = "origin,1,2,3,4\n2022,400,700,850,900\n2023,420,760,900,\n2024,450,780,,\n2025,470,,,\n"


def line_of(case, name):
    return next(
        x for segment in company(case).segments for x in getattr(segment, "lines", ()) if x.name == name
    )


def test_a_triangle_gives_the_pattern_and_the_risk_but_the_return_the_level(filed, tmp_path):
    (tmp_path / "paid.csv").write_text(PAID)
    plain = filed["nonlife"]
    case = plain.variant({"lines.1.triangle": {"file": str(tmp_path / "paid.csv"), "cumulative": True}})
    line, factors = line_of(case, "Motor liability"), (2240 / 1270, 1750 / 1460, 900 / 850)
    assert line.pattern[0] == approx(1 / (factors[0] * factors[1] * factors[2]))
    assert line.reserve_volatility != line_of(plain, "Motor liability").reserve_volatility
    assert scalar(opening(case).provisions.gross) == approx(169_000)
    assert scr(case)["ratio"] == approx(scr(plain)["ratio"])


def test_contract_terms_leave_a_filed_opening_as_filed(filed):
    terms = {"bound_months": 2, "instalments": 0.3, "acquisition_ratio": 0.1}
    case = filed["nonlife"].variant({f"lines.1.{key}": value for key, value in terms.items()})
    assert scalar(opening(case).provisions.gross) == approx(169_000)
    assert scr(case)["ratio"] == approx(scr(filed["nonlife"])["ratio"])


def test_lines_of_one_segment_share_the_filed_one(filed):
    lines = [
        {"name": "Cars", "segment": "motor_liability", "best_estimate": 3, "premium": 1},
        {"name": "Lorries", "segment": "motor_liability", "best_estimate": 1, "premium": 1},
    ]
    exposures = {x.name: x for x in opening(filed["nonlife"].variant({"lines": lines})).exposures.lines}
    assert scalar(exposures["Cars"].gross_reserve) == approx(0.75 * 110_000)
    assert scalar(exposures["Lorries"].gross_earned_premium) == approx(30_000)
    with pytest.raises(InputError, match="share the return's motor_liability"):
        scr(
            filed["nonlife"].variant({"lines": [lines[0], {"name": "Lorries", "segment": "motor_liability"}]})
        )


def test_a_health_line_needs_only_volumes_and_may_have_treaties_and_a_premium_provision():
    line = {"name": "Income", "segment": "income_protection", "best_estimate": 9_000, "premium": 10_000}
    treaty = {"reinsurer": "Re", "rating": "A", "share": 0.3}
    line |= {"premium_provision": 1_500, "loss_ratio": 0.6, "expense_ratio": 0.3, "quota_share": treaty}
    sheet = opening(load_case("health_mutual", overrides={"health": None, "lines": [line]}))
    assert scalar(sheet.provisions.gross) == approx(10_500)
    net = scalar(sheet.exposures.lines[0].reserve)
    # The reinsurer is expected to fail on half of what it owes with 0.05% a year, over one to five years.
    assert 0.00025 < (net - 6_300) / 2_700 < 5 * 0.00025
    premium, reserve = 0.085 * 7_000, 0.14 * net
    charge = sheet.solvency.requirement.modules["health"].parts["premium_reserve"].gross
    assert charge == approx(3 * (premium**2 + premium * reserve + reserve**2) ** 0.5)


@pytest.mark.parametrize(("example", "bound"), [("health_mutual", 0), ("health_mutual", 2), ("motor_sbr", 0)])
def test_a_modelled_case_opens_at_the_return_that_it_adds(tmp_path, example, bound):
    folder = init_case(tmp_path / "case", example)
    model = load_case(folder)
    size = scalar(opening(model).investments.sum()) / 290_000
    cells = {cell: x for cell, x in invented_return("nonlife", size=size).items() if cell[0] != "S.01.02"}
    lines = {"lines": [{"name": "Rest", "segment": "fire", "premium_sigma": 0.1, "reserve_sigma": 0.1}]}
    regime = {"regime": {"name": "solvency2", "euro_rate": 1.0}}
    case = model.variant(
        {"filing.templates": str(write_cells(cells, folder / "return.csv")), **lines, **regime}
    )
    if example == "motor_sbr":
        kept = [
            x.model_dump(exclude_unset=True)
            for x in model.settings.nonlife.lines
            if x.segment == "motor_liability"
        ]
        case = case.variant({"nonlife.lines": kept})
    else:
        case = case.variant({"health.bound_months": bound})
    found = scr(case)
    assert (found["own_funds"], found["scr"]) == approx(
        [cells["S.23.01", row, "C0010"] for row in ("R0540", "R0580")]
    )
    assert scalar(opening(case).provisions.gross) == approx(169_000 * size)
    assert central_outcome(case).balance_gap < 1e-6


def test_items_of_own_funds_can_be_stated_without_a_return(mutual_folder):
    before, path = scr(load_case(mutual_folder)), mutual_folder / "balance_sheet.csv"
    items = {"foreseeable_dividends": 900, "deductions": 100, "ancillary_tier2": 50, "capital_add_on": 400}
    rows = pd.DataFrame({"date": "2007-12-31", "item": list(items), "amount": list(items.values())})
    pd.concat([pd.read_csv(path), rows]).to_csv(path, index=False)
    case = load_case(mutual_folder)
    assert (scr(case)["own_funds"], scr(case)["scr"]) == approx(
        (before["own_funds"] - 950, before["scr"] + 400)
    )
    assert central_outcome(case)["dividends"][0, :2] == approx([0, 900])
