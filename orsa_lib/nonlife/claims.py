"""The cost of new accident years: a lognormal loss ratio, or a frequency and a mean cost."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, ndtr

from orsa_lib.arrays import Amount, Array
from orsa_lib.nonlife.autoregression import Autoregression, fit_autoregression
from orsa_lib.nonlife.premium import PremiumFit

__all__ = ["ClaimsModel", "FrequencyCost", "LossRatio", "NewClaims", "fit_frequency_cost", "unit_lognormal"]

# From these sizes on, a skew-corrected normal law stands in for the exact one.
LARGE_COUNT = 100.0
LARGE_SHAPE = 30.0


@dataclass(frozen=True, eq=False)
class NewClaims:
    """Shaped (years, scenarios), so that one year is contiguous."""

    actual: Array
    """Each accident year's ultimate, as seen at its end."""
    expected: Array
    """What was expected of it a year earlier."""


def unit_lognormal(normals: Array, deviation: Amount) -> Array:
    """Lognormal factors with mean 1 and that standard deviation."""
    variance = np.log1p(np.square(deviation))
    return np.exp(np.sqrt(variance) * normals - variance / 2)


@dataclass(frozen=True)
class LossRatio:
    """Independent lognormal loss ratios, with the mean and deviation of a premium-risk fit."""

    fit: PremiumFit
    trend: tuple[float, ...] = (1.0,)
    """Each year's expected loss ratio over the first's; the last goes on."""

    def mean(self, premiums: Array) -> Array:
        """Expected claims in each year, given its planned premium."""
        return self.fit.loss_ratio * premiums * np.take(self.trend, np.arange(len(premiums)), mode="clip")

    def deviation(self, premium: float) -> float:
        """The standard deviation of next year's claims."""
        return float(premium * self.fit.sigma_at(premium))

    def aiming_at(self, loss_ratio: float) -> "LossRatio":
        """The model with another expected loss ratio."""
        return replace(self, fit=replace(self.fit, loss_ratio=loss_ratio))

    def simulate(self, premiums: Array, drivers: Array, generator: np.random.Generator) -> NewClaims:
        """Claims that rise with `drivers`, standard normal and shaped (years, scenarios)."""
        expected = np.broadcast_to(self.mean(premiums)[:, None], drivers.shape)
        variation = self.fit.sigma_at(premiums[:, None]) / self.fit.loss_ratio
        return NewClaims(expected * unit_lognormal(drivers, variation), expected)


@dataclass(frozen=True, eq=False)
class FrequencyCost:
    """Log frequency and log mean cost follow autoregressions. The count is Poisson and its total gamma.

    Contracts are the planned premium over `price`, last year's premium per contract, which rises by
    `tariff_increase` a year. `size_variation` is the coefficient of variation of one claim.
    """

    frequency: Autoregression
    cost: Autoregression
    correlation: float
    size_variation: float
    price: float
    tariff_increase: float

    def mean(self, premiums: Array) -> Array:
        """Expected claims in each year, given its planned premium."""
        years = np.arange(1, premiums.size + 1)
        first, second = self.frequency, self.cost
        logs = sum(
            part.level + part.trend * years + part.gap * part.persistence**years for part in (first, second)
        )
        early, late = (
            first.sigma * first.persistence ** (years - 1),
            second.sigma * second.persistence ** (years - 1),
        )
        variances = np.cumsum(early**2 + late**2 + 2 * self.correlation * early * late)
        return self._contracts(premiums) * np.exp(logs + variances / 2)

    def deviation(self, premium: float) -> float:
        """The standard deviation of next year's claims."""
        frequency, cost = self.frequency, self.cost
        mean = self.mean(np.array([premium]))[0]
        # E[frequency·cost²]/E[frequency·cost] for jointly lognormal variables.
        weighted_cost = np.exp(
            cost.level
            + cost.trend
            + cost.persistence * cost.gap
            + 1.5 * cost.sigma**2
            + self.correlation * frequency.sigma * cost.sigma
        )
        sampling = mean * weighted_cost * (1 + self.size_variation**2)
        return float(np.sqrt(mean**2 * np.expm1(self._yearly_variance) + sampling))

    def aiming_at(self, loss_ratio: float) -> "FrequencyCost":
        """The model with all costs scaled so that next year's expected loss ratio is `loss_ratio`."""
        shift = float(np.log(loss_ratio / self.mean(np.ones(1))[0]))
        return replace(self, cost=replace(self.cost, level=self.cost.level + shift))

    def simulate(self, premiums: Array, drivers: Array, generator: np.random.Generator) -> NewClaims:
        """Claims that rise with `drivers`, standard normal and shaped (years, scenarios).

        Every variable is a function of normal draws, so other premiums use the same random numbers.
        """
        frequency, cost, rho = self.frequency, self.cost, self.correlation
        actual, expected = np.empty(drivers.shape), np.empty(drivers.shape)
        frequency_gap, cost_gap = np.full((2, drivers.shape[1]), [[frequency.gap], [cost.gap]])
        for year, contracts in enumerate(self._contracts(premiums), start=1):
            usual_count = contracts * np.exp(frequency.level + frequency.trend * year)
            usual_cost = np.exp(cost.level + cost.trend * year)
            normals = self._normals(drivers[year - 1], usual_count, generator)
            frequency_gap, cost_gap = frequency.persistence * frequency_gap, cost.persistence * cost_gap
            expected[year - 1] = (
                usual_count * usual_cost * np.exp(frequency_gap + cost_gap + self._yearly_variance / 2)
            )
            frequency_gap += frequency.sigma * normals[0]
            cost_gap += cost.sigma * (rho * normals[0] + np.sqrt(1 - rho**2) * normals[1])
            shapes = _poisson(usual_count * np.exp(frequency_gap), normals[2]) / self.size_variation**2
            actual[year - 1] = (
                usual_cost * np.exp(cost_gap) * self.size_variation**2 * _gamma(shapes, normals[3])
            )
        return NewClaims(actual, expected)

    @property
    def _yearly_variance(self) -> float:
        first, second = self.frequency.sigma, self.cost.sigma
        return first**2 + second**2 + 2 * self.correlation * first * second

    def _contracts(self, premiums: Array) -> Array:
        return premiums / (self.price * (1 + self.tariff_increase) ** np.arange(1, premiums.size + 1))

    def _normals(self, driver: Array, count: float, generator: np.random.Generator) -> Array:
        """Four independent normals whose joint effect on the year's claims is, to first order, the driver."""
        sampling, rho = 1 / np.sqrt(max(count, 1e-9)), self.correlation
        effects = np.array(
            [
                self.frequency.sigma + rho * self.cost.sigma,
                self.cost.sigma * np.sqrt(1 - rho**2),
                sampling,
                sampling * self.size_variation,
            ]
        )
        effects /= np.linalg.norm(effects)
        normals = generator.standard_normal((4, driver.size))
        return normals + effects[:, None] * (driver - effects @ normals)


ClaimsModel: TypeAlias = LossRatio | FrequencyCost


def fit_frequency_cost(
    premiums: ArrayLike,
    ultimates: ArrayLike,
    contracts: ArrayLike,
    counts: ArrayLike,
    *,
    size_variation: float,
    tariff_increase: float | None = None,
) -> FrequencyCost:
    """Fit log frequency around a level and log mean cost around a line, on positive yearly figures.

    The observed series hold the sampling noise of N claims, 1/N and size_variation²/N in variance, which
    the simulation adds again; it is taken off the innovations. Tariffs follow the cost trend by default.
    Raises `InputError` for fewer than six years.
    """
    premium, ultimate, policies, count = np.array([premiums, ultimates, contracts, counts], dtype=float)
    frequency = fit_autoregression(np.log(count / policies))
    cost = fit_autoregression(np.log(ultimate / count), trend=True)
    norms = float(np.linalg.norm(frequency.residuals) * np.linalg.norm(cost.residuals))
    covariance = frequency.residuals @ cost.residuals / max(norms, 1e-300) * frequency.sigma * cost.sigma
    noise = float(np.mean(1 / count))
    frequency = replace(frequency, sigma=max(frequency.sigma**2 - noise, 0) ** 0.5)
    cost = replace(cost, sigma=max(cost.sigma**2 - noise * size_variation**2, 0) ** 0.5)
    scale = frequency.sigma * cost.sigma
    return FrequencyCost(
        frequency,
        cost,
        correlation=float(np.clip(covariance / scale, -1, 1)) if scale else 0.0,
        size_variation=size_variation,
        price=float(premium[-1] / policies[-1]),
        tariff_increase=float(np.expm1(cost.trend)) if tariff_increase is None else tariff_increase,
    )


def _poisson(means: Array, normals: Array) -> Array:
    counts = np.maximum(np.rint(means + np.sqrt(means) * normals + (normals**2 - 1) / 6), 0)
    if (few := means < LARGE_COUNT).any():
        rates, left = means[few], ndtr(normals[few])
        chance, exact = np.exp(-rates), np.zeros(rates.size)
        for count in range(1, int(3 * LARGE_COUNT)):
            left -= chance
            if not (more := left > 0).any():
                break
            exact += more
            chance *= rates / count
        counts[few] = exact
    return counts


def _gamma(shapes: Array, normals: Array) -> Array:
    ninth = 1 / (9 * np.maximum(shapes, LARGE_SHAPE))
    root = 1 - ninth + np.sqrt(ninth) * normals
    totals = shapes * root * root * root
    few = (shapes < LARGE_SHAPE) & (shapes > 0)
    totals[few] = gammaincinv(shapes[few], ndtr(normals[few]))
    return totals
