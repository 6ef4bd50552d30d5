import numpy as np
import pytest

from orsa_lib.errors import InputError
from orsa_lib.nonlife.triangle import Triangle


def test_a_hole_is_refused_by_its_cell(sample):
    amounts = sample("raa").cumulative.copy()
    amounts[2, 3] = np.nan
    with pytest.raises(InputError, match=r"paid.csv, origin 1983, development year 4: .*hole") as refusal:
        Triangle(range(1981, 1991), amounts, "paid.csv")
    assert len(refusal.value.problems) == 1


@pytest.mark.parametrize(
    ("row", "column", "amount", "words"), [(4, 5, np.nan, "hole"), (4, 6, 3e4, "beyond")]
)
def test_one_ragged_row_is_blamed_alone(sample, row, column, amount, words):
    amounts = sample("raa").cumulative.copy()
    amounts[row, column] = amount
    with pytest.raises(InputError, match=words) as refusal:
        Triangle(range(1981, 1991), amounts)
    assert [problem.place for problem in refusal.value.problems] == [
        f"origin 1985, development year {column + 1}"
    ]


def test_a_repeated_origin_and_an_empty_triangle_are_refused():
    with pytest.raises(InputError, match=r"origin 2020.*twice"):
        Triangle([2020, 2020], [[1, 2], [1, 2]])
    with pytest.raises(InputError, match="no amounts"):
        Triangle([2020], [[np.nan]])


def test_cutting_a_full_square_leaves_what_was_known():
    square = Triangle([2002, 2000, 2001], [[7, 8, 9], [1, 2, 3], [4, 5, 6]])
    assert square.year == 2004
    np.testing.assert_array_equal(square.as_at(2001).cumulative, [[1, 2], [4, np.nan]])
    with pytest.raises(InputError, match="starts in 2000"):
        square.as_at(1999)


def test_increments_add_back_up(sample):
    raa = sample("raa")
    np.testing.assert_allclose(
        Triangle.from_increments(raa.origins, raa.increments).cumulative, raa.cumulative
    )
