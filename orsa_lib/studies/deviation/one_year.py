"""Next year's loss from each source of risk alone, by the projection engine."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.markets.history import used_series
from orsa_lib.projection.balance_sheet import BalanceSheet
from orsa_lib.projection.company import GENERAL, Company, Decisions, Financing, fund_of
from orsa_lib.projection.engine import Experience, YearEnd, opening_balance_sheet, project
from orsa_lib.projection.pricing import price_years
from orsa_lib.projection.scenarios import Scenarios, without_migration
from orsa_lib.projection.simulation import Simulation
from orsa_lib.real_world.paths import MarketPaths
from orsa_lib.studies.projection import simulation

__all__ = ["AT_ONCE", "EVERYTHING", "UNDERWRITING", "Losses", "one_year_losses", "one_year_simulation"]

UNDERWRITING, EVERYTHING = "underwriting", "everything"
AT_ONCE = "at_once"
"""The first year's surprise in rates, met on the valuation date."""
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
    """Of health and non-life underwriting, of savings and life with their funds, and of `GENERAL`."""
    on_assets: Array
    """Of all investments, before policyholders bear their share."""
    rates: Array = field(default_factory=lambda: np.zeros(0))
    """The year's change in the ten-year rate."""
    hazards: Mapping[str, Array] = field(default_factory=dict)
    """By risk, the losses that are drawn at their charge. No business holds them."""
    result: Array | None = None
    """The result before tax. Only that of `EVERYTHING`, from format 2, holds the risk margin's change."""
    closing: Mapping[str, Array] = field(default_factory=dict)
    """The `assets`, `liabilities` and `risk_margin` of the year end's balance sheet, and the year's `tax`."""

    @property
    def total(self) -> Array:
        """Of the whole company."""
        return np.sum(list(self.by_business.values()), axis=0)


def one_year_simulation(case: Case, count: int) -> Simulation:
    """The case's simulation cut to one year. No dividend is paid, as it is no part of a loss."""
    plan = simulation(case)
    insurer = replace(plan.company, regimes=plan.company.regimes[:2], dividend_payout=0.0)
    return replace(plan, company=insurer, count=count)


def _without_dividends(insurer: Company) -> Company:
    """They are no part of a loss, and are slow to work out."""
    return replace(
        insurer,
        other=replace(insurer.other, foreseeable_dividends=0.0),
        financing=replace(insurer.financing, dividends=()),
        dividend_payout=0.0,
    )


def _for_losses(insurer: Company) -> Company:
    """Without the risk margin either, which the SCR holds fixed."""
    held = opening_balance_sheet(insurer).provisions.underwriting
    free = dict.fromkeys([*(each.name for each in held.lines), *(each.name for each in held.life)], 0.0)
    regimes = tuple(replace(rules, risk_margin_shares=free) for rules in insurer.regimes)
    return replace(_without_dividends(insurer), regimes=regimes, financing=Financing())


def _alone(
    plan: Simulation, drawn: Scenarios, central: MarketPaths, source: str, kinds: Mapping[str, str]
) -> Scenarios:
    """The drawn scenarios, with everything but `source` on its expected path."""
    if source == EVERYTHING:
        return drawn
    paths = drawn.paths
    if source == AT_ONCE:
        surprise = (paths.rate_changes - central.rate_changes)[:, 1:2]
        return without_migration(plan.company, replace(central, rate_changes=central.rate_changes + surprise))
    if source == "migration":
        return replace(drawn, paths=central, sovereign_spreads=central.sovereign_spreads)
    moving = {name: paths.growth[name] for name, kind in kinds.items() if _SOURCE_OF_SERIES[kind] == source}
    mixed = replace(
        central,
        growth={**central.growth, **moving},
        rate_changes=(paths if source == "interest" else central).rate_changes,
        spread_changes=(paths if source == "widening" else central).spread_changes,
        sovereign_spreads=(paths if source == "government" else central).sovereign_spreads,
        # They move no price, but claims are tied to them.
        equity_score=paths.equity_score,
        scores=paths.scores,
    )
    return without_migration(plan.company, mixed)


def _losses(plan: Simulation, year: YearEnd) -> Losses:
    accounts = year.accounts
    invested = {fund: -(accounts.income[fund] + accounts.gains[fund]).sum(axis=1) for fund in accounts.income}
    by_business = {GENERAL: invested[GENERAL]}
    for segment in plan.company.segments:
        fund = fund_of(segment)
        # No life risk is drawn, so a life line with no fund of its own moves only with the general one.
        name = GENERAL if (segment.business, fund) == ("life", GENERAL) else segment.business
        own_fund = np.zeros_like(invested[GENERAL]) if fund == GENERAL else invested[fund]
        by_business[name] = by_business.get(name, 0.0) + own_fund - accounts.technical_result(segment.name)
    rates = np.asarray(year.sheet.market.moves["rates"])
    hazards = {risk: np.asarray(loss) for risk, loss in accounts.hazards.items()}
    sheet, on_assets = year.sheet, -np.asarray(accounts.investment_result)
    amounts = sheet.assets, sheet.liabilities, sheet.provisions.risk_margin.total, accounts.tax
    closing = dict(
        zip(("assets", "liabilities", "risk_margin", "tax"), np.broadcast_arrays(*amounts), strict=True)
    )
    return Losses(by_business, on_assets, rates, hazards, np.asarray(accounts.before_tax), closing)


def _joined(parts: Sequence[Losses]) -> Losses:
    def each(maps: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
        return {name: np.concatenate([part[name] for part in maps]) for name in maps[0]}

    return Losses(
        each([part.by_business for part in parts]),
        np.concatenate([part.on_assets for part in parts]),
        np.concatenate([part.rates for part in parts]),
        each([part.hazards for part in parts]),
        np.concatenate([np.asarray(part.result) for part in parts]),
        each([part.closing for part in parts]),
    )


def one_year_losses(
    case: Case, sources: Collection[str], *, scenarios: int | None = None
) -> dict[str, Losses]:
    """The losses when only one source is random, for each source, on common random numbers.

    The sources are interest, equity, property, currency, widening (of spreads), migration, government
    (spreads), `AT_ONCE`, `UNDERWRITING` and `EVERYTHING`. From format 2 the numbers are the projection's own.
    """
    count, kinds = scenarios or case.settings.deviation.scenarios, used_series(case)
    plan = one_year_simulation(case, count)
    openings = dict.fromkeys(sources, opening_balance_sheet(_for_losses(plan.company)))
    if case.settings.format > 1:
        # Markets and claims are drawn for the whole plan at once, so a shorter one would draw others.
        plan = replace(simulation(case), count=count)
        openings[UNDERWRITING] = opening_balance_sheet(_for_losses(plan.company))
        openings[EVERYTHING] = opening_balance_sheet(_without_dividends(plan.company))
    blocks: dict[str, list[Losses]] = {source: [] for source in sources}
    expected = plan.central().paths
    # With no claim drawn, the first day is the same for every source and every block of one size.
    first_days: dict[int, BalanceSheet] = {}
    for chunk in plan.chunks:
        drawn = plan.scenarios(chunk)
        size = drawn.paths.scenarios
        central = expected.take(np.zeros(size, dtype=int))
        for source in sources:
            experience = Experience(plan.seed, chunk, None if source in (UNDERWRITING, EVERYTHING) else {})
            start, alone = openings[source], _alone(plan, drawn, central, source, kinds)
            markets = list(islice(price_years(start.company, alone), 1 + (source != AT_ONCE)))
            if source not in (UNDERWRITING, EVERYTHING, AT_ONCE):
                if size not in first_days:
                    first_days[size] = next(project(start, markets, Decisions(), experience)).sheet
                start, markets = first_days[size], markets[1:]
            *_, year = project(start, markets, Decisions(), experience)
            blocks[source].append(_losses(plan, year))
    return {source: _joined(parts) for source, parts in blocks.items()}
