"""The life underwriting module."""

from collections.abc import Mapping, Sequence

from orsa_lib.capital.aggregation import Module, combine, floored
from orsa_lib.capital.exposures import LIFE_RISKS, LifeExposure, Loss
from orsa_lib.capital.market_risk import worst
from orsa_lib.capital.parameters import LIFE_SUBMODULES
from orsa_lib.capital.regime import Regime

__all__ = ["life_module"]


def life_module(regime: Regime, portfolios: Sequence[LifeExposure]) -> Module:
    """The seven life sub-modules aggregated; lapse is the worst of its three scenarios.

    A shock counts only in the portfolios where it loses money.
    """
    if not portfolios:
        return Module()
    losses = dict.fromkeys(LIFE_RISKS, Loss())
    for portfolio in portfolios:
        for risk, loss in portfolio.losses.items():
            losses[risk] += floored(loss)
    losses["lapse"] = worst(losses["lapse_up"], losses["lapse_down"], losses["lapse_mass"])
    return life_of(regime, {name: losses[name] for name in LIFE_SUBMODULES})


def life_of(regime: Regime, parts: Mapping[str, Loss]) -> Module:
    """The module of those sub-modules; one left out is nil."""
    charges, matrix = [parts.get(name, Loss()) for name in LIFE_SUBMODULES], regime.life_correlation.matrix
    return Module(
        combine([part.gross for part in charges], matrix),
        combine([part.net for part in charges], matrix),
        parts,
    )
