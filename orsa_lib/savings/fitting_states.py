"""A wide spread of future states of the fund, on which its proxies are fitted."""

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.market.curve import Curve
from orsa_lib.savings.fund import Fund
from orsa_lib.savings.nested import OuterStates

__all__ = ["FITTING_YEARS", "spread_of_states"]

FITTING_YEARS = (0, 1, 2, 3, 4, 5, 7, 10)


def spread_of_states(
    fund: Fund, curve: Curve, premiums: Array, *, year: int, count: int, generator: np.random.Generator
) -> OuterStates:
    """Draw states `year` years on, wider than a plan reaches even with a regulatory shock on top.

    They come from no economic model. The level, the short end and the long end of the curve move,
    bonds follow the curve in part, and asset values, book values, the profit-sharing reserve and the
    mix of contracts vary freely. `premiums` are a year's new premiums by model point.
    """

    def between(low: float, high: float, *shape: int) -> Array:
        return low + (high - low) * generator.beta(1.3, 1.3, (count, *shape))

    terms = np.array([1.0, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100])
    largest_fall = float(np.clip(curve.zero(10.0) + 0.015, 0.025, 0.06))
    short_end = np.maximum(np.exp(-terms / 4) - np.exp(-10 / 4), 0) / (np.exp(-1 / 4) - np.exp(-10 / 4))
    level = between(-largest_fall, 0.075)
    rates = curve.zero(terms) + level[:, None] + np.outer(between(-0.035, 0.04), short_end)
    rates += np.outer(between(-0.012, 0.012) - level / 4, np.interp(terms, [10, 30], [0, 1]))
    curves = Curve(terms, rates)

    contracts, opening = fund.contracts, fund.opening
    surviving = (
        np.prod(1 - contracts.deaths(0, year + 1)[:, :year], axis=1) * (1 - contracts.lapse_rates) ** year
    )
    mix = opening.reserves * surviving + np.outer(between(0, 2), premiums) * (year + 0.5)
    mix *= np.exp(between(-0.3, 0.3, len(contracts)))
    reserves = mix * (opening.surrender_value / mix.sum(axis=1))[:, None]

    held = float(opening.profit_sharing[0] / opening.surrender_value[0])
    profit_sharing = opening.surrender_value * (held + 0.1) * generator.uniform(size=count) ** 2
    repricing = (fund.bond_prices(curves) / fund.bond_prices(curve)) ** between(0.2, 1.2)
    factors = [repricing * between(0.84, 1.14), between(0.2, 1.6), between(0.3, 2.0), between(0.3, 1.7)]
    market_values = opening.market_values * np.column_stack(factors)
    market_values[:, 0] += (profit_sharing - opening.profit_sharing) * (market_values[:, 0] > 0)
    costs = market_values[:, 1:3] * np.exp(between(-0.7, 0.8, 2))
    return OuterStates(fund.state(year, reserves, profit_sharing, market_values.clip(0), costs), curves)
