import numpy as np
import pytest

from orsa_lib.measures import deviation, mean
from orsa_lib.nonlife.chain_ladder import chain_ladder
from orsa_lib.nonlife.rereserving import LAWS, development_result, rereserve
from orsa_lib.nonlife.triangle import Triangle


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("name", ["genins", "mw2008"])
def test_the_deviation_is_that_of_merz_and_wuthrich(sample, name, law):
    fit = chain_ladder(sample(name))
    year = rereserve(fit, scenarios=100_000, law=law, seed=1)
    assert deviation(year.cdr).value == pytest.approx(fit.cdr_se, rel=0.03)
    for draws, expected in ((year.cdr, 0), (year.payments, fit.payments()[:, 0].sum())):
        assert abs(mean(draws).value - expected) < 4 * mean(draws).error


def test_the_result_is_that_of_a_new_chain_ladder_on_the_longer_triangle(sample):
    genins = sample("genins")
    fit, amounts = chain_ladder(genins), genins.cumulative.copy()
    following = genins.latest[:0:-1] * fit.factors * np.random.default_rng(1).uniform(0.9, 1.2, 9)
    amounts[np.arange(9, 0, -1), np.arange(1, 10)] = following
    later = chain_ladder(Triangle(genins.origins, amounts))
    assert development_result(fit, following[None]) == pytest.approx(
        [(fit.ultimates - later.ultimates).sum()]
    )


def test_the_laws_differ_in_skewness(sample):
    fit = chain_ladder(sample("raa"))
    losses = [-rereserve(fit, scenarios=50_000, law=law).cdr for law in ("normal", "gamma", "lognormal")]
    normal, gamma, lognormal = (np.mean((loss - loss.mean()) ** 3) / loss.std() ** 3 for loss in losses)
    assert normal < gamma < lognormal


def test_a_triangle_without_noise_has_no_risk():
    amounts = np.outer([3.0, 7.0, 11.0, 13.0], [1.0, 1.7, 1.9, 2.3])
    fit = chain_ladder(Triangle(range(4), amounts).as_at(3))
    assert fit.cdr_se == 0
    assert rereserve(fit, scenarios=10).cdr == pytest.approx(np.zeros(10), abs=1e-12)
