"""The board's sales in the savings fund, against the same change written into the case's tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from orsa_lib.assembly.balance_sheet import company, opening
from orsa_lib.assembly.risk_neutral import unbiased_set
from orsa_lib.assembly.savings_fund import fund, opening_value, valuation_scenarios
from orsa_lib.assembly.savings_segment import _SHOCK_PATHS, _hedged_model, proxies
from orsa_lib.assembly.savings_states import _savings_alone, shocked_states
from orsa_lib.inputs.case import load_case
from orsa_lib.projection.actions import ActionRule
from orsa_lib.projection.company import Decisions
from orsa_lib.projection.engine import Experience, opening_balance_sheet, project
from orsa_lib.projection.pricing import price_years
from orsa_lib.projection.scenarios import still_paths, without_migration
from orsa_lib.projection.segment import UnderwritingStress
from orsa_lib.savings.fitting_states import remixed
from orsa_lib.savings.model import run_off
from orsa_lib.savings.nested import InnerModel
from orsa_lib.studies.savings import TOLERANCE

NO_SHARES, TWICE_THE_SHARES = {"equity": 1.0}, {"equity": -1.0, "bonds": 0.3}
KINDS = {"bond": "bonds", "equity": "equity", "property": "property"}


@pytest.fixture(scope="module")
def case():
    return load_case("composite")


def written_in(case, sales, folder):
    """The case whose holdings show those sales, with policyholders' share of the gain in their reserve."""
    held = pd.read_csv(case.folder / "holdings.csv").query(f"date == '{case.valuation_date}'")
    held = held.astype(dict.fromkeys(["market_value", "book_value", "nominal"], float))
    share = held["kind"].map(KINDS).map(sales).fillna(0.0)
    proceeds = share * held["market_value"]
    costs = (share * held["book_value"]).where(share > 0, proceeds)
    held["market_value"] -= proceeds
    held["book_value"] -= costs
    held["nominal"] *= 1 - share
    cash = held["market_value"] * (held["kind"] == "cash")
    by_fund = held["fund"].fillna("general")
    paid_in = proceeds.groupby(by_fund).transform("sum") * cash / cash.groupby(by_fund).transform("sum")
    held["market_value"] += paid_in
    held["book_value"] += paid_in
    held[share < 1].to_csv(folder / "holdings.csv", index=False)

    points = pd.read_csv(case.folder / "model_points.csv").astype({"profit_sharing_reserve": float})
    gain = (proceeds - costs)[held["fund"] == "savings"].sum()
    points.loc[points.index[-1], "profit_sharing_reserve"] += 0.85 * gain / (1 + fund(case).surplus_ratio)
    points.to_csv(folder / "points.csv", index=False)
    files = {"holdings": str(folder / "holdings.csv"), "savings.model_points": str(folder / "points.csv")}
    return case.variant(files)


def year_ends(insurer, decisions, *, years=0, crisis=False, lapse=0.0):
    paths = still_paths(insurer, years)
    if crisis:
        growth = {name: 0.6 * path for name, path in paths.growth.items()}
        paths = replace(
            paths,
            growth=growth,
            rate_changes=paths.rate_changes + 0.01,
            spread_changes=paths.spread_changes + 0.02,
        )
    markets = price_years(insurer, without_migration(insurer, paths))
    experience = Experience(risks={}, stresses={"savings": UnderwritingStress(mass_lapse=lapse)})
    return list(project(opening_balance_sheet(insurer), markets, decisions, experience))


def selling(sales):
    return Decisions(sales=sales, all_funds=True)


def best_estimate(sheet):
    return sheet.provisions.segments[-1].best_estimate.gross[0]


@pytest.mark.parametrize("sales", [NO_SHARES, TWICE_THE_SHARES, {"equity": 0.4, "property": 0.5}])
def test_a_sale_leaves_the_books_of_the_same_change_in_the_tables(case, sales, tmp_path):
    insurers = _savings_alone(case), _savings_alone(written_in(case, sales, tmp_path))
    for stress in ({}, {"crisis": True}, {"crisis": True, "lapse": 0.25}):
        sold, written = (
            year_ends(insurer, decisions, years=3, **stress)
            for insurer, decisions in zip(insurers, (selling(sales), Decisions()), strict=True)
        )
        for ours, theirs in zip(sold, written, strict=True):
            expected = shocked_states(theirs.sheet)
            for shock, outer in shocked_states(ours.sheet).items():
                for name, amounts in vars(outer.state).items():
                    assert amounts == pytest.approx(getattr(expected[shock].state, name), rel=1e-7, abs=1e-3)


def market_charge(sheet):
    return sheet.solvency.requirement.modules["market"].net[0]


def with_tax(insurer, tax):
    return replace(insurer, other=replace(insurer.other, deferred_tax=insurer.other.deferred_tax + tax))


def sampling_error(case, written, sheet):
    """Of the two estimates of what a sale does to the best estimate: the remedy's, and the tables'."""
    model, rows = _hedged_model(case), np.arange(_SHOCK_PATHS)
    after, before = (model.draws(shocked_states(each)["base"], rows)[0] for each in (sheet, opening(case)))
    scenarios = valuation_scenarios(case)
    edited, unedited = (run_off(fund(each), scenarios).value_in_force for each in (written, case))
    return np.hypot(
        model.scenarios.estimate(after - before).error, scenarios.estimate(edited - unedited).error
    )


@pytest.mark.parametrize("sales", [NO_SHARES, TWICE_THE_SHARES])
def test_a_sale_gives_the_solvency_of_the_same_change_in_the_tables(case, sales, tmp_path):
    written, (today,) = written_in(case, sales, tmp_path), year_ends(company(case), selling(sales))
    # The sale moves the best estimate, and so the deferred tax, which the tables must show too.
    edited = with_tax(company(written), today.accounts.tax[0])
    ours, theirs = today.sheet, opening_balance_sheet(edited)
    noise, misfit = 3 * sampling_error(case, written, ours), TOLERANCE * best_estimate(ours)
    assert abs(best_estimate(ours) - best_estimate(opening(case))) > 3 * noise
    assert best_estimate(ours) == pytest.approx(best_estimate(theirs), abs=noise)
    assert market_charge(ours) == pytest.approx(market_charge(theirs), abs=noise)
    # The life shocks after a sale come from their regression.
    assert ours.solvency.ratio == pytest.approx(theirs.solvency.ratio, abs=misfit / theirs.solvency.scr[0])

    ours = year_ends(company(case), selling(sales), crisis=True)[0].sheet
    theirs = year_ends(edited, Decisions(), crisis=True)[0].sheet
    assert best_estimate(ours) == pytest.approx(best_estimate(theirs), abs=misfit)
    # Each case has a proxy of its own, and each may err by the tolerance under the shocks of the SCR.
    assert market_charge(ours) == pytest.approx(market_charge(theirs), abs=2 * misfit)
    assert ours.solvency.ratio == pytest.approx(
        theirs.solvency.ratio, abs=2 * misfit / theirs.solvency.scr[0]
    )


def test_shareholders_make_good_a_loss_that_the_reserve_cannot_bear(case, tmp_path):
    held = pd.read_csv(case.folder / "holdings.csv").astype({"market_value": float})
    held.loc[(held["fund"] == "savings") & (held["kind"] == "equity"), "market_value"] *= 0.5
    held.to_csv(tmp_path / "fallen.csv", index=False)
    fallen = case.variant({"holdings": str(tmp_path / "fallen.csv")})
    before = fund(fallen).opening
    loss = before.book_values[0, 1] - before.market_values[0, 1]
    (today,) = year_ends(_savings_alone(fallen), selling(NO_SHARES))
    after = shocked_states(today.sheet)["base"].state
    assert 0.85 * loss > before.profit_sharing[0] > after.profit_sharing[0] == 0
    assert after.book_values[0, 0] == pytest.approx(before.book_values[0, 0])
    assert after.book_values.sum() == pytest.approx(before.book_values.sum() - loss)


def test_a_fund_with_few_shares_is_fitted_on_many(case):
    savings, today = fund(case), shocked_states(opening(case))["base"]
    few = replace(savings, opening=savings.after_sales({"equity": 0.9}))
    states = replace(today, state=few.opening).take(np.zeros(5000, dtype=int))
    mixed = remixed(few, states, np.random.default_rng(1)).state
    weights = mixed.market_values[:, 1] / mixed.assets
    assert (weights.min(), weights.max()) == pytest.approx((0, 0.25), abs=0.015)
    assert mixed.book_values.sum(axis=1) == pytest.approx(few.opening.book_values.sum())


@pytest.mark.parametrize("sales", [NO_SHARES, TWICE_THE_SHARES, {"bonds": 0.7}])
def test_the_proxy_follows_the_model_in_a_crisis_after_a_sale(case, sales):
    sheet = year_ends(company(case), selling(sales), crisis=True)[0].sheet
    model, rows = InnerModel.of(fund(case), unbiased_set(case), proxies(case).hedge), np.arange(600)
    after, before = (model.draws(shocked_states(each)["base"], rows)[0] for each in (sheet, opening(case)))
    full = opening_value(case).valuation.booked + (after - before).mean()
    assert best_estimate(sheet) == pytest.approx(full, rel=TOLERANCE)


def test_shares_that_the_rule_sells_take_their_cost_along(case):
    always = Decisions(actions=(ActionRule("sell_equity", below=np.inf, share=0.5),), all_funds=True)
    insurer = _savings_alone(case)
    kept, cut = (
        shocked_states(year_ends(insurer, decisions, years=1)[1].sheet) for decisions in (Decisions(), always)
    )

    def cost_per_unit(views, shock="base"):
        return views[shock].state.book_values[0, 1] / views[shock].state.market_values[0, 1]

    assert cut["base"].state.market_values[0, 1] < 0.55 * kept["base"].state.market_values[0, 1]
    assert cost_per_unit(cut) == pytest.approx(cost_per_unit(kept), abs=0.01)
    # A shock is no sale: it leaves the cost where it is.
    assert cut["equity"].state.book_values[0, 1] == cut["base"].state.book_values[0, 1]
    assert cut["base"].state.profit_sharing > kept["base"].state.profit_sharing + 1000


def test_shares_bought_back_at_a_year_end_show_no_gain(case):
    sheet = year_ends(_savings_alone(case), Decisions(), years=1)[1].sheet
    (valued,), assets = sheet.provisions.segments, sheet.portfolios["savings"].assets()
    before, after = (
        valued.segment.outer_states(valued.state, sheet.market.view(each)).state.book_values[0]
        for each in (assets, replace(assets, equity=assets.equity + 20_000, cash=assets.cash - 20_000))
    )
    assert after - before == pytest.approx([0, 20_000, 0, -20_000], abs=200)
