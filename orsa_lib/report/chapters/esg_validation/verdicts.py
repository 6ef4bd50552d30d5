"""The answer, the table of verdicts, the verdict's power and the limits."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.esg_validation.names import CONSISTENCY_NAMES, TEST_NAMES
from orsa_lib.report.tables import Cell, Light
from orsa_lib.report.text import link
from orsa_lib.risk_neutral.verdict import MartingaleTest, MartingaleVerdict
from orsa_lib.studies.esg_validation import CURVE_SHIFT, EQUITY_DRIFT, EsgValidation

__all__ = ["answer", "limits", "power", "verdicts"]

_LIGHTS = {
    "passed": Light("green", "Passed"),
    "undecided": Light("amber", "Undecided"),
    "failed": Light("red", "Failed"),
}


def answer(chapter: Chapter, study: EsgValidation) -> None:
    """Whether the scenarios can be used."""
    verdict = study.verdict
    failed, undecided = (_groups(study, verdict) for verdict in ("failed", "undecided"))
    values: dict[str, Any] = {
        "whose": "vendor's" if study.calibration is None else "report's",
        "count": len(study.scenarios),
        "level": verdict.level,
        "rejecting": _rejecting(verdict),
        "tolerance": study.settings.validation.tolerance,
        "failed": failed,
        "undecided": undecided,
        "error": max(found.error for found in study.consistency.values()),
    }
    text = "The {whose} {count:integer} risk-neutral scenarios "
    if verdict.rejected:
        text += "**fail** the martingale tests at an overall level of {level:level}, on {rejecting}. "
    else:
        text += "**pass** the martingale tests at an overall level of {level:level}. "
    repurchase_fails = study.repurchased is not None and study.repurchased.verdict.rejected
    if repurchase_fails:
        text += "They **fail** the separate test of risky bonds bought again at maturity. "
    if failed:
        text += "They **miss** market prices by more than the tolerance of {tolerance:level} for {failed}. "
    if undecided:
        text += "They are too few to show whether {undecided} are repriced within {tolerance:level}. "
    if not failed and not undecided:
        text += (
            "They give back the tested market prices within a tolerance of {tolerance:level}; the worst "
            "group of quotes is off by {error:percent}. "
        )
    if wide := {
        name: gap for name, gap in study.other_spread_errors.items() if abs(gap) > values["tolerance"]
    }:
        text += "Only the {rating} spread is tested; averaged over maturities, {others}. "
        others = [
            f"the {name} spread is {abs(gap):.0%} too {'high' if gap > 0 else 'low'}"
            for name, gap in wide.items()
        ]
        values |= {"rating": study.settings.credit.rating, "others": others}
    if study.looks_matched:
        text += "Their means look moment matched, which hides faults: ask for the set before matching."
    elif verdict.rejected or repurchase_fails:
        text += "Find the cause before relying on values computed from them."
    elif failed:
        text += "Values of guarantees that depend on those prices carry that error."
    chapter.answer(text, **values)


def verdicts(chapter: Chapter, study: EsgValidation) -> None:
    """Every test in one table."""
    verdict, rows = study.verdict, {}
    for key, test in verdict.tests.items():
        rows[TEST_NAMES[key]] = _test_row(test)
    apart = ""
    if study.repurchased is not None:
        rows["Risky bonds bought again at maturity"] = _test_row(study.repurchased.test)
        level = chapter.format(study.repurchased.verdict.level, "level")
        apart = f" Bonds bought again are judged apart from the martingale tests above them, at {level}."
    for key, found in study.consistency.items():
        rows[CONSISTENCY_NAMES[key]] = {
            "Points": found.quotes,
            "Gap": Cell(found.error, "percent"),
            "Limit": Cell(found.tolerance, "percent"),
            "p-value": None,
            "Verdict": _LIGHTS[found.verdict],
        }
    chapter.table(
        "verdicts",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Test"),
        "Verdicts, before moment matching.",
        {"Points": "integer", "p-value": "pvalue"},
        note="For a martingale test the gap is the largest one, in standard errors, and the p-value allows "
        "for all the other martingale tests. For market prices it is the root mean square of the "
        "relative errors; one that exceeds the limit by less than two standard errors is undecided." + apart,
    )
    chapter.say(
        "Of the {points:integer} martingale points, {crossings:integer} lie outside a pointwise 95% band. "
        "That count decides nothing: neighbouring points move together, and a sound set crosses many such "
        "bands. The overall p-value is {p:pvalue}, from {resamples:integer} resamples.",
        points=sum(test.size for test in verdict.tests.values()),
        crossings=verdict.pointwise_crossings,
        p=verdict.p_value,
        resamples=verdict.resamples,
    )
    chapter.record(
        source="vendor" if study.calibration is None else "generator",
        scenarios=len(study.scenarios),
        rejected=verdict.rejected,
        p_value=verdict.p_value,
        looks_matched=study.looks_matched,
        martingale_tests={
            key: {
                "statistic": test.statistic if np.isfinite(test.statistic) else None,
                "critical_value": test.critical_value,
                "rejected": test.rejected,
            }
            for key, test in verdict.tests.items()
        },
        market_consistency={
            key: asdict(one) | {"verdict": one.verdict} for key, one in study.consistency.items()
        },
    )
    chapter.assume("Overall level of the martingale tests", Cell(verdict.level, "level"), "judgement")
    chapter.assume(
        "Tolerance on market prices", Cell(study.settings.validation.tolerance, "level"), "judgement"
    )


def power(chapter: Chapter, study: EsgValidation) -> None:
    """The verdict on three sets that are known to be wrong."""
    if not study.faults:
        chapter.say("Known faults are planted only in this report's own scenarios, not in a vendor's.")
        return
    names = {
        "equity_drift": f"Equity earns an extra {EQUITY_DRIFT:.1%} a year",
        "shifted_curve": f"The curve is {chapter.format(CURVE_SHIFT, 'bp')} too high",
        "coarse_credit": "Each year's migration is the expected one",
    }
    rows = {
        names[key]: {
            "Verdict": Light("green", "Caught") if verdict.rejected else Light("amber", "Not caught"),
            "Rejected by": ", ".join(_rejecting(verdict)) or None,
        }
        for key, verdict in study.faults.items()
    }
    chapter.say(
        "A test that cannot fail proves nothing. Three faults were planted in turn in the first "
        "{count:integer} scenarios, and the verdict caught {caught}.",
        count=study.fault_scenarios,
        caught=("none", "one", "two", "all three")[sum(one.rejected for one in study.faults.values())],
    )
    chapter.table(
        "faults", pd.DataFrame.from_dict(rows, orient="index").rename_axis("Fault"), "Planted faults."
    )
    chapter.record(faults_caught={key: verdict.rejected for key, verdict in study.faults.items()})


def limits(chapter: Chapter, study: EsgValidation) -> None:
    """What the validation does not show."""
    chapter.limit(
        "A sound set fails the martingale tests about {level:level} of the time, and a pass does not rule "
        "out a bias smaller than the bands.",
        level=study.verdict.level,
    )
    if study.calibration is None and chapter.case.settings.savings:
        chapter.limit(
            "The savings fund is valued on this report's own scenarios, which are not the ones tested here. "
            "Their only check in this report is the {leakage}.",
            leakage=link("leakage", "leakage"),
        )
    chapter.limit(
        "Only options at the money are repriced, so volatility smiles, and guarantees far from the money, "
        "are not validated."
    )
    if study.calibration is not None:
        chapter.limit(
            "Credit is fitted to the {rating} spread alone, and is independent of rates and equity. The "
            "other ratings' spreads follow from the transition matrix, so a fund's bond flows are scaled to "
            "keep their market value. Property volatility and the correlations are judgements, and inflation "
            "is not simulated.",
            rating=study.settings.credit.rating,
        )
        chapter.limit(
            "No forward rate falls below {floor:percent}. Quotes at the money say little about that floor "
            "or about η.",
            floor=-study.calibration.model.rates.displacement,
        )
    if study.value_in_force is not None:
        chapter.limit(
            "The rates model has too few parameters to move one zone's volatilities alone, so the split of "
            "the sensitivity between zones depends on the model and on which swaptions are quoted. The "
            "volatility stress is of today's value in force, before tax: it leaves property's volatility, "
            "the SCR and the plan as they are."
        )
    if untested := [name.lower() for key, name in TEST_NAMES.items() if key not in study.verdict.tests]:
        chapter.limit("The vendor's tables allow no test of {names}.", names=untested)
    if (
        len(getattr(study.scenarios, "stored_maturities", range(study.scenarios.maturities)))
        < study.scenarios.maturities
    ):
        chapter.limit(
            "Swaptions are priced on bond prices interpolated between the maturities of the vendor's table."
        )
    if study.quotes_out_of_reach:
        chapter.limit(
            "Quotes that the scenarios cannot price are left out: {count}.", count=study.quotes_out_of_reach
        )


def _test_row(test: MartingaleTest) -> dict[str, object]:
    exact = test.critical_value == 0
    gap: object = Cell(test.statistic, ".2f")
    if exact or np.isinf(test.statistic):
        gap = "beyond rounding" if test.rejected else "within rounding"
    return {
        "Points": test.size,
        "Gap": gap,
        "Limit": None if exact else Cell(test.critical_value, ".2f"),
        "p-value": None if exact else test.p_value,
        "Verdict": _LIGHTS["failed" if test.rejected else "passed"],
    }


def _groups(study: EsgValidation, verdict: str) -> list[str]:
    """The groups of quotes with that verdict; the swaptions are one group if all their zones share it."""
    keys = [key for key, found in study.consistency.items() if found.verdict == verdict]
    if set(study.zones) <= set(keys):
        return ["swaptions", *(CONSISTENCY_NAMES[key].lower() for key in keys if key not in study.zones)]
    return [CONSISTENCY_NAMES[key].lower() for key in keys]


def _rejecting(verdict: MartingaleVerdict) -> list[str]:
    return [TEST_NAMES[key].lower() for key, test in verdict.tests.items() if test.rejected]
