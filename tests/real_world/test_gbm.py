import numpy as np
import pytest
from scipy import stats

from orsa_lib import measures
from orsa_lib.real_world.gbm import Gbm, fit_gbm

MODEL = Gbm(drift=0.06, volatility=0.25)


def test_fit_is_the_normal_maximum_likelihood():
    returns = np.random.default_rng(1).normal(0.001, 0.02, 500)
    mean, deviation = stats.norm.fit(returns)
    model = fit_gbm(returns)
    assert (model.log_drift, model.volatility) == pytest.approx((252 * mean, 252**0.5 * deviation))


def test_risk_measures_match_the_lognormal_law():
    law = stats.lognorm(0.25, scale=np.exp(0.06 - 0.25**2 / 2))
    assert MODEL.value_at_risk() == pytest.approx(1 - law.ppf(0.005))
    assert MODEL.tail_value_at_risk() == pytest.approx(1 - law.expect(ub=law.ppf(0.005), conditional=True))


@pytest.mark.parametrize("steps", [1, 24])
def test_paths_are_exact_whatever_the_step(steps):
    paths = MODEL.paths(40_000, steps, step=2 / steps, seed=1)
    mean, fall = measures.mean(paths[:, -1]), measures.value_at_risk(1 - paths[:, -1])
    assert (paths[:, 0] == 1).all()
    assert mean.value == pytest.approx(np.exp(0.12), abs=4 * mean.error)
    assert fall.value == pytest.approx(MODEL.value_at_risk(years=2), abs=4 * fall.error)
