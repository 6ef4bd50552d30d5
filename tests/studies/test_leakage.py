from dataclasses import replace

import numpy as np
import pytest

from orsa_lib.allocation import coalitions, shapley
from orsa_lib.assembly import savings_fund
from orsa_lib.assembly.risk_neutral import calibration
from orsa_lib.inputs.case import load_case
from orsa_lib.market.ratings import RATINGS
from orsa_lib.measures import Estimate, mean
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import leakage as show
from orsa_lib.risk_neutral.controls import shock_controls
from orsa_lib.risk_neutral.credit import CreditModel
from orsa_lib.risk_neutral.generator import generate
from orsa_lib.risk_neutral.scenarios import FACTORS
from orsa_lib.savings.fund import RISKLESS
from orsa_lib.savings.model import run_off
from orsa_lib.studies import leakage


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


@pytest.fixture(scope="module")
def sound(case):
    """The fund, a short sound set and its controls."""
    fund, model = savings_fund.fund(case), calibration(case).model
    scenarios = generate(model, seed=1, scenarios=1000, years=10, maturities=fund.maturities)
    return fund, scenarios, shock_controls(model, scenarios, seed=1)


def test_controls_remove_most_of_the_noise_and_find_nothing_in_a_sound_set(sound):
    game = leakage.play(*sound)
    found = game.allocation
    assert found.total.error < mean(game.plain[frozenset(FACTORS)]).error / 5
    assert all(abs(one.value) < 3 * one.error for one in (found.total, *found.shares.values()))


def test_controls_keep_a_bias_that_noise_hides_and_matching_removes(sound):
    fund, scenarios, controls = sound
    drifting = replace(scenarios, equity=scenarios.equity * np.exp(0.001 * np.arange(11)))
    game = leakage.play(fund, drifting, controls)
    # The same scenarios without the drift give its effect with no control at all.
    effect = scenarios.estimate(run_off(fund, drifting).leakage - run_off(fund, scenarios).leakage)
    found = game.allocation
    assert abs(effect.value) < 3 * mean(game.plain[frozenset(FACTORS)]).error
    assert abs(found.total.value - effect.value) < 3 * np.hypot(found.total.error, effect.error)
    assert [name for name, share in found.shares.items() if leakage.is_bias(share, 0)] == ["equity"]

    baseline = leakage.play(fund, drifting, controls, first=400)
    variant = leakage.play(
        fund, leakage.matched(fund, drifting), controls.moment_matched(drifting), first=400
    )
    assert not leakage.is_bias(game.varied(baseline, variant).shares["equity"], 0)


def test_a_variant_on_the_first_scenarios_has_the_error_of_its_scatter():
    groups, found = [frozenset(group) for group in coalitions(FACTORS)], []
    for base, own in np.random.default_rng(1).standard_normal((400, 2, 200)):
        variant = 1 + 1.5 * base[:50] + 0.3 * own[:50]
        game, *parts = (
            leakage.Game({}, dict.fromkeys(groups, x), x.size) for x in (base, base[:50], variant)
        )
        found.append(game.varied(*parts).total)
    error = np.sqrt(1 / 200 + (0.5**2 + 0.3**2) / 50 + 2 * 0.5 / 200)
    values = [one.value for one in found]
    assert np.mean(values) == pytest.approx(1, abs=3 * error / np.sqrt(400))
    assert [np.std(values), np.mean([one.error for one in found])] == pytest.approx(
        [error, error], rel=3 / np.sqrt(800)
    )


def test_a_fund_of_cash_has_no_luck_to_remove(sound):
    fund, scenarios, controls = sound
    cash = np.array([[0, 0, 0, fund.market_value]])
    rules, opening = (
        replace(fund.rules, corridor=0),
        replace(fund.opening, market_values=cash, book_values=cash),
    )
    found = leakage.play(
        replace(fund, rules=rules, opening=opening), scenarios, controls, first=100
    ).allocation
    assert abs(found.total.value) + found.total.error < 1e-9 * fund.market_value


def test_the_answer_reads_a_bias_that_only_the_controls_show(case, study):
    hidden = leakage.Allocation(Estimate(200, 10), study.controlled.shares | {"rates": Estimate(200, 10)})
    assert not leakage.is_bias(study.total, study.assets)
    chapter = Chapter("leakage", case)
    show.answer(chapter, replace(study, matching=replace(study.matching, before=hidden)))
    assert "read as **bias**, traced to rates" in chapter.blocks[0]["markdown"]
    assert chapter.results["biased"]


def test_luck_that_the_controls_explain_is_not_read_as_bias(study):
    lucky, nothing = Estimate(4000, 1000), Estimate(0, 100)
    explained = leakage.Allocation(nothing, dict.fromkeys(FACTORS, nothing))
    found = replace(
        study,
        coalitions=study.coalitions | {FACTORS: lucky},
        allocations={"shapley": dict.fromkeys(FACTORS, lucky)},
        matching=replace(study.matching, before=explained),
    )
    assert not found.biased
    assert found.biased_factors == []
