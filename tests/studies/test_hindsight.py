import numpy as np
import pandas as pd
import pytest

from orsa_lib.assembly.balance_sheet import company
from orsa_lib.assembly.scenarios import MarketMove
from orsa_lib.inputs.business import nonlife
from orsa_lib.inputs.case import load_case
from orsa_lib.nonlife.chain_ladder import chain_ladder
from orsa_lib.nonlife.triangle import Triangle
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import hindsight as write
from orsa_lib.studies import equity_backtest, interest_rates
from orsa_lib.studies.deviation.evidence import evidence
from orsa_lib.studies.hindsight import run
from orsa_lib.studies.hindsight.claims import health_loss_ratio, new_loss_ratios, run_off, run_offs
from orsa_lib.studies.hindsight.markets import later_moves, shock_tests
from orsa_lib.studies.hindsight.placing import place
from orsa_lib.studies.hindsight.solvency import replayed
from orsa_lib.studies.market_shocks.simulated import simulated_shocks
from orsa_lib.studies.projection import central_outcome, simulation

FEW = {"scenarios.count": 2000, "deviation.scenarios": 2000}


@pytest.fixture(scope="module")
def mutual():
    return load_case("health_mutual", overrides=FEW | {"scenarios.generator": "bootstrap"})


@pytest.fixture(scope="module")
def crisis(mutual):
    return run(mutual)


@pytest.fixture(scope="module")
def motor():
    return load_case("motor_sbr", overrides=FEW)


def prose(case, study):
    chapter = Chapter("hindsight", case)
    for name in ("answer", "data", "markets", "shocks", "solvency", "claims", "lessons", "limits"):
        getattr(write, name)(chapter, study)
    return " ".join(block.get("markdown", "") for block in chapter.blocks)


def by_name(study):
    return {factor.name: factor for factor in study.factors}


def cut_markets(folder, last):
    for path in folder.rglob("us_*.csv"):
        table = pd.read_csv(path)
        table[table["date"] <= last].to_csv(path, index=False)


@pytest.mark.parametrize(
    ("outcome", "verdict"),
    [(-1, "failed"), (3.5, "failed"), (10.5, "tail"), (60.5, "within"), (980.5, "tail"), (997.5, "failed")],
)
def test_an_outcome_is_ranked_and_judged_on_both_sides(outcome, verdict):
    placing = place(outcome, np.arange(1000))
    assert placing.rank.value == pytest.approx(max(np.ceil(outcome), 0) / 1000)
    assert placing.verdict == verdict


def test_a_certain_forecast_fails_only_if_it_is_wrong():
    assert (place(0.0, np.zeros(100)).verdict, place(0.1, np.zeros(100)).verdict) == ("within", "failed")


def test_2008_is_as_published_and_the_scenarios_failed(mutual, crisis):
    index = by_name(crisis)["SP500"].years[0]
    assert index.outcome == pytest.approx(903.25 / 1468.36 - 1)
    assert index.verdict == by_name(crisis)["BBB spread"].years[0].verdict == "failed"
    assert "The market scenarios failed" in prose(mutual, crisis)


def test_calm_years_are_not_called_a_failure(motor):
    calm = motor.variant({"valuation_date": "2005-12-31", "plan.years": 2})
    text = prose(calm, run(calm))
    assert "The market scenarios held" in text
    assert "No outcome left its predicted range" in text


def test_the_forecast_is_the_projections_and_the_shocks_are_the_deviation_chapters(mutual, crisis):
    drawn = simulation(mutual).scenarios(0).paths.growth["SP500"] - 1
    np.testing.assert_array_equal(by_name(crisis)["SP500"].simulated, drawn)
    assert crisis.shocks[0].shocks["scenarios"] == simulated_shocks(mutual).equity_fall.value
    old = mutual.variant({"format": 1})
    shares = shock_tests(old, later_moves(old))[0]
    assert shares.shocks["no_growth"] == evidence(old).fall_without_growth.value


def test_the_technical_chapters_quote_the_same_scenarios_of_the_projection(mutual, crisis):
    index, rate = (by_name(crisis)[name].simulated[:, 1] for name in ("SP500", "10-year rate"))
    assert equity_backtest.run(mutual).projected.mean.value == pytest.approx(index.mean())
    fall = interest_rates.run(mutual).laws["projection"][10].rate_fall
    assert fall.value == pytest.approx(rate.mean() - np.quantile(rate, 0.005), abs=fall.error / 2)


def test_the_fall_of_the_shares_is_that_of_the_holdings(mutual, crisis):
    table = pd.read_csv(mutual.folder / "holdings.csv").query("kind == 'equity' and date == '2007-12-31'")
    prices = pd.read_csv(mutual.path("../../market/us_shares.csv"), index_col="date")
    growth = (prices.loc["2008-12-31"] / prices.loc["2007-12-31"])[table["series"]]
    assert crisis.shocks[0].moves[0] == pytest.approx(1 - np.average(growth, weights=table["market_value"]))


def test_synthetic_prices_are_neither_tested_nor_replayed(mutual, crisis):
    assert "Property" not in by_name(crisis)
    assert crisis.replayed.assumed == ("Property",)
    np.testing.assert_allclose(crisis.replayed.realised["property"], central_outcome(mutual)["property"])
    assert later_moves(mutual.variant({"market.synthetic": ["SP500"]})) == []


def test_replaying_the_expected_path_gives_the_central_projection(mutual):
    paths, today = simulation(mutual).central().paths, mutual.valuation_date
    moves = [
        MarketMove(
            start=today,
            end=today.replace(year=today.year + year),
            growth={name: path[0, year] for name, path in paths.growth.items()},
            tenors=paths.tenors,
            rate_changes=paths.rate_changes[0, year],
            spread_changes=paths.spread_changes[0, year],
            index_to_average=paths.index_to_average[0, year],
            proxied=(),
            missing=(),
        )
        for year in range(1, paths.years + 1)
    ]
    np.testing.assert_allclose(
        replayed(mutual, moves).realised["solvency_ratio"], central_outcome(mutual)["solvency_ratio"]
    )


def test_run_off_by_hand():
    later = Triangle([1, 2, 3, 4], [[100, 150, 165], [100, 170, 190], [200, 300, 345], [50, 80, np.nan]])
    expected, paid = run_off(chain_ladder(later.as_at(3)), later)
    np.testing.assert_allclose(expected, [17 + 120, 17 + 120 + 32])
    np.testing.assert_allclose(paid, [20 + 100, 20 + 100 + 45])


def test_the_whole_run_off_is_the_last_column_less_the_diagonal(motor):
    line, fit = run_offs(motor)[0], nonlife.reserves(motor, "Private motor")
    final = pd.read_csv(motor.folder / "private_motor_paid.csv")["10"].sum()
    assert line.whole.outcome == pytest.approx(final - fit.triangle.latest.sum())
    assert line.expected[-1] == pytest.approx(fit.reserve)


def test_the_next_accident_year_is_tested_only_where_it_exists(motor):
    assert new_loss_ratios(motor) == {}
    earlier = new_loss_ratios(motor.variant({"valuation_date": "2006-12-31"}))
    assert earlier["Private motor"].outcome == pytest.approx(47064 / 59010)


def test_the_next_accident_year_has_the_spread_that_the_projection_gives_it(motor):
    earlier = motor.variant({"valuation_date": "2006-12-31"})
    ratio = new_loss_ratios(earlier)["Private motor"]
    (line,) = (line for line in company(earlier).segments[0].lines if line.name == "Private motor")
    deviation = line.claims.deviation(59010.0) * line.claims_spread / 59010
    assert line.claims_spread > 1.2
    assert ratio.high - ratio.low == pytest.approx(2 * 2.576 * deviation, rel=0.1)


def test_claims_not_known_to_be_real_are_left_out(motor):
    lines = [
        line.model_dump(mode="json", exclude_unset=True) | {"real_claims": False}
        for line in nonlife.lines(motor)
    ]
    invented = motor.variant({"nonlife.lines": lines, "valuation_date": "2006-12-31", "plan.years": 1})
    study = run(invented)
    assert (study.run_offs, study.loss_ratios) == ((), {})
    assert "whose tables are marked synthetic" in prose(invented, study)


def test_health_accounts_count_only_for_a_real_company(mutual):
    earlier = mutual.variant({"valuation_date": "2006-12-31"})
    assert health_loss_ratio(earlier) is None
    ratio = health_loss_ratio(earlier.variant({"company.synthetic": False}))
    accounts = pd.read_csv(mutual.folder / "health.csv", index_col="date").loc["2007-12-31"]
    assert ratio.outcome == pytest.approx(accounts["claims"] / accounts["premium"])
    # The 99.5% point is the standard charge of 3 × 5% of premium, to which claims inflation adds little.
    assert ratio.low < ratio.outcome and ratio.high - ratio.median == pytest.approx(0.15, abs=0.025)


def test_later_data_changes_no_forecast(mutual_folder, crisis):
    cut_markets(mutual_folder, "2009-06-30")
    shorter = run(load_case(mutual_folder, overrides=FEW | {"scenarios.generator": "bootstrap"}))
    assert len(shorter.dates) == 1
    assert [factor.years[0] for factor in shorter.factors] == [factor.years[0] for factor in crisis.factors]


def test_without_a_whole_later_year_the_chapter_is_left_out(mutual_folder):
    cut_markets(mutual_folder, "2008-09-30")
    assert "no real data" in run(load_case(mutual_folder, overrides=FEW)).obstacle


def test_under_the_anchored_generator_2008_is_tested_against_its_scenarios_and_shocks():
    case = load_case("health_mutual", overrides=FEW | {"scenarios.generator": "anchored"})
    study = run(case)
    index = next(factor for factor in study.factors if factor.kind == "equity")
    assert index.years[0].low < index.years[0].outcome < -0.38
    assert study.shocks[0].shocks["scenarios"] == simulated_shocks(case).equity_fall.value
