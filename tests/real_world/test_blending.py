import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from orsa_lib.assembly.anchored import stated_generator
from orsa_lib.inputs.schema.scenarios import Scenarios
from orsa_lib.market.curve import Curve
from orsa_lib.market.ratings import RATINGS
from orsa_lib.real_world.blending import Blend, with_history, yearly_volatility
from orsa_lib.real_world.history import joint_history
from orsa_lib.real_world.index_average import IndexMemory
from orsa_lib.real_world.resampled import Blocks
from orsa_lib.real_world.samplers import SAMPLERS

COUNT = 30_000
KINDS = {"Index": "equity", "Share": "share", "Costs": "cost", "Peg": "currency"}


def past(freq="ME", rows=241, link=0.0, spreads=True):
    dates = pd.date_range(end="2020-12-31", periods=rows, freq=freq)
    z = np.random.default_rng(1).standard_normal((6, rows)) * (241 / rows) ** 0.5
    logs = [0.04 * z[0], 0.06 * z[0] + 0.03 * z[1], 0.002 + 0.002 * z[2], 0 * z[0]]
    prices = pd.DataFrame(np.exp(np.cumsum(logs, axis=1)).T, dates, list(KINDS))
    rates = pd.DataFrame({1.0: 0.01 + 0.002 * z[3].cumsum(), 10.0: 0.02 + 0.002 * z[4].cumsum()}, dates)
    level = np.exp(0.03 * np.cumsum(link * z[0] + (1 - link**2) ** 0.5 * z[5]))
    quoted = pd.DataFrame(np.outer(level, np.arange(1, 8) / 200), dates, RATINGS) if spreads else None
    return joint_history(prices, KINDS, rates, quoted, end=datetime.date(2020, 12, 31))


def market(history=None, floor=None, sampler="pseudo_random"):
    stated = stated_generator(
        Scenarios(sampler=sampler),
        Curve([1, 10, 30], [-0.005, 0.0, 0.002]),
        {"Index": 0.02, "Share": 0.0},
        KINDS | {"Offices": "property"},
        memory=IndexMemory(1.0, 1.0, 1.0),
    )
    return replace(with_history(stated, history or past(), Blend(20, 6, 0.04)), rate_floor=floor)


def assert_mean(sample, expected):
    assert abs(np.mean(sample) - expected) < 4 * stats.sem(np.ravel(sample))


@pytest.fixture(scope="module")
def year():
    return market().source.draw(COUNT, 2, np.random.default_rng(1))


def test_the_moments_of_a_year_of_blocks_are_exact():
    random, blocks = np.random.default_rng(1), Blocks(12, 6)
    table = 0.02 * random.standard_normal((30, 2)).cumsum(axis=0)
    table -= table.mean(axis=0)
    rows = blocks.rows(30, random.random((COUNT, 24)))
    totals = table[rows].sum(axis=1)
    assert_mean(np.diff(rows) % 30 == 1, 5 / 6 + 1 / 6 / 30)
    assert_mean(totals.prod(axis=1), blocks.covariance(table)[0, 1])
    assert_mean(np.exp(totals[:, 0] - blocks.convexity(table)[0]), 1)


def test_scores_are_standard_normal_and_extreme_together(year):
    for z in year.scores.values():
        for level in (0.005, 0.1, 0.9, 0.995):
            assert_mean(z < stats.norm.ppf(level), level)
    extreme = np.minimum(abs(year.scores["past Index"]), abs(year.scores["past Costs"])) > stats.norm.isf(
        0.01
    )
    assert extreme.mean() > 4 * 0.02**2


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_runs_of_one_scenario_have_the_same_law(sampler):
    drawn, random = market(past(spreads=False), sampler=sampler).source, np.random.default_rng(1)
    z = [drawn.draw(1, 1, random).scores["past Index"][0, 0] for _ in range(150)]
    assert_mean(z, 0)
    assert_mean(np.square(z), 1)


def test_rounding_of_the_history_moves_no_scenario():
    """Rates quoted to a basis point give many equal totals."""
    history = past()
    drawn = [
        market(replace(history, changes=history.changes.round(4) * scale)).simulate(500, 2, 1).rate_changes
        for scale in (1, 1 + 1e-14)
    ]
    assert drawn[0] == pytest.approx(drawn[1], abs=1e-10)


@pytest.mark.parametrize(("link", "low", "high"), [(0.4, -0.53, -0.45), (-0.9, -0.95, -0.75)])
def test_spreads_are_tied_to_shares_unless_history_ties_them_more(link, low, high):
    scores = market(past(link=link)).source.draw(COUNT, 1, np.random.default_rng(1)).scores
    found = np.corrcoef(scores["past Index"].T, scores["past BBB spread"].T)[0, 1]
    assert low < found < high


def test_factors_without_history_or_that_never_moved_keep_their_stated_laws(year):
    drawn = market()
    assert [drawn.prices[name].process.margin.volatility for name in ("Offices", "Peg")] == [0.09, 0.1]
    for pair, stated in {
        ("property", "past Index"): 0.5,
        ("government", "past BBB spread"): 0.5,
        ("government", "past Index"): -0.25,
        ("government", "property"): 0,
    }.items():
        assert np.corrcoef([year.scores[name].ravel() for name in pair])[0, 1] == pytest.approx(
            stated, abs=0.04
        )


def test_a_share_whose_price_never_moved_takes_the_shock_of_the_index():
    history = past()
    growth = market(replace(history, changes=history.changes.assign(Share=0.0))).simulate(100, 1, 1).growth
    assert np.log(growth["Share"][:, 1]).std() == pytest.approx(np.log(growth["Index"][:, 1]).std())


def test_volatility_blends_the_measured_and_the_stated():
    changes = past().changes
    seen = np.maximum(changes.rolling(12).sum().var(ddof=0) / (1 - 1 / 20), 12 * changes.var())
    assert yearly_volatility(changes.to_numpy(), 12) == pytest.approx(np.sqrt(seen))
    drawn = market()
    assert drawn.equity.process.margin.volatility**2 == pytest.approx((seen["Index"] + 0.19**2) / 2)
    assert drawn.prices["Costs"].process.margin.volatility ** 2 == pytest.approx(
        (0.64 * seen["Costs"] + 0.012**2) / 2
    )


@pytest.mark.parametrize(("freq", "rows"), [("B", 5220), ("QE", 81), ("YE", 21)])
def test_any_frequency_gives_a_like_year(freq, rows):
    drawn = market(past(freq, rows))
    assert drawn.evidence.weight == pytest.approx(0.5, abs=0.01)
    assert np.log(drawn.simulate(4000, 1, 1).growth["Index"][:, 1]).std() == pytest.approx(0.167, abs=0.025)


def test_a_share_is_beta_times_the_index_plus_its_own_risk():
    growth = market().simulate(COUNT, 1, 1).growth
    index, share = (np.log(growth[name][:, 1]) for name in ("Index", "Share"))
    slope = stats.linregress(index, share).slope
    assert slope == pytest.approx(1.5, abs=0.2)
    assert np.std(share - slope * index) == pytest.approx(0.03 * 12**0.5, rel=0.2)
    assert_mean(growth["Share"][:, 1], 1.035)


def test_the_central_path_is_the_expected_one():
    drawn = market(floor=-0.015)
    paths, central = drawn.simulate(COUNT, 4, 1), drawn.central(4)
    assert paths.rate_changes.mean(axis=0) == pytest.approx(central.rate_changes[0], abs=4e-4)
    assert (central.rate_changes - drawn.without_floor().central(4).rate_changes)[0, 4, 0] > 8e-4
    assert_mean(paths.spread_changes[:, 4, 3], central.spread_changes[0, 4, 3])
    for name, growth in paths.growth.items():
        assert growth[:, 4].mean() == pytest.approx(central.growth[name][0, 4], rel=0.015)


def test_rates_spreads_and_inflation_revert_to_their_anchors():
    history, drawn = past(), market()
    central, mean = drawn.central(200), history.levels.mean()
    slope = mean["1-year rate"] - mean["10-year rate"]
    today = history.levels["1-year rate"].iloc[-1] - history.levels["10-year rate"].iloc[-1]
    assert central.rate_changes[0, -1, :2] == pytest.approx([0.04 + slope - today, 0.04], abs=1e-6)
    assert central.rate_changes[0, 1, 1] == pytest.approx(0.04 * -np.expm1(-0.07))
    logs = np.log(
        drawn.simulate(4000, 20, 1).spread_changes[:, -1, 3] + history.levels["BBB spread"].iloc[-1] + 0.002
    )
    assert_mean(logs, np.log(history.levels["BBB spread"] + 0.002).mean())
    usual, last = 12 * history.changes["Costs"].mean(), history.changes["Costs"].iloc[-12:].sum()
    inflation = np.diff(np.log(central.growth["Costs"][0]))[[0, -1]]
    assert inflation == pytest.approx(usual + np.array([0.8, 0.5]) * (last - usual), abs=5e-5)
