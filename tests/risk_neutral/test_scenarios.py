import numpy as np
import pytest

from orsa_lib.market.curve import Curve
from orsa_lib.risk_neutral.generator import Correlations, generate
from orsa_lib.risk_neutral.scenarios import FACTORS, deterministic_set

OTHER_CURVE = Curve([1, 20], [-0.005, 0.015])


def test_twins_have_opposite_shocks(scenarios):
    logs = np.log(scenarios.real_estate * scenarios.deflators)
    assert scenarios.independent(logs) == pytest.approx(np.tile(-0.005 * np.arange(21), (1500, 1)), abs=1e-9)


def test_a_smaller_set_is_the_start_of_a_larger_one(model, scenarios):
    small = generate(model, seed=1, scenarios=10, years=20, maturities=20)
    assert small.equity == pytest.approx(scenarios.head(10).equity, rel=1e-5)
    assert np.array_equal(small.credit.premiums, scenarios.head(10).credit.premiums)


def test_indices_have_the_stated_correlations(model):
    drawn = generate(model, seed=2, scenarios=20_000, years=1, maturities=12, antithetic=False)
    # The first factor alone moves the forward whose second loading is zero, near 8.6 years.
    forward = drawn.zero_prices[:, 1, 7] / drawn.zero_prices[:, 1, 8]
    found = np.corrcoef(np.log([forward, drawn.equity[:, 1], drawn.real_estate[:, 1]]))
    assert found[np.tril_indices(3, -1)] == pytest.approx([0.3, 0.1, 0.4], abs=4 / 20_000**0.5)


def test_impossible_correlations_are_refused():
    with pytest.raises(ValueError, match="cannot hold together"):
        Correlations(0.9, -0.9, 0.9).root()


def test_moment_matching_reprices_everything_and_keeps_cash_consistent(model, scenarios):
    matched = scenarios.moment_matched()
    priced = (matched.deflators[:, :, None] * matched.zero_prices).mean(axis=0)
    assert priced == pytest.approx(model.rates.curve.discount(np.add.outer(range(21), range(1, 21))))
    assert (matched.deflators * matched.equity).mean(axis=0) == pytest.approx(1)
    assert np.allclose(matched.deflators[:, 1:], (matched.deflators * matched.zero_prices[:, :, 0])[:, :-1])


def test_a_rebased_set_reprices_its_new_curve(scenarios):
    rebased = scenarios.moment_matched().rebased(OTHER_CURVE)
    assert (rebased.deflators[:, 7] * rebased.zero_prices[:, 7, 11]).mean() == pytest.approx(
        OTHER_CURVE.discount(19)
    )
    assert (rebased.deflators * rebased.real_estate).mean(axis=0) == pytest.approx(1)


def test_each_copy_can_have_its_own_curve(scenarios):
    few = scenarios.head(4, years=6, maturities=10)
    curves = Curve([1, 20], np.repeat([[0.05, 0.06], OTHER_CURVE.rates], 4, axis=0))
    nested = few.repeated(2).rebased(curves)
    assert nested.zero_prices[4:] == pytest.approx(few.rebased(OTHER_CURVE).zero_prices)


def test_a_coalition_freezes_the_other_factors(scenarios):
    today = scenarios.initial_discounts[:21]
    equity, rates = scenarios.coalition(["equity"]), scenarios.coalition(["rates"])
    assert np.allclose(equity.equity, scenarios.equity * scenarios.deflators / today)
    assert np.allclose(equity.real_estate, 1 / today)
    assert np.allclose(rates.equity * scenarios.deflators, 1)
    assert rates.credit.scheme == "frozen"
    assert np.allclose(scenarios.coalition(FACTORS).equity, scenarios.equity)
    with pytest.raises(ValueError, match="inflation"):
        scenarios.coalition(["inflation"])


def test_the_deterministic_set_follows_the_forward_curve(model, scenarios):
    direct = deterministic_set(model.rates.curve, model.credit, years=20, maturities=20)
    assert direct.zero_prices[0, 4] == pytest.approx(
        model.rates.curve.discount(np.arange(5, 25)) / direct.deflators[0, 4]
    )
    assert scenarios.deterministic().zero_prices == pytest.approx(direct.zero_prices)


def test_the_sparse_grid_interpolates_zero_rates(scenarios):
    few = scenarios.head(6)
    sparse = few.with_sparse_maturities()
    assert sparse.zero_rates(10) == pytest.approx(few.zero_rates(10))
    assert sparse.zero_rates(7) == pytest.approx(0.6 * few.zero_rates(5) + 0.4 * few.zero_rates(10))
