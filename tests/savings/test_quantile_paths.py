from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtri

from orsa_lib.real_world.vasicek import Vasicek
from orsa_lib.savings.closed_form_proxy import SpreadDynamics
from orsa_lib.savings.quantile_paths import RatioTable, StandAlone, adverse_years

# Nobody leaves and the short rate is credited, so own funds are lognormal assets less a bank account.
PLAIN = StandAlone(
    opening=np.array([120.0, 100, 0.03, 0]),
    table=RatioTable(SpreadDynamics(0.3, 0, 0, 0, 20), 0.0),
    rates=Vasicek(0.1, 0.03, 0),
    excess_return=0.01,
    asset_volatility=0.04,
    spread_volatility=0.0,
    correlations=np.eye(3),
)


def test_adverse_paths_match_the_lognormal_quantiles():
    for each in adverse_years(PLAIN, seed=1):
        years = each.year
        shock = ndtri(each.level) * years**0.5 if years else 0
        assets = 120 * np.exp(years * (0.04 - 0.04**2 / 2) + 0.04 * shock)
        scr = assets * (1 - np.exp(0.01 - 0.04**2 / 2 + 0.04 * ndtri(0.005)))
        assert each.level == pytest.approx(1 - 0.95**years)
        assert (
            abs(each.own_funds.value - assets + 100 * np.exp(0.03 * years)) < 4 * each.own_funds.error + 1e-6
        )
        assert abs(each.scr.value - scr) < 4 * each.scr.error


def test_a_spread_that_follows_the_assets_absorbs_losses():
    correlations = np.array([[1, 0, 0.95], [0, 1, 0], [0.95, 0, 1]])
    sharing = replace(PLAIN, spread_volatility=0.01, correlations=correlations)
    alone, shared = (adverse_years(model, seed=1, years=0)[0].scr.value for model in (PLAIN, sharing))
    assert shared < 0.6 * alone


def test_the_table_inverts_the_closed_form():
    table = RatioTable(SpreadDynamics(0.3, 0.01, 0.06, 2, 20), -0.004)
    assert table.ratio(0.002) == pytest.approx(0.983498, abs=1e-6)
    assert table.implied_spread(0.983498) == pytest.approx(0.002, abs=1e-6)
