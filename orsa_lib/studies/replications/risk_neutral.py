"""Kaboré's allocation of leakage, from the coalitions that the paper prints (millions of euros)."""

from math import factorial

from orsa_lib.allocation import coalitions, proportional, shapley
from orsa_lib.studies.replications.figure import Replication

__all__ = ["figures"]

_SOURCE = "Kaboré"
_ALONE = {"rates": 10.2, "equity": -5.85, "credit": 76.85, "property": -0.49}
_TOTAL = 110.45


def figures() -> list[Replication]:
    """Credit's proportional share. Four coalitions are not printed, so Shapley's cannot be recomputed."""
    game = {frozenset([name]): value for name, value in _ALONE.items()} | {frozenset(_ALONE): _TOTAL}
    share = float(proportional(game)["credit"]) / _TOTAL
    # The rates figure is printed to one decimal, which leaves 0.07 points open in the share.
    return [
        Replication(_SOURCE, "Credit's proportional share of the leakage", 0.9523, share, 0.0007, ".2%"),
        _weights(),
    ]


def _weights() -> Replication:
    """When only credit leaks, all the leakage is its own, and its share is the sum of the weights."""
    names, count = list(_ALONE), len(_ALONE)
    game = {frozenset(group): float("credit" in group) for group in coalitions(names)}
    printed = sum((len(group) - 1) * (count - len(group)) * value for group, value in game.items())
    return Replication(
        _SOURCE,
        "Shapley share of credit by the printed formula (4.3), if only credit leaked",
        printed / factorial(count),
        float(shapley(game)["credit"]),
        1e-9,
        ".0%",
        "The formula is printed without the factorials of s − 1 and m − s, so its shares do not add up.",
    )
