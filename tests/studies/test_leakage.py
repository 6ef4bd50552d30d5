from dataclasses import replace

import numpy as np
import pytest

from orsa_lib.allocation import shapley
from orsa_lib.inputs.case import load_case
from orsa_lib.market.ratings import RATINGS
from orsa_lib.measures import mean
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import leakage as show
from orsa_lib.risk_neutral.credit import CreditModel
from orsa_lib.risk_neutral.generator import generate
from orsa_lib.savings.fund import RISKLESS
from orsa_lib.savings.model import run_off
from orsa_lib.studies import leakage, savings_fund
from orsa_lib.studies.risk_neutral import calibration


@pytest.fixture(scope="module")
def case():
    return load_case()


@pytest.fixture(scope="module")
def small(case):
    switches = {"esg.credit.scheme": "coarse", "esg.rates.sparse_maturities": True}
    return case.variant({"esg.scenarios": 200, "esg.years": 10} | switches)


@pytest.fixture(scope="module")
def study(small):
    return leakage.run(small)


def test_nothing_leaks_without_randomness(case):
    fund, model = savings_fund.fund(case), calibration(case).model
    certain = generate(model, seed=1, scenarios=2).deterministic()
    assert abs(run_off(fund, certain).leakage[0]) < 1e-9 * fund.market_value


def test_default_leakage_is_noise_that_shrinks_with_the_root_of_the_size(case):
    fund = savings_fund.fund(case)
    scenarios = generate(
        calibration(case).model, seed=case.seed, scenarios=16_000, maturities=fund.maturities
    )
    pairs = scenarios.independent(run_off(fund, scenarios).leakage)
    small, default, large = mean(pairs[:500]), mean(pairs[:1500]), mean(pairs)
    for found in (small, default, large):
        assert 0 < abs(found.value) < 3 * found.error
    assert 3 < small.error / large.error < 5


def test_allocations_and_the_balance_add_up(study):
    assert len(study.coalitions) == 15
    paid = study.valuation.best_estimate.value + study.valuation.value_in_force.value
    assert study.total.value == pytest.approx(study.assets - paid)
    assert list(study.allocations) == ["proportional", "marginal", "shapley"]
    for shares in study.allocations.values():
        assert sum(share.value for share in shares.values()) == pytest.approx(study.total.value)


def test_the_coarse_schemes_bias_is_traced_to_credit(case):
    model, fund = calibration(case).model, savings_fund.fund(case).rerated(RATINGS.index("BB"))
    # A slow, wide risk premium is the kind that the coarse scheme mishandles.
    model = replace(model, credit=CreditModel(model.credit.generator))
    scenarios = generate(model, seed=1, scenarios=2000, years=10, maturities=fund.maturities)
    game = leakage.coalition_leakages(fund, scenarios.with_coarse_credit())
    shares = {name: scenarios.estimate(draws) for name, draws in shapley(game).items()}
    assert [name for name, share in shares.items() if leakage.is_bias(share, fund.market_value)] == ["credit"]
    assert shares["credit"].value > 0
    assert not leakage.is_bias(scenarios.estimate(run_off(fund, scenarios.coalition(["credit"])).leakage), 0)


def test_coalitions_that_share_a_run_do_not_affect_each_other(case):
    fund = savings_fund.fund(case)
    scenarios = generate(calibration(case).model, seed=1, scenarios=20, years=8)
    game = leakage.coalition_leakages(fund, scenarios)
    for group in (["rates", "equity"], ["credit", "property"]):
        alone = run_off(fund, scenarios.coalition(group)).leakage
        assert game[frozenset(group)] == pytest.approx(alone, abs=2e-6 * fund.market_value)


def test_rounding_is_not_read_as_bias_of_a_factor_that_the_fund_does_not_hold(case):
    fund = replace(savings_fund.fund(case), bond_weights=np.eye(RISKLESS + 1)[RISKLESS])
    scenarios = generate(calibration(case).model, seed=1, scenarios=100)
    share = scenarios.estimate(shapley(leakage.coalition_leakages(fund, scenarios))["credit"])
    assert abs(share.value) < 1e-6 * fund.market_value
    assert not leakage.is_bias(share, fund.market_value)


def test_the_chapter_says_to_drop_the_scheme_in_use(case, study):
    chapter = Chapter("leakage", case)
    for name in show.__all__:
        getattr(show, name)(chapter, study)
    prose = " ".join(block.get("markdown", "") for block in chapter.blocks)
    assert "Stop using the sparse maturity grid" in prose
    assert "Stop using the coarse credit scheme" in prose


def test_the_amount_to_book_is_the_one_in_the_balance_sheet(small, study):
    booked = savings_fund.opening_value(small).valuation.leakage.value
    chapter = Chapter("leakage", small)
    show.remedies(chapter, study)
    assert booked != pytest.approx(study.total.value, rel=0.05)
    assert chapter.text("{size:amount}", size=abs(booked)) in chapter.blocks[0]["markdown"]


def test_each_scheme_is_measured_against_the_sound_set_even_when_in_use(small, study):
    sound = leakage.run(small.variant({"esg.credit.scheme": "path", "esg.rates.sparse_maturities": False}))
    assert sound.schemes_in_use == ()
    assert sound.schemes == study.schemes
    added = sum(scheme.value for scheme in study.schemes.values())
    assert study.total.value - sound.total.value == pytest.approx(added, abs=1e-5 * study.assets)
    assert leakage.is_bias(sound.schemes["sparse"], sound.assets)
