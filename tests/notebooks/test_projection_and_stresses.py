"""The chapters on the plan follow an edited step in their words too, and unedited they share their runs."""

from unittest.mock import patch

import pytest
from by_class import BY_CLASS
from notebook_steps import cells, chapter_of

from orsa_lib.inputs.case import CACHE_VARIABLE, load_case
from orsa_lib.projection.simulation import Simulation
from orsa_lib.studies import projection, stress_tests
from orsa_lib.studies.stress_tests.plan import StressedPlan

SMALL = {
    "scenarios.count": 300,
    "plan.years": 2,
    "actions": [{"action": "sell_equity", "below": 2.6, "share": 0.5}],
}


@pytest.fixture(scope="module")
def case():
    return load_case("euro_mutual", overrides=BY_CLASS | SMALL)


def words(chapter):
    return " ".join(str(block.get("markdown", block.get("source", ""))) for block in chapter.blocks)


def shown(chapter):
    return [block for block in chapter.blocks if block["kind"] not in ("working", "close")]


def test_edited_steps_give_the_projection_chapter_of_the_same_settings(case):
    edits = {
        "count=choices.count": "count=200",
        "actions=stated.actions": "actions=()",
        "capital=stated.capital": "capital=5000.0",
        "rate_floor=fitted.rate_floor": "rate_floor=0.01",
    }
    settings = {
        "scenarios.count": 200,
        "actions": [],
        "plan.remedies.capital": 5000,
        "scenarios.rate_floor": 0.01,
    }
    before, edited = chapter_of(cells("projection"), case), chapter_of(cells("projection"), case, edits)
    stated = chapter_of(cells("projection"), case.variant(settings))
    assert shown(edited) == shown(stated) and edited.results == stated.results
    assert "management's rules" in words(before) and "management's rules" not in words(edited)


def test_the_projection_check_fails_if_the_accounts_miss_a_line(case):
    with pytest.raises(AssertionError, match="Not equal"):
        chapter_of(cells("projection"), case, {'"debt_interest", ': ""})


def test_edited_stresses_are_named_as_edited(case):
    edits = {
        "added = []": 'added = [{"name": "Ruin", "shocks": [{"year": 2, "operational_loss": 150000}]}]',
        "= choices.climate_materiality": "= 0.001",
        "= nearer_requirement(chapter.case)": '= "MCR"',
    }
    before, after = chapter_of(cells("stress_tests"), case), chapter_of(cells("stress_tests"), case, edits)
    assert after.results["breaching"] == ["Ruin"] and after.results["reverse"]["requirement"] == "MCR"
    for said in ("edited in the notebook", "above the threshold of 0.1%", "seek a breach of the MCR"):
        assert said in words(after) and said not in words(before)
    assert "less to spare" not in words(after)


def test_unedited_notebooks_leave_nothing_for_other_chapters_to_run(tmp_path, monkeypatch):
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path))
    for study in ("projection", "stress_tests"):
        chapter_of(cells(study), load_case("euro_mutual", overrides=BY_CLASS | SMALL))
    another = load_case("euro_mutual", overrides=BY_CLASS | SMALL)
    with (
        patch.object(Simulation, "run", side_effect=AssertionError),
        patch.object(StressedPlan, "year_ends", side_effect=AssertionError),
    ):
        assert len(projection.base_outcome(another)["scr"]) == 300
        assert stress_tests.run(another).reverse
        chapter_of(cells("projection"), another)
