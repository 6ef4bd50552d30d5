"""Short-term health business: members, premiums, and claims that follow a cost index."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from orsa_lib.arrays import Amount, Array
from orsa_lib.capital.exposures import LineExposure
from orsa_lib.projection.contracts import ContractTerms
from orsa_lib.projection.segment import (
    BestEstimate,
    CashFlows,
    Run,
    Underwriting,
    View,
    Year,
    in_year,
    steered,
)

__all__ = ["HealthSegment"]


@dataclass(frozen=True, eq=False)
class _State:
    run: Run
    claim_noise: Array
    provision_noise: Array
    year: int
    tariff: Amount
    """Next year's premium per member over last year's on the valuation date."""
    premium: Amount
    previous_premium: Amount
    provision: Amount
    extra_inflation: Amount = 1.0
    repriced: Amount = 1.0
    """Management's factor, which `tariff` holds already."""
    costs: tuple[Amount, Amount] = (1.0, 1.0)
    """Claims and expenses per member expected next year, over last year's on the valuation date."""


def _unit_lognormal(normals: Array, deviation: float) -> Array:
    """Lognormal factors with mean 1 and that standard deviation."""
    variance = np.log1p(deviation**2)
    return np.exp(np.sqrt(variance) * normals - variance / 2)


@dataclass(frozen=True, kw_only=True)
class HealthSegment:
    """Yearly contracts that renew on the day after each balance sheet, and may be bound before it.

    The amounts are those of the year just ended. Claims are incurred claims; the provision is the
    part not yet paid, undiscounted, and is paid on average half a year later.
    """

    name: str
    segment: str
    premium: float
    previous_premium: float
    claims: float
    expenses: float
    provision: float
    catastrophe: float
    claims_index: str
    expense_index: str
    member_growth: float
    premium_increase: float
    repricing: float
    claims_volatility: float
    provision_volatility: float
    last_inflation: float = 0.0
    """Growth of the claims index in the year just ended, on which the first tariff is repriced."""
    business: Literal["health"] = "health"
    correlation: float = 0.0
    """Between a year's claims and the cost of the provision."""
    bound_months: float = 0.0
    """How long before the year end renewals bind. If they do, their result is in the premium provision."""
    last_expense_inflation: float = 0.0

    def _members(self, run: Run, year: int) -> float:
        return (1 + self.member_growth) ** year * (1 + in_year(run.stress.volume, year) if year else 1)

    def _tariff_rise(self, inflation: Amount) -> Amount:
        return 1 + self.premium_increase + self.repricing * inflation

    def start(self, run: Run) -> tuple[_State, CashFlows]:
        claims, provision = run.generator.standard_normal((2, run.scenarios, run.years))
        rho = self.correlation
        both = np.array([claims.T, rho * claims.T + np.sqrt(1 - rho**2) * provision.T])
        sizes = np.array([self.claims_volatility * self.claims, self.provision_volatility * self.provision])
        claims, provision = steered(both, np.array([[1, rho], [rho, 1]]), sizes, run.driver).mT
        state = _State(
            run=run,
            claim_noise=_unit_lognormal(claims, self.claims_volatility * ("premium" in run.risks)),
            provision_noise=_unit_lognormal(provision, self.provision_volatility * ("reserve" in run.risks)),
            year=0,
            tariff=self._tariff_rise(self.last_inflation)
            * (1 if self.bound_months else 1 + run.premium_rise),
            premium=self.premium,
            previous_premium=self.previous_premium,
            provision=self.provision * (1 + run.stress.reserves),
            costs=(1 + self.last_inflation, 1 + self.last_expense_inflation),
        )
        return state, CashFlows()

    def advance(self, state: _State, year: Year) -> tuple[_State, CashFlows]:
        now, stress = state.year + 1, state.run.stress
        members = self._members(state.run, now)
        surprise = 1 + in_year(stress.inflation, now)
        extra_inflation = state.extra_inflation * surprise
        costs = year.growth[self.claims_index]
        level = members * costs[:, now] * extra_inflation * (1 + in_year(stress.claims, now))
        level = level * state.claim_noise[:, now - 1]
        expenses = self.expenses * members * year.growth[self.expense_index][:, now] * extra_inflation
        premium = self.premium * members * state.tariff
        provision = self.provision * level
        # The provision already allows for expected inflation over the half year that it takes to pay.
        old_claims = state.provision * state.provision_noise[:, now - 1] * np.sqrt(surprise)
        old_claims = old_claims * (1 + in_year(stress.development, now))
        incurred = self.claims * level + old_claims - state.provision
        flows = CashFlows(
            premiums=premium,
            claims=incurred + state.provision - provision,
            expenses=expenses * (1 + in_year(stress.expenses, now)),
            earned_premium=premium,
            incurred_claims=incurred,
        )
        rise = self._tariff_rise(costs[:, now] / costs[:, now - 1] * surprise - 1)
        if self.bound_months:
            # The first year's tariff was bound already, so a rise waits for the second.
            rise = rise * (1 + state.run.premium_rise * (now == 1))
            claims, overheads = (
                index[:, now] ** 2 / index[:, now - 1] * extra_inflation
                for index in (costs, year.growth[self.expense_index])
            )
            state = replace(state, costs=(claims, overheads))
        later = replace(
            state,
            year=now,
            tariff=state.tariff * rise * year.tariffs / state.repriced,
            repriced=year.tariffs,
            premium=premium,
            previous_premium=state.premium,
            provision=provision * (1 + in_year(stress.closing, now)),
            extra_inflation=extra_inflation,
        )
        return later, flows

    def best_estimate(self, state: _State, view: View) -> BestEstimate:
        return BestEstimate(state.provision * view.curve.discount(0.5) + self._renewals(state, view))

    def _renewals(self, state: _State, view: View) -> Amount:
        """The premium provision: next year's outgo less its premium, if costs rise as they last did."""
        if not self.bound_months:
            return 0.0
        (claims, expenses), soon = state.costs, view.curve.discount(0.5)
        outgo = (self.claims * claims + self.expenses * expenses - self.premium * state.tariff) * soon
        delay = self.provision * claims * (view.curve.discount(1.5) - soon)
        return self._members(state.run, state.year + 1) * (outgo + delay)

    def underwriting(self, state: _State, view: View) -> Underwriting:
        line = LineExposure(
            name=self.name,
            segment=self.segment,
            earned_premium=state.premium,
            gross_previous_premium=state.previous_premium,
            next_premium=self.premium * self._members(state.run, state.year + 1) * state.tariff,
            reserve=state.provision * view.curve.discount(0.5),
            catastrophe=self.catastrophe * self._members(state.run, state.year),
        )
        if self.bound_months:
            provision, later = self._renewals(state, view), ContractTerms(self.bound_months).later(0.0)
            line = replace(
                line,
                later_premium=later * line.next_premium * (1 + self.member_growth) * view.curve.discount(1.5),
                bound_premium=line.next_premium,
                premium_provision=provision,
                lapse_loss=np.maximum(-provision, 0),
            )
        return Underwriting(lines=(line,))
