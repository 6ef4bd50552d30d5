import numpy as np
import pytest
import QuantLib as ql
from scipy.special import ndtri

from orsa_lib.errors import InputError
from orsa_lib.measures import deviation, mean
from orsa_lib.real_world.vasicek import Vasicek, fit_vasicek
from orsa_lib.studies.replications.rates import figures

MODEL = Vasicek(kappa=0.6, theta=0.03, sigma=0.012)
TERMS = np.array([0.25, 1, 5, 10, 30])


def normals(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.mark.parametrize("rate", [0.05, -0.005])
def test_prices_match_quantlib(rate):
    oracle = ql.Vasicek(rate, MODEL.kappa, MODEL.theta, MODEL.sigma, 0.0)
    expected = [oracle.discountBond(0.0, float(term), rate) for term in TERMS]
    assert MODEL.zero_curve(rate, TERMS).discount(TERMS) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("kappa", [0.0, 1e-9])
def test_the_driftless_limit_has_mertons_prices_and_parallel_shocks(kappa):
    model = Vasicek(kappa, 0.03, 0.01)
    expected = np.exp(-0.02 * TERMS + 0.01**2 * TERMS**3 / 6)
    assert model.zero_curve(0.02, TERMS).discount(TERMS) == pytest.approx(expected)
    central = 1 + model.zero_curve(0.02, TERMS).rates
    up, down = model.shocks(0.02, TERMS)
    assert np.log1p(up / central) == pytest.approx(0.01 * ndtri(0.995))
    assert np.log1p(-down / central) == pytest.approx(-0.01 * ndtri(0.995))


@pytest.mark.parametrize("steps", [1, 12])
def test_steps_of_any_size_give_the_same_law(steps):
    rates = MODEL.paths(0.01, normals(50_000, steps), step=2 / steps)[:, -1]
    process = ql.OrnsteinUhlenbeckProcess(MODEL.kappa, MODEL.sigma, 0.01, MODEL.theta)
    for found, exact in [
        (mean(rates), process.expectation(0, 0.01, 2)),
        (deviation(rates), process.stdDeviation(0, 0.01, 2)),
    ]:
        assert abs(found.value - exact) < 4 * found.error


def test_shocks_are_exceeded_in_one_year_in_two_hundred():
    rates = MODEL.paths(0.01, normals(200_000, 1))[:, -1]
    moves = MODEL.zero_curve(rates, [5]).rates - MODEL.zero_curve(rates.mean(), [5]).rates
    up, down = MODEL.shocks(0.01, [5])
    assert [np.mean(moves > up), np.mean(moves < -down)] == pytest.approx(
        [0.005, 0.005], abs=4 * np.sqrt(0.005 / 200_000)
    )


@pytest.mark.parametrize("per_year", [12, 52])
def test_the_fit_recovers_annual_parameters_at_any_frequency(per_year):
    years = 400
    history = MODEL.paths(0.03, normals(1, years * per_year), step=1 / per_year)[0]
    fit = fit_vasicek(history, step=1 / per_year)
    assert (fit.basis, fit.warning) == ("estimated", "")
    assert fit.model.kappa == pytest.approx(0.6, abs=4 * np.sqrt(2 * 0.6 / years))
    assert fit.model.theta == pytest.approx(0.03, abs=4 * 0.012 / 0.6 / np.sqrt(years))
    assert fit.model.sigma == pytest.approx(0.012, rel=4 / np.sqrt(2 * history.size))


def test_a_history_that_runs_away_falls_back_on_stated_values_or_no_drift():
    history = 0.01 * 1.02 ** np.arange(100) + 1e-4 * normals(100)
    driftless = fit_vasicek(history, step=1 / 12)
    assert (driftless.basis, driftless.model.kappa) == ("driftless", 0)
    assert "slope is 1.0" in driftless.warning
    assert driftless.model.sigma == pytest.approx(np.diff(history).std(ddof=2) * np.sqrt(12))
    stated = fit_vasicek(history, step=1 / 12, kappa=0.2, theta=0.025)
    assert (stated.basis, stated.model.kappa, stated.model.theta) == ("stated", 0.2, 0.025)


def test_a_long_run_level_that_was_never_observed_is_not_used():
    history = -0.05 + 0.1 * 0.995 ** np.arange(100) + 1e-6 * normals(100)
    fit = fit_vasicek(history, step=1 / 12)
    assert fit.basis == "driftless"
    assert "outside the observed range" in fit.warning


@pytest.mark.parametrize("history", [[0.01, 0.02], [0.01] * 50, [0.01, 0.02, np.nan] * 10])
def test_an_unusable_history_is_refused(history):
    with pytest.raises(InputError, match="short rate"):
        fit_vasicek(history, step=1 / 12)


def test_the_thesis_figures_follow_only_from_daily_parameters_read_as_yearly():
    equity, *rates = figures()
    assert equity.ours == pytest.approx(0.231, abs=5e-4)
    assert [(row.agrees, bool(row.explanation)) for row in rates] == [(True, False)] * 2 + [(False, True)] * 2
