"""Eligible own funds, and the whole solvency position in one call."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Amount
from orsa_lib.capital.exposures import Exposures, OwnFunds
from orsa_lib.capital.minimum import Minimum, minimum_requirement
from orsa_lib.capital.regime import Regime
from orsa_lib.capital.requirement import Requirement, capital_requirement

__all__ = ["Eligible", "Solvency", "eligible_own_funds", "solvency"]


@dataclass(frozen=True, eq=False)
class Eligible:
    """The own funds that there are, and those that count towards each requirement."""

    available: OwnFunds
    for_scr: OwnFunds
    for_mcr: OwnFunds


@dataclass(frozen=True, eq=False)
class Solvency:
    """Both requirements and the own funds that cover them."""

    requirement: Requirement
    minimum: Minimum
    eligible: Eligible

    @property
    def scr(self) -> Amount:
        """The solvency capital requirement."""
        return self.requirement.scr

    @property
    def mcr(self) -> Amount:
        """The minimum capital requirement."""
        return self.minimum.mcr

    @property
    def own_funds(self) -> Amount:
        """Own funds eligible to cover the SCR."""
        return self.eligible.for_scr.total

    @property
    def ratio(self) -> Amount:
        """Eligible own funds over the SCR."""
        return self.own_funds / self.scr

    @property
    def mcr_ratio(self) -> Amount:
        """Own funds eligible to cover the MCR, over the MCR."""
        return self.eligible.for_mcr.total / self.mcr


def eligible_own_funds(regime: Regime, funds: OwnFunds, scr: Amount, mcr: Amount) -> Eligible:
    """Own funds within the tier limits of Article 82.

    Restricted Tier 1 is at most 20% of Tier 1, and the rest of it drops to Tier 2. Tiers 2 and 3 cover at
    most 50% of the SCR and Tier 3 at most 15%. Tier 2 covers at most 20% of the MCR; Tier 3 and
    ancillary own funds cover none.
    """
    rule = regime.tiers
    room = np.maximum(funds.tier1, 0.0) * rule.restricted_tier1 / (1 - rule.restricted_tier1)
    restricted = np.minimum(funds.restricted_tier1, room)
    tier2 = funds.tier2 + funds.restricted_tier1 - restricted
    scr_tier2 = np.minimum(tier2, rule.scr_lower_tiers * scr)
    tier3 = np.minimum(funds.tier3, np.minimum(rule.scr_tier3 * scr, rule.scr_lower_tiers * scr - scr_tier2))
    return Eligible(
        funds,
        OwnFunds(funds.tier1, restricted, scr_tier2, tier3),
        OwnFunds(funds.tier1, restricted, np.minimum(tier2 - funds.ancillary_tier2, rule.mcr_tier2 * mcr)),
    )


def solvency(regime: Regime, exposures: Exposures, funds: OwnFunds) -> Solvency:
    """The SCR, the MCR and their cover, for one balance sheet or for one per scenario.

    `funds` are after the risk margin and deferred tax. Raises `InputError` if the regime lacks a group.
    """
    requirement = capital_requirement(regime, exposures)
    minimum = minimum_requirement(regime, exposures, requirement.scr)
    return Solvency(requirement, minimum, eligible_own_funds(regime, funds, requirement.scr, minimum.mcr))
