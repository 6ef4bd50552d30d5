"""Regime files, and the regime that applies to a case at a date."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import cache
from typing import Any

import yaml
from pydantic import ValidationError

from orsa_lib.assets import asset_path
from orsa_lib.capital.parameters import Group
from orsa_lib.capital.regime import GROUP_TYPES, Regime, missing_group
from orsa_lib.errors import InputError, Problem, refuse
from orsa_lib.inputs.business.lines import businesses, life_kinds
from orsa_lib.inputs.case import Case, per_case

__all__ = ["amended", "load_regime", "named_regime", "needed_groups", "regime", "regime_at"]

LENDER = "solvency2"
_GROUPS_BY_BUSINESS = {
    "health": ("premium_reserve", "line_lapse", "health_sigmas", "health_correlation"),
    "nonlife": ("premium_reserve", "line_lapse", "nonlife_sigmas", "non_proportional", "nonlife_correlation"),
    "savings": ("life_shocks", "life_correlation"),
    "life": ("life_shocks", "life_correlation"),
}


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merged(base[key], value) if nested else value
    return merged


def _amended(name: str, group: Group | None, changes: Mapping[str, Any]) -> Group:
    base = group.model_dump(exclude={"note"}) if group else {}
    return GROUP_TYPES[name].model_validate(_merged(base, changes))


def amended(rules: Regime, group: str, **parameters: Any) -> Regime:
    """The rules with those parameters of one group, or `rules` itself if it has them already.

    Raises InputError for a group or parameter that does not exist, or a value out of range.
    """
    if group not in rules.groups:
        raise refuse(f"{rules.title} has no group `{group}`", remedy=f"Use one of {', '.join(rules.groups)}.")
    old = rules.groups[group]
    changes = {key: x for key, x in parameters.items() if not hasattr(old, key) or getattr(old, key) != x}
    if not changes:
        return rules
    try:
        new = _amended(group, old, {**changes, "article": "The notebook", "status": "case"})
    except ValidationError as error:
        places = ((".".join(map(str, (group, *x["loc"]))), x["msg"]) for x in error.errors())
        raise InputError(*(Problem(message, place=place) for place, message in places)) from None
    edits = {**rules.edits, group: {**rules.edits.get(group, {}), **changes}}
    return replace(rules, groups={**rules.groups, group: new}, edits=edits)


@cache
def load_regime(name: str) -> Regime:
    """A shipped regime as its file has it, with amounts in euros. Raises InputError for an unknown name."""
    files = {path.stem: path for path in sorted(asset_path("data", "regimes").glob("*.yml"))}
    if name not in files:
        raise refuse(f"There is no regime called {name}", remedy=f"Choose one of {', '.join(files)}")
    keys = yaml.load(files[name].read_text(encoding="utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    inherited = load_regime(keys.pop("extends")).groups if "extends" in keys else {}
    heading = {key: keys.pop(key) for key in ("title", "starts", "successor") if key in keys}
    stated = {group: _amended(group, inherited.get(group), values) for group, values in keys.items()}
    return Regime(name=name, groups={**inherited, **stated}, **heading)


def needed_groups(case: Case) -> list[str]:
    """The parameter groups that the case's business calls on."""
    settings = case.settings
    needed = set(GROUP_TYPES).difference(
        *_GROUPS_BY_BUSINESS.values(), ("intangible", "symmetric_adjustment")
    )
    needed = needed.union(*(_GROUPS_BY_BUSINESS[name] for name in businesses(case)))
    if "health" in life_kinds(case):
        needed.add("health_correlation")
    if settings.regime.risk_margin_shares:
        needed.remove("risk_margin")
    return [name for name in GROUP_TYPES if name in needed]


def _completed(case: Case, base: Regime) -> Regime:
    """The regime with the groups that the case borrows and the parameters that it states."""
    choice, groups, problems = case.settings.regime, dict(base.groups), []

    def fault(message: str, place: str, remedy: str = "") -> None:
        problems.append(Problem(message, str(case.settings_file), f"regime.{place}", remedy))

    for place, names in (("borrow", choice.borrow), ("parameters", choice.parameters)):
        for name in (name for name in names if name not in GROUP_TYPES):
            fault(f"There is no parameter group `{name}`", place, f"The groups are {', '.join(GROUP_TYPES)}")
    borrowed = [name for name in GROUP_TYPES if name in choice.borrow and name not in groups]
    if not base.name.startswith(LENDER):
        for name in (name for name in choice.borrow if name in groups):
            fault(
                f"{base.title} has its own `{name}` parameters", "borrow", "Change them in regime.parameters"
            )
    groups |= {name: load_regime(LENDER).groups[name] for name in borrowed}
    overridden = [name for name in GROUP_TYPES if name in choice.parameters]
    for name in overridden:
        stated = {"article": "orsa.yml", **choice.parameters[name], "status": "case"}
        try:
            groups[name] = _amended(name, groups.get(name), stated)
        except ValidationError as error:
            for detail in error.errors():
                place = ".".join(map(str, ("parameters", name, *detail["loc"])))
                message = detail["msg"].removeprefix("Value error, ")
                fault(message[:1].upper() + message[1:], place, "See the manual's page on regimes")
    problems += [
        replace(missing_group(base.title, name), file=str(case.settings_file))
        for name in needed_groups(case)
        if name not in groups and name not in overridden
    ]
    if choice.euro_rate is None and case.settings.company.currency != "EUR" and not case.settings.filing:
        remedy = f"State how many {case.settings.company.currency} one euro buys"
        fault("The absolute floor of the MCR is set in euros", "euro_rate", remedy)
    if problems:
        raise InputError(*problems)
    return replace(
        base,
        groups=groups,
        borrowed=tuple(borrowed),
        overridden=tuple(overridden),
        risk_margin_shares=dict(choice.risk_margin_shares),
    )


@per_case
def named_regime(case: Case, name: str) -> Regime:
    """Any regime, whatever the date, with the case's choices.

    Borrowed groups, stated parameters and risk margin shares belong to the case's own regime and to its
    successor or predecessor; an unrelated regime is taken as it ships. Raises InputError listing every
    group that is missing or wrongly stated.
    """
    choice, rules = case.settings.regime, load_regime(name)
    chosen = load_regime(choice.name)
    if name in (chosen.name, chosen.successor) or rules.successor == chosen.name:
        rules = _completed(case, rules)
    rate = 1.0 if case.settings.company.currency == "EUR" else choice.euro_rate
    return replace(
        rules,
        euro=None if rate is None else rate / case.settings.company.unit,
        undertaking=choice.undertaking,
        future_profit=choice.future_profit,
        stated_adjustment=choice.symmetric_adjustment,
    )


def regime_at(case: Case, day: date) -> Regime:
    """The regime for a balance sheet of that day: the case's, or its successor once that has started."""
    choice = case.settings.regime
    successor = load_regime(choice.name).successor
    starts = load_regime(successor).starts if successor and choice.switch else None
    return named_regime(case, successor if successor and starts and day >= starts else choice.name)


def regime(case: Case) -> Regime:
    """The regime in force at the valuation date."""
    return regime_at(case, case.valuation_date)
