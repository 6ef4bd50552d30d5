import numpy as np
import pytest

from orsa_lib.market.bonds import annual_cash_flows
from orsa_lib.market.curve import Curve
from orsa_lib.market.transitions import TransitionMatrix
from orsa_lib.risk_neutral.credit import CreditModel, MigrationGenerator
from orsa_lib.risk_neutral.generator import Correlations, MarketModel, generate
from orsa_lib.risk_neutral.indices import IndexModel
from orsa_lib.risk_neutral.rates import ForwardFactors, RatesModel, VolatilityShape
from orsa_lib.savings.contracts import Contracts, Rules
from orsa_lib.savings.fitting_states import Origin, spread_of_states
from orsa_lib.savings.fund import RISKLESS, Fund, FundState


@pytest.fixture(scope="session")
def curve():
    return Curve([1, 10, 30], [0.033, 0.042, 0.046])


@pytest.fixture(scope="session")
def market_model(curve):
    moves = np.zeros((8, 8))
    for rating in range(7):
        moves[rating, rating + 1] = 0.03 + 0.01 * rating
        moves[rating, 7] += 0.0003 * 2**rating
    moves += np.diag(1 - moves.sum(axis=1))
    credit = CreditModel(MigrationGenerator.from_matrix(TransitionMatrix(moves)))
    factors = ForwardFactors(
        np.array([0.0, 10, 20]), np.array([[0.7, -0.6], [1, 0.1], [0.9, 0.4]]), (0.8, 0.15)
    )
    rates = RatesModel(curve, factors, VolatilityShape(0.8, 0.2, 0.015, 0.008, 0.25, 0.024), 0.02, 0.5)
    equity, real_estate = IndexModel(0.22, 0.2, 0.5, 0.02), IndexModel(0.1, 0.1, income=0.04)
    return MarketModel(rates, credit, equity, real_estate, Correlations(0.1, 0.1, 0.4))


@pytest.fixture(scope="session")
def scenarios(market_model):
    return generate(market_model, seed=1, scenarios=1000, years=30, maturities=15)


@pytest.fixture(scope="session")
def fund():
    contracts = Contracts(
        names=("old", "middle", "new"),
        ages=np.array([72.0, 60.0, 48.0]),
        guaranteed_rates=np.array([0.035, 0.015, 0.0]),
        loadings=np.array([0.004, 0.006, 0.007]),
        expense_rates=np.array([0.004, 0.004, 0.005]),
        lapse_rates=np.array([0.04, 0.06, 0.07]),
        death_rates=np.minimum(4e-5 * np.exp(0.09 * np.arange(121)), 1),
    )
    flows, weights = np.zeros((RISKLESS + 1, 12)), np.zeros(RISKLESS + 1)
    for pool, weight, terms in (
        (1, 0.2, [3, 7]),
        (2, 0.25, [5, 9]),
        (3, 0.1, [4, 6]),
        (RISKLESS, 0.45, [2, 12]),
    ):
        promised = annual_cash_flows([weight * 390] * 2, [0.048] * 2, terms).sum(axis=0)[1:]
        flows[pool, : promised.size], weights[pool] = promised, weight
    opening = FundState(
        reserves=np.array([[150.0, 300.0, 480.0]]),
        profit_sharing=np.array([20.0]),
        market_values=np.array([[780.0, 110.0, 70.0, 40.0]]),
        book_values=np.array([[765.0, 90.0, 60.0, 40.0]]),
    )
    return Fund(contracts, Rules(), flows, weights, opening)


@pytest.fixture(scope="session")
def origin(curve):
    return Origin(curve, 20, premiums=np.array([0.0, 10, 70]))


@pytest.fixture(scope="session")
def draw_states(fund, origin):
    def draw(count, seed=7):
        return spread_of_states(fund, origin, year=3, count=count, generator=np.random.default_rng(seed))

    return draw
