"""A company opens at its return, and a return that cannot be used is refused with its cell."""

import re

import numpy as np
import pytest
from invented_return import invented_return, write_case
from pytest import approx

from orsa_lib.arrays import scalar
from orsa_lib.assembly.balance_sheet import company, opening
from orsa_lib.assembly.defaults import defaults
from orsa_lib.calc.scr import scr
from orsa_lib.calc.stress import stress
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.check import check_case
from orsa_lib.inputs.filing.fit import fit
from orsa_lib.inputs.filing.position import position
from orsa_lib.studies.projection import central_outcome

FUNDS, SCR, MCR = (("S.23.01", row, "C0010") for row in ("R0540", "R0580", "R0600"))
TIER1, TIER2 = ("S.23.01", "R0500", "C0020"), ("S.23.01", "R0500", "C0040")


def changed(cells, changes):
    return cells | {cell: cells.get(cell, 0.0) + amount for cell, amount in changes.items()}


def assert_opens_at(case, cells):
    found = scr(case)
    assert (found["own_funds"], found["scr"], found["mcr"]) == approx((cells[FUNDS], cells[SCR], cells[MCR]))


@pytest.mark.parametrize("kind", ["composite", "life", "nonlife"])
def test_every_filed_figure_is_the_opening_one(filed, kind):
    cells, case = invented_return(kind), filed[kind]
    assert_opens_at(case, cells)
    found, sheet = scr(case), opening(case)
    assert list(found["modules"].values()) == approx(
        [cells.get(("S.25.01", f"R00{row}0", "C0110"), 0) for row in range(1, 6)], abs=1e-3
    )
    for name, row in (
        ("operational", 130),
        ("adjustment_technical_provisions", 140),
        ("adjustment_deferred_tax", 150),
    ):
        assert found[name] == approx(cells.get(("S.25.01", f"R0{row}", "C0100"), 0), abs=1e-3)

    def balance(*rows):
        return sum(cells.get(("S.02.01", f"R{row:04}", "C0010"), 0) for row in rows)

    provisions = sheet.provisions
    assert scalar(provisions.gross) == approx(balance(540, 580, 670, 710))
    assert (scalar(provisions.ceded), found["risk_margin"]) == approx((balance(290), balance(550, 680)))
    assert (scalar(sheet.assets), scalar(sheet.liabilities) + sheet.debt()) == approx(
        (balance(500), balance(900))
    )
    findings = check_case(load_case(case.folder))
    assert findings.problems == findings.warnings == ()


def test_an_add_on_is_no_part_of_the_modules_and_stays_at_its_amount(from_cells, filed):
    cells = changed(invented_return("nonlife"), {("S.25.01", "R0210", "C0100"): 9_000, SCR: 9_000})
    cells[MCR] = 24_000.0
    case = from_cells(cells)
    assert_opens_at(case, cells)
    plain = central_outcome(filed["nonlife"].variant({"plan.dividend_payout": 0}))
    assert central_outcome(case.variant({"plan.dividend_payout": 0}))["scr"] == approx(plain["scr"] + 9_000)


def test_ancillary_funds_cover_the_scr_but_not_the_mcr(from_cells):
    cells = invented_return("nonlife")
    debt = {("S.23.01", "R0140", "C0040"): -18_000, ("S.02.01", "R0870", "C0010"): -18_000}
    cells = changed(
        cells, debt | {("S.02.01", "R0840", "C0010"): 18_000, ("S.23.01", "R0400", "C0040"): 18_000}
    )
    case = from_cells(cells)
    assert_opens_at(case, cells)
    assert scalar(opening(case).solvency.eligible.for_mcr.total) == approx(cells[TIER1] + 2_000)


def test_deductions_come_off_tier_1_in_every_year(from_cells, filed):
    cells = changed(
        invented_return("nonlife"), {("S.23.01", "R0230", "C0010"): 7_000, TIER1: -7_000, FUNDS: -7_000}
    )
    case = from_cells(cells)
    assert_opens_at(case, cells)
    assert not case.warnings
    plain = central_outcome(filed["nonlife"])["available_own_funds"]
    assert central_outcome(case)["available_own_funds"] == approx(plain - 7_000)


def test_negative_own_funds_and_a_negative_asset_open_as_filed(from_cells):
    cells = invented_return("nonlife")
    loss = cells[TIER1] + 30_000
    owed = {("S.02.01", row, "C0010"): loss for row in ("R0840", "R0900")}
    cells = changed(cells, owed | {("S.02.01", "R1000", "C0010"): -loss, TIER1: -loss, FUNDS: -loss})
    cells = changed(cells, {("S.02.01", "R0200", "C0010"): -500, ("S.02.01", "R0420", "C0010"): 500})
    case = from_cells(cells)
    assert_opens_at(case, cells)
    assert cells[FUNDS] < 0 and np.isfinite(stress(case, {"equity": -0.3})["ratio"]).all()


def test_s23_rules_where_the_modules_give_another_scr(from_cells):
    cells = changed(invented_return("life"), {("S.25.01", "R0010", "C0110"): -3_000})
    case = from_cells(cells)
    assert_opens_at(case, cells)
    assert [warning.place for warning in case.warnings] == ["S.23.01, R0580, C0010"]


def test_without_the_templates_by_line_the_minimum_gives_the_lines(from_cells):
    cells = {
        cell: x for cell, x in invented_return("nonlife").items() if cell[0] not in ("S.05.01", "S.17.01")
    }
    cells |= {
        ("S.28.01", row, column): 1_000.0 for row in ("R0020", "R0050") for column in ("C0020", "C0030")
    }
    case = from_cells(cells)
    assert_opens_at(case, cells)
    lines = position(case).lines
    assert {name: line.best_estimate for name, line in lines.items()} == approx(
        {"medical_expense": 7_000, "motor_liability": 162_000}
    )


def test_filed_sub_modules_replace_the_assumed_split(from_cells):
    cells = invented_return("nonlife")
    # 0.25 between the two: √(36² + 0.5·36·c + c²) = 42.
    catastrophe = -9_000 + np.sqrt(9_000**2 + 42_000**2 - 36_000**2)
    cells |= {("S.26.05", "R0300", "C0100"): 36_000.0, ("S.26.05", "R0500", "C0160"): catastrophe}
    market = {"R0100": 3_000.0, "R0120": 3_000.0, "R0200": 8_000.0, "R0300": 3_000.0, "R0400": 6_500.0}
    cells |= {("S.26.01", row, "C0080"): amount for row, amount in market.items()}
    case = from_cells(cells)
    assert_opens_at(case, cells)
    parts = scr(case)["sub_modules"]
    assert parts["nonlife"] == approx(
        {"premium_reserve": 36_000, "catastrophe": catastrophe, "lapse": 0}, abs=1e-3
    )
    assert parts["market"]["equity"] / parts["market"]["spread"] == approx(8 / 6.5)
    assert opening(case).exposures.market.rate_up.gross == approx(3_000, rel=1e-3)


def test_a_larger_filed_market_module_means_riskier_assets_up_to_a_bound(from_cells):
    def with_market(more):
        cells = invented_return("nonlife")
        cells["S.25.01", "R0010", "C0110"] *= more
        return from_cells(cells)

    calm, risky, beyond = map(with_market, (0.8, 1.4, 3.5))
    assert (
        fit(calm).mix.funds["equity"]
        < fit(risky).mix.funds["equity"]
        < fit(beyond).mix.funds["equity"]
        == 0.8
    )
    assert scr(risky)["sub_modules"]["market"]["concentration"] == 0
    assert scr(beyond)["sub_modules"]["market"]["concentration"] > 0


@pytest.mark.parametrize(
    ("edit", "place"),
    [
        (lambda cells: {c: x for c, x in cells.items() if c[0] != "S.25.01"}, "S.25.01, R0010"),
        (lambda cells: {c: x for c, x in cells.items() if c != FUNDS}, "S.23.01, R0540"),
        (
            lambda cells: {c: x for c, x in cells.items() if c[1] != "R0140" or c[0] != "S.02.01"},
            "S.02.01, R0500",
        ),
        (lambda cells: {c: x * 1000 if c[0] == "S.25.01" else x for c, x in cells.items()}, "S.23.01, R0580"),
        (lambda cells: {c: x * 1000 if c[0] == "S.02.01" else x for c, x in cells.items()}, "S.23.01, R0290"),
        (lambda cells: cells | {MCR: 5_000.0}, "S.23.01, R0600"),
        (lambda cells: cells | {FUNDS: 2 * cells[FUNDS]}, "S.23.01, R0540"),
        (lambda cells: {c: x * 1000 if c[0] != "S.01.02" else x for c, x in cells.items()}, "R0350"),
    ],
)
def test_a_return_that_does_not_hold_together_is_refused_and_nothing_is_written(tmp_path, edit, place):
    with pytest.raises(InputError) as refusal:
        write_case(tmp_path / "case", cells=edit(invented_return("nonlife")))
    (problem,) = refusal.value.problems
    assert place in problem.place and problem.file.endswith("case-return.csv") and problem.remedy
    assert not (tmp_path / "case").exists()


def test_a_return_serves_its_own_date_only(filed):
    with pytest.raises(InputError, match="dated 2025-12-31"):
        scr(filed["nonlife"].variant({"valuation_date": "2026-01-02"}))


def test_stating_every_commented_default_leaves_the_plan_as_it_was(tmp_path, filed):
    folder = write_case(tmp_path / "case")
    settings = folder / "orsa.yml"
    text, count = re.subn(r"# (\w+: .*   # default: )", r"\1", settings.read_text("utf-8"))
    settings.write_text(text, "utf-8")
    stated, default = load_case(folder), filed["composite"]
    assert count == len(defaults(default)) > 30
    assert not defaults(stated)
    # Defaults are written with three decimals.
    assert central_outcome(stated)["solvency_ratio"] == approx(
        central_outcome(default)["solvency_ratio"], rel=5e-3
    )


def test_a_name_that_looks_like_yaml_stays_text(from_cells):
    name = 'Mutuelle "L\'Étoile": {{ 1 }} #1 & [co]'
    case = from_cells(invented_return("nonlife") | {("S.01.02", "R0010", "C0010"): name})
    assert case.settings.company.name == name


def test_the_filed_tax_relief_is_capped_afresh(filed):
    case = filed["nonlife"]
    # A loss uses up the deferred tax liability of 6,000, and only the future profit is left.
    (hit,) = np.ravel(company(case).anchor.future_profit.rate * opening(case).exposures.drivers["business"])
    assert 0.25 * hit == approx(4_000)
    calm, struck = stress(case, {}), stress(case, {"catastrophe": 24_000})
    assert calm["own_funds"][0] - struck["own_funds"][0] == approx(18_000)
    assert struck["scr"][0] - calm["scr"][0] == approx(6_000, rel=0.1)
