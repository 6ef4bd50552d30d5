"""The plan of a filed company: its budget, its dividends, and lines that are new or in run-off."""

import numpy as np
import pandas as pd
import pytest
from invented_return import invented_return, write_cells
from pytest import approx

from orsa_lib.arrays import scalar
from orsa_lib.calc.roll import roll
from orsa_lib.calc.scr import scr
from orsa_lib.calc.stress import stress
from orsa_lib.capital.exposures import HEALTH_SEGMENTS, NONLIFE_SEGMENTS
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.projection.engine import Experience
from orsa_lib.studies.projection import central_outcome, decisions, simulation
from orsa_lib.studies.stress_tests.plan import StressedPlan

YEARS = range(2026, 2031)
MOTOR, FIRE, MEDICAL = "Motor liability", "Fire and property", "Medical expense"


@pytest.fixture
def budgeted(tmp_path):
    def with_rows(case, rows, **overrides):
        path = tmp_path / f"budget{len(list(tmp_path.iterdir()))}.csv"
        pd.DataFrame(rows).to_csv(path, index=False)
        return case.variant({"plan.budget": str(path), **overrides})

    return with_rows


def accounts_by_line(case):
    """Each year's flows on the central path, by name of line."""
    years = [end.accounts.flows for end in StressedPlan(case).year_ends({})[1:]]
    return [
        {**flows, **{k: v for each in flows.values() for k, v in each.by_line.items()}} for flows in years
    ]


def test_the_central_path_gives_the_budget(filed, budgeted):
    random = np.random.default_rng(3)
    sizes = {MOTOR: 60_000, FIRE: 40_000, MEDICAL: 30_000, "With-profit": 100_000, "Life protection": 12_000}
    shares = {"written_premiums": 1, "claims": 0.65, "expenses": 0.2, "ceded_premiums": 0.12}
    shares |= {"ceded_claims": 0.05, "commission": 0.02}
    rows = [
        {"year": year, "line": line}
        | {x: round(size * share * random.uniform(0.8, 1.2)) for x, share in shares.items()}
        for year in YEARS
        for line, size in sizes.items()
    ]
    flows = accounts_by_line(budgeted(filed["composite"], rows))
    for row in rows:
        paid = flows[row["year"] - 2026][row["line"]]
        life = row["line"] in ("With-profit", "Life protection")
        found = {
            "written_premiums": paid.premiums,
            "claims": paid.claims if life else paid.incurred_claims + paid.ceded_claims,
            "expenses": paid.expenses,
            **{name: getattr(paid, name) for name in ("ceded_premiums", "ceded_claims", "commission")},
        }
        assert {name: scalar(amount) for name, amount in found.items()} == approx({x: row[x] for x in shares})


def test_ratios_apply_to_earned_premium_and_last_after_the_budget(filed, budgeted):
    rows = [
        {
            "year": 2026,
            "line": "fire",
            "written_premiums": 48_000,
            "earned_premiums": 44_000,
            "loss_ratio": 0.6,
        }
    ]
    years = [flows[FIRE] for flows in accounts_by_line(budgeted(filed["nonlife"], rows))]
    earned = [scalar(flows.earned_premium + flows.ceded_premiums) for flows in years]
    assert [scalar(flows.premiums) for flows in years] == approx([48_000] * 5)
    assert (earned[0], earned[-1]) == approx((44_000, 48_000))
    assert [scalar(x.incurred_claims + x.ceded_claims) for x in years] == approx(0.6 * np.array(earned))


def test_with_no_budget_last_year_s_net_result_repeats(filed):
    for flows in accounts_by_line(filed["nonlife"]):
        motor = flows[MOTOR]
        assert scalar(motor.earned_premium - motor.incurred_claims - motor.net_expenses) == approx(
            54_000 - 37_800 - 14_000
        )


def test_dividends_are_deducted_a_year_before_they_are_paid(filed, budgeted):
    paid = [4_000, 9_000, 0, 2_000, 3_000]
    rows = [
        {
            "year": y,
            "dividends": x,
            "capital": 5_000 * (y == 2027),
            "debt": {2028: 6_000, 2029: -26_000}.get(y),
        }
        for y, x in zip(YEARS, paid, strict=True)
    ]
    path = central_outcome(budgeted(filed["nonlife"], rows))
    assert path["dividends"][0] == approx([0, *paid])
    assert path["foreseeable_dividends"][0] == approx([*paid, 3_000])
    assert path["subordinated_debt"][0] == approx([20_000, 20_000, 20_000, 26_000, 0, 0])
    assert path["debt_interest"][0] == approx([0, 1_000, 1_000, 1_000, 1_300, 0])
    change = path["result"] + path["capital_raised"] - path["foreseeable_dividends"]
    assert np.diff(path["available_own_funds"][0]) == approx(change[0, 1:])


def test_a_dividend_is_withheld_once_the_scr_is_uncovered(filed, budgeted):
    case = budgeted(filed["nonlife"], [{"year": year, "dividends": 4_000} for year in YEARS])
    plan = StressedPlan(case)
    path = plan.outcome({"catastrophe": np.array([[110_000.0, *[0] * 6]])})
    assert path["solvency_ratio"][0, 0] < 1 and path["dividends"][0, 1] == 0


def test_a_dividend_is_cut_to_what_leaves_the_scr_covered(filed, budgeted):
    path = central_outcome(
        budgeted(
            filed["nonlife"],
            [{"year": 2026, "capital": 0}, {"year": 2027, "dividends": 500_000}],
            **{"plan.years": 2},
        )
    )
    assert path["dividends"][0, 1] == approx(4_000)
    assert path["solvency_ratio"][0, 1] == approx(1) and path["solvency_ratio"][0, 1] >= 1
    assert 50_000 < path["dividends"][0, 2] == approx(path["foreseeable_dividends"][0, 1])


def test_expenses_that_belong_to_no_line_or_to_no_premium_go_on(from_cells):
    cells = invented_return("nonlife") | {("S.05.01", "R1210", "C0200"): 2_320.0}
    cells |= {("S.17.01", "R0160", "C0090"): 1_000.0, ("S.17.01", "R0160", "C0050"): 109_000.0}
    flows = accounts_by_line(from_cells(cells | {("S.05.01", "R0550", "C0080"): 510.0}))[0]
    assert scalar(flows["Health"].net_expenses + flows["Non-life"].net_expenses) == approx(
        31_000 + 2_320 + 500
    )


@pytest.mark.parametrize(
    ("missing", "column"), [(("R0550",), ""), (("R0310", "R0340"), ""), (("R0",), "C0040")]
)
def test_accounts_that_a_return_leaves_out_are_not_taken_for_nil(from_cells, missing, column):
    cells = invented_return("nonlife") | {("S.28.01", "R0050", "C0030"): 54_000.0}
    case = from_cells(
        {
            c: x
            for c, x in cells.items()
            if not (c[0] == "S.05.01" and c[1].startswith(missing) and c[2].startswith(column))
        }
    )
    motor = accounts_by_line(case)[0][MOTOR]
    assert (
        scalar(motor.incurred_claims + motor.net_expenses)
        == approx(scalar(motor.earned_premium))
        == approx(54_000)
    )
    assert any(MOTOR in warning.message for warning in case.warnings)


def test_gross_expenses_without_a_commission_keep_the_return_s(filed, budgeted):
    rows = [{"year": 2026, "line": MOTOR, "written_premiums": 60_000, "expenses": 60_000 * 14 / 54}]
    case = budgeted(load_case(filed["nonlife"].folder), rows)
    assert scalar(accounts_by_line(case)[0][MOTOR].net_expenses) == approx(14_000)
    assert any("no commission" in warning.message for warning in case.warnings)


def test_doubling_the_business_doubles_its_charge(filed, budgeted):
    rows = [{"year": 2026, "line": MEDICAL, "written_premiums": 60_000}]
    case = budgeted(filed["nonlife"], rows)
    doubled, plain = (central_outcome(each)["scr.health"][0] for each in (case, filed["nonlife"]))
    assert doubled[0] == approx(plain[0])
    # The filed charge is taken to foresee a tenth of the growth.
    assert 2 / 1.1 < doubled[-1] / plain[-1] < 2.01


def test_a_line_in_run_off_pays_its_provisions_and_loses_its_charge(filed):
    case = filed["nonlife"].variant({f"lines.{at}.growth": -1 for at in range(3)} | {"plan.years": 25})
    path = central_outcome(case)
    assert path["premiums"][0] == approx(0, abs=1e-3)
    assert abs(path["best_estimate"][0, -1]) < 1e-3 * path["best_estimate"][0, 0]
    assert path["scr.nonlife"][0, -1] < 1e-3 * path["scr.nonlife"][0, 0]
    assert np.isnan(path["loss_ratio"][0, 2:]).all()


def test_all_sixteen_lines_and_every_life_line_can_be_new(filed, budgeted):
    new = {"best_estimate": 0, "premium": 0}
    lines = [{"name": f"New {x}", "segment": x, **new} for x in (*HEALTH_SEGMENTS, *NONLIFE_SEGMENTS)]
    life = [
        {"name": f"New {x}", "kind": x, **new}
        for x in ("with_profit", "unit_linked", "annuities", "protection", "health")
    ]
    rows = [
        {"year": year, "line": line["name"], "written_premiums": 3_000, "claims": 500, "expenses": 300}
        for line in (*lines, *life)
        for year in range(2027, 2031)
    ]
    base = filed["life"]
    case = budgeted(base, [*rows, {"year": 2026, "dividends": 0}], **{"lines": lines, "life.lines": life})
    assert scr(case)["scr"] == approx(scr(base)["scr"])
    path = central_outcome(case)
    assert path["premiums"][0, 1:] - 152_000 == approx([0, *[21 * 3_000] * 4], abs=1e-3)
    assert path["scr.nonlife"][0, 0] == approx(0, abs=1e-3) and path["scr.nonlife"][0, -1] > 5_000
    assert path["best_estimate.New with_profit"][0, -1] == approx(4 * 2_200, rel=0.15)
    assert path.balance_gap < 1e-6


@pytest.mark.parametrize("kind", ["composite", "life", "nonlife"])
def test_the_balance_sheet_balances_in_every_scenario(filed, budgeted, kind):
    rows = [{"year": 2026, "dividends": 6_000, "debt": 3_000}, {"year": 2027, "capital": 2_000}]
    case = budgeted(filed[kind], rows, **{"scenarios.count": 400, "market.volatility_adjustment": 0.002})
    outcome = simulation(case).run(decisions(case), Experience())
    assert outcome.balance_gap < 1e-6
    assert np.isfinite(outcome["solvency_ratio"]).all() and outcome["solvency_ratio"][:, 1].std() > 0.1


def test_only_inflation_beyond_the_budget_s_own_costs_anything(filed):
    calm = central_outcome(filed["nonlife"])["claims"]
    dearer = filed["nonlife"].variant({"scenarios.anchored.inflation": 0.06})
    assert central_outcome(dearer)["claims"] == approx(calm)
    plan = StressedPlan(filed["nonlife"])
    shocked = plan.year_ends({"inflation.health": np.log([[1, 1.1, 1, 1, 1, 1, 1]])})
    first, second = (end.accounts.flows["Health"] for end in shocked[1:3])
    assert scalar(first.incurred_claims) == approx(1.1 * 23_000 + 0.1 * 6_000, rel=2e-3)
    assert (scalar(first.earned_premium), scalar(second.earned_premium)) == approx((30_000, 33_000))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"year": 2026, "line": "Motor liabilty", "written_premiums": 60_000}, "Did you mean"),
        ({"year": 2026, "line": MOTOR, "written_premiums": 60_000_000}, "case's unit"),
        ({"year": 2025, "line": MOTOR, "written_premiums": 60_000}, "no row for 2026"),
        ({"year": 2026, "debt": -30_000}, "only 20,000"),
    ],
)
def test_a_budget_that_does_not_fit_the_company_is_refused(filed, budgeted, row, message):
    with pytest.raises(InputError, match=message):
        scr(budgeted(filed["nonlife"], [row]))


@pytest.mark.parametrize("kind", ["composite", "life", "nonlife"])
@pytest.mark.parametrize("size", [1.0, 1.5])
def test_a_company_that_grows_evenly_rolls_to_that_multiple_of_its_scr(filed, tmp_path, kind, size):
    cells = invented_return(kind, size=size)
    later = {cell: x for cell, x in cells.items() if cell[0] not in ("S.23.01", "S.25.01", "S.28.01")}
    found = roll(filed[kind], write_cells(later, tmp_path / "later.csv"))
    assert found["scr"] == approx(size * scr(filed[kind])["scr"], rel=1e-6)


def test_a_later_return_without_premiums_is_refused(filed, tmp_path):
    later = {cell: x for cell, x in invented_return("nonlife").items() if cell[0] in ("S.02.01", "S.17.01")}
    with pytest.raises(InputError, match="no premiums"):
        roll(filed["nonlife"], write_cells(later, tmp_path / "later.csv"))


def test_a_misspelt_shock_is_refused_with_the_nearest_key(filed):
    with pytest.raises(InputError, match="Did you mean `equity`"):
        stress(filed["nonlife"], {"equities": -0.2})
