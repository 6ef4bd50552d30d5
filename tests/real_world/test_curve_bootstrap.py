import numpy as np
import pytest

from orsa_lib.errors import InputError
from orsa_lib.market.curve import Curve
from orsa_lib.measures import deviation, mean
from orsa_lib.real_world.curve_bootstrap import bootstrap_curve

CHANGES = np.random.default_rng(0).normal(-2e-5, 3e-4, 1000)
HISTORY = np.cumsum(CHANGES)[:, None] * [1, 0.5] + [0.005, 0.015]
START = Curve([1, 10], [-0.004, 0.001])


def close(estimate, exact):
    return abs(estimate.value - exact) < 4 * estimate.error


def test_a_year_has_the_variance_of_its_days_and_whole_rows_keep_the_curves_shape():
    moves = bootstrap_curve(START, HISTORY, 10_000, seed=1).rates - START.rates
    assert close(deviation(moves[:, 0]), np.sqrt(252) * CHANGES[1:].std())
    assert moves[:, 1] == pytest.approx(moves[:, 0] / 2, abs=1e-7)


@pytest.mark.parametrize(
    ("drift", "change"), [("zero", 0), (0.01, 0.01), ("historical", 252 * CHANGES[1:].mean())]
)
def test_the_drift_is_the_one_asked_for(drift, change):
    rates = bootstrap_curve(START, HISTORY, 10_000, drift=drift, seed=1).rates
    assert close(mean(rates[:, 0]), START.rates[0] + change)


def test_shifted_log_changes_keep_rates_above_the_floor_with_no_drift():
    rates = bootstrap_curve(START, HISTORY, 5_000, log_shift=0.05, seed=1).rates
    logs = np.log(rates[:, 0] + 0.05)
    assert rates.mean(axis=0) == pytest.approx(START.rates)
    assert close(deviation(logs), np.sqrt(252) * np.diff(np.log(HISTORY[:, 0] + 0.05)).std())


def test_a_jump_across_a_gap_is_not_drawn():
    history = np.array([[0.01, 0.02]] * 3 + [[0.01, np.nan]] + [[0.01, 0.05]] * 3)
    assert np.ptp(bootstrap_curve(START, history, 100, seed=1).rates, axis=0) == pytest.approx(0)


def test_a_shift_too_small_for_the_history_is_refused():
    with pytest.raises(InputError, match="Raise the shift"):
        bootstrap_curve(START, HISTORY, 100, log_shift=0.001, seed=1)
