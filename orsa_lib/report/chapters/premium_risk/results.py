"""The estimates of premium σ, their effect on the SCR, and the claims that the projection draws."""

import numpy as np
import pandas as pd

from orsa_lib.inputs.business.lines import budget
from orsa_lib.inputs.business.nonlife import stated_lines
from orsa_lib.inputs.regimes import regime
from orsa_lib.nonlife.claims import FrequencyCost
from orsa_lib.nonlife.premium import lognormal_factor
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import own_sigmas
from orsa_lib.report.tables import Cell
from orsa_lib.studies.premium_risk import METHOD_1, LinePremiums, PremiumRisk

__all__ = ["answer", "estimates", "limits", "own_sigma", "projected_claims"]

# A projected deviation under this share of the own σ is pointed out.
CALMER = 0.9
PRICING = {"plan": "Plan", "expected_cost": "Expected cost"}


def answer(chapter: Chapter, study: PremiumRisk) -> None:
    blends = {line.name: line.blend for line in study.lines}
    cautions = own_sigmas.doubts(chapter, {line.name: line.checks for line in study.lines})
    own_sigmas.answer(chapter, "premium", blends, study.effects, cautions)


def estimates(chapter: Chapter, study: PremiumRisk) -> None:
    rows = [
        {
            "Line": line.name,
            "Estimator": name,
            "Loss ratio μ": line.fits[name].loss_ratio,
            "δ": Cell(line.fits[name].delta if name == METHOD_1 else None, ".2f"),
            "σ": sigma.value,
            "From": sigma.low,
            "To": sigma.high,
        }
        for line in study.lines
        for name, sigma in line.sigmas.items()
    ]
    level = chapter.format(study.confidence, "level")
    chapter.table(
        "estimates",
        pd.DataFrame(rows),
        f"Three estimates of premium σ, with {level} confidence intervals",
        "percent",
        note="The first two are at next year's premium. Method 1 is before the sample-size factor.",
    )
    figure, panels = own_sigmas.panels([line.name for line in study.lines])
    for axes, line in zip(panels, study.lines, strict=True):
        for place, sigma in enumerate(line.sigmas.values()):
            axes.plot(
                [place, place], [sigma.low, sigma.high], "_-", place, sigma.value, "o", color=plots.BLUE
            )
        plots.threshold(axes, line.blend.standard, "Standard σ")
        axes.set_xticks(
            range(len(line.sigmas)), [name.replace("t s", "t\ns") for name in line.sigmas], size=8
        )
        axes.set(xlim=(-0.5, len(line.sigmas) - 0.5), ylim=(0, None))
        plots.percent_axis(axes)
    panels[0].set_ylabel("Premium σ")
    panels[0].legend(loc="lower left")
    chapter.figure("intervals", figure, f"Each estimate with its {level} interval, against the standard σ.")
    sides: dict[str, list[str]] = {}
    for line in study.lines:
        sigma, standard = line.sigmas[METHOD_1], line.blend.standard
        side = "above" if standard > sigma.high else "below" if standard < sigma.low else "inside"
        sides.setdefault(side, []).append(line.name)
    chapter.say(
        "The standard σ lies {sides}. Where it lies inside, the data cannot tell the company from the "
        "standard.",
        sides=[
            chapter.text("{side} method 1's interval for {names}", side=side, names=names)
            for side, names in sides.items()
        ],
    )
    chapter.record(estimates={line.name: line.sigmas for line in study.lines})


def own_sigma(chapter: Chapter, study: PremiumRisk) -> None:
    blends = {line.name: line.blend for line in study.lines}
    own_sigmas.blend_table(chapter, "premium", blends, "Method 1 with size factor")
    rules, highest = regime(chapter.case), max(study.lines, key=lambda line: line.blend.sigma)
    reduced = [
        line.name
        for line in study.lines
        if any(
            segment == line.settings.segment and line.blend.standard < sigmas.premium
            for segment, sigmas in rules.nonlife_sigmas.segments.items()
        )
    ]
    if reduced:
        chapter.say(
            "The standard σ of {names} includes the factor of {factor:level} for non-proportional "
            "reinsurance.",
            names=reduced,
            factor=rules.non_proportional.factor,
        )
    chapter.say(
        "The charge is {multiple:g}σ times the volume. At the highest own σ, {sigma:percent} for {name}, "
        "that is {rounded:percent} of premium, where the exact lognormal factor gives {exact:percent}.",
        multiple=rules.premium_reserve.multiple,
        sigma=highest.blend.sigma,
        name=highest.name,
        rounded=rules.premium_reserve.multiple * highest.blend.sigma,
        exact=lognormal_factor(highest.blend.sigma),
    )
    own_sigmas.effect(chapter, "premium", study.effects)


def projected_claims(chapter: Chapter, study: PremiumRisk) -> None:
    planned = budget(chapter.case).lines
    rows = {x.name: _plan(x) | ({"Premiums": "Budget"} if x.name in planned else {}) for x in study.lines}
    chapter.table(
        "projected_claims",
        own_sigmas.by_line(rows),
        "Next year's claims in the projection, before reinsurance",
        "percent",
        note="The deviation is that of the loss ratio at next year's premium. Expenses include claims "
        "handling.",
    )
    counted = {line.name: line.model for line in study.lines if isinstance(line.model, FrequencyCost)}
    if counted:
        _autoregressions(chapter, counted)
    calmer = [
        name
        for name, row in rows.items()
        if name in counted and row["Deviation"] < CALMER * row["Own estimate of σ"]
    ]
    if any(line.drawn_sigma for line in study.lines):
        chapter.say(
            "Each model's deviation is brought to the line's blended σ. Where that is under the standard σ "
            "and a test rejects an assumption of its estimate, the standard σ is drawn."
        )
    elif calmer:
        chapter.say(
            "For {names}, the one-year deviation in the projection is below the own estimate of σ: the "
            "autoregressions treat trend and persistence as foreseen, where method 1 counts them as risk. "
            "Setting `claims_model: loss_ratio` projects a line with the own estimate instead.",
            names=calmer,
        )
    for line in study.lines:
        _assumptions(chapter, line, rows[line.name])
    chapter.record(
        projected={
            name: {"loss_ratio": row["Expected loss ratio"], "deviation": row["Deviation"]}
            for name, row in rows.items()
        }
    )


def _plan(line: LinePremiums) -> dict:
    ratio = line.budgeted * float(line.model.mean(np.array([line.volume]))[0] / line.volume)
    return {
        "Model": "Frequency and cost" if isinstance(line.model, FrequencyCost) else "Loss ratio",
        "Premiums": PRICING[line.settings.pricing],
        "Expected loss ratio": ratio,
        "With expenses": ratio * (1 + line.settings.claims_handling) + line.expense_ratio,
        "Deviation": line.drawn_sigma or line.budgeted * line.model.deviation(line.volume) / line.volume,
        "Own estimate of σ": line.blend.estimate,
    }


def _autoregressions(chapter: Chapter, models: dict[str, FrequencyCost]) -> None:
    rows = [
        {
            "Line": name,
            "Series": series,
            "Level": Cell(np.exp(fit.level), level_format),
            "Yearly trend": np.expm1(fit.trend),
            "Persistence": Cell(fit.persistence, ".2f"),
            "Its error": Cell(fit.persistence_error, ".2f"),
            "Innovation": fit.sigma,
        }
        for name, model in models.items()
        for series, fit, level_format in (
            ("Frequency", model.frequency, "percent2"),
            ("Mean cost", model.cost, "number"),
        )
    ]
    note = f"Mean cost is in {chapter.unit}. Innovations are net of the sampling noise of individual claims."
    chapter.table("autoregressions", pd.DataFrame(rows), "The fitted autoregressions", "percent", note=note)


def _assumptions(chapter: Chapter, line: LinePremiums, plan: dict) -> None:
    settings, model = line.settings, line.model
    stated = {
        "growth in contracts": settings.growth,
        "expense ratio": line.expense_ratio,
        "claims handling": settings.claims_handling,
    }
    if settings.quota_share:
        stated["quota share"] = settings.quota_share.share
    if settings.stop_loss:
        stated |= {
            "stop-loss attachment": settings.stop_loss.attachment,
            "stop-loss limit": settings.stop_loss.limit,
        }
    planned = budget(chapter.case)
    source = "orsa.yml" if settings.expense_ratio is not None else "a default"
    if line.name in planned.lines:
        del stated["growth in contracts"]
        source = f"{planned.file}, or else {source}"
    for name, value in stated.items():
        where = source if name == "expense ratio" else "orsa.yml"
        chapter.assume(f"{line.name}: {name}", Cell(value, "percent"), "judgement", where)
    ratio = Cell(plan["Expected loss ratio"], "percent")
    if abs(line.budgeted - 1) > 1e-9:
        chapter.assume(f"{line.name}: expected loss ratio", ratio, "judgement", planned.file)
    elif settings.loss_ratio:
        chapter.assume(f"{line.name}: expected loss ratio", ratio, "judgement", "orsa.yml")
    else:
        chapter.assume(f"{line.name}: expected loss ratio", ratio, "data", settings.history.file)
    if isinstance(model, FrequencyCost):
        chapter.assume(
            f"{line.name}: variation of a claim's size", model.size_variation, "judgement", "orsa.yml"
        )


def limits(chapter: Chapter, study: PremiumRisk) -> None:
    shortest = min(study.lines, key=lambda line: len(line.history))
    low, high = shortest.fits[METHOD_1].interval(1.0, study.confidence)
    chapter.limit(
        "With {years} years, the true premium σ lies between {low:.2f} and {high:.2f} times method 1's "
        "estimate at {level:level} confidence, if the years are independent. A rare large loss is unlikely "
        "to be among them.",
        years=len(shortest.history),
        low=low,
        high=high,
        level=study.confidence,
    )
    chapter.limit(
        "Premiums and claims are not restated for tariff changes, inflation or catastrophes. A pricing "
        "cycle, or a change in the prudence of first estimates, counts as risk."
    )
    chapter.limit(
        "The regulation's method 1 includes expenses, of which the case has no history. Adding the planned "
        "expense ratios to every year moves its estimate by at most {gap:points}.",
        gap=max(abs(line.with_expenses - line.sigmas[METHOD_1].value) for line in study.lines),
    )
    if not (chapter.case.settings.filing or budget(chapter.case).lines):
        chapter.limit(
            "The projection costs new accident years like the first estimates, and old ones by the paid "
            "chain "
            "ladder. Any prudence in the first estimates stays in the projected loss ratio and is never "
            "released."
        )
    if failing := [line.name for line in study.lines if any(check.rejected for check in line.checks)]:
        chapter.limit(
            "A test rejects an assumption of the premium-risk models for {names}. The estimate and its "
            "interval may be biased there, and the regulation allows an own σ only where the assumptions "
            "hold.",
            names=failing,
        )
    columns = (("catastrophe", "catastrophe charge"), ("unearned", "unearned premium"))
    by_peril = {x.name for x in stated_lines(chapter.case) if x.perils or x.catastrophe_exposures}
    # A return gives the level of both.
    for column, what in () if chapter.case.settings.filing else columns:
        lines = [line for line in study.lines if column != "catastrophe" or line.name not in by_peril]
        if absent := [line.name for line in lines if np.isnan(line.history[column].iloc[-1])]:
            chapter.limit("No {what} is given for {names}, so none is counted.", what=what, names=absent)
    own_sigmas.shared_limits(chapter, study.year)
