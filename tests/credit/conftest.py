import numpy as np
import pytest

from orsa_lib.credit.factors import FactorModel
from orsa_lib.credit.migration import Migration
from orsa_lib.credit.portfolio import CreditPortfolio
from orsa_lib.credit.recovery import RECOVERIES
from orsa_lib.studies.replications.credit import example_bond, transitions


@pytest.fixture(scope="session")
def portfolio():
    """Make a portfolio of five-year 6% bonds of nominal 100, by default one per issuer."""
    values = example_bond().values

    def make(ratings, correlation=0.3, *, issuers=None, recoveries=None, exempt=None):
        count = len(ratings)
        issuers = np.arange(count) if issuers is None else np.array(issuers)
        migration = Migration(
            transitions(),
            FactorModel(np.full((issuers.max() + 1, 1), np.sqrt(correlation)), np.ones((1, 1))),
            issuers,
            np.array(ratings),
            np.zeros(count, bool) if exempt is None else np.array(exempt),
            tuple(recoveries or [RECOVERIES["senior_unsecured"]] * count),
            pool_loading=np.sqrt(correlation),
        )
        return CreditPortfolio(migration, np.repeat(values, count, axis=0), np.full(count, 100.0))

    return make


@pytest.fixture(scope="session")
def mixed(portfolio):
    """Five issuers; one has bonds of three ratings and seniorities, and one is exempt."""
    seniorities = ["senior_secured", "senior_unsecured", "junior", *["senior_unsecured"] * 5]
    return portfolio(
        [2, 3, 5, 4, 4, 1, 6, 3],
        issuers=[0, 0, 0, 1, 1, 2, 3, 4],
        recoveries=[RECOVERIES[name] for name in seniorities],
        exempt=[False] * 7 + [True],
    )
