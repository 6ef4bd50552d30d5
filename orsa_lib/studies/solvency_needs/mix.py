"""The asset mix of the funds that the board's sales reach."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.projection.balance_sheet import BalanceSheet
from orsa_lib.projection.company import GENERAL, SAVINGS, Decisions
from orsa_lib.projection.engine import target_mix
from orsa_lib.projection.funds import ASSET_CLASSES, BONDS, CASH, EQUITY, PROPERTY
from orsa_lib.projection.savings import SavingsBooks
from orsa_lib.savings.fitting_states import most_shares

__all__ = ["Mix"]


@dataclass(frozen=True, eq=False)
class Mix:
    """The general fund and, if the `plan` says so, the with-profit funds. Weights are of all together."""

    sheet: BalanceSheet
    plan: Decisions

    @property
    def funds(self) -> list[str]:
        """Their names."""
        return [
            name
            for name, held in self.sheet.portfolios.items()
            if name == GENERAL or (self.plan.all_funds and not held.fund.linked)
        ]

    @property
    def share(self) -> float:
        """Their share of all investments."""
        held = sum(self.sheet.portfolios[name].by_class.sum() for name in self.funds)
        return float(held / (self.sheet.investments.sum() or 1))

    def amounts(self, choice: Decisions) -> Array:
        """What each fund has to trade in each class under those decisions, which need not be today's."""
        rows = []
        for name in self.funds:
            fund = self.sheet.portfolios[name]
            held = fund.tradable[0]
            total = max(held.sum() + (choice.capital + choice.subordinated_debt) * (name == GENERAL), 0.0)
            buildings = held[PROPERTY] * (1 - choice.sales.get("property", 0.0)) * (total > 0)
            rows.append(target_mix(fund, choice.sales) * (total - buildings))
            rows[-1][PROPERTY] = buildings
        return np.array(rows)

    @property
    def _kept(self) -> Array:
        """What the funds never trade, by class."""
        funds = (self.sheet.portfolios[name] for name in self.funds)
        return np.sum([each.by_class[0] - each.tradable[0] for each in funds], axis=0)

    def _tradable(self, choice: Decisions) -> dict[str, float]:
        """The part of each of the `weights` that can be sold."""
        amounts = self.amounts(choice).sum(axis=0)
        total = amounts.sum() + self._kept.sum()
        return dict(zip(ASSET_CLASSES, (amounts / (total if total > 0 else np.inf)).tolist(), strict=True))

    def weights(self, choice: Decisions) -> dict[str, float]:
        """The share of each class under those decisions."""
        amounts = self.amounts(choice).sum(axis=0) + self._kept
        weights = amounts / amounts.sum() if amounts.sum() > 0 else np.eye(len(amounts))[CASH]
        return dict(zip(ASSET_CLASSES, weights.tolist(), strict=True))

    @property
    def held(self) -> dict[str, float]:
        """The plan's weight of each class that can be sold."""
        return {name: x for name, x in self._tradable(self.plan).items() if x > 0 and name != "cash"}

    def selling(self, moves: Mapping[str, float]) -> Decisions:
        """The plan, with those shares of the funds moved from each class to cash."""
        sales, unsold = dict(self.plan.sales), self._tradable(replace(self.plan, sales={}))
        for name, move in moves.items():
            sales[name] = min(sales.get(name, 0.0) + move / unsold[name], 1.0)
        return replace(self.plan, sales=sales)

    def _by_fund(self) -> tuple[Array, Array, Array]:
        """Shares and property, bonds and cash in each fund that has the first, as weights of all funds."""
        amounts = self.amounts(self.plan)
        weights = amounts[amounts[:, EQUITY] + amounts[:, PROPERTY] > 0] / (
            amounts.sum() + self._kept.sum() or 1
        )
        return weights[:, EQUITY] + weights[:, PROPERTY], weights[:, BONDS], np.maximum(weights[:, CASH], 0)

    @property
    def reach(self) -> float:
        """The most that can go to shares and property before a fund has nothing left to pay with.

        It stops at the largest holding of shares for which the savings proxy was fitted.
        """
        risky, bonds, cash = self._by_fund()
        if not (risky.size and "bonds" in self.held):
            return 0.0
        growth = float(((bonds + cash) / risky).min())
        for segment in self.sheet.company.segments if SAVINGS in self.funds else ():
            kept = 1 - self.plan.sales.get("equity", 0.0)
            if isinstance(segment, SavingsBooks) and kept > 0:
                growth = min(growth, max(most_shares(segment.fund) / kept - 1, 0.0))
        return min(self.held["bonds"], growth * float(risky.sum()))

    def riskier(self, size: float) -> Decisions:
        """The plan, with that share of the funds added to shares and property in proportion.

        Bonds pay for it. Every fund sells the same share of its own, so more are sold if one would otherwise
        be overdrawn.
        """
        held, (risky, bonds, cash) = self.held, self._by_fund()
        growth = size / float(risky.sum())
        needed = np.divide(growth * risky - cash, bonds, out=np.zeros_like(bonds), where=bonds > 0)
        bought = {name: -growth * weight for name, weight in held.items() if name != "bonds"}
        return self.selling(bought | {"bonds": max(size, float(needed.max()) * held["bonds"])})
