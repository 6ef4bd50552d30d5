"""The position without the long-term guarantee measures, and the stated sensitivities."""

from collections.abc import Mapping, Sequence

from orsa_lib.inputs.filing.solvency import filed_solvency
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.standard_formula.rows import frame
from orsa_lib.report.tables import Cell
from orsa_lib.studies.projection.without_adjustment import AdjustmentEffect
from orsa_lib.studies.reconciliation.sensitivities import Reproduced

__all__ = ["adjustment", "filed_without", "measures", "sensitivities"]

_IMPACTS = {"provisions": "Technical provisions", "own_funds": "Eligible own funds", "scr": "SCR"}
_FACTORS = {
    "rates": ("Rates", "+bp"),
    "equity": ("Shares", "+percent0"),
    "property": ("Property", "+percent0"),
    "spreads": ("Corporate spreads", "+bp"),
    "government_spreads": ("Government spreads", "+bp"),
}


def _ratio(chapter: Chapter, own_funds: float, scr: float) -> float:
    filed = filed_solvency(chapter.case)
    assert filed is not None
    return (filed.own_funds + own_funds) / (filed.capital.scr + scr)


def filed_without(chapter: Chapter) -> float | None:
    """The ratio without the volatility adjustment, if S.22.01 gives it."""
    filed = filed_solvency(chapter.case)
    impacts = filed.without_adjustment if filed else {}
    return _ratio(chapter, impacts["own_funds"], impacts["scr"]) if impacts else None


def _no_adjustment(chapter: Chapter) -> None:
    filed, ratio = filed_solvency(chapter.case), filed_without(chapter)
    if not (filed and filed.uses_adjustment):
        chapter.say("The company uses no volatility adjustment.")
        return
    chapter.say(
        "The return uses the volatility adjustment, but the case states none, so it neither follows spreads "
        "nor can be taken out of the plan.{filed}",
        filed=chapter.text(" Without it the filed ratio is {x:percent}.", x=ratio) if ratio else "",
    )
    chapter.record(volatility_adjustment={"filed_ratio_without": ratio})


def adjustment(chapter: Chapter, study: AdjustmentEffect | None) -> None:
    if study is None:
        return _no_adjustment(chapter)
    ratio, without, own = study.ratio, study.ratio_without, study.modelled_without
    chapter.say(
        "Without the volatility adjustment the opening ratio is {without:percent} in place of "
        "{ratio:percent}, {source}. On the central path it is never below {lowest:percent0} without it.",
        without=without[0],
        ratio=ratio[0],
        source="as filed in S.22.01" if study.filed else "by the model, since the return does not give it",
        lowest=without.min(),
    )
    rows: list[tuple[object, ...]] = [
        (name, study.filed.get(key), study.modelled[key][0]) for key, name in _IMPACTS.items()
    ]
    changes = (without[0] - ratio[0] if study.filed else None, own[0] - ratio[0])
    rows.append(("Solvency ratio", *(Cell(each, "+points") for each in changes)))
    chapter.table(
        "adjustment",
        frame(["Change in", "Filed", "Model"], rows),
        "Setting the volatility adjustment to nil on the valuation date",
        "+amount",
        totals=["Solvency ratio"],
    )
    paths = {"With the adjustment": ratio, "Without it": without}
    if study.filed and abs(own[0] - without[0]) >= 0.0005:
        paths["Without it, by the model alone"] = own
        chapter.say(
            "The model alone makes the opening ratio without the adjustment {gap:points} {side} than filed. "
            "The path without it carries that difference, so it starts at the filed figure: the difference "
            "in own funds follows the provisions, and that in the SCR follows the SCR.",
            gap=abs(own[0] - without[0]),
            side="higher" if own[0] > without[0] else "lower",
        )
    years = [str(chapter.case.valuation_date.year + year) for year in range(len(ratio))]
    chapter.table(
        "adjustment_path",
        frame(["Solvency ratio", *years], ((name, *path) for name, path in paths.items())),
        "The central path with and without the volatility adjustment",
        "percent0",
    )
    chapter.record(
        volatility_adjustment={
            "filed": study.filed,
            "modelled": {key: path[0] for key, path in study.modelled.items()},
            "ratio": ratio,
            "ratio_without": without,
            "modelled_ratio_without": own,
        }
    )


def measures(chapter: Chapter, impacts: Mapping[str, tuple[float, float]]) -> None:
    if not impacts:
        return
    rows, filed = {f"The {name}": pair for name, pair in impacts.items()}, filed_solvency(chapter.case)
    assert filed is not None
    if adjusted := filed.without_adjustment:
        rows["The volatility adjustment"] = adjusted["own_funds"], adjusted["scr"]
    own_funds, scr = map(sum, zip(*rows.values(), strict=True))
    rows |= {"All of them": (own_funds, scr)} if len(rows) > 1 else {}
    chapter.note(
        "The return also uses the {names}, which the projection keeps in the provisions and never runs off. "
        "With no such measure, the filed ratio is {ratio:percent0}.",
        names=list(impacts),
        ratio=_ratio(chapter, own_funds, scr),
    )
    chapter.table(
        "measures",
        frame(
            ["Without", "Change in own funds", "Change in SCR", "Solvency ratio"],
            ((name, *pair, Cell(_ratio(chapter, *pair), "percent0")) for name, pair in rows.items()),
        ),
        "The filed position without each measure",
        "+amount",
        totals=["All of them"],
    )
    chapter.record(other_measures={"impacts": impacts, "ratio_without_any": _ratio(chapter, own_funds, scr)})


def sensitivities(chapter: Chapter, study: Sequence[Reproduced], *, life: bool) -> None:
    if not study:
        chapter.say(
            "The case states none, so the life lines respond to markets by the model alone. Stating them "
            "under `life.sensitivities` is the surest way to make the projection the company's own."
            if life
            else "None applies: they correct life lines without contracts, and the case has no such line."
        )
        return
    wrong = sum(x.stated * x.alone < 0 for x in study)
    chapter.say(
        "The model alone misses the stated changes by up to {alone:points}, and has the wrong sign for "
        "{wrong} of the {count}. Once corrected it misses by at most {left:points}. That is by "
        "construction: the correction is interpolated between stated moves, and added up over markets.",
        alone=max(abs(x.alone - x.stated) for x in study),
        wrong=wrong or "none",
        count=len(study),
        left=max(abs(x.reproduced - x.stated) for x in study),
    )
    rows = (
        (
            f"{_FACTORS[x.factor][0]} {chapter.format(x.size, _FACTORS[x.factor][1])}",
            x.stated,
            x.alone,
            x.reproduced,
        )
        for x in study
    )
    table = frame(["Move", "Stated", "Model alone", "Reproduced"], rows)
    chapter.table("sensitivities", table, "Change in the solvency ratio under each stated move", "+points")
    chapter.record(sensitivities=study)
