"""The chapter on samplers and the number of scenarios."""

import pandas as pd
from matplotlib.ticker import LogLocator
from scipy.special import ndtri

from orsa_lib.measures import Estimate
from orsa_lib.real_world.sampler_trials import TOY_TRUTHS
from orsa_lib.real_world.samplers import SAMPLERS, Sampler
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell, Light
from orsa_lib.report.text import Markup
from orsa_lib.studies.sampling import RealProblem, Sampling

__all__ = [
    "answer",
    "choice",
    "data",
    "limits",
    "points",
    "real_problems",
    "reported_errors",
    "size",
    "toy_problems",
]

_NAMES = {
    "pseudo_random": "pseudo-random",
    "torus": "shifted torus",
    "mixed_torus": "mixed torus",
    "sobol": "Sobol",
}
_PROBLEMS = {"circle": "π/4", "quantile": "99.5% normal quantile", "integral": "Normal integral"}


def _title(sampler: str) -> str:
    return _NAMES[sampler].capitalize()


def _side(ratio: Estimate, errors: float = 2) -> int:
    """−1 or 1 if the ratio is more than that many errors below or above 1, else 0."""
    return 0 if abs(ratio.value - 1) <= errors * ratio.error else 1 if ratio.value > 1 else -1


def _comparison(chapter: Chapter, problem: RealProblem, sampler: Sampler) -> Markup:
    ratio = problem.ratio(sampler)
    verdict = ("a gain", "no measurable difference", "a loss")[_side(ratio) + 1]
    return chapter.text(
        "{ratio:.2f} for {name} ({verdict})", ratio=ratio, name=_NAMES[sampler], verdict=verdict
    )


def _gain(chapter: Chapter, study: Sampling) -> Markup:
    coarse = study.real[0]
    best = min(SAMPLERS, key=lambda sampler: coarse.ratio(sampler).value)
    return chapter.text(
        "On {fall} the best sampler, {name}, is worth about {factor:.1f} times as many pseudo-random "
        "scenarios."
        if _side(coarse.ratio(best)) < 0
        else "On {fall} no sampler measurably beats pseudo-random numbers.",
        fall="the plain bootstrap's fall" if study.anchored else "that fall",
        name=_NAMES[best],
        factor=coarse.ratio(best).value ** -2,
    )


def answer(chapter: Chapter, study: Sampling) -> None:
    tail, widest = study.quantiles[-1], max(need.margin for need in study.probabilities)
    chapter.answer(
        "The projection draws {count:integer} {name} scenarios, which is {verdict} the {needed:integer} "
        "that the precision sought requires. With {confidence:level} confidence they fix the {level:level} "
        "equity fall to within {margin:points}, and an appetite probability to within {widest:points}. "
        "{gain}",
        gain=_gain(chapter, study),
        count=study.scenarios,
        name=_NAMES[study.sampler],
        verdict="at least" if study.scenarios >= study.scenarios_needed else "fewer than",
        needed=study.scenarios_needed,
        confidence=study.confidence,
        level=tail.level,
        margin=tail.margin,
        widest=widest,
    )
    chapter.record(scenarios=study.scenarios, scenarios_needed=study.scenarios_needed, sampler=study.sampler)


def data(chapter: Chapter, study: Sampling) -> None:
    chapter.say(
        "Three problems have answers known in closed form. The real problem is next year's fall of {name}, "
        "bootstrapped from its history of {start:date} to {end:date}.",
        name=study.index.name,
        start=study.index.prices.index[0],
        end=study.index.prices.index[-1],
    )
    if study.index.name in chapter.case.settings.market.synthetic:
        chapter.note("The history of {name} is synthetic.", name=study.index.name)


def points(chapter: Chapter, study: Sampling) -> None:
    figure, panels = plots.new_figure(1, len(SAMPLERS), height=2.25, sharey=True)
    for axes, (sampler, sample), colour in zip(panels, study.points.items(), plots.COLOURS, strict=False):
        axes.plot(*sample.T, ".", markersize=3, color=colour)
        axes.set(
            title=_title(sampler),
            xlabel="First number",
            xlim=(0, 1),
            ylim=(0, 1),
            xticks=[0, 1],
            yticks=[0, 1],
        )
    panels[0].set_ylabel("Second number")
    caption = "{n} points from each sampler. Clumps and holes make the error of a simulation."
    chapter.figure("points", figure, chapter.text(caption, n=len(study.points["sobol"])))


def toy_problems(chapter: Chapter, study: Sampling) -> None:
    sizes = list(study.toys["pseudo_random"])
    errors = {sampler: by_size[max(sizes)] for sampler, by_size in study.toys.items()}
    rows = {"True value": TOY_TRUTHS} | {_title(sampler): found for sampler, found in errors.items()}
    chapter.table(
        "toy_errors",
        pd.DataFrame.from_dict(rows, orient="index").rename(columns=_PROBLEMS).rename_axis("Sampler"),
        chapter.text(
            "Root mean square error with {n:integer} points, over {r} repeats",
            n=max(sizes),
            r=study.toy_repeats,
        ),
        {"π/4": ".5f", "99.5% normal quantile": ".4f", "Normal integral": ".5f"},
    )
    quantile = {sampler: found["quantile"].value for sampler, found in errors.items()}
    chapter.say(
        "On the quantile, the error of the shifted torus is {torus:.2f} times that of pseudo-random numbers, "
        "and Sobol's {sobol:.2f} times. The mixed torus, which Monnery (2014) credits with the torus's "
        "convergence, stands at {mixed:.2f} times: choosing its indices at random undoes the even spacing.",
        torus=quantile["torus"] / quantile["pseudo_random"],
        sobol=quantile["sobol"] / quantile["pseudo_random"],
        mixed=quantile["mixed_torus"] / quantile["pseudo_random"],
    )
    figure, panels = plots.new_figure(1, len(_PROBLEMS), height=2.9)
    for axes, (problem, title) in zip(panels, _PROBLEMS.items(), strict=True):
        for (sampler, by_size), marker in zip(study.toys.items(), "os^D", strict=True):
            values = [found[problem].value for found in by_size.values()]
            axes.loglog(sizes, values, marker=marker, markersize=4, label=_title(sampler))
        axes.set(title=title, xlabel="Points", xticks=sizes)
        axes.minorticks_off()
        if problem != "integral":
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panels[0].set_ylabel("Root mean square error")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(SAMPLERS))
    chapter.figure("convergence", figure, "Error against the number of points, on logarithmic scales")
    chapter.record(toy_errors=errors)


def real_problems(chapter: Chapter, study: Sampling) -> None:
    for problem in study.real:
        rows = {
            _title(sampler): {
                "Value at risk: measured": trials["value_at_risk"].measured,
                "Value at risk: reported": trials["value_at_risk"].reported,
                "Probability: measured": trials["probability"].measured,
                "Probability: reported": trials["probability"].reported,
            }
            for sampler, trials in problem.trials.items()
        }
        caption = chapter.text(
            "Errors of a 99.5% one-year fall of {fall:percent} and of a probability of {chance:level}, from "
            "{frequency} draws ({n:integer} scenarios, {repeats} repeats)",
            fall=problem.trials["sobol"]["value_at_risk"].truth,
            chance=problem.trials["sobol"]["probability"].truth,
            frequency=problem.frequency,
            n=problem.scenarios,
            repeats=problem.repeats,
        )
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Sampler")
        note = (
            "Measured: root mean square gap to the exact value. Reported: the ± that this report would print."
        )
        chapter.table(f"errors_{problem.frequency}", frame, caption, "percent2", note=note)
        chapter.say(
            "With {frequency} draws, {steps} to a year, the error of the value at risk as a multiple of the "
            "pseudo-random one is {comparisons}.",
            frequency=problem.frequency,
            steps=problem.steps,
            comparisons=[_comparison(chapter, problem, sampler) for sampler in SAMPLERS[1:]],
        )
    chapter.record(real_errors={problem.frequency: problem.trials for problem in study.real})


def reported_errors(chapter: Chapter, study: Sampling) -> None:
    """Whether the errors printed elsewhere, which assume independent draws, hold for each sampler."""
    problem = study.real[0]
    trials = {sampler: problem.trials[sampler]["value_at_risk"] for sampler in SAMPLERS}
    ratios = {sampler: trial.measured.scaled(1 / trial.reported) for sampler, trial in trials.items()}
    verdicts = ("conservative", "right, within the noise of this check", "too small")
    chapter.say(
        "The errors printed beside real-world figures assume independent draws. With the {name} numbers in "
        "use, the error of a one-year value at risk, measured over repeated runs, is {ratio:.2f} times the "
        "printed one, so printed errors are {verdict}. The multiple would be {others}.",
        name=_NAMES[study.sampler],
        ratio=ratios[study.sampler],
        verdict=verdicts[_side(ratios[study.sampler], errors=3) + 1],
        others=[
            chapter.text("{ratio:.2f} for {name}", ratio=ratio, name=_NAMES[sampler])
            for sampler, ratio in ratios.items()
            if sampler != study.sampler
        ],
    )


def choice(chapter: Chapter, study: Sampling) -> None:
    chapter.say(
        "The default is pseudo-random, because only then does one run measure its own error. A projection "
        "also draws for several years and for insurance risks, which dilutes what even spacing gains on one "
        "year of one index. This case uses {name} numbers (`scenarios.sampler`).",
        name=_NAMES[study.sampler],
    )
    chapter.assume("Sampler of the market scenarios", _NAMES[study.sampler], "judgement", "scenarios.sampler")


def size(chapter: Chapter, study: Sampling) -> None:
    named = [("One-year equity fall at {level:level}", need) for need in study.quantiles]
    label = (
        "Appetite probability of {level:level}" if study.has_appetite else "A probability of {level:level}"
    )
    named += [(label, need) for need in study.probabilities]
    rows = {
        chapter.text(template, level=need.level): {
            "Value": Cell(need.value, "percent"),
            "Margin now": Cell(need.margin, "points2"),
            "Margin sought": Cell(need.margin_sought, "points2"),
            "Scenarios needed": Cell(need.scenarios, "integer"),
            "Enough?": Light("green", "yes") if study.scenarios >= need.scenarios else Light("amber", "no"),
        }
        for template, need in named
    }
    law = "anchored generator" if study.anchored else f"plain bootstrap of {study.real[0].frequency} returns"
    chapter.table(
        "scenarios_needed",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Figure"),
        chapter.text(
            "{confidence:level} margins with {n:integer} independent scenarios, and the scenarios needed",
            confidence=study.confidence,
            n=study.scenarios,
        ),
        note=f"The falls are exact for the {law}. A margin is {ndtri(0.5 + study.confidence / 2):.2f} "
        "standard errors; halving it takes four times the scenarios.",
    )
    advice = (
        "Raise `scenarios.count` to {needed:integer}. " if study.scenarios < study.scenarios_needed else ""
    )
    chapter.say(
        advice + "An appetite statement whose estimated probability lies within the margin of the required "
        "one is not decided by the simulation, however it is shown.",
        needed=study.scenarios_needed,
    )
    chapter.assume(
        "Number of real-world scenarios", Cell(study.scenarios, "integer"), "judgement", "scenarios.count"
    )
    chapter.record(quantile_needs=study.quantiles, probability_needs=study.probabilities)


def limits(chapter: Chapter, study: Sampling) -> None:
    chapter.limit(
        "More scenarios shrink simulation noise only. The error that comes from {years:.0f} years of "
        "history, and from the choice of model, stays whatever their number.",
        years=len(study.index.returns) / study.index.frequency.per_year,
    )
    chapter.limit(
        "The scenarios needed for a quantile are worked out on the equity index. A loss with a heavier tail "
        "needs more, so read the error printed beside each figure."
    )
    if chapter.case.settings.scenarios.generator == "anchored":
        chapter.limit(
            "The samplers are compared on the plain bootstrap, and not on the anchored generator that the "
            "projection uses."
        )
    chapter.limit(
        "The sampler applies to market factors; insurance and credit risks are drawn pseudo-randomly."
    )
