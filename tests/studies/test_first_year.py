"""Own capital from format 2: the first year of the projection's scenarios, set against the SCR."""

import html
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from by_class import BY_CLASS
from invented_return import write_case
from pytest import approx
from scipy import stats

from orsa_lib.arrays import scalar
from orsa_lib.assembly.balance_sheet import company, opening
from orsa_lib.inputs.case import load_case
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import deviation as write
from orsa_lib.studies import reserve_risk
from orsa_lib.studies.deviation import gather, own_risks, run
from orsa_lib.studies.deviation.evidence import evidence
from orsa_lib.studies.deviation.first_year import Reading
from orsa_lib.studies.deviation.formula import formula_of
from orsa_lib.studies.deviation.own_capital import REGULATORY, Measure
from orsa_lib.studies.deviation.shares import shares_of
from orsa_lib.studies.market_shocks import own_shocks
from orsa_lib.studies.market_shocks.adopted import adopted_shocks
from orsa_lib.studies.projection import base_outcome, simulation

FEW = {"deviation.scenarios": 2500, "scenarios.count": 2500}
Z = NormalDist().inv_cdf(0.995)
MARKETS = ("equity", "property", "currency", "rate", "slope", "government", "weak_government")
CALM = {f"scenarios.anchored.{name}_volatility": 1e-5 for name in MARKETS} | {
    "scenarios.anchored.spread_volatility": 0.01,
    "scenarios.anchored.prior_years": 100,
}


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    life = write_case(tmp_path_factory.mktemp("filed") / "life", "life")
    names = {name: name for name in ("composite", "motor_sbr", "health_mutual", "euro_mutual")} | {
        "life": life
    }
    stated = {"euro_mutual": BY_CLASS}
    return {name: load_case(where, overrides=FEW | stated.get(name, {})) for name, where in names.items()}


@pytest.fixture(params=["composite", "motor_sbr", "euro_mutual", "life"])
def case(request, cases):
    return cases[request.param]


def risks(case):
    return {risk.key: risk for risk in run(case).risks}


def written(case):
    chapter, study = Chapter("deviation", case), run(case)
    for name in set(write.__all__) - {"measure_name"}:
        quotes = name in ("calibrations", "outside_the_formula")
        getattr(write, name)(chapter, study, *[evidence(case)] * quotes)
    return chapter


@pytest.mark.parametrize("name", ["health_mutual", "euro_mutual"])
def test_the_loss_is_that_of_the_projection_s_basic_own_funds(cases, name):
    case = cases[name].variant({"actions": []})
    outcome, year = base_outcome(case), run(case).first_year
    after = sum(outcome[x][:, 1] for x in ("available_own_funds", "dividends", "foreseeable_dividends"))
    before = after + outcome["tax"][:, 1]
    fixed_margin = before + outcome["risk_margin"][:, 1]
    assert year.losses == approx(fixed_margin.mean() - fixed_margin, abs=1e-6)
    assert year.with_margin.value == approx(before.mean() - np.quantile(before, 0.005))
    assert year.after_tax.value == approx(after.mean() - np.quantile(after, 0.005))


def test_the_composite_s_first_year_holds_most_of_the_scr(cases):
    year, requirement = run(cases["composite"]).first_year, opening(cases["composite"]).solvency.requirement
    assert year.before_tax.value > 0.8 * scalar(requirement.scr - requirement.adjustment_deferred_tax)


def test_the_steps_lead_to_the_scenarios_loss_and_on_to_own_capital(case):
    study = run(case)
    closing = sum(study.steps[step] for step in ("withheld", "measure", "tax"))
    assert study.scr + sum(study.steps.values()) - closing == approx(
        np.quantile(study.first_year.losses, 0.995)
    )
    assert study.scr + sum(study.steps.values()) == approx(study.own_capital.value)
    for shares in (study.by_risk, study.by_segment):
        assert sum(share.euler for share in shares.values()) == approx(study.before_tax)
        assert sum(share.shapley for share in shares.values()) == approx(study.before_tax)


def test_the_printed_steps_add_up_and_the_echoes_are_named(case):
    chapter, level = written(case), 0.0
    rows = next(block for block in chapter.blocks if block.get("key") == "bridge")["table"]["rows"]
    for name, amount in rows:
        if level and name["text"].strip().startswith(("SCR", "Loss in", "Own capital")):
            assert amount["value"] == approx(level)
        else:
            level += amount["value"]
    texts = [html.unescape(block.get("markdown", "")) for block in chapter.blocks]
    echoes = next(text for text in texts if text.startswith("**Echoes.**"))
    for risk in run(case).risks:
        assert (f" {risk.title.lower()}" in echoes) == (risk.own is None) or risk.key == "concentration"
    assert "n/a" not in " ".join(texts)


def test_the_answer_owns_up_to_the_diversification_that_own_capital_takes(cases):
    study, chapter = run(cases["euro_mutual"]), Chapter("deviation", cases["euro_mutual"])
    assert study.steps["copula"] < 0 and study.like_for_like < study.without_relief - 0.01 * study.scr
    write.answer(chapter, study)
    answer = chapter.blocks[0]["markdown"]
    assert "diversify more than the formula" in answer and "no relief" not in answer


def test_edited_steps_give_what_the_same_settings_give(cases):
    case = cases["euro_mutual"]
    assert gather(case, own_risks(case), measure=REGULATORY, significance=0.1) is run(case)
    edited = gather(case, own_risks(case, scenarios=2000), measure=Measure("tvar", 0.99), significance=0.01)
    stated = {"scenarios": 2000, "measure": "tvar", "level": 0.99, "significance": 0.01}
    wanted = run(case.variant({"deviation": stated}))
    assert (edited.own_capital, edited.risks) == (wanted.own_capital, wanted.risks)
    assert edited.own_capital != run(case).own_capital


def test_a_lone_equity_risk_has_the_loss_of_its_lognormal_law(cases):
    """With no skew and no fat tail, shares lose E[S]·(1 − exp(−zσ − σ²/2)) one year in 200."""
    laws = {"equity_volatility": 0.3, "equity_skew": 0, "equity_tail": 0, "dividend_yield": 0}
    case = cases["euro_mutual"].variant({f"scenarios.anchored.{key}": x for key, x in laws.items()})
    sheet, equity = opening(case), risks(case)["equity"]
    growth = (
        1 + sheet.company.curve_basis.observed.zero(10.0) + case.settings.scenarios.anchored.equity_premium
    )
    wanted = sheet.investments[0, 1] * growth * -np.expm1(-Z * 0.3 - 0.3**2 / 2)
    assert equity.simulated.value == approx(wanted, abs=3 * equity.simulated.error)
    assert (equity.own, equity.basis) == (equity.simulated, "assumed")


def test_a_higher_loss_from_a_fall_in_rates_takes_the_correlations_for_a_fall(cases):
    """Article 164: rates and shares correlate at 0.5 if the fall is the loss, and at nil otherwise."""
    formula = replace(formula_of(opening(cases["euro_mutual"])), rates_rise=True, unabsorbed=0, absorbed=0)
    standard = {"interest": 1.0, "equity": 4.0}
    falling, rising = (Reading(formula, standard, standard, 0, False, fall) for fall in (True, False))
    assert rising.aggregate({"interest": 3.0}) == approx(5)
    assert falling.aggregate({"interest": 3.0}) == approx(np.sqrt(9 + 16 + 12))
    assert falling.aggregate({}) == falling.aggregate(standard) == approx(np.sqrt(17))


def test_an_echo_is_drawn_at_its_charge_and_moves_no_verdict(cases):
    operational = risks(cases["composite"])["operational"]
    assert operational.simulated.value == approx(operational.standard, abs=4 * operational.simulated.error)
    assert (operational.basis, operational.own, operational.effect) == ("echo", None, 0)


@pytest.mark.parametrize("count", [3, 7])
def test_shares_of_independent_normal_risks_match_their_closed_forms(count):
    """One risk has twice the deviation of the others, so its Shapley share depends on its place alone."""
    random, deviations = np.random.default_rng(1), np.array([2.0] + [1.0] * (count - 1))
    losses = {str(at): random.normal(0, size, 100_000) for at, size in enumerate(deviations)}
    first, earlier = shares_of(losses, REGULATORY, random)["0"], np.arange(count)
    # The mean of 875 scenarios has an error under 2/√875, and that of 60 pairs of orders under 0.5/√60.
    assert first.euler == approx(Z * 4 / np.sqrt(count + 3), abs=4 * 2 / np.sqrt(875))
    assert first.shapley == approx(
        Z * np.mean(np.sqrt(earlier + 4) - np.sqrt(earlier)), abs=4 * 0.5 / 60**0.5
    )
    tail = shares_of(losses, Measure("tvar", 0.995), random)["0"]
    assert tail.euler == approx(stats.norm.pdf(Z) / 0.005 * 4 / np.sqrt(count + 3), abs=4 * 2 / np.sqrt(500))


def test_a_low_typed_volatility_lowers_neither_the_scenarios_nor_own_capital(cases):
    case = cases["health_mutual"]
    calm = case.variant({"health.claims_volatility": 0.0, "health.provision_volatility": 0.0})
    assert run(calm).own_capital == run(case).own_capital
    health = risks(calm)["health"]
    assert health.simulated.value == approx(health.standard, abs=4 * health.simulated.error)
    wild = risks(case.variant({"health.claims_volatility": 0.12}))["health"]
    assert (health.basis, wild.basis, wild.significant) == ("echo", "assumed", True)


def test_a_sigma_that_its_chapter_rejects_is_drawn_at_the_standard_one(cases):
    case = cases["composite"]
    drawn = {
        x.name: x.reserve_volatility for each in company(case).segments for x in getattr(each, "lines", ())
    }
    lower = [line for line in reserve_risk.run(case).lines if line.blend.sigma < line.blend.standard]
    rejected = {line.name: any(check.rejected for check in line.checks) for line in lower}
    assert set(rejected.values()) == {True, False}
    for line in lower:
        assert drawn[line.name] == (line.blend.standard if rejected[line.name] else line.blend.sigma)


def test_lower_claims_earn_no_relief_while_the_measured_sigmas_are_higher(cases):
    study, nonlife = run(cases["motor_sbr"]), risks(cases["motor_sbr"])["nonlife"]
    assert nonlife.simulated.value < nonlife.standard < nonlife.views["accepted"].value
    assert nonlife.own == nonlife.views["accepted"] and nonlife.significant and study.understated
    assert study.without_relief > study.scr + nonlife.effect > study.scr
    assert study.first_year.withheld > 0.9 * -study.steps["nonlife"] > 0


def test_calm_markets_are_made_good_with_or_without_history(cases):
    for name in ("health_mutual", "euro_mutual"):
        case = cases[name].variant(CALM)
        study, equity = run(case), risks(case)["equity"]
        assert equity.set_aside.value < equity.standard / 2 and equity.effect == 0
        assert study.first_year.withheld >= -study.steps["equity"] > 0
    assert study.own_capital.value >= study.scr * (1 - 1e-12)


def test_the_tail_measure_is_the_mean_of_the_worst_scenarios(cases):
    base, tail = (run(cases["health_mutual"].variant({"deviation.measure": x})) for x in ("var", "tvar"))
    year = tail.first_year
    assert np.sort(year.losses)[-13:].mean() < year.before_tax.value + tail.steps["measure"]
    assert year.before_tax.value + tail.steps["measure"] < np.sort(year.losses)[-12:].mean()
    assert (tail.like_for_like, tail.own_capital) == (base.own_capital.value, base.by_measure["tvar", 0.995])


def test_own_shocks_are_those_that_own_capital_adopts(cases):
    case = cases["motor_sbr"]
    sheet, found = opening(case), risks(case)
    shocked = opening(case, sheet.regime.with_own(adopted_shocks(case))).solvency.requirement
    for risk in ("equity", "interest"):
        assert scalar(shocked.modules["market"].parts[risk].net) > found[risk].standard
        assert found[risk].effect > 0
    calm = adopted_shocks(cases["euro_mutual"].variant(CALM))
    assert (calm.equity_fall, calm.rate_up, calm.rate_down) == (None, None, None)


def test_only_format_1_projects_under_vasicek_s_shocks(cases):
    case = cases["health_mutual"].variant({"scenarios.shocks": "own"})
    old = case.variant({"format": 1, "scenarios.generator": "bootstrap"})
    vasicek = own_shocks(old, "vasicek").rate_up
    assert simulation(old).company.regimes[0].own.rate_up == approx(vasicek)
    assert simulation(case).company.regimes[0].own.rate_up == approx(adopted_shocks(case).rate_up)
    assert adopted_shocks(case).rate_up[-1] > 2 * vasicek[-1]


def test_the_projection_takes_no_relief_from_own_shocks(cases):
    own = simulation(cases["euro_mutual"].variant(CALM | {"scenarios.shocks": "own"})).company.regimes[0].own
    assert (own.equity_fall, own.rate_up, own.rate_down) == (None, None, None)
