import numpy as np
import pytest

from orsa_lib.credit.factors import FactorModel, correlation_problems, regress_weights
from orsa_lib.errors import InputError

INDICES = np.array([[1, 0.5, 0.2], [0.5, 1, 0.4], [0.2, 0.4, 1]])
WEIGHTS = np.array([[0.3, 0.4, 0], [0, -0.2, 0.7], [0.6, 0, 0]])


@pytest.mark.parametrize("indices", [INDICES, np.array([[1, 1, 0.3], [1, 1, 0.3], [0.3, 0.3, 1]])])
def test_loadings_give_the_issuers_correlations_and_the_first_is_on_the_first_index(indices):
    model = FactorModel(WEIGHTS, indices)
    assert model.loadings @ model.loadings.T == pytest.approx(WEIGHTS @ indices @ WEIGHTS.T)
    assert model.loadings[:, 0] == pytest.approx(WEIGHTS @ indices[0])


def test_the_weight_on_one_index_is_the_correlation_and_not_its_square():
    index, noise = np.random.default_rng(0).standard_normal((2, 500))
    share = 0.01 + 0.03 * (0.6 * index + 0.8 * noise)
    assert regress_weights(share, 0.02 * index) == pytest.approx([np.corrcoef(share, index)[0, 1]])


def test_regression_recovers_the_weights_on_several_indices():
    random, size = np.random.default_rng(0), 20_000
    indices = random.multivariate_normal(np.zeros(3), INDICES, size)
    share = indices @ WEIGHTS[1] + FactorModel(WEIGHTS, INDICES).noise[1] * random.standard_normal(size)
    error = np.sqrt(np.linalg.inv(INDICES).diagonal().max() / size)
    assert regress_weights(share, indices) == pytest.approx(WEIGHTS[1], abs=4 * error)


def test_scaling_multiplies_correlations_up_to_a_ceiling():
    model = FactorModel([[0.4], [0.5], [0.9]], [[1]]).scaled(2)
    assert model.explained == pytest.approx([0.32, 0.5, 0.95])


@pytest.mark.parametrize(
    ("matrix", "place", "message"),
    [
        ([[1, 0.2, 0], [0.2, 0.9, 0], [0, 0, 1]], "row b, column b", "itself"),
        ([[1, 0, 1.2], [0, 1, 0], [1.2, 0, 1]], "row a, column c", "1.2"),
        ([[1, 0, 0], [0, 1, 0.3], [0, 0.4, 1]], "row b, column c", "mirror"),
        ([[1, np.nan, 0], [0, 1, 0], [0, 0, 1]], "row a, column b", "nan"),
        ([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], "row c", "negative eigenvalue"),
    ],
)
def test_an_impossible_correlation_matrix_is_refused_with_the_place(matrix, place, message):
    (problem,) = correlation_problems(np.array(matrix), "abc")
    assert problem.place == place
    assert message in problem.message
    with pytest.raises(InputError):
        FactorModel(WEIGHTS, matrix)


def test_weights_that_explain_more_than_everything_are_refused():
    with pytest.raises(InputError, match=r"issuer 2.*192%"):
        FactorModel([[0.1, 0, 0], [0.8, 0.8, 0]], INDICES)
