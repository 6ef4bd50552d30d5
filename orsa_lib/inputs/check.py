"""Read every input of a case, and list all that is wrong or doubtful at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from orsa_lib.errors import InputError, Problem, refuse, try_all
from orsa_lib.inputs import esg, nonlife, savings
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.credit import issuers
from orsa_lib.inputs.health import health_segments
from orsa_lib.inputs.holdings import bonds, holdings
from orsa_lib.inputs.market import prices, spread_history, used_series, zero_history
from orsa_lib.inputs.other_items import other_items
from orsa_lib.inputs.rates import valuation_curve
from orsa_lib.inputs.regimes import regime
from orsa_lib.inputs.texts import company_texts
from orsa_lib.inputs.transitions import transition_matrix

__all__ = ["Findings", "check_case"]

SCALE_RATIO = 100


@dataclass(frozen=True)
class Findings:
    """`problems` stop a build; `warnings` go into the report's data-quality section."""

    problems: tuple[Problem, ...]
    warnings: tuple[Problem, ...]

    def raise_any(self) -> None:
        """Raise InputError if there is a problem."""
        if self.problems:
            raise InputError(*self.problems)


def _check_business(case: Case) -> None:
    settings = case.settings
    if not (settings.health or settings.nonlife or settings.savings):
        raise refuse(
            "The case has no business",
            file=case.settings_file,
            remedy="Add a health, nonlife or savings section.",
        )


def _check_spreads(case: Case) -> None:
    held = holdings(case)
    if (
        spread_history(case) is None
        and ((held["kind"] == "bond") & (held["issuer_kind"] != "government")).any()
    ):
        raise refuse(
            "Bonds with credit risk are held, but there is no spread history",
            file=case.settings_file,
            place="market.spreads",
            remedy="Give the spread history of at least one rating.",
        )


def _check_scales(case: Case) -> None:
    invested, other = holdings(case)["market_value"].sum(), other_items(case)
    amounts = {"The other liabilities": other.other_liabilities, "The other assets": other.assets}
    doubtful = [name for name, amount in amounts.items() if amount > SCALE_RATIO / 10 * invested]
    doubtful += [
        "The health premiums"
        for segment in health_segments(case)
        if not invested / (3 * SCALE_RATIO) < segment.premium < SCALE_RATIO * invested
    ]
    for name in doubtful:
        message = f"{name} and the holdings seem to be on different scales"
        remedy = "Give every amount in company.unit, or set `scale` for the file."
        case.warn(Problem(message, str(case.settings.holdings.file), remedy=remedy))


def check_case(case: Case, position: bool = True) -> Findings:
    """Every problem and warning. Without `position`, only the market history is needed."""
    steps: list[Callable[[Case], object]] = [prices]
    if position:
        steps += [zero_history, regime, valuation_curve, spread_history, transition_matrix, _check_business]
        steps += [
            holdings,
            bonds,
            issuers,
            used_series,
            other_items,
            company_texts,
            health_segments,
            _check_spreads,
            _check_scales,
        ]
        sections = {"nonlife": nonlife, "savings": savings, "esg": esg}
        steps += [module.check for key, module in sections.items() if getattr(case.settings, key)]
    try:
        try_all(partial(step, case) for step in steps)
    except InputError as error:
        return Findings(error.problems, tuple(case.warnings))
    return Findings((), tuple(case.warnings))
