"""The engine against calculations made by hand, on a flat 4% curve."""

from dataclasses import replace

import numpy as np
import pytest

from orsa_lib.projection.company import ActionRule, Debt, Decisions, OtherItems
from orsa_lib.projection.engine import opening_balance_sheet
from orsa_lib.projection.outcome import record
from orsa_lib.projection.scenarios import DEFAULTED
from orsa_lib.projection.segment import UnderwritingStress
from orsa_lib.projection.tax import TaxAccount

CASH = {"kind": "cash", "market_value": 100_000, "rating": "AA"}
SHARES = {"kind": "equity", "market_value": 50_000, "diversified": "yes"}


def bond(years, **changes):
    terms = {
        "kind": "bond",
        "market_value": 1000,
        "nominal": 1000,
        "coupon": "4%",
        "issuer_kind": "government",
    }
    return terms | {"maturity": f"{2007 + years}-12-31", "rating": "AAA"} | changes


def price(years, rate, coupon=0.04):
    return 1000 * (coupon * (1 - (1 + rate) ** -years) / rate + (1 + rate) ** -years)


def without_business(insurer):
    return replace(insurer, segments=())


def test_bonds_that_age_and_are_reinvested_earn_the_flat_rate(bench):
    insurer = without_business(bench.company(bond(1), bond(2), bond(9), plan__years=6))
    assets = [year.sheet.assets[0] for year in bench.project(insurer)]
    assert assets == pytest.approx(3000 * 1.04 ** np.arange(7))


def test_a_rise_in_rates_reprices_the_aged_bond(bench):
    insurer = without_business(bench.company(bond(5)))
    scenarios = bench.scenarios(insurer)
    scenarios.paths.rate_changes[:, 1:] = 0.02
    accounts = bench.project(insurer, scenarios)[1].accounts
    assert accounts.investment_result == pytest.approx(price(4, 0.06) + 40 - 1000)
    assert accounts.income["general"].sum() == pytest.approx(40)


def test_interest_charge_nets_the_bond_against_the_provision(bench):
    """At two years Article 166 raises 4% by 70% and Article 167 lowers it by 65%; 70% and 75% at one."""
    losses = opening_balance_sheet(bench.company(bond(2))).exposures.market
    for loss, one_year, two_years in ((losses.rate_up, 1.068, 1.068), (losses.rate_down, 1.01, 1.014)):
        assets = 1000 - 40 / one_year - 1040 / two_years**2
        assert loss.gross == pytest.approx(assets + 14_000 * (one_year**-0.5 - 1.04**-0.5))


def test_a_downgrade_lowers_the_price_and_raises_the_spread_charge(bench):
    corporate = bond(4, issuer_kind="corporate", rating="A")
    insurer = without_business(bench.company(corporate, CASH, plan__reinvestment={"government_share": 1}))
    scenarios = bench.scenarios(insurer)
    kept = bench.project(insurer, scenarios)[1].sheet
    scenarios.ratings[:, 1:] = 4
    downgraded = bench.project(insurer, scenarios)[1].sheet
    for sheet, widening, factor in (
        (kept, 0, 0.014),
        (downgraded, insurer.spreads[4] - insurer.spreads[2], 0.045),
    ):
        rate = 1.04 * np.exp(widening) - 1
        duration = (price(3, rate - 1e-6) - price(3, rate + 1e-6)) / 2e-6 / price(3, rate)
        assert sheet.portfolios["general"].values[0, 0] == pytest.approx(price(3, rate))
        assert sheet.exposures.market.spread.gross == pytest.approx(price(3, rate) * duration * factor)


def test_a_default_pays_the_recovery_once(bench):
    insurer = without_business(
        bench.company(bond(4, issuer_kind="corporate"), plan__reinvestment={"government_share": 1})
    )
    scenarios = bench.scenarios(insurer)
    scenarios.ratings[:, 1:], scenarios.recoveries[:] = DEFAULTED, 0.3
    assets = [year.sheet.assets[0] for year in bench.project(insurer, scenarios)]
    assert assets == pytest.approx([1000, 300, 312, 324.48])


def test_the_corporate_pool_bears_its_defaults(bench):
    insurer = without_business(bench.company(bond(1), plan__reinvestment={"government_share": 0}))
    moves = np.zeros((1, 3, 8))
    moves[..., 2], moves[..., DEFAULTED] = 0.9, 0.1
    years = bench.project(insurer, replace(bench.scenarios(insurer), pool_moves=moves))
    rate = 1.04 * np.exp(insurer.spreads[2]) - 1
    nominal = 1040 / price(5, rate, 0.04 + insurer.spreads[2]) * 1000
    assert years[2].sheet.assets == pytest.approx(
        0.9 * 1040 * (1 + rate) + 0.1 * insurer.pool_recovery * nominal
    )


def test_a_foreign_share_moves_with_its_price_and_its_currency(bench):
    foreign = SHARES | {"currency": "EUR", "income_yield": "2%"}
    insurer = without_business(bench.company(foreign, market__exchange_rates={"EUR": "KO"}))
    years = bench.project(insurer, bench.scenarios(insurer, SP500=[1, 1.1, 1, 1], KO=[1, 0.8, 1, 1]))
    assert years[0].sheet.exposures.market.currency_down["EUR"].gross == pytest.approx(12_500)
    assert years[1].sheet.assets == pytest.approx(50_000 * (1.1 * 0.8 + 0.02))


def test_concentration_adds_up_an_issuers_bonds_and_shares(bench):
    name = {"issuer": "Group", "rating": "BBB"}
    rows = bond(3, issuer_kind="corporate", **name), {"kind": "equity", "market_value": 2000, **name}
    insurer = bench.company(*rows, bond(3, market_value=7000, nominal=7000), CASH)
    charge = opening_balance_sheet(insurer).exposures.market.concentration.gross
    assert charge == pytest.approx(0.27 * (3000 - 0.015 * 10_000))


def test_first_year_of_the_health_mutual(bench):
    insurer = bench.company(CASH, health__repricing=0, health__premium_increase=0.02)
    scenarios = bench.scenarios(insurer, Medical_prices=[1, 1.05, 1, 1], Consumer_prices=[1, 1.01, 1, 1])
    opening, first = bench.project(insurer, scenarios)[:2]
    premium, incurred, expenses = 149_400 * 1.03 * 1.02, 121_500 * 1.03 * 1.05, 24_000 * 1.03 * 1.01
    provision = 14_000 * 1.03 * 1.05
    cash = 104_000 + (premium - expenses - incurred + provision - 14_000) * 1.04**0.5
    assert first.sheet.assets == pytest.approx(cash)
    assert first.sheet.provisions.gross == pytest.approx(provision / 1.04**0.5)
    assert opening.sheet.exposures.lines[0].next_premium == pytest.approx(premium)


def test_a_stress_on_the_first_day_is_taxed_and_leaves_the_mix_alone(bench):
    insurer = replace(bench.company(CASH, SHARES, plan__tax_rate=0.25), other=OtherItems(deferred_tax=9000))
    stress = {"health": UnderwritingStress(reserves=0.1)}
    day = bench.project(insurer, bench.scenarios(insurer, SP500=0.6), stresses=stress, catastrophes=(500,))[0]
    loss = 20_000 + 500 + 1400 / 1.04**0.5 + day.accounts.risk_margin_change
    assert day.accounts.result == pytest.approx(-0.75 * loss)
    assert day.sheet.investments[0] == pytest.approx([0, 30_000, 0, 99_500])


def test_losses_are_carried_forward_without_a_new_tax_asset():
    account, paid, deferred = TaxAccount(10.0, 10.0), [], []
    for tax in (5, -25, 20, 8):
        account, payment = account.after(tax, pay=True)
        paid.append(payment)
        deferred.append(account.deferred)
    assert (paid, deferred) == ([5, 0, 0, 3], [10, 0, 5, 10])


def test_debt_pays_interest_and_leaves_own_funds_when_repaid(bench):
    debts = OtherItems(debts=(Debt(10_000, 0.1, repaid_in=2),))
    years = bench.project(replace(without_business(bench.company(CASH)), other=debts))
    assert [year.sheet.own_funds.tier2 for year in years] == [10_000, 10_000, 0, 0]
    assert years[2].sheet.assets == pytest.approx(103_000 * 1.04 - 11_000)


@pytest.mark.parametrize(("trigger", "equity_share", "paid"), [(1.0, 1 / 3, 0.5), (20.0, 1 / 6, 0.125)])
def test_actions_act_only_below_their_trigger(bench, trigger, equity_share, paid):
    insurer = bench.company(CASH, SHARES, plan__dividend_payout=0.5)
    rules = (ActionRule("sell_equity", trigger, 0.5), ActionRule("cut_dividend", trigger, 0.75))
    first = bench.project(insurer, bench.scenarios(insurer, SP500=[1, 1.1, 1, 1]), Decisions(actions=rules))[
        1
    ]
    assert first.accounts.gains["general"][0, 1] == pytest.approx(0.1 * 150_000 * equity_share)
    assert first.sheet.investments[0, 1] / first.sheet.assets == pytest.approx(equity_share)
    assert first.accounts.dividends == pytest.approx(paid * first.accounts.result)


def test_remedies_take_effect_on_the_first_day_and_last(bench):
    insurer = without_business(bench.company(CASH, SHARES))
    years = bench.project(insurer, None, Decisions(capital=700, subordinated_debt=300, sales={"equity": 0.4}))
    assert years[0].sheet.investments[0] == pytest.approx([0, 30_000, 0, 121_000])
    assert years[3].sheet.investments[0, 1] / years[3].sheet.assets == pytest.approx(0.2)


def test_a_ruined_company_sells_everything_and_is_overdrawn(bench):
    insurer = bench.company(bond(5), SHARES)
    years = bench.project(insurer, catastrophes=(0, 500_000))
    assert years[2].sheet.investments[0, :3] == pytest.approx(0)
    outcome = record(opening_balance_sheet(insurer), years)
    assert outcome.balance_gap < 1e-6
    assert (outcome["solvency_ratio"][0, 1:] < 0).all()


def test_the_balance_check_sees_a_flow_that_the_accounts_miss(bench):
    insurer = bench.company(CASH)
    years = bench.project(insurer)
    years[2] = replace(years[2], accounts=replace(years[2].accounts, debt_interest=7.0))
    assert record(opening_balance_sheet(insurer), years).balance_gap == pytest.approx(7)
