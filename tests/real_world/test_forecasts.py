import numpy as np
import pytest
from scipy import stats

from orsa_lib.real_world.forecasts import binomial_test, crps, quantile_loss

EVEN = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)


@pytest.mark.parametrize("z", [-4.0, 0.0, 0.7])
def test_crps_of_a_normal_law_has_its_closed_form(z):
    exact = 3 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)
    assert crps(5 - 3 * EVEN, 5 + 3 * z) == pytest.approx(exact, rel=2e-4)


def test_quantile_loss_is_lowest_at_the_true_quantile():
    true = stats.norm.ppf(0.05)
    low, right, high = (quantile_loss(true + shift, EVEN, 0.05).mean() for shift in (-0.05, 0, 0.05))
    assert low > right < high and right == pytest.approx(stats.norm.pdf(true), rel=1e-3)


@pytest.mark.parametrize("test", [(79, 86, 0.9), (70, 86, 0.9), (86, 86, 0.99), (0, 1, 0.9), (3, 10, 0.5)])
def test_the_binomial_test_is_scipys(test):
    assert binomial_test(*test) == pytest.approx(stats.binomtest(*test).pvalue)
