"""The bootstrap against arch's, and GBM paths against pyesg's."""

from harness import compare, measure

# isort: split
import numpy as np
from arch.bootstrap import IIDBootstrap
from pyesg import GeometricBrownianMotion

from orsa_lib.real_world.bootstrap import fit_bootstrap
from orsa_lib.real_world.gbm import Gbm

SCENARIOS, YEARS, DAYS, SERIES = 10_000, 3, 252, 40
# arch draws as many rows as it is given, so a history as long as a path wastes none of its work.
HISTORY = np.random.default_rng(1).normal(0, 0.01, (YEARS * DAYS, SERIES))


def year_ends():
    return fit_bootstrap(HISTORY).simulate(SCENARIOS, YEARS, period=DAYS, seed=1)


def year_ends_with_arch():
    totals = np.empty((SCENARIOS, YEARS, SERIES))
    for scenario, ((changes,), _) in enumerate(IIDBootstrap(HISTORY, seed=1).bootstrap(SCENARIOS)):
        totals[scenario] = changes.reshape(YEARS, DAYS, SERIES).sum(axis=1)
    return totals


if __name__ == "__main__":
    np.testing.assert_allclose(year_ends().std(), year_ends_with_arch().std(), rtol=0.01)
    compare(
        "bootstrap, 10,000 paths × 756 days × 40 series",
        measure(year_ends, repeats=10),
        "`arch`",
        measure(year_ends_with_arch, repeats=10),
        target=8,
    )
    peer = GeometricBrownianMotion(mu=0.05, sigma=0.2)
    compare(
        "GBM, 10,000 × 252, full paths",
        measure(lambda: Gbm(0.05, 0.2).paths(SCENARIOS, DAYS, step=1 / DAYS, seed=1)),
        "`pyesg`",
        measure(lambda: peer.scenarios(1.0, 1 / DAYS, SCENARIOS, DAYS, random_state=1)),
        target=1,
    )
