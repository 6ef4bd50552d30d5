"""How the risks move together, and what that does to their total."""

import numpy as np
import pandas as pd

from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.text import Markup, join_names
from orsa_lib.studies.deviation import Deviation
from orsa_lib.studies.deviation.formula import MARKET, TITLES
from orsa_lib.studies.deviation.results import Pair, Projected

__all__ = ["aggregation", "checks", "correlations"]

_ERRORS = 2
_TOLERANCE = 0.05


def checks(chapter: Chapter, study: Deviation) -> None:
    """Whether losses can be added, and how the projection's first year relates to own capital."""
    year = study.projected
    if year.separately.value > 1e-9 * study.scr:
        _additivity(chapter, year, counted=study.first_year is not None)
    _expected_result(chapter, year)
    chapter.record(projected=year)


def _additivity(chapter: Chapter, year: Projected, *, counted: bool) -> None:
    gap = year.unexpected.value / year.separately.value - 1
    chapter.say(
        "**Losses from separate risks can be added.** With everything random at once{margin}, the unexpected "
        "99.5% loss is {together:amount}. Adding the losses of each risk alone gives {apart:amount}. "
        "{verdict}",
        margin=Markup(" and the risk margin held fixed" * counted),
        together=year.unexpected,
        apart=year.separately,
        verdict=f"They agree within {_TOLERANCE:.0%}, so the assumption holds."
        if abs(gap) <= _TOLERANCE
        else chapter.text(
            "The assumption fails by {gap:percent}: the risks {effect} each other, which {who}.",
            who="own capital counts, but its shares by risk do not" if counted else "own capital ignores",
            gap=abs(gap),
            effect="aggravate" if gap > 0 else "soften",
        ),
    )


def _expected_result(chapter: Chapter, year: Projected) -> None:
    expected = year.expected_result
    chapter.say(
        "**No expected result is counted.** The year is expected to end in a {kind} of {size:amount} before "
        "tax, debt interest and the change in the risk margin. {effect}",
        kind="profit" if expected.value >= 0 else "loss",
        size=expected.scaled(np.sign(expected.value)),
        effect="The projection counts it, which is one reason why a breach is rarer there than own capital "
        "suggests."
        if expected.value >= 0
        else "Own funds must bear that loss on top of own capital.",
    )


def _used(study: Deviation, pair: Pair, market: bool) -> str:
    if study.first_year or (market and study.joined):
        return "Own"
    return "See below" if market and "government" in (pair.first, pair.second) else "Formula"


def correlations(chapter: Chapter, study: Deviation) -> None:
    """The tail correlation of each pair of simulated risks."""
    if not study.pairs:
        chapter.say("Fewer than two risks are simulated, so there is no correlation to measure.")
        return
    market = [pair for pair in study.pairs if pair.first in MARKET and pair.second in MARKET]
    frame = pd.DataFrame(
        [
            (
                TITLES[pair.first],
                TITLES[pair.second],
                None if "government" in (pair.first, pair.second) else pair.standard,
                pair.tail,
                pair.linear,
                _used(study, pair, pair in market),
            )
            for pair in sorted(study.pairs, key=lambda pair: pair not in market)
        ],
        columns=["Risk", "With", "Formula", "Tail", "Linear", "Used"],
    )
    if study.first_year:
        # The copula sets those with claims, and own capital uses them all.
        frame = frame.iloc[: len(market) or None, :-1]
    chapter.table("correlations", frame, "Correlations of the simulated losses.", ".2f")
    higher, lower = (
        [
            f"{TITLES[pair.first].lower()} against {TITLES[pair.second].lower()}"
            for pair in market
            if "government" not in (pair.first, pair.second)
            and side * (pair.tail.value - pair.standard) > _ERRORS * pair.tail.error
        ]
        for side in (1, -1)
    )
    chapter.say(
        "Among market risks, the tail correlation is clearly above the formula's (by two standard errors) "
        "for {higher}; it is clearly below for {lower}.{laws}{claims}{government}",
        laws=chapter.text(
            " These follow from the stated laws, and are no finding about the markets."
            * (not chapter.case.settings.market.has_history)
        ),
        claims=Markup(
            " Claims follow the markets through a copula, whose correlations are assumed."
            * (len(market) < len(study.pairs))
        )
        if study.first_year
        else chapter.text(
            " Claims are simulated apart from the markets, cost indices aside, so their low correlations are "
            "an assumption and not a finding. Own capital keeps the formula's for them."
            * (len(market) < len(study.pairs))
        ),
        government=chapter.text(
            " The formula has no correlation for government spreads: they join its market module at their "
            "linear correlation with the other simulated market risks together, or at nil if that is more."
            * any(risk.key == "government" for risk in study.risks)
        ),
        higher=join_names(higher, empty="no pair"),
        lower=join_names(lower, empty="no pair"),
    )
    chapter.record(tail_correlations={f"{pair.first}+{pair.second}": pair.tail for pair in study.pairs})


def aggregation(chapter: Chapter, study: Deviation) -> None:
    """The square-root formula against the quantile of the sum."""
    market, every = study.market, study.simulated
    if not market.joint.value:
        return
    rows = {
        "added": "Added up",
        "standard": "With the formula's correlations",
        "tail": "With the tail correlations",
        "joint": "Joint quantile",
    }
    frame = pd.DataFrame(
        [(name, getattr(market, key), getattr(every, key)) for key, name in rows.items()],
        columns=["Own charges", "Simulated market risks", "All simulated risks"],
    )
    claims = not study.first_year and any(risk.own and risk.key not in MARKET for risk in study.risks)
    chapter.table(
        "aggregation",
        frame if claims else frame.iloc[:, :2],
        "The own 99.5% charges put together, before tax.",
        "amount",
        totals=[rows["joint"]],
    )
    chapter.say(
        "For the market risks, the formula's correlations miss the joint quantile by {standard:+percent} and "
        "the tail correlations by {tail:+percent}; the quantile's own error is {error:percent}. {used} "
        "{rest}",
        used=""
        if study.first_year
        else "Own capital uses that joint quantile."
        if study.joined
        else "Own capital keeps the formula's correlations, as an assumed dependence earns no relief.",
        standard=market.standard / market.joint.value - 1,
        tail=market.tail / market.joint.value - 1,
        error=market.joint.error / market.joint.value,
        rest=chapter.text(
            "It does not use the {one} for all risks, which differs by {gap:+percent} from the formula's "
            "aggregate because it takes claims to be independent of the markets.",
            one="one" if study.joined else "quantile",
            gap=every.joint.value / every.standard - 1,
        )
        if claims
        else "",
    )
    figure, axes = plots.new_figure(height=2.7)
    plots.histogram(
        axes, study.market_losses, {rows[key]: getattr(market, key) for key in ("joint", "tail", "standard")}
    )
    axes.legend(loc="upper right")
    axes.set_xlabel(f"Unexpected one-year loss ({chapter.unit})")
    plots.amount_axis(axes, "x")
    chapter.figure(
        "joint", figure, "The simulated market risks together, with three figures for their 99.5% loss."
    )
    chapter.record(market=market, simulated=every)
