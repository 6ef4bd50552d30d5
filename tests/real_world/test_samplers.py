import numpy as np
import pytest
from scipy import stats

from orsa_lib.real_world.sampler_trials import bootstrap_trials, toy_errors
from orsa_lib.real_world.samplers import SAMPLERS, normals, torus, uniforms


def test_torus_is_the_fractional_part_of_multiples_of_roots_of_primes():
    expected = np.outer([1, 2, 3], np.sqrt([2, 3, 5, 7, 11])) % 1
    np.testing.assert_allclose(torus(3, 5), expected)
    assert torus(1, 1000)[0, -1] == pytest.approx(np.sqrt(7919) % 1)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_points_are_uniform_and_follow_the_seed(sampler):
    points = uniforms(3000, 4, sampler=sampler, seed=1)
    assert points.shape == (3000, 4) and points.min() > 0 and points.max() < 1
    assert all(stats.kstest(column, "uniform").pvalue > 1e-4 for column in points.T)
    assert np.array_equal(points, uniforms(3000, 4, sampler=sampler, seed=1))
    assert not np.array_equal(points, uniforms(3000, 4, sampler=sampler, seed=2))
    assert stats.kstest(normals(3000, 1, sampler=sampler, seed=1)[:, 0], "norm").pvalue > 1e-4


def test_an_unknown_sampler_is_refused():
    with pytest.raises(ValueError, match="halton"):
        uniforms(4, 1, sampler="halton", seed=1)


@pytest.mark.parametrize(
    ("sampler", "reference"),
    [("pseudo_random", 0.099), ("mixed_torus", 0.107), ("torus", 0.026), ("sobol", 0.018)],
)
def test_error_of_the_normal_quantile_matches_an_independent_measurement(sampler, reference):
    error = toy_errors(sampler, 2048, repeats=400, seed=1)["quantile"]
    # The reference also comes from 400 repeats, and is rounded.
    assert error.value == pytest.approx(reference, abs=4 * np.sqrt(2) * error.error + 0.0005)


def test_pseudo_random_errors_follow_the_closed_forms():
    errors = toy_errors("pseudo_random", 512, repeats=400, seed=1)
    variances = {"circle": np.pi / 4 * (1 - np.pi / 4), "integral": 20 / np.sqrt(np.pi) - 1}
    for name, variance in variances.items():
        assert errors[name].value == pytest.approx(np.sqrt(variance / 512), abs=4 * errors[name].error)


def test_reported_errors_are_the_measured_ones_for_independent_draws():
    returns = np.random.default_rng(1).normal(0.005, 0.04, 300)
    trials = bootstrap_trials(returns, 12, "pseudo_random", 4096, chance=0.8, repeats=200, seed=1)
    for trial in trials.values():
        assert trial.reported == pytest.approx(trial.measured.value, abs=4 * trial.measured.error)
