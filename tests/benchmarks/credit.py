"""The credit value at risk of a large portfolio, with every bond's and issuer's contributions."""

from harness import measure, row

# isort: split
import numpy as np

from orsa_lib.credit.contributions import contributions
from orsa_lib.credit.factors import FactorModel
from orsa_lib.credit.migration import Migration
from orsa_lib.credit.portfolio import CreditPortfolio, simulate_losses
from orsa_lib.credit.recovery import RECOVERIES
from orsa_lib.credit.revaluation import horizon_values, spreads_by_rating
from orsa_lib.market.bonds import annual_cash_flows
from orsa_lib.market.curve import Curve
from orsa_lib.studies.replications.credit import transitions

BONDS, ISSUERS, INDICES, SCENARIOS = 2_000, 500, 5, 100_000
SPREADS = np.array([0.004, 0.006, 0.009, 0.016, 0.03, 0.05, 0.1])


def run():
    random = np.random.default_rng(1)
    issuers = np.arange(BONDS) % ISSUERS
    ratings = random.integers(7, size=ISSUERS)[issuers]
    factors = FactorModel(random.uniform(0, 0.2, (ISSUERS, INDICES)), 0.5 + 0.5 * np.eye(INDICES))
    recoveries = tuple(random.choice(list(RECOVERIES.values()), BONDS))
    migration = Migration(transitions(), factors, issuers, ratings, np.zeros(BONDS, bool), recoveries)
    nominals = random.uniform(100, 1_000, BONDS)
    flows = annual_cash_flows(nominals, np.full(BONDS, 0.05), random.uniform(1, 30, BONDS))
    values = horizon_values(flows, Curve([1], [0.03]), spreads_by_rating(SPREADS[ratings], ratings, SPREADS))
    return contributions(simulate_losses(CreditPortfolio(migration, values, nominals), SCENARIOS, seed=1))


cost = measure(run, repeats=2)
work = f"credit, {BONDS:,} bonds of {ISSUERS} issuers, {SCENARIOS:,} scenarios, with contributions"
row(work, cost, "10 s and 1 GB", cost.seconds < 10 and cost.megabytes < 1_000)
