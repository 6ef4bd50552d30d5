"""A set of risk-neutral scenarios, and the sets derived from it on the same random numbers."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from orsa_lib.arrays import Array, IntArray
from orsa_lib.market.curve import Curve, interpolation_weights
from orsa_lib.measures import Estimate, mean
from orsa_lib.risk_neutral.credit import CreditModel, CreditPaths

__all__ = [
    "FACTORS",
    "SPARSE_MATURITIES",
    "MarketScenarios",
    "ScenarioSet",
    "deterministic_set",
    "forward_prices",
    "pair_means",
    "stacked",
]

FACTORS = ("rates", "credit", "equity", "property")
SPARSE_MATURITIES = (1, 2, 3, 5, 10, 15, 20, 25, 30, 35, 40)
"""The maturities that Kaboré's generator stores."""


def pair_means(values: Array) -> Array:
    """The mean of rows 0 and 1, of rows 2 and 3, and so on."""
    return (values[0::2] + values[1::2]) / 2


def forward_prices(discounts: Array, maturities: int) -> Array:
    """P(0, t + m)/P(0, t), shaped (..., dates, maturities), from P(0, ·) at whole years from 0."""
    windows = sliding_window_view(discounts, maturities + 1, axis=-1)
    return windows[..., 1:] / windows[..., :1]


@dataclass(frozen=True, eq=False)
class MarketScenarios:
    """Yearly rates and indices from date 0. Arrays are shared between derived sets: never write to them.

    - `initial_discounts[..., t]` is today's P(0, t), for t up to years + maturities.
    - `deflators[s, t]` is the product of the one-year prices before t, so cash earns 1/P(t, t + 1).
    - `zero_prices[s, t, m - 1]` is P(t, t + m). It is laid out so that `[:, t]` is contiguous.
    - `equity[s, t]` and `real_estate[s, t]` are total-return indices that start at 1.
    - If `antithetic`, rows 2i and 2i + 1 are a pair.
    """

    initial_discounts: Array
    deflators: Array
    zero_prices: Array
    equity: Array
    real_estate: Array
    antithetic: bool = field(default=False, kw_only=True)

    def __len__(self) -> int:
        return len(self.deflators)

    @property
    def years(self) -> int:
        """The last date."""
        return self.deflators.shape[1] - 1

    @property
    def maturities(self) -> int:
        """The longest zero-coupon maturity at each date."""
        return self.zero_prices.shape[2]

    def zero_rates(self, maturity: int) -> Array:
        """The annually compounded rate of one maturity, shaped (scenarios, dates)."""
        return self.zero_prices[:, :, maturity - 1] ** (-1 / maturity) - 1

    def independent(self, values: Array) -> Array:
        """Per-scenario values as independent draws: their pair means if the set is antithetic."""
        return pair_means(values) if self.antithetic else values

    def estimate(self, values: Array) -> Estimate:
        """The mean of one value per scenario, with its standard error."""
        return mean(self.independent(values))

    def moment_matched(self) -> Self:
        """Deflators, zero-coupon prices and indices rescaled so that each deflated mean is exact.

        Credit is left alone. The scenarios are no longer independent, so errors computed from
        them as if they were are only indicative, and usually too large.
        """
        today = self.initial_discounts
        if today.ndim > 1:
            raise ValueError("moment matching needs one starting curve")
        deflators = self.deflators * (today[: self.years + 1] / self.deflators.mean(axis=0))
        priced = (deflators.T[:, None, :] @ self.zero_prices.transpose(1, 0, 2))[:, 0] / len(self)
        return replace(
            self,
            deflators=deflators,
            zero_prices=self._scaled_prices(sliding_window_view(today[1:], self.maturities) / priced),
            equity=self.equity / (self.equity * deflators).mean(axis=0),
            real_estate=self.real_estate / (self.real_estate * deflators).mean(axis=0),
        )

    def _scaled_prices(self, factors: Array) -> Array:
        by_date = np.empty((self.years + 1, len(self), self.maturities))
        return np.multiply(self.zero_prices, factors, out=by_date.transpose(1, 0, 2))


@dataclass(frozen=True, eq=False)
class ScenarioSet(MarketScenarios):
    """What an asset-liability model runs on: rates, indices and credit.

    Of an index holding's value at a year's end, the share `dividend_yield` or `rent_yield` is income.
    """

    credit: CreditPaths
    dividend_yield: float = 0.0
    rent_yield: float = 0.0

    def head(self, count: int, *, years: int | None = None, maturities: int | None = None) -> "ScenarioSet":
        """The first scenarios, and if asked the first years and maturities, without a copy."""
        if self.antithetic and count % 2:
            raise ValueError("an antithetic set is cut between pairs")
        return self._select(slice(count), min(years or self.years, self.years), maturities or self.maturities)

    def take(self, rows: IntArray) -> "ScenarioSet":
        """Those scenarios, which may repeat. Keep antithetic pairs together."""
        return self._select(rows, self.years, self.maturities)

    def repeated(self, times: int) -> "ScenarioSet":
        """The whole set `times` over, to be rebased on one curve per copy in a nested simulation."""
        return self.take(np.tile(np.arange(len(self)), times))

    def rebased(self, curve: Curve) -> "ScenarioSet":
        """The same shocks around another starting curve, or around one curve per scenario.

        Each forward's ln(1 + F) moves by a constant, so deflated prices stay martingales and normal
        volatilities are nearly unchanged. The floor under the rates moves with the curve.
        """
        discounts = curve.discount(np.arange(self.years + self.maturities + 1))
        shift = discounts / self.initial_discounts
        growth = shift[..., : self.years + 1]
        return replace(
            self,
            initial_discounts=discounts,
            deflators=self.deflators * growth,
            zero_prices=self._scaled_prices(forward_prices(shift, self.maturities)),
            equity=self.equity / growth,
            real_estate=self.real_estate / growth,
        )

    def coalition(self, factors: Collection[str]) -> "ScenarioSet":
        """The set in which only `factors` stay stochastic. Raises `ValueError` for an unknown one.

        Frozen rates follow today's forwards, and an index S becomes S·D/P(0, t). A frozen index
        grows at 1/D. Frozen credit migrates so as to reprice today's spreads.
        """
        if unknown := set(factors) - set(FACTORS):
            raise ValueError(f"unknown factors {sorted(unknown)}; choose among {FACTORS}")
        deflators, prices = self.deflators, self.zero_prices
        if "rates" not in factors:
            deflators = np.broadcast_to(self.initial_discounts[..., : self.years + 1], deflators.shape)
            prices = np.broadcast_to(forward_prices(self.initial_discounts, self.maturities), prices.shape)
        return replace(
            self,
            deflators=deflators,
            zero_prices=prices,
            equity=(self.equity * self.deflators if "equity" in factors else 1) / deflators,
            real_estate=(self.real_estate * self.deflators if "property" in factors else 1) / deflators,
            credit=self.credit if "credit" in factors else self.credit.model.frozen(self.years),
        )

    def deterministic(self) -> "ScenarioSet":
        """The single scenario in which every asset earns today's forward rates."""
        return replace(self, antithetic=False).head(1).coalition(())

    def with_coarse_credit(self) -> "ScenarioSet":
        """The set in which each year's migration is the one expected at its start. This is biased."""
        if self.credit.scheme == "frozen":
            return self
        return replace(self, credit=replace(self.credit, scheme="coarse"))

    def with_sparse_maturities(self, grid: Sequence[int] = SPARSE_MATURITIES) -> "ScenarioSet":
        """The set whose zero rates are linear between the maturities of `grid`. This is biased."""
        terms = np.arange(1, self.maturities + 1)
        kept = np.union1d([1, self.maturities], np.intersect1d(grid, terms))
        rates = self.zero_prices.transpose(1, 0, 2)[:, :, kept - 1] ** (-1 / kept) - 1
        logs = np.log1p(rates @ interpolation_weights(kept, terms))
        logs *= -terms
        return replace(self, zero_prices=np.exp(logs, out=logs).transpose(1, 0, 2))

    def _select(self, rows: slice | np.ndarray, years: int, maturities: int) -> "ScenarioSet":
        today = self.initial_discounts[..., : years + min(maturities, self.maturities) + 1]
        return replace(
            self,
            initial_discounts=today if today.ndim == 1 else today[rows],
            deflators=self.deflators[rows, : years + 1],
            zero_prices=self.zero_prices.transpose(1, 0, 2)[: years + 1, rows, :maturities].transpose(
                1, 0, 2
            ),
            equity=self.equity[rows, : years + 1],
            real_estate=self.real_estate[rows, : years + 1],
            credit=self.credit.select(rows, years),
        )


def stacked(sets: Sequence[ScenarioSet]) -> ScenarioSet:
    """Sets of one model and one curve as a single set, one after the other, to be valued in one run.

    Raises `ValueError` if their credit schemes differ.
    """
    first = sets[0]
    if any(one.credit.scheme != first.credit.scheme for one in sets):
        raise ValueError("stacked sets must share their credit scheme")
    if len(sets) == 1:
        return first
    credit = first.credit
    if credit.scheme != "frozen":
        premiums = np.vstack([one.credit.premiums for one in sets])
        credit = replace(
            credit, premiums=premiums, integrals=np.vstack([one.credit.integrals for one in sets])
        )
    by_date = np.concatenate([one.zero_prices.transpose(1, 0, 2) for one in sets], axis=1)
    return replace(
        first,
        deflators=np.vstack([one.deflators for one in sets]),
        zero_prices=by_date.transpose(1, 0, 2),
        equity=np.vstack([one.equity for one in sets]),
        real_estate=np.vstack([one.real_estate for one in sets]),
        credit=credit,
    )


def deterministic_set(
    curve: Curve,
    credit: CreditModel,
    *,
    years: int = 50,
    maturities: int = 40,
    dividend_yield: float = 0.0,
    rent_yield: float = 0.0,
) -> ScenarioSet:
    """The scenario in which every asset earns the forward rates; one per curve if there are several."""
    today = curve.discount(np.arange(years + maturities + 1))
    rows = np.atleast_2d(today)
    deflators = rows[:, : years + 1]
    prices = forward_prices(rows, maturities)
    growth = 1 / deflators
    return ScenarioSet(
        today, deflators, prices, growth, growth, credit.frozen(years), dividend_yield, rent_yield
    )
