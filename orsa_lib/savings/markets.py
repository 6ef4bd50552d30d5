"""Risk-neutral scenarios as the asset-liability model reads them: a year at a time, scenario axis last."""

import numpy as np

from orsa_lib.arrays import Array, packed
from orsa_lib.market.curve import Curve
from orsa_lib.risk_neutral.scenarios import ScenarioSet

__all__ = ["Markets"]


class Markets:
    """A set of scenarios laid out for the model.

    Given a curve per scenario, it reads as `scenarios.rebased(curve)` without building that set.
    """

    def __init__(self, scenarios: ScenarioSet, curve: Curve | None = None) -> None:
        self.scenarios, self.credit = scenarios, scenarios.credit
        self.years, self.maturities = scenarios.years, scenarios.maturities
        self._shift, growth = None, np.ones((self.years + 1, 1))
        if curve is not None:
            shift = curve.discount(np.arange(self.years + self.maturities + 1)) / scenarios.initial_discounts
            self._shift, growth = packed(np.atleast_2d(shift).T), np.atleast_2d(shift).T[: self.years + 1]
        self.deflators = packed(scenarios.deflators.T * growth)
        indices = np.stack([scenarios.equity.T / growth, scenarios.real_estate.T / growth], axis=1)
        self.returns = packed(indices[1:] / indices[:-1])
        """Total returns of shares and property, shaped (years, 2, scenarios)."""
        self.yields = np.array([[scenarios.dividend_yield], [scenarios.rent_yield]])
        terms = self.credit.model.affine_terms(np.arange(1, self.maturities + 1))
        self._constant, self._slope = (packed(each.T[:, :, None]) for each in terms)

    def __len__(self) -> int:
        return len(self.scenarios)

    def prices(self, year: int, length: int) -> Array:
        """Zero-coupon prices, shaped (length, scenarios)."""
        prices = packed(self.scenarios.zero_prices[:, year, :length].T)
        if self._shift is not None:
            prices *= self._shift[year + 1 : year + length + 1] / self._shift[year]
        return prices

    def survival(self, year: int, length: int) -> Array:
        """The credit model's `mode_survival`, shaped (length, modes, scenarios)."""
        if self.credit.scheme == "frozen":
            return packed(self.credit.mode_survival(year, np.arange(1, length + 1)).T)
        exponent = self._slope[:length] * -self.credit.premiums[:, year]
        exponent += self._constant[:length]
        return np.exp(exponent, out=exponent)

    def decay(self, year: int) -> Array:
        """The credit model's `mode_decay`, shaped (modes, scenarios)."""
        if self.credit.scheme != "path":
            return self.survival(year, 1)[0]
        eigenvalues = self.credit.model.generator.eigenvalues[:, None]
        return np.exp(eigenvalues * self.credit.integrals[:, year])
