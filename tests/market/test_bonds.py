import numpy as np
import pytest
import QuantLib as ql

from orsa_lib.market.bonds import annual_cash_flows, fit_spreads, present_values
from orsa_lib.market.curve import Curve

CURVE = Curve([1, 2, 5, 10], [-0.004, 0.01, 0.025, 0.03])
TODAY, DAYS = ql.Date(15, 1, 2020), ql.Thirty360(ql.Thirty360.BondBasis)


def quantlib_curve():
    dates = [TODAY + ql.Period(int(years), ql.Years) for years in (0, *CURVE.maturities)]
    return ql.DiscountCurve(dates, [1.0, *(1 + CURVE.rates) ** -CURVE.maturities], DAYS)


def test_discount_factors_match_quantlib_between_maturities():
    times = [0, 0.3, 1, 1.5, 4.2, 9.9]
    assert CURVE.discount(times) == pytest.approx([quantlib_curve().discount(float(t)) for t in times])


def test_forward_curve_gives_ratios_of_prices_in_each_scenario():
    curves = Curve(CURVE.maturities, [CURVE.rates, CURVE.rates + 0.01])
    assert curves.forward_curve(3).discount(2) == pytest.approx(curves.discount(5) / curves.discount(3))


@pytest.mark.parametrize(("months", "tolerance"), [(84, 1e-12), (79, 5e-4)])
def test_bond_price_matches_quantlib(months, tolerance):
    """Between anniversaries, sharing a payment between two years costs a few basis points of convexity."""
    end = TODAY + ql.Period(months, ql.Months)
    schedule = ql.MakeSchedule(end - ql.Period(7, ql.Years), end, ql.Period(1, ql.Years))
    bond = ql.FixedRateBond(0, 100, schedule, [0.05], DAYS)
    expected = ql.CashFlows.npv(
        bond.cashflows(), quantlib_curve(), 0.012, DAYS, ql.Continuous, ql.Annual, False, TODAY, TODAY
    )
    flows = annual_cash_flows([100], [0.05], [months / 12])
    assert present_values(flows, CURVE, [0.012])[0] == pytest.approx(expected, rel=tolerance)


def test_fitted_spreads_give_back_the_market_values():
    flows = annual_cash_flows([100, 50, 10], [0.0, 0.08, 0.03], [30, 2.4, 0.6])
    values = np.array([5.0, 60.0, 10.1])
    assert present_values(flows, CURVE, fit_spreads(flows, CURVE, values)) == pytest.approx(values)
