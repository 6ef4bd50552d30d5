from dataclasses import replace

import numpy as np
import pytest

from orsa_lib.market.curve import Curve
from orsa_lib.risk_neutral.scenarios import deterministic_set
from orsa_lib.savings.contracts import LapseRule, LifeShock, Rules
from orsa_lib.savings.fund import FundState
from orsa_lib.savings.model import guaranteed_value, run_off, value

NO_DYNAMIC_LAPSES = LapseRule(largest_rise=0, largest_fall=0)
SHOCKS = [
    LifeShock(),
    LifeShock(mass_lapse=np.array([0, 0.4, 0.4])),
    LifeShock(lapse=0.5, mortality=0.15, first_year_deaths=0.0015),
    LifeShock(lapse=-0.5, lapse_limit=0.02, expense=0.1, expense_inflation=0.01),
]


def with_assets(fund, market, book):
    return replace(fund.opening, market_values=np.array([market], float), book_values=np.array([book], float))


@pytest.mark.parametrize("shock", SHOCKS)
@pytest.mark.parametrize("rate", [-0.01, 0.0, 0.04, 0.15])
@pytest.mark.parametrize(
    ("market", "book"),
    [
        ([780, 110, 70, 40], [765, 90, 60, 40]),
        ([300, 20, 20, 5], [765, 90, 60, 5]),
        ([0, 0, 0, 1000], [0, 0, 0, 1000]),
        ([0, 900, 300, 0], [10, 500, 400, 0]),
    ],
)
def test_nothing_leaks_in_the_deterministic_scenario(fund, market_model, rate, market, book, shock):
    certain = deterministic_set(Curve([1, 30], [rate, rate + 0.01]), market_model.credit, dividend_yield=0.02)
    flows = run_off(fund, certain, state=with_assets(fund, market, book), shock=shock)
    assert abs(flows.leakage[0]) < 1e-9 * sum(market)


def test_stochastic_leakage_is_noise(fund, scenarios):
    leakage = value(fund, scenarios).leakage
    assert 0 < leakage.error < 0.005 * fund.market_value
    assert abs(leakage.value) < 3 * leakage.error


def test_a_return_that_is_not_a_martingale_shows_as_leakage(fund, scenarios):
    certain = scenarios.deterministic()
    drifting = replace(certain, equity=certain.equity * 1.005 ** np.arange(certain.years + 1))
    # About 110 of shares earn 0.5% too much for some ten years.
    assert -8 < run_off(fund, drifting).leakage[0] < -3


@pytest.mark.parametrize("shock", SHOCKS)
def test_without_profit_sharing_the_best_estimate_is_the_guaranteed_one(fund, scenarios, curve, shock):
    rules = Rules(financial_share=0, technical_share=0, lapses=NO_DYNAMIC_LAPSES)
    bare = replace(fund, rules=rules, opening=replace(fund.opening, profit_sharing=np.zeros(1)))
    simulated = run_off(bare, scenarios.deterministic(), shock=shock).best_estimate
    assert simulated == pytest.approx(guaranteed_value(bare, bare.opening, curve, scenarios.years, shock))


def test_a_cash_fund_matches_the_geometric_series(fund, market_model):
    contracts = replace(
        fund.contracts,
        guaranteed_rates=np.zeros(3),
        loadings=np.full(3, 0.006),
        expense_rates=np.full(3, 0.004),
        lapse_rates=np.full(3, 0.1),
        death_rates=np.zeros(2),
    )
    cash = np.array([[0, 0, 0, 100.0]])
    opening = FundState(np.array([[20.0, 30, 50]]), np.zeros(1), cash, cash)
    rules = Rules(target_margin=-0.05, lapses=NO_DYNAMIC_LAPSES)
    simple = replace(fund, contracts=contracts, rules=rules, opening=opening)
    flows = run_off(simple, deterministic_set(Curve([1], [0.05]), market_model.credit, years=20))
    credited = 0.85 * 0.05 + 0.9 * 0.002 - 0.006
    margin = 0.15 * 0.05 + 0.1 * 0.002
    ratio = (1 + credited) * 0.9 / 1.05
    assert flows.value_in_force[0] == pytest.approx(100 * margin / 1.05 * (1 - ratio**20) / (1 - ratio))


def test_options_cost_more_under_higher_guarantees(fund, scenarios):
    higher = replace(fund.contracts, guaranteed_rates=fund.contracts.guaranteed_rates + 0.01)
    base, generous = value(fund, scenarios), value(replace(fund, contracts=higher), scenarios)
    assert 3 * base.options_cost.error < base.options_cost.value < generous.options_cost.value
    assert base.guaranteed < generous.guaranteed < generous.booked


def test_many_states_in_one_batch_equal_one_at_a_time(fund, scenarios):
    inner = scenarios.head(4)
    rates = np.array([[0.01, 0.02], [0.07, 0.06]])
    states = fund.state(
        3,
        np.array([[100.0, 300, 500], [50, 200, 700]]),
        np.array([40.0, 0]),
        np.array([[850.0, 100, 70, 30], [650, 80, 60, 40]]),
        np.array([[90.0, 60], [100, 70]]),
    )
    rows = np.repeat([0, 1], 4)
    batch = run_off(fund, inner.repeated(2).rebased(Curve([1, 20], rates[rows])), state=states.take(rows))
    for row in (0, 1):
        alone = run_off(fund, inner.rebased(Curve([1, 20], rates[row])), state=states.take([row]))
        assert batch.value_in_force[rows == row] == pytest.approx(alone.value_in_force)


def test_rerating_keeps_the_market_value_and_the_riskless_bonds(fund, scenarios):
    rerated = fund.rerated(0)
    assert rerated.bond_weights[[0, -1]] == pytest.approx([0.55, 0.45])
    assert abs(run_off(rerated, scenarios.deterministic()).leakage[0]) < 1e-9 * fund.market_value


def test_bonds_longer_than_the_scenarios_maturities_still_balance(fund, scenarios):
    assert abs(run_off(fund, scenarios.deterministic().head(1, maturities=10)).leakage[0]) < 1e-6
    with pytest.raises(ValueError, match="10 years"):
        run_off(fund, scenarios.head(2, maturities=5))
