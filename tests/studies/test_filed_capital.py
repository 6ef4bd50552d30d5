"""Own capital, solvency needs and the summary of companies that open at a return or have no history."""

import pandas as pd
import pytest
from by_class import BY_CLASS
from invented_return import invented_return, write_case

from orsa_lib.arrays import scalar
from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.assets import asset_path
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.scaffold import init_case
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import solvency_needs as needs_page
from orsa_lib.report.chapters.summary.filed import starting_point
from orsa_lib.studies import deviation, solvency_needs
from orsa_lib.studies.deviation.formula import formula_of, net_charges
from orsa_lib.studies.projection import base_outcome

SMALL = {"scenarios.count": 300, "plan.years": 1, "deviation.scenarios": 2000}


@pytest.fixture(scope="module")
def mutual():
    return load_case("euro_mutual", overrides=BY_CLASS | SMALL)


@pytest.fixture(scope="module")
def life(tmp_path_factory):
    """Its SCR has an add-on, and is 2% more than its parts."""
    cells = invented_return("life")
    scr = 1.02 * cells["S.23.01", "R0580", "C0010"] + 3_000
    cells |= {("S.25.01", "R0210", "C0100"): 3_000}
    cells |= {("S.25.01", "R0220", "C0100"): scr, ("S.23.01", "R0580", "C0010"): scr}
    return load_case(write_case(tmp_path_factory.mktemp("life") / "case", cells=cells), overrides=SMALL)


def risks(case):
    return {risk.key: risk for risk in deviation.run(case).risks}


def test_the_example_opens_at_the_totals_of_its_return(mutual):
    filed = pd.read_csv(mutual.folder / "return.csv").set_index(["template", "row", "column"])["value"]
    solvency = opening(mutual).solvency
    for row, found in (("R0540", solvency.own_funds), ("R0580", solvency.scr), ("R0600", solvency.mcr)):
        assert scalar(found) == pytest.approx(float(filed["S.23.01", row, "C0010"]), abs=1)


def test_the_charges_give_back_a_filed_scr_with_all_its_parts(mutual, life):
    assert net_charges(opening(mutual))["health_similar_to_life"] > 0
    assert opening(life).exposures.add_on == 3_000 and formula_of(opening(life)).factor > 1.01
    for sheet in map(opening, (mutual, life)):
        scr = scalar(sheet.solvency.scr)
        assert formula_of(sheet).capital(net_charges(sheet)) == pytest.approx(scr, rel=1e-12)


def test_own_capital_is_shared_out_in_full_with_linked_funds(life):
    study = deviation.run(life)
    assert set(study.by_segment) == {"general", "life", "common"}
    assert sum(share.euler for share in study.by_segment.values()) == pytest.approx(study.before_tax)
    assert study.scr + sum(study.steps.values()) == pytest.approx(study.own_capital.value)


def test_calm_laws_earn_no_relief_and_standard_sigmas_no_own_charge(mutual):
    volatilities = ("equity", "property", "currency", "rate", "slope", "government", "weak_government")
    calm = {f"scenarios.anchored.{name}_volatility": 1e-5 for name in volatilities}
    case = mutual.variant(calm | {"scenarios.anchored.spread_volatility": 0.01})
    study, found = deviation.run(case), risks(case)
    assert found["equity"].set_aside.value < found["equity"].standard / 100
    assert found["health"].own is None
    assert study.scr <= study.own_capital.value < 1.001 * study.scr


def test_government_spreads_deviate_net_of_the_volatility_adjustment(life):
    bare, adjusted = (
        risks(case)["government"] for case in (life, life.variant({"market.volatility_adjustment": 0.002}))
    )
    assert bare.standard == 0 < adjusted.effect
    assert adjusted.own.value < 0.9 * bare.own.value


def test_a_triangle_gives_one_line_an_own_reserve_sigma(tmp_path):
    folder = init_case(tmp_path / "case", "euro_mutual")
    paid = pd.read_csv(asset_path("data", "examples", "motor_sbr", "private_motor_paid.csv"))
    paid.iloc[:, 0] += 18
    paid.to_csv(folder / "paid.csv", index=False)
    source = load_case("motor_sbr").settings.nonlife.lines[0].triangle.model_dump(exclude_unset=True)
    case = load_case(folder, overrides=BY_CLASS | SMALL | {"lines.1.triangle": source | {"file": "paid.csv"}})
    health = risks(case)["health"]
    assert health.basis == "measured" and "premium" not in health.views and health.effect != 0
    assert health.own.value == max(health.simulated.value, health.views["reserve"].value)


def test_no_surplus_uncovers_an_mcr_above_the_scr(tmp_path):
    cells = invented_return("nonlife", size=0.05)
    assert cells["S.23.01", "R0580", "C0010"] < 3_700
    cells |= dict.fromkeys((("S.28.01", "R0350", "C0070"), ("S.28.01", "R0400", "C0070")), 3700)
    cells["S.23.01", "R0600", "C0010"] = 3_700
    case = load_case(write_case(tmp_path / "case", cells=cells), overrides=SMALL)
    study = solvency_needs.run(case)
    cover = base_outcome(case.variant({"plan.remedies.capital": -study.surplus}))["mcr_ratio"]
    assert 0.95 <= (cover >= 1).mean(axis=0).min() < 0.99
    assert study.tolerances is None


def test_a_life_insurer_is_offered_no_tariff_and_assumed_holdings_no_limit(life, mutual):
    appetite = [{"metric": "solvency_ratio", "threshold": 4, "probability": 0.9}]
    case = life.variant({"appetite": appetite})
    study, chapter = solvency_needs.run(case), Chapter("solvency_needs", case)
    assert study.failed and "premium" not in study.remedies
    needs_page.asset_limits(chapter, study)
    needs_page.limits(chapter)
    text = str(chapter.blocks)
    assert "of investments" in text and "tariff" not in text and "savings" not in text
    assert not solvency_needs.run(mutual).failed and "mix" not in solvency_needs.run(mutual).remedies


def test_the_first_page_says_what_the_plan_is(mutual, life):
    assert starting_point(mutual).endswith("The plan is its budget.")
    assert starting_point(life).endswith("last year repeated.")
    assert "changes that it states" in starting_point(life.variant({"life.lines.0.growth": 0.1}))
