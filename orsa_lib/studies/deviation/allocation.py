"""Share the diversified loss among risks and among segments of the business."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from orsa_lib.allocation import coalitions, euler_contributions, shapley
from orsa_lib.arrays import Array, scalar
from orsa_lib.capital.market_risk import market_module
from orsa_lib.projection.balance_sheet import BalanceSheet
from orsa_lib.projection.company import GENERAL, SAVINGS, fund_of
from orsa_lib.projection.exposures import market_losses
from orsa_lib.studies.deviation.calibration import OwnRisk
from orsa_lib.studies.deviation.own_capital import OwnModel

__all__ = ["COMMON", "LIFE", "Share", "allocate"]

COMMON = "common"
"""The bearer of the charges that are added without diversification: operational risk and intangibles."""
LIFE = "life"
_BEARERS = {"default": GENERAL, "operational": COMMON, "intangible": COMMON}
_NUDGE = 1e-6


@dataclass(frozen=True)
class Share:
    """One member's capital before tax: on its own, and its part of the whole by two methods."""

    alone: float
    euler: float
    shapley: float


@dataclass(frozen=True, eq=False)
class _Cells:
    """The model as a function of how much is held of each cell, a cell being one risk of one segment."""

    model: OwnModel
    simulated: Mapping[tuple[str, str], Array]
    """The losses of the simulated market risks."""
    charged: Mapping[tuple[str, str], float]

    @property
    def keys(self) -> list[tuple[str, str]]:
        return [*self.simulated, *self.charged]

    def _total(self, joint: Array, weights: Array) -> Array:
        charges = {risk: np.zeros(len(weights)) for risk in self.model.charges}
        for ((risk, _), charge), weight in zip(
            self.charged.items(), weights.T[len(self.simulated) :], strict=True
        ):
            charges[risk] += charge * weight
        return np.asarray(self.model.formula.diversified(charges, self.model.market(joint, charges)))

    def values(self, weights: Array) -> Array:
        """The diversified loss for each row of weights."""
        if not self.simulated:
            return self._total(np.zeros(len(weights)), weights)
        distinct, places = np.unique(weights[:, : len(self.simulated)], axis=0, return_inverse=True)
        losses = np.array(list(self.simulated.values()))
        return self._total(np.array([self.model.measure(row @ losses) for row in distinct])[places], weights)

    def euler(self) -> Array:
        """Each cell's amount times the slope of the total. They add up, as the total is homogeneous."""
        parts = np.zeros(len(self.simulated))
        if self.simulated:
            named = {str(cell): values for cell, values in self.simulated.items()}
            tail = euler_contributions(named, self.model.measure.level)
            parts = np.array([part.value for part in tail.values()])
            parts *= self.model.joint / parts.sum()
        up, down = (1 + side * _NUDGE * np.eye(len(self.keys)) for side in (1, -1))
        above, below = (self._total(weights[:, : parts.size] @ parts, weights) for weights in (up, down))
        return (above - below) / (2 * _NUDGE)

    def shares(self, owners: Sequence[str]) -> dict[str, Share]:
        """By member, given the member that owns each cell."""
        members = list(dict.fromkeys(owners))
        groups = list(coalitions(members))
        values = self.values(
            np.array([[owner in group for owner in owners] for group in groups], dtype=float)
        )
        game = dict(zip(map(frozenset, groups), values.tolist(), strict=True))
        fair, slopes = shapley(game, members), self.euler()
        return {
            name: Share(
                game[frozenset([name])], float(slopes[np.array(owners) == name].sum()), float(fair[name])
            )
            for name in members
        }


def _by_fund(sheet: BalanceSheet) -> dict[str, dict[str, float]]:
    """For each market risk, each fund's share of the funds' standard charges."""
    general, parts = sheet.portfolios[GENERAL], {}
    empty = replace(general, quantities=0 * general.quantities)
    for name, portfolio in sheet.portfolios.items():
        backed = [valued for valued in sheet.provisions.segments if fund_of(valued.segment) == name]
        # Concentration needs a fund that is not linked, if only an empty one.
        losses = market_losses(sheet.regime, sheet.market, {GENERAL: empty, name: portfolio}, backed)
        parts[name] = market_module(sheet.regime, losses).parts
    charges = {risk: {name: scalar(parts[name][risk].net) for name in parts} for risk in parts[GENERAL]}
    return {
        risk: {name: charge / total for name, charge in funds.items()}
        if (total := sum(funds.values()))
        else {GENERAL: 1.0}
        for risk, funds in charges.items()
    }


def _by_covariance(risk: OwnRisk) -> dict[str, float]:
    """The like for a risk that has no standard charge, from its losses."""
    parts = {name: float(values @ risk.total) for name, values in risk.losses.items()}
    own = sum(parts.get(name, 0.0) for name in (SAVINGS, LIFE)) / sum(parts.values())
    share = min(max(own, 0.0), 1.0)
    return {fund: part for fund, part in ((GENERAL, 1 - share), (LIFE, share)) if part > 0}


def allocate(
    model: OwnModel, risks: Mapping[str, OwnRisk], sheet: BalanceSheet
) -> tuple[dict[str, Share], dict[str, Share]]:
    """The shares of each risk, then of each segment: health, nonlife, savings or life, `GENERAL`, `COMMON`.

    The general fund bears the market risks of the health and non-life provisions that it backs. Savings
    and life lines are one segment, which bears those of its own funds.
    """
    long = LIFE if any(each.business == LIFE for each in sheet.company.segments) else SAVINGS
    simulated: dict[tuple[str, str], Array] = {}
    for risk in model.market_losses:
        for business, values in risks[risk].losses.items():
            cell = risk, long if business in (SAVINGS, LIFE) else GENERAL
            simulated[cell] = simulated.get(cell, 0.0) + values
    funds, bearers, charged = (
        _by_fund(sheet),
        _BEARERS | {"life": long},
        defaultdict[tuple[str, str], float](float),
    )
    if government := risks.get("government"):
        funds["government"] = _by_covariance(government)
    for risk, charge in model.charges.items():
        if charge > 0 and risk not in model.market_losses:
            for fund, share in funds.get(risk, {}).items():
                charged[risk, GENERAL if fund == GENERAL else long] += charge * share
            if risk not in funds:
                charged[risk, bearers.get(risk, risk.partition("_")[0])] = charge
    cells = _Cells(model, simulated, charged)
    return cells.shares([risk for risk, _ in cells.keys]), cells.shares([bearer for _, bearer in cells.keys])
