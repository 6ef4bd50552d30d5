"""When yearly contracts bind, and when their premiums and acquisition costs are paid."""

from dataclasses import dataclass

__all__ = ["ContractTerms"]


@dataclass(frozen=True)
class ContractTerms:
    """Contracts renew on the first day of the year or evenly through it; the unearned premium says which."""

    bound_months: float = 0.0
    """How long before its cover starts a contract binds the insurer."""
    instalments: float = 0.0
    """The share of the unearned premium that is not yet due."""
    acquisition: float = 0.0
    """The part of the expense ratio that is paid when the premium is written."""

    def bound(self, unearned_share: float) -> float:
        """The cover that is bound at a year end and has not begun, over a year's premium."""
        spread = _spread(unearned_share)
        return 1 - spread + spread * self.bound_months / 12 if self.bound_months else 0.0

    def later(self, unearned_share: float) -> float:
        """What Article 116 adds to the volume, over a year's premium.

        The coming year's contracts earn their last `bound_months` more than a year after they bind, and
        those already bound that start during the year run past its end.
        """
        ahead = self.bound_months / 12
        return ahead + _spread(unearned_share) * ahead**2 / 2


def _spread(unearned_share: float) -> float:
    """The share of contracts that renew through the year, which leaves half their premium unearned."""
    return min(max(2 * unearned_share, 0.0), 1.0)
