"""How the risks move together, and what that does to their total."""

import numpy as np
import pandas as pd

from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.text import join_names
from orsa_lib.studies.deviation import Deviation
from orsa_lib.studies.deviation.formula import MARKET, TITLES

__all__ = ["aggregation", "checks", "correlations"]

_ERRORS = 2
_TOLERANCE = 0.05


def checks(chapter: Chapter, study: Deviation) -> None:
    """Whether losses can be added, and how the projection's first year relates to own capital."""
    year = study.projected
    gap = year.unexpected.value / year.separately.value - 1
    chapter.say(
        "**Losses from separate risks can be added.** With everything random at once, the unexpected 99.5% "
        "loss is {together:amount}. Adding the losses of each risk alone gives {apart:amount}. {verdict}",
        together=year.unexpected,
        apart=year.separately,
        verdict=f"They agree within {_TOLERANCE:.0%}, so the assumption holds."
        if abs(gap) <= _TOLERANCE
        else chapter.text(
            "The assumption fails by {gap:percent}: the risks {effect} each other, which own capital "
            "ignores.",
            gap=abs(gap),
            effect="aggravate" if gap > 0 else "soften",
        ),
    )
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
    chapter.record(projected=year)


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
                pair.standard,
                pair.tail,
                pair.linear,
                "Own" if pair in market else "Formula",
            )
            for pair in sorted(study.pairs, key=lambda pair: pair not in market)
        ],
        columns=["Risk", "With", "Formula", "Tail", "Linear", "Used"],
    )
    chapter.table("correlations", frame, "Correlations of the simulated losses.", ".2f")
    higher, lower = (
        [
            f"{TITLES[pair.first].lower()} against {TITLES[pair.second].lower()}"
            for pair in market
            if side * (pair.tail.value - pair.standard) > _ERRORS * pair.tail.error
        ]
        for side in (1, -1)
    )
    chapter.say(
        "Among market risks, the tail correlation is clearly above the formula's (by two standard errors) "
        "for {higher}; it is clearly below for {lower}. Claims are simulated apart from the markets, cost "
        "indices aside, so their low correlations are an assumption and not a finding. Own capital keeps the "
        "formula's for them.",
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
    chapter.table(
        "aggregation",
        frame,
        "The own 99.5% charges put together, before tax.",
        "amount",
        totals=[rows["joint"]],
    )
    chapter.say(
        "For the market risks, the formula's correlations miss the joint quantile by {standard:+percent} and "
        "the tail correlations by {tail:+percent}; the quantile's own error is {error:percent}. Own capital "
        "uses that joint quantile. It does not use the one for all risks, which differs by {rest:+percent} "
        "from the formula's aggregate because it takes claims to be independent of the markets.",
        standard=market.standard / market.joint.value - 1,
        tail=market.tail / market.joint.value - 1,
        error=market.joint.error / market.joint.value,
        rest=every.joint.value / every.standard - 1,
    )
    figure, axes = plots.new_figure(height=2.7)
    plots.histogram(
        axes, study.market_losses, {rows[key]: getattr(market, key) for key in ("joint", "tail", "standard")}
    )
    axes.legend(loc="upper left")
    axes.set_xlabel(f"Unexpected one-year loss ({chapter.unit})")
    plots.amount_axis(axes, "x")
    chapter.figure(
        "joint", figure, "The simulated market risks together, with three figures for their 99.5% loss."
    )
    chapter.record(market=market, simulated=every)
