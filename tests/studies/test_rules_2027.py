import pytest

from orsa_lib.calc.scr import scr
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.regimes import load_regime
from orsa_lib.studies.rules_2027 import CHANGES, run


def test_the_steps_cover_every_group_that_changes():
    old, new = load_regime("solvency2"), load_regime("solvency2_2027")
    assert set(CHANGES) == {name for name, group in new.groups.items() if group != old.groups[name]}


def test_the_steps_run_from_one_regime_to_the_other():
    untaxed = {"plan.tax_rate": 0}
    case = load_case("health_mutual", overrides=untaxed)
    study = run(case)
    revised = scr(load_case("health_mutual", overrides=untaxed | {"regime.name": "solvency2_2027"}))
    for position, figures in ((study.before, scr(case)), (study.after, revised)):
        solvency = position.solvency
        assert (solvency.ratio, solvency.mcr) == pytest.approx((figures["ratio"], figures["mcr"]), rel=1e-12)
    assert study.first_date is None


def test_a_lower_risk_margin_adds_to_own_funds_after_tax():
    study = run(load_case("health_mutual", overrides={"plan.tax_rate": 0.25}))
    old, new = study.steps["extrapolation"], study.steps["risk_margin"]
    released = old.risk_margin - new.risk_margin
    assert released == pytest.approx(old.risk_margin * (1 - 4.75 / 6))
    funds = [position.solvency.eligible.available.total for position in (old, new)]
    assert funds[1] - funds[0] == pytest.approx(0.75 * released)
