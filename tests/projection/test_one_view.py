"""Every risk of the SCR occurs in the scenarios, and the board's measures act as they should."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from invented_return import write_case
from pytest import approx
from scipy import stats

from orsa_lib.arrays import scalar
from orsa_lib.assembly.balance_sheet import company, opening
from orsa_lib.assembly.nonlife_calibration import premium_blend, reserve_blend
from orsa_lib.assembly.one_view import REFERENCE_DRAWS, hazards_of
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.schema.stresses import Shock
from orsa_lib.measures import value_at_risk
from orsa_lib.projection.actions import Management
from orsa_lib.projection.company import ActionRule, Decisions, Financing
from orsa_lib.projection.engine import Experience, opening_balance_sheet, project
from orsa_lib.projection.hazards import MARKETS, charges_of, unit_loss
from orsa_lib.projection.pricing import price_years
from orsa_lib.projection.scenarios import without_migration
from orsa_lib.projection.segment import steered
from orsa_lib.studies.projection import central_outcome, simulation
from orsa_lib.studies.stress_tests.plan import StressedPlan

DRAWS = 20_000
CRISIS = [Shock(equity=-0.4, property=-0.25, rates=0.01, spreads=0.02, downgrade=0.3)]


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    folder = tmp_path_factory.mktemp("filed")
    filed = {kind: load_case(write_case(folder / kind, kind)) for kind in ("composite", "life", "nonlife")}
    return filed | {name: load_case(name) for name in ("health_mutual", "motor_sbr", "euro_mutual")}


def first_year(case, hazards=None, experience=None):
    """The first year's accounts when markets follow their central path, but for the score of shares."""
    insurer = company(case)
    insurer = replace(insurer, regimes=insurer.regimes[:2], hazards=hazards or insurer.hazards)
    calm = simulation(case).generator.central(1).take(np.zeros(DRAWS, dtype=int))
    paths = replace(calm, equity_score=np.random.default_rng(5).standard_normal((DRAWS, 1)))
    markets = price_years(insurer, without_migration(insurer, paths))
    _, end = project(opening_balance_sheet(insurer), markets, Decisions(), experience or Experience(seed=1))
    return end.accounts, paths.equity_score[:, 0]


def test_a_loss_law_has_no_mean_and_its_charge_at_99_5():
    law = stats.lognorm(1.0)
    losses = unit_loss(stats.norm.ppf([0.2, 0.995]), 1.0)
    assert losses == approx((law.ppf([0.2, 0.995]) - law.mean()) / (law.ppf(0.995) - law.mean()))


@pytest.mark.parametrize("name", ["composite", "life", "nonlife", "euro_mutual", "health_mutual"])
def test_with_every_risk_at_its_standard_charge_the_first_year_loses_the_scr(cases, name):
    sheet = opening(cases[name])
    accounts, _ = first_year(cases[name], hazards_of(cases[name], sheet, markets=True))
    loss = -(accounts.before_tax + accounts.risk_margin_change)
    requirement = sheet.solvency.requirement
    before_tax = scalar(requirement.scr - requirement.adjustment_deferred_tax)
    assert value_at_risk(loss - loss.mean(), 0.995).value == approx(before_tax, rel=0.15)


def test_normal_losses_under_the_copula_add_up_to_the_formula(cases):
    sheet = opening(cases["composite"])
    hazards, requirement = hazards_of(cases["composite"], sheet, markets=True), sheet.solvency.requirement
    charges = charges_of(requirement, sheet.exposures) | {MARKETS: 0.0}
    sizes = np.array([scalar(charges[risk]) for risk in hazards.risks])
    formula = scalar(requirement.scr - requirement.adjustment_deferred_tax)
    # Only health lapse joins its module in two steps, which one matrix cannot follow; it is small here.
    assert np.sqrt(sizes @ hazards.correlation @ sizes) == approx(formula, rel=1e-3)


@pytest.mark.parametrize("stated", [None, -0.1])
def test_claims_follow_the_markets_by_the_regime_s_correlation_or_the_case_s(cases, stated):
    changes = {} if stated is None else {"dependence.correlations": {"market": {"nonlife": stated}}}
    case = cases["motor_sbr"].variant(changes)
    hazards, (accounts, shares) = company(case).hazards, first_year(case)
    found = 2 * np.sin(np.pi / 6 * stats.spearmanr(accounts.total("incurred_claims"), -shares).statistic)
    wanted = hazards.correlation[0, hazards.risks.index("nonlife")]
    assert found == approx(wanted, abs=4 / np.sqrt(DRAWS))
    assert wanted == approx(stated or opening(case).regime.module_correlation.matrix[0][4], rel=0.1)


@pytest.mark.parametrize("funds", [{"corporate": 1.0}, {"equity": 0.8, "corporate": 0.2}])
def test_other_risks_meet_the_company_s_own_market_losses_whatever_it_holds(cases, funds):
    case = cases["nonlife"].variant({"filing.assets.funds": funds})
    plan = simulation(case)
    paths = plan.generator.simulate(DRAWS, 1, 3)
    score = plan.company.hazards.market_score(paths)[:, 0]
    assert score.std() == approx(1, abs=4 / np.sqrt(2 * REFERENCE_DRAWS))
    insurer = replace(plan.company, regimes=plan.company.regimes[:2])
    markets = price_years(insurer, without_migration(insurer, paths.take(slice(2000))))
    _, end = project(opening_balance_sheet(insurer), markets, Decisions(), Experience(risks={}))
    by_score, by_shares = (
        stats.spearmanr(x[:2000], -end.accounts.before_tax).statistic
        for x in (score, -paths.equity_score[:, 0])
    )
    assert by_score > max(by_shares, 0.7)


def test_impossible_correlations_are_refused(cases):
    stated = {"market": {"nonlife": 0.95, "health": 0.95}}
    with pytest.raises(InputError, match="impossible together"):
        company(cases["nonlife"].variant({"dependence.correlations": stated}))


def test_steering_keeps_the_joint_law():
    random, matrix = np.random.default_rng(1), np.array([[1, 0.4], [0.4, 1]])
    normals, driver = (
        np.linalg.cholesky(matrix) @ random.standard_normal((2, DRAWS)),
        random.standard_normal((1, DRAWS)),
    )
    shifted = steered(normals[:, None], matrix, np.array([3.0, 1.0]), driver)[:, 0]
    assert np.cov(shifted) == approx(matrix, abs=4 * np.sqrt(2 / DRAWS))
    assert [3, 1] @ shifted == approx(np.sqrt(12.4) * driver[0])


def test_lines_with_data_lose_with_their_calibrated_sigmas(cases):
    bare = {
        f"nonlife.lines.{at}.{treaty}": None
        for at in range(len(cases["motor_sbr"].settings.nonlife.lines))
        for treaty in ("quota_share", "stop_loss")
    }
    case = cases["motor_sbr"].variant(bare)
    (segment,) = company(case).segments
    for risk, blend in (("premium", premium_blend), ("reserve", reserve_blend)):
        accounts, _ = first_year(case, experience=Experience(risks={"nonlife": frozenset({risk})}))
        for line in segment.lines:
            volume = line.planned_premiums[0] if risk == "premium" else line.payments.sum()
            deviation = accounts.flows[segment.name].by_line[line.name].incurred_claims.std()
            assert deviation == approx(blend(case, line.name).sigma * volume, rel=4 / np.sqrt(DRAWS))


def test_the_deferred_tax_liability_is_paid_over_its_run_off(cases):
    def path(run_off):
        ends = StressedPlan(cases["nonlife"].variant({"plan.deferred_tax_run_off": run_off})).year_ends({})
        return np.array([[scalar(x.sheet.tax.deferred), scalar(x.sheet.solvency.scr)] for x in ends]).T

    (kept, low), (paid, high) = path("never"), path(4)
    assert (kept, paid) == (approx([6_000] * 6), approx([6_000, 4_500, 3_000, 1_500, 0, 0]))
    assert high[-1] - low[-1] == approx(6_000, rel=0.1)
    assert company(cases["nonlife"]).tax_run_off == 5


def test_choosing_the_loss_ratio_model_keeps_the_mean(cases):
    case = cases["motor_sbr"]
    lines = range(len(case.settings.nonlife.lines))
    other = case.variant({f"nonlife.lines.{at}.claims_model": "loss_ratio" for at in lines})
    assert {type(x.claims) for x in company(other).segments[0].lines} != {
        type(x.claims) for x in company(case).segments[0].lines
    }
    assert central_outcome(other)["own_funds"] == approx(central_outcome(case)["own_funds"])


def test_health_premiums_follow_claims_unless_the_case_says_otherwise(cases):
    stated = cases["health_mutual"].settings.health.model_dump(exclude={"premium_increase", "repricing"})
    keys = {"health": stated, "plan.years": 5, "scenarios.generator": "anchored"}
    neutral, flat = (
        central_outcome(cases["health_mutual"].variant(keys | {"format": x}))["loss_ratio"][0] for x in (2, 1)
    )
    assert abs(neutral[-1] - neutral[1]) < 0.01 and flat[-1] - flat[1] > 0.1


@pytest.mark.parametrize("shocks", [[], CRISIS])
def test_a_remedy_gives_the_figures_of_the_same_change_in_the_holdings(mutual_folder, shocks):
    sales, plain = {"equity": 0.6, "bonds": 0.1, "property": 0.5}, load_case(mutual_folder)
    remedied = StressedPlan(plain.variant({"plan.remedies.sales": sales})).paths([shocks])[0]
    table = pd.read_csv(mutual_folder / "holdings.csv").astype({"market_value": float, "nominal": float})
    table = table[table["date"] == "2007-12-31"]
    sold = table["kind"].map({"equity": 0.6, "bond": 0.1, "property": 0.5}).fillna(0)
    cash = table["market_value"] * (table["kind"] == "cash")
    table["market_value"] = table["market_value"] * (1 - sold) + cash / cash.sum() * (
        table["market_value"] @ sold
    )
    table["nominal"] *= 1 - sold
    table.to_csv(mutual_folder / "holdings.csv", index=False)
    edited = StressedPlan(load_case(mutual_folder)).paths([shocks])[0]
    assert (remedied.own_funds, remedied.scr) == (approx(edited.own_funds), approx(edited.scr))


@pytest.mark.parametrize("shocks", [[], CRISIS])
def test_capital_raised_gives_the_figures_of_more_cash(mutual_folder, shocks):
    mix = {"plan.asset_mix": {"bonds": 0.75, "equity": 0.15, "cash": 0.1}}
    raised = StressedPlan(load_case(mutual_folder, overrides=mix | {"plan.remedies.capital": 3_000})).paths(
        [shocks]
    )[0]
    table = pd.read_csv(mutual_folder / "holdings.csv").astype({"market_value": float})
    cash = table["market_value"] * ((table["kind"] == "cash") & (table["date"] == "2007-12-31"))
    table.assign(market_value=table["market_value"] + 3_000 * cash / cash.sum()).to_csv(
        mutual_folder / "holdings.csv", index=False
    )
    assert raised.ratio == approx(
        StressedPlan(load_case(mutual_folder, overrides=mix)).paths([shocks])[0].ratio
    )


def test_sales_reach_a_with_profit_fund_but_not_linked_assets(cases):
    case = cases["life"].variant({"plan.remedies.sales": {"equity": 1.0}})
    for end in StressedPlan(case).year_ends({}):
        shares = {name: scalar(held.by_class[:, 1]) for name, held in end.sheet.portfolios.items()}
        assert shares.pop("Unit-linked") > 100_000 and shares == approx(
            {"general": 0, "With-profit": 0}, abs=1e-6
        )


def test_rules_act_after_their_delay_and_borrow_or_reprice_once():
    management = Management(
        (
            ActionRule("raise_debt", 1.5, amount=10.0, rate=0.1, delay=2),
            ActionRule("reprice", 1.5, rise=0.05, delay=1),
            ActionRule("cut_dividend", 1.5, delay=1),
        )
    )
    seen = []
    for ratio in (2.0, 1.4, 1.4, 2.0, 1.0):
        management.ratios.append(np.array([ratio]))
        borrowed = sum(debt.amount for debt in management.debts())
        seen.append(
            [scalar(each) for each in (borrowed, management.tariffs(), management.share("cut_dividend"))]
        )
    assert seen == [[0, 1, 0], [0, 1.05, 0], [10, 1.05, 1], [0, 1.05, 1], [0, 1.05, 0]]


def test_a_rule_that_states_no_delay_borrows_after_a_year():
    management = Management((ActionRule("raise_debt", 1.5, amount=10.0),), [np.array([1.4])])
    assert [scalar(debt.amount) for debt in management.debts()] == [10]


@pytest.mark.parametrize("name", ["nonlife", "health_mutual"])
def test_repricing_and_debt_reach_the_accounts(cases, name):
    rules = [
        {"action": "reprice", "below": 20, "rise": 0.1},
        {"action": "raise_debt", "below": 20, "amount": 500, "delay": 2},
    ]
    calm, acted = (central_outcome(cases[name].variant({"actions": each})) for each in ([], rules))
    assert acted["premiums"][0, 1:4] / calm["premiums"][0, 1:4] == approx([1, 1.1, 1.1])
    assert (acted["subordinated_debt"] - calm["subordinated_debt"])[0, :4] == approx([0, 0, 500, 500])
    assert (acted["debt_interest"] - calm["debt_interest"])[0, :4] == approx([0, 0, 0, 40])
    assert acted.balance_gap < 1e-6


@pytest.fixture(scope="module")
def fixed_plans(cases):
    """With no action and no dividend."""
    plans = {
        name: StressedPlan(cases[name].variant({"actions": [], "plan.dividend_payout": 0}))
        for name in ("composite", "health_mutual", "motor_sbr")
    }
    for plan in plans.values():
        other = replace(plan.company.other, foreseeable_dividends=0.0)
        plan.company = replace(plan.company, other=other, financing=Financing())
        plan.opening = opening_balance_sheet(plan.company)
    return plans


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(
    name=st.sampled_from(["composite", "health_mutual", "motor_sbr"]),
    worse=st.sampled_from(["claims", "equity", "capital"]),
    sizes=st.tuples(st.floats(0, 0.4), st.floats(0, 0.4), st.floats(0, 0.4)),
    step=st.floats(0.01, 0.3),
    year=st.integers(0, 2),
)
def test_worse_luck_or_less_capital_never_raises_basic_own_funds(fixed_plans, name, worse, sizes, step, year):
    plan = fixed_plans[name]

    def own_funds(claims, equity, capital):
        plan.decisions = Decisions(capital=-capital * scalar(plan.opening.solvency.scr))
        return plan.outcome(plan.moves([Shock(year=year, claims=claims, equity=-equity)]))[
            "available_own_funds"
        ]

    base = dict(zip(("claims", "equity", "capital"), sizes, strict=True))
    before, after = own_funds(**base), own_funds(**base | {worse: base[worse] + step})
    assert (after <= before + 1e-6).all() and after[0, -1] < before[0, -1]
