import numpy as np
import pytest
from scipy import stats

from orsa_lib import measures
from orsa_lib.streams import stream

REPEATS = 300
STATISTICS = {
    "mean": (measures.mean, 0.0),
    "deviation": (measures.deviation, 1.0),
    "value at risk": (lambda x: measures.value_at_risk(x, 0.99), stats.norm.ppf(0.99)),
    "tail value at risk": (
        lambda x: measures.tail_value_at_risk(x, 0.99),
        stats.norm.pdf(stats.norm.ppf(0.99)) / 0.01,
    ),
    "probability": (lambda x: measures.probability(x > 1), stats.norm.sf(1)),
}


@pytest.mark.parametrize("name", STATISTICS)
def test_estimate_matches_the_normal_law_and_its_error_matches_the_scatter_of_repeats(name):
    statistic, exact = STATISTICS[name]
    estimates = [statistic(sample) for sample in stream(1, name).standard_normal((REPEATS, 20_000))]
    values = np.array([each.value for each in estimates])
    assert abs(values.mean() - exact) < 4 * values.std() / np.sqrt(REPEATS)
    stated = np.mean([each.error for each in estimates])
    assert stated == pytest.approx(values.std(), rel=4 / np.sqrt(2 * REPEATS))


def test_tail_value_at_risk_splits_an_atom():
    losses = [0.0] * 99 + [100.0]
    assert measures.tail_value_at_risk(losses, 0.98).value == pytest.approx(50)


def test_aggregate_takes_one_matrix_or_one_per_scenario():
    charges = np.array([[3.0, 4.0], [3.0, 4.0]])
    assert measures.aggregate(charges, np.eye(2)) == pytest.approx([5, 5])
    assert measures.aggregate(charges, [np.eye(2), np.ones((2, 2))]) == pytest.approx([5, 7])


def test_a_stream_depends_on_its_seed_and_names_alone():
    first = stream(1, "markets", 0).random()
    assert stream(1, "markets", 0).random() == first
    assert first not in [
        stream(*key).random() for key in [(2, "markets", 0), (1, "markets", 1), (1, "credit", 0)]
    ]
