"""A long list of investments, grouped, against the same list line by line."""

from dataclasses import replace

import numpy as np
import pytest
from long_list import long_list

from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.assembly.migration import credit_book
from orsa_lib.credit.exact import loss_moments
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.investments import grouping
from orsa_lib.inputs.investments.holdings import bonds, holdings, investments
from orsa_lib.inputs.scaffold import init_case
from orsa_lib.inputs.schema.stresses import Shock
from orsa_lib.studies import credit_var
from orsa_lib.studies.projection import central_outcome, simulation
from orsa_lib.studies.reconciliation import recomputed
from orsa_lib.studies.stress_tests.plan import StressedPlan

LINES = 6_000
STRESSES = [{"downgrade": 0.5}, {"defaults": 3}, {"spreads": 0.02, "rates": 0.01, "equity": -0.3}]


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """The case grouped, then line by line."""
    folder = init_case(tmp_path_factory.mktemp("long") / "case", "health_mutual")
    total = load_case(folder)
    total = opening(total).investments.sum()
    long_list(LINES, total, "2007-12-31", {"USD": 1.0}).to_csv(folder / "holdings.csv", index=False)
    grouped, single = (load_case(folder, overrides={"scenarios.count": 200}) for _ in range(2))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(grouping, "MOST_LINES", LINES)
        for step in (bonds, investments, credit_book):
            step(single)
    assert len(bonds(single)) + len(investments(single)) == LINES
    assert len(bonds(grouped)) + len(investments(grouped)) < 150
    return grouped, single


def test_grouping_keeps_the_scr_and_each_of_its_parts(pair):
    grouped, single = (recomputed(opening(case)) for case in pair)
    assert single["market.concentration"] > 0 and single["default.type1"] > 0
    assert grouped == pytest.approx(single, rel=1e-6)


def test_the_plan_moves_little(pair):
    grouped, single = (central_outcome(case) for case in pair)
    assert grouped["own_funds"] == pytest.approx(single["own_funds"], rel=1e-3)
    assert grouped["scr"] == pytest.approx(single["scr"], rel=5e-3)


@pytest.mark.parametrize("shock", STRESSES, ids=lambda shock: next(iter(shock)))
def test_a_stress_costs_the_same(pair, shock):
    def change(case, figure):
        plan = StressedPlan(case)
        stressed = plan.outcome(plan.moves([Shock(**shock)]), years=0)
        return stressed[figure][0, 0] - central_outcome(case)[figure][0, 0]

    for figure in ("own_funds", "scr"):
        grouped, single = (change(case, figure) for case in pair)
        assert grouped == pytest.approx(single, rel=0.02)


def test_small_issuers_never_default_as_one(pair):
    plan, held = StressedPlan(pair[0]), bonds(pair[0])
    market = next(plan.markets(plan.moves([Shock(defaults=50)]), years=0))
    values = market.funds["general"].price[0, : len(held)]
    assert values[held.issuers == ""] == pytest.approx(held.market_values[held.issuers == ""])
    assert not values[~held.diversified & (held.issuer_kinds == "corporate")].any()


def test_every_pool_bears_its_migration_and_an_unrated_one_has_the_fallback_rating(pair):
    plan, held = simulation(pair[0]), bonds(pair[0])
    pools = held.issuers == ""
    assert set(plan.company.ratings[pools]) == set(plan.scenarios(0).class_moves)
    assert set(plan.company.ratings[pools & (held.steps == 7)]) == {4}


def test_the_credit_study_keeps_the_mean_and_the_deviation_of_the_loss(pair):
    grouped, single = (loss_moments(credit_var._portfolio(case)) for case in pair)
    assert len(credit_book(pair[0]).issuers.names) < len(credit_book(pair[1]).issuers.names)
    # The mean is a small difference, in which merged spreads blur the floor under an upgrade.
    assert grouped.mean == pytest.approx(single.mean, abs=0.02 * single.deviation)
    assert grouped.deviation == pytest.approx(single.deviation, rel=0.01)


def test_the_legs_of_swaps_are_not_netted_away(pair):
    held = bonds(pair[1])
    sides = np.where(np.arange(len(held)) % 2, 1.0, -1.0)
    legs = replace(
        held,
        treatments=np.full(len(held), "swap_leg", object),
        nominals=held.nominals * sides,
        market_values=held.market_values * sides,
        cash_flows=held.cash_flows * sides[:, None],
    )
    merged = grouping.grouped_bonds(pair[0], holdings(pair[0]), legs)
    assert np.abs(merged.market_values).sum() == pytest.approx(held.market_values.sum())
    assert np.isfinite(merged.durations).all()
