"""How claims turned out after the valuation date, beside the distributions predicted then."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.assembly.balance_sheet import balance_dates, company
from orsa_lib.assembly.nonlife_calibration import development
from orsa_lib.inputs.business import nonlife
from orsa_lib.inputs.business.health import HEALTH_COLUMNS
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.schema.nonlife import Line
from orsa_lib.inputs.tables import read_records
from orsa_lib.nonlife.chain_ladder import ChainLadder
from orsa_lib.nonlife.claims import unit_lognormal
from orsa_lib.nonlife.rereserving import Law
from orsa_lib.nonlife.triangle import Triangle
from orsa_lib.projection.company import Decisions
from orsa_lib.projection.engine import Experience, opening_balance_sheet, project
from orsa_lib.projection.nonlife import NonLifeSegment
from orsa_lib.projection.nonlife_line import NonLifeLine
from orsa_lib.projection.pricing import price_years
from orsa_lib.studies.deviation.one_year import one_year_simulation
from orsa_lib.studies.hindsight.placing import Placing, place
from orsa_lib.studies.reserve_risk import past_result

__all__ = ["RunOff", "health_loss_ratio", "is_real", "new_loss_ratios", "run_off", "run_offs"]

_DRAWS = 20_000


@dataclass(frozen=True, eq=False)
class RunOff:
    """A line's accident years up to the valuation date: undiscounted, before its treaties, with no tail."""

    name: str
    reserve: float
    first_payments: Placing
    first_loss: Placing
    """Minus the claims development result of the first year."""
    expected: Array
    """Cumulative payments since the valuation date, for each later year in the data."""
    paid: Array
    whole: Placing | None
    """All later payments against Mack's error, once the last column of every origin is known."""


def is_real(case: Case, line: Line) -> bool:
    """Whether a line's later figures may be shown as what happened."""
    return line.real_claims or not (case.settings.company.synthetic or line.synthetic)


def run_off(fit: ChainLadder, later: Triangle) -> tuple[Array, Array]:
    """Expected and actual cumulative payments in each later year, within the fit's origins and columns."""
    rows, columns = fit.completed.shape
    delays = fit.triangle.calendar - fit.triangle.year
    actual = later.increments[:rows, :columns]
    years = range(1, min(later.year - fit.triangle.year, delays.max()) + 1)
    paid = np.cumsum([actual[delays == year].sum() for year in years])
    return np.cumsum(fit.payments().sum(axis=0))[: paid.size], paid


def run_offs(case: Case, *, law: Law | None = None) -> tuple[RunOff, ...]:
    """Each line with real payments after the valuation date, and a reserve to test.

    `law` is that of the one-year bootstrap, by default the case's.
    """
    found = []
    for name in (line.name for line in nonlife.lines(case) if is_real(case, line)):
        fit, later = nonlife.reserves(case, name), nonlife.triangle(case, name, later=True)
        expected, paid = run_off(fit, later)
        if not (paid.size and fit.reserve > 0):
            continue
        # Under the case's own law, the projection has made this bootstrap already.
        edited = law not in (None, nonlife.choices(case).bootstrap_law)
        year, whole = development(case, name, law) if edited else development(case, name), None
        if later.year >= fit.triangle.calendar.max():
            normals = case.stream("hindsight", name).standard_normal(_DRAWS)
            whole = place(paid[-1], fit.reserve * unit_lognormal(normals, fit.mack_se / fit.reserve))
        first_loss = place(-past_result(fit, later), -year.cdr)
        found.append(
            RunOff(name, fit.reserve, place(paid[0], year.payments), first_loss, expected, paid, whole)
        )
    return tuple(found)


def _projected_line(case: Case, name: str) -> NonLifeLine:
    segments = (each for each in company(case).segments if isinstance(each, NonLifeSegment))
    return next(line for segment in segments for line in segment.lines if line.name == name)


def new_loss_ratios(case: Case) -> dict[str, Placing]:
    """By line, the next accident year's loss ratio as first estimated, at the premium really earned."""
    found = {}
    for name in (line.name for line in nonlife.lines(case) if is_real(case, line)):
        table, year = nonlife.history(case, name, later=True), nonlife.closed_year(case) + 1
        if year not in table.index or table.at[year, "imputed"]:
            continue
        premium, ultimate = table.loc[[year], "premium"].to_numpy(), table.loc[[year], "ultimate"].to_numpy()
        random = case.stream("hindsight", "new claims", name)
        line = _projected_line(case, name)
        claims = line.claims.simulate(premium, random.standard_normal((1, _DRAWS)), random)
        drawn = np.maximum(claims.expected + line.claims_spread * (claims.actual - claims.expected), 0)
        found[name] = place(ultimate[0] / premium[0], drawn[0] / premium[0])
    return found


def health_loss_ratio(case: Case) -> Placing | None:
    """Next year's claims over premium, if the company is real and its accounts reach that far."""
    health = case.settings.health
    if health is None or case.settings.company.synthetic:
        return None
    table = read_records(case.path(health.accounts), HEALTH_COLUMNS, health.accounts)
    later = table[(table["date"] == pd.Timestamp(balance_dates(case)[1])) & (table["premium"] > 0)]
    if later.empty:
        return None
    plan = one_year_simulation(case, case.settings.deviation.scenarios)
    (segment,) = (each for each in plan.company.segments if each.business == "health")
    insurer, ratios = replace(plan.company, segments=(segment,)), []
    for chunk in plan.chunks:
        markets, tariff = (
            price_years(insurer, plan.scenarios(chunk)),
            case.settings.plan.remedies.premium_rise,
        )
        _, year = project(
            opening_balance_sheet(insurer),
            markets,
            Decisions(premium_rise=tariff),
            Experience(plan.seed, chunk),
        )
        flows = year.accounts.flows[segment.name]
        ratios.append(np.asarray(flows.incurred_claims / flows.earned_premium))
    return place(later["claims"].iloc[0] / later["premium"].iloc[0], np.concatenate(ratios))
