"""The standard formula as a function of its charges, so that any of them can be replaced."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Amount, scalar
from orsa_lib.capital.aggregation import combine, combine_pair
from orsa_lib.capital.exposures import Exposures
from orsa_lib.capital.market_risk import rates_rise
from orsa_lib.capital.parameters import MARKET_RISKS, MODULES
from orsa_lib.capital.regime import Regime
from orsa_lib.capital.requirement import deferred_tax_adjustment
from orsa_lib.projection.balance_sheet import BalanceSheet

__all__ = ["MARKET", "TITLES", "Formula", "formula_of", "net_charges"]

MARKET = (*MARKET_RISKS, "concentration")
TITLES = {
    "interest": "Interest rates",
    "equity": "Equity",
    "property": "Property",
    "spread": "Spread",
    "currency": "Currency",
    "concentration": "Concentration",
    "default": "Counterparty default",
    "life": "Life underwriting",
    "health": "Health premium and reserve",
    "health_lapse": "Health lapse",
    "health_catastrophe": "Health catastrophe",
    "nonlife": "Non-life premium and reserve",
    "nonlife_lapse": "Non-life lapse",
    "nonlife_catastrophe": "Non-life catastrophe",
    "intangible": "Intangible assets",
    "operational": "Operational",
}


def net_charges(sheet: BalanceSheet) -> dict[str, float]:
    """The charge for each of `TITLES`, after policyholders have borne their share and before tax."""
    requirement = sheet.solvency.requirement
    modules = requirement.modules
    charges: dict[str, Amount] = {risk: modules["market"].parts[risk].net for risk in MARKET}
    charges |= {name: modules[name].net for name in ("default", "life")}
    for name in ("health", "nonlife"):
        for part, loss in modules[name].parts.items():
            charges[name if part == "premium_reserve" else f"{name}_{part}"] = loss.net
    charges |= {"intangible": requirement.intangible, "operational": requirement.operational}
    return {risk: scalar(charges.get(risk, 0.0)) for risk in TITLES}


@dataclass(frozen=True, eq=False)
class Formula:
    """A regime's correlations and tax rule. Charges are keyed by `TITLES`; one left out is nil."""

    regime: Regime
    exposures: Exposures
    rates_rise: bool
    """Whether a rise in rates is the loss, which chooses the market correlations."""
    unabsorbed: float
    """What the SCR adds to the net charges, as policyholders cannot bear more than their discretionary
    benefits. It is negative where their share raises the loss, which the SCR ignores."""

    def market(self, charges: Mapping[str, Amount]) -> Amount:
        """The market module."""
        rule = self.regime.market_correlation
        matrix = rule.rates_up if self.rates_rise else rule.rates_down
        correlated = combine([charges.get(risk, 0.0) for risk in MARKET_RISKS], matrix)
        return combine_pair(correlated, charges.get("concentration", 0.0))

    def diversified(self, charges: Mapping[str, Amount], market: Amount | None = None) -> Amount:
        """All the charges together, with `market` in place of the market module if it is given."""
        every = dict.fromkeys(TITLES, 0.0) | dict(charges)
        health = combine_pair(every["health"], every["health_lapse"])
        nonlife = self._with_catastrophe("nonlife", every["nonlife"], every["nonlife_catastrophe"])
        modules = every | {
            "market": self.market(charges) if market is None else market,
            "health": self._with_catastrophe("health", health, every["health_catastrophe"]),
            "nonlife": combine_pair(nonlife, every["nonlife_lapse"]),
        }
        basic = combine([modules[name] for name in MODULES], self.regime.module_correlation.matrix)
        return basic + every["intangible"] + every["operational"]

    def capital(self, charges: Mapping[str, Amount], market: Amount | None = None) -> float:
        """The diversified loss, less the tax that it would save."""
        loss = self.diversified(charges, market) + self.unabsorbed
        return scalar(loss + deferred_tax_adjustment(self.regime, self.exposures, loss))

    def _with_catastrophe(self, module: str, charge: Amount, catastrophe: Amount) -> Amount:
        if not np.any(catastrophe):
            return charge
        return combine_pair(charge, catastrophe, getattr(self.regime, f"{module}_correlation").catastrophe)


def formula_of(sheet: BalanceSheet) -> Formula:
    """The formula that gives this balance sheet's SCR from its `net_charges`."""
    requirement = sheet.solvency.requirement
    unabsorbed = scalar(requirement.bscr + requirement.adjustment_technical_provisions - requirement.net_bscr)
    return Formula(
        sheet.regime,
        sheet.exposures,
        bool(np.all(rates_rise(sheet.exposures.market))),
        unabsorbed if abs(unabsorbed) > 1e-9 * scalar(requirement.bscr) else 0.0,
    )
