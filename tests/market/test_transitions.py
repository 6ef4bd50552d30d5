import numpy as np
import pytest

from orsa_lib.errors import InputError
from orsa_lib.market.transitions import STATES, TransitionMatrix


def table():
    values = np.eye(8)[:7] * 0.9
    values[:, 7] = 0.1
    return values


@pytest.mark.parametrize("gap", [0.0005, -0.0005])
def test_rounding_is_renormalised_and_default_absorbs(gap):
    values = table()
    values[3, 3] += gap
    matrix = TransitionMatrix(values)
    assert matrix.default_probabilities[3] == pytest.approx(0.1 / (1 + gap))
    assert matrix.probabilities[7].tolist() == [0] * 7 + [1]


@pytest.mark.parametrize(
    ("entry", "words"), [(0.0006, "sum to 100.06%"), (-0.01, "negative"), (np.nan, "missing")]
)
def test_a_wrong_row_is_named(entry, words):
    values = table()
    values[3, 0] = entry
    with pytest.raises(InputError, match=f"row BBB: .*{words}"):
        TransitionMatrix(values)


def test_nobody_leaves_default():
    with pytest.raises(InputError, match="row D"):
        TransitionMatrix(np.vstack([table(), table()[0]]))


def test_a_table_may_be_in_percent_any_order_and_moodys_names():
    names = ["Aaa", "Aa", "A", "Baa", "Ba", "B", "Caa", "Default"]
    values = table()
    values[0, :2] = 0.8, 0.1
    matrix = TransitionMatrix.from_table(names[6::-1], names[::-1], 100 * values[::-1, ::-1])
    assert matrix.probabilities[:7] == pytest.approx(values)


def test_unknown_and_missing_ratings_are_named():
    with pytest.raises(InputError, match=r"(?s)column NR: The rating is unknown.*no column for D"):
        TransitionMatrix.from_table(STATES[:7], [*STATES[:7], "NR"], table())
