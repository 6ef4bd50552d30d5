import pytest

from orsa_lib.calc.allocate import allocate
from orsa_lib.errors import InputError


@pytest.fixture
def run(tmp_path):
    def allocate_rows(*rows):
        path = tmp_path / "coalitions.csv"
        path.write_text("\n".join(["coalition,value", *rows]) + "\n")
        return allocate(path)

    return allocate_rows


def test_two_members_worked_by_hand(run):
    assert run("rates,10", "credit,30", "credit + rates,60") == {
        "proportional": {"rates": 15, "credit": 45},
        "marginal": {"rates": 22.5, "credit": 37.5},
        "shapley": {"rates": 20, "credit": 40},
    }


def test_every_missing_coalition_is_named(run):
    with pytest.raises(InputError, match=r"coalitions.csv: The coalitions c, a\+c are missing"):
        run("a,1", "b,1", "a+b,2", "b+c,2", "a+b+c,4")


def test_repeated_and_malformed_coalitions_are_named_by_row(run):
    with pytest.raises(InputError, match=r"(?s)row 5: The coalition b\+a is repeated.*row 6: a\+ is not"):
        run("a,1", "b,1", "a+b,2", "b+a,3", "a+,1")


def test_an_undefined_method_leaves_the_others(run):
    with pytest.warns(UserWarning, match="proportional allocation is undefined"):
        result = run("a,1", "b,-1", "a+b,4")
    assert result["proportional"] == {"a": None, "b": None}
    assert result["shapley"] == {"a": 3, "b": 1}
