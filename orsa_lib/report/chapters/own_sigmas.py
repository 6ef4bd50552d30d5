"""What the chapters on reserve and premium risk both show: checks, the blend, and its effect on the SCR."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from orsa_lib.assembly.sigma_effects import SigmaEffects
from orsa_lib.inputs.business.lines import line_entries
from orsa_lib.inputs.business.nonlife import year_end
from orsa_lib.inputs.regimes import regime
from orsa_lib.nonlife.checks import SIGNIFICANCE, Check
from orsa_lib.nonlife.credibility import Blend
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell, Light
from orsa_lib.report.text import Markup, count

__all__ = [
    "answer",
    "blend_table",
    "by_line",
    "check_lights",
    "doubts",
    "effect",
    "lines_left_out",
    "panels",
    "rejections",
    "shared_limits",
]

PANELS_IN_A_ROW = 3


def by_line(rows: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """A table with one row per line."""
    return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="Line"), dtype=object)


def lines_left_out(chapter: Chapter, studied: Collection[str], lacking: str) -> None:
    """Name the lines that the chapter cannot study."""
    if others := [x.settings.name for x in line_entries(chapter.case) if x.settings.name not in studied]:
        chapter.say("For want of {lacking}, this chapter leaves out {names}.", lacking=lacking, names=others)


def panels(names: Sequence[str]) -> tuple[Figure, list[Any]]:
    """A figure with a titled panel for each line."""
    columns = min(len(names), PANELS_IN_A_ROW)
    rows = -(-len(names) // columns)
    figure, grid = plots.new_figure(rows, columns, height=0.4 + 2.1 * rows, squeeze=False)
    for axes, name in zip(grid.flat, names, strict=False):
        axes.set_title(name)
    for spare in grid.flat[len(names) :]:
        spare.remove()
    return figure, list(grid.flat[: len(names)])


def _moves(chapter: Chapter, change: float, verbs: tuple[str, str], subject: str) -> Markup:
    """Such as "lowers the SCR by 2 million"; `verbs` are those for a rise and for a fall."""
    return chapter.text(
        "{verb} {subject} by {size:amount}", verb=verbs[bool(change < 0)], subject=subject, size=abs(change)
    )


def doubts(chapter: Chapter, checks: Mapping[str, Sequence[Check]]) -> list[Markup]:
    """A clause naming the lines that fail a test, if any do."""
    failing = [name for name, line in checks.items() if any(check.rejected for check in line)]
    template = "the data rejects an assumption of the method for {names}"
    return [chapter.text(template, names=failing)] if failing else []


def answer(
    chapter: Chapter, risk: str, blends: Mapping[str, Blend], effects: SigmaEffects, cautions: list[Markup]
) -> None:
    """The own σ of each line, what they would do to the SCR, and the clauses that cast doubt on them."""
    figures = [
        chapter.text(
            "{own:percent} for {name} (standard {standard:percent})",
            own=blend.sigma,
            name=name,
            standard=blend.standard,
        )
        for name, blend in blends.items()
    ]
    before, after = effects.standard, effects.blended
    chapter.answer(
        "Blended with the standard figure by credibility, the company's own {risk} σ is {figures}. Using "
        "the blend in place of the standard would {move}, and take the solvency ratio from "
        "{before:percent} to {after:percent}. {caution}",
        risk=risk,
        figures=figures,
        move=_moves(chapter, after.scr - before.scr, ("raise", "lower"), "the SCR"),
        caution=chapter.text(
            "However, {cautions}." if cautions else "", cautions=Markup(", and ".join(cautions))
        ),
        before=before.ratio,
        after=after.ratio,
    )


def check_lights(chapter: Chapter, checks: Iterable[Check]) -> dict[str, Light]:
    """Each check's p-value, under its name."""
    return {
        check.name: Light("grey", "no test")
        if check.p_value is None
        else Light("red" if check.rejected else "green", chapter.format(check.p_value, "pvalue"))
        for check in checks
    }


def rejections(chapter: Chapter, checks: Mapping[str, Sequence[Check]]) -> None:
    """Say which hypotheses the data rejects, line by line."""
    tested = [check for line in checks.values() for check in line if check.p_value is not None]
    rejected = sum(check.rejected for check in tested)
    chapter.say(
        "At the {level:level} level, {rejected} of the {tests} {reject}; chance alone would give "
        "{chance:.1f} on average. On a short history, passing a test is weak evidence.",
        level=SIGNIFICANCE,
        rejected=rejected or "none",
        tests=count(len(tested), "test"),
        reject="reject" if rejected > 1 else "rejects",
        chance=SIGNIFICANCE * len(tested),
    )
    items = []
    for name, line in checks.items():
        hypotheses = dict.fromkeys(check.hypothesis for check in line if check.rejected)
        if clauses := [f"that {text[0].lower()}{text[1:]}" for text in hypotheses]:
            items.append(
                chapter.text(
                    "- {name}: the data rejects the assumption {clauses}.", name=name, clauses=clauses
                )
            )
    if items:
        chapter.say(Markup("\n".join(items)))
    chapter.record(
        p_values={name: {check.name: check.p_value for check in line} for name, line in checks.items()}
    )


def blend_table(chapter: Chapter, risk: str, blends: Mapping[str, Blend], estimator: str) -> None:
    """The own estimate, the standard σ and their blend."""
    rows = {
        name: {
            estimator: blend.estimate,
            "Standard σ": blend.standard,
            "Credibility": Cell(blend.credibility, "level"),
            "Own σ, blended": blend.sigma,
            "Blend over standard": Cell(blend.sigma / blend.standard if blend.standard else None, "percent0"),
        }
        for name, blend in blends.items()
    }
    title = regime(chapter.case).title
    chapter.table("own_sigma", by_line(rows), f"Own {risk} σ against that of {title}", "percent")
    if thin := [name for name, blend in blends.items() if not blend.credibility]:
        chapter.note("The data of {names} earns no credibility, so the standard σ stands.", names=thin)
    chapter.record(
        sigmas={
            name: {
                "estimate": b.estimate,
                "standard": b.standard,
                "credibility": b.credibility,
                "blend": b.sigma,
            }
            for name, b in blends.items()
        }
    )
    for name, blend in blends.items():
        chapter.assume(f"{name}: own {risk} σ", Cell(blend.sigma, "percent"), "data", f"{estimator}, blended")


def effect(chapter: Chapter, risk: str, effects: SigmaEffects) -> None:
    """The opening SCR under each set of σ."""
    positions = {
        "Standard σ": effects.standard,
        **({"As reported": effects.reported} if effects.departures else {}),
        "Own σ, blended": effects.blended,
        **{f"  for {name} alone": position for name, position in effects.one_line.items()},
        **{f"{name}, not blended": position for name, position in effects.unblended.items()},
    }
    rows = [
        (held.premium_reserve, held.scr, held.scr - effects.standard.scr, held.own_funds, held.ratio)
        for held in positions.values()
    ]
    formats = {
        "Premium and reserve charge": "amount",
        "SCR": "amount",
        "Change in SCR": "+amount",
        "Eligible own funds": "amount",
        "Solvency ratio": "percent",
    }
    frame = pd.DataFrame(
        np.array(rows), pd.Index(list(positions), name=f"{risk.capitalize()} σ"), list(formats)
    )
    chapter.table("scr_effect", frame, f"The opening position under each {risk} σ", formats)
    before, after, verbs = effects.standard, effects.blended, ("raises", "lowers")
    chapter.say(
        "The blend {charge} and, after diversification and the other modules' response, {scr}. "
        + "It {funds}, as the risk margin and the limits on tiers follow the SCR. "
        * (abs(after.own_funds - before.own_funds) > 1e-9 * before.scr)
        + "{used}",
        charge=_moves(
            chapter, after.premium_reserve - before.premium_reserve, verbs, "the premium and reserve charge"
        ),
        scr=_moves(chapter, after.scr - before.scr, verbs, "the SCR"),
        funds=_moves(chapter, after.own_funds - before.own_funds, verbs, "eligible own funds"),
        used=chapter.text(
            "The reported SCR departs from the standard σ for {names}.", names=effects.departures
        )
        if effects.departures
        else "The filed SCR is taken to use the standard σ."
        if chapter.case.settings.filing
        else "The reported SCR uses the standard σ.",
    )
    chapter.record(standard=effects.standard, blended=effects.blended, unblended=effects.unblended)


def shared_limits(chapter: Chapter, year: int) -> None:
    """The limits that hold for both risks."""
    chapter.limit(
        "An own σ may replace the standard one in the regulatory SCR only with the supervisor's approval. "
        "It is estimated before the treaties of the case: a quota share leaves it unchanged, and no credit "
        "is taken for a stop loss."
    )
    if chapter.case.settings.filing:
        chapter.limit(
            "The effect of another σ is that on the recomputed charge, scaled to the filed level. Where the "
            "return does not split the module, that level is itself an estimate."
        )
    rules = regime(chapter.case)
    if not rules.name.startswith("solvency2"):
        chapter.limit(
            "The estimation method and the credibility factors are those of Solvency II. Whether {title} "
            "accepts them has not been checked.",
            title=rules.title,
        )
    if (end := year_end(chapter.case, year)) != chapter.case.valuation_date:
        chapter.limit("The data is yearly and stops on {end:date}; nothing since is reflected.", end=end)
