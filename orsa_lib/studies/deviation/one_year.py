"""Next year's loss from each source of risk alone, by the projection engine."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.market import used_series
from orsa_lib.projection.accounts import Accounts
from orsa_lib.projection.company import GENERAL, SAVINGS, Decisions
from orsa_lib.projection.engine import Experience, opening_balance_sheet, project
from orsa_lib.projection.pricing import price_years
from orsa_lib.projection.scenarios import Scenarios, without_migration
from orsa_lib.projection.simulation import Simulation
from orsa_lib.studies.projection import simulation

__all__ = ["EVERYTHING", "UNDERWRITING", "Losses", "one_year_losses", "one_year_simulation"]

UNDERWRITING, EVERYTHING = "underwriting", "everything"
_SOURCE_OF_SERIES = {
    "equity": "equity",
    "share": "equity",
    "property": "property",
    "currency": "currency",
    "cost": UNDERWRITING,
}


@dataclass(frozen=True, eq=False)
class Losses:
    """Minus the year's result before tax, debt interest and the change in the risk margin."""

    by_business: Mapping[str, Array]
    """Of health and non-life underwriting, of savings with their fund, and of the `GENERAL` fund."""
    on_assets: Array
    """Of all investments, before policyholders bear their share."""

    @property
    def total(self) -> Array:
        """Of the whole company."""
        return np.sum(list(self.by_business.values()), axis=0)


def one_year_simulation(case: Case, count: int) -> Simulation:
    """The case's simulation cut to one year. No dividend is paid, as it is no part of a loss."""
    plan = simulation(case)
    insurer = replace(plan.company, regimes=plan.company.regimes[:2], dividend_payout=0.0)
    return replace(plan, company=insurer, count=count)


def _alone(plan: Simulation, drawn: Scenarios, source: str, kinds: Mapping[str, str]) -> Scenarios:
    """The drawn scenarios, with everything but `source` on its expected path."""
    if source == EVERYTHING:
        return drawn
    central, paths = plan.central().paths.take(np.zeros(drawn.paths.scenarios, dtype=int)), drawn.paths
    if source == "migration":
        return replace(drawn, paths=central)
    moving = {name: paths.growth[name] for name, kind in kinds.items() if _SOURCE_OF_SERIES[kind] == source}
    mixed = replace(
        central,
        growth={**central.growth, **moving},
        rate_changes=(paths if source == "interest" else central).rate_changes,
        spread_changes=(paths if source == "widening" else central).spread_changes,
    )
    return without_migration(plan.company, mixed)


def _losses(plan: Simulation, accounts: Accounts) -> Losses:
    invested = {fund: -(accounts.income[fund] + accounts.gains[fund]).sum(axis=1) for fund in accounts.income}
    by_business = {GENERAL: invested[GENERAL]}
    for segment in plan.company.segments:
        own_fund = invested[SAVINGS] if segment.business == SAVINGS else np.zeros_like(invested[GENERAL])
        by_business[segment.business] = own_fund - accounts.technical_result(segment.name)
    return Losses(by_business, -np.asarray(accounts.investment_result))


def one_year_losses(case: Case, sources: Collection[str]) -> dict[str, Losses]:
    """The losses when only one source is random, for each source, on common random numbers.

    The sources are interest, equity, property, currency, widening (of spreads), migration,
    `UNDERWRITING` and `EVERYTHING`.
    """
    plan, kinds = one_year_simulation(case, case.settings.deviation.scenarios), used_series(case)
    opening = opening_balance_sheet(plan.company)
    blocks: dict[str, list[Losses]] = {source: [] for source in sources}
    for chunk in plan.chunks:
        drawn = plan.scenarios(chunk)
        for source in sources:
            experience = Experience(plan.seed, chunk, None if source in (UNDERWRITING, EVERYTHING) else {})
            markets = price_years(plan.company, _alone(plan, drawn, source, kinds))
            _, year = project(opening, markets, Decisions(), experience)
            blocks[source].append(_losses(plan, year.accounts))
    return {
        source: Losses(
            {
                name: np.concatenate([part.by_business[name] for part in parts])
                for name in parts[0].by_business
            },
            np.concatenate([part.on_assets for part in parts]),
        )
        for source, parts in blocks.items()
    }
