"""What the markets did after the valuation date, beside the projection's scenarios and the shocks."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orsa_lib.arrays import Array, scalar
from orsa_lib.assembly.balance_sheet import balance_dates, opening
from orsa_lib.assembly.scenarios import MarketMove, projected_markets, replay
from orsa_lib.capital.shocks import equity_fall
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.investments.holdings import holdings
from orsa_lib.inputs.markets.history import quoted_spreads, used_series
from orsa_lib.market.curve import interpolation_weights
from orsa_lib.market.ratings import RATINGS
from orsa_lib.studies.hindsight.placing import Placing, place
from orsa_lib.studies.market_shocks import own_equity_fall, rate_shocks
from orsa_lib.studies.market_shocks.simulated import follows_scenarios, simulated_shocks

__all__ = [
    "Factor",
    "Forecast",
    "ShockTest",
    "factors",
    "forecasts",
    "later_moves",
    "shock_tests",
    "unobserved",
]

_TERMS = (1, 10)
_KINDS = ("equity", "rate", "spread", "property", "currency", "cost", "share")


class Forecast(NamedTuple):
    """A `Factor` whose outcomes, one for each anniversary, are not yet placed."""

    name: str
    kind: str
    outcomes: Sequence[float]
    simulated: Array


@dataclass(frozen=True, eq=False)
class Factor:
    """A price's growth less one, or a rate's change, from the valuation date to each anniversary."""

    name: str
    kind: str
    """One of `_KINDS`."""
    years: tuple[Placing, ...]
    simulated: Array
    """Shaped (scenarios, years + 1)."""

    @property
    def is_rate(self) -> bool:
        """Whether it moves by differences, and not by growth."""
        return self.kind in ("rate", "spread")


@dataclass(frozen=True)
class ShockTest:
    """One-year shocks beside the moves of each later year, all positive in the shock's direction."""

    name: str
    is_rate: bool
    shocks: dict[str, float]
    moves: tuple[float, ...]


def later_moves(case: Case) -> list[MarketMove]:
    """The moves to each anniversary within the plan that real index and rate histories reach."""
    market, moves = case.settings.market, []
    if market.equity_index in market.synthetic:
        return []
    today, *anniversaries = balance_dates(case)
    for date in anniversaries:
        if (move := _move(case, today, date)) is None:
            break
        moves.append(move)
    return moves


def _move(case: Case, start: datetime.date, end: datetime.date) -> MarketMove | None:
    try:
        return replay(case, start, end, later=True)
    except InputError:
        return None


def unobserved(case: Case, move: MarketMove) -> set[str]:
    """The series, and spreads named as in "BBB spread", that are synthetic or unknown at the move's end."""
    synthetic, quoted = set(case.settings.market.synthetic), quoted_spreads(case)
    names = {*move.missing, *move.proxied, *(synthetic & set(move.growth))}
    # Spreads are interpolated from one another, so an invented one taints them all.
    if quoted is not None and synthetic & set(quoted):
        names |= {f"{rating} spread" for rating in RATINGS}
    return names


def _at_term(tenors: Array, changes: Array, term: int) -> Array:
    return changes @ interpolation_weights(tenors, np.array([float(term)]))[:, 0]


def forecasts(case: Case, moves: Sequence[MarketMove], *, terms: Sequence[int] = _TERMS) -> list[Forecast]:
    """Each real factor, for as long as it is observed, in the very scenarios of the projection."""
    if not moves:
        return []
    blocks, quoted = projected_markets(case), quoted_spreads(case)
    tenors, hidden = blocks[0].tenors, [unobserved(case, move) for move in moves]
    found: list[Forecast] = []

    def add(name: str, kind: str, outcomes: Sequence[float], parts: Sequence[Array]) -> None:
        if years := next((year for year, names in enumerate(hidden) if name in names), len(moves)):
            found.append(Forecast(name, kind, outcomes[:years], np.concatenate(parts)[:, : years + 1]))

    for name, kind in used_series(case).items():
        add(name, kind, [move.growth[name] - 1 for move in moves], [b.growth[name] - 1 for b in blocks])
    for term in sorted({int(np.clip(term, np.ceil(tenors[0]), max(tenors[-1], 1))) for term in terms}):
        changes = [float(_at_term(move.tenors, move.rate_changes, term)) for move in moves]
        add(f"{term}-year rate", "rate", changes, [_at_term(tenors, b.rate_changes, term) for b in blocks])
    for rating in () if quoted is None else quoted.columns:
        step = RATINGS.index(rating)
        changes = [float(move.spread_changes[step]) for move in moves]
        add(f"{rating} spread", "spread", changes, [b.spread_changes[:, :, step] for b in blocks])
    return sorted(found, key=lambda forecast: _KINDS.index(forecast.kind))


def factors(case: Case, moves: Sequence[MarketMove]) -> tuple[Factor, ...]:
    """The `forecasts`, with each outcome placed among its scenarios."""
    return tuple(
        Factor(name, kind, tuple(map(place, outcomes, simulated.T[1:])), simulated)
        for name, kind, outcomes, simulated in forecasts(case, moves)
    )


def _share_falls(case: Case, moves: Sequence[MarketMove]) -> tuple[float, ...]:
    """Each year's fall of today's listed shares, at today's weights; none if a price is not real."""
    held = holdings(case)
    listed = held[(held["kind"] == "equity") & (held["equity_class"] == "type1")]
    values = listed.groupby("series")["market_value"].sum()
    known = [move for move in moves if not unobserved(case, move) & set(values.index)]
    if values.empty or known != list(moves[: len(known)]):
        return ()
    levels = np.array(
        [np.ones(len(values)), *([move.growth[name] for name in values.index] for move in known)]
    )
    return tuple((1 - levels[1:] / levels[:-1] @ (values / values.sum()).to_numpy()).tolist())


def shock_tests(
    case: Case, moves: Sequence[MarketMove], *, terms: Sequence[int] = _TERMS
) -> tuple[ShockTest, ...]:
    """The regime's and the company's one-in-200 shocks, as the chapter on market shocks quotes them."""
    if not moves:
        return ()
    drawn, sheet, tests = simulated_shocks(case) if follows_scenarios(case) else None, opening(case), []
    if falls := _share_falls(case, moves):
        shocks = {"standard": scalar(equity_fall(sheet.regime, "type1", sheet.market.index_to_average))}
        if drawn:
            shocks["scenarios"] = drawn.equity_fall.value
        else:
            shocks["growth"] = own_equity_fall(case).value
            shocks["no_growth"] = own_equity_fall(case, growth=False).value
        tests.append(ShockTest("Fall of the listed shares", False, shocks, falls))
    rates = rate_shocks(case)
    for term in terms:
        at = list(rates.maturities).index(term)
        changes = np.diff([0.0, *(float(_at_term(move.tenors, move.rate_changes, term)) for move in moves)])
        for side, (word, sign) in enumerate((("Rise", 1), ("Fall", -1))):
            shocks = {
                "standard": float(rates.standard[side][at]),
                "vasicek": float(rates.own[side][at]),
                "bootstrap": rates.bootstrap[side][at].value,
            }
            if drawn:
                shocks = {"standard": shocks["standard"], "scenarios": drawn.at(term)[side].value}
            tests.append(
                ShockTest(f"{word} of the {term}-year rate", True, shocks, tuple((sign * changes).tolist()))
            )
    return tuple(tests)
