"""The spread of the result, own funds and each charge of the SCR: a section of the projection chapter."""

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.assembly.balance_sheet import balance_dates, company
from orsa_lib.measures import Estimate, quantile
from orsa_lib.projection.company import GENERAL, fund_of
from orsa_lib.projection.outcome import Outcome
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.capital_labels import MODULES, RISKS
from orsa_lib.report.text import Markup, capitalised
from orsa_lib.studies.projection import WORST_SHARE, against_all

__all__ = ["breach_drivers", "charges", "losses", "sub_modules"]

_PREFIXES = {
    "market": "Market",
    "default": "Default",
    "life": "Life",
    "health": "Health",
    "nonlife": "Non-life",
}
_LEVELS = {
    "1 in 200 low": 0.005,
    "1 in 20 low": 0.05,
    "Median": 0.5,
    "1 in 20 high": 0.95,
    "1 in 200 high": 0.995,
}
_NEGLIGIBLE = 0.001
"""A share of the SCR."""
_COLUMNS = 4
_FUNDS, _ABSORPTION = "Eligible own funds", "Loss absorption by tax and policyholders"


def sub_modules(outcome: Outcome) -> dict[str, Array]:
    """The charges before diversification and loss absorption, less those that are negligible throughout."""
    found = {}
    for module, whole in outcome.parts("scr").items():
        parts = outcome.parts(f"charge.{module}") or {"": whole}
        for part, values in parts.items():
            found[f"{_PREFIXES[module]}: {RISKS[part].lower()}" if part else MODULES[module]] = values
    found["Operational"] = outcome["operational"]
    least = _NEGLIGIBLE * outcome["scr"][0, 0]
    return {name: values for name, values in found.items() if np.quantile(values.max(axis=1), 0.995) > least}


def _fans(chapter: Chapter, shown: dict[str, Array], years: list[int]) -> None:
    rows = -(-len(shown) // _COLUMNS)
    figure, grid = plots.new_figure(rows, _COLUMNS, height=0.6 + 1.55 * rows, squeeze=False)
    for axes, (name, values) in zip(grid.flat, shown.items(), strict=False):
        plots.fan_chart(axes, years, values, legend=False)
        axes.set_title(name.replace(": ", ":\n"), fontsize=8)
        axes.set(xticks=[years[0], years[-1]], ylim=(0, 1.08 * axes.get_ylim()[1]))
        axes.tick_params(labelsize=7)
        plots.amount_axis(axes)
    for axes in grid.flat[len(shown) :]:
        axes.remove()
    figure.supylabel(chapter.unit, fontsize=9)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    caption = "Each charge of the SCR, before diversification and loss absorption. The scales differ."
    chapter.figure("charges", figure, caption)


def charges(chapter: Chapter, outcome: Outcome) -> None:
    """The fan of each charge, and the quantiles of the last year."""
    shown, years = sub_modules(outcome), [date.year for date in balance_dates(chapter.case)]
    if shown:
        _fans(chapter, shown, years)
    flows = {"Result after tax": outcome["result"], "Loss ratio": outcome["loss_ratio"]}
    flows = {name: values for name, values in flows.items() if np.isfinite(values[:, -1]).all()}
    figures = flows | {_FUNDS: outcome["own_funds"], "SCR": outcome["scr"]} | shown
    rows = {
        name: [
            None if name in flows else values[0, 0],
            *(quantile(values[:, -1], x) for x in _LEVELS.values()),
        ]
        for name, values in figures.items()
    }
    chapter.table(
        "distributions",
        pd.DataFrame.from_dict(rows, "index", object, ["Today", *_LEVELS]),
        f"The distribution of each figure in {years[-1]}.",
        {name: "percent" if name == "Loss ratio" else "amount" for name in rows},
        totals=["SCR"],
        note="Each row is ranked by itself, so a column is not one scenario. A charge that stays under "
        f"{chapter.format(_NEGLIGIBLE, 'percent')} of today's SCR is left out."
        + " Where the return gives only a module's total, its split is the model's."
        * bool(chapter.case.settings.filing),
    )
    chapter.record(last_year={name: dict(zip(_LEVELS, row[1:], strict=True)) for name, row in rows.items()})


def _results(chapter: Chapter, outcome: Outcome) -> dict[str, Array]:
    """The result to date by source. Business with its own fund is netted with it: policyholders share."""
    sources = {"Investments of the general fund": outcome[f"investment_result.{GENERAL}"]}
    for segment in company(chapter.case).segments:
        name, result, fund = (
            f"{segment.name} business",
            outcome[f"technical_result.{segment.name}"],
            fund_of(segment),
        )
        if fund != GENERAL:
            name = f"{capitalised(fund)} business, with its fund"
            result = result + sources.get(name, outcome[f"investment_result.{fund}"])
        sources[name] = result
    sources["Operational, counterparty and other losses"] = -outcome["other_losses"]
    rest = -outcome["tax"] - outcome["risk_margin_change"] - outcome["debt_interest"]
    catastrophes = outcome["result"][: len(rest)] - rest - sum(sources.values())
    sources |= {"Catastrophes": catastrophes, "Tax, risk margin and interest": rest}
    return {
        name: x.cumsum(axis=1) for name, x in sources.items() if np.abs(x).max() > 1e-9 * outcome["scr"][0, 0]
    }


def _columns(
    chapter: Chapter, found: dict[str, tuple[Estimate, Estimate]]
) -> tuple[pd.DataFrame, dict[str, str]]:
    columns = [f"Worst {chapter.format(WORST_SHARE, 'level')} of scenarios", "Against all scenarios"]
    frame = pd.DataFrame.from_dict(
        {name: list(pair) for name, pair in found.items()}, "index", object, columns
    )
    return frame, dict(zip(columns, ("amount", "+amount"), strict=True))


def losses(chapter: Chapter, outcome: Outcome) -> None:
    """Where the worst scenarios lose their own funds."""
    found = against_all(outcome, _results(chapter, outcome))
    largest = min(found, key=lambda name: found[name][1].value, default=None)
    if largest is None or found[largest][1].value >= 0:
        return
    chapter.say(
        "Their result falls furthest short under *{name}*, by {amount:amount}.",
        name=largest,
        amount=-found[largest][1].value,
    )
    frame, formats = _columns(chapter, found)
    chapter.table(
        "worst_results",
        frame,
        "The result of the worst scenarios, summed up to the date of each one's lowest ratio.",
        formats,
        note="The result of a business includes the revaluation of its provisions when rates move.",
    )
    chapter.record(worst_results={name: pair[1] for name, pair in found.items()})


def breach_drivers(chapter: Chapter, outcome: Outcome) -> None:
    """Whether the worst scenarios lose own funds or gain charges, and which."""
    shown = sub_modules(outcome)
    figures = shown | {_ABSORPTION: outcome["loss_absorption"]} if outcome["loss_absorption"].any() else shown
    figures = figures | {"SCR": outcome["scr"], _FUNDS: outcome["own_funds"]}
    found = against_all(outcome, figures | {"breach": 1.0 * (outcome["solvency_ratio"] < 1)})
    breaching = found.pop("breach")[0].value
    excess = {name: pair[1] for name, pair in found.items()}
    rising = [
        name
        for name in sorted(shown, key=lambda name: -excess[name].value)
        if excess[name].value > max(2 * excess[name].error, _NEGLIGIBLE * outcome["scr"][0, 0])
    ]
    told = [
        chapter.text(
            "Of the worst {share:level} of scenarios, {breaching} the SCR. Against all scenarios at the same "
            "dates, their own funds differ by {funds:+amount} and their SCR by {scr:+amount}, so the ratio "
            "is low mainly because {cause}.",
            share=WORST_SHARE,
            breaching={0.0: "none breaches", 1.0: "all breach"}.get(
                breaching, f"{chapter.format(breaching, 'percent0')} breach"
            ),
            funds=excess[_FUNDS].value,
            scr=excess["SCR"].value,
            # Compared in proportion, as the ratio sees them.
            cause="the SCR rises"
            if excess["SCR"].value / found["SCR"][0].value
            > -excess[_FUNDS].value / abs(found[_FUNDS][0].value - excess[_FUNDS].value)
            else "own funds fall",
        ),
        chapter.text(
            "The charge that rises most is *{name}*, by {rise:amount}.",
            name=rising[0],
            rise=excess[rising[0]].value,
        )
        if rising
        else chapter.text("No charge is clearly higher in them."),
    ]
    if _ABSORPTION in excess and (lost := excess[_ABSORPTION].value) > _NEGLIGIBLE * outcome["scr"][0, 0]:
        told.append(chapter.text("Tax and policyholders can absorb {lost:amount} less.", lost=lost))
    chapter.say("{told}", told=Markup(" ".join(told)))
    frame, formats = _columns(chapter, found)
    chapter.table(
        "breach_drivers",
        frame,
        "The charges in the worst scenarios: means at the date of each one's lowest ratio.",
        formats,
        totals=["SCR", _FUNDS],
        note="The charges are before diversification, so they do not add up to the SCR.",
    )
    chapter.record(breach_drivers=excess)
