"""Own funds, assets and provisions as filed and as opened."""

from collections.abc import Mapping

from orsa_lib.inputs.business.lines import title
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.standard_formula.rows import frame
from orsa_lib.report.tables import Cell
from orsa_lib.studies.reconciliation.opening import Opened, Pair

__all__ = ["booked", "opened"]

_LABELS = {
    "excess": "Excess of assets over liabilities",
    "debt": "  Subordinated debt",
    "dividends": "  Foreseeable dividends",
    "deductions": "  Deductions",
    "unexplained": "  Difference within the return",
    "ancillary": "  Ancillary own funds",
    "available": "Available own funds",
    "ineligible": "  Beyond the tier limits",
    "own_funds": "Eligible own funds",
    "tier1": "  Tier 1, unrestricted",
    "restricted_tier1": "  Tier 1, restricted",
    "tier2": "  Tier 2",
    "tier3": "  Tier 3",
    "scr": "SCR",
    "ratio": "Solvency ratio",
    "mcr_own_funds": "Own funds eligible for the MCR",
    "mcr": "MCR",
    "mcr_ratio": "MCR ratio",
    "investments": "  Investments and cash",
    "recoverables": "  Recoverables from reinsurers",
    "other_assets": "  Other assets",
    "assets": "Assets",
    "risk_margin": "Risk margin",
}


def _table(chapter: Chapter, key: str, pairs: Mapping[str, Pair], caption: str, note: str = "") -> None:
    def row(name: str, pair: Pair) -> tuple[object, ...]:
        shown = _LABELS.get(name) or f"Best estimate: {title(name).lower()}"
        if name.endswith("ratio"):
            return shown, Cell(pair.filed, "percent1"), Cell(pair.model, "percent1"), Cell(pair.gap, "points")
        return shown, pair.filed, pair.model, pair.gap

    table = frame(["Item", "Filed", "Opened", "Difference"], (row(*each) for each in pairs.items()))
    totals = [_LABELS[name] for name in ("available", "own_funds", "ratio", "mcr_ratio", "assets")]
    chapter.table(key, table, caption, "amount", totals=totals, note=note)


def opened(chapter: Chapter, study: Opened) -> None:
    requirements = {key: pair for key, pair in study.headline.items() if key != "own_funds"}
    _table(
        chapter,
        "own_funds",
        study.bridge | study.tiers | requirements,
        "Own funds and requirements, as filed and as opened",
    )
    if unexplained := study.bridge.get("unexplained"):
        chapter.say(
            "The return's balance sheet gives {amount:amount} {side} own funds than its template of own "
            "funds does. The latter rules, and the difference stays in Tier 1 at that amount.",
            amount=abs(unexplained.model),
            side="more" if unexplained.model < 0 else "less",
        )
    others = study.assets.get("other_assets")
    _table(
        chapter,
        "balance_sheet",
        study.assets | study.provisions,
        "Assets and gross technical provisions, as filed and as opened",
        "A difference in the assets is offset among the other assets or liabilities, so own funds do not "
        "move."
        if others and abs(others.gap or 0.0) > 1e-4 * study.assets["assets"].model
        else "",
    )
    chapter.record(**vars(study), largest_gap=study.largest_gap)


def booked(chapter: Chapter, pairs: Mapping[str, Pair]) -> None:
    if not pairs:
        return
    chapter.say(
        "Where the case has a model of its own for a business, the booked provision sets the level, and the "
        "model gives only the pattern of payments and the risk."
    )
    rows = (
        (name, x.filed, x.model, x.gap, Cell(x.model / x.filed if x.filed else None, "percent0"))
        for name, x in pairs.items()
    )
    chapter.table(
        "booked",
        frame(["Business", "Booked", "Modelled", "Difference", "Modelled over booked"], rows),
        "Gross best estimates, booked and modelled",
        "amount",
        note="Premium provisions are left out. Triangles usually differ by their tail, expenses and large "
        "claims.",
    )
    chapter.record(booked=pairs)
