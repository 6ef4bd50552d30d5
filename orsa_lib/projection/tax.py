"""Tax on the economic result, with losses carried forward."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Amount

__all__ = ["TaxAccount"]


@dataclass(frozen=True, eq=False)
class TaxAccount:
    """Tax accrued and not yet paid; negative when losses are carried forward.

    A loss first releases the deferred tax liability. Beyond it no new asset is recognised, but later
    profits are untaxed until the loss is made good.
    """

    opening: float
    accrued: Amount

    @property
    def deferred(self) -> Amount:
        """The net deferred tax liability on the balance sheet."""
        return np.maximum(self.accrued, min(self.opening, 0.0))

    def due(self, left: float) -> "TaxAccount":
        """The account once only that much of the opening liability may still be deferred."""
        return TaxAccount(min(self.opening, left), self.accrued) if self.opening > 0 else self

    def after(self, tax_on_result: Amount, *, pay: bool) -> tuple["TaxAccount", Amount]:
        """The account after a period's tax, and the amount paid in cash."""
        accrued = self.accrued + tax_on_result
        paid = np.maximum(accrued - max(self.opening, 0.0), 0.0) * pay
        return TaxAccount(self.opening, accrued - paid), paid
