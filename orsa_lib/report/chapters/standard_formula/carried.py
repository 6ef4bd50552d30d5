"""How a recomputed figure is brought to the level of the company's return, in words."""

from orsa_lib.arrays import Amount
from orsa_lib.capital.anchor import Carried
from orsa_lib.capital.exposures import Loss
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.text import Markup
from orsa_lib.studies.standard_formula import StandardFormula

__all__ = ["basis", "part_step", "printed", "recomputed", "step", "visible"]


def visible(study: StandardFormula, amount: Amount) -> bool:
    """Whether an amount is more than the rounding of a return."""
    return abs(float(amount)) > 1e-5 * float(study.solvency.scr)


def printed(amount: Amount, scr: Amount) -> bool:
    """Whether a table would visibly fail to add up without that amount."""
    return abs(float(amount)) >= min(0.5, 1e-5 * float(scr))


def recomputed(study: StandardFormula, module: str, part: str) -> Loss:
    """That sub-module from the exposures alone."""
    return study.recomputed[module].parts.get(part, Loss())


def basis(study: StandardFormula, module: str, part: str) -> str:
    """Where a sub-module's charge comes from, in a case with a return."""
    assert study.filed is not None
    if module in study.filed.capital.parts:
        return "Filed"
    rule = study.exposures.anchor.parts.get(f"{module}.{part}", Carried())
    if visible(study, rule.rate * study.exposures.drivers[rule.driver] if rule.rate else 0.0):
        return "Assumed rest"
    if (module, part) in study.fitted:
        return "Fitted"
    return "Estimated" if abs(rule.scale - 1) < 1e-4 else "Estimated, scaled"


def step(chapter: Chapter, study: StandardFormula, own: Amount, used: Amount) -> Markup:
    """The clause that leads from a recomputed figure to the filed one."""
    if not visible(study, used - own):
        return chapter.text("{own:amount}, as filed", own=own)
    return chapter.text(
        "{own:amount}, which a step of {step:+amount} brings to the filed {used:amount}",
        own=own,
        step=used - own,
        used=used,
    )


def part_step(chapter: Chapter, study: StandardFormula, module: str, part: str) -> Markup:
    """A sentence to follow a sub-module's working, if the charge used is another; it starts with a space."""
    own = recomputed(study, module, part).gross
    used = study.solvency.requirement.modules[module].parts.get(part, Loss()).gross
    if study.filed is None or not visible(study, used - own):
        return Markup("")
    template = {
        "Filed": "A step of {step:+amount} brings it to the filed {used:amount}.",
        "Assumed rest": "What the filed module leaves unexplained, {step:amount}, is carried under this "
        "heading: an assumption, not a filed figure.",
    }.get(basis(study, module, part), "Scaled so that the module is the filed one, it is {used:amount}.")
    return Markup(" " + chapter.text(template, step=used - own, used=used))
