import pickle

import numpy as np
import pytest

from orsa_lib.credit.exact import joint_probabilities
from orsa_lib.market.transitions import DEFAULT
from orsa_lib.studies.replications.credit import transitions

SCENARIOS = 60_000


@pytest.fixture(scope="module")
def paths(mixed):
    scores = np.random.default_rng(0).standard_normal((SCENARIOS, 3))
    return pickle.loads(pickle.dumps(mixed.migration)).simulate(scores, 1)


def agree(states, exact):
    found = np.bincount(states, minlength=exact.size) / states.size
    return np.all(np.abs(found - exact) <= 4 * np.sqrt(exact * (1 - exact) / states.size) + 3 / states.size)


def test_ratings_after_three_years_follow_the_cube_of_the_matrix(mixed, paths):
    cube = np.linalg.matrix_power(np.vstack([transitions(), np.eye(8)[DEFAULT]]), 3)
    for bond, rating in enumerate(mixed.migration.ratings[:-1]):
        assert agree(paths[0][:, 3, bond], cube[rating])


def test_two_issuers_migrate_with_their_exact_joint_law(paths):
    ratings = paths[0][:, 1]
    assert agree(8 * ratings[:, 3] + ratings[:, 6], joint_probabilities(*transitions()[[4, 6]], 0.3).ravel())


def test_default_is_for_ever_exempt_bonds_stay_and_an_issuers_bonds_move_as_one(paths):
    ratings, recoveries = paths
    assert np.all(np.diff((ratings == DEFAULT).astype(int), axis=1) >= 0)
    assert np.all(ratings[..., 7] == 3)
    assert np.array_equal(ratings[..., 3], ratings[..., 4])
    assert np.array_equal(recoveries[:, 3], recoveries[:, 4])
    assert recoveries[:, 2].mean() == pytest.approx(0.1709, abs=4 * 0.109 / np.sqrt(SCENARIOS))


def test_a_bad_equity_year_downgrades_as_the_pool_formula_says(mixed):
    ratings, _ = mixed.migration.simulate(np.full((SCENARIOS, 1), -2.5), 1)
    (pool,) = mixed.migration.conditional_probabilities(4, [-2.5])
    assert pool[DEFAULT] > 10 * transitions()[4, DEFAULT]
    assert agree(ratings[:, 1, 3], pool)


def test_pool_probabilities_average_to_the_matrix(mixed):
    scores, weights = np.polynomial.hermite_e.hermegauss(60)
    averaged = weights @ mixed.migration.conditional_probabilities(3, scores) / weights.sum()
    assert averaged == pytest.approx(transitions()[3], abs=1e-10)
