import pandas as pd
import pytest

from orsa_lib.inputs.case import load_case
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import requirements, summary
from orsa_lib.report.text import Markup, plain

SMALL = {"scenarios.count": 1000, "plan.years": 2}


def cover(threshold):
    return {"metric": "solvency_ratio", "threshold": threshold, "probability": 0.8}


@pytest.fixture(scope="module")
def mutual():
    return load_case("health_mutual", overrides=SMALL)


def first_page(case):
    chapter = Chapter("summary", case)
    found = summary.findings(chapter)
    summary.answer(chapter, found)
    summary.lights(chapter, found)
    summary.largest_risks(chapter)
    summary.to_decide(chapter, found)
    text = " ".join(plain(Markup(block["markdown"])) for block in chapter.blocks if "markdown" in block)
    return text, chapter.results


def test_a_company_within_its_appetite_is_told_so(mutual):
    text, results = first_page(mutual.variant({"appetite": [cover(1.1)]}))
    assert "meets its capital requirements" in text and "within the board's risk appetite" in text
    assert "no new capital" in text
    assert results["lights"]["Risk appetite"] == results["lights"]["Cover today"] == "green"
    assert 0.5 < sum(results["largest_risks"].values()) < 1.1


def test_capital_is_not_offered_as_the_cure_for_a_loss_ratio(mutual):
    losses = {"metric": "loss_ratio", "threshold": 0.78, "probability": 0.8}
    text, results = first_page(mutual.variant({"appetite": [cover(2.0), losses]}))
    assert "outside the board's risk appetite" in text and "raising tariffs" in text
    assert "of capital" not in text and "subordinated" not in text
    assert (results["lights"]["Risk appetite"], results["lights"]["Cover today"]) == ("red", "amber")


def test_an_uncovered_scr_leads_the_page(mutual_folder):
    debts = mutual_folder / "balance_sheet.csv"
    items = pd.read_csv(debts)
    items.loc[items["item"] == "other_liabilities", "amount"] += 35_000
    items.to_csv(debts, index=False)
    text, results = first_page(load_case(mutual_folder, overrides=SMALL | {"appetite": []}))
    assert results["ratio"] < 1 and results["lights"]["Cover today"] == "red"
    assert "does not meet its capital requirements" in text and "Tell the supervisor" in text
    assert "State a risk appetite" in text


def test_a_requirement_waits_for_the_text_that_it_needs(mutual):
    def status(case):
        chapter = Chapter("requirements", case)
        requirements.table(chapter, "guidelines", requirements.GUIDELINES, "")
        return {row[0]["text"]: row[-1]["light"] for row in chapter.blocks[0]["table"]["rows"]}

    before, after = status(mutual), status(mutual.variant({"texts.use": "texts/governance.md"}))
    assert {number for number in before if before[number] != after[number]} == {"6", "13"}
    assert (before["13"], after["13"], after["15 to 20"]) == ("amber", "green", "grey")
