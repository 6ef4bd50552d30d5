"""What a case's own charges can rest on: the σ that its lines measure, and what stands in the way."""

from orsa_lib.assembly.migration import migration
from orsa_lib.capital.exposures import HEALTH_SEGMENTS
from orsa_lib.inputs.business import nonlife
from orsa_lib.inputs.business.lines import line_entries
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.investments.holdings import holdings
from orsa_lib.inputs.markets.history import quoted_spreads, used_series
from orsa_lib.nonlife.credibility import Blend

__all__ = ["assumed_markets", "health_accounts_only", "line_names", "measured_sigmas", "obstacles"]


def assumed_markets(case: Case) -> bool:
    """Whether market losses rest on stated laws or on assumed holdings, and so earn no relief."""
    return not (case.settings.market.has_history and case.settings.holdings)


def line_names(case: Case, business: str) -> list[str]:
    """The health or the non-life lines, a `health` section aside."""
    lines = (entry.settings for entry in line_entries(case))
    return [line.name for line in lines if (line.segment in HEALTH_SEGMENTS) == (business == "health")]


def health_accounts_only(case: Case) -> bool:
    """Whether the `health` section, which states its own volatilities, is all of the health business."""
    return bool(case.settings.health) and not line_names(case, "health")


def measured_sigmas(case: Case, business: str) -> dict[tuple[str, str], Blend]:
    """By line, then premium or reserve: the first takes a history, the second a triangle."""
    lines = [x for x in nonlife.stated_lines(case) if x.triangle and x.name in line_names(case, business)]
    if not lines:
        return {}
    from orsa_lib.assembly.nonlife_calibration import premium_blend, reserve_blend

    premium = {(x.name, "premium"): premium_blend(case, x.name) for x in lines if x.history}
    return premium | {(x.name, "reserve"): reserve_blend(case, x.name) for x in lines}


def _of_history(case: Case) -> tuple[tuple[str, object, str], ...]:
    market, held, spreads = case.settings.market, holdings(case), quoted_spreads(case)
    invented = {kind for name, kind in used_series(case).items() if name in market.synthetic}
    foreign = set(held["currency"]) - {case.settings.company.currency}
    return (
        ("equity", not (held["equity_class"][held["kind"] == "equity"] == "type1").any(), "no listed shares"),
        ("equity", invented & {"equity", "share"}, "its prices are synthetic"),
        ("property", "property" in invented, "its index is synthetic"),
        ("spread", spreads is None, "no history of spreads"),
        ("spread", spreads is not None and set(spreads) & set(market.synthetic), "its history is synthetic"),
        ("currency", foreign - set(market.exchange_rates), "no history of an exchange rate"),
        ("currency", "currency" in invented, "its history is synthetic"),
        ("health", "cost" in invented and health_accounts_only(case), "its cost index is synthetic"),
    )


def obstacles(case: Case) -> dict[str, str]:
    """The risks whose data cannot bear a calibration, with the reason."""
    faults = (
        ("spread", migration(case).exempt.all(), "no bond follows a spread"),
        *(_of_history(case) if case.settings.market.has_history else ()),
        *(
            (
                name,
                line_names(case, name) and not measured_sigmas(case, name),
                "no line has a triangle to measure σ on",
            )
            for name in ("health", "nonlife")
        ),
    )
    return {risk: reason for risk, faulty, reason in faults if faulty}
