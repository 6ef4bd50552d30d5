"""The blend of a company's own σ with the standard one (Annex XVII of the Delegated Regulation)."""

from dataclasses import dataclass

__all__ = ["Blend", "blend", "credibility", "sample_size_factor"]

FEWEST_YEARS = 5
LONG_TAILED = ("motor_liability", "general_liability", "credit_suretyship")
# Section G, from five years of data on.
LONG_TAILED_FACTORS = (0.34, 0.43, 0.51, 0.59, 0.67, 0.74, 0.81, 0.87, 0.92, 0.96, 1.0)
OTHER_FACTORS = (0.34, 0.51, 0.67, 0.81, 0.92, 1.0)


@dataclass(frozen=True)
class Blend:
    """An own estimate, the standard σ, and the weight that the length of the data earns."""

    estimate: float
    standard: float
    credibility: float

    @property
    def sigma(self) -> float:
        """c·estimate + (1 − c)·standard."""
        return self.credibility * self.estimate + (1 - self.credibility) * self.standard


def credibility(segment: str, years: int) -> float:
    """The weight of `years` years of data; nil below five, where the regulation allows no own σ."""
    factors = LONG_TAILED_FACTORS if segment in LONG_TAILED else OTHER_FACTORS
    return factors[min(years - FEWEST_YEARS, len(factors) - 1)] if years >= FEWEST_YEARS else 0.0


def sample_size_factor(years: int) -> float:
    """√((T + 1)/(T − 1)), by which method 1 raises its estimate."""
    return ((years + 1) / (years - 1)) ** 0.5


def blend(estimate: float, standard: float, *, segment: str, years: int) -> Blend:
    """The undertaking-specific σ of a regulatory segment.

    >>> round(blend(0.05, 0.09, segment="motor_liability", years=10).sigma, 4)
    0.0604
    """
    return Blend(estimate, standard, credibility(segment, years))
