"""The stresses that a case states, or the illustrative ones, and what is wrong with them."""

import difflib
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

import pandas as pd

from orsa_lib.assets import asset_path
from orsa_lib.errors import Problem, refuse, try_all
from orsa_lib.inputs.business.lines import businesses, life_entries, line_entries
from orsa_lib.inputs.business.nonlife import layers_on
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.investments.holdings import holdings
from orsa_lib.inputs.investments.valuation import housing
from orsa_lib.inputs.markets.history import prices, used_series
from orsa_lib.inputs.schema.stresses import BUSINESSES, OTHER, Climate, Scenario, Shock, Stresses
from orsa_lib.inputs.settings_file import read_yaml

__all__ = ["bites", "check", "climate_pathways", "named_scenarios", "within_plan"]

_LARGEST_RATE_MOVES = 0.25
_IN_FORMAT_1 = 3
_SOVEREIGN = ("government", "other_government")
_NOT_IN_FORMAT_1 = {"government_spreads": 0.0, "mortality": 0.0}
_NEEDS_BUSINESS = BUSINESSES | {
    "mortality": ("savings", "life"),
    "mass_lapse": ("savings", "life"),
    "catastrophe_ratio": BUSINESSES["claims"],
}


@cache
def _shipped_file() -> tuple[Stresses, tuple[Scenario, ...]]:
    keys = read_yaml(asset_path("data", "stresses.yml"))
    on_request = tuple(map(Scenario.model_validate, keys.pop("on_request")))
    return Stresses.model_validate(keys), on_request


def _illustrative() -> Stresses:
    return _shipped_file()[0]


def shipped_scenarios() -> dict[str, Scenario]:
    """By name: the illustrative scenarios, then those that run only in a case that names them."""
    return {each.name: each for each in (*(_illustrative().scenarios or ()), *_shipped_file()[1])}


def _shipped(case: Case, at: int, named: Scenario) -> Scenario:
    shipped = shipped_scenarios()
    if named.name not in shipped:
        raise refuse(
            f"No shipped scenario is called {named.name}",
            file=case.settings_file,
            place=f"stresses.scenarios.{at}.name",
            remedy=f"They are: {'; '.join(shipped)}.",
        )
    # The first stories tell of business that the company may not have; its shocks are listed anyway.
    story = shipped[named.name].description * (list(shipped).index(named.name) >= _IN_FORMAT_1)
    return shipped[named.name].model_copy(update={"description": named.description or story, "shipped": True})


def named_scenarios(case: Case) -> tuple[Scenario, ...]:
    """The case's scenarios, or the illustrative ones if it has no such key. Raises InputError."""
    stated, illustrative = case.settings.stresses.scenarios, _illustrative().scenarios or ()
    if stated is None and case.settings.format == 1:
        return tuple(
            each.model_copy(
                update={"shocks": tuple(shock.model_copy(update=_NOT_IN_FORMAT_1) for shock in each.shocks)}
            )
            for each in illustrative[:_IN_FORMAT_1]
        )
    if stated is None:
        stated = tuple(Scenario(name=each.name, shipped=True) for each in illustrative)
    return tuple(_shipped(case, at, each) if each.shipped else each for at, each in enumerate(stated))


def climate_pathways(case: Case) -> tuple[Climate, ...]:
    """The case's climate pathways, or the illustrative ones if it has no such key."""
    stated = case.settings.stresses.climate
    return (_illustrative().climate or ()) if stated is None else stated


def within_plan(case: Case, shocks: tuple[Shock, ...]) -> tuple[Shock, ...]:
    """The shocks that start before the plan ends."""
    return tuple(shock for shock in shocks if shock.year <= case.settings.plan.years)


def _written(case: Case, factor: str) -> frozenset[str]:
    """The businesses of the company, as far as they have what that factor moves."""
    written, lines = businesses(case), life_entries(case)
    kinds = {entry.settings.kind for entry in lines}
    if factor == "claims" and "health" in kinds:
        return written | {"health"}
    reaches_life = {
        "mass_lapse": kinds != {"annuities"} or any(x.settings.annuity_share not in (None, 1) for x in lines),
        "mortality": any(entry.amounts.capital_at_risk for entry in lines),
    }
    return written if reaches_life.get(factor, True) else written - {"life"}


def _corporate(held: pd.DataFrame) -> pd.Series:
    return (held["kind"] == "bond") & ~held["issuer_kind"].isin(_SOVEREIGN)


def _stateless(held: pd.DataFrame) -> pd.Series:
    exempt = (held["kind"] == "bond") & (held["issuer_kind"] == "government")
    return exempt & (held["country"] == "") & (held["treatment"] != "swap_leg")


@per_case
def _parts_held(case: Case) -> dict[str, set[str]]:
    """For each factor that can differ between holdings, the keys that reach one."""
    held = holdings(case)
    sovereign = (held["kind"] == "bond") & held["issuer_kind"].isin(_SOVEREIGN)
    uses = housing(held)[held["kind"] == "property"].map({True: "residential", False: "commercial"})
    parts = {"property": set(uses), "government_spreads": {*held.loc[sovereign, "country"], OTHER}}
    # A bond with no country takes the mean of all that are named.
    return {"property": parts["property"]} if _stateless(held).any() else parts


def unclassified(case: Case, shocks: Sequence[Shock]) -> list[tuple[str, float]]:
    """Holdings that those shocks would tell apart but cannot: what is assumed of them, and their value."""
    held, by_class = holdings(case), case.settings.holdings is None
    countries = [each.government_spreads for each in shocks if isinstance(each.government_spreads, dict)]
    found = {}
    if any(countries):
        taken = "the figure for `other`" if all(OTHER in x for x in countries) else "the countries' mean"
        found[f"Government bonds with no country take {taken}"] = _stateless(held)
    if any(each.financial_spreads is not None for each in shocks):
        unknown = _corporate(held) & ~held["financial"]
        if by_class:
            found["Corporate bonds held by class are taken to be half financial"] = unknown
        else:
            unknown &= (held["diversified"] | ~held["financial"].any()) & (held["treatment"] == "")
            found["Corporate bonds that are not marked as financial take the other issuers' move"] = unknown
    if any(isinstance(each.property, dict) for each in shocks):
        found["Property with no CIC is taken to be commercial"] = (held["kind"] == "property") & (
            held["cic"] == ""
        )
    return [(text, float(held.loc[rows, "market_value"].sum())) for text, rows in found.items() if rows.any()]


@per_case
def _exposed(case: Case) -> dict[str, bool]:
    held, series = holdings(case), used_series(case).values()
    bonds, government = held["kind"] == "bond", held["issuer_kind"] == "government"
    mix, buying = case.settings.plan.asset_mix, case.settings.plan.reinvestment
    credit = bonds & (~government | case.settings.credit.governments_migrate)
    buys_credit = buying.government_share is not None and buying.government_share < 1
    linked = any(entry.settings.equity_share for entry in life_entries(case))
    adjusted = case.settings.market.volatility_adjustment
    exposed = {
        "equity": (held["kind"] == "equity").any() or (mix and mix.equity) or linked,
        "property": "property" in series and (held["kind"] == "property").any(),
        "currencies": "currency" in series and (held["currency"] != case.settings.company.currency).any(),
        "spreads": credit.any() or buys_credit or adjusted,
        "financial_spreads": (
            _corporate(held) & (held["financial"] | (case.settings.holdings is None))
        ).any(),
        "government_spreads": (bonds & government).any() or buying.government_share or mix or adjusted,
        "downgrade": credit.any() or buys_credit,
        "defaults": (credit & (held["issuer"] != "")).any(),
    }
    return {factor: bool(reached) for factor, reached in exposed.items()}


def _reinsured(case: Case) -> bool:
    return any(entry.amounts.ceded > 0 for entry in life_entries(case)) or any(
        entry.settings.quota_share
        or entry.settings.stop_loss
        or layers_on(case, entry.settings.name)
        or max(entry.amounts.ceded_premium, entry.amounts.ceded) > 0
        for entry in line_entries(case)
    )


def bites(case: Case, factor: str, size: object = 1.0) -> bool:
    """Whether the company has the business or holds the assets that a shock to that factor reaches."""
    if factor in _NEEDS_BUSINESS:
        return not _written(case, factor).isdisjoint(
            size if isinstance(size, dict) else _NEEDS_BUSINESS[factor]
        )
    if factor == "reinsurer_default":
        return _reinsured(case)
    if isinstance(size, dict) and factor in _parts_held(case) and _parts_held(case)[factor].isdisjoint(size):
        return False
    return _exposed(case).get(factor, True)


def _stated(case: Case) -> Iterator[tuple[str, tuple[Shock, ...]]]:
    stated = case.settings.stresses
    for at, scenario in enumerate(stated.scenarios or ()):
        yield f"stresses.scenarios.{at}.shocks", scenario.shocks
    for at, pathway in enumerate(stated.climate or ()):
        yield f"stresses.climate.{at}.transition", pathway.transition


def _warn(case: Case, place: str, message: str, remedy: str) -> None:
    case.warn(Problem(message, case.settings_file.name, place, remedy))


def _check_series(case: Case, place: str, name: str) -> None:
    kinds = used_series(case)
    if name not in prices(case, later=True) and name not in kinds:
        nearest = difflib.get_close_matches(name, list(kinds), n=1)
        raise refuse(
            f"No price file has a series called {name}",
            file=case.settings_file,
            place=place,
            remedy=f"Did you mean {nearest[0]}?" if nearest else f"The series used are: {', '.join(kinds)}.",
        )
    if kinds.get(name) == "cost":
        raise refuse(
            f"{name} is a cost index", file=case.settings_file, place=place, remedy="Use `inflation` instead."
        )
    if name not in kinds:
        _warn(case, place, f"Nothing held follows {name}, so its shock has no effect", "Remove it.")


def _check_rates(case: Case, place: str, shocks: tuple[Shock, ...]) -> None:
    total = 0.0
    for shock in within_plan(case, shocks):
        sizes = shock.rates.values() if isinstance(shock.rates, dict) else [shock.rates]
        times = min(shock.until or shock.year, case.settings.plan.years) - shock.year + 1
        total += times * max(map(abs, sizes), default=0.0)
    if total > _LARGEST_RATE_MOVES:
        raise refuse(
            f"These shocks move rates by {total * 10_000:,.0f} basis points in all",
            file=case.settings_file,
            place=place,
            remedy="Write 0.01 for 100 basis points. A move stays, so `until` repeats it each year.",
        )


def _check_shock(case: Case, place: str, shock: Shock) -> None:
    if not within_plan(case, (shock,)):
        _warn(case, place, "This shock falls after the end of the plan", "Give an earlier `year`.")
    names = [entry.settings.name for entry in line_entries(case)]
    if unknown := set(shock.gross_catastrophe) - set(names):
        raise refuse(
            f"No health or non-life line is called {min(unknown)}",
            file=case.settings_file,
            place=f"{place}.gross_catastrophe",
            remedy=f"The lines are: {', '.join(names) or 'none'}.",
        )
    for factor, size in shock.changes().items():
        parts = [{key: size[key]} for key in size] if isinstance(size, dict) else [size]
        if not all(bites(case, factor, part) for part in parts):
            message = "The company has nothing that this shock, or a part of it, would reach"
            _warn(case, f"{place}.{factor}", message, "Remove it.")
    try_all(partial(_check_series, case, f"{place}.series", name) for name in shock.series)


def check_shocks(case: Case, place: str, shocks: tuple[Shock, ...]) -> None:
    """Like `check`, for one scenario."""
    steps = [partial(_check_shock, case, f"{place}.{at}", shock) for at, shock in enumerate(shocks)]
    try_all([*steps, partial(_check_rates, case, place, shocks)])
    warn_of_unclassified(case, place, shocks)


def warn_of_unclassified(case: Case, place: str, shocks: Sequence[Shock]) -> None:
    """Say what those shocks assume of holdings with no country, sector or use."""
    for text, amount in unclassified(case, shocks):
        _warn(case, place, f"{text} ({amount:,.0f})", "List them with their country, sector and CIC.")


def check(case: Case) -> None:
    """Warn of stresses that do nothing. Raises InputError for those that cannot be run."""
    steps: list[Callable[[], object]] = [partial(check_shocks, case, *each) for each in _stated(case)]
    steps.append(partial(named_scenarios, case))
    warming = [pathway.warming for pathway in case.settings.stresses.climate or ()]
    if warming and not min(warming) < 2 < max(warming):
        message = "The climate pathways do not include one under 2 °C and one above"
        _warn(case, "stresses.climate", message, "Add the one that is missing.")
    try_all(steps)
    for at, scenario in enumerate(named_scenarios(case) if case.settings.stresses.scenarios else ()):
        if scenario.shipped:
            warn_of_unclassified(case, f"stresses.scenarios.{at}", scenario.shocks)
