"""The savings chapter's proxies: their fit, their error, and what that error does."""

import numpy as np
import pandas as pd

from orsa_lib.measures import Estimate
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.savings.names import PROXY_NAMES, SHOCK_NAMES
from orsa_lib.report.tables import Cell, Light
from orsa_lib.savings.fitting_states import most_shares
from orsa_lib.savings.proxies import PATHS_PER_STATE
from orsa_lib.studies.savings import PROXIES, SavingsStudy
from orsa_lib.studies.savings.held_out import RATE_SHOCK_PATHS, SHOCK_PATHS

__all__ = ["effect_on_solvency", "fits", "held_out"]

_TITLES = {"closed_form": "Closed form", "least_squares": "Least squares"}


def _root_mean_square(values: pd.Series) -> float:
    return float(np.sqrt((values**2).mean()))


def fits(chapter: Chapter, study: SavingsStudy) -> None:
    proxies = study.proxies
    drivers, dynamics = proxies.drivers, proxies.closed_form.dynamics
    chapter.say(
        "The model valued {states:integer} states on {paths} scenarios each: {projected:integer} from a "
        "separate run of the plan, with the market shocks applied and the tails favoured, and the others "
        "invented to reach further. Their unrealised wealth runs from {wealth[0]:percent0} to "
        "{wealth[1]:percent0} of the surrender value, and their ten-year rate from {rates[0]:percent} to "
        "{rates[1]:percent}. That range holds {covered:percent} of the states from which those judged "
        "below are taken. "
        "The model's own paths give k = {d.speed:.2f}, σ = {d.volatility:percent2}, μ = "
        "{d.exit_rate:percent} and η = {d.sensitivity:.2f}.",
        projected=proxies.projected,
        states=drivers.wealth.size,
        paths=PATHS_PER_STATE,
        wealth=np.quantile(drivers.wealth, [0, 1]),
        rates=np.quantile(drivers.ten_year_rate, [0, 1]),
        covered=study.covered,
        d=dynamics,
    )
    fund = study.segment.fund
    if fund.managed:
        weight = fund.market_values["equity"] / fund.market_value
        chapter.say(
            "The board's sales and purchases reach this fund, so about half of those states were given "
            "another mix of assets{shares}. Some show sudden market moves on the valuation date, as a stress "
            "test does. After a sale the model is run again on that date, as the fund "
            "stands and under each market shock, and the proxy is reconciled to it.",
            shares=chapter.text(
                ", from no shares to about {most:percent0} of the fund, against {today:percent0} today",
                most=min(most_shares(fund) * weight, 1),
                today=weight,
            )
            if weight
            else "",
        )
    chapter.say(
        "With r the ten-year rate and w the wealth, the closed form fits best at ω∞ = {c[0]:.4f} {c[1]:+.3f} "
        "r {c[2]:+.2f} r² and ω0 = ω∞ + ({c[3]:.3f} {c[4]:+.2f} r) w.",
        c=proxies.closed_form.coefficients,
    )
    chapter.say(
        "One projected state in twenty was left out of both fits. On those, the closed form misses by "
        "{p.closed_form_error:percent2} of the surrender value in root mean square and least squares by "
        "{p.least_squares_error:percent2}; the states' own noise, which is in both figures, is about "
        "{p.noise:percent2}. The projection therefore uses {used}.",
        p=proxies,
        used=PROXY_NAMES[study.used],
    )
    chapter.record(closed_form=dynamics, share_in_fitted_range=study.covered)


def _error_figure(chapter: Chapter, study: SavingsStudy) -> None:
    values, base = study.values, study.values["shock"] == "base"
    figure, panels = plots.new_figure(2, 2, sharex="col", sharey="row", height=5)
    for row, proxy in zip(panels, PROXIES, strict=True):
        errors = study.errors(proxy)
        for axes, driver in zip(row, ("wealth", "rate"), strict=True):
            axes.axhspan(
                -study.tolerance,
                study.tolerance,
                color=plots.GREEN,
                alpha=0.15,
                linewidth=0,
                label="Tolerance",
            )
            axes.plot(
                values[driver][~base], errors[~base], "x", color=plots.ORANGE, markersize=3.5, label="Shocked"
            )
            axes.plot(
                values[driver][base],
                errors[base],
                "o",
                color=plots.BLUE,
                markersize=3.5,
                label="As projected",
            )
            plots.percent_axis(axes)
            plots.percent_axis(axes, "x")
        row[0].set_ylabel(f"{_TITLES[proxy]}: error")
    panels[1, 0].set_xlabel("Unrealised wealth, share of surrender value")
    panels[1, 1].set_xlabel("Ten-year rate")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    caption = "Each proxy less nested simulation, over the best estimate. Each row has its own scale."
    chapter.figure("errors", figure, caption)


def held_out(chapter: Chapter, study: SavingsStudy) -> None:
    values = study.values
    noise = values["noise"] / values["nested"]
    *earlier, last = map(str, values["year"].unique())
    chapter.say(
        "From {scenarios:integer} scenarios of the company's projection, {states} states were taken: in "
        "{years}, those at the 0.5%, 5%, 50% and 99.5% quantiles of wealth and at both 0.5% tails of the "
        "ten-year rate{others}. With the market shocks applied to each, that makes {valuations} valuations. "
        "A state got between {fewest:integer} and {most:integer} fresh inner scenarios, as its variance "
        "required, and each shock's effect {common} common ones. A nested value has a standard error of "
        "{noise:percent2} in root mean square, which is part of every error below.",
        scenarios=study.scenarios,
        states=len(study.solvency),
        years=f"each of years {', '.join(earlier)} and {last}" if earlier else f"year {last}",
        others=", and others at random" if (values["pick"] == "Unselected").any() else "",
        valuations=len(values),
        fewest=values["paths"].min(),
        most=values["paths"].max(),
        common=f"{SHOCK_PATHS} to {RATE_SHOCK_PATHS}",
        noise=_root_mean_square(noise),
    )
    groups = {SHOCK_NAMES[name]: values["shock"] == name for name in values["shock"].unique()}
    groups["All"] = values["shock"].notna()
    table = pd.DataFrame(index=pd.Index(groups, name="States"))
    for proxy in PROXIES:
        errors = study.errors(proxy)
        table[f"{_TITLES[proxy]}, typical"] = [_root_mean_square(errors[rows]) for rows in groups.values()]
        table[f"{_TITLES[proxy]}, largest"] = [errors[rows].abs().max() for rows in groups.values()]
    table["Proxy in use"] = [
        Light("green", "Within") if error < study.tolerance else Light("red", "Beyond")
        for error in table[f"{_TITLES[study.used]}, largest"]
    ]
    chapter.table(
        "held_out",
        table,
        "Errors against nested simulation, as a share of the best estimate",
        "percent2",
        totals=["All"],
        note="Typical is the root mean square. Both proxies are first reconciled to the model on the "
        "valuation date.",
    )
    _error_figure(chapter, study)
    for proxy in PROXIES:
        sizes = study.errors(proxy).abs()
        if (beyond := int((sizes >= study.tolerance).sum())) == 0:
            template = "With {name}, all {all} valuations are within the tolerance of {tolerance:level}."
        else:
            template = (
                "With {name}, the tolerance of {tolerance:level} is exceeded in {beyond} of the {all} "
                "valuations, in {clearly} of them by more than two standard errors. The worst has wealth of "
                "{worst[wealth]:percent0} and a ten-year rate of {worst[rate]:percent}."
            )
        chapter.say(
            template,
            name=PROXY_NAMES[proxy],
            all=len(values),
            tolerance=study.tolerance,
            beyond=beyond,
            clearly=int((sizes - 2 * noise > study.tolerance).sum()) or "none",
            worst=values.loc[sizes.idxmax()],
        )
    chapter.record(
        largest_error={proxy: study.largest_error(proxy) for proxy in PROXIES},
        typical_error={proxy: _root_mean_square(study.errors(proxy)) for proxy in PROXIES},
    )


def effect_on_solvency(chapter: Chapter, study: SavingsStudy) -> None:
    rows, table, largest = study.solvency, {}, {}
    figures = {
        "Own funds": ("own_funds", "amount"),
        "SCR": ("scr", "amount"),
        "Solvency ratio": ("ratio", "points"),
    }
    for label, (name, style) in figures.items():
        errors = rows[name] - rows[f"full_{name}"]
        worst = errors.abs().idxmax()
        largest[name] = Estimate(errors[worst], rows[f"{name}_noise"][worst])
        table[label] = {
            "Median in these states": Cell(rows[name].median(), "percent0" if name == "ratio" else style),
            "Mean error": Cell(errors.mean(), f"+{style}"),
            "Typical error": Cell(_root_mean_square(errors), style),
            "Largest error": Cell(largest[name], f"+{style}"),
        }
    chapter.table(
        "effect",
        pd.DataFrame(table).T,
        "The company's figures by the proxy less the same with the fund revalued in full",
        note="The life shocks are revalued in full too. Deferred tax is held fixed.",
    )
    base = study.values[study.values["shock"] == "base"]
    chapter.say(
        "Before tax, an error in the best estimate falls wholly on own funds. In the median state, the "
        "tolerance of "
        "{tolerance:level} is worth {worth:points} of solvency ratio. The largest error found is "
        "{found:points}, and the closed form would move own funds by up to {closed:amount}. A solvency ratio "
        "that clears a threshold by less than {typical:points}, the typical error, should not be relied on.",
        tolerance=study.tolerance,
        worth=study.tolerance * base["nested"].median() / rows["scr"].median(),
        found=abs(largest["ratio"].value),
        closed=(base["closed_form"] - base["nested"]).abs().max(),
        typical=_root_mean_square(rows["ratio"] - rows["full_ratio"]),
    )
    chapter.record(largest_effect=largest)
