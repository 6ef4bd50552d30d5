"""Kaboré's allocation of leakage, from the coalitions that the paper prints (millions of euros)."""

from orsa_lib.allocation import proportional
from orsa_lib.studies.replications.figure import Replication

__all__ = ["figures"]

_ALONE = {"rates": 10.2, "equity": -5.85, "credit": 76.85, "property": -0.49}
_TOTAL = 110.45


def figures() -> list[Replication]:
    """Credit's proportional share. Four coalitions are not printed, so Shapley's cannot be recomputed."""
    game = {frozenset([name]): value for name, value in _ALONE.items()} | {frozenset(_ALONE): _TOTAL}
    share = float(proportional(game)["credit"]) / _TOTAL
    # The rates figure is printed to one decimal, which leaves 0.07 points open in the share.
    return [Replication("Kaboré", "Credit's proportional share of the leakage", 0.9523, share, 0.0007, ".2%")]
