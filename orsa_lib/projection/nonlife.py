"""Health or non-life business: several lines whose new claims and old reserves move together."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from orsa_lib.arrays import Amount, Array
from orsa_lib.capital.exposures import Counterparty
from orsa_lib.projection.hazards import symmetric_root
from orsa_lib.projection.nonlife_line import LineState, NonLifeLine, Provisions
from orsa_lib.projection.segment import BestEstimate, CashFlows, Run, Underwriting, View, Year, steered

__all__ = ["NonLifeSegment"]

State = tuple[LineState, ...]
FLOWS = (
    "premiums",
    "claims",
    "expenses",
    "ceded_premiums",
    "recoveries",
    "earned_premium",
    "incurred_claims",
    "net_expenses",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class NonLifeSegment:
    """Lines joined by a Gaussian copula, independent from year to year, and of all else but a run's driver.

    New claims of two lines are correlated by `line_correlation`, and so is the development of their old
    claims; between the two risks, it is multiplied by `premium_reserve_correlation`.
    """

    name: str
    lines: tuple[NonLifeLine, ...]
    line_correlation: Array
    premium_reserve_correlation: float
    business: Literal["health", "nonlife"] = "nonlife"
    solvency_ratios: Mapping[str, float] = field(default_factory=dict)
    """Of the unrated reinsurers that have one."""

    def start(self, run: Run) -> tuple[State, CashFlows]:
        root = symmetric_root(self.line_correlation)
        normals = run.generator.standard_normal((2, len(self.lines), (run.years + 1) * run.scenarios))
        premium, apart = (root @ normals).reshape(2, len(self.lines), run.years + 1, run.scenarios)
        rho = self.premium_reserve_correlation
        reserve = rho * premium + np.sqrt(1 - rho**2) * apart
        if run.driver is not None:
            sizes = np.array([line.deviations for line in self.lines]).T.ravel()
            both = np.kron([[1, rho], [rho, 1]], self.line_correlation)
            joint = steered(np.concatenate([premium, reserve]), both, sizes, run.driver)
            premium[:], reserve[:] = np.split(joint, 2)
        states = (
            line.start(run, *drivers) for line, *drivers in zip(self.lines, premium, reserve, strict=True)
        )
        return tuple(states), CashFlows()

    def advance(self, state: State, year: Year) -> tuple[State, CashFlows]:
        # A script that steps a line alone need give no markets.
        growth, tariffs = (year.growth, year.tariffs) if year else ({}, 1.0)
        steps = [
            line.advance(opening, growth, tariffs) for line, opening in zip(self.lines, state, strict=True)
        ]
        totals = {name: sum(getattr(flows, name) for _, flows in steps) for name in FLOWS}
        by_line = {line.name: flows for line, (_, flows) in zip(self.lines, steps, strict=True)}
        return tuple(closing for closing, _ in steps), CashFlows(**totals, by_line=by_line)

    def best_estimate(self, state: State, view: View) -> BestEstimate:
        provisions = self._provisions(state, view)
        return BestEstimate(
            gross=sum(held.claims + held.premiums for held in provisions),
            ceded=sum(
                held.quota_share_claims + held.quota_share_premiums + held.stop_loss for held in provisions
            ),
        )

    def underwriting(self, state: State, view: View) -> Underwriting:
        provisions = self._provisions(state, view)
        owed: dict[tuple[str, int], Amount] = {}
        for line, held in zip(self.lines, provisions, strict=True):
            quota_share = held.quota_share_claims + held.quota_share_premiums
            for treaty, amount in ((line.quota_share, quota_share), (line.stop_loss, held.stop_loss)):
                if treaty:
                    owed[treaty.reinsurer, treaty.step] = (
                        owed.get((treaty.reinsurer, treaty.step), 0.0) + amount
                    )
        return Underwriting(
            lines=tuple(map(NonLifeLine.exposure, self.lines, state, provisions)),
            reinsurers=tuple(
                Counterparty(name, "reinsurer", step, np.maximum(amount, 0), None, self.solvency_ratios.get(name))
                for (name, step), amount in owed.items()
            ),
        )

    def _provisions(self, state: State, view: View) -> list[Provisions]:
        years = max(line.pattern.size for line in self.lines)
        discounts = np.ascontiguousarray(np.atleast_2d(view.curve.discount(np.arange(years) + 0.5)).T)
        return [line.provisions(held, discounts) for line, held in zip(self.lines, state, strict=True)]
