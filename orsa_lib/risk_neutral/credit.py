"""Jarrow-Lando-Turnbull credit: historical migration sped up by a CIR risk premium π.

Every migration matrix of the model shares the generator's eigenvectors, so a holding is carried
as seven *modes* that each decay at their own pace, and no matrix is stored per scenario.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array
from orsa_lib.errors import refuse
from orsa_lib.market.transitions import DEFAULT, TransitionMatrix

__all__ = ["CreditModel", "CreditPaths", "CreditScheme", "MigrationGenerator"]

CreditScheme: TypeAlias = Literal["path", "coarse", "frozen"]
"""A year's migration: exp(Λ·∫π) along the path, its expectation at the start of the year, or the
deterministic one that reprices today's spreads."""


@dataclass(frozen=True, eq=False)
class MigrationGenerator:
    """The generator Λ = Σ·diag(d)·Σ⁻¹, with d and Σ taken over the ratings short of default.

    `repaired` counts the negative intensities that were removed from the matrix's logarithm.
    """

    intensities: Array
    eigenvalues: Array
    eigenvectors: Array
    repaired: int

    @classmethod
    def from_matrix(cls, matrix: TransitionMatrix) -> "MigrationGenerator":
        """The logarithm of the annual matrix, with negative intensities moved to the diagonal.

        Raises `InputError` if it has no real eigendecomposition, which the model's prices need.
        """
        roots, vectors = _real_eigensystem(matrix.probabilities)
        if roots.min() <= 0:
            raise _no_generator()
        logarithm = (vectors * np.log(roots)) @ np.linalg.inv(vectors)
        np.fill_diagonal(logarithm, 0)
        intensities = np.where(logarithm > 1e-14, logarithm, 0.0)
        np.fill_diagonal(intensities, -intensities.sum(axis=1))
        eigenvalues, eigenvectors = _real_eigensystem(intensities[:DEFAULT, :DEFAULT])
        return cls(intensities, eigenvalues, eigenvectors, int((logarithm < -1e-14).sum()))

    @cached_property
    def inverse(self) -> Array:
        """Σ⁻¹."""
        return np.linalg.inv(self.eigenvectors)

    @cached_property
    def loadings(self) -> Array:
        """`loadings[rating, mode]`: one unit of a rating as modes. Each row sums to one."""
        return self.eigenvectors * self.inverse.sum(axis=1)


def _real_eigensystem(matrix: Array) -> tuple[Array, Array]:
    values, vectors = np.linalg.eig(matrix)
    if np.abs(np.imag(values)).max() > 0 or np.linalg.cond(vectors) > 1e7:
        raise _no_generator()
    order = np.argsort(-np.real(values))
    return np.real(values)[order], np.real(vectors)[:, order]


def _no_generator() -> Exception:
    return refuse(
        "The transition matrix has no generator with real, distinct eigenvalues",
        place="market.transitions",
        remedy="Use a long-run average matrix, in which most issuers keep their rating.",
    )


@dataclass(frozen=True, eq=False)
class CreditModel:
    """dπ = reversion·(level − π)·dt + volatility·√π·dW from π = `start`, independent of rates.

    A defaulted bond pays `recovery` times its promised flows, on their due dates. Raises
    `ValueError` unless 2·reversion·level ≥ volatility², which keeps π positive.
    """

    generator: MigrationGenerator
    start: float = 3.0
    reversion: float = 0.1
    level: float = 3.0
    volatility: float = 0.75
    recovery: float = 0.35

    def __post_init__(self) -> None:
        if not 0 < self.volatility**2 <= 2 * self.reversion * self.level * (1 + 1e-12):
            raise ValueError("the risk premium needs 0 < volatility² ≤ 2·reversion·level")

    def affine_terms(self, maturities: ArrayLike) -> tuple[Array, Array]:
        """A and B, shaped (modes, maturities), for which E[exp(d·∫π)] = exp(A − π·B)."""
        terms = np.asarray(maturities, dtype=float)
        decay = self.generator.eigenvalues[:, None]
        root = np.sqrt(self.reversion**2 - 2 * decay * self.volatility**2)
        # Numerator and denominator are divided by exp(root·term), which would overflow.
        grown = -np.expm1(-root * terms)
        excess = (self.reversion - root) * grown / (2 * root)
        power = 2 * self.reversion * self.level / self.volatility**2
        constant = power * ((self.reversion - root) * terms / 2 - np.log1p(excess))
        return constant, -decay * grown / (root * (1 + excess))

    def mode_survival(self, premium: ArrayLike, maturities: ArrayLike) -> Array:
        """exp(A − π·B), shaped (modes, maturities) after the axes of `premium`."""
        constant, slope = self.affine_terms(maturities)
        exponent = np.multiply.outer(premium, -slope)
        exponent += constant
        return np.exp(exponent, out=exponent)

    def spreads(self, maturities: ArrayLike, premium: float | None = None) -> Array:
        """Continuously compounded zero-coupon spreads, shaped (ratings, maturities); today's by default."""
        modes = self.mode_survival(self.start if premium is None else premium, maturities)
        discounts = self.recovery + (1 - self.recovery) * (self.generator.loadings @ modes)
        return -np.log(discounts) / np.asarray(maturities, dtype=float)

    def coarse_price_errors(self, maturity: int) -> Array:
        """By rating, the relative gain that the coarse scheme gives a zero-coupon bond held to maturity.

        Each year's decay is exp(A − π·B), so their product has an exact mean, by the Laplace
        transform of π from one year to the next.
        """
        first_constant, first_slope = (terms[:, 0] for terms in self.affine_terms([1]))
        kept, power = np.exp(-self.reversion), 2 * self.reversion * self.level / self.volatility**2
        scale = self.volatility**2 * (1 - kept) / (2 * self.reversion)
        constant, slope = first_constant, first_slope
        for _ in range(maturity - 1):
            constant = constant + first_constant - power * np.log1p(scale * slope)
            slope = first_slope + kept * slope / (1 + scale * slope)
        surviving = self.generator.loadings @ np.exp(constant - slope * self.start)
        paid = self.recovery + (1 - self.recovery) * surviving
        return paid * np.exp(maturity * self.spreads([maturity])[:, 0]) - 1

    def simulate(self, shocks: Array, scheme: CreditScheme = "path") -> "CreditPaths":
        """Paths from standard normal `shocks`, shaped (scenarios, years, steps a year).

        Each step is a scaled square of a normal with the exact conditional mean and variance: it is
        never negative and, unlike a chi-square draw, has an antithetic twin.
        """
        count, years, steps = shocks.shape
        kept = np.exp(-self.reversion / steps)
        spread = self.volatility**2 * (1 - kept) / self.reversion
        # The trapezoid's weight, corrected so that the integral's mean is exact while π reverts.
        weight = np.tanh(self.reversion / (2 * steps)) / self.reversion
        premium = np.full(count, float(self.start))
        premiums, integrals = np.tile(premium, (years + 1, 1)), np.zeros((years, count))
        for year in range(years):
            for step in range(steps):
                mean = self.level + (premium - self.level) * kept
                variance = spread * (premium * kept + self.level * (1 - kept) / 2)
                centre = np.sqrt(mean**2 - variance / 2)
                following = (np.sqrt(centre) + np.sqrt(mean - centre) * shocks[:, year, step]) ** 2
                integrals[year] += self.level / steps + weight * (premium + following - 2 * self.level)
                premium = following
            premiums[year + 1] = premium
        return CreditPaths(self, premiums.T, integrals.T, scheme)

    def frozen(self, years: int) -> "CreditPaths":
        """The one deterministic path that reprices today's spreads."""
        return CreditPaths(self, np.full((1, years + 1), float(self.start)), np.zeros((1, years)), "frozen")


@dataclass(frozen=True, eq=False)
class CreditPaths:
    """π at each date, (scenarios, years + 1), and its integral over each year, (scenarios, years).

    To carry bonds cheaply: a promised flow of 1 bought with rating i is the modes `loadings[i]`.
    Multiply them by `mode_decay(year)` as each year passes; their sum is then the share not in
    default, and their sum weighted by `mode_survival` the share expected to survive to the due
    date. The flow is worth P·(recovery + (1 − recovery)·that share).

    Under the frozen scheme every result has one row, which broadcasts over the scenarios.
    """

    model: CreditModel
    premiums: Array
    integrals: Array
    scheme: CreditScheme = "path"

    @property
    def recovery(self) -> float:
        """The share of its promised flows that a defaulted bond pays."""
        return self.model.recovery

    @property
    def loadings(self) -> Array:
        """One unit of each rating as modes, shaped (ratings, modes)."""
        return self.model.generator.loadings

    def mode_survival(self, year: int, maturities: ArrayLike) -> Array:
        """Each mode's expected decay from date `year` over each term: (scenarios, modes, maturities)."""
        if self.scheme != "frozen":
            return self.model.mode_survival(self.premiums[:, year], maturities)
        start = [self.model.start]
        later = self.model.mode_survival(start, year + np.asarray(maturities))
        return later / self.model.mode_survival(start, [year])

    def mode_decay(self, year: int) -> Array:
        """Each mode's realised decay from date `year` to the next: (scenarios, modes)."""
        if self.scheme == "path":
            return np.exp(np.multiply.outer(self.integrals[:, year], self.model.generator.eigenvalues))
        return self.mode_survival(year, [1])[:, :, 0]

    def migration(self, year: int) -> Array:
        """The realised moves from date `year` to the next: (scenarios, ratings, ratings).

        What a row lacks to sum to one has defaulted.
        """
        generator = self.model.generator
        projectors = np.einsum("im,mj->mij", generator.eigenvectors, generator.inverse)
        return (self.mode_decay(year) @ projectors.reshape(DEFAULT, -1)).reshape(-1, DEFAULT, DEFAULT)

    def risky_discounts(self, year: int, maturities: ArrayLike) -> Array:
        """Risky over risk-free zero-coupon prices at date `year`: (scenarios, ratings, maturities)."""
        return self.recovery + (1 - self.recovery) * (self.loadings @ self.mode_survival(year, maturities))

    def select(self, rows: slice | np.ndarray, years: int) -> "CreditPaths":
        """Those scenarios, over the first `years`."""
        if self.scheme == "frozen":
            return self.model.frozen(years)
        return replace(
            self, premiums=self.premiums[rows, : years + 1], integrals=self.integrals[rows, :years]
        )
