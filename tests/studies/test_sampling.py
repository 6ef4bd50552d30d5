import numpy as np
import pytest

from orsa_lib import measures
from orsa_lib.assembly.scenarios import generator
from orsa_lib.inputs.case import load_case
from orsa_lib.real_world.bootstrap import fit_bootstrap
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import sampling as show
from orsa_lib.studies.replications.real_world import figures
from orsa_lib.studies.sampling import run

APPETITE = [{"metric": "solvency_ratio", "threshold": 1.5, "probability": 0.8}]


@pytest.fixture(scope="module")
def case():
    return load_case("health_mutual", overrides={"scenarios.count": 1000, "appetite": APPETITE})


@pytest.fixture(scope="module")
def study(case):
    return run(case)


def test_a_probability_of_80_percent_needs_6147_scenarios_for_one_point(study):
    (need,) = study.probabilities
    assert need.scenarios == 6200
    assert need.margin == pytest.approx(1.96 * np.sqrt(0.16 / 1000), rel=1e-4)


def test_the_scenarios_needed_give_the_margin_sought_in_the_projections_generator(case, study):
    need, runs = study.quantiles[-1], 30
    growth = generator(case).simulate(need.scenarios * runs, 1, 1).growth["SP500"][:, 1]
    falls = np.quantile(1 - growth.reshape(runs, -1), need.level, axis=1)
    spread, fall = measures.deviation(falls), measures.mean(falls)
    assert spread.value == pytest.approx(need.margin_sought / 1.96, abs=4 * spread.error)
    assert fall.value == pytest.approx(need.value, abs=4 * fall.error)


def test_the_scenarios_needed_give_the_margin_sought_in_the_bootstrap(case):
    study = run(case.variant({"scenarios.generator": "bootstrap"}))
    need = study.quantiles[-1]
    monthly = np.log(study.index.prices.resample("ME").last()).diff().dropna()
    totals = fit_bootstrap(monthly).simulate(need.scenarios, 200, period=12, seed=1)[..., 0]
    spread = measures.deviation(np.quantile(-np.expm1(totals), need.level, axis=0))
    assert spread.value == pytest.approx(need.margin_sought / 1.96, abs=4 * spread.error)


def test_the_chapter_says_when_the_scenarios_are_too_few(case, study):
    chapter = Chapter("sampling", case)
    show.answer(chapter, study)
    show.size(chapter, study)
    text = " ".join(block.get("markdown", "") for block in chapter.blocks)
    assert "fewer than" in text and "Raise `scenarios.count`" in text


def test_published_figures_agree_unless_the_gap_is_explained():
    assert [figure.agrees for figure in figures()] == [not figure.explanation for figure in figures()]
