import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from orsa_lib.capital.exposures import (
    HEALTH_SEGMENTS,
    NONLIFE_SEGMENTS,
    Counterparty,
    Exposures,
    LifeExposure,
    LineExposure,
    Loss,
    MarketLosses,
    OwnFunds,
)
from orsa_lib.capital.minimum import minimum_requirement
from orsa_lib.capital.requirement import capital_requirement
from orsa_lib.capital.risk_margin import cost_of_capital, risk_margin, run_off_capital
from orsa_lib.capital.solvency import eligible_own_funds, solvency
from orsa_lib.errors import InputError
from orsa_lib.inputs.regimes import load_regime
from orsa_lib.market.curve import Curve

FLAT = Curve([1.0], [0.03])


def line(segment, premium, reserve, **more):
    return LineExposure(
        name=segment, segment=segment, earned_premium=premium, next_premium=premium, reserve=reserve, **more
    )


def savings(**more):
    return LifeExposure(**{"name": "savings", "losses": {}, "guaranteed": 1000.0} | more)


def composite(a, b, c):
    """A company with every kind of exposure, in proportion to three sizes."""
    motor = line(
        "motor_liability",
        100 * a,
        150 * b,
        gross_reserve=200 * b,
        gross_next_premium=130 * a,
        unearned_premium=40 * a,
        premium_provision=30 * a,
        catastrophe=5 * c,
        lapse_loss=10 * a,
        run_off=(1, 0.6, 0.3, 0.1),
    )
    losses = {"lapse_mass": Loss(30 * a, 10 * a), "lapse_down": Loss(15 * b, 12 * b)}
    return Exposures(
        market=MarketLosses(Loss(20 * a, 5 * a), Loss(9 * c, 6 * c), {"type1": Loss(60 * b, 30 * b)}),
        lines=(motor, line("medical_expense", 80 * c, 10 * c, run_off=(1, 0.1))),
        life=(
            savings(losses=losses, guaranteed=900 * a, discretionary=40 * c, run_off=0.9 ** np.arange(20)),
        ),
        counterparties=(Counterparty("bank", "bank", 3, 40 * c), Counterparty("re", "reinsurer", 2, 50 * b)),
        receivables=10 * a,
        tax_rate=0.25,
        deferred_tax_liability=20 * b - 5 * c,
    )


def test_bscr_of_monnery(current):
    health = line("medical_expense", 0.0, 0.0, catastrophe=23_577_750)
    exposures = Exposures(market=MarketLosses(property=Loss.unabsorbed(8_198_174)), lines=(health,))
    assert capital_requirement(current, exposures).bscr == approx(26_828_485, abs=1)


def test_discretionary_benefits_absorb_no_more_than_they_are_worth(current):
    exposures = Exposures(
        market=MarketLosses(spread=Loss(100, 30)),
        life=(savings(discretionary=np.array([200.0, 50, 0])),),
        intangible_assets=10.0,
    )
    result = capital_requirement(current, exposures)
    assert (result.bscr, result.net_bscr, result.diversification) == approx((108, 38, 0))
    assert result.adjustment_technical_provisions == approx([-70, -50, 0])
    assert result.scr == approx([38 + 5.4, 58 + 4.725, 108 + 4.5])


@pytest.mark.parametrize(("profit", "relief"), [(0, [0, 0, 10, 25]), (40, [2, 10, 20, 25])])
def test_deferred_tax_absorbs_up_to_the_liability_and_the_tax_on_future_profit(current, profit, relief):
    exposures = Exposures(
        market=MarketLosses(spread=Loss.unabsorbed(100.0)),
        tax_rate=0.25,
        deferred_tax_liability=np.array([-8.0, 0, 10, 90]),
    )
    result = capital_requirement(replace(current, future_profit=profit), exposures)
    assert result.scr == approx(100 - np.array(relief))


def test_cost_of_capital_has_its_closed_form_under_both_rules(current, revised):
    def geometric(ratio, start, stop):
        return (ratio**start - ratio**stop) / (1 - ratio)

    v, held = 1 / 1.03, np.full(40, 100.0)
    assert cost_of_capital(current, held, FLAT) == approx(6 * v * geometric(v, 0, 40))
    tapered = geometric(0.96 * v, 0, 17) + 0.5 * geometric(v, 17, 40)
    assert cost_of_capital(revised, held, FLAT) == approx(4.75 * v * tapered)


def test_risk_margin_of_a_closed_book_by_hand(current):
    reserves = line("other_motor", 999.0, 100.0, catastrophe=50.0, run_off=(1, 0.5))
    life = savings(
        losses={"expense": Loss(40, 20)}, discretionary=200.0, earned_premium=1e4, run_off=(1, 0.8)
    )
    market = MarketLosses(spread=Loss.unabsorbed(1e6))
    exposures = Exposures(
        market=market,
        lines=(reserves,),
        life=(life,),
        counterparties=(Counterparty("bank", "bank", 5, 1e6),),
        tax_rate=0.3,
        deferred_tax_liability=1e6,
    )
    margin = risk_margin(current, exposures, FLAT)
    assert margin.nonlife == approx(0.06 * (24 + 3) * (1 / 1.03 + 0.5 / 1.03**2))
    assert margin.life == approx(0.06 * (20 + 5.4) * (1 / 1.03 + 0.8 / 1.03**2))


def test_unexpired_cover_bears_premium_risk_and_then_reserve_risk(current):
    unexpired = line(
        "other_motor", 400.0, 0.0, unearned_premium=100.0, premium_provision=80.0, run_off=(1, 0.5)
    )
    _, capital = run_off_capital(current, Exposures(lines=(unexpired,)))
    assert capital == approx([0.24 * 100 + 0.03 * 80, 0.27 * 40])


def test_default_on_a_reinsurer_runs_off_with_the_recoverables(current):
    ceded = line("other_motor", 0.0, 100.0, gross_reserve=150.0, run_off=(1, 0.5, 0.2))
    exposures = Exposures(lines=(ceded,), counterparties=(Counterparty("re", "reinsurer", 2, 50.0),))
    default = 3 * 0.5 * (50 + 0.5 * 12) * np.sqrt(0.0005 * 0.9995)
    opening = np.sqrt(24**2 + 24 * default + default**2) + 4.5
    assert run_off_capital(current, exposures)[1] == approx(opening * np.array([1, 0.5, 0.2]))


def test_stated_shares_replace_the_cost_of_capital(current):
    exposures = Exposures(
        lines=(line("fire", 1.0, 100.0, premium_provision=20.0), line("assistance", 1.0, 50.0))
    )
    shares = {"fire": 0.05, "assistance": 0.1}
    assert risk_margin(replace(current, risk_margin_shares=shares), exposures, FLAT).total == approx(11)
    with pytest.raises(InputError, match="given for assistance"):
        risk_margin(replace(current, risk_margin_shares={"fire": 0.05}), exposures, FLAT)


def test_linear_mcr_of_every_segment_agrees_with_solvency2sf(current):
    lines = tuple(
        line(name, 1000.0 * (i + 1), 700.0 * (len(segments) - i))
        for segments in (NONLIFE_SEGMENTS, HEALTH_SEGMENTS)
        for i, name in enumerate(segments)
    )
    life = savings(
        guaranteed=4000.0, discretionary=500.0, unit_linked=300.0, other=200.0, capital_at_risk=9000.0
    )
    assert minimum_requirement(current, Exposures(lines=lines, life=(life,)), 1e5).overall.linear == approx(
        18159.7
    )


def test_mcr_keeps_to_its_corridor_and_absolute_floor(current, revised):
    exposures = Exposures(lines=(line("medical_expense", 100e6, 10e6),))
    minimum = minimum_requirement(current, exposures, np.array([40e6, 15e6, 10e6, 1e6]))
    assert minimum.mcr == approx([10e6, 5.17e6, 4.5e6, 2.7e6])
    assert not minimum.notional
    assert minimum_requirement(revised, exposures, 15e6).mcr == approx(5.24e6)


def test_absolute_floor_depends_on_the_business_and_the_currency(current):
    def floor(regime, *lines, life=()):
        return minimum_requirement(regime, Exposures(lines=lines, life=life), 0.0).mcr

    motor, fire = line("motor_liability", 100.0, 0.0), line("fire", 100.0, 0.0)
    assert floor(replace(current, euro=1.5e-3), motor) == approx(6000)
    assert floor(current, life=(savings(),)) == 4e6
    assert floor(replace(current, undertaking="captive_reinsurer"), motor) == 1.3e6
    life_premiums = np.array([100.0, 11, 900])
    life, sickness = (savings(earned_premium=life_premiums),), line("medical_expense", 100.0, 0.0)
    assert floor(current, sickness, life=life) == approx([6.7e6, 2.7e6, 4e6])
    assert floor(current, fire, life=life) == approx(6.7e6)
    with pytest.raises(InputError, match="euro_rate"):
        floor(replace(current, euro=None), fire)


def test_a_small_life_activity_beside_motor_keeps_its_whole_floor(current):
    exposures = Exposures(lines=(line("motor_liability", 20e6, 0.0),), life=(savings(earned_premium=2e6),))
    minimum = minimum_requirement(current, exposures, 10e6)
    assert (minimum.mcr, minimum.notional["life"].mcr) == (8e6, 4e6)


def test_a_composite_shares_its_scr_by_linear_mcr_as_article_252_says(current):
    life = savings(guaranteed=200e6, discretionary=100e6, earned_premium=30e6)
    minimum = minimum_requirement(
        current, Exposures(lines=(line("other_motor", 60e6, 28e6),), life=(life,)), 40e6
    )
    nonlife, notional_life = minimum.notional["nonlife"], minimum.notional["life"]
    assert (nonlife.linear, notional_life.linear) == approx((6.6e6, 2.2e6))
    assert (nonlife.scr, notional_life.scr) == approx((30e6, 10e6))
    assert (nonlife.mcr, notional_life.mcr, minimum.mcr) == approx((7.5e6, 4e6, 10e6))


@pytest.mark.parametrize(
    ("funds", "for_scr", "for_mcr"),
    [
        (OwnFunds(80, 10, 20, 5), 115, 98),
        (OwnFunds(80, 30, 0, 0), 110, 108),
        (OwnFunds(80, 0, 70, 20), 130, 88),
        (OwnFunds(80, 0, 10, 40), 105, 88),
        (OwnFunds(80, 0, 45, 40), 130, 88),
        (OwnFunds(-10, 5, 0, 0), -5, -5),
    ],
)
def test_tier_limits_of_article_82(current, funds, for_scr, for_mcr):
    eligible = eligible_own_funds(current, funds, 100.0, 40.0)
    assert (eligible.for_scr.total, eligible.for_mcr.total) == approx((for_scr, for_mcr))


@pytest.mark.parametrize("name", ["solvency2", "solvency2_2027"])
def test_many_scenarios_give_what_each_gives_alone(name):
    regime = pickle.loads(pickle.dumps(replace(load_regime(name), euro=1e-6)))
    sizes = np.random.default_rng(0).uniform(0, 2, (3, 6))
    sizes[:, 0] = [0, 1, 0]

    def figures(a, b, c):
        exposures = composite(a, b, c)
        result = solvency(regime, exposures, OwnFunds(200 * a, tier2=90 * b))
        margin = risk_margin(regime, exposures, Curve([1.0], np.asarray(0.03 * c)[..., None]))
        return np.array([result.scr, result.mcr, result.ratio, result.mcr_ratio, margin.life, margin.nonlife])

    assert approx(np.array([figures(*map(float, each)) for each in sizes.T])) == figures(*sizes).T


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.tuples(*[st.floats(0.01, 100)] * 4))
def test_the_scr_scales_with_the_company_and_diversifies(sizes):
    regime, (scale, *sizes) = load_regime("solvency2"), sizes
    result = capital_requirement(regime, composite(*sizes))
    assert capital_requirement(regime, composite(*(scale * x for x in sizes))).scr == approx(
        scale * result.scr
    )
    assert result.diversification < 0 < result.scr <= result.bscr + result.operational
    assert result.bscr >= max(module.gross for module in result.modules.values())
