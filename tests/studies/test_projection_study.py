import numpy as np
import pandas as pd
import pytest

from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.assembly.scenarios import generator
from orsa_lib.inputs.case import examples, load_case
from orsa_lib.projection import simulation as blocks
from orsa_lib.projection.appetite import Statement, assess
from orsa_lib.projection.outcome import Outcome
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import distributions, market_scenarios, plan
from orsa_lib.studies.projection import against_all, assessments, base_outcome, not_modelled, worst_scenarios

SMALL = {"scenarios.count": 400}
FORMAT_1 = {"format": 1, "scenarios.generator": "bootstrap"}


@pytest.mark.parametrize("date", ["2005-12-31", "2006-12-31", "2007-12-31"])
@pytest.mark.parametrize("example", [name for name in examples() if name != "euro_mutual"])
def test_identities_hold_in_every_scenario_and_year(example, date):
    case = load_case(example, date, overrides=SMALL)
    outcome = base_outcome(case)
    movements = outcome["result"] - outcome["dividends"] + outcome["capital_raised"]
    rolled = opening(case).own_funds.total + movements.cumsum(axis=1)
    np.testing.assert_allclose(outcome["assets"], outcome["liabilities"] + rolled, rtol=1e-11)
    np.testing.assert_allclose(np.diff(outcome["available_own_funds"]), movements[:, 1:], atol=1e-6)

    held = pd.read_csv(case.folder / "holdings.csv").groupby("date")["market_value"].sum()[date]
    assert opening(case).investments.sum() == pytest.approx(held)
    np.testing.assert_allclose(outcome["solvency_ratio"][:, 0], opening(case).solvency.ratio[0], rtol=1e-9)
    assert 1.2 < outcome["solvency_ratio"][0, 0] < 3.5


def test_a_statement_on_the_whole_path_is_judged_on_it():
    stated = {"metric": "solvency_ratio", "threshold": 1.7, "probability": 0.5, "throughout": True}
    case = load_case("health_mutual", overrides=SMALL | {"appetite": [stated]})
    holds, (verdict,) = base_outcome(case)["solvency_ratio"][:, 1:] >= 1.7, assessments(case)
    assert verdict.worst.value == holds.all(axis=1).mean() < holds.mean(axis=0).min()


def test_a_larger_run_extends_a_smaller_and_keeps_only_headlines_of_its_tail(monkeypatch):
    monkeypatch.setattr(blocks, "CHUNK", 200)
    monkeypatch.setattr(blocks, "DETAILED_CHUNKS", 2)
    small, large = (
        base_outcome(load_case("health_mutual", overrides={"scenarios.count": n})) for n in (400, 650)
    )
    np.testing.assert_array_equal(large["scr"][:400], small["scr"])
    assert (len(large["scr"]), len(large["bonds"])) == (650, 400)
    assert len(np.unique(large["scr"][:, 1])) == 650


def test_own_shocks_change_the_projected_requirement_but_not_the_assets():
    settings = SMALL | {"actions": []}
    standard, own = (
        base_outcome(load_case("health_mutual", overrides=settings | {"scenarios.shocks": kind}))
        for kind in ("standard", "own")
    )
    np.testing.assert_array_equal(own["assets"], standard["assets"])
    assert abs(own["scr.market"][0, 0] / standard["scr.market"][0, 0] - 1) > 0.01


def test_appetite_counts_each_year_and_all_years():
    ratios = np.array([[2, 2, 1], [2, 1, 2], [2, 2, 2], [2, 2, 1.0]])
    outcome = Outcome({"solvency_ratio": ratios, "loss_ratio": ratios}, 0.0)
    floor = assess(Statement("solvency_ratio", 2, 0.6, (1, 2)), outcome)
    assert [each.value for each in floor.by_year.values()] == [0.75, 0.5]
    assert (floor.throughout.value, floor.worst_year, floor.met) == (0.25, 2, False)
    assert assess(Statement("loss_ratio", 2, 0.5, (2,)), outcome).met


def test_the_worst_scenarios_are_read_at_their_lowest_date():
    ratio = np.full((200, 3), 2.0)
    ratio[7, 1], ratio[9, 2] = 0.8, 0.6
    years = np.broadcast_to(np.arange(3.0), ratio.shape)
    figures = dict.fromkeys(("assets", "own_funds", "scr", "loss_ratio"), years)
    figures |= {"solvency_ratio": ratio, "ten_year_rate": years / 100, "equity_index": 1.1**years}
    worst = {name: pair[0].value for name, pair in worst_scenarios(Outcome(figures, 0.0)).items()}
    assert worst == pytest.approx(
        {
            "solvency_ratio": 0.7,
            "ten_year_rate": 0.015,
            "own_funds": 1.5,
            "scr": 1.5,
            "equity_growth": 0.1,
            "loss_ratio": 1.25,
        }
    )


def prose(case, *parts):
    chapter = Chapter("projection", case)
    for part in parts:
        part(chapter)
    return " ".join(block.get("markdown", "") for block in chapter.blocks)


def test_the_charge_that_drives_a_breach_is_named():
    ones = np.ones((200, 3))
    spread, equity = 10 * ones * [1, 2, 3], 10 * ones
    spread[7, 1], spread[9, 2] = 120, 130
    figures = {"charge.market.spread": spread, "charge.market.equity": equity, "scr.market": spread + equity}
    figures |= {"scr": spread + equity, "own_funds": 100 * ones, "solvency_ratio": 100 / (spread + equity)}
    outcome = Outcome(figures | dict.fromkeys(("assets", "operational", "loss_absorption"), 0 * ones), 0.0)
    level, excess = against_all(outcome, {"spread": spread})["spread"]
    assert (level.value, excess.value) == pytest.approx((125, 99.5))
    text = prose(load_case("health_mutual"), lambda chapter: distributions.breach_drivers(chapter, outcome))
    assert "all breach" in text and "the SCR rises" in text and "most is *Market: spread*" in text


@pytest.mark.parametrize(("older", "drawn"), [({}, True), (FORMAT_1, False)])
def test_the_worst_results_hold_catastrophes_only_where_they_are_drawn(older, drawn):
    case = load_case("motor_sbr", overrides=SMALL | older)
    chapter, outcome = Chapter("projection", case), base_outcome(case)
    distributions.losses(chapter, outcome)
    distributions.charges(chapter, outcome)
    assert ("Catastrophes" in chapter.results["worst_results"]) == drawn
    median = chapter.results["last_year"]["Non-life: premium and reserve"]["Median"]
    expected = np.median(outcome["charge.nonlife.premium_reserve"][:, -1])
    assert median["value"] == pytest.approx(expected, abs=median["error"])


def test_the_plan_is_described_as_each_format_projects_it():
    rules = [
        {"action": "reprice", "below": 1.5, "rise": 0.05},
        {"action": "raise_debt", "below": 1.2, "amount": 5_000, "delay": 2},
    ]
    changes = SMALL | {"actions": rules}
    parts = (plan.describe, plan.basis, plan.hazards, market_scenarios.describe, market_scenarios.limits)
    cases = [load_case("motor_sbr", overrides=changes | older) for older in (FORMAT_1, {})]
    old, new = (prose(case, *parts) + " ".join(not_modelled(case)) for case in cases)
    for words in ("do not occur in the scenarios", "is never paid"):
        assert words in old and words not in new
    for words in ("Every risk of the SCR occurs", "paid evenly over 5 years", "Rates revert to 4.0%"):
        assert words in new and words not in old
    assert "gives no market history" not in new
    assert "tariffs by 5% once, 1 year after the first balance sheet below 150%" in new
    assert "Tier 2 debt at 8% once, 2 years after the first balance sheet below 120%" in new


@pytest.mark.parametrize("model", ["bootstrap", "gbm_vasicek"])
def test_the_rate_floor_lifts_only_the_rates_below_it(model):
    case = load_case("health_mutual", overrides={"scenarios.generator": model})
    free, floored = (generator(case.variant({"scenarios.rate_floor": floor})) for floor in (None, 0.025))
    today = free.history.latest[free.history.columns("rate")]
    rates, bounded = (today + each.simulate(500, 3, 1).rate_changes for each in (free, floored))
    assert rates.min() < 0.02
    np.testing.assert_allclose(bounded, np.maximum(rates, 0.025), atol=1e-15)
