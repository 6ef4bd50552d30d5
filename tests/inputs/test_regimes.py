from datetime import date

import pytest

from orsa_lib.capital.regime import GROUP_TYPES
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.regimes import load_regime, named_regime, regime, regime_at


def mutual(**choices):
    return load_case("health_mutual", overrides={f"regime.{key}": value for key, value in choices.items()})


def problems(case):
    with pytest.raises(InputError) as caught:
        regime(case)
    return caught.value.problems


def test_solvency2_has_every_group_and_sbr_only_what_the_thesis_gives():
    assert (
        set(load_regime("solvency2").groups) == set(load_regime("solvency2_2027").groups) == set(GROUP_TYPES)
    )
    sbr = load_regime("sbr")
    assert {group.status for group in sbr.groups.values()} == {"thesis"}
    assert not {"spread", "operational", "nonlife_correlation", "module_correlation", "mcr"} & set(sbr.groups)
    with pytest.raises(InputError, match="Choose one of sbr, solvency2"):
        load_regime("../examples/composite/orsa")


def test_2027_inherits_figures_but_not_the_remarks_on_them():
    old, new = load_regime("solvency2"), load_regime("solvency2_2027")
    assert new.mcr.segments["fire"] == old.mcr.segments["fire"]
    assert new.mcr.segments["assistance"].provisions == 0.203
    assert (new.mcr.confirmed, new.non_proportional.confirmed, new.interest.confirmed) == (False, False, True)
    assert new.risk_margin.note != old.risk_margin.note


def test_the_successor_takes_over_on_its_first_day_unless_the_case_declines():
    assert regime_at(mutual(), date(2027, 1, 29)).name == "solvency2"
    assert regime_at(mutual(), date(2027, 1, 30)).name == "solvency2_2027"
    assert regime_at(mutual(switch=False), date(2030, 1, 1)).name == "solvency2"
    assert regime(mutual(name="solvency2_2027")).name == "solvency2_2027"
    assert regime_at(load_case("motor_sbr"), date(2030, 1, 1)).name == "sbr"


def test_every_missing_group_is_named_at_once():
    text = " ".join(str(problem) for problem in problems(mutual(name="sbr", borrow=["spread"])))
    assert all(f"`{name}`" in text for name in ("operational", "mcr", "health_sigmas", "module_correlation"))
    assert "`spread`" not in text and "life_shocks" not in text


def test_a_case_borrows_a_missing_group_or_states_it():
    borrowed = [name for name in load_case("motor_sbr").settings.regime.borrow if name != "risk_margin"]
    choices = {"regime.borrow": borrowed, "regime.parameters": {"risk_margin": {"rate": 0.05}}}
    case = load_case("motor_sbr", overrides=choices)
    rules = regime(case)
    assert rules.spread == load_regime("solvency2").spread
    assert (rules.risk_margin.rate, rules.risk_margin.status) == (0.05, "case")
    assert (set(rules.borrowed), rules.overridden) == (set(borrowed), ("risk_margin",))
    assert named_regime(case, "solvency2").risk_margin.rate == 0.06


def test_a_stated_parameter_changes_nothing_else_and_cannot_pass_for_law():
    case = mutual(parameters={"equity": {"classes": {"type1": {"fall": 0.3}}, "status": "text"}})
    for rules in (regime(case), named_regime(case, "solvency2_2027")):
        classes = rules.equity.classes
        assert (classes["type1"].fall, classes["type1"].adjustment, classes["type2"].fall) == (0.3, 1, 0.49)
        assert rules.equity.status == "case"
    assert load_regime("solvency2").equity.classes["type1"].fall == 0.39


IMPOSSIBLE = [
    [1, 0.9, -0.9, 0, 0],
    [0.9, 1, 0.9, 0, 0],
    [-0.9, 0.9, 1, 0, 0],
    [0, 0, 0, 1, 0],
    [0, 0, 0, 0, 1],
]


@pytest.mark.parametrize(
    ("choices", "place", "words"),
    [
        ({"parameters": {"property": {"fall": 25}}}, "parameters.property.fall", "less than or equal to 1"),
        ({"parameters": {"property": {"drop": 0.2}}}, "parameters.property.drop", "not permitted"),
        ({"parameters": {"buildings": {"fall": 0.2}}}, "parameters", "no parameter group `buildings`"),
        (
            {"parameters": {"interest": {"up": {"values": [0.5]}}}},
            "parameters.interest.up",
            "value per maturity",
        ),
        (
            {"parameters": {"module_correlation": {"matrix": IMPOSSIBLE}}},
            "parameters.module_correlation.matrix",
            "impossible",
        ),
        ({"borrow": ["spreads"]}, "borrow", "no parameter group `spreads`"),
        ({"euro_rate": None}, "euro_rate", "how many USD"),
    ],
)
def test_a_faulty_choice_is_refused_by_its_key(choices, place, words):
    (problem,) = problems(mutual(**choices))
    assert problem.place == f"regime.{place}"
    assert words in str(problem)


def test_sbr_cannot_borrow_what_it_has():
    borrowed = [*load_case("motor_sbr").settings.regime.borrow, "equity"]
    (problem,) = problems(load_case("motor_sbr", overrides={"regime.borrow": borrowed}))
    assert "has its own `equity`" in problem.message


def test_one_euro_is_expressed_in_the_unit_of_the_case():
    assert regime(mutual(euro_rate=1.25)).euro == pytest.approx(1.25e-3)
