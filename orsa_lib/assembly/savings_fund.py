"""A case's savings fund, and its opening value in the asset-liability model."""

from dataclasses import dataclass, replace

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.assembly.risk_neutral import scenario_set
from orsa_lib.inputs.business.savings import savings_fund
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.risk_neutral.scenarios import ScenarioSet
from orsa_lib.savings.closed_form_proxy import SpreadDynamics, measure_dynamics
from orsa_lib.savings.fund import Fund
from orsa_lib.savings.model import Valuation, run_off, summarise

__all__ = ["OpeningValue", "fund", "opening_value", "valuation_scenarios"]


@dataclass(frozen=True, eq=False)
class OpeningValue:
    """The valuation, and what else its paths tell."""

    valuation: Valuation
    run_off: Array
    """The share of the best estimate still held 0, 1, 2, ... years on."""
    dynamics: SpreadDynamics
    horizon: int


@per_case
def fund(case: Case) -> Fund:
    """The fund on the valuation date. Raises InputError if its tables are faulty or do not agree."""
    return replace(savings_fund(case), managed=case.settings.format > 1)


@per_case
def valuation_scenarios(case: Case) -> ScenarioSet:
    """The case's risk-neutral scenarios after moment matching, cut to the maturities that the fund needs."""
    scenarios = scenario_set(case)
    return scenarios.head(len(scenarios), maturities=fund(case).maturities).moment_matched()


@per_case(disk=True)
def opening_value(case: Case) -> OpeningValue:
    """The fund valued on the whole set of scenarios."""
    scenarios = valuation_scenarios(case)
    flows = run_off(fund(case), scenarios)
    still_due = np.cumsum((flows.benefits + flows.expenses).mean(axis=0)[:0:-1])[::-1]
    held = still_due / scenarios.initial_discounts[: scenarios.years]
    return OpeningValue(
        valuation=summarise(fund(case), scenarios, flows),
        run_off=held / held[0],
        dynamics=measure_dynamics(flows, scenarios),
        horizon=scenarios.years,
    )
