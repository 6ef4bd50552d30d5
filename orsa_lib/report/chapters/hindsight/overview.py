"""The answer, the data, the lessons and the limits of the chapter."""

from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.hindsight.claims import claim_tests
from orsa_lib.report.chapters.hindsight.markets import failed_years
from orsa_lib.report.chapters.hindsight.solvency import FUNDS
from orsa_lib.report.chapters.hindsight.verdicts import rarity
from orsa_lib.report.text import Markup, bullets, count, escape, link
from orsa_lib.studies.hindsight import Hindsight

__all__ = ["answer", "data", "lessons", "limits"]


def _on_markets(chapter: Chapter, study: Hindsight) -> Markup:
    if not study.factors:
        return Markup("")
    failed = [factor for factor in study.factors if failed_years(study, factor)]
    if not failed:
        return chapter.text(
            "The market scenarios held: up to {date} no factor left the 99% range predicted.",
            date=study.dates[-1],
        )
    broad = [factor for factor in failed if factor.kind != "share"]
    first = min(broad or failed, key=lambda f: (f.kind != "equity", min(each.rarity for each in f.years)))
    year, placing = min(enumerate(first.years), key=lambda entry: entry[1].rarity)
    shares = [count(len(failed) - len(broad), "single share")] if len(broad) < len(failed) else []
    return chapter.text(
        "The market scenarios failed: {names} left the 99% range predicted. By {date}, {first} had moved "
        f"{{move:+{'bp' if first.is_rate else 'percent'}}}, {{rarity}}.",
        names=[factor.name for factor in broad] + shares,
        date=study.dates[year],
        first=first.name,
        move=placing.outcome,
        rarity=rarity(chapter, placing),
    )


def _on_funds(chapter: Chapter, study: Hindsight) -> Markup:
    if study.replayed is None:
        return Markup("")
    year, placing = min(enumerate(study.replayed.placings(FUNDS)), key=lambda entry: entry[1].rank.value)
    return chapter.text(
        "On the real markets, with no other surprise, own funds in {year} would have been {rarity}, and the "
        "solvency ratio at its lowest {ratio:percent0}.",
        year=study.dates[year].year,
        rarity=rarity(chapter, placing),
        ratio=study.replayed.realised["solvency_ratio"][0, 1:].min(),
    )


def _on_claims(chapter: Chapter, study: Hindsight) -> Markup:
    tests = claim_tests(study)
    if failed := [name for name, placing, _ in tests if placing.verdict == "failed"]:
        return chapter.text(
            "The claims models failed on {failed}.", failed=Markup("; ".join(map(escape, failed)))
        )
    if not tests:
        return Markup("")
    return chapter.text(
        "Claims stayed within the central 99% of their forecasts, in {tests}.",
        tests=count(len(tests), "test"),
    )


def answer(chapter: Chapter, study: Hindsight) -> None:
    """Where the models failed, and what that would have done to the company."""
    parts = (part(chapter, study) for part in (_on_markets, _on_funds, _on_claims))
    chapter.answer("{parts}", parts=Markup(" ".join(filter(None, parts))))


def data(chapter: Chapter, study: Hindsight) -> None:
    """What later data there is, and what is set aside as not real."""
    chapter.note(
        "This chapter uses data dated after {date}. None of it reaches any other figure of the report.",
        date=chapter.case.valuation_date,
    )
    found = []
    if study.dates:
        found.append(
            chapter.text(
                "Market history reaches {years} of the plan, to {date}.",
                years=count(len(study.dates), "year"),
                date=study.dates[-1],
            )
        )
    if study.replayed and study.replayed.assumed:
        found.append(
            chapter.text(
                "Later values are synthetic or incomplete for {names}. Only real values are tested, and the "
                "rerun of the plan puts the expected path in place of such a series.",
                names=list(study.replayed.assumed),
            )
        )
    if study.proxied:
        found.append(
            chapter.text(
                "Later prices are incomplete for {names}; the index stands in.", names=list(study.proxied)
            )
        )
    if study.run_offs:
        spans = [
            chapter.text("{span} for {name}", span=count(line.paid.size, "year"), name=line.name)
            for line in study.run_offs
        ]
        found.append(chapter.text("Later claims payments cover {spans}.", spans=spans))
    if study.invented:
        found.append(
            chapter.text(
                "Claims are not tested for {names}, whose tables are marked synthetic.",
                names=list(study.invented),
            )
        )
    if chapter.case.settings.company.synthetic:
        found.append(
            chapter.text("The company is synthetic, so its later balance sheets and accounts are not used.")
        )
    chapter.say("{found}", found=bullets(found))


def lessons(chapter: Chapter, study: Hindsight) -> None:
    """What each kind of failure means for the rest of the report."""
    failed = {factor.kind for factor in study.factors if failed_years(study, factor)}
    backtest, stresses = (
        link("equity_backtest", "the equity backtest"),
        link("stress_tests", "the stress tests"),
    )
    meanings = {
        "equity": "The equity scenarios were too narrow. Weigh any probability of breach read from them "
        "against {stresses}, and against the models with heavier tails in {backtest}.",
        "spread": "Spreads moved further than their history suggested. An own spread charge below the "
        "standard one should not be relied on.",
        "rate": "Interest rates left their scenarios, so the projection understates the risk of any mismatch "
        "between assets and liabilities.",
        "cost": "Cost indices left their scenarios: the trend of the past did not continue. Review the drift "
        "that the case gives them.",
        "property": "Property prices left their scenarios, so the index's history understates their risk.",
        "currency": "Exchange rates left their scenarios, so their history understates currency risk.",
        "share": "Single shares moved further than their history suggested: consider limits by name.",
    }
    if chapter.case.settings.scenarios.generator == "anchored":
        meanings |= {
            "equity": "The equity scenarios were too narrow. Weigh any probability of breach read from them "
            "against {stresses}.",
            "spread": "Spreads left their scenarios. An own spread charge below the standard one should not "
            "be relied on.",
            "cost": "Cost indices left their scenarios: review the law of inflation under "
            "`scenarios.anchored`.",
            "property": "Property prices left their scenarios: review their law under `scenarios.anchored`.",
            "currency": "Exchange rates left their scenarios: review their law under `scenarios.anchored`.",
        }
    found = [
        chapter.text(text, stresses=stresses, backtest=backtest)
        for kind, text in meanings.items()
        if kind in failed
    ]
    if study.replayed and any(placing.verdict == "failed" for placing in study.replayed.placings(FUNDS)):
        found.append(
            chapter.text("Own funds left their forecast: these market moves mattered to the company.")
        )
    if any(placing.verdict == "failed" for _, placing, _ in claim_tests(study)):
        found.append(
            chapter.text("Claims left their forecast. Review the reserving and the own σ of those lines.")
        )
    if found:
        chapter.say("{found}", found=bullets(found))
    else:
        chapter.say(
            "No outcome left its predicted range. That is weak comfort: one path cannot confirm a one-in-200 "
            "figure."
        )


def limits(chapter: Chapter, study: Hindsight) -> None:
    """Why one path proves little, and what the rerun leaves out."""
    tests = sum(len(factor.years) for factor in study.factors) + len(claim_tests(study))
    chapter.limit(
        "One path can refute a model but not confirm it. Sound models would fail {expected:.1f} of these "
        "{tests} tests on average, and the tests are not independent: one crisis fails several at once.",
        expected=0.01 * tests,
        tests=tests,
    )
    if study.factors and chapter.case.settings.scenarios.generator == "anchored":
        chapter.limit(
            "The constants of the anchored generator were set knowing the markets of 2008 and 2022, so "
            "holding those years is no independent test of them. Government spreads are not tested."
        )
    if study.replayed:
        chapter.limit(
            "The rerun has no downgrade or default, as later ratings are not read, and only markets and cost "
            "indices depart from the plan. In a credit crisis it flatters own funds."
        )
        chapter.limit("Only anniversaries of the valuation date are tested; a trough between two is missed.")
    if claim_tests(study):
        chapter.limit(
            "Later rows of the claims tables are taken to be actual figures, not budgets. Payments beyond "
            "the last column of the triangle as it then stood are left out, as is any tail factor."
        )
