"""Revalue assets and liabilities under each market shock, for the one standard formula."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from orsa_lib.arrays import Array
from orsa_lib.capital.exposures import Counterparty, Loss, MarketLosses
from orsa_lib.capital.regime import Regime
from orsa_lib.capital.shocks import concentration_charge, currency_shock, equity_fall, property_fall
from orsa_lib.market.ratings import UNRATED
from orsa_lib.projection.company import GENERAL, fund_of
from orsa_lib.projection.funds import ASSET_CLASSES, BONDS, CASH, EQUITY, PROPERTY
from orsa_lib.projection.portfolio import Portfolio
from orsa_lib.projection.pricing import MarketYear
from orsa_lib.projection.segment import BestEstimate, FundAssets, Segment, Shock

__all__ = ["SingleNames", "Valued", "bank_exposures", "market_losses", "single_names"]

UNRATED_CONCENTRATION_STEP = 5


@dataclass(frozen=True, eq=False)
class Valued:
    """A segment at a balance-sheet date."""

    segment: Segment
    state: Any
    best_estimate: BestEstimate


@dataclass(frozen=True, eq=False)
class SingleNames:
    """The company's exposure to each issuer or building, shaped (scenarios, names)."""

    names: tuple[str, ...]
    kinds: np.ndarray
    exposures: Array
    steps: np.ndarray
    assets: Array
    """The base of the thresholds: all investments but cash at bank."""


def single_names(portfolios: Sequence[Portfolio]) -> SingleNames:
    """Exposures summed by issuer over all funds, with their value-weighted step rounded up."""
    portfolios = [each for each in portfolios if not each.fund.linked]
    keys: list[tuple[str, str]] = []
    steps = []
    for portfolio in portfolios:
        bonds, others = portfolio.fund.bonds, portfolio.fund.others
        issuers = np.where(others.diversified | (others.kinds == "cash"), "", others.issuers)
        keys += zip(bonds.issuers, bonds.issuer_kinds, strict=True)
        keys += zip(issuers, np.where(others.kinds == "property", "property", "corporate"), strict=True)
        steps += [portfolio.prices.steps, np.broadcast_to(others.steps, (len(portfolio.values), len(others)))]
    columns = [column for column, (issuer, _) in enumerate(keys) if issuer]
    position = {key: at for at, key in enumerate(dict.fromkeys(keys[column] for column in columns))}
    rows = [position[keys[column]] for column in columns]
    summing = sparse.csr_array((np.ones(len(columns)), (rows, columns)), shape=(len(position), len(keys)))
    values = np.hstack([portfolio.values for portfolio in portfolios])
    each_step = np.hstack(steps)
    each_step = np.where(each_step == UNRATED, UNRATED_CONCENTRATION_STEP, each_step)
    exposures, weighted = (summing @ values.T).T, (summing @ (values * each_step).T).T
    mean_steps = np.divide(weighted, exposures, out=np.zeros_like(exposures), where=exposures > 0)
    return SingleNames(
        names=tuple(name for name, _ in position),
        kinds=np.array([kind for _, kind in position], dtype=object),
        exposures=exposures,
        steps=np.ceil(mean_steps - 1e-9).astype(int),
        assets=np.sum([portfolio.by_class[:, :CASH].sum(axis=1) for portfolio in portfolios], axis=0),
    )


def bank_exposures(portfolios: Sequence[Portfolio]) -> tuple[Counterparty, ...]:
    """Cash at each bank; one that is given several ratings takes the worst."""
    banks: dict[str, Counterparty] = {}
    for portfolio in portfolios:
        others = portfolio.fund.others
        balances = portfolio.values[:, len(portfolio.fund.bonds) :]
        for column in np.flatnonzero((others.kinds == "cash") & (balances.max(axis=0) > 0)):
            name, step = others.issuers[column], int(others.steps[column])
            known = banks.get(name, Counterparty(name, "bank", step, 0.0))
            amount = known.amount + np.maximum(balances[:, column], 0)
            banks[name] = Counterparty(name, "bank", max(step, known.step), amount)
    return tuple(banks.values())


@dataclass(frozen=True, eq=False)
class _Revaluation:
    """The loss of own funds when one fund's assets fall and the curve moves."""

    portfolio: Portfolio
    liabilities: Sequence[Valued]
    market: MarketYear

    def loss(self, shock: Shock, falls: Mapping[int, Array]) -> Loss:
        """`falls` maps the position of an asset class to the value that it loses."""
        gross = net = np.sum(list(falls.values()), axis=0)
        held = self.portfolio.by_class
        assets = FundAssets(*(held[:, at] - falls.get(at, 0.0) for at in range(len(ASSET_CLASSES))))
        view = replace(self.market.view(assets, shock), unshocked=self.portfolio.assets())
        for valued in self.liabilities:
            if shock in ("rate_up", "rate_down") or fund_of(valued.segment) != GENERAL:
                before, after = valued.best_estimate, valued.segment.best_estimate(valued.state, view)
                net = net + after.net - before.net
                gross = gross + (after.net - after.discretionary) - (before.net - before.discretionary)
        if shock == "rate_down":
            # What a fall in rates adds to the discretionary part is the dearer guarantee, not a bonus.
            gross = np.maximum(gross, net)
        return Loss(gross, net)

    def equity(self, regime: Regime) -> dict[str, Loss]:
        """Policyholders' share of the whole fall is spread over the classes in proportion."""
        others = self.portfolio.fund.others
        values = self.portfolio.values[:, len(self.portfolio.fund.bonds) :]
        falls = {
            name: values[:, others.equity_classes == name].sum(axis=1)
            * equity_fall(regime, name, self.market.index_to_average)
            for name in sorted(set(others.equity_classes[others.kinds == "equity"]))
        }
        total = np.sum(list(falls.values()), axis=0)
        whole = self.loss("equity", {EQUITY: total})
        shares = {
            name: np.divide(fall, total, out=np.zeros_like(total), where=total > 0)
            for name, fall in falls.items()
        }
        return {name: Loss(whole.gross * share, whole.net * share) for name, share in shares.items()}

    def currencies(self, regime: Regime, direction: int) -> dict[str, Loss]:
        fund = self.portfolio.fund
        losses = {}
        for currency in sorted(set(fund.currencies) - {fund.currency}):
            held = (self.portfolio.values * (fund.currencies == currency)) @ fund.by_class
            move = direction * currency_shock(regime, currency, home=fund.currency)
            losses[currency] = self.loss("currency", dict(enumerate(-move * held.T)))
        return losses

    def all(self, regime: Regime) -> MarketLosses:
        portfolio, prices = self.portfolio, self.portfolio.prices
        return MarketLosses(
            rate_up=self.loss("rate_up", {BONDS: portfolio.on_bonds(prices.up_loss)}),
            rate_down=self.loss("rate_down", {BONDS: portfolio.on_bonds(prices.down_loss)}),
            equity=self.equity(regime),
            property=self.loss(
                "property", {PROPERTY: portfolio.by_class[:, PROPERTY] * property_fall(regime)}
            ),
            spread=self.loss("spread", {BONDS: portfolio.on_bonds(prices.spread_loss)}),
            currency_up=self.currencies(regime, 1),
            currency_down=self.currencies(regime, -1),
        )


def _sum(parts: Sequence[Any]) -> Any:
    """The sum of losses, or of maps of losses key by key."""
    if isinstance(parts[0], Loss):
        return sum(parts, Loss())
    keys = dict.fromkeys(key for part in parts for key in part)
    return {key: _sum([part[key] for part in parts if key in part]) for key in keys}


def market_losses(
    regime: Regime, market: MarketYear, portfolios: Mapping[str, Portfolio], liabilities: Sequence[Valued]
) -> MarketLosses:
    """The company's loss under each market shock, before and after discretionary benefits react."""
    by_fund = [
        _Revaluation(portfolio, [each for each in liabilities if fund_of(each.segment) == name], market).all(
            regime
        )
        for name, portfolio in portfolios.items()
    ]
    total = MarketLosses(
        **{risk: _sum([vars(losses)[risk] for losses in by_fund]) for risk in vars(by_fund[0])}
    )
    names = single_names(list(portfolios.values()))
    charge = concentration_charge(regime, names.exposures, names.steps, names.kinds, names.assets)
    return replace(total, concentration=Loss.unabsorbed(charge))
