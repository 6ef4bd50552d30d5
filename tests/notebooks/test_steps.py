"""A notebook's steps give the figures of `run(case)`, and an edited step changes the chapter.

One file, so that its tests share one case.
"""

from functools import cache

import pytest
from notebook_steps import cells, chapter_of, printed, released_cells, small_case

from orsa_lib.report.catalogue import STUDIES
from orsa_lib.report.recording import flatten

# Study, an edit of one step's argument, and a recorded figure that must move with it.
EDITS = [
    ("leakage", {"= settings.rates.sparse_maturities": "= True"}, "leakage.value"),
    ("premium_risk", {"years=None": "years=8"}, "estimates.Private motor.Method 1.value"),
    ("credit_var", {"= names.factors.weights": "= names.factors.weights / 2"}, "risk.value_at_risk.value"),
    ("standard_formula", {"=rules.property.fall": "=0.4"}, "scr"),
    ("rules_2027", {"=new.risk_margin.rate": "=0.03"}, "after.ratio"),
    ("replications", {'weights = twenty["r_squared"]': 'weights = twenty["r_squared"] ** 0.5'}, "agreeing"),
    ("reserve_risk", {"= choices.last_sigma": '= "log_linear"'}, "reserves.Private motor.cdr_se"),
]


@cache
def unedited(study):
    return chapter_of(cells(study), small_case())


@pytest.mark.parametrize(
    "study", [name for name in STUDIES if name not in ("reconciliation", "yearly_backtest")]
)
def test_a_released_notebook_runs_and_the_steps_give_all_that_it_prints(study):
    released, steps = chapter_of(released_cells(study), small_case()), unedited(study)
    assert printed(released) - printed(steps) == set()
    assert dict(flatten(released.results)).items() <= dict(flatten(steps.results)).items()


@pytest.mark.parametrize(("study", "edits", "figure"), EDITS, ids=[row[0] for row in EDITS])
def test_an_edited_step_changes_the_chapter(study, edits, figure):
    before, after = unedited(study), chapter_of(cells(study), small_case(), edits)
    assert dict(flatten(after.results))[figure] != pytest.approx(
        dict(flatten(before.results))[figure], rel=1e-6
    )
    assert printed(after) != printed(before)
