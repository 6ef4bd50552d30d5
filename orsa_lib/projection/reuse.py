"""What one trial of a block keeps for the next.

Health and non-life business reads neither capital nor assets. Under the same tariffs, curves, cost indices
and random numbers, its payments and provisions are the same in every trial.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.capital.exposures import Exposures
from orsa_lib.capital.regime import Regime
from orsa_lib.capital.risk_margin import run_off_capital
from orsa_lib.projection.company import Company, Decisions
from orsa_lib.projection.pricing import MarketYear
from orsa_lib.projection.segment import BestEstimate, CashFlows, Run, Segment, Underwriting, View, Year

__all__ = ["Reuse"]


@dataclass(eq=False)
class _Watched(Mapping[str, Array]):
    """The indices, noting which are read."""

    growth: Mapping[str, Array]
    read: set[str]

    def __getitem__(self, name: str) -> Array:
        self.read.add(name)
        return self.growth[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.growth)

    def __len__(self) -> int:
        return len(self.growth)


@dataclass(eq=False)
class _Replayed:
    """A segment that answers from its first run. Its states are large, and are not kept."""

    segment: Segment
    read: set[str]
    answers: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.segment.name

    @property
    def business(self) -> Literal["health", "nonlife", "savings", "life"]:
        return self.segment.business

    def _answer(self, key: Hashable, work: Callable[[], Any]) -> Any:
        if key not in self.answers:
            self.answers[key] = work()
        return self.answers[key]

    def _step(self, year: int, work: Callable[[], tuple[Any, CashFlows]]) -> tuple[Any, CashFlows]:
        state = None
        if year not in self.answers:
            state, self.answers[year] = work()
        return state, self.answers[year]

    def start(self, run: Run) -> tuple[Any, CashFlows]:
        return self._step(0, lambda: self.segment.start(run))

    def advance(self, state: Any, year: Year) -> tuple[Any, CashFlows]:
        watched = replace(year, growth=_Watched(year.growth, self.read))
        return self._step(year.closing.year, lambda: self.segment.advance(state, watched))

    def best_estimate(self, state: Any, view: View) -> BestEstimate:
        found: BestEstimate = self._answer(
            (view.year, view.shock), lambda: self.segment.best_estimate(state, view)
        )
        return found

    def underwriting(self, state: Any, view: View) -> Underwriting:
        found: Underwriting = self._answer(
            (view.year, "exposures"), lambda: self.segment.underwriting(state, view)
        )
        return found


class Reuse:
    """For whole, unstressed runs of one block on one seed."""

    def __init__(self, markets: Sequence[MarketYear]) -> None:
        self._markets = markets
        self._terms: tuple[object, ...] = (0.0, ())
        self._read: set[str] = set()
        self._segments: dict[int, _Replayed] = {}
        self._run_offs: dict[Hashable, tuple[list[Any], Array]] = {}

    def fits(self, markets: Sequence[MarketYear]) -> bool:
        """Whether those markets are the same in all that the business has read."""

        def inputs(market: MarketYear) -> list[Any]:
            curves = vars(market.adjusted or market.curves).values()
            indices = (market.growth.get(name) for name in sorted(self._read))
            return [market.market_score, *(curve.rates for curve in curves), *indices]

        pairs = zip(self._markets, markets, strict=True)
        return bool(self._segments) and all(all(map(np.array_equal, inputs(a), inputs(b))) for a, b in pairs)

    def company(self, company: Company, decisions: Decisions) -> Company | None:
        """With segments that remember. None where management reprices, as tariffs then follow the ratio."""
        if any(rule.action == "reprice" for rule in decisions.actions):
            return None
        if (terms := (decisions.premium_rise, decisions.cover)) != self._terms:
            self._terms, self._segments, self._run_offs = terms, {}, {}
        segments = tuple(
            self._segments.setdefault(at, _Replayed(each, self._read))
            if each.business in ("health", "nonlife")
            else each
            for at, each in enumerate(company.segments)
        )
        return replace(company, segments=segments)

    def run_off(self, regime: Regime, exposures: Exposures) -> tuple[Array, Array]:
        """`run_off_capital`. The lines' counts what reinsurers owe on life business, which may move."""
        owed = [party.amount for party in exposures.counterparties]
        known = self._run_offs.get(exposures.lines)
        if known is None or len(owed) != len(known[0]) or not all(map(np.array_equal, owed, known[0])):
            known = owed, run_off_capital(regime, replace(exposures, life=()))[1]
            self._run_offs[exposures.lines] = known
        return run_off_capital(regime, replace(exposures, lines=()))[0], known[1]
