"""`orsa calc reserve`: the reserve of one triangle and its errors."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

from orsa_lib.errors import Problem, refuse
from orsa_lib.inputs.source import Source
from orsa_lib.inputs.triangles import read_triangle
from orsa_lib.measures import deviation
from orsa_lib.nonlife.chain_ladder import chain_ladder
from orsa_lib.nonlife.development import LastSigma
from orsa_lib.nonlife.rereserving import rereserve

__all__ = ["reserve"]


def reserve(
    path: str | PathLike[str],
    *,
    scenarios: int,
    source: Source | None = None,
    last_sigma: LastSigma = "mack",
    warn: Callable[[Problem], None] | None = None,
) -> dict[str, float]:
    """The chain-ladder reserve, Mack's error, and the one-year error in closed form and by bootstrap.

    `bootstrap_se_error` is the Monte Carlo error of `bootstrap_se`. `warn` is told what was left out.
    Raises InputError for a triangle that cannot be used.
    """
    if scenarios < 2:
        raise refuse(f"{scenarios} scenarios give no deviation", remedy="Ask for 10000 or so")
    fit = chain_ladder(read_triangle(Path(path), source), last_sigma=last_sigma)
    if warn:
        for warning in fit.warnings:
            warn(warning)
    spread = deviation(rereserve(fit, scenarios=scenarios).cdr)
    return {
        "reserve": fit.reserve,
        "mack_se": fit.mack_se,
        "cdr_se": fit.cdr_se,
        "bootstrap_se": spread.value,
        "bootstrap_se_error": spread.error,
    }
