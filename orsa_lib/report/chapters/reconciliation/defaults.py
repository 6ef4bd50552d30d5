"""What each default is worth, and the list of them all."""

from collections import defaultdict
from collections.abc import Mapping

from orsa_lib.assembly.defaults import Default
from orsa_lib.measures import Estimate
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.standard_formula.rows import frame
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import capitalised
from orsa_lib.studies.reconciliation.alternatives import KINDS
from orsa_lib.studies.reconciliation.worth import Ranking

__all__ = ["MEASURES", "listed", "worth"]

MEASURES = {"plan_end": "at the end of the plan", "stressed": "under stress", "tail": "in the 1-in-20 case"}
DRAWN = 10
_NAMES = {
    **{key: kind.name for key, kind in KINDS.items()},
    "government_duration": "Duration of government bonds",
    "corporate_duration": "Duration of other bonds",
    "government": "Government bonds in the adjustment's reference mix",
    "corporate": "Other bonds in the adjustment's reference mix",
}


def _points(effect: float | Estimate | None) -> Cell:
    if isinstance(effect, Estimate):
        return Cell(effect.scaled(100), "+.1f")
    return Cell(None if effect is None else 100 * effect, "+.1f")


def worth(chapter: Chapter, study: Ranking) -> None:
    chapter.record(
        worth={key: {**vars(x), "points": x.points, "measure": x.measure} for key, x in study.worths.items()},
        ratios={name: getattr(study, name) for name in ("plan_end", "rates_up", "rates_down", "tail")},
    )
    if not study.worths:
        chapter.say("The case leaves nothing to a default.")
        return
    chapter.say(
        "With the defaults, the ratio is {study.plan_end:percent0} at the end of the plan on the central "
        "path. The reference stress happens at once: rates {stress.rates:+bp}, corporate spreads "
        "{stress.spreads:+bp}, government spreads {stress.government_spreads:+bp} and shares "
        "{stress.equity:+percent0}. It leaves {study.rates_up:percent0}, or {study.rates_down:percent0} if "
        "rates fall by as much instead.{tail}",
        study=study,
        stress=study.stress,
        tail=chapter.text(
            " A default that only random scenarios show is measured on the lowest year-end ratio of the "
            "plan, whose 1-in-20 value is {tail:percent0} on a small common set of {count:integer} "
            "scenarios.",
            tail=study.tail,
            count=study.scenarios,
        )
        if study.tail
        else "",
    )
    worths = list(study.worths.values())
    rows = (
        (
            x.name + " †" * (not x.can_be_stated),
            capitalised(x.alternative),
            _points(x.plan_end),
            _points(x.stressed),
            "" if x.stressed is None else "down" if x.rates_fall else "up",
            _points(x.tail),
        )
        for x in worths
    )
    table = frame(["Default", "Alternative", "End of plan", "Under stress", "Rates", "1-in-20"], rows)
    chapter.table(
        "worth",
        table if study.tail else table.drop(columns="1-in-20"),
        "Change in the solvency ratio under each alternative, in points, from the largest down",
        note="A dash is a measure that was not used. An alternative stops at the bounds of its setting."
        + " † Follows from the return, and no setting states it." * any(not x.can_be_stated for x in worths),
    )
    if {"funds", "ratings", "reinsurer_rating"} & set(study.worths):
        chapter.say(
            "Signs can surprise, because the opening SCR stays as filed. A calmer assumption then saves no "
            "capital but earns less, and a riskier one displaces some other part of the filed charge."
        )
    drawn = worths[:DRAWN]
    figure, axes = plots.new_figure(height=0.9 + 0.3 * len(drawn))
    plots.bars(axes, [x.name for x in drawn], {"Change": [100 * x.points for x in drawn]})
    axes.set_xlabel("Change in the solvency ratio, points")
    chapter.figure("worth", figure, "The defaults that matter most, each on the measure that it moves most")


def _value(chapter: Chapter, default: Default) -> str:
    if isinstance(default.value, Mapping):
        return ", ".join(f"{name} {share:.0%}" for name, share in default.value.items() if share >= 0.005)
    if default.key.endswith(("duration", "settlement", "maturity")):
        return f"{default.value:.1f} years"
    if default.key == "fixed_expenses":
        return chapter.format(default.value, "amount")
    if isinstance(default.value, bool):
        return "yes" if default.value else "no"
    return chapter.format(default.value, "percent1")


def listed(chapter: Chapter, study: Ranking) -> None:
    """Lines that share a default and its reason stand in one row."""
    groups: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for each in study.defaults:
        groups[each.key, each.reason][_value(chapter, each)].append(each.line)
    order, rows = list(dict.fromkeys(each.key for each in study.defaults)), []
    for (key, reason), values in sorted(groups.items(), key=lambda group: order.index(group[0][0])):
        shown = [f"{value} ({', '.join(lines)})" if any(lines) else value for value, lines in values.items()]
        if sum(x.key == key for x in study.defaults) == len(first := next(iter(values.values()))) > 3:
            shown = [f"{next(iter(values))} in all {len(first)} lines that leave it out"]
        rows.append((_NAMES[key], key, "; ".join(shown), capitalised(reason)))
    if rows:
        table = frame(["Default", "Setting", "Value", "Reason"], rows)
        chapter.table("defaults", table, "Every default, with the key that states it in orsa.yml")
    for name, _, value, reason in rows:
        chapter.assume(name, value, "judgement", f"Default. {reason}")
    chapter.record(defaults=study.defaults)
