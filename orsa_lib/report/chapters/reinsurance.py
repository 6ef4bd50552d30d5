"""What each treaty costs and saves, and the cover that is tried as a remedy."""

import json
import math
from collections.abc import Sequence

import pandas as pd

from orsa_lib.assembly.balance_sheet import balance_dates, company
from orsa_lib.assembly.treaties import LOADING, NEW_RATING, RATE_ON_LINE, Worth, treaty_worths
from orsa_lib.inputs.business.layers import RECOVERED, VARIANCE_SHARE
from orsa_lib.inputs.business.nonlife import stated_lines
from orsa_lib.nonlife.layers import Layer
from orsa_lib.nonlife.reinsurance import QuotaShare, StopLoss
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell

__all__ = ["offered", "setting", "treaties_table"]

_PER = {"risk": "per risk", "event": "per event", "both": "per risk and event"}


def _terms(chapter: Chapter, worth: Worth) -> str:
    treaty = worth.treaty
    if isinstance(treaty, QuotaShare):
        terms = f"quota share of {chapter.format(treaty.share, 'level')}"
    elif isinstance(treaty, StopLoss):
        terms = "stop loss of " + " over ".join(
            chapter.format(x, "level") for x in (treaty.limit, treaty.attachment)
        )
    else:
        sizes = " over ".join(chapter.format(x, "amount") for x in (treaty.limit, treaty.retention))
        terms = f"{sizes} {_PER[treaty.per]}" + ", before the quota share" * treaty.before_quota_share
    return f"{', '.join(worth.lines)}: {terms} ({treaty.reinsurer})"


def _large_claims(chapter: Chapter) -> None:
    stated = {line.name for line in stated_lines(chapter.case) if line.large_claims}
    lines = [line for segment in company(chapter.case).segments for line in getattr(segment, "lines", ())]
    implied = []
    for line in (each for each in lines if any(layer.meets_claims for layer in getattr(each, "layers", ()))):
        implied += [line.name] * (line.name not in stated)
        if large := line.large_claims:
            chapter.assume(
                f"{line.name}: claims a year above {chapter.format(large.threshold, 'amount')}, Pareto "
                f"index {large.alpha:g}",
                f"{large.frequency:.3g}",
                "judgement",
                "orsa.yml, large_claims" if line.name in stated else "implied by the price of its layers",
            )
    if implied:
        chapter.limit(
            "No large claims are stated for {lines}. They are implied by the price of the layers: none "
            "recovers more than {recovered:level} of its premium from them, and they explain at most "
            "{share:level} of a line's variance. Those recoveries cannot show whether the price is fair.",
            lines=implied,
            recovered=RECOVERED,
            share=VARIANCE_SHARE,
        )


def treaties_table(chapter: Chapter) -> None:
    """Each stated treaty's premium, expected recoveries and saving in the SCR."""
    worths = treaty_worths(chapter.case)
    if not worths:
        return
    names = [_terms(chapter, worth) for worth in worths]
    rows = [[x.premium, x.recoveries, x.premium - x.recoveries, x.saving] for x in worths]
    heads = ["Premium", "Expected recoveries", "Expected cost", "SCR saved"]
    chapter.table(
        "treaties",
        pd.DataFrame(rows, pd.Index(names, name="Treaty"), heads),
        f"What each treaty costs in {balance_dates(chapter.case)[1].year}, and what it saves today.",
        "amount",
        note="Recoveries are undiscounted, with commission and less reinstatement premiums. A saving is the "
        "rise in the SCR, default charge included, without that treaty alone, so they do not add up."
        + " Catastrophes do not occur in these scenarios, and recover nothing here."
        * (chapter.case.settings.format == 1 and any(isinstance(x.treaty, Layer) for x in worths)),
    )
    if gains := [
        name for name, x in zip(names, worths, strict=True) if x.recoveries > x.premium * (1 + 1e-9)
    ]:
        chapter.note(
            "On these assumptions the reinsurer expects a loss on {treaties}. Such terms may not be renewed.",
            treaties=gains,
        )
    _large_claims(chapter)
    keys = ("premium", "recoveries", "saving")
    chapter.record(treaties={n: {k: getattr(x, k) for k in keys} for n, x in zip(names, worths, strict=True)})


def offered(chapter: Chapter, layer: Layer | None) -> None:
    """The terms of the cover that mends the appetite, if any does."""
    found = chapter.text("No width tried is enough.")
    if layer:
        found = chapter.text(
            "It pays {limit:amount} over {retention:amount} of a catastrophe in {lines}, for "
            "{rate:percent2} of their gross premium.",
            limit=layer.limit,
            retention=layer.retention,
            lines=list(layer.lines),
            rate=layer.rate,
        )
    chapter.say(
        "The cover is a layer that reaches up to the plan's largest event, net of treaties. {found} Its "
        "price is assumed, so ask for a quote.",
        found=found,
    )
    chapter.assume("Price of new cover, over its expected recoveries", Cell(LOADING, "level"), "judgement")
    chapter.assume("Further price of new cover, over its limit", Cell(RATE_ON_LINE, "level"), "judgement")


def setting(cover: Sequence[Layer]) -> str:
    """As it is written under `plan.remedies`, rounded towards more cover."""
    # A backtick in a line's name would end the code span that holds this.
    layers = (
        f"{{lines: {json.dumps(x.lines, ensure_ascii=False)}, reinsurer: {x.reinsurer}, "
        f"rating: {NEW_RATING}, "
        f"retention: {math.floor(x.retention * 10) / 10}, limit: {math.ceil(x.limit * 10) / 10}, "
        f"rate: {x.rate:.6f}}}".replace("`", "\\x60")
        for x in cover
    )
    return f"cover: [{', '.join(layers)}]"
