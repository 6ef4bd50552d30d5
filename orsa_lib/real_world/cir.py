"""The Cox-Ingersoll-Ross short rate, shifted so that it can be negative. Parameters are in annual units."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array
from orsa_lib.errors import refuse
from orsa_lib.market.curve import Curve
from orsa_lib.streams import Seed, stream

__all__ = ["Cir", "CirFit", "cir_volatility", "fit_cir", "positive_shift"]

_SPEEDS = (0.001, 5.0)
_LOWEST_LEVEL = 1e-4
_HIGHEST_LEVEL = 0.1


@dataclass(frozen=True)
class Cir:
    """dx = a(b − x)dt + σ√x dW for x = r + `shift`, where r is the continuously compounded short rate.

    >>> round(float(Cir(a=0.25, b=0.035, sigma=0.05).prices(0.01, [10])[0]), 4)
    0.774
    """

    a: float
    b: float
    sigma: float
    shift: float = 0.0

    def __post_init__(self) -> None:
        if not min(self.a, self.b, self.sigma) > 0:
            raise ValueError("a, b and sigma of a CIR model must be positive")

    @property
    def stays_above_floor(self) -> bool:
        """Feller's condition 2ab ≥ σ², under which the rate never touches minus the shift."""
        return 2 * self.a * self.b >= self.sigma**2

    def prices(self, short_rate: ArrayLike, maturities: ArrayLike) -> Array:
        """Zero-coupon prices A(τ)·exp(−C(τ)·x + shift·τ), for one short rate or one per scenario.

        With γ = √(a² + 2σ²) and D = 2γ + (a + γ)(e^(γτ) − 1): C = 2(e^(γτ) − 1)/D and
        A = (2γ·e^((a + γ)τ/2)/D)^(2ab/σ²).
        """
        terms = np.asarray(maturities, dtype=float)
        gamma = np.sqrt(self.a**2 + 2 * self.sigma**2)
        # Written in e^(−γτ) and γ − a, which neither overflow nor cancel.
        gap, risen = 2 * self.sigma**2 / (gamma + self.a), -np.expm1(-gamma * terms)
        shortfall = gap * risen / (2 * gamma)
        log_a = -2 * self.a * self.b / self.sigma**2 * (gap * terms / 2 + np.log1p(-shortfall))
        loading = risen / (gamma * (1 - shortfall))
        shifted = np.asarray(short_rate, dtype=float) + self.shift
        return np.exp(log_a + self.shift * terms - np.multiply.outer(shifted, loading))

    def zero_curve(self, short_rate: ArrayLike, maturities: ArrayLike) -> Curve:
        """The same prices as a curve."""
        terms = np.asarray(maturities, dtype=float)
        return Curve(terms, self.prices(short_rate, terms) ** (-1 / terms) - 1)

    def paths(self, start: float, scenarios: int, steps: int, *, step: float, seed: Seed) -> Array:
        """Short rates shaped (scenarios, steps + 1), by the exact noncentral chi-square law of a step.

        Unlike Euler steps they never give NaN, whether or not Feller's condition holds. Raises
        `ValueError` if `start` is below minus the shift.
        """
        if start + self.shift < 0:
            raise ValueError("a CIR rate cannot start below minus the shift")
        generator = stream(seed)
        decay = np.exp(-self.a * step)
        scale = -(self.sigma**2) * np.expm1(-self.a * step) / (4 * self.a)
        freedom = 4 * self.a * self.b / self.sigma**2
        units = np.empty((steps + 1, scenarios))
        units[0] = (start + self.shift) / scale
        for n in range(steps):
            units[n + 1] = _noncentral_chi_square(generator, freedom, decay * units[n])
        units *= scale
        units -= self.shift
        return units.T


@dataclass(frozen=True, eq=False)
class CirFit:
    """A fitted model, its zero rates less the market's, and whether a or b stopped at a bound."""

    model: Cir
    rate_errors: Array
    r_squared: float
    at_bound: bool


def positive_shift(rates: ArrayLike, *, margin: float = 0.005) -> float:
    """The smallest multiple of `margin` that lifts every rate to `margin` at least; 0 if none is needed."""
    return float(margin * max(0, np.ceil(1 - np.nanmin(np.asarray(rates, dtype=float)) / margin - 1e-9)))


def cir_volatility(short_rates: ArrayLike, *, step: float, shift: float = 0.0) -> float:
    """σ from rates observed every `step` years: σ² = Σ(Δr)²/(Δt·Σ(r + shift)).

    A ratio of sums, because dividing each change by its own √r lets days near zero decide the
    result. Changes next to a gap (NaN) are left out.

    Raises `InputError` if the history never moves or lies below minus the shift.
    """
    rates = np.asarray(short_rates, dtype=float)
    changes = np.diff(rates)
    known = np.isfinite(changes)
    squares, exposure = np.sum(changes[known] ** 2), step * np.sum(rates[:-1][known] + shift)
    if not (squares > 0 and exposure > 0):
        raise refuse(
            "The short rate's history gives no volatility",
            remedy="Give a history in which the rate varies, and a shift that makes it positive.",
        )
    return float(np.sqrt(squares / exposure))


def fit_cir(
    curve: Curve, *, short_rate: float, sigma: float, shift: float = 0.0, speed: float | None = None
) -> CirFit:
    """Choose a and b by least squares on the curve's zero-coupon prices, given σ and today's short rate.

    With a `speed`, a is held at it, or at the nearest bound, and only b is fitted.
    """
    from scipy.optimize import least_squares

    terms = curve.maturities
    market = curve.discount(terms)

    held = [] if speed is None else [np.clip(speed, *_SPEEDS)]

    def model_of(logs: Array) -> Cir:
        a, b = map(float, (*held, *np.exp(logs)))
        return Cir(a, b, sigma, shift)

    def gaps(logs: Array) -> Array:
        return model_of(logs).prices(short_rate, terms) - market

    # A curve that rises in a straight line fixes only the product ab, and would send b to infinity.
    ceiling = max(_HIGHEST_LEVEL, 2 * float(curve.rates.max())) + shift
    low, high = np.log(np.transpose([_SPEEDS, (_LOWEST_LEVEL, ceiling)][len(held) :]))
    level = max(curve.rates[-1] + shift, 2 * _LOWEST_LEVEL)
    # A flat or humped curve has a slow and a fast local fit.
    starts = [[level]] if held else [[start, level] for start in (0.03, 0.3, 2.0)]
    trials = [
        least_squares(gaps, np.log(start), bounds=(low, high), xtol=1e-12, ftol=1e-12, gtol=1e-14)
        for start in starts
    ]
    best = min(trials, key=lambda trial: trial.cost)
    model = model_of(best.x)
    spread = np.sum((market - market.mean()) ** 2)
    return CirFit(
        model,
        rate_errors=model.zero_curve(short_rate, terms).rates - curve.rates,
        r_squared=float(1 - 2 * best.cost / spread) if spread > 0 else 0.0,
        at_bound=bool(np.minimum(best.x - low, high - best.x).min() < 1e-3),
    )


def _noncentral_chi_square(generator: np.random.Generator, freedom: float, centre: Array) -> Array:
    """(Z + √λ)² + χ²(k − 1), on whole arrays, which is quicker than NumPy's draw-by-draw sampler."""
    if freedom < 3:
        return generator.noncentral_chisquare(freedom, centre)
    radii = np.sqrt(2 * generator.standard_exponential(centre.size, dtype=np.float32))
    angles = np.float32(2 * np.pi) * generator.random(centre.size, dtype=np.float32)
    gamma = _gamma(generator, (freedom - 1) / 2, radii * np.sin(angles))
    return (radii * np.cos(angles) + np.sqrt(centre)) ** 2 + 2 * gamma


def _gamma(generator: np.random.Generator, shape: float, normals: Array) -> Array:
    """Marsaglia and Tsang's exact transformation of normal draws, for a shape of 1 or more."""
    d = float(shape) - 1 / 3
    roots = 1 + normals.astype(float) * (9 * d) ** -0.5
    cubes = roots * roots * roots
    chances = generator.random(normals.size, dtype=np.float32)
    doubtful = np.flatnonzero(chances >= 1 - 0.0331 * np.square(np.square(normals)))
    cube = np.maximum(cubes[doubtful], 1e-300)
    acceptance = np.exp(normals[doubtful] ** 2 / 2 + d * (1 - cube + np.log(cube)))
    rejected = doubtful[chances[doubtful] >= acceptance]
    cubes[rejected] = generator.standard_gamma(shape, rejected.size) / d
    return d * cubes
