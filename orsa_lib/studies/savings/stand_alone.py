"""The parameters of the stand-alone projection, matched to the first year of the company's scenarios."""

import numpy as np

from orsa_lib.assembly.savings_fund import fund, opening_value
from orsa_lib.assembly.savings_segment import proxies
from orsa_lib.inputs.business.savings import savings_settings
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.markets.rates import valuation_curve
from orsa_lib.projection.company import SAVINGS
from orsa_lib.projection.engine import YearEnd
from orsa_lib.real_world.vasicek import Vasicek
from orsa_lib.savings.drivers import observe
from orsa_lib.savings.fund import OuterStates
from orsa_lib.savings.quantile_paths import RatioTable, StandAlone

__all__ = ["stand_alone"]


def stand_alone(
    case: Case, first_year: YearEnd, *, capital: float | None = None, rate_reversion: float = 0.1
) -> StandAlone:
    """The model whose first year has the volatilities and correlations of the company's projection.

    In each scenario ω is the spread at which the closed form gives the projection's best estimate.
    The fund is given `capital`, a share of its reserves; by default, that of the case's settings.
    """
    savings, opening, curve = fund(case), opening_value(case), valuation_curve(case)
    closed_form = proxies(case).closed_form
    today = observe(savings, OuterStates(savings.opening, curve), opening.horizon)
    table = RatioTable(closed_form.dynamics, float(closed_form.spreads(today)[1, 0]))
    size, rate = float(today.surrender_value[0]), float(np.log1p(curve.zero(1.0)))
    spread = float(table.implied_spread(np.array(opening.valuation.booked / size)))

    accounts, sheet = first_year.accounts, first_year.sheet
    (valued,) = (each for each in sheet.provisions.segments if each.segment.business == "savings")
    earned = (accounts.income[SAVINGS] + accounts.gains[SAVINGS]).sum(axis=1) / savings.market_value
    rates = np.log1p(sheet.market.curves.base.zero(1.0))
    spreads = table.implied_spread(valued.best_estimate.gross / valued.state.accounts.reserves.sum(axis=0))
    covariances = np.cov([np.log1p(earned), rates, spreads])
    deviations = np.sqrt(np.diag(covariances))
    correlations = covariances / np.maximum(np.outer(deviations, deviations), 1e-30)
    np.fill_diagonal(correlations, 1)

    def volatility(deviation: float, speed: float) -> float:
        return float(deviation / Vasicek(speed, 0, 1).deviation(1.0))

    capital = savings_settings(case).allocated_capital if capital is None else capital
    assets = savings.market_value + capital * size
    return StandAlone(
        opening=np.array([assets, size, rate, spread]),
        table=table,
        rates=Vasicek(rate_reversion, rate, volatility(deviations[1], rate_reversion)),
        excess_return=float(np.log1p(earned.mean()) - rate),
        asset_volatility=float(deviations[0]),
        spread_volatility=volatility(deviations[2], table.dynamics.speed),
        correlations=correlations,
    )
