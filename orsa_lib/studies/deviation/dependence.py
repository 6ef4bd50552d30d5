"""How the risks of an own model move together."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from orsa_lib.arrays import Array, scalar
from orsa_lib.measures import Estimate, aggregate
from orsa_lib.studies.deviation.calibration import LEVEL, unexpected
from orsa_lib.studies.deviation.formula import MARKET
from orsa_lib.studies.deviation.own_capital import REGULATORY, Measure, OwnModel, tail_correlation
from orsa_lib.studies.deviation.results import Aggregates, Pair

__all__ = ["MEASURES", "RESAMPLES", "aggregates", "government_link", "pairs"]

RESAMPLES = 50
MEASURES = (REGULATORY, Measure("tvar", 0.99), Measure("tvar", LEVEL))


def government_link(losses: Mapping[str, Array]) -> float:
    """The correlation in the scenarios with the other market risks together; one below nil is not trusted."""
    others = [values for key, values in losses.items() if key in MARKET and key != "government"]
    if "government" not in losses or not others:
        return 0.0
    return max(float(np.corrcoef(losses["government"], np.sum(others, axis=0))[0, 1]), 0.0)


def pairs(model: OwnModel, copies: Sequence[OwnModel]) -> tuple[Pair, ...]:
    """Every two simulated risks, with errors from resampled `copies`."""
    tails, errors = model.tail_correlations(), np.std([c.tail_correlations() for c in copies], axis=0, ddof=1)
    return tuple(
        Pair(
            first,
            second,
            Estimate(float(tails[row, column]), float(errors[row, column])),
            float(np.corrcoef(model.losses[first], model.losses[second])[0, 1]),
            tail_correlation(1.0, 1.0, scalar(model.formula.diversified({first: 1.0, second: 1.0}))),
        )
        for (row, first), (column, second) in combinations(enumerate(model.losses), 2)
    )


def aggregates(model: OwnModel, risks: Sequence[str]) -> Aggregates:
    """Those risks put together."""
    if not risks:
        return Aggregates(0.0, 0.0, 0.0, Estimate(0.0, 0.0))
    part = replace(model, losses={risk: model.losses[risk] for risk in risks}, kept={})
    return Aggregates(
        added=sum(part.charges.values()),
        standard=scalar(model.formula.diversified(part.charges)),
        tail=float(aggregate(list(part.charges.values()), part.tail_correlations())),
        joint=unexpected(np.sum(list(part.losses.values()), axis=0)),
    )
