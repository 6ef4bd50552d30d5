from dataclasses import replace

import numpy as np
import pytest

from orsa_lib.risk_neutral.calibration import fit_rates
from orsa_lib.risk_neutral.indices import IndexModel
from orsa_lib.risk_neutral.swaptions import SwaptionFormula, Swaptions
from orsa_lib.risk_neutral.vega import following, scaled, weights_from, with_rates


@pytest.fixture(scope="module")
def quotes(model):
    expiries, tenors = (each.ravel() for each in np.meshgrid([1, 2, 5, 10, 20], [1, 3, 7, 10, 15, 25]))
    blank = Swaptions(expiries, tenors, np.ones(expiries.size))
    return replace(blank, volatilities=SwaptionFormula(model.rates, blank).volatilities(model.rates.shape))


@pytest.mark.parametrize("zone", [0, 2, 4])
def test_following_a_zone_is_a_full_calibration_with_equal_weights_to_first_order(model, quotes, zone):
    rates, moves = model.rates, 1e-4 * (quotes.zones == zone)
    moved = replace(quotes, volatilities=quotes.volatilities * (1 + moves))
    grid = {"displacements": [rates.displacement], "elasticities": [rates.elasticity]}
    refit = fit_rates(rates.curve, rates.factors, moved, zone_weights=[1] * 5, **grid)
    found = SwaptionFormula(rates, quotes).volatilities(following(rates, quotes, moves).shape)
    change = refit.volatilities / quotes.volatilities - 1
    assert found / quotes.volatilities - 1 == pytest.approx(change, abs=0.02 * np.abs(change).max())


def test_calls_keep_their_implied_volatility_when_rates_move_more(model):
    expiries = np.array([1, 5, 10, 20])

    def implied(one):
        return one.equity.implied_volatilities(expiries, IndexModel.rate_risk(one.rates, expiries), 0.3)

    wider = scaled(model.rates, 1.25)
    left, refitted = (
        np.abs(implied(one) / implied(model) - 1).max()
        for one in (replace(model, rates=wider), with_rates(model, wider, expiries))
    )
    assert refitted < left / 2
    assert with_rates(model, model.rates, expiries).equity == model.equity


def test_weights_are_per_quote_whatever_the_sign_and_never_nil():
    assert weights_from([-400, 100, -200, 1], [40, 20, 10, 10]).tolist() == [10, 5, 20, 1]
    assert weights_from([0, 0], [3, 4]).tolist() == [1, 1]
