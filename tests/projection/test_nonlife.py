from dataclasses import replace

import numpy as np
import pytest

from orsa_lib.market.curve import Curve
from orsa_lib.measures import deviation, mean
from orsa_lib.nonlife.autoregression import Autoregression
from orsa_lib.nonlife.claims import FrequencyCost, LossRatio
from orsa_lib.nonlife.premium import PremiumFit
from orsa_lib.nonlife.reinsurance import QuotaShare, StopLoss
from orsa_lib.projection.contracts import ContractTerms
from orsa_lib.projection.nonlife import NonLifeSegment
from orsa_lib.projection.nonlife_line import NonLifeLine
from orsa_lib.projection.segment import Run, UnderwritingStress, View

PAYMENTS = np.array([600.0, 300, 100, 0])
LINE = NonLifeLine(
    name="Motor",
    segment="motor_liability",
    year=2020,
    payments=PAYMENTS,
    ceded_payments=0 * PAYMENTS,
    pattern=np.array([0.5, 0.3, 0.15, 0.05]),
    reserve_volatility=0.08,
    claims=LossRatio(PremiumFit(0.7, 0.1, 1.0, 1000.0, 10, 10)),
    premium=1000.0,
    previous_premium=1000.0,
    planned_premiums=np.full(12, 1000.0),
)
COUNTED = FrequencyCost(
    Autoregression(np.log(0.05), 0.0, 0.7, 0.05, 0.0, np.zeros(0)),
    Autoregression(np.log(0.14), 0.0, 0.7, 0.05, 0.0, np.zeros(0)),
    correlation=0.0,
    size_variation=2.0,
    price=0.01,
    tariff_increase=0.0,
)
QUOTA = {"quota_share": QuotaShare("Re", 1, 0.3, 0.25), "ceded_payments": 0.3 * PAYMENTS}
STOP = {"stop_loss": StopLoss("Re", 1, attachment=0.8, limit=0.2, rate=0.02)}
COSTS = {"unearned": 400.0, "expense_ratio": 0.2, "claims_handling": 0.05}
NOTHING = frozenset()


def view(rate=0.0):
    return View(0, Curve(np.arange(1.0, 61), np.full(60, rate)), None)


def project(*lines, years=1, scenarios=1, risks=NOTHING, between=0.0, rho=0.0, rise=0.0, **stress):
    matrix = np.where(np.eye(len(lines)), 1.0, between)
    segment = NonLifeSegment(
        name="P&C", lines=lines, line_correlation=matrix, premium_reserve_correlation=rho
    )
    run = Run(
        scenarios, years, np.random.default_rng(1), frozenset(risks), rise, UnderwritingStress(**stress)
    )
    states, flows = [segment.start(run)[0]], []
    for _ in range(years):
        state, paid = segment.advance(states[-1], None)
        states.append(state)
        flows.append(paid)
    return segment, states, flows


def near(estimate, expected):
    return abs(estimate.value - expected) < 4 * estimate.error


@pytest.mark.parametrize(
    ("risks", "expected"),
    [({"reserve"}, 80), ({"premium"}, 100), ({"premium", "reserve"}, np.sqrt(80**2 + 100**2 + 80 * 100))],
)
def test_one_year_deviations_are_the_calibrated_ones(risks, expected):
    incurred = project(LINE, scenarios=50_000, risks=risks, rho=0.5)[2][0].incurred_claims
    assert near(deviation(incurred), expected)
    assert near(mean(incurred), 700)


@pytest.mark.parametrize("between", [0.0, 0.6, 1.0])
def test_lines_add_up_by_their_correlation(between):
    other, deviations = replace(LINE, claims=COUNTED), np.array([100, COUNTED.deviation(1000)])
    incurred = project(LINE, other, scenarios=50_000, risks={"premium"}, between=between)[2][
        0
    ].incurred_claims
    assert near(deviation(incurred), np.sqrt(deviations @ deviations + 2 * between * deviations.prod()))


@pytest.mark.parametrize("treaties", [{}, QUOTA])
def test_expected_payments_run_the_best_estimate_off_without_gain(treaties):
    line = replace(LINE, planned_premiums=np.full(12, 1e-9), claims_handling=0.05, **treaties)
    segment, states, flows = project(line, years=4)
    held = [segment.best_estimate(state, view(0.04)).net for state in states]
    for opening, closing, paid in zip(held, held[1:], flows, strict=False):
        assert opening * 1.04 + paid.net * 1.04**0.5 == pytest.approx(closing, abs=1e-6)
    assert held[-1] == pytest.approx(0, abs=1e-6)


def test_the_premium_provision_by_hand():
    segment, (state, _), _ = project(replace(LINE, **COSTS, **QUOTA))
    (line,) = segment.underwriting(state, view()).lines
    assert line.gross_premium_provision == pytest.approx(400 * (0.7 * 1.05 + 0.2))
    assert line.premium_provision == pytest.approx(400 * (0.7 * 1.05 + 0.2) - 0.3 * 400 * (0.7 - 0.75))
    assert (line.gross_reserve[0], line.reserve[0]) == pytest.approx((1050, 750))
    assert (line.next_premium, line.unearned_premium) == pytest.approx((700, 280))
    assert line.run_off[0] == pytest.approx([1, 0.4, 0.1, 0])


def test_paid_acquisition_costs_and_future_instalments_leave_the_premium_provision():
    segment, (state, _), _ = project(replace(LINE, **COSTS, terms=ContractTerms(0, 0.25, 0.15)))
    (line,) = segment.underwriting(state, view()).lines
    assert line.premium_provision == pytest.approx(400 * (0.7 * 1.05 + 0.05) - 100)
    assert line.lapse_loss == pytest.approx(400 * (1 - 0.7 * 1.05 - 0.2))


@pytest.mark.parametrize("first_day", [0.0, 0.4, 1.0])
def test_bound_premiums_are_those_of_a_book_of_daily_contracts(first_day):
    costs = COSTS | {"unearned": 500 * (1 - first_day)}
    segment, (state, _), _ = project(replace(LINE, **costs, **QUOTA, terms=ContractTerms(3)))
    (line,) = segment.underwriting(state, view()).lines
    starts = np.append((np.arange(7200) + 0.5) / 3600, [0, 1])
    premiums = 1000 * np.append(np.full(7200, (1 - first_day) / 3600), [first_day] * 2)
    bound, coming = starts < 0.25, (starts > 0.25) & (starts < 1.25)
    assert line.bound_premium == pytest.approx(0.7 * premiums[bound].sum())
    later = premiums[bound] @ starts[bound] + 0.25 * premiums[coming].sum()
    assert line.later_premium == pytest.approx(0.7 * later)
    cover = costs["unearned"] + premiums[bound].sum()
    assert line.gross_premium_provision == pytest.approx(cover * (0.7 * 1.05 + 0.2) - premiums[bound].sum())


def test_contract_terms_move_cash_and_provisions_but_not_the_result_of_a_run_off():
    plain = replace(LINE, **COSTS, **QUOTA, planned_premiums=np.array([1000.0, 1300, 700, *[1e-9] * 9]))
    results = []
    for line in (plain, replace(plain, terms=ContractTerms(2, 0.25, 0.15))):
        segment, states, flows = project(line, years=8)
        assert segment.best_estimate(states[-1], view()).net == pytest.approx(0, abs=1e-6)
        results.append(sum(paid.net for paid in flows))
    # All that differs is what had been received and paid on the opening unearned premium.
    assert results[1] - results[0] == pytest.approx(400 * (0.25 + 0.15))


def test_expected_default_by_hand():
    line = replace(LINE, **QUOTA, default_probabilities={"Re": 0.2})
    segment, (state, _), _ = project(line)
    lost = 0.5 * 0.25 * (0.5 * 180 + 1.5 * 90 + 2.5 * 30)
    assert segment.best_estimate(state, view()).ceded == pytest.approx(300 - lost)


def test_the_technical_result_is_the_cash_less_the_change_in_provisions():
    line = replace(LINE, claims=COUNTED, target_loss_ratio=0.72, **COSTS, **QUOTA, **STOP)
    segment, states, flows = project(
        line,
        years=5,
        scenarios=500,
        risks={"premium", "reserve"},
        rise=0.1,
        inflation=(0.05,),
        volume=(0, -0.2),
    )
    held = [segment.underwriting(state, view()).lines[0].reserve + state[0].unearned for state in states]
    for opening, closing, paid in zip(held, held[1:], flows, strict=False):
        result = paid.earned_premium - paid.incurred_claims - paid.net_expenses
        assert paid.net - (closing - opening) == pytest.approx(result, abs=1e-8)


def test_a_quota_share_cedes_its_share_of_the_years_it_covers():
    gross = project(LINE, scenarios=50, risks={"premium", "reserve"})[2][0]
    net = project(replace(LINE, **QUOTA), scenarios=50, risks={"premium", "reserve"})[2][0]
    assert net.incurred_claims == pytest.approx(0.7 * gross.incurred_claims)
    assert net.recoveries == pytest.approx(0.3 * gross.claims + 0.25 * 300)
    later = project(replace(LINE, quota_share=QuotaShare("Re", 1, 0.3, since=2022)), years=2)[2]
    assert [paid.ceded_premiums for paid in later] == pytest.approx([0, 300])
    assert later[1].recoveries == pytest.approx(0.3 * 350)


@pytest.mark.parametrize(("ratio", "recovered"), [(0.75, 0), (0.91, 0.11), (1.4, 0.2)])
def test_a_stop_loss_pays_its_layer_after_the_quota_share(ratio, recovered):
    quota = replace(LINE, **QUOTA)
    _, _, plain = project(quota, years=6, claims=(ratio / 0.7 - 1,))
    segment, states, flows = project(replace(quota, **STOP), years=6, claims=(ratio / 0.7 - 1,))
    paid = [ours.recoveries - theirs.recoveries for ours, theirs in zip(flows, plain, strict=True)]
    assert sum(paid) == pytest.approx(700 * recovered)
    assert paid[0] == pytest.approx(0)
    assert flows[0].incurred_claims == pytest.approx(700 * (ratio - recovered))
    assert flows[0].ceded_premiums == pytest.approx(300 + 0.02 * 700)
    (reinsurer,) = segment.underwriting(states[1], view()).reinsurers
    assert reinsurer.amount == pytest.approx(0.3 * (400 + 500 * ratio) + 700 * recovered)


def test_a_bad_year_hurts_before_it_is_priced():
    line = replace(LINE, claims=COUNTED, target_loss_ratio=0.7)
    first, second = project(line, years=2, scenarios=20_000, risks={"premium"})[2]
    assert np.ptp(first.earned_premium) == 0
    assert np.corrcoef(first.incurred_claims, second.earned_premium)[0, 1] > 0.8
    assert near(mean(second.incurred_claims / second.earned_premium), 0.7)


@pytest.mark.parametrize(
    ("change", "year", "premium", "incurred", "overheads"),
    [
        ({"claims": (0.2,)}, 0, 1000, 840, 200),
        ({"claims": (0.2,)}, 1, 1000, 700, 200),
        ({"inflation": (0.1,)}, 0, 1000, 770 + 100, 220),
        ({"inflation": (0.1,)}, 1, 1000, 770, 220),
        ({"expenses": (0, 0.5)}, 1, 1000, 700, 300),
        ({"volume": (-0.3,)}, 0, 700, 490, 140),
        ({"volume": (-1.0,)}, 0, 0, 0, 0),
        ({"rise": 0.1}, 0, 1060, 700, 200),
        ({"rise": 0.1}, 1, 1100, 700, 200),
    ],
)
def test_stresses_and_a_tariff_rise(change, year, premium, incurred, overheads):
    paid = project(replace(LINE, unearned=400.0, expense_ratio=0.2), years=2, **change)[2][year]
    found = np.hstack([paid.earned_premium, paid.incurred_claims, paid.expenses])
    assert found == pytest.approx([premium, incurred, overheads], abs=1e-5)


def test_a_reserve_stress_strikes_on_the_valuation_date():
    segment, states, _ = project(replace(LINE, **QUOTA), reserves=0.1)
    held = segment.best_estimate(states[0], view())
    assert np.hstack([held.gross, held.ceded]) == pytest.approx([1100, 330])


def test_stressed_runs_share_their_random_numbers():
    lines, options = (replace(LINE, claims=COUNTED),) * 2, {"scenarios": 200, "risks": {"premium"}}
    base, stressed = (project(*lines, **options, volume=(change,))[2][0] for change in (0.0, 0.2))
    assert np.corrcoef(base.incurred_claims, stressed.incurred_claims)[0, 1] > 0.99
