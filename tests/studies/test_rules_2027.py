from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.calc.scr import scr
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.regimes import load_regime
from orsa_lib.projection.company import Decisions
from orsa_lib.projection.engine import Experience, project
from orsa_lib.projection.pricing import price_years
from orsa_lib.projection.scenarios import still_paths, without_migration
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


def central_path(case):
    sheet, health = opening(case), case.settings.health
    paths = still_paths(sheet.company, sheet.company.years)
    flat = np.ones((1, sheet.company.years + 1))
    paths = replace(paths, growth={**paths.growth, health.claims_index: flat, health.expense_index: flat})
    markets = price_years(sheet.company, without_migration(sheet.company, paths))
    return [year.sheet for year in project(sheet, markets, Decisions(), Experience(risks={}))]


def test_a_plan_switches_rules_at_the_first_balance_sheet_under_them(monkeypatch):
    def starting_early(name):
        rules = load_regime(name)
        return replace(rules, starts=date(2009, 1, 30)) if rules.starts else rules

    monkeypatch.setattr("orsa_lib.inputs.regimes.load_regime", starting_early)
    case = load_case("health_mutual", "2007-12-31")
    switched, kept = central_path(case), central_path(case.variant({"regime.switch": False}))
    margins = [
        (new.provisions.risk_margin.total / old.provisions.risk_margin.total).item()
        for new, old in zip(switched, kept, strict=True)
    ]
    assert margins == pytest.approx([1, 1, 4.75 / 6, 4.75 / 6])
    assert switched[1].solvency.scr == kept[1].solvency.scr
    assert switched[2].solvency.scr != pytest.approx(kept[2].solvency.scr)
    assert run(case).first_date == date(2009, 12, 31)
