import numpy as np
import pytest
from scipy import stats

from orsa_lib.real_world.capm import bootstrap_capm, fit_market_model, outlying_dates

RANDOM = np.random.default_rng(0)
INDEX = RANDOM.normal(3e-4, 0.01, 504)
SHARES = INDEX[:, None] * [0.7, 1.4] + RANDOM.normal(0, 0.012, (504, 2)) + RANDOM.normal(0, 0.01, (504, 1))


def test_the_regression_matches_scipys():
    model = fit_market_model(SHARES, INDEX)
    lines = [stats.linregress(INDEX, share) for share in SHARES.T]
    residuals = SHARES - [line.intercept for line in lines] - np.outer(INDEX, [line.slope for line in lines])
    assert model.betas == pytest.approx([line.slope for line in lines])
    assert model.alphas == pytest.approx([line.intercept for line in lines])
    assert model.residual_covariance == pytest.approx(np.cov(residuals.T, ddof=2))


def test_a_simulated_year_has_the_historys_covariance():
    years = fit_market_model(SHARES, INDEX).simulate(100_000, 252, np.random.default_rng(1))
    exact = 252 * np.cov(SHARES.T)
    assert np.cov(years.T) == pytest.approx(exact, abs=4 * exact.max() * np.sqrt(2 / 100_000))


@pytest.mark.parametrize("returns", [SHARES[:, 1], INDEX], ids=["a share", "the index itself"])
def test_one_holding_falls_like_a_lognormal_whose_mean_is_uncertain(returns):
    fall = bootstrap_capm(returns, INDEX, [250.0], resamples=1000, draws=40, seed=1).fall()
    spread = returns.std() * np.sqrt(252 * (1 + 252 / returns.size))
    assert abs(fall.value + np.expm1(252 * returns.mean() + stats.norm.ppf(0.005) * spread)) < 4 * fall.error


def test_the_error_allows_for_draws_that_share_a_resample():
    falls = [
        bootstrap_capm(SHARES[:126], INDEX[:126], [1, 1], resamples=60, draws=200, seed=seed).fall(0.9)
        for seed in range(40)
    ]
    ratio = np.std([fall.value for fall in falls], ddof=1) / np.mean([fall.error for fall in falls])
    assert ratio == pytest.approx(1, abs=4 / np.sqrt(2 * 39))


def test_a_crash_is_an_outlier():
    assert np.flatnonzero(outlying_dates(np.append(INDEX, -0.2))).tolist() == [504]


def test_a_still_index_is_refused():
    with pytest.raises(ValueError, match="index that moves"):
        fit_market_model(SHARES, np.zeros(504))
