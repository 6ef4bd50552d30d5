"""Each kind of shock against a calculation by hand."""

import numpy as np
import pandas as pd
import pytest

from orsa_lib.assembly.scenarios import generator
from orsa_lib.inputs.markets.history import series
from orsa_lib.inputs.schema.stresses import Liquidity, Scenario, Shock
from orsa_lib.inputs.stresses import named_scenarios
from orsa_lib.studies.projection import central_outcome
from orsa_lib.studies.stress_tests.liquidity import liquidity_positions
from orsa_lib.studies.stress_tests.moves import at_start
from orsa_lib.studies.stress_tests.plan import StressedPlan

CASH = {"kind": "cash", "issuer": "Bank", "rating": "AA", "market_value": 50_000}
SHARES = {
    "kind": "equity",
    "issuer": "Tracker",
    "series": "SP500",
    "market_value": 20_000,
    "diversified": "yes",
}


def zero_bond(issuer, kind, rating, nominal, spread=0.0):
    terms = {"nominal": nominal, "coupon": 0, "maturity": "2012-12-31"}
    value = nominal / 1.04**5 * np.exp(-5 * spread)
    return {
        "kind": "bond",
        "issuer": issuer,
        "issuer_kind": kind,
        "rating": rating,
        "market_value": value,
    } | terms


def before_tax_and_margin(bench, *shocks):
    return sum(bench.change(figure, *shocks) for figure in ("result", "tax", "risk_margin_change"))


@pytest.mark.parametrize("name", ["mutual", "motor", "composite"])
def test_a_zero_stress_is_the_central_path_to_the_last_bit(name, request):
    bench = request.getfixturevalue(name)
    zero = bench.run({"equity": 0, "rates": {1: 0.0}, "spreads": {"A": 0.0}, "claims": {"health": 0.0}})
    for figure, values in central_outcome(bench.case).figures.items():
        np.testing.assert_array_equal(zero[figure], values[0], err_msg=figure)


def test_a_fall_in_shares_costs_their_value_and_lowers_the_equity_shock(small):
    bench = small(CASH, SHARES)
    fallen = bench.run({"equity": -0.1})
    assert fallen["own_funds"][0] - bench.base["own_funds"][0] == pytest.approx(-2_000)
    index = series(bench.case, "SP500")
    ratio = 0.9 * index.iloc[-1] / index.loc["2005-01-01":].mean()
    sheet = bench.plan.year_ends(bench.plan.moves([Shock(equity=-0.1)]), years=0)[0].sheet
    assert sheet.exposures.market.equity["type1"].gross[0] == pytest.approx(
        18_000 * (0.39 + (ratio - 1.08) / 2)
    )


def test_the_index_average_forgets_a_fall_after_three_years(composite):
    def ratios(*shocks):
        ends = composite.plan.year_ends(composite.plan.moves(shocks))
        return np.array([end.sheet.market.index_to_average[0] for end in ends])

    effect = ratios(Shock(equity=-0.4)) / ratios()
    assert effect[0] == pytest.approx(0.6)
    assert 0.6 < effect[1] < effect[2] < 1
    np.testing.assert_allclose(effect[4:], 1)


def test_a_shock_in_a_later_year_leaves_the_earlier_ones_alone(composite):
    every = {"equity": -0.2, "rates": 0.01, "claims": 0.1, "reserves": 0.1, "mass_lapse": 0.2, "defaults": 1}
    change = composite.change("solvency_ratio", every | {"year": 3, "inflation": 0.05, "catastrophe": 100})
    assert not change[:3].any()
    assert change[3] < -0.1


@pytest.mark.parametrize(
    ("shock", "government", "corporate"),
    [
        ({"rates": 0.01}, (1.04 / 1.05) ** 5, (1.04 / 1.05) ** 5),
        ({"rates": {1: 0.0, 9: 0.02}}, (1.04 / 1.05) ** 5, (1.04 / 1.05) ** 5),
        ({"spreads": {"AA": 0.01, "BBB": 0.03}}, 1, np.exp(-0.1)),
        ({"government_spreads": 0.01}, np.exp(-0.05), 1),
    ],
)
def test_rates_and_spreads_reprice_a_five_year_zero_coupon_bond(small, shock, government, corporate):
    held = zero_bond("State", "government", "AAA", 30_000), zero_bond("Firm", "corporate", "A", 10_000, 0.01)
    expected = held[0]["market_value"] * government + held[1]["market_value"] * corporate
    assert small(CASH, *held).run(shock)["bonds"][0] == pytest.approx(expected, rel=1e-4)


def test_a_rise_in_rates_also_discounts_the_provision(small):
    bench = small(CASH)
    provision = pd.read_csv(bench.case.folder / "health.csv").filter(like="provision").iloc[-1, 0]
    assert bench.run({"rates": 0.01})["best_estimate"][0] == pytest.approx(provision / 1.05**0.5)


def test_defaults_and_format_1_downgrades_take_the_largest_issuers_first(small):
    large, little = (
        zero_bond("Large", "corporate", "A", 30_000),
        zero_bond("Little", "corporate", "A", 10_000),
    )
    bench = small(CASH, little, zero_bond("State", "government", "AAA", 90_000), large, version=1)
    spreads = bench.plan.company.spreads
    fall = np.expm1(-5 * (spreads[3] - spreads[2]))
    for share, value in ((0.7, large["market_value"]), (1, large["market_value"] + little["market_value"])):
        assert bench.change("bonds", {"downgrade": share})[0] == pytest.approx(value * fall, rel=1e-3)
    # The mean recovery of a senior unsecured bond in CreditMetrics is 51.13%.
    assert bench.change("own_funds", {"defaults": 1})[0] == pytest.approx(-large["market_value"] * 0.4887)


def test_a_downgrade_takes_its_share_of_every_bond(small):
    firms = [zero_bond(name, "corporate", "A", size) for name, size in (("Large", 30_000), ("Little", 9_000))]
    bench = small(CASH, zero_bond("State", "government", "AAA", 90_000), *firms)
    spreads, held = bench.plan.company.spreads, sum(each["market_value"] for each in firms)
    one, two = np.expm1(-5 * (spreads[3:5] - spreads[2]))
    for share in (0.05, 0.3):
        assert bench.change("bonds", {"downgrade": share})[0] == pytest.approx(share * held * one, rel=1e-3)
    # Twice, a year apart: the shares that have lost no letter, one and two are binomial.
    calm, once, twice = (
        bench.plan.year_ends(bench.plan.moves(shocks), years=1)[1].sheet.market.funds["general"].price[0, 1]
        for shocks in ([], [Shock(downgrade=1)], [Shock(downgrade=0.3), Shock(year=1, downgrade=0.3)])
    )
    spreads = spreads + generator(bench.case).central(1).spread_changes[0, 1]
    one, two = np.expm1(-4 * (spreads[3:5] - spreads[2]))
    assert once / calm - 1 == pytest.approx(one, rel=1e-3)
    assert twice / calm - 1 == pytest.approx(0.42 * one + 0.09 * two, rel=1e-3)


def test_a_pro_rata_downgrade_is_that_share_of_the_issuers_downgraded_by_hand(small):
    def figures(version, share):
        # In format 1, a share of 30% takes the largest of these issuers and no other.
        sizes = {"A": 3_000, "B": 2_500, "C": 2_500, "D": 2_000}
        firms = [zero_bond(name, "corporate", "A", size) for name, size in sizes.items()]
        found = small(CASH, *firms, version=version).run({"downgrade": share})
        return found["bonds"][0], found["charge.market.spread"][0]

    assert figures(2, 0.3) == pytest.approx(figures(1, 0.3))
    assert figures(2, 0.3)[1] > 1.1 * figures(2, 0)[1]


def test_an_operational_loss_is_an_amount_or_a_share_of_premiums_and_no_claim(mutual):
    shock = {"year": 2, "operational_loss": 500, "operational_loss_ratio": 0.01}
    lost = 500 + 0.01 * mutual.base["premiums"][1]
    assert before_tax_and_margin(mutual, shock)[:3] == pytest.approx([0, 0, -lost])
    assert not mutual.change("loss_ratio", shock)[1:].any()


def test_the_reinsurer_that_owes_most_fails(motor):
    def lost(case):
        plan = StressedPlan(case)
        return plan.outcome(plan.moves([Shock(reinsurer_default=0.6)]))["other_losses"][0]

    lines = motor.case.settings.nonlife.lines
    treaty = {"share": 0.2, "commission": 0.2, "rating": "A"}
    names = [f"Reinsurer {at}" for at in range(len(lines))]
    case = motor.case.variant(
        {f"nonlife.lines.{at}.stop_loss": None for at in range(len(lines))}
        | {f"nonlife.lines.{at}.quota_share": treaty | {"reinsurer": name} for at, name in enumerate(names)}
    )
    held = StressedPlan(case).opening.provisions.underwriting.lines
    owed = [(x.gross_reserve + x.gross_premium_provision - x.reserve - x.premium_provision)[0] for x in held]
    assert len(owed) > 1 and lost(case)[0] == pytest.approx(0.6 * max(owed))
    assert not lost(case)[1:].any()


def test_the_shipped_scenarios_by_hand(small):
    firm = zero_bond("Firm", "corporate", "BBB", 10_000, 0.01)
    bench = small(CASH, SHARES, firm)
    shipped = {each.name: each.shocks[0].changes() for each in named_scenarios(bench.case)}
    figures = bench.run(shipped["Rates and inflation as in 2022"])
    assert figures["equity"][0] == pytest.approx(20_000 * 0.905)
    repriced = firm["market_value"] * (1.04 / 1.069) ** 5 * np.exp(-5 * 0.005)
    assert figures["bonds"][0] == pytest.approx(repriced, rel=1e-4)
    assert figures["expenses"][1] == pytest.approx(1.045 * bench.base["expenses"][1])

    bench = small(CASH, SHARES)
    provision, premium = bench.base["best_estimate"][0], bench.plan.company.segments[0].premium
    lost = 0.35 * 20_000 + (1.1 * (1.04 / 1.03) ** 0.5 - 1) * provision + 0.05 * premium
    assert before_tax_and_margin(bench, shipped["Markets and claims together"])[0] == pytest.approx(-lost)
    cyber = before_tax_and_margin(bench, shipped["Cyber attack and reinsurer failure"])
    assert cyber[0] == pytest.approx(-0.03 * bench.base["premiums"][1])


def test_the_shipped_sizes_are_those_of_2022(mutual, outside):
    def ends(file, column=-1):
        table = pd.read_csv(outside / file, index_col=0).iloc[:, column]
        return [float(table[:date].iloc[-1]) for date in ("2021-12-31", "2022-12-30")]

    (shock,) = next(each.shocks for each in named_scenarios(mutual.case) if "2022" in each.name)
    for term, size in shock.rates.items():
        before, after = ends(f"curves/ecb_portal_aaa_spot_{term:g}Y.csv")
        assert size == pytest.approx((after - before) / 100, abs=5e-4)
    for rating, file in (("AAA", "C0A1CAAA"), ("BBB", "C0A4CBBB"), ("B", "H0A0HYM2")):
        before, after = ends(f"fred/BAML{file}.csv")
        assert shock.spreads[rating] == pytest.approx((after - before) / 100, abs=2e-4)
    before, after = ends("prices/FCHI.csv", 0)
    assert shock.equity == pytest.approx(after / before - 1, abs=5e-4)
    before, after = ends("prices/shiller_monthly_1871.csv", 3)
    assert shock.inflation == pytest.approx(after / before - 1.02, abs=5e-4)


def test_the_trough_of_the_first_year_is_the_shock_at_once(composite):
    sudden = {"equity": -0.3, "reserves": 0.2, "catastrophe": 9_000, "downgrade": 0.2, "mass_lapse": 0.1}
    dated, at_once = composite.plan.paths([[Shock(year=1, **sudden)], [Shock(**sudden)]])
    assert dated.trough[1] == pytest.approx(at_once.ratio[0])
    assert dated.lowest_mcr <= at_once.mcr_ratio[0] + 1e-9 and at_once.early is None


@pytest.mark.parametrize("version", [1, 2])
def test_a_later_trough_takes_back_neither_last_year_s_tax_nor_its_dividend(mutual, version):
    changes = {"format": version, "balance_sheet": None, "plan.tax_rate": 0.3, "plan.dividend_payout": 0.5}
    plan = StressedPlan(mutual.case.variant(changes | {"actions": []}))
    base, (path,) = plan.outcome({}), plan.paths([[Shock(year=2, operational_loss=9_000)]])
    assert min(base["tax"][0, 1], base["dividends"][0, 1]) > 100
    assert path.early.own_funds[2] == pytest.approx(base["own_funds"][0, 1] - 9_000)
    assert path.trough[[0, 1, 3]] == pytest.approx(path.ratio[[0, 1, 3]])


@pytest.mark.parametrize("name", ["mutual", "motor"])
def test_a_later_trough_raises_the_reserves_that_the_year_opens_with(name, request):
    growing = {"health.member_growth": 0.3} if name == "mutual" else {}
    plan = StressedPlan(request.getfixturevalue(name).case.variant(growing | {"actions": []}))
    calm = plan.year_ends({}, years=2)[-1]
    shocked = plan.year_ends(at_start(plan.moves([Shock(year=3, reserves=0.1)]), 3), years=2)[-1]
    before, after = (
        [x.gross_reserve or x.reserve for x in end.sheet.exposures.lines] for end in (calm, shocked)
    )
    np.testing.assert_allclose(after, 1.1 * np.array(before))
    assert shocked.accounts.total("claims") == pytest.approx(calm.accounts.total("claims"))


def test_sales_come_before_a_shock_at_once(small):
    case = small(CASH, SHARES).case.variant({"plan.remedies.sales": {"equity": 0.75}})
    calm, fallen = StressedPlan(case).paths([[], [Shock(equity=-0.4)]])
    assert fallen.own_funds[0] - calm.own_funds[0] == pytest.approx(-0.4 * 5_000)


def test_a_rise_in_reserves_scales_the_claims_provision(mutual, motor):
    assert before_tax_and_margin(mutual, {"reserves": 0.1})[0] == pytest.approx(
        -0.1 * mutual.base["best_estimate"][0]
    )
    lines = motor.plan.opening.provisions.underwriting.lines
    net_reserves = sum(line.reserve[0] for line in lines)
    assert before_tax_and_margin(motor, {"reserves": 0.1})[0] == pytest.approx(-0.1 * net_reserves)


@pytest.mark.parametrize("name", ["mutual", "motor"])
def test_reserves_that_rise_in_the_first_year_pay_what_an_instant_rise_pays(name, request):
    bench = request.getfixturevalue(name)
    at_once, later = (bench.change("claims", {"reserves": 0.1, "year": year}) for year in (0, 1))
    assert at_once[1] > 0
    np.testing.assert_allclose(later, at_once, atol=1e-7)


def test_claims_rise_for_one_year_and_inflation_stays(mutual):
    def incurred(*shocks):
        figures = mutual.run(*shocks)
        return (figures["loss_ratio"] * figures["premiums"])[1:]

    np.testing.assert_allclose(incurred({"claims": 0.1}) / incurred(), [1.1, 1, 1])
    np.testing.assert_allclose(incurred({"claims": 0.1, "year": 2, "until": 9}) / incurred(), [1, 1.1, 1.1])
    expenses = mutual.run({"inflation": 0.02, "year": 1, "until": 2})["expenses"][1:]
    np.testing.assert_allclose(expenses / mutual.base["expenses"][1:], [1.02, 1.02**2, 1.02**2])


def test_a_catastrophe_is_an_amount_or_a_share_of_premiums(mutual):
    premium = mutual.plan.company.segments[0].premium
    cost = before_tax_and_margin(mutual, {"year": 2, "catastrophe": 500, "catastrophe_ratio": 0.01})
    assert cost[:3] == pytest.approx([0, 0, -500 - 0.01 * premium])


def test_a_mass_lapse_pays_the_surrender_value_and_costs_what_the_life_module_says(composite):
    points = pd.read_csv(composite.case.folder / "model_points.csv")
    surrender_value = points.loc[points["date"] == "2007-12-31", "reserve"].sum()
    lapsed = composite.run({"mass_lapse": 0.4})
    assert lapsed["claims"][0] == pytest.approx(0.4 * surrender_value)
    assert lapsed["cash"][0] > 0
    # The module's charge comes from the full model, and the stress from its proxy.
    charge = composite.plan.opening.provisions.underwriting.life[0].losses["lapse_mass"].net[0]
    cost = -before_tax_and_margin(composite, {"mass_lapse": 0.4})[0]
    assert cost == pytest.approx(charge, abs=0.002 * surrender_value)


def test_an_instant_fall_in_shares_is_no_sale_in_the_savings_books(composite):
    def costs(year):
        ends = composite.plan.year_ends(composite.plan.moves([Shock(property=-0.4, year=year)]), years=1)
        return ends[1].sheet.provisions.segments[-1].state.costs[1, 0]

    assert costs(0) == pytest.approx(costs(1))


def test_a_batch_gives_what_its_stresses_give_alone(composite):
    stresses = [
        [Shock(equity=-0.3, claims=0.1)],
        [Shock(mass_lapse=0.2), Shock(year=2, volume=0.1)],
        [Shock(rates=0.01, reserves={"nonlife": 0.2}, catastrophe=900, defaults=2)],
        [Shock(inflation={"health": 0.03}, expenses={"nonlife": 0.1}, downgrade=0.5, year=2)],
    ]
    for shocks, path in zip(stresses, composite.plan.paths(stresses), strict=True):
        outcome = composite.plan.outcome(composite.plan.moves(shocks))
        np.testing.assert_allclose(path.ratio, outcome["solvency_ratio"][0], rtol=1e-10)
        assert outcome.balance_gap < 1e-6


def test_liquidity_by_hand(small):
    state, firm = (
        zero_bond("State", "government", "AAA", 30_000),
        zero_bond("Firm", "corporate", "AA", 10_000),
    )
    bench = small(CASH, SHARES, state, firm)
    shocks = [Shock(equity=-0.1), Shock(year=2, equity=-0.5, downgrade=1, catastrophe=60_000)]
    quarter, year = liquidity_positions(bench.plan, [Scenario(name="Storm", shocks=shocks)], Liquidity())
    stressed = bench.run(shocks[1].changes())
    downgraded = stressed["bonds"][0] - state["market_value"]
    assert year.liquid_assets == pytest.approx(
        50_000 + 0.5 * 10_000 + 0.95 * state["market_value"] + 0.5 * downgraded
    )
    running = stressed["claims"][1] + stressed["expenses"][1]
    assert (quarter.payments, year.payments) == pytest.approx((60_000 + running / 4, 60_000 + running))
    assert year.receipts == pytest.approx(0.9 * stressed["premiums"][1] + stressed["investment_income"][1])
    assert year.to_raise == pytest.approx(year.payments - year.receipts - 50_000)


def test_liquidity_leaves_out_what_is_never_sold_and_pays_for_what_hedges_lose(small):
    leg = zero_bond("Swap", "government", "AAA", 30_000) | {"treatment": "swap_leg"}
    floating = leg | {
        "nominal": -leg["market_value"],
        "market_value": -leg["market_value"],
        "floating": "yes",
    }
    office = {"kind": "property", "market_value": 9_000, "treatment": "own_use"}
    loan = zero_bond("Members", "corporate", "AA", 5_000) | {"treatment": "policy_loan"}
    bench = small(CASH, leg, floating, office, loan, SHARES | {"equity_class": "strategic_type1"})
    scenarios = [Scenario(name=str(move), shocks=[Shock(rates=move)]) for move in (0.01, -0.01)]
    rise, _, fall, _ = liquidity_positions(bench.plan, scenarios, Liquidity())
    years = int(leg["maturity"][:4]) - 2007
    lost = leg["market_value"] - 30_000 * 1.05**-years
    assert (rise.cash, rise.liquid_assets, fall.liquid_assets) == pytest.approx(
        (50_000 - lost,) * 2 + (50_000,)
    )
