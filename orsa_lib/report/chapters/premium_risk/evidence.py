"""The history of loss ratios, and whether it bears out the models."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import own_sigmas
from orsa_lib.report.text import Markup
from orsa_lib.studies.premium_risk import PremiumRisk

__all__ = ["checks", "data"]


def data(chapter: Chapter, study: PremiumRisk) -> None:
    chapter.say(
        "Each accident year up to {year} gives an earned premium and its ultimate cost as estimated at the "
        "end of that year, before the reinsurance treaties of the case. What is learnt later is reserve "
        "risk, and is kept out.",
        year=study.year,
    )
    own_sigmas.lines_left_out(
        chapter, [line.name for line in study.lines], "a history of premiums and claims"
    )
    invented: dict[str, list[str]] = {}
    for line in study.lines:
        if line.settings.synthetic:
            invented.setdefault(line.settings.synthetic, []).append(line.name)
    if invented:
        sentences = (
            chapter.text("Synthetic for {names}: {what}.", names=names, what=what)
            for what, names in invented.items()
        )
        chapter.note(Markup(" ".join(sentences)))
    rows = {}
    for line in study.lines:
        history = line.history
        both = history.dropna(subset="chain_ladder").sum()
        rows[line.name] = {
            "Years": f"{history.index[0]}–{history.index[-1]}",
            "Last premium": history["premium"].iloc[-1],
            "Next, as planned": line.next_premium,
            "Mean loss ratio": history["ultimate"].sum() / history["premium"].sum(),
            "Last loss ratio": history["ultimate"].iloc[-1] / history["premium"].iloc[-1],
            "Chain ladder over first estimate": both["chain_ladder"] / both["ultimate"]
            if both["ultimate"]
            else None,
        }
    frame = own_sigmas.by_line(rows)
    formats = dict.fromkeys(frame.columns[1:3], "amount") | dict.fromkeys(frame.columns[3:], "percent")
    note = (
        "The last column compares today's ultimates with the first estimates; below 100%, those were prudent."
    )
    chapter.table("history", frame, "Premiums and loss ratios", formats, note=note)
    figure, panels = own_sigmas.panels([line.name for line in study.lines])
    for axes, line in zip(panels, study.lines, strict=True):
        ratios = line.history[["ultimate", "chain_ladder"]].div(line.history["premium"], axis=0)
        axes.plot(ratios["ultimate"], "o-", markersize=3, label="As seen after one year")
        axes.plot(ratios["chain_ladder"], "--", label="Today's chain ladder")
        axes.set_xlabel("Accident year")
        axes.locator_params("x", nbins=4, integer=True)
        plots.percent_axis(axes)
    panels[0].set_ylabel("Loss ratio")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    chapter.figure("loss_ratios", figure, "Loss ratios by accident year. σ is fitted to the solid line.")
    if imputed := [line.name for line in study.lines if line.history["imputed"].any()]:
        chapter.note(
            "Some first estimates are missing for {names}. They are taken as the first year's payments times "
            "today's development factors.",
            names=imputed,
        )


def checks(chapter: Chapter, study: PremiumRisk) -> None:
    rows = {line.name: own_sigmas.check_lights(chapter, line.checks) for line in study.lines}
    caption = "Tests of the premium-risk models: p-values"
    chapter.table("checks", own_sigmas.by_line(rows), caption, note="A red square marks a rejection.")
    own_sigmas.rejections(chapter, {line.name: line.checks for line in study.lines})
    names = [line.name for line in study.lines]

    figure, panels = own_sigmas.panels(names)
    for axes, line in zip(panels, study.lines, strict=True):
        history: pd.DataFrame = line.history
        reach = np.array([0, 1.05 * history["premium"].max()])
        axes.plot(history["premium"], history["ultimate"], "o", markersize=3)
        axes.plot(reach, line.fits["Least squares"].loss_ratio * reach, color=plots.GREY, linewidth=0.9)
        axes.set_xlabel(f"Premium ({chapter.unit})")
        axes.locator_params("x", nbins=3)
        for which in ("x", "y"):
            plots.amount_axis(axes, which)
    panels[0].set_ylabel(f"Ultimate ({chapter.unit})")
    chapter.figure(
        "proportionality", figure, "Ultimates against premiums, with the line of the mean loss ratio."
    )

    figure, panels = own_sigmas.panels(names)
    for axes, line in zip(panels, study.lines, strict=True):
        years = len(line.history)
        scores = ndtri((np.arange(years) + 0.625) / (years + 0.25))
        axes.axline((0, 0), slope=1, color=plots.GREY, linewidth=0.9)
        for residuals, marker, label in zip(
            line.residuals, "ox", ("Least squares", "Lognormal"), strict=True
        ):
            axes.plot(scores, np.sort(residuals), marker, markersize=4, label=label)
        axes.set_xlabel("Normal quantile")
    panels[0].set_ylabel("Standardised residual")
    panels[0].legend(loc="upper left")
    chapter.figure(
        "quantiles", figure, "Residuals against normal quantiles. A model that fits follows the line."
    )
