"""Each line's gross loss by peril: stated, computed from exposures, or taken from the return."""

from collections.abc import Sequence
from dataclasses import replace
from math import hypot
from typing import Any

import numpy as np

from orsa_lib.capital import scenario_losses
from orsa_lib.capital.catastrophe import HEALTH_PERILS, NATURAL, gross_charge
from orsa_lib.capital.exposures import HEALTH_SEGMENTS
from orsa_lib.errors import Problem, refuse
from orsa_lib.inputs.business.lines import line_entries
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.filing.templates import Templates, filed_return
from orsa_lib.inputs.regimes import regime
from orsa_lib.inputs.schema.nonlife import AnyLine
from orsa_lib.projection.nonlife_line import NonLifeLine

__all__ = ["filed_perils", "with_perils"]

_PROPERTY = ("fire", "other_motor", "marine_aviation_transport")
_FILED = {
    **{peril: (20 + 10 * at, _PROPERTY) for at, peril in enumerate(NATURAL)},
    "property_reinsurance": (80, ("property_reinsurance",)),
    "motor": (100, ("motor_liability",)),
    "marine": (110, ("marine_aviation_transport",)),
    "aviation": (120, ("marine_aviation_transport",)),
    "fire": (130, ("fire",)),
    "liability": (140, ("general_liability", "casualty_reinsurance")),
    "credit": (150, ("credit_suretyship",)),
    "other": (170, ("miscellaneous", "marine_aviation_transport", "casualty_reinsurance")),
    "mass_accident": (310, ("income_protection", "medical_expense")),
    "accident_concentration": (320, ("workers_compensation", "income_protection")),
    "pandemic": (330, ("medical_expense", "income_protection")),
}
"""Each peril's row of S.27.01, and the segments that bear it in order of choice."""


def _amounts(section: Any) -> list[float]:
    return list(section.model_dump(exclude={"people"}).values())


def _loss(peril: str, exposures: Sequence[Any]) -> float:
    """Of those lines' exposures together. Motor's is in euros."""
    if peril == "pandemic":
        medical = (_amounts(country) for each in exposures for country in each.medical)
        return scenario_losses.pandemic(sum(each.income_benefits for each in exposures), medical)
    if peril not in HEALTH_PERILS:
        pooled = np.sum([_amounts(each) for each in exposures], axis=0)
        return getattr(scenario_losses, peril)(*pooled) if pooled.any() else 0.0
    countries: dict[str, float] = {}
    for code, cover in (pair for each in exposures for pair in each.items()):
        struck = scenario_losses.SHARES_AFFECTED[code] if peril == "mass_accident" else cover.people
        countries[code] = countries.get(code, 0.0) + scenario_losses.accident(struck, _amounts(cover))
    return hypot(*countries.values())


def _euro(case: Case) -> float:
    if (euro := regime(case).euro) is None:
        raise refuse(
            "The motor catastrophe scenario is set in euros",
            file=case.settings_file,
            place="regime.euro_rate",
            remedy=f"State how many {case.settings.company.currency} one euro buys",
        )
    return euro


def _from_exposures(case: Case, lines: Sequence[AnyLine]) -> dict[str, dict[str, float]]:
    """By peril and line. Motor is shared by vehicles, and the others by each line's loss alone."""
    exposed: dict[str, dict[str, Any]] = {}
    for line in lines:
        for peril, exposure in line.catastrophe_exposures or ():
            if exposure:
                exposed.setdefault(peril, {})[line.name] = exposure
    shared = {}
    for peril, members in exposed.items():
        motor = peril == "motor"
        sizes = {name: sum(_amounts(x)) if motor else _loss(peril, [x]) for name, x in members.items()}
        if loss := _loss(peril, list(members.values())) * (_euro(case) if motor else 1.0):
            shared[peril] = {name: loss * size / sum(sizes.values()) for name, size in sizes.items()}
    return shared


def filed_perils(case: Case) -> dict[str, float]:
    """The gross charges of S.27.01, if the case uses them. Raises InputError if it asks in vain."""
    filing = case.settings.filing
    if filing is None:
        return {}
    covered = case.settings.reinsurance or any(x.settings.excess_of_loss for x in line_entries(case))
    if not (covered if filing.perils is None else filing.perils):
        return {}
    filed = Templates(filed_return(case))
    charges = {peril: filed.amount("S.27.01", row) for peril, (row, _) in _FILED.items()}
    for peril, charge in charges.items():
        if charge < 0:
            raise filed.refusal("The charge is negative", "Correct it", "S.27.01", _FILED[peril][0])
    if filing.perils and not any(charges.values()):
        remedy = "Add its summary, or remove filing.perils and state each line's `perils`"
        raise filed.refusal("The return gives no catastrophe charge by peril", remedy, "S.27.01")
    return {peril: charge for peril, charge in charges.items() if charge}


def _bearers(peril: str, lines: Sequence[NonLifeLine]) -> dict[str, float]:
    """The summary names no line, so those of the first segment that is written share it by premium."""
    health = peril in HEALTH_PERILS
    written = [line for line in lines if line.premium > 0 and (line.segment in HEALTH_SEGMENTS) == health]
    choices = ([line for line in written if line.segment == segment] for segment in _FILED[peril][1])
    members = next(filter(None, choices), written)
    return {line.name: line.premium / sum(each.premium for each in members) for line in members}


def _warn_of_sums(case: Case, lines: Sequence[NonLifeLine]) -> None:
    for health in (True, False):
        members = [line for line in lines if (line.segment in HEALTH_SEGMENTS) == health]
        unnamed = [line for line in members if line.catastrophe]
        # Within one segment the charges are likely to be of one peril, and so do add up.
        if unnamed and (len({line.segment for line in unnamed}) > 1 or any(x.perils for x in members)):
            message = (
                f"The catastrophe charge of {', '.join(line.name for line in unnamed)} names no peril, so "
                "it is added to the others with no diversification"
            )
            remedy = "State the line's `catastrophe_peril`, or give `perils` in place of the charge"
            case.warn(Problem(message, "orsa.yml", "catastrophe_peril", remedy))


def _check_regions(case: Case, lines: Sequence[AnyLine]) -> None:
    for segment in sorted({line.segment for line in lines if line.regions}):
        if not regime(case).name.startswith("solvency2"):
            message = f"{regime(case).title} is not known to give credit for geographical spread"
            raise refuse(message, file=case.settings_file, remedy="Remove each line's `regions`")
        if silent := [line.name for line in lines if line.segment == segment and not line.regions]:
            message = f"Only some lines of the segment {segment} state their `regions`"
            raise refuse(message, file=case.settings_file, remedy=f"State them for {', '.join(silent)} too")


def with_perils(case: Case, lines: Sequence[NonLifeLine]) -> list[NonLifeLine]:
    """The lines with their perils and regions. A peril that any line gives replaces the return's."""
    settings = {entry.settings.name: entry.settings for entry in line_entries(case)}
    _check_regions(case, list(settings.values()))
    losses = _from_exposures(case, list(settings.values()))
    for line in lines:
        stated, named = settings[line.name].perils, settings[line.name].catastrophe_peril
        for peril, loss in stated.items():
            losses.setdefault(peril, {})[line.name] = loss
        if named and line.catastrophe:
            losses.setdefault(named, {})[line.name] = line.catastrophe / float(gross_charge(named, 1.0))
    for name, charge in filed_perils(case).items():
        # A `health` section states the whole of its own charge.
        if name not in losses and not (case.settings.health and name in HEALTH_PERILS):
            loss = charge / float(gross_charge(name, 1.0))
            losses[name] = {line: share * loss for line, share in _bearers(name, lines).items()}
    found = [
        replace(
            line,
            catastrophe=0.0 if settings[line.name].catastrophe_peril else line.catastrophe,
            perils={peril: parts[line.name] for peril, parts in losses.items() if parts.get(line.name)},
            regions=settings[line.name].regions,
        )
        for line in lines
    ]
    _warn_of_sums(case, found)
    return found
