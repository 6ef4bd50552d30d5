"""Why each own charge is what it is."""

from typing import Any

import pandas as pd

from orsa_lib.assembly.balance_sheet import company, opening
from orsa_lib.inputs.business.nonlife import stated_lines
from orsa_lib.inputs.filing.assets import government_below_aa
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.deviation.reasons import reasons
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import join_names, link
from orsa_lib.studies.deviation import Deviation, RiskDeviation
from orsa_lib.studies.deviation.basis import health_accounts_only, line_names
from orsa_lib.studies.deviation.evidence import Evidence

__all__ = ["calibrations"]

_TERM = 10
_PARTS = {"together", "migration_on_assets"}
"""Views that only serve to scale the scenarios, which format 2 does not do."""
_VIEWS = {
    "vasicek": "Vasicek shocks",
    "bootstrap": "Historical bootstrap shocks",
    "growth": "CAPM fall, less expected growth",
    "no_growth": "CAPM fall, no growth expected",
    "migration_on_assets": "Migration and default, on the bonds",
    "migration": "Migration and default, for the company",
    "widening": "Wider spreads",
    "together": "Migration and wider spreads together",
    "premium": "Own premium σ only",
    "reserve": "Own reserve σ only",
    "blended": "Both own σ, blended by credibility",
    "unblended": "Both own σ, not blended",
    "accepted": "The formula with each σ that is drawn",
    "projection": "The projection's scenarios",
    "at_once": "Their first year's change in rates, met at once",
    "scaled": "Scaled to the level of the filed charge",
    "standard": "The standard charge, as no relief is taken",
}


def _interest(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    rates = found.rates
    assert rates is not None
    at = list(rates.maturities).index(_TERM)
    outside = rates.outside(rates.own)[at]
    chapter.say(
        "**Interest rates.** The formula moves the {term}-year rate up {up:bp} or down {down:bp}. In "
        "{source} the Vasicek model gives {own_up:bp} and {own_down:bp}, and the historical bootstrap "
        "{drawn_up.value:bp} and {drawn_down.value:bp}. Past years went beyond the Vasicek shocks "
        "{outside:percent} of the time, where 1% is expected{verdict}. {who} takes the largest of the "
        "three views, which is that of {chosen}.",
        who="The own figure" if risk.set_aside else "Own capital",
        term=_TERM,
        up=rates.standard[0][at],
        down=rates.standard[1][at],
        source=link("market_shocks", "the chapter on market shocks"),
        own_up=rates.own[0][at],
        own_down=rates.own[1][at],
        drawn_up=rates.bootstrap[0][at],
        drawn_down=rates.bootstrap[1][at],
        outside=outside,
        verdict=", so they are no ground for holding less capital" if outside > rates.TOO_OFTEN else "",
        chosen={"vasicek": "the Vasicek model", "bootstrap": "the bootstrap"}.get(
            max(
                ("vasicek", "bootstrap", "at_once" if "at_once" in risk.views else "projection"),
                key=lambda name: risk.views[name].value,
            )
            if risk.set_aside
            else risk.chosen,
            "the projection",
        ),
    )


def _equity(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    chapter.say(
        "**Equity.** The formula takes {standard:percent} off listed shares. The company's portfolio falls "
        "by {own:percent} one year in 200 if its expected growth is counted, and by {flat:percent} if it is "
        "not. {who} takes the second figure, as it counts no expected profit. Other classes of equity "
        "keep the standard shock.",
        who="The own charge" if risk.set_aside else "Own capital",
        standard=found.standard_fall,
        own=found.own_fall,
        flat=found.fall_without_growth,
    )


def _net_of_adjustment(chapter: Chapter) -> str:
    if company(chapter.case).volatility_adjustment is None:
        return ""
    return chapter.text(" The loss is net of the volatility adjustment, which follows these spreads.")


def _government(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    chapter.say(
        "**Government spreads.** The formula charges nothing for the spread of a government that it exempts, "
        "but that spread moves in the scenarios.{net} Its size depends on how much of the holding is "
        "rated below AA, taken as {share:percent0}.",
        net=_net_of_adjustment(chapter),
        share=government_below_aa(chapter.case),
    )


def _spread(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    if found.credit is None:
        chapter.say(
            "**Spread.** The formula's spread charge stands for wider spreads, downgrades and defaults "
            "together, so the scenarios' losses from all three are added. Bonds held by class are taken to "
            "be well spread between issuers: the default of one large name is not seen.{net}",
            net=_net_of_adjustment(chapter),
        )
        return
    chapter.say(
        "**Spread.** The formula's spread charge stands for wider spreads, downgrades and "
        "defaults together, so the migration model alone cannot replace it. In {source} the bonds lose "
        "{loss:amount} one year in 200, of which {mean.value:amount} is expected. The unexpected part is "
        "added, scenario by scenario, to the loss from wider spreads. The model sees large single names, but "
        "the concentration charge is kept as well.{net}",
        net=_net_of_adjustment(chapter),
        source=link("credit_var", "the credit chapter"),
        loss=found.credit.value_at_risk,
        mean=found.credit.mean,
    )


def _health(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    health = chapter.case.settings.health
    if health is None or not health_accounts_only(chapter.case):
        _lines(chapter, risk, found)
        return
    chapter.say(
        "**Health.** The own charge comes from the {origin} of the cost indices and from two figures that "
        "the company states: a deviation of {claims:percent} on a year's claims and of {provision:percent} "
        "on the provision. They are judgement, not estimates{caution}.",
        origin="history" if chapter.case.settings.market.has_history else "stated law",
        claims=health.claims_volatility,
        provision=health.provision_volatility,
        caution=", so the lower charge should not be relied on until claims data supports them"
        if risk.effect < 0
        else "",
    )


def _lines(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    names, business = line_names(chapter.case, risk.key), "health" if risk.key == "health" else "non-life"
    sigmas = {key: blend for key, blend in found.sigmas.items() if key[0] in names}
    departing = [
        line.name
        for line in stated_lines(chapter.case)
        if line.name in names and {line.premium_sigma, line.reserve_sigma} != {"standard"}
    ]
    whole = len(sigmas) == 2 * len(names) and not (risk.key == "health" and chapter.case.settings.health)
    chapter.say(
        "**{title}.** The formula is rerun with {which}, blended with the standard σ according to the "
        "length of the data. The own σ is above the standard one in {higher} of {count} cases. It takes no "
        "credit for a stop loss. {departing}",
        title=business.capitalize(),
        which=chapter.text(
            "each line's own σ from the chapters on {premium} and {reserve}",
            premium=link("premium_risk", "premium risk"),
            reserve=link("reserve_risk", "reserve risk"),
        )
        if whole
        else "the σ that a triangle or a history measures (every other stays as in the SCR, untested)",
        higher=sum(blend.sigma > blend.standard for blend in sigmas.values()),
        count=len(sigmas),
        departing=chapter.text("The SCR itself departs from the standard σ for {lines}.", lines=departing)
        if departing
        else "",
    )
    _sigma_table(chapter, risk, found)


def _sigma_table(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    names, business = line_names(chapter.case, risk.key), "health" if risk.key == "health" else "non-life"
    frame = pd.DataFrame(
        [
            (line, kind.capitalize(), blend.standard, blend.estimate, blend.credibility, blend.sigma)
            for (line, kind), blend in found.sigmas.items()
            if line in names
        ],
        columns=["Line", "Risk", "Standard σ", "Own estimate", "Credibility", "Blend"],
    )
    formats = dict.fromkeys(frame.columns, "percent") | {"Credibility": "percent0"}
    key = "health_sigmas" if risk.key == "health" else "sigmas"
    chapter.table(key, frame, f"Standard and own deviations of the {business} lines.", formats)


def _from_history(chapter: Chapter, risk: RiskDeviation, found: Evidence) -> None:
    chapter.say(
        "**{title}.** The own charge is the loss in the projection's scenarios, which follow the history of "
        "{series}.",
        title=risk.title,
        series="an index: single buildings are riskier, and appraisals smooth their prices"
        if risk.key == "property"
        else "the exchange rates",
    )


_WORDS = {"spread": _spread, "government": _government, "health": _health, "nonlife": _lines}
_WITH_HISTORY = {
    "interest": _interest,
    "equity": _equity,
    "property": _from_history,
    "currency": _from_history,
}


def _comparisons(chapter: Chapter, study: Deviation, found: Evidence) -> None:
    reasons(chapter, study, found)
    rows: list[tuple[Any, ...]] = []
    compared = [risk for risk in study.risks if risk.own and len(risk.views) > 1]
    for risk in compared:
        if "accepted" in risk.views:
            _sigma_table(chapter, risk, found)
        rows.append((risk.title, Cell(risk.standard, "amount")))
        rows += [
            (f"  {name}", risk.views[key])
            for key, name in _VIEWS.items()
            if key in risk.views.keys() - _PARTS
        ]
    if compared:
        chapter.table(
            "calibrations",
            pd.DataFrame(rows, columns=["Risk and view", "Loss"]),
            "Standard charges, in bold, and other views. Own capital is read from the projection's.",
            "amount",
            totals=[risk.title for risk in compared],
        )
    chapter.record(views={risk.key: risk.views for risk in study.risks if risk.own})


def calibrations(chapter: Chapter, study: Deviation, found: Evidence) -> None:
    """Why each own charge is what it is, and the views that were set aside."""
    if study.first_year:
        _comparisons(chapter, study, found)
        return
    tested = [risk for risk in study.risks if risk.own]
    if not tested:
        chapter.say("No risk has an own model.")
        return
    rows: list[tuple[Any, ...]] = []
    words = _WORDS | (_WITH_HISTORY if chapter.case.settings.market.has_history else {})
    if from_laws := [risk.title.lower() for risk in tested if risk.key not in words]:
        chapter.say(
            "For {risks}, the own figure is the loss in the first year of the projection's scenarios. Their "
            "laws are set under `scenarios.anchored`, and were fitted to no data of the company's.{shares}",
            shares=chapter.text(
                " All shares follow one index, so participations fall as far as listed shares do."
                * any(name.startswith("strategic") for name in opening(chapter.case).exposures.market.equity)
            ),
            risks=from_laws,
        )
    for risk in tested:
        if risk.key in words:
            words[risk.key](chapter, risk, found)
        rows.append((risk.title, Cell(risk.standard, "amount"), ""))
        rows += [
            (f"  {_VIEWS[name]}", view, "Own charge" * (name == risk.chosen))
            for name, view in risk.views.items()
        ]
    if any("at_once" in risk.views for risk in tested):
        chapter.say(
            "The change in rates is applied to today's balance sheet, as the formula's is. In the projection "
            "it meets bonds that are a year older, so the loss there differs. Both follow from the durations "
            "taken for the classes of bonds."
        )
    if scaled := [risk.title.lower() for risk in tested if "scaled" in risk.views]:
        chapter.say(
            "For {risks}, the holdings alone do not give the filed charge, as happens with hedges that are "
            "not modelled. The simulated loss is scaled by the same factor, so that like is set against "
            "like.",
            risks=scaled,
        )
    chapter.table(
        "calibrations",
        pd.DataFrame(rows, columns=["Risk and view", "Loss", "Used as"]),
        "Each standard charge, in bold, and the other views of it."
        if study.assumed
        else "Each standard charge, in bold, and the company's views of it.",
        "amount",
        totals=[risk.title for risk in tested],
    )
    thin = [
        chapter.text("{title} ({share:percent0})", title=risk.title.lower(), share=share)
        for risk, share in study.thinly_projected
    ]
    if thin:
        chapter.say(
            "The projection's scenarios give well under the own charge for {thin}. Own capital scales them "
            "up; the projection does not, so its probabilities of a breach are the more optimistic view.",
            thin=join_names(thin),
        )
    chapter.record(views={risk.key: risk.views for risk in tested})
