"""Published figures on backtests, samplers and the bootstrap's variants."""

from orsa_lib.real_world.bootstrap import PARETO_SHAPE
from orsa_lib.real_world.coverage import independence, kupiec, normal_z
from orsa_lib.real_world.crisis import CrisisChain
from orsa_lib.real_world.sampler_trials import TOY_TRUTHS, toy_errors, toy_estimates
from orsa_lib.real_world.samplers import torus
from orsa_lib.studies.replications.figure import Replication

__all__ = ["figures"]

_MONNERY = "Monnery (2014)"
_MATHWORKS = "MathWorks, VaR backtesting example"


def _backtests() -> list[Replication]:
    found = []
    for model, violations, z, ratio in (("Bootstrap", 7, -1.62, 3.10), ("GBM", 2, -3.06, 14.3)):
        name = f"{model}, {violations} violations in 252 days"
        found.append(Replication(_MONNERY, f"{name}: z", z, normal_z(252, violations, 0.95), 0.005, ".2f"))
        found.append(
            Replication(_MONNERY, f"{name}: Kupiec", ratio, kupiec(252, violations, 0.95), 0.005, ".2f")
        )
    frequency, clustering = kupiec(1043, 57, 0.95), independence(932, 53, 53, 4)
    return found + [
        Replication(_MATHWORKS, f"57 violations in 1,043 days: {name}", published, ours, 5e-6, ".5f")
        for name, published, ours in (
            ("Kupiec", 0.46147, frequency),
            ("independence", 0.25866, clustering),
            ("conditional coverage", 0.72013, frequency + clustering),
        )
    ]


def _samplers() -> list[Replication]:
    integrals = [
        Replication(
            _MONNERY,
            f"Normal integral from {count:,} points of the unmixed torus (table 6)",
            published,
            float(toy_estimates(torus(count, 2))["integral"]),
            5e-5,
        )
        for count, published in ((100, 0.9786), (200, 0.9803), (500, 0.9893), (1000, 0.9997))
    ]
    error = toy_errors("mixed_torus", 2000, repeats=200, seed=1)["quantile"].scaled(
        1 / TOY_TRUTHS["quantile"]
    )
    mixed = Replication(
        _MONNERY,
        "Relative error of the 99.5% normal quantile from 2,000 points (table 5), against the mixed torus",
        0.0085,
        error.value,
        4 * error.error,
        ".2%",
        "The paper prints one run of the torus, then adopts the mixed torus as if it converged as fast. "
        "Its indices are random, so it does not: ours is its root mean square error over 200 runs.",
        error.error,
    )
    return [*integrals, mixed]


def _variants() -> list[Replication]:
    as_published = CrisisChain(enter=0.09, stay=0.02, ratio=4.9, rescaled=False)
    return [
        Replication(_MONNERY, "Shape of the Pareto factor", 5.555556, PARETO_SHAPE, 5e-7, ".6f"),
        Replication(
            _MONNERY,
            "Share of crisis days in the Markov variant",
            0.05,
            as_published.crisis_share,
            5e-4,
            ".1%",
            "The paper defines a crisis as one day in twenty, but its chain gives more: 0.91 and 0.02 look "
            "like joint frequencies used as transition probabilities. It also scales changes that already "
            f"hold crises, which multiplies the variance by {as_published.variance_inflation:.2f} and is "
            "why its paths collapse. Ours is the share that the paper's chain gives; this report estimates "
            "conditional probabilities and restores the variance.",
        ),
    ]


def figures() -> list[Replication]:
    """Each published figure beside ours."""
    return [*_backtests(), *_samplers(), *_variants()]
