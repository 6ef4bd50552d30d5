"""A bond portfolio's one-year credit loss, and its simulation."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orsa_lib.arrays import Array, IntArray
from orsa_lib.credit.factors import FactorModel
from orsa_lib.credit.migration import Migration
from orsa_lib.credit.recovery import RECOVERY_CELLS
from orsa_lib.credit.thresholds import rating_thresholds
from orsa_lib.market.transitions import DEFAULT
from orsa_lib.streams import Seed, stream

__all__ = ["CreditLosses", "CreditPortfolio", "IssuerEvents", "simulate_losses"]


@dataclass(frozen=True, eq=False)
class CreditPortfolio:
    """Bonds with their `values` in one year under each rating, shaped (bonds, 7), and their nominals.

    A loss is measured from the value at an unchanged rating, so an upgrade is a negative loss.
    """

    migration: Migration
    values: Array
    nominals: Array

    @cached_property
    def unchanged(self) -> Array:
        """Each bond's value in one year if it keeps its rating."""
        return self.values[np.arange(len(self.values)), self.migration.ratings]

    @cached_property
    def claims(self) -> Array:
        """What a recovery rate applies to: the nominal, capped so that no bond gains by defaulting."""
        return np.minimum(self.nominals, self.unchanged)

    @cached_property
    def state_losses(self) -> Array:
        """Each bond's loss under each rating and in default with the mean recovery, shaped (bonds, 8)."""
        recovered = self.claims * np.array([recovery.mean for recovery in self.migration.recoveries])
        return self.unchanged[:, None] - np.column_stack([self.values, recovered])

    @cached_property
    def thresholds(self) -> Array:
        """Each bond's thresholds, shaped (bonds, 7)."""
        return rating_thresholds(self.migration.probabilities)

    def bonds_of(self, issuer: int) -> IntArray:
        """The positions of an issuer's bonds."""
        return np.flatnonzero(self.migration.issuers == issuer)

    def bands(self, bonds: IntArray) -> tuple[Array, IntArray]:
        """The returns at which any of these bonds changes state, and each one's state between them."""
        thresholds = self.thresholds[bonds]
        cuts = np.unique(thresholds[np.isfinite(thresholds)])
        floors = np.concatenate([[-np.inf], cuts])
        return cuts, DEFAULT - np.sum(thresholds[:, None, :] <= floors[:, None], axis=2)

    def recovery_surprises(self, bonds: IntArray) -> Array:
        """Each bond's extra loss in default for each recovery cell, beyond that at the mean recovery."""
        recoveries = [self.migration.recoveries[bond] for bond in bonds]
        shortfalls = np.reshape([rate.mean - rate.quantiles for rate in recoveries], (-1, RECOVERY_CELLS))
        return self.claims[bonds, None] * shortfalls

    def with_factors(self, factors: FactorModel) -> "CreditPortfolio":
        """The same bonds under other correlations."""
        return replace(self, migration=replace(self.migration, factors=factors))


@dataclass(frozen=True, eq=False)
class IssuerEvents:
    """The scenarios in which any bond of one issuer changes state; in all others it loses nothing."""

    bonds: IntArray
    scenarios: IntArray
    bands: IntArray
    recovery_cells: IntArray

    def bond_losses(self, portfolio: CreditPortfolio) -> Array:
        """The loss of each of the issuer's bonds in those scenarios, shaped (bonds, events)."""
        states = portfolio.bands(self.bonds)[1]
        losses = np.take_along_axis(portfolio.state_losses[self.bonds], states, axis=1)[:, self.bands]
        in_default = states == DEFAULT
        events = np.flatnonzero(in_default.any(axis=0)[self.bands])
        surprises = portfolio.recovery_surprises(self.bonds)[:, self.recovery_cells[events]]
        losses[:, events] += in_default[:, self.bands[events]] * surprises
        return losses


@dataclass(frozen=True, eq=False)
class CreditLosses:
    """The portfolio's loss in each scenario, and each issuer's `events` that make it up."""

    portfolio: CreditPortfolio
    total: Array
    events: tuple[IssuerEvents, ...]


def simulate_losses(portfolio: CreditPortfolio, scenarios: int, *, seed: Seed) -> CreditLosses:
    """Draw the indices, then each issuer's return, new ratings and recovery, and revalue its bonds.

    Only changes of state are kept, so time and memory grow linearly with issuers and scenarios. The
    same integer seed gives the same draws under other correlations, ratings or values.
    """
    generator = stream(seed, "credit losses")
    factors = portfolio.migration.factors
    loadings, noise = factors.loadings.astype(np.float32), factors.noise.astype(np.float32)
    common = generator.standard_normal((loadings.shape[1], scenarios), dtype=np.float32)
    total = np.zeros(scenarios)
    events = []
    for issuer, own in enumerate(generator.spawn(len(loadings))):
        bonds = portfolio.bonds_of(issuer)
        cuts, states = portfolio.bands(bonds)
        returns = loadings[issuer] @ common + noise[issuer] * own.standard_normal(scenarios, dtype=np.float32)
        cells = own.integers(RECOVERY_CELLS, size=scenarios, dtype=np.int16)
        edges = np.concatenate([[-np.inf], cuts, [np.inf]])
        quiet = np.flatnonzero((states == portfolio.migration.ratings[bonds, None]).all(axis=0))
        floor, ceiling = (edges[quiet[0]], edges[quiet[-1] + 1]) if quiet.size else (np.inf, np.inf)
        moved = np.flatnonzero((returns <= floor) | (returns > ceiling))
        bands = np.searchsorted(cuts, returns[moved]).astype(np.int8)
        events.append(IssuerEvents(bonds, moved.astype(np.int32), bands, cells[moved]))
        total[moved] += events[-1].bond_losses(portfolio).sum(axis=0)
    return CreditLosses(portfolio, total, tuple(events))
