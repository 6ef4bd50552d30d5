"""The leakage in total, by coalition and by factor."""

import numpy as np
import pandas as pd

from orsa_lib.measures import Estimate
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell, Light
from orsa_lib.risk_neutral.scenarios import FACTORS
from orsa_lib.studies.leakage import BIAS_THRESHOLD, Leakage, is_bias

__all__ = ["coalitions", "data", "reading", "shares", "total"]


def reading(study: Leakage, leakage: Estimate) -> Light:
    """Whether a leakage is bias or could be noise, as a cell."""
    return Light("red", "Bias") if is_bias(leakage, study.assets) else Light("green", "Within noise")


def data(chapter: Chapter, study: Leakage) -> None:
    """The fund and the scenarios."""
    chapter.say(
        "The savings fund holds {assets:amount} at {date:date}. It is run off over {years} years on "
        "{count:integer} risk-neutral scenarios in antithetic pairs. Figures are before moment matching "
        "unless they say otherwise.",
        assets=study.assets,
        date=chapter.case.valuation_date,
        years=study.years,
        count=study.scenarios,
    )
    settings = chapter.case.settings
    invented = {
        "the fund": settings.company.synthetic,
        "the option volatilities": settings.esg and settings.esg.synthetic,
    }
    if any(invented.values()):
        chapter.note("Synthetic data: {names}.", names=[name for name, flag in invented.items() if flag])


def total(chapter: Chapter, study: Leakage) -> None:
    """The balance that should close, and how its gap shrinks with the number of scenarios."""
    columns = {"Before moment matching": study.valuation, "After moment matching": study.matching.valuation}
    table = pd.DataFrame(
        {
            name: {
                "Market value of assets": found.assets,
                "Best estimate": found.best_estimate,
                "Value in force": found.value_in_force,
                "Leakage": found.leakage,
                "Leakage as a share of assets": Cell(found.leakage.scaled(1 / found.assets), "percent2"),
                "Cost of options and guarantees": found.options_cost,
            }
            for name, found in columns.items()
        }
    )
    chapter.table(
        "balance",
        table,
        "Assets against what is paid out of them.",
        "amount",
        totals=["Leakage"],
        note="The balance sheet uses the figures after matching. The cost of options and guarantees is the "
        "deterministic value in force less the stochastic one.",
    )
    relative = abs(study.deterministic) / study.assets
    finding = "{relative:.1e} of the assets, which is more than rounding."
    if study.accounts_close:
        finding = "below a billionth of the assets, so the model's accounts lose nothing."
    chapter.say("In the deterministic scenario the leakage is " + finding, relative=relative)
    sizes, found = list(study.convergence), study.convergence.values()
    band = BIAS_THRESHOLD * np.array([one.error for one in found]) / study.assets
    figure, axes = plots.new_figure(height=2.6)
    axes.fill_between(sizes, -band, band, color="#d9e8f2", label=f"± {BIAS_THRESHOLD:g} standard errors")
    axes.plot(sizes, [one.value / study.assets for one in found], label="Leakage")
    axes.set(xlabel="Scenarios used", ylabel="Share of assets")
    axes.legend(loc="upper right")
    plots.percent_axis(axes)
    plots.amount_axis(axes, "x")
    chapter.figure(
        "convergence", figure, "Noise shrinks with the band as scenarios are added. A bias would not."
    )
    chapter.record(
        scenarios=study.scenarios,
        assets=study.assets,
        best_estimate=study.valuation.best_estimate,
        value_in_force=study.valuation.value_in_force,
        options_cost=study.valuation.options_cost,
        leakage=study.total,
        # Rounding dust differs between machines.
        deterministic_leakage=round(study.deterministic / study.assets, 12) * study.assets + 0.0,
    )


def coalitions(chapter: Chapter, study: Leakage) -> None:
    """All 15 coalitions."""
    rows = {
        ", ".join(group).capitalize(): {
            "Leakage": leakage,
            "Share of assets": leakage.value / study.assets,
            "Reading": reading(study, leakage),
        }
        for group, leakage in study.coalitions.items()
    }
    chapter.table(
        "coalitions",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Stochastic factors"),
        "Leakage of each coalition, on the same random numbers and without control variates.",
        {"Leakage": "amount", "Share of assets": "percent3"},
        totals=[list(rows)[-1]],
    )
    chapter.record(coalitions={"+".join(group): leakage for group, leakage in study.coalitions.items()})


def shares(chapter: Chapter, study: Leakage) -> None:
    """The three allocations side by side."""
    shapley = study.controlled.shares
    columns: dict[str, list[object]] = {}
    for method in ("proportional", "marginal", "shapley"):
        found = study.allocations.get(method)
        amounts = [*found.values(), study.total] if found else ["undefined"] * (len(FACTORS) + 1)
        columns[method.capitalize()] = [Cell(amount, "amount") if found else amount for amount in amounts]
    sharper = [*study.controlled.shares.values(), study.controlled.total]
    columns["Shapley with control variates"] = [Cell(share, "amount") for share in sharper]
    columns["Reading"] = [reading(study, share) for share in sharper]
    index = pd.Index([*(name.capitalize() for name in FACTORS), "Total"], name="Factor")
    chapter.table(
        "allocations",
        pd.DataFrame(columns, index),
        "Leakage allocated to each factor.",
        totals=["Total"],
        note="The reading is that of the shares with control variates.",
    )
    if not study.biased:
        chapter.say(
            "The total cannot be told from zero, so no percentage of it is shown. "
            "The proportional and marginal rules divide by a sum that may itself be noise, and their errors "
            "are then only a rough guide. Read the Shapley columns."
        )
    else:
        largest = max(shapley, key=lambda name: abs(shapley[name].value))
        share = shapley[largest].value / study.controlled.total.value
        chapter.say(
            "With control variates, the largest Shapley share goes to {name}: {share:percent0} of the total.",
            name=largest,
            share=share,
        )
    chapter.record(allocations=study.allocations)
