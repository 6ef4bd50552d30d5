import shutil

import numpy as np
import pandas as pd
import pytest

from orsa_lib.assembly.nonlife_calibration import claims_model, own_sigmas
from orsa_lib.assets import asset_path
from orsa_lib.errors import InputError
from orsa_lib.inputs.business import nonlife
from orsa_lib.inputs.case import load_case
from orsa_lib.nonlife.claims import LossRatio

NAME = "Private motor"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(asset_path("data", "examples", "motor_sbr"), tmp_path / "case")


def edit(folder, name, change):
    path = folder / f"private_motor_{name}.csv"
    change(pd.read_csv(path, index_col=0)).to_csv(path)


@pytest.mark.parametrize("year", [2005, 2006, 2007])
def test_tables_are_cut_at_the_valuation_date(year):
    case = load_case("composite", f"{year}-12-31")
    nonlife.check(case)
    paid = nonlife.triangle(case, NAME)
    assert (paid.year, paid.cumulative.shape) == (year, (year - 1997, year - 1997))
    assert nonlife.history(case, NAME).index[-1] == year
    assert nonlife.triangle(case, NAME, later=True).year == 2016
    assert nonlife.history(case, NAME, later=True).index[-1] == 2007
    assert not case.warnings


def test_later_figures_change_nothing(folder):
    before = own_sigmas(load_case(folder, "2005-12-31"))
    edit(folder, "paid", lambda paid: paid * (1 + (np.add.outer(paid.index, np.arange(10)) > 2005)))
    edit(folder, "history", lambda table: table.mul(np.where(table.index > 2005, -3, 1), axis=0))
    assert own_sigmas(load_case(folder, "2005-12-31")) == before


def test_a_date_inside_a_year_uses_the_last_year_end_and_says_so():
    case = load_case("motor_sbr", "2007-06-30")
    assert nonlife.triangle(case, NAME).year == 2006
    assert "31 December 2006" in str(case.warnings[0])


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        (
            "paid",
            lambda paid: paid.where(np.add.outer(paid.index, np.arange(10)) < 2007).dropna(how="all"),
            "needs 2007",
        ),
        ("history", lambda table: table.drop(2002), "no row for 2002"),
        ("history", lambda table: table.loc[2006:], "no row for 2005"),
        ("history", lambda table: pd.concat([table, table.tail(1)]), "row 12: The year is given twice"),
        ("history", lambda table: table.replace({54349: 0}), "row 2: .*premium.* not positive"),
    ],
)
def test_faulty_tables_are_refused(folder, name, change, words):
    edit(folder, name, change)
    with pytest.raises(InputError, match=f"private_motor_{name}.csv.*{words}"):
        nonlife.check(load_case(folder))


def test_premiums_alone_will_do_with_warnings(folder):
    edit(folder, "history", lambda table: table[["premium"]])
    case = load_case(folder)
    assert nonlife.history(case, NAME).at[2007, "ultimate"] == pytest.approx(
        nonlife.reserves(case, NAME).ultimates[-1]
    )
    assert isinstance(claims_model(case, NAME), LossRatio)
    said = " ".join(map(str, case.warnings))
    assert all(words in said for words in ("Missing ultimates", "No catastrophe", "No unearned"))


def test_frequency_and_cost_cannot_be_forced_without_counts(folder):
    edit(folder, "history", lambda table: table.drop(columns="claim_count"))
    line = nonlife.line(load_case(folder), NAME).model_dump() | {"claims_model": "frequency_cost"}
    with pytest.raises(InputError, match="claim_count for the last 6 years"):
        nonlife.check(load_case(folder, overrides={"nonlife.lines": [line]}))


def test_a_triangle_in_another_unit_is_doubted(folder):
    edit(folder, "paid", lambda paid: paid * 1000)
    case = load_case(folder)
    nonlife.check(case)
    assert "different units" in str(case.warnings[0])
