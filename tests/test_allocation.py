from itertools import permutations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from orsa_lib.allocation import (
    UndefinedAllocationError,
    allocation_estimates,
    coalitions,
    euler_contributions,
    marginal,
    proportional,
    shapley,
)
from orsa_lib.errors import InputError
from orsa_lib.measures import mean, tail_value_at_risk

METHODS = [proportional, marginal, shapley]
seeded = settings(derandomize=True, max_examples=30, deadline=None, database=None)


@st.composite
def games(draw):
    members = "abcd"[: draw(st.integers(1, 4))]
    return {frozenset(group): float(draw(st.integers(-1000, 1000))) for group in coalitions(members)}


def allocate(method, game):
    try:
        return method(game)
    except UndefinedAllocationError:
        assume(False)


def with_member(game, name, value):
    """The game with a newcomer; `value` gives each coalition that holds it, from its other members."""
    return game | {group | {name}: value(group) for group in [frozenset(), *game]}


@pytest.mark.parametrize("method", METHODS)
@seeded
@given(games())
def test_shares_sum_to_the_total(method, game):
    assert sum(allocate(method, game).values()) == pytest.approx(game[max(game, key=len)], abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
@seeded
@given(games())
def test_a_null_player_gets_nothing(method, game):
    shares = allocate(method, with_member(game, "z", lambda group: game.get(group, 0.0)))
    assert shares["z"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("method", METHODS)
@seeded
@given(games())
def test_interchangeable_members_get_the_same(method, game):
    twins = with_member(game, "z", lambda group: game[group | {"a"}] + 7 * ("a" in group))
    shares = allocate(method, twins)
    assert shares["z"] == pytest.approx(shares["a"], abs=1e-6)


@seeded
@given(games())
def test_shapley_is_the_mean_over_orders_of_arrival(game):
    orders = list(permutations(max(game, key=len)))
    arrivals = [frozenset(order[: order.index("a")]) for order in orders]
    expected = np.mean([game[before | {"a"}] - game.get(before, 0) for before in arrivals])
    assert shapley(game)["a"] == pytest.approx(expected, abs=1e-9)


def test_kabore_table_4_1_gives_credit_95_2_percent():
    alone = {"rates": 10.2, "equity": -5.85, "credit": 76.85, "property": -0.49}
    game = {frozenset([name]): value for name, value in alone.items()} | {frozenset(alone): 110.45}
    assert round(proportional(game)["credit"] / 110.45, 3) == 0.952


def test_marginal_keys_are_what_leaving_removes():
    values = {"a": 1, "b": 1, "c": 1, "ab": 9, "ac": 8, "bc": 5, "abc": 10}
    game = {frozenset(group): value for group, value in values.items()}
    assert marginal(game) == pytest.approx({"a": 6.25, "b": 2.5, "c": 1.25})


def test_keys_that_cancel_up_to_rounding_are_undefined():
    game = {frozenset("a"): 0.1, frozenset("b"): 0.2, frozenset("c"): -0.3, frozenset("abc"): 1.0}
    with pytest.raises(UndefinedAllocationError, match="stand-alone"):
        proportional(game)


def test_a_missing_coalition_is_named():
    game = {frozenset(group): 1.0 for group in coalitions("abc") if group != ("a", "c")}
    with pytest.raises(InputError, match=r"coalition a\+c is missing"):
        shapley(game)


def noisy_game(source, size):
    parts = {"a": source.normal(3, 1, size), "b": source.normal(1, 2, size)}
    return {
        frozenset("a"): parts["a"],
        frozenset("b"): parts["b"],
        frozenset("ab"): parts["a"] * parts["b"] + 4,
    }


def test_shapley_errors_are_those_of_its_shares_per_scenario():
    game = noisy_game(np.random.default_rng(1), 500)
    found, expected = allocation_estimates(shapley, game)["a"], mean(shapley(game)["a"])
    assert (found.value, found.error) == pytest.approx((expected.value, expected.error))


def assert_errors_match_the_scatter(estimates):
    scatter = np.std([estimate.value for estimate in estimates], ddof=1)
    stated = np.mean([estimate.error for estimate in estimates])
    assert stated / scatter == pytest.approx(1, abs=4 / np.sqrt(2 * len(estimates)))


def test_ratio_errors_match_the_scatter_over_samples():
    source = np.random.default_rng(2)
    assert_errors_match_the_scatter(
        [allocation_estimates(proportional, noisy_game(source, 500))["a"] for _ in range(400)]
    )


def test_euler_contributions_of_normal_losses_follow_their_variances():
    source = np.random.default_rng(3)
    samples = [{"a": source.normal(0, 3, 4001), "b": source.normal(0, 4, 4001)} for _ in range(300)]
    shares = [euler_contributions(losses, 0.95) for losses in samples]
    total = tail_value_at_risk(samples[0]["a"] + samples[0]["b"], 0.95)
    assert shares[0]["a"].value + shares[0]["b"].value == pytest.approx(total.value)
    found = mean([share["a"].value for share in shares])
    assert abs(found.value - 9 / 5 * 2.0627) < 4 * found.error
    assert_errors_match_the_scatter([share["b"] for share in shares])


def test_euler_contributions_share_ties():
    shares = euler_contributions({"a": [0, 0, 5, 1], "b": [0, 0, 0, 4]}, 0.75)
    assert [share.value for share in shares.values()] == pytest.approx([3, 2])
