"""The equity and rate shocks that own capital adopts, for a projection under `scenarios.shocks: own`."""

from dataclasses import replace

from orsa_lib.arrays import scalar
from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.capital.regime import OwnShocks
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.studies.market_shocks import own_shocks
from orsa_lib.studies.market_shocks.simulated import simulated_shocks

__all__ = ["adopted_shocks"]


@per_case
def adopted_shocks(case: Case) -> OwnShocks:
    """Those of the scenarios' first year, each only if it raises today's SCR: markets earn no relief.

    Format 1 keeps the CAPM fall and Vasicek's shifts.
    """
    if case.settings.format == 1:
        return own_shocks(case, "vasicek")
    drawn, sheet = simulated_shocks(case), opening(case)
    equity = OwnShocks(equity_fall=drawn.equity_fall.value)
    rates = OwnShocks(
        maturities=drawn.maturities,
        rate_up=[rise.value for rise in drawn.rises],
        rate_down=[-fall.value for fall in drawn.falls],
    )

    def raises(shocks: OwnShocks) -> bool:
        return scalar(opening(case, sheet.regime.with_own(shocks)).solvency.scr) > scalar(sheet.solvency.scr)

    adopted = rates if raises(rates) else OwnShocks()
    return replace(adopted, equity_fall=equity.equity_fall) if raises(equity) else adopted
