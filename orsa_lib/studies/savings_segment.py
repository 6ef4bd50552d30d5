"""A case's savings segment: the proxy fitted to the full model, and reconciled to it at the opening date."""

from dataclasses import dataclass, field, replace

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.capital.parameters import LifeShocks
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.esg import esg_settings
from orsa_lib.inputs.rates import valuation_curve
from orsa_lib.inputs.regimes import regime
from orsa_lib.inputs.savings import model_points, previous_premium, savings_settings
from orsa_lib.market.curve import Curve
from orsa_lib.measures import Estimate, mean
from orsa_lib.projection.balance_sheet import BalanceSheet
from orsa_lib.projection.company import SAVINGS
from orsa_lib.projection.engine import opening_balance_sheet
from orsa_lib.projection.exposures import market_losses
from orsa_lib.projection.savings import NewBusiness, SavingsSegment, SavingsState
from orsa_lib.projection.segment import BestEstimate, View
from orsa_lib.savings.drivers import observe
from orsa_lib.savings.life_risk import LifeRisk, measure_life_risk
from orsa_lib.savings.nested import OuterStates, inner_values
from orsa_lib.savings.proxies import Proxies, fit_proxies
from orsa_lib.studies.balance_sheet import company
from orsa_lib.studies.savings_fund import fund, opening_value, valuation_scenarios

__all__ = ["NOT_MODELLED", "OpeningShock", "opening_shocks", "proxies", "segments", "shocked_states"]

NOT_MODELLED = (
    "Savings deaths and structural surrenders take their expected rates in every scenario; only the "
    "surrenders that follow interest rates vary.",
    "New savings premiums follow the plan whatever rate is credited, and join the existing model points.",
    "After the valuation date the savings best estimate comes from a proxy, with the implied volatilities "
    "and the bond maturities of that date.",
)
_SHOCK_PATHS = 1000


@dataclass(frozen=True, eq=False)
class OpeningShock:
    """The fund on the valuation date, as it is or under one market shock."""

    assets: float
    change: Estimate
    """In the best estimate, by the full model."""
    best_estimate: float
    guaranteed: float
    proxy: float
    """The best estimate by the proxy, before reconciliation."""


@dataclass(frozen=True, eq=False, kw_only=True)
class _Witness(SavingsSegment):
    """A segment that keeps the states in which the standard formula asks for its best estimate."""

    seen: dict[str, OuterStates] = field(default_factory=dict)

    def best_estimate(self, state: SavingsState, view: View) -> BestEstimate:
        if view.shock != "currency":
            self.seen[view.shock] = self.outer_states(state, view)
        return BestEstimate(0.0)


def shocked_states(sheet: BalanceSheet) -> dict[str, OuterStates]:
    """The savings fund of a balance sheet in the "base" view, then under each market shock but currency."""
    (valued,) = (each for each in sheet.provisions.segments if isinstance(each.segment, SavingsSegment))
    witness, portfolio = _Witness(**vars(valued.segment)), sheet.portfolios[SAVINGS]
    witness.best_estimate(valued.state, View(sheet.market.year, sheet.market.curves.base, portfolio.assets()))
    market_losses(sheet.regime, sheet.market, {SAVINGS: portfolio}, [replace(valued, segment=witness)])
    return witness.seen


def _premiums(case: Case) -> Array:
    return model_points(case)["premium"].to_numpy(float)


@per_case(disk=True)
def proxies(case: Case) -> Proxies:
    """The closed form and the least-squares proxy, fitted to the case's fund."""
    return fit_proxies(
        fund(case),
        valuation_scenarios(case),
        valuation_curve(case),
        _premiums(case),
        dynamics=opening_value(case).dynamics,
        control=opening_value(case).values_in_force,
        states=savings_settings(case).fitting_states,
        seed=case.seed,
    )


@per_case(disk=True)
def _life_risk(case: Case, sizes: LifeShocks) -> LifeRisk:
    scenarios, curve = valuation_scenarios(case), valuation_curve(case)
    return measure_life_risk(fund(case), scenarios, curve, _premiums(case), sizes, seed=case.seed)


@per_case(disk=True)
def _changes(
    case: Case, markets: list[list[float]], terms: list[float], rates: list[list[float]]
) -> list[Estimate]:
    """The full model's best estimate in each state less that in the first, on common scenarios.

    The states come as plain numbers, so that the result outlives any setting that leaves them alone.
    """
    opening = fund(case).opening.take(np.zeros(len(markets), dtype=int))
    outer = OuterStates(
        replace(opening, market_values=np.array(markets)), Curve(np.array(terms), np.array(rates))
    )
    scenarios = valuation_scenarios(case)
    values = inner_values(fund(case), scenarios, outer, min(_SHOCK_PATHS, len(scenarios)))
    # The base value is known from the whole set, so its error on these scenarios is a control variate.
    known = opening_value(case).valuation.value_in_force
    draws = scenarios.independent(values.T).T
    control, changes = draws[0] - (fund(case).market_value - known.value), draws - draws[0]
    slopes = np.polyfit(control, changes.T, 1)[0]
    steadied = map(mean, changes - np.outer(slopes, control))
    return [
        Estimate(each.value, float(np.hypot(each.error, slope * known.error)))
        for each, slope in zip(steadied, slopes, strict=True)
    ]


def _unreconciled(case: Case) -> SavingsSegment:
    settings, esg, opening = savings_settings(case), esg_settings(case), opening_value(case)
    return SavingsSegment(
        name=settings.name,
        fund=fund(case),
        new_business=NewBusiness(
            _premiums(case),
            settings.premium_growth,
            settings.premium_loading,
            settings.acquisition_cost,
            previous_premium(case),
        ),
        proxy=proxies(case).better,
        life_risk=_life_risk(case, regime(case).life_shocks),
        horizon=opening.horizon,
        income_yields=(esg.dividend_yield, esg.rent_yield),
        run_off=opening.run_off,
    )


@per_case
def opening_shocks(case: Case) -> dict[str, OpeningShock]:
    """The fund in the "base" view and under each market shock of the regime, by the full model."""
    segment = _unreconciled(case)
    seen = shocked_states(opening_balance_sheet(replace(company(case, with_business=False), segments=(segment,))))
    outer = OuterStates.joined(list(seen.values()))
    markets, curve = outer.state.market_values.round(6), outer.curve
    changes = _changes(case, markets.tolist(), curve.maturities.tolist(), curve.rates.round(12).tolist())
    drivers = observe(segment.fund, outer, segment.horizon)
    proxy, guaranteed = np.array([segment.proxy.ratio(drivers), drivers.guaranteed]) * drivers.surrender_value
    booked = opening_value(case).valuation.booked
    return {
        shock: OpeningShock(
            outer.state.assets[row], change, booked + change.value, guaranteed[row], proxy[row]
        )
        for row, (shock, change) in enumerate(zip(seen, changes, strict=True))
    }


@per_case
def segments(case: Case) -> tuple[SavingsSegment, ...]:
    """The case's savings segment, if it has one. On the valuation date it gives the full model's figures."""
    if case.settings.savings is None:
        return ()
    size = float(fund(case).opening.surrender_value[0])
    offsets = {name: (each.best_estimate - each.proxy) / size for name, each in opening_shocks(case).items()}
    return (replace(_unreconciled(case), offsets=offsets),)
