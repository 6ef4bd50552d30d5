from dataclasses import replace

import numpy as np
import pytest

from orsa_lib.credit.revaluation import horizon_values, spreads_by_rating
from orsa_lib.market.bonds import annual_cash_flows, fit_spreads
from orsa_lib.market.curve import Curve

SPREADS = [0.004, 0.006, 0.009, 0.016, 0.03, 0.05, 0.1]


def test_an_unchanged_bond_earns_the_risk_free_rate_and_its_own_spread_on_its_market_value():
    curve, prices, ratings = Curve([1, 10], [0.02, 0.04]), np.array([81.0, 104.0]), np.array([3, 1])
    flows = annual_cash_flows([100, 100], [0.03, 0.06], [9.5, 2])
    later = prices - flows[:, 0]
    own = fit_spreads(flows, curve, prices)
    values = horizon_values(flows, curve, spreads_by_rating(own, ratings, SPREADS))
    assert values[[0, 1], ratings] == pytest.approx(1.02 * (flows[:, 0] + later * np.exp(own)))
    assert np.all(np.diff(values, axis=1) <= 0)


def test_an_upgrade_stops_at_a_zero_spread():
    spreads = spreads_by_rating([0.008, -0.001], np.array([3, 1]), SPREADS)
    assert spreads[0] == pytest.approx([0, 0, 0.001, 0.008, 0.022, 0.042, 0.092])
    assert spreads[1, :3] == pytest.approx([-0.001, -0.001, 0.002])


def test_a_deep_discount_bond_does_not_gain_by_defaulting(portfolio):
    bond = replace(portfolio([3]), values=np.full((1, 7), 20.0))
    assert bond.state_losses[0, -1] == pytest.approx(20 * (1 - 0.5113))
