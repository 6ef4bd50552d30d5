import numpy as np
import pytest
import statsmodels.api as sm

from orsa_lib.nonlife.chain_ladder import chain_ladder
from orsa_lib.nonlife.checks import SIGNIFICANCE, intercept_test
from orsa_lib.nonlife.reserve_checks import (
    approximation_ratio,
    calendar_year_statistic,
    factor_correlation_statistic,
    reserve_checks,
)
from orsa_lib.nonlife.triangle import Triangle

YEARS = 14


def simulated(generator, *, intercept=0.0, inflation=0.0, carry=0.0, power=0.5):
    amounts, noise = [generator.uniform(300, 3000, YEARS)], np.zeros(YEARS)
    for step, factor in enumerate(1 + 0.8 ** np.arange(YEARS - 1)):
        noise = carry * noise + generator.standard_normal(YEARS)
        last = amounts[-1]
        spread = 0.02 * last.mean() * (last / last.mean()) ** power
        amounts.append(intercept + last * (factor + inflation * (np.arange(YEARS) + step)) + spread * noise)
    return chain_ladder(Triangle(range(YEARS), np.column_stack(amounts)).as_at(YEARS - 1))


@pytest.mark.filterwarnings("ignore")
def test_macks_two_tests_match_the_chainladder_package(sample):
    import chainladder as cl

    raa = cl.load_sample("raa")
    calendar, correlation = raa.valuation_correlation(total=True), raa.development_correlation()
    theirs = [np.ravel(figure)[0] for figure in (calendar.z, calendar.z_expectation, calendar.z_variance)]
    assert calendar_year_statistic(sample("raa")) == pytest.approx(theirs)
    theirs = [np.ravel(correlation.t_expectation)[0], 0, correlation.t_variance]
    assert factor_correlation_statistic(sample("raa")) == pytest.approx(theirs)


def test_the_intercept_test_is_weighted_least_squares(sample):
    before, after = sample("genins").cumulative[:9, :2].T
    peer = sm.WLS(after, sm.add_constant(before), weights=1 / before).fit()
    assert intercept_test(before, after) == pytest.approx((peer.tvalues[0], peer.pvalues[0]))


def test_a_true_model_is_seldom_rejected():
    generator, trials = np.random.default_rng(1), 100
    rates = np.mean(
        [[check.rejected for check in reserve_checks(simulated(generator))] for _ in range(trials)], 0
    )
    assert rates.max() < SIGNIFICANCE + 4 * np.sqrt(SIGNIFICANCE * (1 - SIGNIFICANCE) / trials)


@pytest.mark.parametrize(
    ("fault", "names"),
    [
        ({"intercept": 500}, {"Linearity"}),
        ({"inflation": 0.02}, {"Origin trend", "Calendar trend", "Calendar effect"}),
        ({"carry": 0.9}, {"Factor correlation"}),
        ({"power": 2.5}, {"Variance"}),
    ],
)
def test_each_fault_is_found(fault, names):
    checks = reserve_checks(simulated(np.random.default_rng(1), **fault))
    assert names <= {check.name for check in checks if check.rejected}


def test_the_approximation_holds_on_mw2008_and_not_on_raa(sample):
    assert approximation_ratio(chain_ladder(sample("mw2008"))) < 0.001
    assert approximation_ratio(chain_ladder(sample("raa"))) > 1
