from dataclasses import replace

import numpy as np
import pytest

from orsa_lib.assembly import savings_fund
from orsa_lib.assembly.risk_neutral import calibration
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.markets import esg
from orsa_lib.market.curve import Curve
from orsa_lib.risk_neutral.consistency import call_volatilities, swaption_volatilities
from orsa_lib.risk_neutral.generator import generate
from orsa_lib.risk_neutral.scenarios import deterministic_set
from orsa_lib.risk_neutral.swaptions import SwaptionFormula
from orsa_lib.savings.contracts import LapseRule, Rules
from orsa_lib.savings.fund import FundState
from orsa_lib.savings.value_in_force import Revaluation, by_year, sensitivities, stress


@pytest.fixture(scope="module")
def case():
    return load_case()


@pytest.fixture(scope="module")
def model(case):
    return calibration(case).model


def test_a_cash_fund_earns_a_geometric_series(case, model):
    fund = savings_fund.fund(case)
    each = np.ones(len(fund.contracts.names))
    rates = {"guaranteed_rates": 0, "loadings": 0, "expense_rates": 0, "lapse_rates": 0.2}
    contracts = replace(
        fund.contracts, death_rates=np.zeros(2), **{x: rate * each for x, rate in rates.items()}
    )
    cash = np.array([[0, 0, 0, 100.0]])
    opening = FundState(100 * each[None] / each.size, np.zeros(1), cash, cash)
    rules = Rules(target_margin=-0.05, lapses=LapseRule(largest_rise=0, largest_fall=0))
    simple = replace(fund, contracts=contracts, rules=rules, opening=opening)
    found = by_year(simple, deterministic_set(Curve([1], [0.05]), model.credit, years=60))
    # Shareholders keep 15% of the 5% earned, on reserves that grow by the rest and lose a fifth a year.
    ratio = (1 + 0.85 * 0.05) * 0.8 / 1.05
    expected = 100 * 0.15 * 0.05 / 1.05 * (1 - ratio ** np.arange(61)) / (1 - ratio)
    assert [one.value for one in found.earned] == pytest.approx(expected)
    assert found.deterministic == pytest.approx(expected)
    assert found.settled == np.ceil(np.log(0.01) / np.log(ratio))


def test_a_book_with_as_much_in_each_swaption_has_the_vega_of_its_quotes_and_equal_weights(case, model):
    """At the money, Bachelier's price is proportional to the volatility."""
    quotes = esg.swaptions(case)
    formula = SwaptionFormula(model.rates, quotes)

    def value(trial):
        prices = formula.volatilities(trial.rates.shape) / formula.volatilities(model.rates.shape)
        return prices.sum(keepdims=True)

    found = sensitivities(Revaluation(value, model, esg.calls(case).expiries, 1), quotes, rise=0.1)
    assert [one.value for one in found.zones.values()] == pytest.approx([3.2, 0.8, 0.8, 1.6, 1.6], rel=0.01)
    assert found.total.value == pytest.approx(8, rel=0.01)
    assert set(found.weights.values()) == {20}


def test_the_stress_moves_simulated_option_prices_by_its_factor_and_leaves_the_others(case, model):
    quotes, expiries = esg.swaptions(case), esg.calls(case).expiries
    swaption = quotes.take((quotes.expiries == 5) & (quotes.tenors == 5))
    prices = {
        "swaptions": lambda drawn: swaption_volatilities(drawn, swaption),
        "calls": lambda drawn: call_volatilities(drawn, np.array([5])),
    }
    for name, other in (("swaptions", "calls"), ("calls", "swaptions")):

        def value(trial, price=prices[name]):
            return np.log(price(generate(trial, seed=1, scenarios=4000, years=5, maturities=5)).volatilities)

        found = stress(Revaluation(value, model, expiries, 4000), rise=0.25)
        base = prices[name](generate(model, seed=1, scenarios=4000, years=5, maturities=5))
        # On the same random numbers, a change is less noisy than one price.
        noise = (base.errors / base.volatilities).item()
        assert noise < np.log(1.25) / 5
        moves = [getattr(found, each).value for each in (name, "both", other)]
        assert moves == pytest.approx([np.log(1.25), np.log(1.25), 0], abs=noise)
