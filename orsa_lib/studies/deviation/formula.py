"""The standard formula as a function of its charges, so that any of them can be replaced."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Amount, scalar
from orsa_lib.capital.aggregation import combine, combine_pair
from orsa_lib.capital.exposures import Exposures, Loss
from orsa_lib.capital.lines import health_of, nonlife_of
from orsa_lib.capital.market_risk import rates_rise
from orsa_lib.capital.parameters import MARKET_RISKS, MODULES
from orsa_lib.capital.regime import Regime
from orsa_lib.capital.requirement import deferred_tax_adjustment
from orsa_lib.projection.balance_sheet import BalanceSheet

__all__ = ["MARKET", "TITLES", "Formula", "formula_of", "net_charges", "titles", "undrawn_share"]

MARKET = (*MARKET_RISKS, "concentration", "government")
TITLES = {
    "interest": "Interest rates",
    "equity": "Equity",
    "property": "Property",
    "spread": "Spread",
    "government": "Government spreads",
    "currency": "Currency",
    "concentration": "Concentration",
    "default": "Counterparty default",
    "life": "Life underwriting",
    "health": "Health premium and reserve",
    "health_lapse": "Health lapse",
    "health_catastrophe": "Health catastrophe",
    "health_similar_to_life": "Health similar to life",
    "nonlife": "Non-life premium and reserve",
    "nonlife_lapse": "Non-life lapse",
    "nonlife_catastrophe": "Non-life catastrophe",
    "intangible": "Intangible assets",
    "operational": "Operational",
}
_WITH_THE_REST = {
    "concentration": ("market.concentration", "Concentration and other market risk"),
    "health_catastrophe": ("health.catastrophe", "Catastrophe and other health risk"),
    "nonlife_catastrophe": ("nonlife.catastrophe", "Catastrophe and other non-life risk"),
}


def titles(sheet: BalanceSheet) -> dict[str, str]:
    """`TITLES`, but a charge that holds what a filed module leaves unexplained says so."""
    parts = sheet.exposures.anchor.parts
    return TITLES | {
        risk: title for risk, (key, title) in _WITH_THE_REST.items() if key in parts and parts[key].rate > 0
    }


def net_charges(sheet: BalanceSheet) -> dict[str, float]:
    """The charge for each of `TITLES`, after policyholders have borne their share and before tax."""
    requirement = sheet.solvency.requirement
    modules = requirement.modules
    charges: dict[str, Amount] = {risk: loss.net for risk, loss in modules["market"].parts.items()}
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
    absorbed: float = 0.0
    """What a return takes off for technical provisions beyond the policyholders' share of each charge."""
    factor: float = 1.0
    """A filed SCR, without its add-on, over what its parts add up to."""
    government_link: float = 0.0
    """The correlation of government spreads, which the formula leaves out, with its market module."""

    def market(self, charges: Mapping[str, Amount]) -> Amount:
        """The market module."""
        rule = self.regime.market_correlation
        matrix = rule.rates_up if self.rates_rise else rule.rates_down
        correlated = combine([charges.get(risk, 0.0) for risk in MARKET_RISKS], matrix)
        module = combine_pair(correlated, charges.get("concentration", 0.0))
        return combine_pair(module, charges.get("government", 0.0), self.government_link)

    def diversified(self, charges: Mapping[str, Amount], market: Amount | None = None) -> Amount:
        """All the charges together, with `market` in place of the market module if it is given."""
        every = dict.fromkeys(TITLES, 0.0) | dict(charges)
        modules = every | {"market": self.market(charges) if market is None else market}
        for name, module_of in (("health", health_of), ("nonlife", nonlife_of)):
            parts = {
                risk.partition("_")[2] or "premium_reserve": Loss.unabsorbed(charge)
                for risk, charge in every.items()
                if risk.partition("_")[0] == name and np.any(charge)
            }
            modules[name] = module_of(self.regime, parts).gross if parts else every[name]
        basic = combine([modules[name] for name in MODULES], self.regime.module_correlation.matrix)
        return basic + every["intangible"] + every["operational"]

    def capital(self, charges: Mapping[str, Amount], market: Amount | None = None) -> float:
        """The diversified loss, less the tax that it would save, and with any add-on."""
        loss = np.maximum(self.diversified(charges, market) + self.unabsorbed - self.absorbed, 0.0)
        after_tax = scalar(loss + deferred_tax_adjustment(self.regime, self.exposures, loss))
        return self.factor * after_tax + self.exposures.add_on


def formula_of(sheet: BalanceSheet) -> Formula:
    """The formula that gives this balance sheet's SCR from its `net_charges`."""
    requirement = sheet.solvency.requirement
    unabsorbed = scalar(requirement.bscr + requirement.adjustment_technical_provisions - requirement.net_bscr)
    parts = scalar(requirement.scr - requirement.other) - requirement.add_on
    return Formula(
        sheet.regime,
        sheet.exposures,
        bool(np.all(rates_rise(sheet.exposures.market))),
        unabsorbed if abs(unabsorbed) > 1e-9 * scalar(requirement.bscr) else 0.0,
        absorbed=sheet.exposures.anchor.absorbed * scalar(requirement.bscr),
        factor=1 + scalar(requirement.other) / parts if parts else 1.0,
    )


def undrawn_share(sheet: BalanceSheet) -> float:
    """The share of the diversified loss that would go without the risks that no scenario draws."""
    formula, charges = formula_of(sheet), net_charges(sheet)
    drawn = {risk: charges[risk] for risk in (*MARKET_RISKS, "health", "nonlife")}
    whole = scalar(formula.diversified(charges))
    return 1 - scalar(formula.diversified(drawn)) / whole if whole else 0.0
