import numpy as np
import pytest
from scipy import stats

from orsa_lib.real_world.coverage import coverage, kupiec, normal_z, quantile_loss, traffic_light


@pytest.mark.parametrize(("violations", "z", "ratio"), [(7, -1.6186, 3.1010), (2, -3.0638, 14.3004)])
def test_monnery_2014_backtest(violations, z, ratio):
    assert normal_z(252, violations, 0.95) == pytest.approx(z, abs=5e-5)
    assert kupiec(252, violations, 0.95) == pytest.approx(ratio, abs=5e-5)


def test_mathworks_conditional_coverage_example():
    # 57 violations in 1,043 days, in 53 runs: the transitions are 932, 53, 53 and 4.
    returns = np.ones(1043)
    returns[np.arange(1, 54) * 10] = returns[np.arange(1, 5) * 10 + 1] = -1
    test = coverage(returns, 0, 0.95)
    assert (test.observations, test.violations) == (1043, 57)
    found = (test.kupiec, test.independence, test.conditional_coverage)
    assert found == pytest.approx((0.46147, 0.25866, 0.72013), abs=5e-6)
    assert test.independence_p == pytest.approx(stats.chi2.sf(0.25866, 1), abs=1e-5)
    assert test.conditional_coverage_p == pytest.approx(np.exp(-0.72013 / 2), abs=1e-5)


def test_basel_zones_for_250_days_at_99_percent():
    assert [traffic_light(250, n, 0.99) for n in range(12)] == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 2


@pytest.mark.parametrize(("value", "chance", "days"), [(1, 0.95, 100), (-1, 0.05, 100), (1, 0.95, 1)])
def test_no_violation_or_nothing_else_gives_finite_statistics(value, chance, days):
    test = coverage(np.full(days, value), 0, 0.95)
    assert (test.kupiec, test.independence) == pytest.approx((-2 * days * np.log(chance), 0))


def test_the_sample_quantile_has_the_least_loss():
    returns = np.linspace(0, 1, 1001)
    assert quantile_loss(returns, 0.05, 0.95) == pytest.approx(0.05 * 0.95 / 2, rel=2e-3)
    assert min((0.03, 0.05, 0.07), key=lambda q: quantile_loss(returns, q, 0.95)) == 0.05
