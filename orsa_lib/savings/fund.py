"""A savings fund: what it owes, what it holds, and its state at a balance-sheet date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from orsa_lib.arrays import Amount, Array, IntArray
from orsa_lib.market.curve import Curve
from orsa_lib.market.ratings import RATINGS
from orsa_lib.savings.contracts import Contracts, Rules

__all__ = ["ASSET_CLASSES", "RISKLESS", "Fund", "FundState", "OuterStates"]

ASSET_CLASSES = ("bonds", "equity", "property", "cash")
RISKLESS = len(RATINGS)
"""The pool of the bonds that carry no credit risk, after the pools of the seven ratings."""


@dataclass(frozen=True, eq=False)
class FundState:
    """The fund in one state, or in one per scenario, `year` years after the valuation date.

    `reserves` is (states, model points), `profit_sharing` (states,), and the asset values are
    (states, `ASSET_CLASSES`).
    """

    reserves: Array
    profit_sharing: Array
    market_values: Array
    book_values: Array
    year: int = 0

    def __len__(self) -> int:
        return len(self.market_values)

    @property
    def surrender_value(self) -> Array:
        """What all the contracts would be paid today."""
        return self.reserves @ np.ones(self.reserves.shape[1])

    @property
    def assets(self) -> Array:
        """The market value of the whole fund."""
        return self.market_values @ np.ones(len(ASSET_CLASSES))

    @property
    def wealth(self) -> Array:
        """Unrealised wealth: gains, profit-sharing reserve and surplus, per unit of surrender value."""
        return self.assets / self.surrender_value - 1

    def take(self, rows: slice | IntArray) -> "FundState":
        """The chosen states. A row may be repeated."""
        arrays = {part.name: getattr(self, part.name)[rows] for part in fields(self) if part.name != "year"}
        return FundState(**arrays, year=self.year)


@dataclass(frozen=True, eq=False)
class OuterStates:
    """States of the fund at one date, and a curve for each."""

    state: FundState
    curve: Curve

    def __len__(self) -> int:
        return len(self.state)

    def take(self, rows: slice | IntArray) -> "OuterStates":
        """The chosen states. A row may be repeated."""
        rates = np.broadcast_to(self.curve.rates, (len(self), self.curve.maturities.size))
        return OuterStates(self.state.take(rows), Curve(self.curve.maturities, rates[rows]))

    @staticmethod
    def joined(parts: Sequence["OuterStates"]) -> "OuterStates":
        """States of one date and one grid of maturities, one lot after the other."""
        lots = [part.take(slice(None)) for part in parts]
        names = ("reserves", "profit_sharing", "market_values", "book_values")
        arrays = {name: np.concatenate([getattr(lot.state, name) for lot in lots]) for name in names}
        curve = Curve(lots[0].curve.maturities, np.concatenate([lot.curve.rates for lot in lots]))
        return OuterStates(FundState(**arrays, year=lots[0].state.year), curve)


@dataclass(frozen=True, eq=False)
class Fund:
    """The contracts, the rules and the opening state.

    Bonds are pooled by rating, with a last pool for `RISKLESS` ones. `bond_flows[pool, m - 1]` is
    promised in m years, and `bond_weights` are the pools' shares of the bonds' market value. New
    bonds are bought in the same shares.
    """

    contracts: Contracts
    rules: Rules
    bond_flows: Array
    bond_weights: Array
    opening: FundState
    managed: bool = False
    """Whether the board's sales reach the fund, and so can change its mix of assets and its surplus."""

    @property
    def market_value(self) -> float:
        """The assets on the valuation date."""
        return float(self.opening.assets[0])

    @property
    def market_values(self) -> dict[str, float]:
        """The assets by class, and under "risky_bonds" the bonds that carry credit risk."""
        values = dict(zip(ASSET_CLASSES, self.opening.market_values[0].tolist(), strict=True))
        return values | {"risky_bonds": values["bonds"] * float(1 - self.bond_weights[RISKLESS])}

    @property
    def maturities(self) -> int:
        """The longest zero-coupon price that the model asks a scenario for."""
        return max(self.bond_flows.shape[1], self.rules.bond_term, 10)

    @property
    def surplus_ratio(self) -> float:
        """Book assets beyond what is owed to policyholders, as a share of what is owed."""
        owed = self.opening.surrender_value + self.opening.profit_sharing
        return float(self.opening.book_values.sum() / owed[0] - 1)

    def bond_prices(self, curve: Curve) -> Amount:
        """The bonds' promised flows discounted on each curve, with no allowance for credit risk."""
        return curve.discount(np.arange(1, self.bond_flows.shape[1] + 1)) @ self.bond_flows.sum(axis=0)

    def rerated(self, step: int) -> "Fund":
        """The fund whose risky bonds, held and bought, all have that credit quality step."""
        flows, weights = self.bond_flows.copy(), self.bond_weights.copy()
        for values in (flows, weights):
            total = values[:RISKLESS].sum(axis=0)
            values[:RISKLESS] = 0
            values[step] = total
        return replace(self, bond_flows=flows, bond_weights=weights)

    def after_sales(self, sold: Mapping[str, float]) -> FundState:
        """The opening state once those shares of its asset classes are sold for cash, or bought if negative.

        What is sold takes its cost along. Policyholders' share of the gain joins the profit-sharing
        reserve, which bears their share of a loss as far as it can. The rest falls on the surplus.
        """
        opening, shares = self.opening, np.array([sold.get(name, 0.0) for name in ASSET_CLASSES])
        proceeds = shares * opening.market_values
        costs = np.where(shares > 0, shares * opening.book_values, proceeds)
        cash = np.eye(len(ASSET_CLASSES))[-1] * proceeds.sum()
        shared = (proceeds - costs).sum() * self.rules.financial_share / (1 + max(self.surplus_ratio, 0))
        return FundState(
            opening.reserves,
            np.maximum(opening.profit_sharing + shared, 0),
            opening.market_values - proceeds + cash,
            opening.book_values - costs + cash,
        )

    def state(
        self,
        year: int,
        reserves: Array,
        profit_sharing: Array,
        market_values: Array,
        real_asset_costs: Array,
        surplus_ratio: Amount | None = None,
    ) -> FundState:
        """A later state, given the book values of shares and property, shaped (states, 2).

        The bonds' book value is the one that balances the accounts, within half and twice their
        market value. The `surplus_ratio` is by default the opening one.
        """
        owed = reserves @ np.ones(reserves.shape[1]) + profit_sharing
        bonds, cash = market_values[:, 0], market_values[:, 3]
        kept = max(self.surplus_ratio, 0) if surplus_ratio is None else surplus_ratio
        balance = owed * (1 + kept) - real_asset_costs @ np.ones(2) - cash
        books = np.column_stack([balance.clip(bonds / 2, bonds * 2), real_asset_costs, cash])
        return FundState(reserves, profit_sharing, market_values, books, year)
