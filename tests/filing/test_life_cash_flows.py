"""Life lines given by their cash flows."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from invented_return import invented_return
from pytest import approx

from orsa_lib.arrays import scalar
from orsa_lib.assembly.balance_sheet import company, opening
from orsa_lib.errors import InputError
from orsa_lib.inputs.business.life_tables import ungrouped
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.markets.rates import valuation_curve
from orsa_lib.inputs.schema.stresses import Shock
from orsa_lib.market.curve import Curve
from orsa_lib.projection.life_charges import Disability
from orsa_lib.projection.life_table import FlowTable
from orsa_lib.projection.segment import Year
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.life_flows import cash_flow_lines
from orsa_lib.studies.projection import base_outcome
from orsa_lib.studies.stress_tests.plan import StressedPlan

NAME, PENSION = "Pensions", 1000.0
YEARS = np.arange(1.0, 51)
DEATHS = 1 - np.exp(-0.0005 - 0.00002 * 1.1 ** (64 + YEARS))
"""A Makeham life table from age 65."""


def paid(deaths, pension=PENSION):
    return pension * np.cumprod(1 - deaths)


@pytest.fixture
def modelled(tmp_path):
    """The health mutual with one more line, from those columns and settings."""
    base = load_case("health_mutual", overrides={"scenarios.count": 200})

    def case(columns=None, **settings):
        file = tmp_path / f"flows{len(list(tmp_path.iterdir()))}.csv"
        pd.DataFrame({"year": YEARS.astype(int), "benefits": paid(DEATHS)} | (columns or {})).to_csv(
            file, index=False, float_format="%.12f"
        )
        line = {"name": NAME, "kind": "annuities", "premium": 0, "cash_flows": str(file)}
        line |= {"revisable": 0, "indexation": 0} | settings
        return base.variant({"life.lines": [line]})

    return case


def valued(sheet, name=NAME):
    return next(each for each in sheet.provisions.segments if each.segment.name == name)


def charges(case):
    return {risk: scalar(loss.gross) for risk, loss in opening(case).exposures.life[0].losses.items()}


def on_curve(sheet, rates, name=NAME):
    line = valued(sheet, name)
    curve = Curve(np.arange(1.0, 61), np.multiply.outer(rates, np.ones(60)))
    return (
        line.segment,
        line.state,
        replace(sheet.market.view(sheet.portfolios["general"].assets()), curve=curve),
    )


def test_an_annuity_has_the_value_and_the_longevity_charge_of_its_life_table(modelled):
    case = modelled({"death_rate": DEATHS})
    discounts = valuation_curve(case).discount(YEARS)
    value, shocked = discounts @ paid(DEATHS), discounts @ paid(0.8 * DEATHS)
    assert scalar(valued(opening(case)).best_estimate.gross) == approx(value)
    assert scalar(opening(case).solvency.requirement.modules["life"].gross) == approx(shocked - value)
    # Without the column, only the first year's rate is unknown, and the second's stands for it.
    implied = np.append(DEATHS[1], DEATHS[1:])
    wanted = shocked * (1 - 0.8 * implied[0]) / (1 - 0.8 * DEATHS[0]) * (1 - DEATHS[0]) / (1 - implied[0])
    assert charges(modelled())["longevity"] == approx(wanted - value, rel=1e-4)
    assert charges(modelled())["longevity"] == approx(shocked - value, rel=0.005)


def test_indexation_is_not_taken_for_longer_lives(modelled):
    rising = 1.02**YEARS
    case = modelled({"benefits": paid(DEATHS) * rising}, indexation=0.02)
    wanted = valuation_curve(case).discount(YEARS) @ ((paid(0.8 * DEATHS) - paid(DEATHS)) * rising)
    assert charges(case)["longevity"] == approx(wanted, rel=0.005)


def test_years_later_the_survivors_are_valued_and_shocked_on_each_scenario_s_curve(modelled):
    rates = np.array([0.0, 0.02, 0.06])
    line, state, view = on_curve(opening(modelled({"death_rate": DEATHS})), rates)
    for year in range(3):
        state, flows = line.advance(state, Year(view, view, np.zeros(1), {}))
        assert flows.claims == approx(paid(DEATHS)[year])
    alive, discounts = paid(DEATHS)[2], (1 + rates[:, None]) ** -YEARS[:-3]
    value, shocked = (discounts @ paid(share * DEATHS[3:], alive) for share in (1, 0.8))
    assert line.best_estimate(state, view).gross == approx(value)
    assert line.underwriting(state, view).life[0].losses["longevity"].gross == approx(shocked - value)


@pytest.mark.parametrize(
    ("kind", "module", "rise"), [("annuities", "life", 0.03), ("health", "health", 0.04)]
)
def test_revision_and_expense_charges_go_to_the_line_s_module(modelled, kind, module, rise):
    case = modelled({"expenses": 0.02 * paid(DEATHS)}, kind=kind, annuity_share=1, revisable=0.5)
    benefits, found = valuation_curve(case).discount(YEARS) * paid(DEATHS), charges(case)
    assert found["revision"] == approx(rise * 0.5 * benefits.sum())
    assert found["expense"] == approx(0.02 * benefits @ (1.1 * 1.01**YEARS - 1))
    a, b, c = (found[risk] for risk in ("longevity", "expense", "revision"))
    result = opening(case).solvency.requirement.modules[module]
    whole = result.gross if module == "life" else result.parts["similar_to_life"].gross
    assert scalar(whole) == approx(np.sqrt(a * a + b * b + c * c + 0.5 * a * (b + c) + b * c))


def test_the_disability_charge_is_that_of_article_93(modelled):
    assert Disability((100e6, 90e6), (0.003, 0.0035), 0.1).charge(5.0, 2e6) == approx(693_500)
    cover = {"capital_at_risk": 100e6, "later_capital_at_risk": 90e6, "termination_rate": 0.1}
    cover |= {"inception_rate": 0.003, "later_inception_rate": 0.0035}
    case = modelled({"benefits": 2e6 * (YEARS == 5)}, kind="protection", disability=cover)
    line, state, view = on_curve(opening(case), np.zeros(1))
    assert line.underwriting(state, view).life[0].losses["disability"].gross == approx(693_500)


def test_medical_benefits_rise_at_once_and_with_inflation(modelled):
    case = modelled(kind="health", annuity_share=0)
    wanted = valuation_curve(case).discount(YEARS) @ (paid(DEATHS) * (1.05 * 1.01**YEARS - 1))
    assert (charges(case)["disability"], charges(case)["longevity"]) == approx((wanted, 0))


def test_new_premiums_add_their_margin_and_nothing_else(modelled):
    columns = {"expenses": 0.02 * paid(DEATHS), "premiums": 300 * 0.8**YEARS}
    case = modelled(columns, premium=2000, claims=1000, expenses=100, new_business_margin=0.05)
    line, state, view = on_curve(opening(case), rates := np.array([0.01, 0.05]))
    for year in (1, 2, 3):
        before = line.best_estimate(state, view).net
        state, flows = line.advance(state, Year(view, view, np.zeros(1), {}))
        gain = flows.net + (1 + rates) * before - line.best_estimate(state, view).net
        assert gain == approx(0.05 * (2000 - 300 * 0.8**year))


@pytest.mark.parametrize(("growth", "left"), [(0, 1), (-1, 0.8**4)])
def test_short_cover_keeps_its_charges_while_it_is_sold(modelled, growth, left):
    staying = 0.8 ** (YEARS - 1)
    columns = {"benefits": 600 * staying, "expenses": 200 * staying, "premiums": 1000 * staying}
    amounts = {"premium": 1000, "claims": 600, "expenses": 200, "growth": growth}
    case = modelled(columns, kind="health", annuity_share=0, **amounts).variant({"plan.years": 5})
    line, state, view = on_curve(opening(case), np.array([0.04]))
    before = line.underwriting(state, view).life[0].losses
    for _ in range(5):
        state, flows = line.advance(state, Year(view, view, np.zeros(1), {}))
    assert flows.claims == approx(600 * left)
    after = line.underwriting(state, view).life[0].losses
    for risk in ("disability", "expense"):
        # A fifth of the contracts that paid in the last year have left by its end.
        assert after[risk].gross == approx(before[risk].gross * (left - 0.2 * 0.8**4), rel=0.01)


def test_a_stated_provision_scales_the_payments_and_the_report_says_so(modelled):
    value = scalar(valued(opening(modelled())).best_estimate.gross)
    case = modelled(best_estimate=1.1 * value)
    assert valued(opening(case)).segment.table.benefits == approx(1.1 * paid(DEATHS), abs=1e-6)
    cash_flow_lines(chapter := Chapter("company", case))
    assert "multiplied by 1.100" in chapter.blocks[-1]["markdown"].replace("\\", "")


def test_a_payment_beyond_sixty_years_has_one_value_however_long_the_curve():
    table, terms = FlowTable(*np.ones((4, 80))), np.arange(1.0, 101)
    for end in (60, 100):
        assert table.discounts(Curve(terms[:end], terms[:end] / 2000))[-1] == approx(1.03**-80)


def test_grouped_years_go_on_from_the_single_ones():
    flows = 100 * 0.9 ** np.arange(80)
    rows = np.append(flows[:30], [flows[30:40].sum(), flows[40:50].sum(), flows[50:].sum()])
    assert ungrouped(rows) == approx(flows)


def with_annuities(from_cells, column, kind, scale=1.0):
    """The life return with 50,000 of annuities from non-life claims, a fifth of them ceded."""
    cells, flows = invented_return("life"), paid(DEATHS, 3300 * scale)
    cells["S.12.01", "R0030", "C0020"] -= 50_000
    cells["S.02.01", "R0360", "C0010"] -= 10_000
    cells |= {("S.12.01", "R0030", column): 50_000.0, ("S.12.01", "R0080", column): 10_000.0}
    cells |= {("S.02.01", "R0330", "C0010"): 10_000.0}
    for at, amount in enumerate([*flows[:30], flows[30:40].sum(), flows[40:].sum()]):
        cells["S.13.01", f"R{10 + 10 * at:04}", "C0131"] = amount
        cells["S.13.01", f"R{10 + 10 * at:04}", "C0140"] = 0.02 * amount
    plain = from_cells(cells | ({("S.25.01", "R0040", "C0110"): 3_000.0} if kind == "health" else {}))
    line = {"name": NAME, "kind": kind, "filed_cash_flows": True, "revisable": 1, "indexation": 0}
    return plain, plain.variant({"life.lines": [line], "scenarios.count": 200})


@pytest.mark.parametrize(("column", "kind"), [("C0090", "annuities"), ("C0190", "health")])
def test_a_filed_company_opens_as_filed_and_then_pays_its_cash_flows(from_cells, column, kind):
    plain, case = with_annuities(from_cells, column, kind)
    sheet = opening(case)
    estimate = valued(sheet).best_estimate
    assert (scalar(estimate.gross), scalar(estimate.ceded)) == approx((50_000, 10_000))
    assert scalar(sheet.solvency.ratio) == approx(scalar(opening(plain).solvency.ratio))
    flows = paid(DEATHS, 3300)
    factor = 50_000 / (1.02 * valuation_curve(case).discount(YEARS) @ flows)
    assert valued(sheet).segment.table.benefits[:30] == approx(factor * flows[:30], rel=1e-3)
    plan = StressedPlan(case)
    struck = plan.year_ends(plan.moves([Shock(mass_lapse=0.3)]), years=0)[0].sheet
    assert scalar(valued(struck).best_estimate.gross) == approx(50_000)


@pytest.mark.parametrize("booked", [False, True])
def test_the_balance_sheet_and_the_accounts_agree_in_every_scenario(modelled, from_cells, booked):
    case = (
        with_annuities(from_cells, "C0090", "annuities")[1]
        if booked
        else modelled({"expenses": 0.02 * paid(DEATHS)}, premium=2000, claims=1000, expenses=100)
    )
    outcome = base_outcome(case)
    movements = outcome["result"] - outcome["dividends"] + outcome["capital_raised"]
    assert outcome.balance_gap < 1e-10 * outcome["assets"].max()
    assert np.isfinite(outcome["solvency_ratio"]).all() and movements[:, 1].std() > 0


@pytest.mark.parametrize(("years", "warned"), [(3, False), (20, True)])
def test_death_cover_that_outlasts_the_mortality_formula_draws_a_warning(modelled, years, warned):
    # Three years at 0.1% are within the formula's 0.2% over their mean term; twenty are not.
    case = modelled({"benefits": 1000.0 * (years >= YEARS)}, kind="protection", capital_at_risk=1e6)
    company(case)
    assert any("mortality charge" in each.message for each in case.warnings) == warned


def test_long_term_cover_is_charged_on_its_benefits(modelled):
    sheet = opening(modelled({"benefits": 3000.0 * (YEARS <= 20)}, kind="protection", capital_at_risk=1e6))
    value = 3000 * sheet.market.curves.base.discount(np.arange(1.0, 21)).sum()
    assert scalar(sheet.solvency.requirement.modules["life"].parts["mortality"].gross) == approx(0.15 * value)


def test_a_mass_lapse_takes_the_future_profit_of_those_who_leave(modelled):
    case = modelled({"premiums": 1.2 * paid(DEATHS)}, kind="protection", capital_at_risk=0)
    held, plan = scalar(valued(opening(case)).best_estimate.net), StressedPlan(case)
    struck = plan.year_ends(plan.moves([Shock(mass_lapse=0.4)]), years=0)[0].sheet
    assert held < 0 and charges(case)["lapse_mass"] == approx(-0.4 * held)
    assert scalar(valued(struck).best_estimate.net) == approx(0.6 * held)
    assert scalar(struck.investments.sum()) == approx(scalar(opening(case).investments.sum()))


@pytest.mark.parametrize(
    ("columns", "settings", "words"),
    [
        ({"year": YEARS.astype(int) * 2}, {}, "no gap"),
        ({"benefits": -paid(DEATHS)}, {}, "negative"),
        ({"benefits": 0 * YEARS}, {}, "no benefits"),
        ({"death_rate": np.where(YEARS < 9, DEATHS, np.nan)}, {}, "death rate is missing"),
        ({}, {"best_estimate": 14}, "Check their unit"),
        ({}, {"indexation": None}, "`indexation`"),
        ({}, {"revisable": None}, "`revisable`"),
        ({}, {"kind": "protection"}, "`capital_at_risk`"),
        ({}, {"kind": "health"}, "`annuity_share`"),
        ({}, {"kind": "with_profit"}, "follows its assets"),
        ({}, {"duration": 9}, "remove `duration`"),
        ({}, {"cash_flows": None, "best_estimate": 1}, "needs `cash_flows`"),
        ({}, {"cash_flows": None, "filed_cash_flows": True}, "No return gives"),
    ],
)
def test_bad_input_is_refused(modelled, columns, settings, words):
    with pytest.raises(InputError, match=words):
        company(modelled(columns, **settings))


def test_a_return_without_the_template_is_refused(filed):
    with pytest.raises(InputError, match=r"S\.13\.01"):
        company(filed["life"].variant({"life.lines.2.filed_cash_flows": True}))
