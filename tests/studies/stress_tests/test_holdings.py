"""Stresses that tell holdings apart, against five-year zero-coupon bonds repriced by hand."""

import json

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx

from orsa_lib.calc.stress import stress
from orsa_lib.cli import main
from orsa_lib.errors import InputError
from orsa_lib.inputs import stresses
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.schema.stresses import Shock
from orsa_lib.studies.stress_tests.plan import StressedPlan

NAME = "EIOPA financial stress"
CASH = {"kind": "cash", "issuer": "Bank", "rating": "AA", "market_value": 50_000}


def bond(issuer, rating, **more):
    terms = {"nominal": 13_000, "coupon": 0, "maturity": "2012-12-31", "market_value": 10_000}
    return {"kind": "bond", "issuer": issuer, "rating": rating} | terms | more


def state(country):
    return bond(f"State {country}", "AA", issuer_kind="government", country=country, currency="EUR")


def building(cic):
    return {"kind": "property", "issuer": cic, "cic": cic, "market_value": 10_000}


def kept(plan, *shocks, year=0):
    """Each holding's price under the shocks, over its price without them."""

    def prices(these):
        markets = list(plan.markets(plan.moves(these), years=year))
        return markets[year].funds["general"].price[0, plan.company.funds["general"].quantities > 0]

    return prices(shocks) / prices(())


@pytest.fixture
def in_euros(small):
    def build(*rows, **stated):
        return small(*rows, overrides={"company.currency": "EUR"}, **stated)

    return build


def test_table_1_4_of_the_credit_thesis_holding_by_holding(in_euros):
    ratings = ["AA", "A", "BBB", "BB", "B", "NR"]
    rows = [state(code) for code in ("FR", "IT", "ES", "DE")]
    rows += [bond(f"Bank {x}", x, financial="yes") for x in ratings] + [bond(f"Firm {x}", x) for x in ratings]
    shares = {"kind": "equity", "issuer": "Tracker", "market_value": 10_000}
    listed = [{"name": NAME, "shipped": True}]
    bench = in_euros(*rows, building("XT91"), building("XT92"), shares, CASH, scenarios=listed)
    (scenario,) = stresses.named_scenarios(bench.case)
    points = np.array([38, 90, 65, 0, 206, 206, 262, 292, 315, 328, 134, 134, 169, 190, 219, 231])
    on_bonds = (1.04 / (1.04 - 0.0062)) ** 5 * np.exp(-5 * points / 10_000)
    assert kept(bench.plan, *scenario.shocks) == approx([*on_bonds, 0.82, 0.84, 0.79, 1])
    assert "Charbonneau" in scenario.description
    assert stresses.unclassified(bench.case, scenario.shocks) == []


def test_a_move_apart_stays_adds_up_and_can_spare_financial_issuers(in_euros):
    plan = in_euros(
        state("IT"), state("DE"), bond("Bank", "A", financial="yes"), bond("Firm", "A"), CASH
    ).plan
    first = Shock(government_spreads={"IT": 0.01, "other": 0.002}, spreads=0.01, financial_spreads=0)
    second = Shock(year=1, government_spreads={"IT": 0.005}, financial_spreads=0.02)
    assert kept(plan, first, second)[:4] == approx(np.exp(-5 * np.array([0.01, 0.002, 0, 0.01])))
    assert kept(plan, first, second, year=1)[:4] == approx(np.exp(-4 * np.array([0.015, 0.002, 0.02, 0.01])))
    alone, together = (plan.paths(batch)[0].ratio for batch in ([[first]], [[first], [Shock(equity=-0.1)]]))
    assert together == approx(alone)


def test_a_government_bond_with_no_country_takes_the_mean_and_a_warning(in_euros):
    shock = {"government_spreads": {"FR": 0.002, "IT": 0.01}}
    bench = in_euros(state(None), CASH, scenarios=[{"name": "Split", "shocks": [shock]}])
    assert kept(bench.plan, Shock(**shock))[0] == approx(np.exp(-5 * 0.006))
    assert kept(bench.plan, Shock(government_spreads={"IT": 0.01, "other": 0}))[0] == 1
    stresses.check(bench.case)
    assert any("countries' mean (10,000)" in each.message for each in bench.case.warnings)


def test_a_country_that_is_not_held_is_warned_of(in_euros):
    shock = {"government_spreads": {"IT": 0.01, "UK": 0.01}}
    case = in_euros(state("IT"), CASH, scenarios=[{"name": "Split", "shocks": [shock]}]).case
    stresses.check(case)
    assert "stresses.scenarios.0.shocks.0.government_spreads" in {each.place for each in case.warnings}


def test_assets_held_by_class_are_half_financial_and_of_every_country():
    case = load_case("euro_mutual", overrides={"holdings": None, "funds": {}})
    plan = StressedPlan(case)
    apart = Shock(spreads=0.01, financial_spreads=0.03, government_spreads={"FR": 0.002, "IT": 0.01})
    assert kept(plan, apart) == approx(kept(plan, Shock(spreads=0.02, government_spreads=0.006)))
    assert kept(plan, apart).min() < 0.97
    assert len(stresses.unclassified(case, [apart])) == 2


@pytest.mark.parametrize(
    "shock",
    [
        {"government_spreads": {"Italy": 0.01}},
        {"government_spreads": {False: 0.01}},
        {"financial_spreads": {"A": 206}},
        {"property": {"offices": -0.1}},
    ],
)
def test_a_wrong_key_or_size_is_refused(shock):
    with pytest.raises(ValidationError, match=r"the key|give a decimal"):
        Shock.model_validate(shock)


def test_the_scenario_runs_only_when_named_and_by_the_command(mutual, capsys):
    assert NAME not in [each.name for each in stresses.named_scenarios(mutual.case)]
    keys = {"equity": -0.21, "government_spreads.FR": 0.0038, "government_spreads.IT": 0.009}
    keys |= {"government_spreads.ES": 0.0065, "rates": {1: -0.0036, 5: -0.0062, 10: -0.0081, 15: -0.0086}}
    keys |= {"spreads": {"A": 0.0134, "BBB": 0.0169, "BB": 0.019, "B": 0.0219, "unrated": 0.0231}}
    keys |= {"property.commercial": -0.18}
    with pytest.raises(SystemExit):
        main(["calc", "stress", "health_mutual", "--scenario", NAME, "--json"])
    assert json.loads(capsys.readouterr().out)["ratio"] == approx(stress(mutual.case, keys)["ratio"])
    with pytest.raises(InputError, match=NAME):
        stress(mutual.case, {}, "EIOPA")
