"""The reconciliation against hand-worked returns, and against cases that state the alternatives."""

from dataclasses import replace

import pandas as pd
import pytest
from invented_return import invented_return
from pytest import approx

from orsa_lib.arrays import scalar
from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.assembly.defaults import defaults
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import reconciliation as write
from orsa_lib.studies import reconciliation as steps
from orsa_lib.studies.projection import central_outcome, central_path
from orsa_lib.studies.projection.without_adjustment import without_adjustment
from orsa_lib.studies.reconciliation.alternatives import KINDS, kind_of, stating
from orsa_lib.studies.reconciliation.budget import gaps

YEARS = range(2026, 2031)


def prose(case, section, *arguments, **options):
    chapter = Chapter("reconciliation", case)
    section(chapter, *arguments, **options)
    return " ".join(block.get("markdown", "") for block in chapter.blocks)


def with_budget(case, folder, rows, **overrides):
    pd.DataFrame(rows).to_csv(folder / "budget.csv", index=False)
    return case.variant({"plan.budget": str(folder / "budget.csv"), **overrides})


@pytest.fixture(scope="module")
def ranking(filed):
    return steps.worth_of_defaults(filed["nonlife"], scenarios=100)


def test_a_fitted_module_shows_its_gap_before_the_fit_and_its_bound(filed, from_cells):
    cells = invented_return("nonlife")
    cells["S.25.01", "R0010", "C0110"] *= 3.5
    usual, extreme = (steps.charges(x, opening(x)) for x in (filed["nonlife"], from_cells(cells)))
    met, missed = usual.rows["market"], extreme.rows["market"]
    assert met.recomputed == approx(17_400) and met.typical != approx(17_400, rel=0.01)
    assert missed.typical == approx(met.typical)
    assert (met.at_bound, missed.at_bound) == (False, True)
    assert extreme.rests["market.concentration"] > missed.gap > 0
    assert "ended at its bound for market risk" in prose(filed["nonlife"], write.charges, extreme)
    assert "bound" not in prose(filed["nonlife"], write.charges, usual)
    assert usual.rows["nonlife"].typical is None


def test_the_bridge_and_the_lines_are_the_return_s_and_a_wrong_opening_shows(filed):
    case = filed["composite"]
    found = steps.opened(case, sheet := opening(case))
    assert {key: found.bridge[key].model for key in ("debt", "dividends")} == {
        "debt": 20e3,
        "dividends": -4e3,
    }
    lines = {"motor_liability": 128_000, "with_profit": 900_000, "protection": -8_000, "risk_margin": 22_000}
    assert {key: found.provisions[key].model for key in lines} == approx(lines, rel=1e-3)
    assert found.largest_gap < 1e-4
    wrong = steps.opened(case, replace(sheet, foreseeable_dividends=0.0))
    assert wrong.largest_gap == approx(4_000 / found.headline["own_funds"].filed, rel=0.01)


def test_a_triangle_s_provision_stands_beside_the_booked_one(filed, tmp_path):
    rows = "2022,400,600,600,600\n2023,440,660,660,\n2024,420,630,,\n2025,500,,,\n"
    (tmp_path / "paid.csv").write_text(f"origin,1,2,3,4\n{rows}")
    triangle = {"file": str(tmp_path / "paid.csv"), "cumulative": True}
    case = filed["nonlife"].variant({"lines.1.triangle": triangle})
    (pair,) = steps.booked_against_modelled(case, opening(filed["nonlife"])).values()
    assert (pair.filed, pair.model) == approx((110_000, 250 / 1.0218**0.5), rel=1e-3)


def test_a_default_is_worth_what_stating_its_alternative_does(filed, ranking):
    case = filed["nonlife"]
    payout = next(x.value for x in defaults(case) if x.key == "dividend_payout")
    stated = case.variant({"plan.tax_rate": 0.3, "plan.dividend_payout": payout})
    later, now = (central_outcome(x)["solvency_ratio"][0, -1] for x in (stated, case))
    assert ranking.worths["tax_rate"].plan_end == approx(later - now, rel=1e-3)
    assert ranking.worths["loss_ratio"].plan_end < 1.9 * ranking.worths["expense_ratio"].plan_end < 0


def test_every_default_is_ranked_on_a_measure_that_sees_it(filed, ranking):
    assert {kind_of(x) for case in filed.values() for x in defaults(case)} <= set(KINDS)
    assert set(ranking.worths) >= {kind_of(x) for x in defaults(filed["nonlife"])} | {"future_profit"}
    sizes = [abs(each.points) for each in ranking.worths.values()]
    assert sizes == approx(sorted(sizes, reverse=True), abs=1e-6)
    for key in ("government_below_aa", "repricing"):
        assert ranking.worths[key].measure == "tail"


def test_an_alternative_opens_as_filed_and_leaves_the_case_alone(filed):
    case = filed["composite"].variant({"lines": [], "life": None})
    longer = [replace(x, value=x.value * 1.25) for x in defaults(case) if x.key.endswith("duration")]
    before, other = opening(case), opening(stating(case, longer))
    assert other.solvency.ratio == approx(before.solvency.ratio)
    assert other.company.segments[-1].persistence > before.company.segments[-1].persistence
    stated = {f"filing.assets.{x.key}": x.value for x in longer if not x.line}
    assert defaults(case.variant(stated))[0].value != defaults(case)[0].value


def test_the_budget_check_passes_and_can_fail(filed, tmp_path):
    line = {"line": "Motor liability", "written_premiums": 66_000, "loss_ratio": 0.7, "expenses": 15_000}
    line |= {"ceded_premiums": 6_000, "ceded_claims": 3_000, "commission": 1_000}
    rows = [{"year": year, **line} for year in YEARS]
    rows += [
        {"year": 2027, "line": "With-profit", "claims": 90_000},
        {"year": 2028, "capital": 5, "debt": -9},
    ]
    case = with_budget(filed["composite"], tmp_path, rows)
    table = steps.budget_against_path(case, central_path(case))
    assert len(gaps(table)) == 5 * 6 + 3 and gaps(table).max() < 1e-9
    assert "reproduces the budget" in prose(case, write.budget, table, [])
    unbudgeted = steps.budget_against_path(case, central_path(filed["composite"]))
    assert "departs from the budget" in prose(case, write.budget, unbudgeted, [])


def test_instalments_and_acquisition_costs_leave_the_budget_as_written(filed, tmp_path):
    line = {"line": "Motor liability", "loss_ratio": 0.7, "expenses": 15_000}
    rows = [{"year": year, "written_premiums": 66_000 + 5_000 * at, **line} for at, year in enumerate(YEARS)]
    terms = {"lines.1.instalments": 0.4, "lines.1.acquisition_ratio": 0.1, "lines.1.bound_months": 2}
    case = with_budget(filed["nonlife"], tmp_path, rows).variant(terms)
    assert gaps(steps.budget_against_path(case, central_path(case))).max() < 1e-9


def test_a_withheld_dividend_is_named(filed, tmp_path):
    rows = [{"year": year, "dividends": 1_000} for year in YEARS]
    case = with_budget(filed["nonlife"], tmp_path, rows)
    cut = case.variant({"actions": [{"action": "cut_dividend", "below": 5}]})
    assert steps.withheld_dividends(case, central_path(case)) == []
    assert steps.withheld_dividends(cut, central_path(cut)) == list(YEARS)


def test_the_path_without_the_adjustment_starts_at_the_filed_figure(filed, from_cells):
    cells = invented_return("life")
    impacts = {"R0010": 9_000.0, "R0050": -7_000.0, "R0090": 3_000.0}
    case = from_cells(cells | {("S.22.01", row, "C0070"): amount for row, amount in impacts.items()})
    effect = without_adjustment(case.variant({"market.volatility_adjustment": 0.002}))
    own_funds, scr = (cells["S.23.01", row, "C0010"] for row in ("R0540", "R0580"))
    assert effect.ratio_without[0] == approx((own_funds - 7_000) / (scr + 3_000))
    assert effect.modelled_without[0] != approx(effect.ratio_without[0], abs=0.005)
    assert without_adjustment(filed["life"]) is None


def test_without_a_filed_impact_the_adjustment_is_worth_its_duration_after_tax(filed):
    case = filed["nonlife"].variant({"market.volatility_adjustment": 0.002})
    effect, sheet = without_adjustment(case), opening(case)
    provisions = effect.modelled["provisions"][0]
    assert 2 < provisions / scalar(sheet.provisions.gross) / 0.002 < 4
    assert -0.75 * provisions < effect.impacts["own_funds"][0] < -0.6 * provisions
    assert (effect.ratio_without < effect.ratio).all()


def test_other_measures_are_taken_out_of_the_filed_position(from_cells):
    cells = invented_return("life")
    case = from_cells(cells | {("S.22.01", "R0050", "C0030"): -50e3, ("S.22.01", "R0090", "C0030"): 4e3})
    own_funds, scr = (cells["S.23.01", row, "C0010"] for row in ("R0540", "R0580"))
    assert f"{(own_funds - 50e3) / (scr + 4e3):.0%}" in prose(
        case, write.measures, steps.other_measures(case)
    )


def test_a_stated_sensitivity_is_shown_with_the_model_s_own(filed):
    case = filed["life"].variant({"life.sensitivities": [{"equity": -0.25, "ratio": 0.1}]})
    (found,) = steps.reproduced(case, opening(case))
    assert found.alone < 0 and found.reproduced == approx(0.1, abs=1e-6)
    assert "wrong sign for 1 of the 1" in prose(case, write.sensitivities, [found], life=True)
