import numpy as np
import pytest
from arch.unitroot import VarianceRatio
from scipy.signal import lfilter

from orsa_lib.real_world.checks import distribution_checks, variance_ratio

NOISE = np.random.default_rng(1).standard_normal(1200)


@pytest.mark.parametrize("memory", [0, 0.6, -0.5])
def test_variance_ratio_matches_arch(memory):
    changes = lfilter([1], [1, -memory], NOISE)
    ours, oracle = variance_ratio(changes, 12), VarianceRatio(np.append(0, changes.cumsum()), 12)
    assert (ours.ratio, ours.statistic, ours.p_value) == pytest.approx(
        (oracle.vr, oracle.stat, oracle.pvalue)
    )
    assert ours.understates(0.001) == (memory > 0)


@pytest.mark.parametrize(
    ("returns", "rejected"),
    [
        (NOISE, {"adf"}),
        (NOISE**3, {"adf", "jarque_bera", "shapiro_wilk"}),
        (NOISE * np.repeat([1, 4, 1], 400), {"adf", "jarque_bera", "shapiro_wilk", "clustering"}),
    ],
)
def test_each_check_finds_the_fault_it_looks_for(returns, rejected):
    assert {name for name, check in distribution_checks(returns).items() if check.rejects(0.001)} == rejected


def test_a_random_walk_is_not_taken_for_stationary():
    checks = distribution_checks(NOISE.cumsum())
    assert checks["kpss"].rejects() and not checks["adf"].rejects(0.001)
