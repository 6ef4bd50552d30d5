"""Own capital in format 1: the formula with own charges."""

from dataclasses import replace
from itertools import permutations
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from orsa_lib.arrays import scalar
from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import deviation as write
from orsa_lib.studies import credit_var, market_shocks, premium_risk, reserve_risk
from orsa_lib.studies.deviation import run
from orsa_lib.studies.deviation.allocation import allocate
from orsa_lib.studies.deviation.calibration import OwnRisk, unexpected
from orsa_lib.studies.deviation.evidence import evidence
from orsa_lib.studies.deviation.formula import formula_of, net_charges
from orsa_lib.studies.deviation.own_capital import Measure, OwnModel, tail_correlation
from orsa_lib.studies.projection import base_outcome

FEW = {"deviation.scenarios": 2500, "format": 1, "scenarios.generator": "bootstrap"}
Z = NormalDist().inv_cdf(0.995)
PARTS = (
    write.answer,
    write.data,
    write.checks,
    write.risk_by_risk,
    write.correlations,
    write.aggregation,
    write.waterfall,
    write.measures,
    write.by_risk,
    write.by_segment,
    write.limits,
)


@pytest.fixture(scope="module")
def cases():
    return {name: load_case(name, overrides=FEW) for name in ("composite", "motor_sbr", "health_mutual")}


@pytest.fixture(params=["composite", "motor_sbr", "health_mutual"])
def case(request, cases):
    return cases[request.param]


@pytest.fixture
def mutual(cases):
    return cases["health_mutual"]


def risks(case):
    return {risk.key: risk for risk in run(case).risks}


def prose(case):
    chapter, study = Chapter("deviation", case), run(case)
    for part in PARTS:
        part(chapter, study)
    for part in (write.calibrations, write.outside_the_formula):
        part(chapter, study, evidence(case))
    return " ".join(block.get("markdown", "") for block in chapter.blocks)


def normal_losses(deviations, correlation, size=200_000):
    covariance = np.outer(deviations, deviations) * np.array(correlation)
    return np.random.default_rng(1).multivariate_normal(np.zeros(len(deviations)), covariance, size).T


def test_the_net_charges_give_back_the_scr(case):
    sheet = opening(case)
    assert formula_of(sheet).capital(net_charges(sheet)) == pytest.approx(
        scalar(sheet.solvency.scr), rel=1e-12
    )


def test_the_net_charges_give_back_the_scr_when_discretionary_benefits_run_out(cases):
    sheet = replace(opening(cases["composite"]))
    life = tuple(replace(portfolio, discretionary=1000.0) for portfolio in sheet.exposures.life)
    vars(sheet)["exposures"] = replace(sheet.exposures, life=life)
    formula = formula_of(sheet)
    assert formula.unabsorbed > 0
    assert formula.capital(net_charges(sheet)) == pytest.approx(scalar(sheet.solvency.scr))


def test_the_waterfall_leads_from_the_scr_to_own_capital(case):
    study = run(case)
    assert study.scr + sum(study.steps.values()) == pytest.approx(study.own_capital.value)


def test_an_effect_is_the_change_in_the_scr_under_the_own_shock(case):
    regime, fall = opening(case).regime, market_shocks.own_equity_fall(case, growth=False).value
    shocked = opening(case, regime.with_own(replace(regime.own, equity_fall=fall)))
    assert risks(case)["equity"].effect == pytest.approx(scalar(shocked.solvency.scr) - run(case).scr)


def test_both_allocations_add_up_by_risk_and_by_segment(case):
    study = run(case)
    for shares in (study.by_risk, study.by_segment):
        assert sum(share.euler for share in shares.values()) == pytest.approx(study.before_tax)
        assert sum(share.shapley for share in shares.values()) == pytest.approx(study.before_tax)
    operational = study.by_risk["operational"]
    assert (operational.euler, operational.shapley) == pytest.approx((operational.alone,) * 2)


def test_market_and_credit_figures_are_those_of_their_chapters(mutual):
    found, shocks = evidence(mutual), market_shocks.run(mutual)
    assert found.own_fall == shocks.equity.own
    assert found.fall_without_growth == shocks.equity.sensitivities["no_drift"][1]
    assert found.standard_fall == pytest.approx(shocks.equity.standard)
    equity = risks(mutual)["equity"]
    assert equity.own.value / equity.standard == pytest.approx(
        found.fall_without_growth.value / found.standard_fall
    )
    credit = credit_var.run(mutual).risk
    assert found.credit == credit
    assert risks(mutual)["spread"].views["migration"].value == pytest.approx(
        credit.value_at_risk.value - credit.mean.value
    )


def test_nonlife_charges_are_those_of_the_premium_and_reserve_chapters(cases):
    motor = cases["motor_sbr"]
    views = risks(motor)["nonlife"].views
    assert views["premium"].value == pytest.approx(premium_risk.run(motor).effects.blended.premium_reserve)
    assert views["reserve"].value == pytest.approx(reserve_risk.run(motor).effects.blended.premium_reserve)


def test_the_first_year_agrees_with_the_projection(mutual):
    outcome, year = base_outcome(mutual.variant({"scenarios.count": 5000})), run(mutual).projected
    result = sum(outcome[name][:, 1] for name in ("result", "tax", "risk_margin_change", "debt_interest"))
    # Both errors count, as if the two runs were independent.
    assert result.mean() == pytest.approx(year.expected_result.value, abs=5 * year.expected_result.error)
    assert unexpected(-result).value == pytest.approx(year.unexpected.value, abs=5 * year.unexpected.error)


def test_vasicek_shocks_earn_no_relief(mutual):
    interest = risks(mutual)["interest"]
    assert interest.views["vasicek"].value < interest.standard
    assert interest.own.value == max(view.value for view in interest.views.values())
    assert interest.chosen != "vasicek"
    assert "no ground for holding less capital" in prose(mutual)


def test_a_synthetic_index_earns_no_own_charge_and_a_real_one_does(mutual):
    assert (risks(mutual)["property"].own, risks(mutual)["property"].effect) == (None, 0)
    assert "property (its index is synthetic)" in prose(mutual).replace("&#40;", "(").replace("&#41;", ")")
    assert risks(mutual.variant({"market.synthetic": []}))["property"].own.value > 0


def test_migration_alone_does_not_replace_the_spread_charge(mutual):
    spread = risks(mutual.variant({"market.spreads": []}))["spread"]
    assert (spread.own, spread.obstacle) == (None, "no history of spreads")


def test_the_verdict_follows_the_threshold(cases):
    motor = cases["motor_sbr"]
    assert run(motor).understated
    assert risks(motor)["nonlife"].significant
    assert "The SCR significantly understates" in prose(motor)
    lenient = motor.variant({"deviation.significance": 0.5})
    assert not run(lenient).significant
    assert "does not significantly understate" in prose(lenient)


def test_a_lower_charge_cannot_hide_a_higher_one(cases):
    study = run(cases["composite"])
    strict = replace(study, settings=study.settings.model_copy(update={"significance": 0.01}))
    assert strict.like_for_like < strict.scr
    assert strict.understated


def test_the_case_chooses_tail_value_at_risk(mutual):
    base, tail = run(mutual), run(mutual.variant({"deviation.measure": "tvar"}))
    assert tail.own_capital == base.by_measure["tvar", 0.995]
    assert tail.like_for_like == base.own_capital.value
    assert tail.steps["measure"] == pytest.approx(tail.own_capital.value - base.own_capital.value)
    assert tail.steps["measure"] > 0
    assert sum(share.euler for share in tail.by_segment.values()) == pytest.approx(tail.before_tax)


def test_an_unknown_measure_is_refused():
    with pytest.raises(InputError, match=r"deviation\.measure"):
        load_case("health_mutual", overrides={"deviation.measure": "variance"})


def test_a_company_that_holds_only_cash(mutual_folder):
    table = pd.read_csv(mutual_folder / "holdings.csv")
    table[table["kind"] == "cash"].assign(market_value=40_000).to_csv(
        mutual_folder / "holdings.csv", index=False
    )
    case = load_case(mutual_folder, overrides=FEW)
    assert {key for key, risk in risks(case).items() if risk.own} == {"interest", "health"}
    assert "n/a" not in prose(case)


@pytest.mark.parametrize("rho", [-0.5, 0.0, 0.75])
def test_tail_correlation_of_normal_risks_is_their_correlation(mutual, rho):
    first, second = normal_losses([1.0, 2.0], [[1, rho], [rho, 1]])
    model = OwnModel(formula_of(opening(mutual)), {"interest": first, "equity": second}, {})
    # Each quantile has a relative error of 0.42%, which reaches ρ with a factor of at most 6.
    assert model.tail_correlations()[0, 1] == pytest.approx(rho, abs=3 * 6 * 0.0042)


def test_tail_correlation_stays_a_correlation():
    assert (tail_correlation(1, 1, 3), tail_correlation(3, 1, 1), tail_correlation(0, 1, 1)) == (1, -1, 0)


def test_own_capital_is_the_scr_if_risks_are_normal_as_the_formula_assumes(mutual):
    sheet, names = opening(mutual), ("interest", "equity", "spread")
    formula, charges = formula_of(sheet), net_charges(sheet)
    rule = sheet.regime.market_correlation
    matrix = np.array(rule.rates_up if formula.rates_rise else rule.rates_down)[np.ix_([0, 1, 3], [0, 1, 3])]
    losses = dict(zip(names, normal_losses([charges[name] / Z for name in names], matrix), strict=True))
    model = OwnModel(formula, losses, {name: charge for name, charge in charges.items() if name not in names})
    assert model.capital() == pytest.approx(
        scalar(sheet.solvency.scr), abs=4 * unexpected(sum(losses.values())).error
    )


def test_allocations_of_normal_risks_match_their_closed_forms(mutual):
    sheet, names = opening(mutual), ("interest", "equity", "spread")
    deviations, matrix = np.array([1.0, 2.0, 3.0]), [[1, -0.3, 0], [-0.3, 1, 0.6], [0, 0.6, 1]]
    covariance = np.outer(deviations, deviations) * matrix
    losses = dict(zip(names, normal_losses(deviations, matrix), strict=True))
    model = OwnModel(formula_of(sheet), losses, {}, Measure("var", 0.995))
    shares, _ = allocate(model, {name: OwnRisk({}, "", {"general": losses[name]}) for name in names}, sheet)

    def capital(members):
        return Z * np.sqrt(covariance[np.ix_(members, members)].sum()) if members else 0.0

    # The mean of 1,000 tail scenarios has an error of at most 3/√1000.
    tolerance = 4 * 3 / np.sqrt(1000)
    for at, name in enumerate(names):
        before = [order[: order.index(at)] for order in permutations(range(3))]
        fair = np.mean([capital((*group, at)) - capital(group) for group in before])
        assert shares[name].shapley == pytest.approx(fair, abs=tolerance)
        assert shares[name].euler == pytest.approx(
            Z * covariance[at].sum() / np.sqrt(covariance.sum()), abs=tolerance
        )


def test_the_chapter_names_the_risks_that_keep_the_standard_charge(case):
    text = prose(case)
    kept = text.partition("is kept, under every measure, for")[2].partition(":")[0]
    for risk in run(case).risks:
        assert (risk.title.lower() in kept) == (risk.own is None)
    assert "n/a" not in text
