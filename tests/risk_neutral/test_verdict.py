from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from orsa_lib.market.curve import Curve
from orsa_lib.risk_neutral.generator import generate
from orsa_lib.risk_neutral.verdict import martingale_verdict


def rejecting(scenarios):
    verdict = martingale_verdict(scenarios, seed=1, resamples=399)
    return {name for name, test in verdict.tests.items() if test.rejected}


def test_sound_sets_are_rejected_about_as_often_as_the_level_says(model):
    sets, level = 100, 0.2
    verdicts = [
        martingale_verdict(
            generate(model, seed=seed, scenarios=400, years=8, maturities=10),
            seed=seed,
            level=level,
            resamples=199,
        )
        for seed in range(sets)
    ]
    low, high = binom.interval(0.998, sets, level)
    assert low <= sum(verdict.rejected for verdict in verdicts) <= high
    for verdict in verdicts:
        assert verdict.rejected == (verdict.p_value <= level)
        for test in verdict.tests.values():
            assert test.rejected == any(gaps.reach.max() > 1 for gaps in test.assets.values())


def test_extra_equity_drift_is_rejected(scenarios):
    drifting = replace(scenarios, equity=scenarios.equity * np.exp(0.005 * np.arange(21)))
    assert rejecting(drifting) == {"equity", "increments"}


def test_a_curve_shifted_by_one_basis_point_is_rejected(model, scenarios):
    curve = model.rates.curve
    shifted = scenarios.rebased(Curve(curve.maturities, curve.rates + 0.0001))
    assert {"curve", "deflators"} <= rejecting(
        replace(shifted, initial_discounts=scenarios.initial_discounts)
    )


def test_the_coarse_credit_scheme_is_rejected(scenarios):
    assert rejecting(scenarios.with_coarse_credit()) == {"credit_held", "credit_rolled", "increments"}


def test_predictable_returns_are_caught_though_every_mean_is_right(scenarios):
    returns = np.diff(np.log(scenarios.equity * scenarios.deflators), axis=1)
    returns[:, 1:] += 0.05 * returns[:, :-1]
    deflated = np.exp(np.pad(returns.cumsum(axis=1), ((0, 0), (1, 0))))
    momentum = replace(scenarios, equity=deflated / deflated.mean(axis=0) / scenarios.deflators)
    assert rejecting(momentum) == {"increments"}


def test_points_without_variance_are_tested_to_rounding(scenarios):
    certain = scenarios.head(40).coalition(())
    assert rejecting(certain) == set()
    wrong = replace(certain, equity=certain.equity * np.where(np.arange(21) == 9, 1 + 1e-6, 1))
    assert "equity" in rejecting(wrong)
    assert not martingale_verdict(wrong, seed=1, rounding=1e-5).rejected


def test_errors_come_from_pair_means(scenarios):
    gaps = martingale_verdict(scenarios, seed=1, resamples=399).tests["property"].assets["property"]
    # A pair's mean is exp(−σ²/2)·cosh(σZ), whose variance is cosh(σ²) − 1.
    assert gaps.errors[0] == pytest.approx(np.sqrt((np.cosh(0.01) - 1) / 1500), rel=0.2)
