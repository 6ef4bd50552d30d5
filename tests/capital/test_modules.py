"""Figures marked solvency2sf were computed with that library, version 0.0.35."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from orsa_lib.capital.counterparty import default_module, default_risks
from orsa_lib.capital.exposures import (
    HEALTH_SEGMENTS,
    NONLIFE_SEGMENTS,
    Counterparty,
    Exposures,
    LifeExposure,
    LineExposure,
    Loss,
    MarketLosses,
)
from orsa_lib.capital.life import life_module
from orsa_lib.capital.lines import line_modules, premium_reserve_charge, segment_risks, standard_sigmas
from orsa_lib.capital.market_risk import market_module
from orsa_lib.capital.operational import operational_risk
from orsa_lib.capital.regime import OwnShocks
from orsa_lib.errors import InputError
from orsa_lib.market.ratings import UNRATED

loss = Loss.unabsorbed


def line(segment, premium, reserve, **more):
    keys = {"name": segment, "earned_premium": premium, "next_premium": premium} | more
    return LineExposure(segment=segment, reserve=reserve, **keys)


def test_market_charge_of_monnery(current):
    losses = MarketLosses(
        rate_up=loss(620_476),
        equity={"type1": loss(4_650_000)},
        property=loss(2_500_000),
        spread=loss(1_892_656),
    )
    assert market_module(current, losses).gross == approx(8_198_174, abs=1)


def test_market_correlations_follow_the_rate_scenario_as_in_solvency2sf(current):
    losses = MarketLosses(
        rate_up=loss(np.array([100.0, -30])),
        rate_down=loss(np.array([-30.0, 100])),
        equity={"type1": loss(200.0)},
        property=loss(300.0),
        spread=loss(400.0),
        concentration=loss(50.0),
        currency_down={"EUR": loss(60.0)},
    )
    assert market_module(current, losses).gross == approx([816.1494961096, 869.5401083331])


def test_2027_halves_the_interest_spread_correlation_when_rates_fall(current, revised):
    losses = MarketLosses(rate_down=loss(3.0), spread=loss(4.0))
    assert market_module(current, losses).gross == approx(np.sqrt(25 + 12))
    assert market_module(revised, losses).gross == approx(np.sqrt(25 + 6))


def test_the_net_loss_picks_the_rate_scenario(current):
    module = market_module(
        current, MarketLosses(rate_up=Loss(100, 10), rate_down=Loss(50, 40), spread=loss(10))
    )
    assert (module.parts["interest"].gross, module.parts["interest"].net) == (50, 40)
    assert module.gross == approx(np.sqrt(2500 + 100 + 500))


def test_equity_classes_and_currencies_are_aggregated(current, sbr):
    equity = {
        "type1": loss(2.0),
        "long_term_type1": loss(1.0),
        "type2": loss(1.0),
        "infrastructure": loss(3.0),
    }
    losses = MarketLosses(
        equity=equity,
        currency_up={"EUR": loss(-5.0), "GBP": loss(2.0)},
        currency_down={"EUR": loss(5.0), "GBP": loss(-2.0)},
    )
    parts = market_module(current, losses).parts
    assert parts["equity"].gross == approx(np.sqrt(9 + 1.5 * 12 + 16))
    assert parts["currency"].gross == 7
    assert market_module(sbr, losses).parts["equity"].gross == approx(7)


def test_sbr_leaves_spread_uncorrelated_with_interest_and_property(sbr):
    losses = MarketLosses(
        rate_down=loss(1.0), equity={"type1": loss(2.0)}, property=loss(3.0), spread=loss(4.0)
    )
    assert market_module(sbr, losses).gross == approx(np.sqrt(30 + 0.5 * (2 + 3 + 6 + 8)))


def test_premium_and_reserve_charge_of_four_lines(current):
    lines = [
        line("motor_liability", 6000, 10000),
        line("other_motor", 3000, 5000),
        line("fire", 20000, 7000),
        line("general_liability", 2000, 1000),
    ]
    assert premium_reserve_charge(current, lines) == approx(8386.884059, abs=1e-6)


@pytest.mark.parametrize(
    ("segments", "charge"), [(NONLIFE_SEGMENTS, 29690.722826345), (HEALTH_SEGMENTS, 4193.395651203)]
)
def test_every_segment_together_agrees_with_solvency2sf(current, segments, charge):
    lines = [line(name, 1000.0 * (i + 1), 700.0 * (len(segments) - i)) for i, name in enumerate(segments)]
    assert premium_reserve_charge(current, lines) == approx(charge, rel=1e-12)


def test_health_charge_of_monnery_with_premium_and_reserve_diversified(current):
    health = line("medical_expense", 149.4e6, 7.785e6, reserve_sigma=0.05)
    assert premium_reserve_charge(current, [health]) == approx(23_016_103, abs=1)


def test_the_non_proportional_factor_needs_cover_from_2027(current, revised, sbr):
    assert standard_sigmas(current, "fire") == approx((0.064, 0.10))
    assert standard_sigmas(current, "other_motor", non_proportional=True) == (0.08, 0.08)
    assert standard_sigmas(revised, "fire") == (0.08, 0.10)
    assert standard_sigmas(revised, "fire", non_proportional=True) == approx((0.064, 0.10))
    assert standard_sigmas(sbr, "motor_liability", non_proportional=True) == (0.07, 0.085)
    with pytest.raises(InputError, match="no standard deviations for the segment `fire`"):
        standard_sigmas(sbr, "fire")


def test_lines_of_one_segment_are_pooled_before_the_larger_year_is_taken(current):
    lines = [
        line("fire", 100, 50, name="a", next_premium=60, later_premium=5),
        line("fire", 100, -70, name="b", next_premium=130),
    ]
    risk = segment_risks(current, lines)["fire"]
    assert (risk.premium_volume, risk.reserve_volume) == (205, 0)


def test_own_sigmas_are_weighted_by_volume_and_take_no_factor(current):
    own = current.with_own(OwnShocks(premium_sigmas={"a": 0.2}))
    lines = [line("fire", 100, 10, name="a"), line("fire", 300, 30, name="b", reserve_sigma=0.3)]
    risk = segment_risks(own, lines)["fire"]
    assert (risk.premium_sigma, risk.reserve_sigma) == approx(((20 + 19.2) / 400, (1 + 9) / 40))


def test_sbr_premium_volume_is_earned_plus_unearned(current, sbr):
    motor = line("motor_liability", 100, 0, next_premium=500, unearned_premium=40)
    borrowing = sbr.taking(current, ["nonlife_correlation"])
    assert premium_reserve_charge(borrowing, [motor]) == approx(3 * 0.07 * 140)
    with pytest.raises(InputError, match=r"regime\.borrow"):
        premium_reserve_charge(sbr, [motor])


def test_lapse_and_catastrophe_join_each_module_in_the_laws_order(current):
    extras = {"premium_sigma": 0.1, "lapse_loss": 100, "catastrophe": 20}
    health, nonlife = line_modules(
        current, [line(name, 100, 0, **extras) for name in ("medical_expense", "fire")]
    )
    assert health.gross == approx(np.sqrt(50**2 + 0.5 * 50 * 20 + 20**2))
    assert nonlife.gross == approx(np.sqrt(30**2 + 0.5 * 30 * 20 + 20**2 + 40**2))


def test_health_and_nonlife_lines_share_no_premium_and_reserve_charge(current):
    with pytest.raises(ValueError, match="separate modules"):
        premium_reserve_charge(current, [line("fire", 1, 1), line("medical_expense", 1, 1)])


def test_life_module_by_hand(current):
    losses = {
        "mortality": Loss(-9, -9),
        "longevity": Loss(2, 1),
        "expense": Loss(4, 3),
        "lapse_mass": Loss(20, 4),
        "lapse_down": Loss(10, 5),
    }
    module = life_module(current, [LifeExposure(name="savings", losses=losses, guaranteed=100)])
    assert module.gross == approx(np.sqrt(4 + 16 + 100 + 0.5 * 8 + 0.5 * 20 + 40))
    assert module.net == approx(np.sqrt(1 + 9 + 25 + 0.5 * 3 + 0.5 * 5 + 15))


def test_type1_default_agrees_with_solvency2sf(current):
    parties = (
        Counterparty("a", "bank", 2, 1000.0),
        Counterparty("b", "bank", 2, 500.0),
        Counterparty("c", "reinsurer", 1, 2000.0, 800.0),
        Counterparty("d", "reinsurer", 5, 300.0, 100.0),
    )
    assert default_module(current, Exposures(counterparties=parties)).gross == approx(155.0601496129)


@pytest.mark.parametrize(("step", "p", "multiple"), [(2, 0.0005, 3), (UNRATED, 0.005, 5), (4, 0.012, 5)])
def test_one_bank_has_the_variance_of_a_coin_however_many_accounts(current, step, p, multiple):
    accounts = (Counterparty("bank", "bank", step, 60.0), Counterparty("bank", "bank", step, 40.0))
    charge = default_module(current, Exposures(counterparties=accounts)).gross
    assert charge == approx(multiple * 100 * np.sqrt(p * (1 - p)))


def test_a_name_with_two_ratings_takes_the_weighted_probability(current):
    accounts = (Counterparty("bank", "bank", 1, 75.0), Counterparty("bank", "bank", 3, 25.0))
    p = 0.75 * 0.0001 + 0.25 * 0.0024
    assert default_module(current, Exposures(counterparties=accounts)).gross == approx(
        300 * np.sqrt(p - p * p)
    )


def test_a_weak_bank_is_charged_in_full_and_receivables_are_added(current):
    exposures = Exposures(
        counterparties=(Counterparty("bank", "bank", 6, 100.0),), receivables=200.0, overdue_receivables=10.0
    )
    assert default_module(current, exposures).gross == approx(np.sqrt(100**2 + 1.5 * 100 * 39 + 39**2))


def test_the_effect_of_a_quota_share_is_shared_by_recoverables(current):
    gross = {"gross_earned_premium": 200.0, "gross_next_premium": 200.0, "gross_reserve": 160.0}
    ceded = line("other_motor", 100.0, 80.0, later_premium=10.0, **gross)
    reinsurers = (Counterparty("a", "reinsurer", 1, 60.0), Counterparty("b", "reinsurer", 2, 20.0))
    net = premium_reserve_charge(current, [ceded])
    first, second = default_risks(current, Exposures(lines=(ceded,), counterparties=reinsurers))
    assert (first.mitigation, second.mitigation) == approx((0.75 * net, 0.25 * net))
    assert first.loss == approx(0.5 * (60 + 0.5 * 0.75 * net))


def test_operational_risk_takes_the_larger_gross_basis_under_its_cap(current):
    mutual = Exposures(lines=(line("medical_expense", 149.4e6, 7.785e6),))
    assert operational_risk(current, mutual, 26_828_485).charge == approx(4_482_000)
    assert operational_risk(current, mutual, 1e6).charge == approx(3e5)
    growing = line("fire", 50, 10, gross_earned_premium=150, gross_previous_premium=100, gross_reserve=40)
    life = LifeExposure(name="life", losses={}, guaranteed=900, discretionary=100, earned_premium=10)
    risk = operational_risk(current, Exposures(lines=(growing,), life=(life,)), 1e3)
    assert (risk.on_premiums, risk.on_provisions) == approx((0.03 * 180 + 0.4, 1.2 + 4.5))
    linked = Exposures(life=(replace(life, unit_linked=1e6, unit_linked_expenses=8),))
    assert operational_risk(current, linked, 1e3).charge == approx(4.5 + 2)
