import numpy as np
import pandas as pd
import pytest

from orsa_lib.assets import asset_path
from orsa_lib.market.curve import Curve
from orsa_lib.market.transitions import TransitionMatrix
from orsa_lib.risk_neutral.credit import CreditModel, MigrationGenerator
from orsa_lib.risk_neutral.generator import Correlations, MarketModel, generate
from orsa_lib.risk_neutral.indices import IndexModel
from orsa_lib.risk_neutral.rates import ForwardFactors, RatesModel, VolatilityShape


@pytest.fixture(scope="session")
def matrix():
    table = pd.read_csv(asset_path("data", "market", "transitions.csv"), index_col=0)
    return TransitionMatrix.from_table(table.index, table.columns, table)


@pytest.fixture(scope="session")
def model(matrix):
    factors = ForwardFactors(
        np.array([0.0, 10, 20]), np.array([[0.7, -0.6], [1, 0.1], [0.9, 0.4]]), (0.8, 0.15)
    )
    shape = VolatilityShape(f0=0.8, gamma=0.2, a=0.015, b=0.008, c=0.25, d=0.02)
    return MarketModel(
        RatesModel(Curve([1, 10, 30], [0.033, 0.042, 0.046]), factors, shape, 0.02, 0.5),
        CreditModel(MigrationGenerator.from_matrix(matrix)),
        IndexModel(0.25, 0.2, 0.5, income=0.02),
        IndexModel(0.1, 0.1, income=0.04),
        Correlations(0.3, 0.1, 0.4),
    )


@pytest.fixture(scope="session")
def scenarios(model):
    return generate(model, seed=1, scenarios=3000, years=20, maturities=20)
