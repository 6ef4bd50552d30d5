"""The chapter that introduces the company: its business, plan, appetite and own words."""

import pandas as pd

from orsa_lib.inputs.texts import company_texts
from orsa_lib.projection.funds import ASSET_CLASSES
from orsa_lib.projection.outcome import Outcome
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.appetite import wording
from orsa_lib.report.chapters.plan import CLASSES, action_wording, by_year, starting_ratio
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import bullets, capitalised, count, link
from orsa_lib.studies.balance_sheet import balance_dates, opening
from orsa_lib.studies.projection import decisions, statements

__all__ = ["PARTS", "answer", "appetite", "business", "central_plan", "missing_parts", "own_words"]

PARTS = {
    "strategy": "business and strategy",
    "governance": "governance of the assessment",
    "policy": "ORSA policy",
    "risk_register": "risk register",
    "outlook": "economic outlook",
    "actuarial_function": "view of the actuarial function",
    "use": "use of the results",
    "decisions": "decisions of the board",
}


def missing_parts(chapter: Chapter) -> list[str]:
    """The keys of the parts that the company has still to write."""
    return [part for part in PARTS if part not in company_texts(chapter.case)]


def answer(chapter: Chapter, plan: Outcome) -> None:
    """The company's size, where its plan leads, and what it has yet to write."""
    company, missing = chapter.case.settings.company, missing_parts(chapter)
    dates, invested = balance_dates(chapter.case), opening(chapter.case).investments.sum()
    chapter.answer(
        "{name} has investments of {invested:amount} and plans premiums of {premiums:amount} in the year to "
        "{first:date}. If markets and claims turn out as expected, its solvency ratio goes from {start} to "
        "{end:percent0} by {last:date}. {missing}",
        name=company.name,
        invested=invested,
        premiums=plan["premiums"][0, 1],
        first=dates[1],
        start=starting_ratio(chapter, plan),
        end=plan["solvency_ratio"][0, -1],
        last=dates[-1],
        missing=f"It has still to write {len(missing)} of the {len(PARTS)} parts of its own text."
        if missing
        else "",
    )
    if company.description:
        chapter.say("{description}", description=company.description)
    if company.synthetic:
        chapter.note("The company, its holdings, its plan and its own text are synthetic.")
    chapter.record(investments=invested, to_be_written=missing)


def business(chapter: Chapter, plan: Outcome) -> None:
    """The size of each segment, and the investments of each fund."""
    sheet, year = opening(chapter.case), balance_dates(chapter.case)[1].year
    columns = {
        "Best estimate today, gross": {
            each.segment.name: float(pd.Series(each.best_estimate.gross).item())
            for each in sheet.provisions.segments
        },
        f"Planned premiums in {year}, gross": {
            name: row[0, 1] for name, row in plan.parts("premiums").items()
        },
    }
    segments = pd.DataFrame(columns).rename_axis("Segment")
    segments.loc["All segments"] = segments.sum()
    chapter.table("segments", segments, "The business.", "amount", totals=["All segments"])

    funds = {f"{name.capitalize()} fund": held.by_class[0] for name, held in sheet.portfolios.items()}
    assets = pd.DataFrame(funds, pd.Index([CLASSES[name] for name in ASSET_CLASSES], name="Asset class"))
    if len(funds) > 1:
        assets["Both"] = assets.sum(axis=1)
    assets["Share"] = assets.iloc[:, -1] / assets.iloc[:, -1].sum()
    assets.loc["Investments"] = assets.sum()
    formats = dict.fromkeys(assets.columns, "amount") | {"Share": "percent"}
    chapter.table("investments", assets, "Investments at market value.", formats, totals=["Investments"])


def central_plan(chapter: Chapter, plan: Outcome) -> None:
    """The plan's one central scenario, year by year."""
    yearly = {
        "Premiums, gross": ("premiums", "amount"),
        "Combined ratio, net": ("combined_ratio", "percent"),
        "Economic result after tax": ("result", "amount"),
        "Dividends": ("dividends", "amount"),
    }
    closing = {
        "Eligible own funds": ("own_funds", "amount"),
        "SCR": ("scr", "amount"),
        "Solvency ratio": ("solvency_ratio", "percent0"),
        "MCR cover": ("mcr_ratio", "percent0"),
    }
    rows = {label: [None, *plan[name][0, 1:]] for label, (name, _) in yearly.items()}
    rows |= {label: list(plan[name][0]) for label, (name, _) in closing.items()}
    chapter.table(
        "central_plan",
        by_year(chapter, rows),
        "The plan on its central path.",
        {label: spec for label, (_, spec) in (yearly | closing).items()},
        totals=["Solvency ratio"],
        note="Markets follow their expected path, no bond is downgraded and claims are as expected. This is "
        "one scenario, not the mean of the projection. The combined ratio covers health and non-life.",
    )
    chapter.record(central_ratio=plan["solvency_ratio"][0], central_own_funds=plan["own_funds"][0])


def appetite(chapter: Chapter) -> None:
    """The board's statements and management's rules, as the case gives them."""
    stated, first = statements(chapter.case), chapter.case.valuation_date.year
    rows = [
        (capitalised(wording(chapter, each)), Cell(each.probability, "level"), _years(first, each.years))
        for each in stated
    ]
    if rows:
        frame = pd.DataFrame(rows, columns=["Condition", "Probability required in each year", "Years"])
        chapter.table("appetite", frame, "The board's risk appetite.")
        chapter.say("It is tested under {chapter}.", chapter=link("solvency_needs", "overall solvency needs"))
    else:
        chapter.say("**To be written.** The board's statements go under `appetite` in orsa.yml.")
    if rules := decisions(chapter.case).actions:
        chapter.say(
            "Management watches the solvency ratio, and will:{rules}",
            rules=bullets(action_wording(chapter, rule) for rule in rules),
        )


def _years(first: int, years: tuple[int, ...]) -> str:
    if len(years) > 2 and years[-1] - years[0] == len(years) - 1:
        return f"{first + years[0]} to {first + years[-1]}"
    return ", ".join(str(first + year) for year in years)


def own_words(chapter: Chapter) -> None:
    """Each part that the company wrote, then those that it has not."""
    texts = company_texts(chapter.case)
    for part, markdown in texts.items():
        chapter.say("### {title}", title=capitalised(PARTS[part]))
        chapter.quote(markdown)
    if missing := missing_parts(chapter):
        chapter.say("### To be written")
        chapter.say(
            "The report is incomplete until the company writes {parts}, each as a Markdown file named in "
            "orsa.yml.",
            parts=count(len(missing), "more part" if texts else "part"),
        )
        fields = type(chapter.case.settings.texts).model_fields
        rows = [(capitalised(PARTS[part]), fields[part].description, f"texts.{part}") for part in missing]
        frame = pd.DataFrame(rows, columns=["Part", "What it says", "Key"])
        chapter.table("to_be_written", frame, "Parts that the company has still to write.")
