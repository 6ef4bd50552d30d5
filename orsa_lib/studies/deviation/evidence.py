"""The parameters behind the own charges, exactly as their own chapters give them."""

from collections.abc import Mapping
from dataclasses import dataclass

from orsa_lib.arrays import scalar
from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.assembly.migration import migration
from orsa_lib.capital.shocks import equity_fall
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.investments.holdings import bonds
from orsa_lib.measures import Estimate
from orsa_lib.nonlife.credibility import Blend
from orsa_lib.studies.credit_var import CreditRisk, credit_risk
from orsa_lib.studies.deviation.basis import measured_sigmas
from orsa_lib.studies.market_shocks import RateShocks, own_equity_fall, rate_shocks

__all__ = ["Evidence", "evidence"]


@dataclass(frozen=True, eq=False)
class Evidence:
    """Falls are those of listed shares. None stands for a chapter that the case has no data for."""

    standard_fall: float
    own_fall: Estimate | None
    fall_without_growth: Estimate | None
    rates: RateShocks | None
    credit: CreditRisk | None
    credit_with_governments: CreditRisk | None
    """None if no bond is exempt from migration."""
    sigmas: Mapping[tuple[str, str], Blend]
    """By line, then premium or reserve."""


def evidence(case: Case) -> Evidence:
    """The figures that the deviation chapter quotes from the technical chapters."""
    sheet, history, listed = opening(case), case.settings.market.has_history, case.settings.holdings
    return Evidence(
        standard_fall=scalar(equity_fall(sheet.regime, "type1", sheet.market.index_to_average)),
        own_fall=own_equity_fall(case) if history else None,
        fall_without_growth=own_equity_fall(case, growth=False) if history else None,
        rates=rate_shocks(case) if history else None,
        credit=credit_risk(case) if listed else None,
        credit_with_governments=credit_risk(case.variant({"credit.governments_migrate": True}))
        if listed and (migration(case).exempt & ~bonds(case).spreadless).any()
        else None,
        sigmas=measured_sigmas(case, "health") | measured_sigmas(case, "nonlife"),
    )
