"""Where the report answers each requirement of Article 45 and of EIOPA's ORSA guidelines."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import pandas as pd

from orsa_lib.assembly.balance_sheet import company
from orsa_lib.inputs.filing.solvency import filed_solvency
from orsa_lib.inputs.texts import company_texts
from orsa_lib.report.catalogue import STUDIES
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.company import PARTS
from orsa_lib.report.tables import Light
from orsa_lib.report.text import Markup, count, escape, link

__all__ = ["ARTICLES", "FROM_2027", "GUIDELINES", "Requirement", "answer", "limits", "table"]


@dataclass(frozen=True)
class Requirement:
    """`studies` compute the answer. The company owes its `texts`, and the `stated` keys of orsa.yml."""

    source: str
    subject: str
    studies: tuple[str, ...] = ()
    texts: tuple[str, ...] = ()
    stated: tuple[str, ...] = ()
    elsewhere: str = ""
    """For one that no report of this kind can meet: what the company must do."""


MEASURES = "Art. 45(2a)"
ARTICLES = (
    Requirement(
        "Art. 45(1)(a)",
        "Overall solvency needs, given the risk profile, tolerance limits and strategy",
        ("solvency_needs",),
        ("strategy",),
        ("appetite",),
    ),
    Requirement(
        "Art. 45(1)(b)",
        "Continuous compliance with the capital requirements and the rules on technical provisions",
        ("projection",),
        ("actuarial_function",),
    ),
    Requirement(
        "Art. 45(1)(c)",
        "How far the risk profile departs from the assumptions of the SCR",
        ("deviation", "market_shocks", "premium_risk", "reserve_risk", "credit_var"),
    ),
    Requirement(
        "Art. 45(2)",
        "Proportionate processes to identify and assess risks, and the methods used",
        ("reconciliation", "yearly_backtest", "hindsight", "replications"),
        ("policy", "risk_register"),
    ),
    Requirement(
        MEASURES,
        "Compliance with and without the matching and volatility adjustments and transitional measures",
        elsewhere="A company that uses any must assess its effect separately",
    ),
    Requirement(
        "Art. 45(3)",
        "Recalibration of an internal model",
        elsewhere="Only for a company with an approved internal model",
    ),
    Requirement(
        "Art. 45(4)",
        "The assessment is part of strategy and of strategic decisions",
        (),
        ("use", "decisions"),
    ),
    Requirement(
        "Art. 45(5)", "Made regularly, and after any significant change in the risk profile", (), ("policy",)
    ),
    Requirement(
        "Art. 45(6); Reg. Art. 306",
        "Report to the supervisor: results, conclusions, methods and main assumptions, and solvency needs "
        "beside the requirements and own funds",
        ("summary", "solvency_needs", "standard_formula"),
        ("decisions",),
    ),
    Requirement(
        "Reg. Art. 262",
        "A forward view of all risks, operational ones included, and of the own funds to meet them",
        ("projection", "solvency_needs", "stress_tests", "standard_formula"),
        ("risk_register",),
    ),
)
GUIDELINES = (
    Requirement("1", "A process that fits the company", (), ("governance",)),
    Requirement("2", "The board steers and challenges the assessment", (), ("governance", "decisions")),
    Requirement(
        "3", "A policy, a record, an internal report and a supervisory report", ("summary",), ("policy",)
    ),
    Requirement(
        "4",
        "The policy covers limits, stress, sensitivity and reverse tests, data quality and timing",
        ("solvency_needs", "stress_tests", "data_quality"),
        ("policy",),
    ),
    Requirement(
        "5",
        "A record of each assessment: the run folder keeps its inputs, notebooks and results",
        ("data_quality",),
    ),
    Requirement("6", "Results and conclusions reach the staff concerned", ("summary",), ("use",)),
    Requirement(
        "7",
        "Capital needs in figures and other mitigation in words, under a wide range of stresses",
        ("solvency_needs", "stress_tests"),
        ("risk_register",),
        ("appetite", "stresses.scenarios"),
    ),
    Requirement("8", "A medium- or long-term view", ("projection",)),
    Requirement(
        "9",
        "Any other valuation basis is explained; this report uses only the regulatory one",
        ("standard_formula",),
    ),
    Requirement(
        "10",
        "The SCR and MCR through the plan, with the quality, tiers and redemptions of own funds",
        ("projection", "standard_formula"),
    ),
    Requirement(
        "11",
        "The actuarial function's input on technical provisions and their uncertainty",
        ("reconciliation", "reserve_risk", "savings"),
        ("actuarial_function",),
    ),
    Requirement(
        "12", "Deviations from the assumptions of the SCR, quantified if significant", ("deviation",)
    ),
    Requirement("13", "Use in capital management, business planning and product design", (), ("use",)),
    Requirement("14", "Made at least once a year", (), ("policy",)),
    Requirement("15 to 20", "The assessment of a group", elsewhere="A group needs its own assessment"),
)
FROM_2027 = (
    Requirement(
        "Art. 45(1)(d)",
        "The economy and markets, and how they may develop",
        ("projection", "stress_tests"),
        ("outlook",),
    ),
    Requirement("Art. 45(1)(e)", "Macroprudential concerns", elsewhere="Only at the supervisor's request"),
    Requirement("Art. 45(1)(f)", "Ability to pay on time, also under stress", ("stress_tests",)),
    Requirement(
        "Art. 45a",
        "Materiality of climate risk, and two long-term scenarios",
        ("stress_tests",),
        (),
        ("stresses.climate",),
    ),
    Requirement("Art. 144a", "A liquidity risk management plan", elsewhere="A separate document"),
)
_STATED = {
    "appetite": "risk appetite",
    "stresses.scenarios": "own stress scenarios",
    "stresses.climate": "own climate assumptions",
}


def _for_case(chapter: Chapter, requirement: Requirement) -> Requirement:
    """Of the long-term measures, only the volatility adjustment is assessed, and only beside a return."""
    filed = filed_solvency(chapter.case) if requirement.source == MEASURES else None
    if filed is None:
        return requirement
    adjusted = company(chapter.case, with_business=False).volatility_adjustment is not None
    left = [*filed.other_measures, *["volatility adjustment"] * (filed.uses_adjustment and not adjusted)]
    if left:
        elsewhere = f"The company must assess the effect of its {' and '.join(left)} separately"
    else:
        elsewhere = "" if adjusted else "The return shows none in use; a company that uses any must assess it"
    return replace(requirement, studies=("reconciliation",) * adjusted, elsewhere=elsewhere)


def _lacking(chapter: Chapter, requirement: Requirement) -> list[str]:
    settings, written = chapter.case.settings, company_texts(chapter.case)
    unstated = [_STATED[key] for key in requirement.stated if not attrgetter(key)(settings)]
    if "projection" in requirement.studies and settings.filing and not settings.plan.budget:
        unstated.append("budget")
    return unstated + [PARTS[part] for part in requirement.texts if part not in written]


def _status(chapter: Chapter, requirement: Requirement) -> Light:
    if requirement.elsewhere:
        return Light("grey", "Partly covered" if requirement.studies else "Not covered")
    lacking = _lacking(chapter, requirement)
    return Light("amber", f"To write: {'; '.join(lacking)}") if lacking else Light("green", "Addressed")


def _sections(chapter: Chapter, requirement: Requirement) -> Markup:
    applying = [name for name in requirement.studies if not STUDIES[name].obstacle(chapter.case.settings)]
    places = [link(name, STUDIES[name].title) for name in applying]
    places += [link("company", "In the company's words")] if requirement.texts else []
    places += [escape(requirement.elsewhere)] if requirement.elsewhere else []
    return Markup("; ".join(places))


def answer(chapter: Chapter) -> None:
    """How many of today's requirements are addressed, and what the others wait for."""
    listed = [_for_case(chapter, each) for each in (*ARTICLES, *GUIDELINES)]
    colours = [_status(chapter, each).colour for each in listed]
    lacking = list(dict.fromkeys(name for each in listed for name in _lacking(chapter, each)))
    chapter.answer(
        "Of the {listed} listed for today's rules, the full report addresses {green}, and {grey} lie outside "
        "it. {waiting}",
        listed=count(len(listed), "requirement"),
        green=colours.count("green"),
        grey=colours.count("grey"),
        waiting=chapter.text(
            "The remaining {amber} await the company's input on: {lacking}.",
            amber=colours.count("amber"),
            lacking="; ".join(lacking),
        )
        if lacking
        else "None awaits the company's input.",
    )
    if not chapter.case.settings.regime.name.startswith("solvency2"):
        chapter.note(
            "These are the requirements of Solvency II. Those of the case's own regime are not mapped."
        )
    chapter.record(addressed=colours.count("green"), waiting=colours.count("amber"), lacking=lacking)


def table(
    chapter: Chapter, key: str, requirements: Sequence[Requirement], caption: str, head: str = "Source"
) -> None:
    """Each requirement with its sections and status."""
    rows = [
        (each.source, each.subject, _sections(chapter, each), _status(chapter, each))
        for each in (_for_case(chapter, listed) for listed in requirements)
    ]
    chapter.table(
        key, pd.DataFrame(rows, columns=[head, "Requirement", "Where", "Status"], dtype=object), caption
    )


def limits(chapter: Chapter) -> None:
    """What the map does not prove."""
    chapter.limit(
        "A requirement is marked as addressed when its section exists. Whether the section satisfies it is "
        "for the board and the supervisor to judge, and national rules may ask for more."
    )
    chapter.limit(
        "The requirements are paraphrased, and the paragraph numbers of Article 45 have not been checked "
        "against the Official Journal. Those from 2027 are unconfirmed: they come from secondary sources."
    )
