"""Control variates: the part of a portfolio's deflated gains that is the luck of the draw.

A control is a position, known at the start of a year, times a function of that year's normal shocks
whose mean is zero. So its own mean is zero whatever the generator makes of those shocks, and taking
it off a gain removes noise and leaves any bias.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.risk_neutral.generator import MarketModel, draw_shocks
from orsa_lib.risk_neutral.scenarios import FACTORS, ScenarioSet
from orsa_lib.streams import Seed

__all__ = ["Controls", "shock_controls"]

_POSITION = {"rates": 0, "credit": 0, "equity": 1, "property": 2}
_TYPICAL_BOND = 5
_RIDGE = 1e-6


@dataclass(frozen=True, eq=False)
class Controls:
    """For each factor, functions of its shocks whose mean is zero, shaped (years, functions, scenarios)."""

    terms: dict[str, Array]

    def head(self, count: int) -> "Controls":
        """Those of the first scenarios."""
        return Controls({name: terms[..., :count] for name, terms in self.terms.items()})

    def moment_matched(self, scenarios: ScenarioSet) -> "Controls":
        """The controls of `scenarios.moment_matched()`.

        Matching divides an asset's yearly return by its mean, weighted by the deflated price. It thus
        cancels some luck, which must not be taken off twice: the terms are centred in the same way.
        """
        bond = scenarios.zero_prices[:, :, _TYPICAL_BOND - 1]
        prices = {"rates": bond, "equity": scenarios.equity, "property": scenarios.real_estate}
        terms = dict(self.terms)
        for name, price in prices.items():
            weights = (scenarios.deflators * price).T[:-1, :, None]
            terms[name] = terms[name] - terms[name] @ weights / weights.sum(axis=1, keepdims=True)
        return Controls(terms)

    def luck(self, gains: Array, positions: Array, factors: Collection[str] = FACTORS) -> Array:
        """What the shocks to `factors` explain of each scenario's `gains`, summed over the years.

        `gains` is (years, scenarios), and `positions` holds the bonds, shares and property, as
        (years, 3, scenarios). Each year has its own regression. Each half of the scenarios takes its
        coefficients from the other, because a fit on its own gains would absorb some of their bias.
        """
        size = positions.sum(axis=1)
        size = np.where(size > 1e-9 * size.max(), size, size.max() or 1.0)
        shares, returns = positions / size[:, None], gains / size
        terms = np.concatenate([shares[:, [_POSITION[name]]] * self.terms[name] for name in factors], axis=1)
        middle = gains.shape[1] // 4 * 2
        halves, explained = (slice(middle), slice(middle, None)), np.empty_like(returns)
        for fitted, other in (halves, halves[::-1]):
            known = terms[..., fitted]
            products = known @ known.transpose(0, 2, 1)
            diagonal = np.einsum("yii->yi", products)
            diagonal += _RIDGE * diagonal + 1e-12
            slopes = np.linalg.solve(products, known @ returns[:, fitted, None])
            explained[:, other] = (slopes.transpose(0, 2, 1) @ terms[..., other])[:, 0]
        return (explained * size).sum(axis=0)


def shock_controls(model: MarketModel, scenarios: ScenarioSet, *, seed: Seed, steps: int = 4) -> Controls:
    """The controls of a set generated with that `seed` and `steps`. With others they remove no noise.

    An index has its lognormal return less one. Rates and credit have the shocks summed over the year,
    scaled by the volatility at its start, and their squares less their mean.
    """
    years = scenarios.years
    rates, indices, credit = draw_shocks(
        model.correlations,
        seed=seed,
        scenarios=len(scenarios),
        years=years,
        steps=steps,
        antithetic=scenarios.antithetic,
    )
    level, slope = rates.sum(axis=2).T / np.sqrt(steps)
    premium = credit.sum(axis=2).T / np.sqrt(credit.shape[2])
    rate = scenarios.zero_rates(_TYPICAL_BOND).T[:-1]
    scale = np.maximum(rate + model.rates.displacement, 0) ** model.rates.elasticity / (1 + rate)
    terms = {
        "rates": [scale * level, scale * slope, scale**2 * (level**2 - 1), scale**2 * level * slope],
        "credit": [np.sqrt(scenarios.credit.premiums.T[:-1]) * premium, premium**2 - 1],
    }
    for name, index, shocks in zip(FACTORS[2:], (model.equity, model.real_estate), indices.T, strict=True):
        variances = np.diff(index.total_variance(np.arange(years + 1)))[:, None]
        terms[name] = [np.expm1(np.sqrt(variances) * shocks - variances / 2)]
    return Controls({name: np.stack(functions, axis=1) for name, functions in terms.items()})
