"""What several chapters say of the life lines that are given by their cash flows."""

from orsa_lib.inputs.business.life_models import life_lines
from orsa_lib.inputs.business.lines import life_entries
from orsa_lib.inputs.case import Case
from orsa_lib.projection import life_charges as sizes
from orsa_lib.projection.life_table import CashFlowLine
from orsa_lib.report.chapter import Chapter

__all__ = ["cash_flow_lines", "charge_basis", "life_limits", "shock_sizes"]

_FROM_VOLUMES = "from volumes and typical rates, by simplified formulas, not from contracts."


def shock_sizes(case: Case, health: bool) -> dict[str, str]:
    """The shocks of that module that differ for lines with cash flows."""
    lines = [line for line in life_lines(case) if (line.kind == "health") == health]
    tabled = [line for line in lines if isinstance(line, CashFlowLine)]
    if not tabled:
        return {}
    medical, kinds = f"medical payments {sizes.MEDICAL_RISE:.0%} higher", []
    if any(line.disability for line in tabled):
        kinds.append(
            f"new claims {sizes.INCEPTION_RISE:.0%} higher for a year, then "
            f"{sizes.LATER_INCEPTION_RISE:.0%}, and recoveries {sizes.RECOVERY_FALL:.0%} lower"
        )
    if health and any(line.in_payment < 1 and not line.disability for line in tabled):
        kinds.append(f"{medical}, with inflation {sizes.MEDICAL_INFLATION * 1e4:.0f} bp higher")
    elif health and len(lines) > len(tabled):
        kinds.append(medical)
    return {
        "disability": "; ".join(kinds).capitalize(),
        "revision": f"Revisable annuities {sizes.REVISION['health' if health else 'life']:.0%} higher",
    }


def charge_basis(case: Case, health: bool) -> str:
    """Where the losses of that module's lines come from."""
    tabled = [isinstance(x, CashFlowLine) for x in life_lines(case) if (x.kind == "health") == health]
    if not any(tabled):
        return f"These come {_FROM_VOLUMES}"
    return (
        "Longevity, expense, revision and medical shocks are applied to a line's cash flows; the others use "
        "simplified formulas."
    ) + f" The losses of a line without cash flows come {_FROM_VOLUMES}" * (not all(tabled))


def life_limits(chapter: Chapter) -> None:
    """What the standard formula's charges of the life lines leave out."""
    lines = life_lines(chapter.case)
    tabled = [line for line in lines if isinstance(line, CashFlowLine)]
    if len(lines) > len(tabled):
        chapter.limit(
            "A line of life business, or of health similar to life, has no contracts behind it. {whose} "
            "follow the regulation's simplifications with typical rates, and revision risk is left out.",
            whose="Without cash flows, its charges" if tabled else "Its charges",
        )
    if tabled:
        chapter.limit(
            "A line's cash flows are shocked as a whole, not contract by contract. Its mortality and "
            "catastrophe charges rest on its capital at risk, and mass lapse is its only lapse shock."
        )
    for line in (line for line in tabled if line.in_payment):
        chapter.limit(
            "The longevity charge of {name} uses one death rate for each year: {rates}.{recovery}",
            name=line.name,
            rates=line.table.rates_from,
            recovery=" No disability cover is stated, so its annuities bear no charge for fewer recoveries."
            * (line.kind == "health" and not line.disability),
        )


def cash_flow_lines(chapter: Chapter) -> None:
    """Where each line's cash flows come from, and how far they were scaled."""
    for entry, line in zip(life_entries(chapter.case), life_lines(chapter.case), strict=True):
        if isinstance(line, CashFlowLine):
            source = entry.settings.cash_flows
            scaled = " Its benefits and expenses are multiplied by {factor} to give its best estimate."
            chapter.say(
                "The cash flows of {name} come from {source}."
                + scaled * (abs(line.table.factor - 1) >= 5e-4),
                name=line.name,
                source=str(source.file) if source else "S.13.01, whose grouped years are spread smoothly",
                factor=f"{line.table.factor:.3f}",
            )
