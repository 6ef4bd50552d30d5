"""The solvency capital requirement."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Amount
from orsa_lib.capital.aggregation import Module, combine, total
from orsa_lib.capital.counterparty import default_module
from orsa_lib.capital.exposures import Exposures
from orsa_lib.capital.life import life_module
from orsa_lib.capital.lines import line_modules
from orsa_lib.capital.market_risk import market_module
from orsa_lib.capital.operational import operational_risk
from orsa_lib.capital.parameters import MODULES
from orsa_lib.capital.regime import Regime

__all__ = ["Requirement", "capital_requirement", "deferred_tax_adjustment"]


@dataclass(frozen=True, eq=False)
class Requirement:
    """The SCR and its working. `modules` holds market, default, life, health and nonlife.

    scr = bscr + operational + the two adjustments, which are zero or negative.
    """

    modules: Mapping[str, Module]
    intangible: Amount
    bscr: Amount
    net_bscr: Amount
    operational: Amount
    adjustment_technical_provisions: Amount
    adjustment_deferred_tax: Amount
    scr: Amount

    @property
    def diversification(self) -> Amount:
        """The BSCR less the plain sum of its modules: zero or negative."""
        return self.bscr - self.intangible - total(module.gross for module in self.modules.values())


def deferred_tax_adjustment(regime: Regime, exposures: Exposures, loss: Amount) -> Amount:
    """−min(t·loss, net deferred tax liability + t·future profit), and never positive (Article 207).

    An existing net deferred tax asset has first call on the future profit.
    """
    capacity = exposures.deferred_tax_liability + exposures.tax_rate * regime.future_profit
    return 0.0 - np.maximum(np.minimum(exposures.tax_rate * loss, capacity), 0.0)


def capital_requirement(regime: Regime, exposures: Exposures) -> Requirement:
    """The standard formula's SCR, for one balance sheet or for one per scenario.

    Raises `InputError` if the regime lacks a parameter group that these exposures need.
    """
    health, nonlife = line_modules(regime, exposures.lines)
    modules = {
        "market": market_module(regime, exposures.market),
        "default": default_module(regime, exposures, health.gross + nonlife.gross),
        "life": life_module(regime, exposures.life),
        "health": health,
        "nonlife": nonlife,
    }
    matrix = regime.module_correlation.matrix
    intangibles = exposures.intangible_assets
    intangible = regime.intangible.factor * intangibles if np.any(intangibles) else 0.0
    bscr = combine([modules[name].gross for name in MODULES], matrix) + intangible
    net_bscr = combine([modules[name].net for name in MODULES], matrix) + intangible
    operational = operational_risk(regime, exposures, bscr).charge
    discretionary = total(portfolio.discretionary for portfolio in exposures.life)
    provisions = 0.0 - np.maximum(np.minimum(bscr - net_bscr, discretionary), 0.0)
    loss = bscr + provisions + operational
    tax = deferred_tax_adjustment(regime, exposures, loss)
    return Requirement(modules, intangible, bscr, net_bscr, operational, provisions, tax, loss + tax)
