import numpy as np
import pytest
from scipy.integrate import quad

from orsa_lib.errors import InputError
from orsa_lib.market.curve import Curve
from orsa_lib.market.smoothing_point import extrapolate_to_ufr, last_liquid_forward

# Continuous forward rates: 2% to year 15, 3% to year 20 and 1% to year 30.
LIQUID = Curve([15, 20, 30], np.expm1([0.3 / 15, 0.45 / 20, 0.55 / 30]))
RULES = {"ufr": 0.033, "first_smoothing_point": 20, "speed": 0.11}


def test_the_last_liquid_forward_rate_weights_the_forwards_around_the_smoothing_point():
    assert last_liquid_forward(LIQUID, first_smoothing_point=20) == pytest.approx(0.03)
    weighted = last_liquid_forward(LIQUID, first_smoothing_point=20, weights={20: 0.25, 30: 0.75})
    assert weighted == pytest.approx(0.015)


def test_prices_are_the_integral_of_a_forward_rate_that_decays_to_the_ultimate_one():
    omega = np.log(1.033)
    curve = extrapolate_to_ufr(LIQUID, [10, 20, 30, 60], weights={20: 0.25, 30: 0.75}, **RULES)
    later = [quad(lambda h: omega + (0.015 - omega) * np.exp(-0.11 * h), 0, end)[0] for end in (10, 40)]
    assert -np.log(curve.discount(curve.maturities)) == pytest.approx([0.2, 0.45, *np.add(0.45, later)])


def test_the_ultimate_rate_weighs_77_5_percent_forty_years_after_the_smoothing_point():
    curve = extrapolate_to_ufr(LIQUID, [20, 60], **RULES)
    forward = np.log(curve.discount(20) / curve.discount(60)) / 40
    assert 0.775 <= (forward - 0.03) / (np.log(1.033) - 0.03) < 0.776


def test_scenarios_are_extrapolated_each_on_its_own():
    both = Curve(LIQUID.maturities, [LIQUID.rates - 0.03, LIQUID.rates])
    expected = extrapolate_to_ufr(LIQUID, [5, 50], **RULES).rates
    assert extrapolate_to_ufr(both, [5, 50], **RULES).rates[1] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("weights", "message"), [({20: 0.5}, "add up to 0.5"), ({50: 1}, "ends at 30"), ({10: 1}, "from 10")]
)
def test_impossible_weights_are_refused(weights, message):
    with pytest.raises(InputError, match=message):
        extrapolate_to_ufr(LIQUID, [60], weights=weights, **RULES)
