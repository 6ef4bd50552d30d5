from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from orsa_lib.capital import shocks
from orsa_lib.capital.regime import OwnShocks
from orsa_lib.errors import InputError
from orsa_lib.market.curve import Curve
from orsa_lib.market.ratings import UNRATED
from orsa_lib.market.smoothing_point import extrapolate_to_ufr


def test_current_rate_shocks_follow_articles_166_and_167(current):
    curve = Curve([0.5, 1, 10, 20, 55, 120], [0.04, -0.005, 0.01, 0.05, 0.05, 0.06])
    up, down = shocks.shocked_curves(current, curve)
    assert up.rates == approx([0.068, 0.005, 0.02, 0.063, 0.0615, 0.072])
    assert down.rates == approx([0.01, -0.005, 0.0069, 0.0355, 0.03775, 0.048])


def test_2027_rate_shocks_give_the_published_test_values(revised):
    up, down = shocks.shocked_curves(revised, Curve([1, 20], [0.02076, 0.03209]))
    assert up.rates == approx([0.05482, 0.04891], abs=5.1e-6)
    assert down.rates == approx([-0.00288, 0.01105], abs=5.1e-6)


def test_2027_shocks_negative_rates_down_to_the_floor_with_no_minimum_rise(revised):
    up, down = shocks.shocked_curves(revised, Curve([1, 13.5, 20], [-0.005, -0.012, -0.008]))
    assert down.rates == approx([-0.0125, (-0.0125 - 0.00893) / 2, -0.00893])
    assert up.rates[2] == approx(-0.008 * 1.25 + 0.0088)


@pytest.mark.parametrize(("direction", "ufr"), [(0, 0.0345), (1, 0.0315)])
def test_2027_extrapolates_afresh_to_the_moved_ufr(revised, direction, ufr):
    years = np.arange(1.0, 151)

    def extrapolate(curve, shift):
        return extrapolate_to_ufr(curve, years, ufr=0.033 + shift, first_smoothing_point=20, speed=0.11)

    base = extrapolate(Curve(years, np.full(150, 0.03)), 0)
    shocked = shocks.shocked_curves(revised, base, extrapolate)[direction]
    assert shocked.discount(149) / shocked.discount(150) - 1 == approx(ufr, abs=1e-7)
    assert shocked.rates[:20] == approx(shocks.shocked_curves(revised, base)[direction].rates[:20])


def test_2027_floor_comes_after_the_extrapolation(revised):
    seen = []

    def extrapolate(curve, shift):
        seen.append(curve.rates[0])
        return curve

    _, down = shocks.shocked_curves(revised, Curve([1], [-0.01]), extrapolate)
    assert seen[1] == approx(-0.01 * 0.42 - 0.0116)
    assert down.rates == approx([-0.0125])


def test_sbr_shocks_are_those_of_the_thesis(sbr):
    up, down = shocks.shocked_curves(sbr, Curve([1, 7, 30], [0.02, 0.02, 0.02]))
    assert up.rates == approx([0.0256, 0.0264, 0.025])
    assert down.rates == approx([0.0132, 0.0122, 0.0128])
    assert [shocks.equity_fall(sbr, name) for name in ("type1", "type2", "long_term_type1")] == [
        0.28,
        0.35,
        0.16,
    ]
    assert (shocks.property_fall(sbr), shocks.currency_shock(sbr, "EUR")) == (0.15, 0.10)
    assert shocks.currency_shock(sbr, "USD") == 0.20
    with pytest.raises(InputError, match="no equity class `strategic_type1`"):
        shocks.equity_fall(sbr, "strategic_type1")


def test_equity_fall_takes_the_symmetric_adjustment_within_its_corridor(current, revised):
    index = np.array([1.23, 1.08, 2.0, 0.5])
    assert shocks.equity_fall(current, "type1", index) == approx([0.465, 0.39, 0.49, 0.29])
    assert shocks.equity_fall(revised, "type2", index) == approx([0.565, 0.49, 0.62, 0.36])
    assert shocks.equity_fall(current, "infrastructure", 2.0) == approx(0.377)
    assert shocks.equity_fall(current, "strategic_type2", 2.0) == 0.22


def test_a_stated_adjustment_wins_at_the_opening_date_only(current):
    stated = replace(current, stated_adjustment=-0.02)
    assert shocks.equity_fall(stated, "type1", 1.28, opening=True) == approx(0.37)
    assert shocks.equity_fall(stated, "type1", 1.28) == approx(0.49)
    with pytest.raises(InputError, match="36 months"):
        shocks.equity_fall(current, "type1")


def test_own_shocks_replace_only_what_they_state(current):
    own = current.with_own(OwnShocks(equity_fall=0.25, maturities=[1, 11], rate_down=[-0.02, -0.01]))
    curve = Curve([1, 6, 20], [[0.03] * 3, [0.05] * 3])
    up, down = shocks.shocked_curves(own, curve)
    assert down.rates - curve.rates == approx(np.tile([-0.02, -0.015, -0.01], (2, 1)))
    assert up.rates == approx(shocks.shocked_curves(current, curve)[0].rates)
    assert shocks.equity_fall(own, "type1", 2.0) == 0.25
    assert shocks.equity_fall(own, "type2", 1.08) == approx(0.49)


def test_own_rate_shocks_move_the_extrapolated_curve_under_2027(revised):
    own = revised.with_own(OwnShocks(maturities=[1], rate_up=[0.01], rate_down=[-0.01]))
    extended = Curve([1, 60], [0.02, 0.033])
    up, _ = shocks.shocked_curves(own, Curve([1, 60], [0.02, 0.02]), lambda curve, shift: extended)
    assert up.rates == approx([0.03, 0.043])


def test_the_krone_has_its_lower_shock_against_the_euro_only(current):
    pairs = [("DKK", "EUR"), ("EUR", "DKK"), ("DKK", "USD")]
    assert [shocks.currency_shock(current, *pair) for pair in pairs] == [0.0039, 0.0039, 0.25]


@pytest.mark.parametrize(
    ("step", "duration", "kind", "factor"),
    [
        (2, 0.3, "corporate", 0.014),
        (3, 7, "corporate", 0.155),
        (1, 12, "corporate", 0.095),
        (4, 20, "corporate", 0.465),
        (4, 22, "corporate", 0.476),
        (6, 100, "corporate", 1.0),
        (UNRATED, 17, "corporate", 0.319),
        (0, 25, "covered", 0.135),
        (2, 4, "covered", 0.056),
        (5, 10, "government", 0.0),
        (1, 10, "other_government", 0.0),
        (2, 12, "other_government", 0.094),
        (6, 3, "other_government", 0.135),
    ],
)
def test_spread_factors_by_hand(current, step, duration, kind, factor):
    assert shocks.spread_factor(current, step, duration, kind) == approx(factor)


def test_spread_scales_join_up_at_the_band_edges(current):
    edges = np.array([5.0, 10, 15, 20])[:, None, None]
    kinds = np.array(["corporate", "covered", "other_government"])[:, None]
    jumps = shocks.spread_factor(current, range(8), edges + 1e-9, kinds)
    jumps -= shocks.spread_factor(current, range(8), edges, kinds)
    # The law itself steps by 0.1 point in two places.
    assert np.argwhere(np.abs(jumps) > 1e-8).tolist() == [[1, 2, 2], [3, 0, 4], [3, 1, 4]]
    assert np.abs(jumps).max() == approx(0.001, abs=1e-8)


def test_an_unknown_issuer_kind_is_not_taken_for_a_corporate(current):
    with pytest.raises(ValueError, match="issuer kind"):
        shocks.spread_factor(current, 0, 5, "sovereign")


def test_concentration_by_hand_and_as_solvency2sf_has_it(current):
    kinds = ["corporate", "government", "property", "covered"]
    exposures = np.array([[80.0, 500, 150, 140], [30.0, 500, 100, 250]])
    charge = shocks.concentration_charge(current, exposures, [2, 3, UNRATED, 0], kinds, np.full(2, 1000.0))
    assert charge == approx([np.hypot(0.21 * 50, 0.12 * 50), 0.12 * 100])
    values = [50, 40, 30, 20, 100, 60, 10, 90]
    assert shocks.concentration_charge(current, values, range(8), "corporate", 400.0) == approx(
        100.4587955333
    )
