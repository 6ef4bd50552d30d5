"""How far the company's own view of its risks lies from the standard formula."""

from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.schema.deviation import OwnCapital
from orsa_lib.studies.deviation import dependence, first_year, from_charges
from orsa_lib.studies.deviation.calibration import Calibration, calibrate
from orsa_lib.studies.deviation.own_capital import Measure
from orsa_lib.studies.deviation.results import Deviation, RiskDeviation
from orsa_lib.studies.deviation.standing import Standings, standings

__all__ = ["RESAMPLES", "Deviation", "RiskDeviation", "effects", "gather", "own_risks", "run"]

RESAMPLES = dependence.RESAMPLES
OwnRisks = Calibration | Standings


def own_risks(case: Case, *, scenarios: int | None = None) -> OwnRisks:
    """Next year's losses from each risk alone and from all at once. Format 1 scales each to its charge."""
    return _own_risks(case, scenarios or case.settings.deviation.scenarios)


@per_case(disk=True)
def _own_risks(case: Case, scenarios: int) -> OwnRisks:
    return (calibrate if case.settings.format == 1 else standings)(case, scenarios=scenarios)


def effects(case: Case, own: OwnRisks) -> dict[str, float]:
    """The change in the SCR when each own charge alone replaces the standard one."""
    if isinstance(own, Calibration):
        return from_charges.effects_of(case, own)
    return first_year.effects_of(case, own)


def _read(case: Case, own: OwnRisks, settings: OwnCapital) -> Deviation:
    if isinstance(own, Calibration):
        return from_charges.read(case, own, settings)
    return first_year.read(case, own, settings)


def gather(case: Case, own: OwnRisks, *, measure: Measure, significance: float) -> Deviation:
    """The study of those risks. Where all is as the case has it, that is `run`, which is worked out once."""
    stated = case.settings.deviation
    settings = OwnCapital.model_validate(
        {
            "measure": measure.name,
            "level": measure.level,
            "significance": significance,
            "scenarios": own.everything.size,
        }
    )
    unedited = settings.model_dump() == stated.model_dump() and own is own_risks(case)
    return run(case) if unedited else _read(case, own, settings)


@per_case(disk=True)
def run(case: Case) -> Deviation:
    """The whole study. From format 2, own capital is read from the first year of the projection."""
    return _read(case, own_risks(case), case.settings.deviation)
