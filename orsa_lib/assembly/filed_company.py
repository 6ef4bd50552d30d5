"""The steps in assembling a company with a return or a budget, which need its scenarios or models."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from orsa_lib.arrays import scalar
from orsa_lib.assembly.scenarios import generator
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.filing.business import LifeAmounts, LineAmounts
from orsa_lib.inputs.filing.position import position
from orsa_lib.projection.company import Company, Decisions
from orsa_lib.projection.difference import BookedDifference
from orsa_lib.projection.engine import Experience, opening_balance_sheet, project
from orsa_lib.projection.health import HealthSegment
from orsa_lib.projection.nonlife import NonLifeSegment
from orsa_lib.projection.nonlife_line import Booked, NonLifeLine
from orsa_lib.projection.pricing import price_years
from orsa_lib.projection.scenarios import without_migration
from orsa_lib.projection.segment import Segment

__all__ = ["with_booked_levels", "with_expected_costs", "with_payout"]


def _with_lines(insurer: Company, change: Callable[[NonLifeLine], NonLifeLine]) -> Company:
    segments = (
        replace(each, lines=tuple(change(line) for line in each.lines))
        if isinstance(each, NonLifeSegment)
        else each
        for each in insurer.segments
    )
    return replace(insurer, segments=tuple(segments))


def _alone(insurer: Company, segment: Segment) -> float:
    """The segment's gross best estimate today."""
    (valued,) = opening_balance_sheet(replace(insurer, segments=(segment,))).provisions.segments
    return scalar(valued.best_estimate.gross)


def with_booked_levels(case: Case, insurer: Company) -> Company:
    """The company with its `health` and `savings` sections at the return's provisions. Lines are already."""
    held, segments = position(case), list[Segment]()
    if held is None or not (case.settings.health or case.settings.savings):
        return insurer
    for valued in opening_balance_sheet(insurer).provisions.segments:
        segment, modelled = valued.segment, scalar(valued.best_estimate.gross)
        name = f"{segment.name}, booked less modelled"
        if isinstance(segment, HealthSegment):
            line = held.lines.get(segment.segment, LineAmounts())
            claims = _alone(insurer, replace(segment, bound_months=0.0)) if segment.bound_months else modelled
            scale = max(line.best_estimate, 0.0) / claims if claims else 0.0
            scaled = replace(segment, provision=segment.provision * scale)
            own = _alone(insurer, scaled) if segment.bound_months else scale * modelled
            gross = line.best_estimate + line.premium_provision - own
            booked = Booked(gross, line.ceded + line.ceded_premium_provision, (1.0,) * (insurer.years + 1))
            segments += [scaled, BookedDifference(name, booked, "health")]
        elif segment.business == "savings":
            filed, left = held.life.get("with_profit", LifeAmounts()), getattr(segment, "run_off")  # noqa: B009
            booked = Booked(filed.best_estimate - modelled, filed.ceded, tuple(left / left[0]))
            segments += [segment, BookedDifference(name, booked, "life")]
        else:
            segments.append(segment)
    return replace(insurer, segments=tuple(segments))


def with_expected_costs(case: Case, insurer: Company) -> Company:
    """A plan allows for the inflation of the central path, so each line learns what that is."""
    central = cache(lambda: generator(case).central(insurer.years))

    def expecting(line: NonLifeLine) -> NonLifeLine:
        if not line.cost_index:
            return line
        index = central().growth[line.cost_index]
        return replace(line, expected_costs=tuple(index[0].tolist()))

    return _with_lines(insurer, expecting)


def with_payout(case: Case, insurer: Company) -> Company:
    """With no policy stated, the share of profit is paid that gives today's dividend in an average year."""
    due = insurer.other.foreseeable_dividends
    if case.settings.plan.dividend_payout is not None or insurer.financing.dividends or not due:
        return insurer
    markets = price_years(insurer, without_migration(insurer, generator(case).central(insurer.years)))
    _, *years = project(opening_balance_sheet(insurer), markets, Decisions(), Experience(risks={}))
    profit = float(np.mean([np.maximum(end.accounts.result, 0) for end in years]))
    return replace(insurer, dividend_payout=due / max(profit, due))
