"""The savings chapter's two views of adverse paths."""

import pandas as pd

from orsa_lib.measures import Estimate
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import link
from orsa_lib.studies.savings import SavingsStudy
from orsa_lib.studies.savings.held_out import ADVERSE

__all__ = ["quantile_paths", "selected_paths"]


def quantile_paths(chapter: Chapter, study: SavingsStudy) -> None:
    model, years = study.model, study.adverse
    capital = model.opening[0] - study.valuation.assets
    chapter.say(
        "The fund is given {capital:amount} of capital, invested like its other assets, and takes no new "
        "premium. Matching the first year of the company's scenarios gives the assets a volatility of "
        "{m.asset_volatility:percent} and a return of {m.excess_return:percent2} over the short rate, the "
        "short rate a volatility of {m.rates.sigma:percent2}, and ω one of {m.spread_volatility:percent2} "
        "with a correlation of {correlation:.2f} to the assets.",
        capital=capital,
        m=model,
        correlation=model.correlations[0, 2],
    )
    table = pd.DataFrame(
        [(each.level or None, each.own_funds, each.scr, each.ratio, each.scatter) for each in years],
        index=pd.Index([each.year for each in years], name="Year"),
        columns=["Quantile", "Own funds", "Economic SCR", "Ratio", "Scatter of one path's ratio"],
    )
    styles = dict(zip(table.columns, ("percent", "amount", "amount", "percent", "points"), strict=True))
    caption = "The fund alone along adverse quantile paths, by the closed form"
    chapter.table(
        "quantile_paths", table, caption, styles, note="The scatter is a standard deviation over the repeats."
    )

    figure, axes = plots.new_figure()
    at, ratios = [each.year for each in years], [each.ratio.value for each in years]
    axes.errorbar(
        at,
        ratios,
        [2 * each.scatter for each in years],
        fmt="none",
        ecolor=plots.SKY,
        elinewidth=7,
        label="One path, ± 2 standard deviations",
    )
    axes.errorbar(
        at,
        ratios,
        [2 * each.ratio.error for each in years],
        fmt="o-",
        markersize=3,
        color=plots.BLUE,
        capsize=3,
        label="Mean, ± 2 standard errors",
    )
    plots.threshold(axes, 1.0, "SCR just covered")
    axes.set(xlabel="Year", ylabel="Own funds over economic SCR")
    plots.percent_axis(axes)
    plots.year_axis(axes)
    figure.legend(loc="outside upper center", ncols=3)
    chapter.figure("quantile_paths", figure, "The stand-alone ratio along the adverse quantile paths.")

    lowest = min(years, key=lambda each: each.ratio.value)
    loss, scr = study.first_year_loss, years[0].scr
    chapter.say(
        "The ratio starts at {first:percent0} and is lowest in year {year}, at {lowest:percent0}. Its level "
        "rests on the capital given, so it describes the fund alone and not the company's cover, which is "
        "in the {projection}. The opening economic SCR is {scr:amount}. In the company's scenarios, where "
        "the guarantees bite as losses grow, the fund's 99.5% loss from markets over one year is "
        "{loss:amount}, without that capital's own risk. {gap}",
        first=years[0].ratio.value,
        year=lowest.year,
        lowest=lowest.ratio.value,
        projection=link("projection", "projection"),
        scr=scr,
        loss=loss,
        gap="The stand-alone model thus understates the fund's risk, which flatters its ratio."
        if loss.value - scr.value > 2 * (loss.error + scr.error)
        else "",
    )
    share = Cell(capital / model.opening[1], "percent")
    chapter.assume(
        "Savings alone: capital, as a share of the reserves", share, "judgement", "orsa.yml, savings"
    )
    chapter.assume(
        "Savings alone: yearly speed of reversion of the short rate", model.rates.kappa, "judgement"
    )
    chapter.record(
        quantile_paths={f"year_{each.year}": each.ratio for each in years}, economic_scr=years[0].scr
    )


def selected_paths(chapter: Chapter, study: SavingsStudy) -> None:
    rows = study.solvency[study.solvency["pick"].isin(ADVERSE)]
    table = pd.DataFrame(
        {
            "Year": rows["year"],
            "Wealth quantile": rows["pick"].map(ADVERSE),
            "Wealth": rows["wealth"],
            "Ten-year rate": rows["rate"],
            "Ratio by the proxy": rows["ratio"],
            "Ratio in full": [
                Estimate(*pair) for pair in zip(rows["full_ratio"], rows["ratio_noise"], strict=True)
            ],
            "Scenarios as bad or worse": rows["rank"],
        }
    ).reset_index(drop=True)
    chapter.table(
        "selected_paths",
        table,
        "The company's solvency ratio in the paths selected by the fund's unrealised wealth",
        dict.fromkeys(table.columns, "percent") | {"Year": "d", "Wealth quantile": "level"},
    )
    worst, caught = rows.loc[rows["full_ratio"].idxmin()], list(study.caught.values())
    chapter.say(
        "Revalued in full, the lowest ratio among these paths is {ratio:percent0}, in year {year}. The 5% of "
        "scenarios with least wealth hold between {least:percent0} and {most:percent0} of the 5% with the "
        "lowest solvency ratio, depending on the year. {verdict}",
        ratio=worst["full_ratio"],
        year=int(worst["year"]),
        least=min(caught),
        most=max(caught),
        verdict="Wealth alone is thus a fair guide to the company's adverse paths."
        if min(caught) >= 0.75
        else "Wealth alone thus misses many of the company's adverse paths: it sees neither the cost of "
        "guarantees when rates fall nor anything outside the fund. The report therefore ranks scenarios by "
        "the solvency ratio itself.",
    )
    chapter.record(lowest_selected_ratio=worst["full_ratio"], adverse_paths_caught=caught)
