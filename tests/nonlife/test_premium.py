import numpy as np
import pytest
from scipy import optimize, stats

from orsa_lib.errors import InputError
from orsa_lib.nonlife.claims import unit_lognormal
from orsa_lib.nonlife.credibility import blend, credibility
from orsa_lib.nonlife.premium import (
    fit_least_squares,
    fit_lognormal,
    fit_regulatory,
    lognormal_factor,
    premium_checks,
)

PREMIUMS = np.array([80.0, 100, 140, 200, 300])
FITS = (fit_least_squares, fit_lognormal, fit_regulatory)


def losses(generator, premiums, sigma=0.08, delta=0.0):
    deviations = sigma * np.sqrt((1 - delta) * premiums.mean() / premiums + delta)
    return 0.7 * premiums * unit_lognormal(generator.standard_normal(premiums.size), deviations / 0.7)


@pytest.mark.parametrize(
    ("ultimates", "sigma", "delta"),
    [([75, 110, 85, 280, 140], 0.376344, 1), ([60, 120, 100, 190, 250], 0.136781, 0)],
)
def test_method_1_at_both_ends_of_delta(ultimates, sigma, delta):
    fit = fit_regulatory(PREMIUMS, ultimates)
    assert (fit.sigma, fit.delta) == pytest.approx((sigma, delta), abs=5e-7)


def test_least_squares_by_hand():
    # μ = 0.7, and β² = (10²/100 + 10²/400 + 0)/2.
    fit = fit_least_squares([100, 400, 500], [80, 270, 350])
    assert (fit.loss_ratio, fit.sigma_at(500)) == pytest.approx((0.7, np.sqrt(0.625 / 500)))


def test_the_lognormal_fit_maximises_scipys_likelihood():
    ultimates = np.array([75, 110, 85, 280, 140])

    def cost(logs):
        mu, beta = np.exp(logs)
        variance = np.log1p(beta**2 / (mu**2 * PREMIUMS))
        return -stats.lognorm.logpdf(
            ultimates, variance**0.5, scale=mu * PREMIUMS * np.exp(-variance / 2)
        ).sum()

    mu, beta = np.exp(optimize.minimize(cost, [0, 1], method="Nelder-Mead", options={"xatol": 1e-8}).x)
    fit = fit_lognormal(PREMIUMS, ultimates)
    assert (fit.loss_ratio, fit.sigma_at(300)) == pytest.approx((mu, beta / np.sqrt(300)), rel=1e-6)


@pytest.mark.parametrize(
    ("fit", "delta"), [*((fit, 0.0) for fit in FITS), (fit_regulatory, 0.55), (fit_regulatory, 1.0)]
)
def test_known_parameters_are_recovered(fit, delta):
    generator, years = np.random.default_rng(1), 5_000
    premiums = np.geomspace(100, 1_000, years)
    found = fit(premiums, losses(generator, premiums, delta=delta))
    # Four standard errors, doubled where δ is estimated with σ.
    assert found.loss_ratio == pytest.approx(0.7, abs=4 * 0.08 / np.sqrt(years))
    assert found.sigma == pytest.approx(0.08, rel=(8 if fit is fit_regulatory else 4) / np.sqrt(2 * years))
    assert found.delta == pytest.approx(delta, abs=8 * np.sqrt(2 / years))


@pytest.mark.parametrize(("fit", "trials"), list(zip(FITS, (2_000, 600, 50), strict=True)))
def test_the_interval_covers_nine_times_in_ten(fit, trials):
    generator, premiums = np.random.default_rng(1), np.linspace(100, 150, 10)
    fits = [fit(premiums, losses(generator, premiums)) for _ in range(trials)]
    low, high = np.transpose([found.interval(found.sigma) for found in fits])
    assert np.mean((low < 0.08) & (high > 0.08)) == pytest.approx(0.9, abs=4 * np.sqrt(0.09 / trials))


@pytest.mark.parametrize("fit", FITS)
def test_flat_short_and_negative_histories(fit):
    assert fit(PREMIUMS, 0.7 * PREMIUMS).sigma == pytest.approx(0, abs=1e-12)
    with pytest.raises(InputError, match="at least 3"):
        fit([1, 2], [1, 2])
    with pytest.raises(InputError, match="positive"):
        fit([1, 2, 3], [1, 0, 2])


def test_the_checks_find_a_fixed_cost_a_trend_and_an_outlier():
    premiums = np.linspace(100, 400, 20)
    ultimates = losses(np.random.default_rng(1), premiums, sigma=0.02)

    def rejected(amounts):
        return {check.name for check in premium_checks(premiums, amounts) if check.rejected}

    assert rejected(ultimates + 50) >= {"Zero intercept", "No trend"}
    assert len({name for name in rejected(ultimates * np.r_[[1] * 9, 2, [1] * 10]) if "ormal" in name}) == 4
    assert all(check.p_value is None for check in premium_checks(premiums, 0.7 * premiums))


def test_the_exact_factor_is_a_lognormal_quantile():
    variance = np.log1p(0.1**2)
    assert lognormal_factor(0.1) == pytest.approx(
        stats.lognorm.ppf(0.995, variance**0.5, scale=np.exp(-variance / 2)) - 1
    )
    assert lognormal_factor(0.1) == pytest.approx(0.28655, abs=5e-6)


def test_credibility_follows_section_g():
    assert [credibility("motor_liability", years) for years in (4, 5, 10, 15, 40)] == [0, 0.34, 0.74, 1, 1]
    assert [credibility("fire", years) for years in (4, 6, 9, 10)] == [0, 0.51, 0.92, 1]
    assert blend(0.2, 0.1, segment="fire", years=6).sigma == pytest.approx(0.151)
