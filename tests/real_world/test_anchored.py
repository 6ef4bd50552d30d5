import pickle
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy import integrate, stats

from orsa_lib.market.curve import Curve
from orsa_lib.real_world.anchored import AnchoredGenerator, Equity, Price, Process, Rates, Spreads
from orsa_lib.real_world.copula import StudentCopula, correlation_matrix
from orsa_lib.real_world.index_average import IndexMemory
from orsa_lib.real_world.margins import Margin
from orsa_lib.real_world.samplers import SAMPLERS

COUNT, YEARS = 40_000, 5
ERRORS = 4
"""Standard errors allowed to a simulated figure."""
DRIVERS = ("equity", "property", "inflation", "rates", "slope", "spreads", "government")
PAIRS = {"equity": {"property": 0.5, "spreads": -0.5}, "inflation": {"rates": 0.3}}
COPULA = StudentCopula(DRIVERS, correlation_matrix(DRIVERS, PAIRS), 5)
TERMS = np.array([0.5, 1, 4, 10, 30])
SPREADS = np.array([0.0003, 0.005, 0.008, 0.013, 0.025, 0.045, 0.08])
SHAPES = [(-0.2, 0.02), (0.0, 0.07), (0.2, 0.05), (0.0, 0.0), (0.5, 0.2)]


def market(rates=(0.02, 0.02, 0.025, 0.03, 0.03), floor=-0.015):
    return AnchoredGenerator(
        source=COPULA,
        equity=Equity(Process("equity", Margin(0.19, -0.2, 0.02)), 0.035, {"Index": 0.02, "Share": 0.02}),
        prices={
            "Offices": Price(Process("property", Margin(0.09, -0.2, 0.02)), 0.02),
            # Wide enough for the convexity of a persistent shock to show.
            "Costs": Price(Process("inflation", Margin(0.08, 0.2, 0.05), 0.6), 0.03),
        },
        rates=Rates(
            Curve(TERMS, np.array(rates)),
            (
                Process("rates", Margin(0.01, 0, 0.07), np.exp(-0.07)),
                Process("slope", Margin(0.006, 0, 0.07), np.exp(-0.07)),
            ),
            np.array([[1, 1, 1, 1, 1], [1, 1, 2 / 3, 0, 0]]),
            0.005,
        ),
        spreads=Spreads(SPREADS, (Process("spreads", Margin(0.3, 0.2, 0.05), np.exp(-0.3)),), 0.002),
        sovereign=Process("government", Margin(0.005, 0.2, 0.05), np.exp(-0.3)),
        memory=IndexMemory(1.0, 1.0, 1.0),
        rate_floor=floor,
    )


@pytest.fixture(scope="module")
def paths():
    return market(floor=None).simulate(COUNT, YEARS, 1)


@pytest.fixture(scope="module")
def scores():
    return {name: z[:, 0] for name, z in COPULA.scores(COUNT, 1, np.random.default_rng(1)).items()}


def closed_form(z, g, h):
    """Hoaglin's moments of the g-and-h law, which has no clip."""
    if g == 0:
        return z * np.exp(h * z**2 / 2) * (1 - 2 * h) ** 0.75
    mean = np.expm1(g**2 / (2 - 2 * h)) / (g * np.sqrt(1 - h))
    square = (np.exp(2 * g**2 / (1 - 2 * h)) - 2 * np.exp(g**2 / (2 - 4 * h)) + 1) / g**2 / np.sqrt(1 - 2 * h)
    return (np.expm1(g * z) / g * np.exp(h * z**2 / 2) - mean) / np.sqrt(square - mean**2)


def expectation(function):
    return integrate.quad(lambda z: function(z) * stats.norm.pdf(z), -12, 12, points=[-4.5, 4.5])[0]


def assert_mean(sample, expected):
    assert abs(np.mean(sample) - expected) < ERRORS * stats.sem(sample)


def assert_frequency(events, chance):
    assert abs(np.mean(events) - chance) < ERRORS * np.sqrt(chance * (1 - chance) / np.size(events))


@pytest.mark.parametrize(("g", "h"), SHAPES[:4])
def test_margins_have_the_quantiles_of_the_closed_form(g, h):
    z = stats.norm.ppf([0.005, 0.05, 0.5, 0.95, 0.995])
    # The clip takes under a thousandth off the deviation.
    assert Margin(2, g, h).shocks(z) == pytest.approx(2 * closed_form(z, g, h), rel=1e-3, abs=1e-4)


@pytest.mark.parametrize(("g", "h"), SHAPES)
def test_clipped_margins_have_the_stated_moments(g, h):
    margin = Margin(0.19, g, h)
    assert expectation(margin.shocks) == pytest.approx(0, abs=1e-8)
    assert expectation(lambda z: margin.shocks(z) ** 2) == pytest.approx(0.19**2)
    growth = expectation(lambda z: np.exp(2 * margin.shocks(z)))
    assert margin.convexity(2) == pytest.approx(np.log(growth))
    assert margin.shocks(4.4) < margin.shocks(4.5) == margin.shocks(np.inf)


def test_scores_are_standard_normal(scores):
    for z in scores.values():
        for level in (0.005, 0.1, 0.5, 0.9, 0.995):
            assert_frequency(z < stats.norm.ppf(level), level)


def test_kendalls_tau_is_that_of_an_elliptical_copula(scores):
    for one, other in combinations(DRIVERS, 2):
        first, second = (np.subtract(*scores[name].reshape(2, -1)) for name in (one, other))
        assert_mean(np.sign(first * second), 2 / np.pi * np.arcsin(PAIRS.get(one, {}).get(other, 0)))


def test_uncorrelated_factors_are_extreme_together_as_under_students_law(scores):
    edge = stats.t.isf(0.01, 5)
    chance = stats.chi2(5).expect(lambda mix: (2 * stats.norm.sf(edge * np.sqrt(mix / 5))) ** 2)
    assert chance > 5 * 0.02**2
    both = np.minimum(abs(scores["equity"]), abs(scores["rates"])) > stats.norm.isf(0.01)
    assert_frequency(both, chance)


def test_a_correlation_of_one_gives_equal_scores():
    matrix = correlation_matrix(("a", "b"), {"a": {"b": 1}})
    drawn = StudentCopula(("a", "b"), matrix, 5).scores(50, 2, np.random.default_rng(1))
    assert drawn["a"] == pytest.approx(drawn["b"]) and drawn["a"].std() > 0.5


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_runs_of_one_scenario_have_the_same_law(sampler):
    copula, random = replace(COPULA, sampler=sampler), np.random.default_rng(1)
    z = [copula.scores(1, 1, random)["equity"][0, 0] for _ in range(400)]
    assert_mean(z, 0)
    assert_mean(np.square(z), 1)


def test_shares_fall_by_45_percent_once_in_200_years(paths):
    convexity = np.log(expectation(lambda z: np.exp(0.19 * closed_form(np.clip(z, -4.5, 4.5), -0.2, 0.02))))
    level = 1.045 * np.exp(0.19 * closed_form(stats.norm.ppf(0.005), -0.2, 0.02) - convexity)
    assert level == pytest.approx(0.55, abs=0.005)
    assert_frequency(paths.growth["Index"][:, 1] < level, 0.005)


def test_the_equity_score_is_that_of_the_return(paths):
    surprise = np.log(paths.growth["Index"][:, 1]) - 0.19 * closed_form(paths.equity_score[:, 0], -0.2, 0.02)
    assert np.ptp(surprise) < 1e-3
    assert (paths.growth["Share"] == paths.growth["Index"]).all()


def test_prices_grow_as_stated_on_average(paths):
    for year in range(1, YEARS + 1):
        assert_mean(paths.growth["Offices"][:, year], 1.02**year)
        assert_mean(paths.growth["Costs"][:, year], 1.03**year)


def test_shares_earn_their_premium_over_each_scenarios_opening_rate(paths):
    returns = paths.growth["Index"][:, -1] / paths.growth["Index"][:, -2] - 1
    opening = 0.03 + paths.rate_changes[:, -2, 3]
    for rows in (opening < 0.02, opening > 0.04):
        assert_mean((returns + 0.02 - opening)[rows], 0.035)


def test_rates_and_spreads_have_the_variance_of_a_reverting_process(paths):
    def check(sample, variance, speed):
        for year in (1, YEARS):
            assert_mean(sample[:, year], 0)
            assert_mean(sample[:, year] ** 2, variance * np.expm1(-2 * speed * year) / np.expm1(-2 * speed))

    for column, slope in enumerate([0.006, 0.006, 0.004, 0, 0]):
        check(paths.rate_changes[:, :, column], 0.01**2 + slope**2, 0.07)
    check(np.log1p(paths.spread_changes[:, :, -1] / (0.08 + 0.002)), 0.3**2, 0.3)
    check(paths.sovereign_spreads, 0.005**2, 0.3)


def test_inflation_persists(paths):
    inflation = np.diff(np.log(paths.growth["Costs"]))
    last, now = (inflation - inflation.mean(axis=0))[:, -2:].T
    assert_mean(last * (now - 0.6 * last), 0)
    assert_mean((now - 0.6 * last) ** 2, 0.08**2)


def test_the_lasting_share_of_a_shock_stays_and_growth_keeps_its_mean():
    process = Process("inflation", Margin(0.05), 0.6, 0.5)
    path = process.path({"inflation": np.array([[0.0, 1, 0, 0]])})
    assert path[0] == pytest.approx([0, 0, 0.05, 0.04, 0.034], abs=1e-6)
    drawn = process.log_surprises({"inflation": np.random.default_rng(1).standard_normal((COUNT, YEARS))})
    assert_mean(np.exp(drawn.sum(axis=1)), 1)


def test_corporate_spreads_stop_at_zero(paths):
    assert (SPREADS + paths.spread_changes).min() == 0


def test_rates_near_their_floor_and_never_cross_it():
    today = np.array([-0.02, -0.012, -0.005, 0.0, 0.01])
    low, floors = market(today), np.array([-0.025, -0.017, -0.015, -0.015, -0.015])
    lowest = (today + low.simulate(5000, YEARS, 1).rate_changes).min(axis=(0, 1))
    assert (lowest >= floors - 1e-15).all() and lowest == pytest.approx(floors, abs=1e-4)
    assert today + low.rate_room == pytest.approx(floors)
    free = low.without_floor()
    assert free.rate_room is None
    assert ((today + free.simulate(5000, YEARS, 1).rate_changes).min(axis=(0, 1)) < floors - 0.02).all()


def test_the_floor_is_the_softplus_of_a_shadow_rate():
    def shadow(rate):
        return -0.015 + 0.005 * np.log(np.expm1((rate + 0.015) / 0.005))

    floored, free = (market([-0.005] * 5, floor).simulate(200, 2, 1).rate_changes for floor in (-0.015, None))
    assert shadow(floored - 0.005) == pytest.approx(shadow(-0.005) + free, abs=1e-8)


@pytest.mark.parametrize("rate", [-0.02, 0.0, 0.03])
def test_the_central_path_keeps_todays_markets(rate):
    central = market([rate] * 5).central(3)
    assert not (central.rate_changes.any() or central.spread_changes.any() or central.sovereign_spreads.any())
    for name, growth in {"Index": rate + 0.015, "Offices": 0.02, "Costs": 0.03}.items():
        assert central.growth[name][0] == pytest.approx((1 + growth) ** np.arange(4), rel=1e-12)


def test_nothing_has_moved_in_year_zero():
    drawn = market([-0.012] * 5).simulate(3, 1, 1)
    for changes in (drawn.rate_changes, drawn.spread_changes, drawn.sovereign_spreads):
        assert not changes[:, 0].any() and changes[:, 1].all()
    assert all((growth[:, 0] == 1).all() for growth in drawn.growth.values())


def test_the_index_wanders_within_the_year_like_a_brownian_bridge():
    small = market()
    small = replace(small, equity=replace(small.equity, process=Process("equity", Margin(0.01))))
    drawn = small.simulate(COUNT, 1, 1)
    end = drawn.growth["Index"][:, 1]
    year_mean = 3 * end / drawn.index_to_average[:, 1] - 2
    excess = np.log(year_mean) - np.log(end) / 2
    # The mean of a bridge over its span has variance σ²/12; the monthly trapezium loses 1/144 of it.
    assert_mean((excess - excess.mean()) ** 2, 0.01**2 / 12 * (1 - 1 / 144))


def test_a_pickled_generator_draws_the_same_scenarios_and_take_keeps_government_spreads():
    drawn, again = (each.simulate(4, 2, 7) for each in (market(), pickle.loads(pickle.dumps(market()))))
    assert (again.take(np.array([2, 2])).sovereign_spreads == drawn.sovereign_spreads[2]).all()
    assert replace(drawn, sovereign_spreads=None).take(slice(1)).sovereign_spreads is None
