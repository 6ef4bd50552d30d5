"""The charge for operational risk."""

from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Amount
from orsa_lib.capital.aggregation import total
from orsa_lib.capital.anchor import Carried, carried
from orsa_lib.capital.exposures import Exposures
from orsa_lib.capital.regime import Regime

__all__ = ["OperationalRisk", "operational_risk"]


@dataclass(frozen=True, eq=False)
class OperationalRisk:
    """The two bases, the cap on them and the resulting charge."""

    on_premiums: Amount
    on_provisions: Amount
    cap: Amount
    charge: Amount


def _given(amount: Amount | None, default: Amount) -> Amount:
    return default if amount is None else amount


def operational_risk(regime: Regime, exposures: Exposures, bscr: Amount) -> OperationalRisk:
    """min(30%·BSCR, max(premium basis, provision basis)) + 25% of unit-linked expenses (Article 204).

    Both bases are gross of reinsurance. Premium growth above 20% is charged twice.
    """
    rule, lines, life = regime.operational, exposures.lines, exposures.life

    def with_growth(earned: list[Amount], previous: list[Amount | None]) -> Amount:
        before = total(map(_given, previous, earned))
        return total(earned) + np.maximum(total(earned) - rule.growth * before, 0.0)

    on_premiums = rule.nonlife_premium * with_growth(
        [_given(line.gross_earned_premium, line.earned_premium) for line in lines],
        [line.gross_previous_premium for line in lines],
    ) + rule.life_premium * with_growth(
        [portfolio.earned_premium for portfolio in life], [portfolio.previous_premium for portfolio in life]
    )
    line_provisions = total(
        _given(line.gross_reserve, line.reserve)
        + _given(line.gross_premium_provision, line.premium_provision)
        for line in lines
    )
    life_provisions = total(each.guaranteed + each.discretionary + each.other for each in life)
    on_provisions = rule.nonlife_provisions * np.maximum(line_provisions, 0.0)
    on_provisions = on_provisions + rule.life_provisions * np.maximum(life_provisions, 0.0)
    cap, filed = rule.cap * bscr, exposures.anchor.parts.get("operational", Carried())
    linked = rule.unit_linked_expenses * total(portfolio.unit_linked_expenses for portfolio in life)
    capped = np.minimum(cap, filed.scale * np.maximum(on_premiums, on_provisions))
    charge = capped + (carried(filed, linked, exposures.drivers) if exposures.anchor.parts else linked)
    return OperationalRisk(on_premiums, on_provisions, cap, charge)
