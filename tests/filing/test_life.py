"""Life lines without contracts, the volatility adjustment, and stated sensitivities."""

from dataclasses import replace

import numpy as np
import pytest
from invented_return import invented_return
from pytest import approx
from scipy import integrate, stats

from orsa_lib.arrays import scalar
from orsa_lib.assembly.balance_sheet import company, opening
from orsa_lib.calc.scr import scr
from orsa_lib.calc.stress import stress
from orsa_lib.capital.exposures import Exposures, LifeExposure, LineExposure, Loss
from orsa_lib.capital.requirement import capital_requirement
from orsa_lib.errors import InputError
from orsa_lib.inputs.regimes import load_regime
from orsa_lib.inputs.schema.stresses import Shock
from orsa_lib.market.curve import Curve
from orsa_lib.projection.life import annuity_value
from orsa_lib.projection.life_charges import DISPERSION, gap_for, surrender_strain
from orsa_lib.projection.segment import FundAssets, Year
from orsa_lib.studies.projection import central_outcome
from orsa_lib.studies.stress_tests.plan import StressedPlan

WITH_PROFIT, LINKED = "With-profit", "Unit-linked"


def after(case, **shock):
    plan = StressedPlan(case)
    return plan.year_ends(plan.moves([Shock(**shock)]), years=0)[0].sheet


def provision(sheet, name):
    return next(scalar(x.best_estimate.gross) for x in sheet.provisions.segments if x.segment.name == name)


def assets(sheet, fund):
    return scalar(sheet.portfolios[fund].by_class.sum())


def test_guaranteed_payments_have_the_value_of_a_geometric_series():
    flat = Curve(np.arange(1.0, 61), np.full(60, 0.03))
    assert annuity_value(flat, 0.95) == approx(1 / (1.03 - 0.95))


@pytest.mark.parametrize("gap", [-0.04, 0.0, 0.07])
def test_the_strain_is_the_mean_loss_of_the_contracts_that_lose(gap):
    mean, _ = integrate.quad(lambda x: x * stats.norm.pdf(x, gap, DISPERSION), 0, 1)
    assert surrender_strain(gap) == approx(mean)
    assert gap_for(mean) == approx(gap, abs=1e-9)


def test_health_like_life_joins_the_health_module():
    charges = {
        "mortality": 5,
        "longevity": 20,
        "disability": 40,
        "expense": 10,
        "revision": 8,
        "lapse_mass": 15,
    }
    losses = {risk: Loss.unabsorbed(charge) for risk, charge in charges.items()}
    like_life = LifeExposure(name="Disability", losses=losses, guaranteed=0.0, health=True)
    medical = LineExposure(
        name="Medical",
        segment="medical_expense",
        earned_premium=200,
        next_premium=0,
        reserve=0,
        catastrophe=10,
    )
    modules = capital_requirement(
        load_regime("solvency2"), Exposures(life=(like_life,), lines=(medical,))
    ).modules
    slt = 58.728187
    assert modules["life"].gross == 0 and modules["health"].parts["similar_to_life"].gross == approx(slt)
    assert modules["health"].gross == approx(np.sqrt(30**2 + slt**2 + 100 + 30 * slt + 0.5 * 10 * (30 + slt)))


def test_linked_provisions_follow_their_assets_and_own_funds_hold_the_fees(filed):
    struck = after(filed["life"], equity=-0.3)
    assert assets(struck, LINKED) == approx(300_000 * (1 - 0.55 * 0.3))
    assert provision(struck, LINKED) == approx(290_000 * (1 - 0.55 * 0.3))


def test_profit_sharing_absorbs_its_share_until_the_discretionary_benefits_are_spent(filed):
    case = filed["life"].variant({"life.lines.0.absorption": 0.6})
    mild, severe = after(case, government_spreads=0.005), after(case, government_spreads=0.08)
    loss = assets(opening(case), WITH_PROFIT) - assets(mild, WITH_PROFIT)
    assert loss > 0 and provision(mild, WITH_PROFIT) == approx(900_000 - 0.6 * loss)
    assert provision(severe, WITH_PROFIT) == approx(900_000 - 60_000)
    assert scalar(severe.solvency.requirement.adjustment_technical_provisions) == approx(0, abs=1e-3)


def test_rising_rates_hurt_what_can_be_surrendered_and_help_what_cannot(filed):
    def change(surrenderable):
        case = filed["life"].variant(
            {"life.lines.0.surrenderable": surrenderable, "life.lines.0.duration": 12}
        )
        return stress(case, {"rates": 0.01})["ratio"][0] - scr(case)["ratio"]

    assert change(1) < -0.1 and change(0) > 0.05


def test_a_mass_lapse_of_the_regulatory_size_costs_its_charge(filed):
    case = filed["life"]
    before, struck = opening(case), after(case, mass_lapse=0.4)

    def net_assets(sheet):
        return scalar(sheet.investments.sum() - sheet.provisions.gross)

    assert net_assets(before) - net_assets(struck) == approx(
        scalar(before.solvency.requirement.modules["life"].parts["lapse"].net)
    )
    assert provision(struck, WITH_PROFIT) == approx(0.6 * 900_000)


def test_with_no_margin_the_plan_creates_no_value_by_itself(filed):
    """On a flat curve, with assets that earn the risk-free rate, own funds earn that rate and no more."""
    plan = StressedPlan(filed["life"].variant({"life.lines.2.new_business_margin": 0}))
    flat = Curve(np.arange(1.0, 61), np.full(60, 0.03))
    market = plan.opening.market
    for valued in plan.opening.provisions.segments:
        line, fund = valued.segment, plan.opening.portfolios[valued.segment.own_fund or "general"]
        today = replace(market.view(fund.assets()), curve=flat)
        grown = replace(today, year=1, assets=fund.assets(0.03 * fund.by_class.sum()))
        state, flows = line.advance(valued.state, Year(today, grown, np.zeros(1), {}))
        held = scalar(grown.assets.total() + flows.net - flows.transfer)
        closing = replace(grown, assets=FundAssets(*np.array([[held], [0], [0], [0]])))
        opened, closed = line.best_estimate(valued.state, today), line.best_estimate(state, closing)
        unshared = 0.03 * (
            opened.discretionary - line.absorption * (line.assets - opened.net + opened.discretionary)
        )
        assert scalar(closed.net - flows.net) == approx(scalar(1.03 * opened.net - unshared), rel=1e-6)


def test_expenses_beyond_last_year_s_are_a_loss(filed, tmp_path):
    (tmp_path / "budget.csv").write_text(
        "year,line,written_premiums,expenses\n2026,With-profit,100000,9500\n"
    )
    dearer = central_outcome(filed["life"].variant({"plan.budget": str(tmp_path / "budget.csv")}))
    name = f"technical_result.{WITH_PROFIT}"
    assert central_outcome(filed["life"])[name][0, 1] - dearer[name][0, 1] == approx(2_500)


def with_health(from_cells, column):
    """The protection line as health like life, with a positive provision, in that column of S.12.01."""
    cells = {
        cell: x
        for cell, x in invented_return("life").items()
        if cell[2] not in ("C0240", "C0060") or cell[0] > "S.2"
    }
    accounts = "C0210" if column == "C0160" else "C0250"
    cells |= {("S.12.01", "R0030", column): 42_000.0, ("S.12.01", "R0030", "C0020"): 850_000.0}
    cells |= {("S.05.01", "R1410", accounts): 12_000.0, ("S.05.01", "R1610", accounts): 9_000.0}
    return from_cells(cells | {("S.25.01", "R0040", "C0110"): 9_000.0})


def test_selling_less_lasting_cover_for_a_year_frees_no_capital(from_cells):
    plan = StressedPlan(with_health(from_cells, "C0160"))
    calm, quiet = (
        plan.outcome(plan.moves(shocks))["scr.health"][0, 1] for shocks in ([], [Shock(volume=-0.3)])
    )
    assert quiet == approx(calm, rel=0.02)


def test_health_annuities_cannot_lapse(from_cells):
    name = "Health similar to life"
    left = [
        provision(after(with_health(from_cells, column), mass_lapse=0.3), name)
        for column in ("C0160", "C0190")
    ]
    assert left == approx([0.7 * 42_000, 42_000])


def test_accepted_reinsurance_is_unit_linked_if_the_balance_sheet_says_so(from_cells):
    cells = invented_return("life")
    cells["S.12.01", "R0030", "C0100"] = cells.pop(("S.12.01", "R0030", "C0030"))
    assert provision(opening(from_cells(cells)), LINKED) == approx(290_000)


def test_the_adjustment_enters_best_estimates_only_and_follows_spreads_unless_held(filed):
    case = filed["life"].variant({"market.volatility_adjustment": 0.002})
    market, plain = opening(case).market, opening(filed["life"]).market
    for side in ("base", "up", "down"):
        basic, adjusted = (getattr(curves, side).zero(5.0) for curves in (market.curves, market.adjusted))
        assert (basic, adjusted) == (approx(getattr(plain.curves, side).zero(5.0)), approx(basic + 0.002))

    def level(**shock):
        market = after(case, spreads=0.01, government_spreads=0.02, **shock).market
        return scalar(market.adjusted.base.zero(5.0) - market.curves.base.zero(5.0))

    assert level() == approx(0.002 + 0.65 * (0.35 * 0.01 + 0.30 * 0.02))
    assert level(hold_volatility_adjustment=True) == approx(0.002)
    assert scr(case)["ratio"] == approx(scr(filed["life"])["ratio"])


def test_stated_sensitivities_are_reproduced_and_leave_the_plan_alone(filed):
    stated = [
        {"rates": 0.005, "ratio": -0.1},
        {"rates": -0.005, "ratio": -0.05},
        {"spreads": 0.005, "ratio": 0.11},
        {"government_spreads": 0.0075, "ratio": -0.9},
        {"property": -0.1, "ratio": -0.01},
        {"equity": -0.25, "own_funds": -30_000, "scr": 2_500},
    ]
    plain = filed["life"].variant({"market.volatility_adjustment": 0.002})
    case, today = plain.variant({"life.sensitivities": stated}), scr(plain)
    for each in stated:
        shock, *effects = each.items()
        found = stress(case, dict([shock]))
        assert {name: found[name][0] - today[name] for name, _ in effects} == approx(dict(effects), rel=1e-5)
    assert central_outcome(case)["solvency_ratio"] == approx(central_outcome(plain)["solvency_ratio"])


def test_sensitivities_need_a_life_line(filed):
    with pytest.raises(InputError, match="no life line"):
        company(filed["nonlife"].variant({"life.sensitivities": [{"rates": 0.01, "ratio": -0.1}]}))
