"""The two-factor displaced CEV LIBOR market model, on annual forwards."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array
from orsa_lib.errors import refuse
from orsa_lib.market.curve import Curve, interpolation_weights
from orsa_lib.risk_neutral.scenarios import forward_prices

__all__ = ["ForwardFactors", "RatesModel", "VolatilityShape"]

_DEVIATIONS_TO_FLOOR = 3.0
_BLOCK = 256  # scenarios stepped together, few enough to stay in the processor's cache
# A lognormal model's rates can explode; such paths weigh nothing once deflated, but must stay finite.
_HIGHEST_LOG_RATE, _LOWEST_LOG_PRICE = 5.0, -6.0


@dataclass(frozen=True, eq=False)
class ForwardFactors:
    """√λ·w(x) of two factors, shaped (terms, 2), and the share of the variance that each explains."""

    terms: Array
    loadings: Array
    explained: tuple[float, float]

    @classmethod
    def from_history(cls, curves: Curve) -> "ForwardFactors":
        """The first two principal components of the changes in annual forwards between successive curves.

        Both are signed so that a positive shock raises, first, the level and, second, the slope.
        Raises `InputError` for fewer than 12 changes, three forwards, or for rates that never move.
        """
        last = int(curves.maturities[-1])
        if curves.rates.ndim < 2 or len(curves.rates) <= 12 or last < 3:
            raise refuse(
                "The curve history is too short to find the factors that move forward rates",
                remedy="Give at least 13 month-end curves that reach three years or more.",
            )
        discounts = curves.discount(np.arange(last + 1))
        changes = np.diff(discounts[:, :-1] / discounts[:, 1:], axis=0)
        variances, vectors = np.linalg.eigh(np.cov(changes, rowvar=False))
        if variances[-1] < 1e-20:
            raise refuse("The rates of the curve history never move", remedy="Give observed curves.")
        leading = np.maximum(variances[:-3:-1], 0)
        loadings = vectors[:, :-3:-1] * np.sqrt(leading)
        loadings *= np.copysign(1, [loadings[:, 0].sum(), loadings[-1, 1] - loadings[0, 1]])
        first, second = leading / variances.sum()
        return cls(np.arange(last, dtype=float), loadings, (float(first), float(second)))

    def directions(self, terms: Array) -> Array:
        """u(x): the loadings at each time to fixing, scaled to length one; flat beyond the last term."""
        loadings = interpolation_weights(self.terms, terms).T @ self.loadings
        return loadings / np.linalg.norm(loadings, axis=1, keepdims=True)


@dataclass(frozen=True)
class VolatilityShape:
    """f(t) = f0 + (1 − f0)·exp(−γt) in calendar time and g(x) = (a + bx)·exp(−cx) + d in time to fixing."""

    f0: float
    gamma: float
    a: float
    b: float
    c: float
    d: float

    def calendar(self, times: ArrayLike) -> Array:
        """f(t)."""
        return self.f0 + (1 - self.f0) * np.exp(-self.gamma * np.asarray(times))

    def hump(self, terms: Array) -> Array:
        """g(x)."""
        return (self.a + self.b * terms) * np.exp(-self.c * terms) + self.d


@dataclass(frozen=True, eq=False)
class RatesModel:
    """dF = drift + (F + displacement)^elasticity·f(t)·g(x)·u(x)·dW, under the spot measure."""

    curve: Curve
    factors: ForwardFactors
    shape: VolatilityShape
    displacement: float
    elasticity: float

    def forwards(self, count: int) -> Array:
        """Today's forwards for the years starting at 0, 1, ..., `count` − 1."""
        discounts = self.curve.discount(np.arange(count + 1))
        return discounts[:-1] / discounts[1:] - 1

    def local_scales(self, count: int) -> Array:
        """φ(F) of today's forwards. Raises `InputError` if one is at or below −displacement."""
        forwards = self.forwards(count)
        if forwards.min() + self.displacement <= 0:
            raise refuse(
                f"A forward rate of {forwards.min():.2%} is not above the floor of {-self.displacement:.2%}",
                place="esg.rates.displacements",
                remedy="Allow a larger displacement.",
            )
        return (forwards + self.displacement) ** self.elasticity

    def bond_volatilities(self, maturity: int, steps: int) -> Array:
        """The volatility vector of −ln P(t, maturity) in the middle of each step, at today's forwards."""
        times = (np.arange(maturity * steps) + 0.5) / steps
        vectors = self._vectors(maturity, steps)
        scales = self.local_scales(maturity) / (1 + self.forwards(maturity))
        places = np.arange(maturity) * steps - np.arange(times.size)[:, None] - 1
        weights = np.where(places >= 0, scales, 0) * self.shape.calendar(times)[:, None]
        return np.einsum("tk,tkq->tq", weights, vectors[places])

    def simulate(self, shocks: Array, maturities: int) -> Array:
        """P(t, t + m), shaped (scenarios, dates, maturities), from normal (scenarios, years, steps, 2).

        The scheme steps ln(1 + F), whose volatility is v = φ(F)·σ/(1 + F) and whose drift is
        v_k·Σ v_j − |v_k|²/2. A deflated bond is then the exponential of a normal less half its
        variance: a martingale at any step size. Near the floor a step's deviation is held to a third
        of the distance left, so that the floor almost never has to be enforced.
        """
        count, years, steps, _ = shocks.shape
        size = years + maturities
        self.local_scales(size)
        today = forward_prices(self.curve.discount(np.arange(size + 1)), maturities)
        vectors = self._vectors(size, steps) / np.sqrt(steps)
        blocks = [slice(first, first + _BLOCK) for first in range(0, count, _BLOCK)]
        start = np.log1p(self.forwards(size))[:, None]
        moves = [np.zeros((size, len(shocks[rows]))) for rows in blocks]
        cumulate = -np.triu(np.ones((maturities, maturities)))
        lowest = np.maximum(_LOWEST_LOG_PRICE * np.arange(1, maturities + 1), -80)
        prices = np.empty((years + 1, count, maturities))
        prices[0] = today[0]
        for year in range(years):
            live = slice(year + 1, None)
            stages = []
            for step in range(steps):
                calendar = self.shape.calendar(year + (step + 0.5) / steps)
                stages.append(_Step(self, start[live], calendar * vectors[steps - step - 1 :: steps]))
            for rows, block in zip(blocks, moves, strict=True):
                for step, stage in enumerate(stages):
                    stage.advance(block[live], shocks[rows, year, step])
                factors = np.maximum(block[live][:maturities].T @ cumulate, lowest)
                np.multiply(np.exp(factors, out=factors), today[year + 1], out=prices[year + 1, rows])
        return prices.transpose(1, 0, 2)

    def _vectors(self, years: int, steps: int) -> Array:
        terms = (np.arange(years * steps) + 0.5) / steps
        return self.shape.hump(terms)[:, None] * self.factors.directions(terms)


class _Step:
    """One time step of the forwards that have not yet fixed."""

    def __init__(self, model: RatesModel, start: Array, volatilities: Array) -> None:
        self.model, self.start = model, start
        self.volatilities = volatilities[: len(start)]
        self.covariances = np.tril(self.volatilities @ self.volatilities.T)
        self.covariances[np.diag_indices(len(start))] /= 2
        self.caps = 1 / (
            _DEVIATIONS_TO_FLOOR * np.linalg.norm(self.volatilities, axis=1, keepdims=True) + 1e-12
        )
        self.floors = np.log1p(-model.displacement) - start

    def advance(self, moves: Array, shocks: Array) -> None:
        growth = moves + self.start
        np.exp(np.minimum(growth, _HIGHEST_LOG_RATE, out=growth), out=growth)
        room = growth - (1 - self.model.displacement)
        np.maximum(room, 1e-12, out=room)
        scales = self._power(room)
        room *= self.caps
        np.minimum(scales, room, out=scales)
        scales /= growth
        change = np.matmul(self.covariances, scales, out=room)
        change += np.matmul(self.volatilities, np.ascontiguousarray(shocks.T), out=growth)
        change *= scales
        moves += change
        np.maximum(moves, self.floors, out=moves)

    def _power(self, room: Array) -> Array:
        # Roots are several times faster than a general power.
        if self.model.elasticity == 0.5:
            return np.sqrt(room)
        if self.model.elasticity == 0.25:
            return np.sqrt(np.sqrt(room))
        return np.exp(self.model.elasticity * np.log(room))
