"""Every published figure is reproduced, or its difference is explained."""

import pandas as pd
import pytest

from orsa_lib.assets import asset_path
from orsa_lib.report.chapter import open_chapter
from orsa_lib.report.chapters import replications as page
from orsa_lib.studies.replications import Replication, Replications, credit_portfolio, replicate


@pytest.fixture(scope="module")
def study():
    return replicate()


def test_a_figure_is_explained_exactly_when_it_differs(study):
    assert [each.figure for each in study.figures if each.agrees == bool(each.explanation)] == []


def test_the_corrected_figures_of_monnery(study):
    corrected = [each.ours for each in study.subjects["capital"] if not each.agrees]
    assert corrected[:5] == pytest.approx([5_642_662, 9_663_132, 6_078_430, 23_016_103, 4_482_000], abs=1)
    assert corrected[5] == pytest.approx(1.31, abs=0.005)


def test_every_result_of_r_chainladder_is_compared(study):
    published = pd.read_csv(asset_path("data", "published", "chain_ladder.csv"))
    assert len(study.by_origin) == (published[["reserve", "cdr_se", "mack_se"]] > 0).to_numpy().sum() == 174


def test_a_difference_without_a_reason_is_named_in_the_answer():
    chapter = open_chapter("replications", "health_mutual")
    study = Replications(
        {"toy": [Replication("A", "One", 1, 1, 0.1), Replication("A", "Two", 2, 3, 0.1)]}, {}
    )
    page.answer(chapter, study)
    page.subject(chapter, study, "toy")
    assert "for no known reason: Two." in chapter.blocks[0]["markdown"]
    rows = [block for block in chapter.blocks if block["kind"] == "table"][-1]["table"]["rows"]
    assert [row[-1]["light"] for row in rows] == ["green", "red"]


def test_four_of_monnerys_spread_charges_are_reproduced_and_no_rate_charge_is(study):
    agreeing = [each for each in study.subjects["bond_charges"] if each.agrees]
    assert [each.figure.split(": ")[1] for each in agreeing] == [
        "GDF Suez",
        "LVMH",
        "Air Liquide",
        "Bouygues",
    ]
    # Narrow enough to tell Macaulay's duration from the modified one, which is 1% less.
    assert all(
        each.figure.startswith("Spread") and each.tolerance < 0.005 * each.published for each in agreeing
    )


def test_charbonneaus_portfolio_has_its_printed_total_and_its_correlations_take_r_squared_as_weight(study):
    table = credit_portfolio.bonds()
    assert table["value"].sum() == 23_869_293
    dependence = [x for x in study.subjects["credit_portfolio"] if x.figure.startswith(("Weight", "Corr"))]
    assert len(dependence) == 25 and all(each.agrees for each in dependence)
    sound = credit_portfolio.issuer_factors(table["r_squared"] ** 0.5)
    assert sound.explained == pytest.approx(table["r_squared"].to_numpy())
