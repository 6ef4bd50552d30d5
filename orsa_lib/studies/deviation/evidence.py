"""The parameters behind the own charges, exactly as their own chapters give them."""

from collections.abc import Mapping
from dataclasses import dataclass

from orsa_lib.arrays import scalar
from orsa_lib.capital.shocks import equity_fall
from orsa_lib.inputs.case import Case
from orsa_lib.measures import Estimate
from orsa_lib.nonlife.credibility import Blend
from orsa_lib.studies.balance_sheet import opening
from orsa_lib.studies.credit_var import CreditRisk, credit_risk
from orsa_lib.studies.market_shocks import RateShocks, own_equity_fall, rate_shocks
from orsa_lib.studies.migration import migration

__all__ = ["Evidence", "evidence"]


@dataclass(frozen=True, eq=False)
class Evidence:
    """Falls are those of listed shares."""

    standard_fall: float
    own_fall: Estimate
    fall_without_growth: Estimate
    rates: RateShocks
    credit: CreditRisk
    credit_with_governments: CreditRisk | None
    """None if no bond is exempt from migration."""
    sigmas: Mapping[tuple[str, str], Blend]
    """By line, then premium or reserve."""


def _sigmas(case: Case) -> dict[tuple[str, str], Blend]:
    if not case.settings.nonlife:
        return {}
    from orsa_lib.studies.nonlife_calibration import own_sigmas

    own = own_sigmas(case)
    return {(line, risk): getattr(own, risk)[line] for risk in ("premium", "reserve") for line in own.premium}


def evidence(case: Case) -> Evidence:
    """The figures that the deviation chapter quotes from the technical chapters."""
    sheet, exempt = opening(case), migration(case).exempt.any()
    return Evidence(
        standard_fall=scalar(equity_fall(sheet.regime, "type1", sheet.market.index_to_average)),
        own_fall=own_equity_fall(case),
        fall_without_growth=own_equity_fall(case, growth=False),
        rates=rate_shocks(case),
        credit=credit_risk(case),
        credit_with_governments=credit_risk(case.variant({"credit.governments_migrate": True}))
        if exempt
        else None,
        sigmas=_sigmas(case),
    )
