"""Catastrophe by peril, geographical spread and unrated reinsurers.

Figures with decimals, and the health ones, are those of the `solvency2` package.
"""

from dataclasses import replace
from math import hypot

import numpy as np
import pytest
from pytest import approx

from orsa_lib.capital import scenario_losses as losses
from orsa_lib.capital.catastrophe import catastrophe_charge, gross_charge
from orsa_lib.capital.counterparty import default_module, reinsurer_probability
from orsa_lib.capital.exposures import Counterparty, Exposures, LineExposure
from orsa_lib.capital.lines import line_modules, premium_reserve_charge, without_reinsurance
from orsa_lib.capital.risk_margin import run_off_capital
from orsa_lib.market.ratings import UNRATED


def line(segment="fire", volume=100.0, **more):
    amounts = {"earned_premium": 0.6 * volume, "next_premium": 0.6 * volume, "reserve": 0.4 * volume}
    return LineExposure(name=segment, segment=segment, **amounts | more)


@pytest.mark.parametrize(
    ("vehicles", "loss"),
    [((0, 5_000), 6e6), ((118_127, 0), 17_184_804.33), ((100_000, 50_000), 17_428_425.06)],
)
def test_motor(vehicles, loss):
    assert losses.motor(*vehicles) == approx(loss, abs=0.01)


def test_the_other_man_made_scenarios():
    assert losses.liability(2e6, 1e6, 0.5e6, 4e6, 0) == approx(5_796_550.70, abs=0.01)
    assert losses.other(3e6, 0, 10e6, 0, 0) == approx(5e6)
    assert losses.other(0.5, 1, 0, 1.6, 4.8) == approx(13)
    assert (losses.marine(3, 4), losses.credit(30, 4)) == approx((5, 5))


def test_the_health_scenarios():
    assert losses.accident(losses.SHARES_AFFECTED["FR"], (2e9, 3e9, 0.5e9, 0.6e9)) == approx(283_750)
    assert losses.accident(300, (50_000, 100_000, 20_000, 3_000)) == approx(3_810_000)
    assert losses.pandemic(1e9, [(120_000, 2_000, 50, 0)]) == approx(1_515_000)


def test_two_events_strike_in_a_year_of_windstorm_flood_or_hail():
    perils = ("windstorm", "earthquake", "flood", "hail", "subsidence")
    assert [gross_charge(peril, 100) for peril in perils] == approx([120, 100, 110, 120, 100])


def test_property_reinsurance_adds_to_the_natural_perils_and_the_rest_is_independent():
    charges = {"windstorm": 3, "flood": 4, "property_reinsurance": 7, "motor": 3, "fire": 4, "other": 84}
    assert catastrophe_charge(charges) == approx(85)


def test_a_peril_adds_up_over_lines_and_a_charge_with_none_is_added_to_the_whole(current):
    lines = [
        line(perils={"hail": np.array([1.0, 3.0]), "fire": 4.0}, gross_perils={"hail": 10.0, "fire": 5.0}),
        line("other_motor", perils={"hail": 2.0}, catastrophe=10.0),
        line("medical_expense", perils={"pandemic": 8.0, "mass_accident": 6.0}),
    ]
    health, nonlife = line_modules(current, lines)
    assert health.parts["catastrophe"].gross == approx(10)
    assert nonlife.parts["catastrophe"].gross == approx([15, 10 + hypot(5, 4)])
    assert line_modules(current, list(map(without_reinsurance, lines)))[1].parts["catastrophe"].gross == 23


def test_the_risk_margin_sees_perils_and_regions(current):
    def capital(**more):
        held = line(unearned_premium=30.0, run_off=(1.0, 0.5), **more)
        return run_off_capital(current, Exposures(lines=(held,)))[1]

    assert capital(perils={"fire": 30.0, "flood": 40.0}) == approx(capital(catastrophe=50.0))
    assert (capital(regions={1: 0.5, 2: 0.5}) < capital()).all()


def test_volumes_of_70_and_30_in_two_regions_give_a_factor_of_0_895(current):
    alone = premium_reserve_charge(current, [line()])
    for lines in (
        [line(regions={2: 0.7, 4: 0.3})],
        [line(volume=70, regions={2: 1.0}), line(volume=30, regions={4: 1.0})],
    ):
        assert premium_reserve_charge(current, lines) == approx(0.895 * alone)


@pytest.mark.parametrize(
    "plain", [line("credit_suretyship"), line("marine_reinsurance"), line(reserve_sigma=0.05)]
)
def test_some_segments_and_an_own_sigma_take_no_credit_for_regions(current, plain):
    spread = replace(plain, regions={2: 0.7, 4: 0.3})
    assert premium_reserve_charge(current, [spread]) == premium_reserve_charge(current, [plain])


def test_an_unrated_reinsurer_defaults_by_its_solvency_ratio(current, revised):
    ratios = (None, 0.5, 0.85, 1.0, 1.22, 1.625, 1.96, 3.0)
    expected = [0.042, 0.042, 0.027, 0.005, 0.0024, 0.00075, 0.0001, 0.0001]
    for regime in (current, revised):
        assert [reinsurer_probability(regime, UNRATED, ratio) for ratio in ratios] == approx(expected)
    assert reinsurer_probability(current, 3, 3.0) == 0.0024

    def charge(ratio):
        party = Counterparty("Re", "reinsurer", UNRATED, 28_136.0, 0.0, ratio)
        return default_module(current, Exposures(counterparties=(party,))).gross

    assert charge(None) == approx(14_068)
    assert charge(1.96) == approx(3 * 14_068 * (0.0001 * 0.9999) ** 0.5)
