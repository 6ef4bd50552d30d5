"""The case's health and non-life lines, each calibrated on what it has, as segments of the projection."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from orsa_lib.assembly.nonlife_calibration import claims_model, planned_premiums, premium_blend, reserve_blend
from orsa_lib.capital.counterparty import reinsurer_probability
from orsa_lib.inputs.business import nonlife
from orsa_lib.inputs.business.line_models import (
    LineEntry,
    at_booked_level,
    line_from_volumes,
    line_segments,
    opening_curve,
    treaties,
    with_plan,
)
from orsa_lib.inputs.business.lines import budget, line_entries
from orsa_lib.inputs.business.reinsurers import solvency_ratios
from orsa_lib.inputs.business.reserving import chosen_reserves
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.regimes import regime
from orsa_lib.nonlife.credibility import Blend
from orsa_lib.projection.nonlife import NonLifeSegment
from orsa_lib.projection.nonlife_line import NonLifeLine

__all__ = ["NOT_MODELLED", "segments"]

NOT_MODELLED = (
    "Non-life claims are independent of the markets. They carry the inflation of their own history, and "
    "more only in a stress test.",
    "Non-life catastrophes are not simulated beyond what the history holds. The catastrophe charge is an "
    "input that grows with volume, and a stop loss does not reduce it.",
    "Each year, all outstanding claims of a non-life line develop by one lognormal factor with today's "
    "one-year σ. The error in the fitted σ and in the fitted cost of new claims is not simulated.",
    "A line with claim counts draws new claims around its fitted trend, knowing last year's frequency and "
    "cost. Their deviation can be well under the line's own premium σ, which the loss-ratio model "
    "uses instead.",
    "Reinsurers do not default in the projection, and treaties renew on the same terms. A stop loss is "
    "valued at what it pays if claims run off as expected.",
    "Non-life contracts last at most a year: premium earned after the next twelve months is left out of the "
    "premium volume.",
)


def not_modelled(case: Case) -> Iterator[str]:
    """What the projection leaves out of the case's health and non-life lines."""
    entries = line_entries(case)
    apart = case.settings.format == 1
    bound = any(entry.settings.bound_months for entry in entries)
    if nonlife.stated_layers(case):
        yield (
            "Layers of excess of loss cover the planned accident years, on unchanged terms, and have "
            "no part in the premium provision. Their recoveries follow the line's inflation, development and "
            "payment pattern. Large claims and catastrophes do not use up each other's reinstatements."
        )
        if bound and not case.settings.filing:
            yield "As an exception, bound contracts bear the layers' premium, with no credit for recoveries."
    if apart and not (bound or case.settings.lines or case.settings.filing or budget(case).lines):
        yield from NOT_MODELLED
        return
    stated = [entry.settings for entry in entries]
    lines = [line for segment in segments(case) for line in segment.lines]
    kinds = {"health": "health", "nonlife": "non-life"}
    which = " and ".join(kinds[segment.business] for segment in segments(case))
    if not apart:
        indexed = any(line.cost_index for line in lines)
        yield (
            f"The claims of the {which} lines meet the markets only through the copula"
            + (" and a cost index." if indexed else ", and have no inflation beyond the plan's.")
            + " Customers do not leave when tariffs rise."
        )
    elif any(line.cost_index for line in lines):
        yield (
            f"The claims and expenses of the {which} lines meet the markets only through a cost index, where "
            "that departs from its central path. Customers do not leave when tariffs rise."
        )
    else:
        yield f"The claims of the {which} lines are independent of the markets, and inflate only as planned."
    if apart and len(segments(case)) > 1:
        yield "Health lines and non-life lines draw their claims independently of each other."
    if not all(line.history for line in stated):
        yield (
            "A line with no history draws its loss ratio from a lognormal law "
            f"{'with' if apart else 'whose 99.5% point is the charge that follows from'} the standard "
            "formula's σ, unless one is stated"
            f"{', scaled as its filed charge is' * bool(case.settings.filing)}. "
            "Years are independent, so there is no underwriting cycle."
        )
    bare = {line.name for line in stated if not line.history and isinstance(line.premium_sigma, str)}
    if any(
        line.name in bare
        and line.segment in regime(case).non_proportional.segments
        and any(layer.meets_claims for layer in line.layers)
        for line in lines
    ):
        yield (
            "Under a layer that meets large claims, such a line's gross claims are drawn without the "
            "non-proportional factor on that σ."
        )
    yield (
        "Each year, all outstanding claims of a line develop by one lognormal factor of mean one. The error "
        "in its σ and in the expected cost of new claims is not simulated."
    )
    if apart and any(line.history for line in stated):
        yield NOT_MODELLED[3]
    treated = {line.name for line in stated if line.quota_share or line.stop_loss}
    if any(line.quota_share and line.name not in treated for line in lines):
        yield (
            "Cessions for which no treaty is stated are taken as proportional, to one reinsurer. Cover for "
            "large losses would take more of a bad year, and less of a good one."
        )
    if any(line.quota_share or line.stop_loss or line.layers for line in lines):
        yield f"Reinsurers {'do not default in the projection, and ' * apart}renew on the terms planned."
        if case.settings.filing:
            yield "Recoverables carry no adjustment for expected default beyond the one in the return."
    if any(line.stop_loss for line in lines):
        yield (
            "A stop loss is valued at what it pays if claims run off as expected, and does not reduce the "
            "catastrophe charge."
        )
    if not any(line.bound_months for line in stated):
        yield (
            f"Contracts of the {which} lines last at most a year and bind only when their cover starts: "
            "premium earned after the next twelve months is left out of the premium volume."
        )
    else:
        yield (
            f"Contracts of the {which} lines last at most a year. They bind before their cover starts only "
            "in the lines that state `bound_months`."
        )
    if any(line.unearned and not line.booked.gross and not line.terms.acquisition for line in lines):
        yield (
            "Where a line states no `acquisition_ratio`, its premium provision counts all expenses on the "
            "unearned premium as still to pay."
        )


@per_case
def segments(case: Case) -> tuple[NonLifeSegment, ...]:
    """A segment for the health lines and one for the others, if any. Raises InputError for faulty inputs."""
    nonlife.check(case)
    return line_segments(case, [_line(case, entry) for entry in line_entries(case)])


def _line(case: Case, entry: LineEntry) -> NonLifeLine:
    curve = opening_curve(case)
    line = _from_history(case, entry) if entry.settings.history else line_from_volumes(case, entry, curve)
    if entry.settings.triangle:
        line = _with_triangle(case, line, entry)
    line = _with_expected_default(case, with_plan(case, line, entry))
    return at_booked_level(case, line, entry, curve)


def _with_expected_default(case: Case, line: NonLifeLine) -> NonLifeLine:
    """A return's recoverables are net of it already."""
    treaties = [treaty for treaty in (line.quota_share, line.stop_loss) if treaty]
    if case.settings.filing or not treaties:
        return line
    rules, ratios = regime(case), solvency_ratios(case)
    chances = {x.reinsurer: reinsurer_probability(rules, x.step, ratios.get(x.reinsurer)) for x in treaties}
    return replace(line, default_probabilities=chances)


def _sigma(case: Case, name: str, choice: str | float, own: Callable[[Case, str], Blend]) -> float | None:
    return own(case, name).sigma if choice == "own" else None if choice == "standard" else float(choice)


def _with_triangle(case: Case, line: NonLifeLine, entry: LineEntry) -> NonLifeLine:
    chosen = chosen_reserves(case, line.name)
    fit, payments = chosen.fit, chosen.payments
    ceded = line.quota_share.ceded(fit.triangle.origins) if line.quota_share else np.zeros(len(payments))
    return replace(
        line,
        payments=payments.sum(axis=0),
        ceded_payments=ceded @ payments,
        pattern=chosen.pattern,
        reserve_volatility=reserve_blend(case, line.name).estimate,
        reserve_sigma=_sigma(case, line.name, entry.settings.reserve_sigma, reserve_blend),
    )


def _from_history(case: Case, entry: LineEntry) -> NonLifeLine:
    """The line's new business; its triangle has yet to give the old."""
    line, table = entry.settings, nonlife.history(case, entry.settings.name)
    model, premiums = claims_model(case, line.name), planned_premiums(case, line.name)
    last, (quota_share, stop_loss), nothing = table.iloc[-1].fillna(0.0), treaties(line), np.zeros(0)
    return NonLifeLine(
        name=line.name,
        segment=line.segment,
        year=nonlife.closed_year(case),
        payments=nothing,
        ceded_payments=nothing,
        pattern=nothing,
        reserve_volatility=0.0,
        claims=model,
        premium=float(last["premium"]),
        previous_premium=float(table["premium"].iloc[-2]),
        planned_premiums=premiums,
        target_loss_ratio=float(model.mean(premiums)[0] / premiums[0])
        if line.pricing == "expected_cost"
        else None,
        unearned=float(last["unearned"]),
        written=float(last["premium"] + np.nan_to_num(table["unearned"].diff().iloc[-1])),
        expense_ratio=line.expense_ratio or 0.0,
        claims_handling=line.claims_handling,
        catastrophe=float(last["catastrophe"]),
        quota_share=quota_share,
        stop_loss=stop_loss,
        premium_sigma=_sigma(case, line.name, line.premium_sigma, premium_blend),
    )
