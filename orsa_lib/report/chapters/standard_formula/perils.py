"""The catastrophe charge of the health or non-life module, peril by peril."""

from orsa_lib.capital.catastrophe import (
    EVENT_YEARS,
    MAN_MADE,
    NATURAL,
    by_peril,
    catastrophe_charge,
    independent,
)
from orsa_lib.capital.exposures import HEALTH_SEGMENTS, LineExposure
from orsa_lib.capital.lines import without_reinsurance
from orsa_lib.inputs.business.lines import line_entries
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.capital_labels import MODULES
from orsa_lib.report.chapters.standard_formula.rows import frame
from orsa_lib.studies.standard_formula import StandardFormula

__all__ = ["has_perils", "perils"]

TITLES = {
    "property_reinsurance": "Non-proportional property reinsurance",
    "motor": "Motor liability",
    "credit": "Credit and suretyship",
    "other": "Other catastrophe risk",
}


def _members(study: StandardFormula, module: str) -> list[LineExposure]:
    return [x for x in study.exposures.lines if (x.segment in HEALTH_SEGMENTS) == (module == "health")]


def has_perils(study: StandardFormula, module: str) -> bool:
    """Whether any line of that module has a loss by peril."""
    return any(line.perils for line in _members(study, module))


def _source(chapter: Chapter, peril: str) -> str:
    lines = [entry.settings for entry in line_entries(chapter.case)]
    sources = {
        "stated": any(peril in line.perils or peril == line.catastrophe_peril for line in lines),
        "exposures": any(getattr(line.catastrophe_exposures, peril, None) for line in lines),
    }
    return " and ".join(name for name, used in sources.items() if used).capitalize() or "S.27.01"


def perils(chapter: Chapter, study: StandardFormula, module: str) -> None:
    """Nothing if the module has no perils."""
    if not has_perils(study, module):
        return
    lines = _members(study, module)
    bases = [without_reinsurance(line) for line in lines], lines
    charges = gross, net = [by_peril(line.perils for line in basis) for basis in bases]
    unnamed = [sum(line.catastrophe for line in basis) for basis in bases]
    whole = [catastrophe_charge(each) + rest for each, rest in zip(charges, unnamed, strict=True)]
    rows: list[tuple[object, ...]] = []
    for peril in gross:
        title = TITLES.get(peril, peril.replace("_", " ").capitalize())
        rows.append((title, _source(chapter, peril), gross[peril], net.get(peril, 0.0)))
    if len(gross) > 1:
        rows.append(("Diversification", None, *(catastrophe_charge(x) - sum(x.values()) for x in charges)))
    if any(unnamed):
        rows.append(("No peril named", "Stated", *unnamed))
    rows.append(("Catastrophe charge", None, *whole))
    note = "The perils are independent."
    if "property_reinsurance" in gross:
        note = "Property reinsurance is added to the natural perils; otherwise the perils are independent."
    if twice := [peril for peril in gross if len(EVENT_YEARS[peril]) > 1]:
        note += chapter.text(
            " The charge for {twice} is that of two events in a year, in the sequence that costs more after "
            "reinsurance.",
            twice=twice,
        )
    if not study.regime.name.startswith("solvency2"):
        note += " These scenarios are Solvency II's; they are not confirmed for this regime."
    chapter.table(
        f"{module}_catastrophe",
        frame(["Peril", "Source", "Before reinsurance", "After reinsurance"], rows),
        f"{MODULES[module].split()[0]} catastrophe risk by peril" + ", as recomputed" * bool(study.filed),
        {"Before reinsurance": "amount", "After reinsurance": "amount"},
        totals=["Catastrophe charge"],
        note=note,
    )
    natural, man_made = independent(net, NATURAL), independent(net, MAN_MADE)
    if natural and man_made:
        chapter.say(
            "After reinsurance, the natural perils combine to {natural:amount} and the man-made ones to "
            "{man_made:amount}.",
            natural=natural,
            man_made=man_made,
        )
    chapter.record(**{f"{module}_perils": {"gross": gross, "net": net}})
