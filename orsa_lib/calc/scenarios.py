"""`orsa scenarios`: write a case's risk-neutral scenarios as tables."""

from os import PathLike
from pathlib import Path

from orsa_lib.assembly.risk_neutral import scenario_set
from orsa_lib.errors import refuse
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.markets.scenario_tables import write_scenario_tables

__all__ = ["write_scenarios"]


def write_scenarios(case: Case, folder: str | PathLike[str], *, matched: bool = False) -> list[Path]:
    """Write scenarios.csv and credit.csv, in adjacent antithetic pairs; after moment matching if `matched`.

    Raises InputError rather than replace either file, which may be a vendor's.
    """
    target = Path(folder)
    for path in (target / "scenarios.csv", target / "credit.csv"):
        if path.exists():
            raise refuse(
                "The file is already there", file=path, remedy="Delete it, or choose another folder."
            )
    if target.is_file():
        raise refuse("This is a file", file=target, remedy="Give a folder.")
    scenarios = scenario_set(case)
    return write_scenario_tables(scenarios.moment_matched() if matched else scenarios, target)
