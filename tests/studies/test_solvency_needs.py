from dataclasses import asdict

import numpy as np
import pytest
from scipy import stats

from orsa_lib.inputs.case import load_case
from orsa_lib.projection.appetite import Statement
from orsa_lib.projection.limits import limit_changes
from orsa_lib.projection.outcome import Outcome
from orsa_lib.projection.solver import margin, solve
from orsa_lib.streams import stream
from orsa_lib.studies import solvency_needs
from orsa_lib.studies.projection import assessments, central_outcome

SCENARIOS = 2500
CASH = {"bonds": 0, "equity": 0, "cash": 1}


def mutual(threshold):
    appetite = [{"metric": "solvency_ratio", "threshold": threshold, "probability": 0.8}]
    return load_case("health_mutual", overrides={"scenarios.count": SCENARIOS, "appetite": appetite})


@pytest.fixture(scope="module")
def cases():
    return {"missed": mutual(1.8), "met": mutual(1.5)}


@pytest.mark.parametrize(
    ("appetite", "measure"),
    [("missed", name) for name in ("capital", "premium", "debt", "mix")]
    + [("met", "capital"), ("met", "mix")],
)
def test_rerunning_with_a_solved_measure_just_meets_the_appetite(cases, appetite, measure):
    case = cases[appetite]
    assert assessments(case)[0].met == (appetite == "met")
    remedy = solvency_needs.run(case).remedies[measure]
    remedies = {
        "plan.remedies": {key: value for key, value in asdict(remedy.decisions).items() if key != "actions"}
    }
    (same,), (fresh,) = (assessments(case.variant(remedies | {"seed": seed})) for seed in (case.seed, 2))
    assert remedy.attained and same.met
    assert same.worst.value < 0.8 + 2 * same.worst.error
    # Both the solver's scenarios and the fresh ones are samples; the solver errs up to half an error safe.
    assert abs(fresh.worst.value - 0.8) < (3 * np.sqrt(2) + 0.5) * fresh.worst.error


def test_an_appetite_out_of_reach_of_a_measure_is_reported_so():
    study = solvency_needs.run(mutual(4).variant({"scenarios.count": 300}))
    assert {name: each.attained for name, each in study.remedies.items() if name != "premium"} == {
        "capital": True,
        "debt": False,
        "mix": False,
    }
    assert study.limits is None


def test_limits_start_from_the_plans_mix_and_are_the_mix_that_the_engine_keeps():
    mix = {"bonds": 0.5, "equity": 0.4, "cash": 0.1}
    case = mutual(1.6).variant({"scenarios.count": 300, "plan.asset_mix": mix, "actions": []})
    study = solvency_needs.run(case)
    assert study.weights["equity"] == pytest.approx(0.4 * (1 - 9_120 / 76_000))
    kept = central_outcome(case.variant({"plan.remedies.sales": dict(study.remedies["mix"].decisions.sales)}))
    liquid = sum(kept[name][0, 1] for name in mix)
    for name in mix:
        assert study.limits[name] / (1 - study.limits["property"]) == pytest.approx(kept[name][0, 1] / liquid)
    # Selling bonds gains next to nothing here, and must not be asked for to the last one.
    assert study.limits["bonds"] > 0 and study.limits["equity"] < study.weights["equity"]


def test_room_that_never_runs_out_is_no_limit():
    study = solvency_needs.run(mutual(1.01).variant({"scenarios.count": 300, "plan.years": 1}))
    assert study.remedies["mix"].attained and study.limits is None


def test_the_need_of_a_very_rich_company_is_not_where_the_search_stopped():
    poor = mutual(1.5).variant({"scenarios.count": 300, "plan.years": 1, "plan.asset_mix": CASH})
    rich = poor.variant({"plan.remedies.capital": 2_000_000})
    first, second = (solvency_needs.run(case).need for case in (poor, rich))
    assert abs(first.value - second.value) < first.error


def test_debt_is_no_remedy_if_its_interest_breaks_a_statement_on_the_result():
    case = mutual(2.0).variant({"scenarios.count": 300, "plan.years": 1, "plan.remedies.debt_rate": 0.3})
    assert solvency_needs.run(case).remedies["debt"].attained
    profit = {"metric": "result", "threshold": 0, "probability": 0.9}
    study = solvency_needs.run(case.variant({"appetite": [case.settings.appetite[0].model_dump(), profit]}))
    assert study.assessments[1].met and not study.remedies["debt"].attained


def test_actions_are_compared_on_the_same_scenarios(cases):
    study = solvency_needs.run(cases["missed"].variant({"actions.0.below": 1.8}))
    assert study.without_actions.assessments == tuple(assessments(cases["missed"].variant({"actions": []})))
    assert study.with_actions.final_ratio_1_in_20.value > study.without_actions.final_ratio_1_in_20.value


def test_solver_finds_the_normal_quantile_within_its_error():
    draws = stream(1, "solver").standard_normal((20_000, 2))

    def exact(size):
        return margin([Statement("own_funds", 0, 0.95, (1,))], Outcome({"own_funds": draws + size}, 0.0), 1)

    found = solve(exact, lambda size: size - 1.2, [0, 1, 3]).size
    assert abs(found.value - stats.norm.ppf(0.95)) < 3.5 * found.error
    assert found.error == pytest.approx(np.sqrt(0.95 * 0.05 / 20_000) / stats.norm.pdf(1.645), rel=0.3)


def test_limits_of_planchet_and_juillard():
    profile, gains = (
        {"bonds": 9.06, "equity": 2.71, "property": 0.90},
        {"bonds": 2.3, "equity": 7.0, "property": 1.1},
    )
    changes = limit_changes(11, profile, gains, diversification=0.868)
    assert list(changes.values()) == pytest.approx([3.94, 0.39, 0.82], abs=0.005)
