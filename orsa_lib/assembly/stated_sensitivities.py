"""Correct the largest life line until the company gives the sensitivities that it states."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from orsa_lib.arrays import Array, scalar
from orsa_lib.assembly.scenarios import generator
from orsa_lib.errors import refuse
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.markets.history import used_series
from orsa_lib.inputs.schema.life import Sensitivity
from orsa_lib.projection.company import Company, Decisions
from orsa_lib.projection.engine import Experience, opening_balance_sheet, project
from orsa_lib.projection.life import LifeLine
from orsa_lib.projection.pricing import MarketYear, factor_moves, price_years
from orsa_lib.projection.scenarios import without_migration
from orsa_lib.projection.sensitivities import FACTORS, Correction, Sensitivities

__all__ = ["market_after", "solvency_in", "with_sensitivities"]

MOST_ROUNDS, TOLERANCE = 60, 1e-8
PLACE = "life.sensitivities"


def market_after(case: Case, insurer: Company, stated: Sequence[Sensitivity]) -> MarketYear:
    """The valuation date just after each move, one to a scenario."""
    sizes = {factor: np.array([[getattr(each, factor)] for each in stated]) for factor in FACTORS}
    still, kinds = generator(case).central(0).take(np.zeros(len(stated), dtype=int)), used_series(case)
    of_kind = {"equity": sizes["equity"], "share": sizes["equity"], "property": sizes["property"]}
    paths = replace(
        still,
        growth={name: level * (1 + of_kind.get(kinds[name], 0.0)) for name, level in still.growth.items()},
        rate_changes=still.rate_changes + sizes["rates"][:, :, None],
        spread_changes=np.maximum(sizes["spreads"][:, :, None], -insurer.spreads),
        index_to_average=still.index_to_average * (1 + sizes["equity"]),
        sovereign_spreads=sizes["government_spreads"],
    )
    return next(price_years(insurer, without_migration(insurer, paths)))


def solvency_in(insurer: Company, market: MarketYear) -> tuple[Array, Array]:
    """Eligible own funds and the SCR."""
    (end,) = project(opening_balance_sheet(insurer), [market], Decisions(), Experience(risks={}))
    return np.asarray(end.sheet.solvency.own_funds), np.asarray(end.sheet.solvency.scr)


def _targets(
    each: Sensitivity, before: tuple[float, float], own_funds: float, scr: float
) -> tuple[float, float]:
    """What is stated for the ratio alone is shared as the model shares its own change."""
    if each.ratio is None:
        return before[0] + (each.own_funds or 0.0), before[1] + (each.scr or 0.0)
    ratio = before[0] / before[1] + each.ratio
    on_funds, on_scr = abs(own_funds / before[0] - 1), abs(scr / before[1] - 1)
    share = on_scr / (on_funds + on_scr) if on_funds + on_scr > 1e-9 and ratio * own_funds > 0 else 0.0
    wanted = scr * (own_funds / scr / ratio) ** share if share else scr
    return ratio * wanted, wanted


def with_sensitivities(case: Case, insurer: Company) -> Company:
    """Raises InputError if the company has no life line, or nothing that a stated move would reach."""
    stated = case.settings.life.sensitivities if case.settings.life else ()
    if not stated:
        return insurer
    lines = [segment for segment in insurer.segments if isinstance(segment, LifeLine)]
    if not lines:
        raise refuse(
            "The company has no life line", file=case.settings_file, place=PLACE, remedy="Remove them"
        )
    line, market = max(lines, key=lambda each: abs(each.provision)), market_after(case, insurer, stated)
    factors = np.array([each.move()[0] for each in stated])
    moves = np.array(
        [np.broadcast_to(market.moves[factor], len(stated))[at] for at, factor in enumerate(factors)]
    )
    if not moves.all():
        message = f"The company holds no {factors[moves == 0][0]}"
        raise refuse(message, file=case.settings_file, place=PLACE, remedy="Remove that sensitivity")
    calm = without_migration(insurer, generator(case).central(insurer.years))
    central = [factor_moves(insurer, calm, year) for year in range(insurer.years + 1)]
    trends = {factor: tuple(scalar(year[factor]) for year in central) for factor in FACTORS}

    def corrected(provisions: Array, capital: Array) -> Company:
        corrections = {}
        for factor in dict.fromkeys(factors.tolist()):
            points = np.append(
                np.array([moves, provisions, capital])[:, factors == factor], np.zeros((3, 1)), axis=1
            )
            corrections[factor] = Correction(*points[:, points[0].argsort()])
        changed = replace(line, sensitivities=Sensitivities(corrections, trends))
        return replace(
            insurer, segments=tuple(changed if each is line else each for each in insurer.segments)
        )

    opening = opening_balance_sheet(insurer).solvency
    before, (own_funds, scr) = (scalar(opening.own_funds), scalar(opening.scr)), solvency_in(insurer, market)
    wanted = np.array(
        [_targets(each, before, *after) for each, *after in zip(stated, own_funds, scr, strict=True)]
    ).T
    provisions, capital = np.zeros((2, len(stated)))
    for _ in range(MOST_ROUNDS if (wanted[1] > insurer.other.capital_add_on).all() else 0):
        provisions, capital = provisions + own_funds - wanted[0], capital + np.log(wanted[1] / scr)
        own_funds, scr = solvency_in(found := corrected(provisions, capital), market)
        if np.abs(np.array([own_funds, scr]) - wanted).max() < TOLERANCE * before[1]:
            return found
    remedy = "Give changes, not levels: the ratio as a decimal, and amounts in the case's unit"
    raise refuse(
        "These sensitivities cannot be reproduced", file=case.settings_file, place=PLACE, remedy=remedy
    )
