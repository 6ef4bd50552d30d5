"""Life underwriting charges of a line that has no contracts, from its volumes.

The formulas follow the regulation's simplifications (Articles 91 to 96 and 99). The rates that they need
are typical ones, since no return gives them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from orsa_lib.arrays import Amount
from orsa_lib.capital.parameters import LifeShocks

__all__ = ["DEATH_RATE", "MAINTENANCE", "Disability", "gap_for", "surrender_strain", "volume_charges"]

DEATH_RATE, ANNUITANT_DEATH_RATE = 0.002, 0.015
COVER_YEARS = 5.0
"""How long capital at risk stays in force, at most."""
MAINTENANCE = 0.5
"""The share of expenses that serves contracts in force; the rest goes with premiums."""
MEDICAL_RISE, MEDICAL_INFLATION = 0.05, 0.01
REVISION = {"life": 0.03, "health": 0.04}
"""Articles 141 and 158."""
INCEPTION_RISE, LATER_INCEPTION_RISE, RECOVERY_FALL = 0.35, 0.25, 0.2
DISPERSION = 0.03
"""The standard deviation, between contracts, of the surrender value over the best estimate."""


@dataclass(frozen=True)
class Disability:
    """Cover of income on disability. Each pair is for the next twelve months, then for the twelve after."""

    at_risk: tuple[float, float]
    inception: tuple[float, float]
    termination: float

    def charge(self, duration: Amount, provision: Amount, size: Amount = 1.0) -> Amount:
        """Article 93, given the benefits' modified duration and value; `size` scales the capital at risk."""
        first, second = (
            size * at_risk * rate for at_risk, rate in zip(self.at_risk, self.inception, strict=True)
        )
        return (
            INCEPTION_RISE * first
            + LATER_INCEPTION_RISE * 1.1 ** ((duration - 3) / 2) * np.maximum(duration - 1, 0) * second
            + RECOVERY_FALL * 1.1 ** ((duration - 1) / 2) * self.termination * duration * provision
        )


def surrender_strain(gap: Amount) -> Amount:
    """The mean loss on surrender of contracts whose value exceeds their provision by `gap` on average.

    Only those that lose money count, so it is the value of a call on a normal variable.

    >>> round(float(surrender_strain(0.2)), 6)
    0.2
    """
    score = gap / DISPERSION
    return gap * ndtr(score) + DISPERSION * np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)


def gap_for(strain: float) -> float:
    """The inverse of `surrender_strain`."""
    gap = strain
    # The strain is convex and above the gap, so Newton's method closes in from the right.
    for _ in range(40 if strain > 1e-9 else 0):
        gap -= float((surrender_strain(gap) - strain) / ndtr(gap / DISPERSION))
    return gap if strain > 1e-9 else -6 * DISPERSION


def volume_charges(
    sizes: LifeShocks, *, years: Amount, at_risk: Amount, expenses: Amount, annuities: Amount, medical: Amount
) -> dict[str, Amount]:
    """Every charge but lapse. `years` is the value of 1 a year in run-off, `medical` a year's claims."""
    drift = years * (years + 1) / 2 * sizes.expense_inflation
    return {
        "mortality": sizes.mortality * DEATH_RATE * at_risk * np.minimum(years, COVER_YEARS),
        "longevity": sizes.longevity * ANNUITANT_DEATH_RATE * years * 1.1 ** ((years - 1) / 2) * annuities,
        "disability": MEDICAL_RISE * years * medical,
        "expense": MAINTENANCE * expenses * (sizes.expense * years + drift),
        "catastrophe": sizes.catastrophe * at_risk,
    }
