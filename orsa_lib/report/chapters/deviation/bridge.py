"""From the SCR to the loss in the scenarios' first year and to own capital, in steps that add up."""

import pandas as pd

from orsa_lib.measures import Estimate
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.deviation.words import within_others
from orsa_lib.report.text import Markup, bullets
from orsa_lib.studies.deviation import Deviation
from orsa_lib.studies.deviation.results import ECHO, FirstYear

__all__ = ["bridge"]

_SMALL = 0.02
"""A step under this share of the SCR needs no words."""
_BEFORE_TAX, _SCENARIOS = "SCR before tax", "Loss in the scenarios, before tax"
_CLOSING = ("withheld", "measure", "tax")
_NAMES = {
    "together": "These charges taken together",
    "sharing": "Loss absorption and other filed adjustments",
    "markets": "Dependence between market risks",
    "copula": "Dependence beyond the markets",
    "interplay": "Non-linearity: all risks at once",
    "withheld": "Relief not taken",
    "measure": "The company's risk measure",
    "tax": "Tax saved, under the SCR's rule",
}


def _why(chapter: Chapter, study: Deviation, key: str, size: float) -> str:
    case = chapter.case
    if key == "markets":
        anchored = " and stated laws" * (case.settings.scenarios.generator == "anchored")
        basis = f"their history{anchored}" if case.settings.market.has_history else "stated laws"
        return (
            f"The quantile of their summed losses replaces the formula's correlations. It rests on {basis}."
        )
    if key == "copula":
        whose = "case's" if case.settings.dependence.correlations else "regime's"
        return (
            f"The scenarios join the risks by a Gaussian copula with the {whose} correlations. "
            "The square-root formula is exact only for normal losses, and "
            + ("skewed ones seldom peak together" if size < 0 else "these reach further together")
            + ". The markets enter that copula as one score, "
            + (
                "weighted by their standard charges, which omit government spreads"
                if case.settings.scenarios.generator == "anchored"
                else "the fall in shares, so a loss from rates or spreads seldom meets the other risks"
            )
            + ". The step follows from assumed laws and from sampling error, and is no evidence about the "
            "company."
        )
    return {
        "together": "In a square-root formula, the effects of several charges do not add.",
        "sharing": "The scenarios hold what policyholders bear in the model of each line, and not the "
        "formula's or the return's figure.",
        "interplay": "The risks "
        + ("aggravate" if size > 0 else "soften")
        + " each other: together they cost "
        + ("more" if size > 0 else "less")
        + " than the sum of their losses alone.",
    }[key]


def _withheld(chapter: Chapter, study: Deviation, year: FirstYear) -> Markup:
    if year.withheld < 1e-9 * study.scr:
        return chapter.text("No charge is lower in the scenarios than the evidence supports.")
    lower = [
        x.title.lower() for x in study.risks if x.set_aside or (x.basis == ECHO and study.steps[x.key] < 0)
    ]
    return chapter.text(
        "Own capital adds back {withheld:amount} of relief that lacks evidence{causes}. The projection does "
        "not, so on this point its chances of a breach are the more hopeful view.",
        withheld=year.withheld,
        causes=": assumed markets and dependence are no ground for holding less than the SCR"
        if year.floored
        else chapter.text(", on {lower}", lower=lower)
        if lower
        else "",
    )


def _explain(chapter: Chapter, study: Deviation, year: FirstYear, steps: dict[str, float]) -> None:
    large = [key for key in _NAMES if abs(steps.get(key, 0.0)) >= _SMALL * study.scr]
    items = [
        chapter.text(
            "**{name}** ({size:+amount}). {why}",
            name=_NAMES[key],
            size=steps[key],
            why=_why(chapter, study, key, steps[key]),
        )
        for key in large
        if key not in _CLOSING
    ]
    chapter.say(
        "Before tax, the first year loses {loss:amount} one year in 200, which is {share:percent0} of the "
        "SCR before tax. The risks' own losses account for {charges:+amount} of the difference, and the "
        "other steps for {rest:+amount}.{items}",
        loss=year.before_tax,
        share=year.before_tax.value / year.scr_before_tax,
        charges=(charges := sum(steps[risk.key] for risk in study.risks) + steps["together"]),
        rest=year.before_tax.value - year.scr_before_tax - charges,
        items=bullets(items) if items else "",
    )
    chapter.say(_withheld(chapter, study, year))
    chapter.say(
        "So that like is set against like, own capital follows the SCR on two points where the projection "
        "does not. It holds the risk margin fixed: with the margin following rates and the charges that it "
        "covers, the loss before tax is {margin:amount}.{large} It also saves tax by the SCR's rule: after "
        "the tax in the projection's accounts, which recognise no new deferred tax asset, that "
        "loss is {after:amount}.",
        margin=year.with_margin,
        large=chapter.text(
            " That is {extra:percent0} of the SCR more, which the projection's chances of a breach do hold.",
            extra=extra,
        )
        if (extra := (year.with_margin.value - year.before_tax.value) / study.scr)
        >= study.settings.significance
        else "",
        after=year.after_tax,
    )


def bridge(chapter: Chapter, study: Deviation, year: FirstYear) -> None:
    """The steps as a table and a picture, and the reason for each large one."""
    steps = dict(study.steps) | {"markets": study.steps["tail"] + study.steps["joint"]}
    echoes = {risk.key for risk in study.risks if risk.basis == ECHO and not within_others(study, risk)}
    names = {risk.key: risk.title + " (echo)" * (risk.key in echoes) for risk in study.risks} | _NAMES
    shown = {name: steps[key] for key, name in names.items() if abs(steps[key]) > 1e-9 * study.scr}
    after = {name: shown.pop(name) for key in _CLOSING if (name := _NAMES[key]) in shown}
    rows: list[tuple[str, float | Estimate]] = [
        ("SCR", study.scr),
        ("  Tax saved in the SCR", steps["scr_tax"]),
        (_BEFORE_TAX, year.scr_before_tax),
        *((f"  {name}", size) for name, size in shown.items()),
        (_SCENARIOS, year.before_tax),
        *((f"  {name}", size) for name, size in after.items()),
        ("Own capital", study.own_capital),
    ]
    chapter.table(
        "bridge",
        pd.DataFrame(rows, columns=["Step", "Amount"]),
        "From the SCR to own capital.",
        "amount",
        totals=["SCR", _BEFORE_TAX, _SCENARIOS, "Own capital"],
        note="A risk's step is the change in the formula's total before tax when its loss in the scenarios "
        "alone replaces its standard charge, so no order of the risks flatters one of them.",
    )
    figure, axes = plots.new_figure(height=1.3 + 0.27 * len(shown))
    digits = ",.0f" if study.scr >= 1000 else ",.2f"
    plots.waterfall(
        axes, (_BEFORE_TAX, year.scr_before_tax), shown, _SCENARIOS, show=lambda x: chapter.format(x, digits)
    )
    axes.set_xlabel(f"One-year 99.5% loss before tax ({chapter.unit})")
    chapter.figure("waterfall", figure, "From the SCR to the loss in the scenarios, both before tax.")
    _explain(chapter, study, year, steps)
    kept = ("before_tax", "with_margin", "after_tax", "scr_before_tax", "withheld")
    chapter.record(steps=study.steps, first_year={name: getattr(year, name) for name in kept})
