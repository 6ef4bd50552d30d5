from dataclasses import replace

import numpy as np
import pytest

from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.regimes import regime
from orsa_lib.savings.contracts import LapseRule, Rules
from orsa_lib.savings.drivers import observe
from orsa_lib.savings.fitting_states import spread_of_states
from orsa_lib.savings.fund import OuterStates
from orsa_lib.savings.life_risk import measure_life_risk
from orsa_lib.savings.model import guaranteed_value
from orsa_lib.savings.nested import InnerModel


@pytest.fixture(scope="module")
def measure(scenarios, origin):
    sizes = regime(load_case("composite")).life_shocks

    def opening_losses(fund):
        random = np.random.default_rng(1)
        lots = [spread_of_states(fund, origin, year=2, count=200, generator=random)]
        risk = measure_life_risk(InnerModel.of(fund, scenarios), origin.curve, lots, sizes, generator=random)
        today = OuterStates(fund.opening, origin.curve)
        return risk, risk.losses(fund, today, observe(fund, today, 30), 30)

    return opening_losses


def test_without_profit_sharing_net_losses_are_the_gross_ones(fund, curve, measure):
    fixed = replace(
        fund,
        contracts=replace(fund.contracts, guaranteed_rates=np.array([0.06, 0.015, 0.0])),
        rules=Rules(financial_share=0, technical_share=0, lapses=LapseRule(largest_rise=0, largest_fall=0)),
        opening=replace(fund.opening, profit_sharing=np.zeros(1)),
    )
    risk, losses = measure(fixed)
    # A guarantee above the curve makes leaving a gain to shareholders.
    assert risk.profitable.tolist() == [False, True, True]
    assert all(loss.gross > 0 for loss in losses.values())
    for name, loss in losses.items():
        error = sum(group.opening_loss.error for group in risk.groups if group.risk == name)
        assert abs(loss.net - loss.gross) < 4 * error, name
    base = guaranteed_value(fixed, fixed.opening, curve, 30)
    for group in risk.groups:
        rise = guaranteed_value(fixed, fixed.opening, curve, 30, group.shock) - base
        assert abs(group.opening_loss.value - rise) < 4 * group.opening_loss.error, group.risk
    per_unit = fixed.contracts.guaranteed_flows(0, 30) @ curve.discount(np.arange(31))
    strains = np.maximum(1 - per_unit, 0) @ fixed.opening.reserves[0]
    assert losses["lapse_mass"].gross == pytest.approx(np.maximum(0.4 * strains, losses["lapse_mass"].net))


def test_profit_sharing_absorbs_part_of_the_losses(fund, measure):
    _, losses = measure(fund)
    for name in ("expense", "lapse_up", "lapse_mass"):
        assert 0 < losses[name].net < 0.8 * losses[name].gross, name
