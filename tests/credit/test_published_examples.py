"""The examples of the CreditMetrics technical document, as Charbonneau's chapter 4 gives them."""

import numpy as np
import pytest

from orsa_lib.credit.exact import joint_probabilities, loss_distribution, loss_moments
from orsa_lib.credit.recovery import RECOVERIES
from orsa_lib.credit.thresholds import rating_thresholds
from orsa_lib.studies.replications.credit import example_bond, example_issuers, figures, transitions

A, BBB = 2, 3


def test_values_of_the_bbb_bond_by_new_rating():
    bond = example_bond()
    published = [109.35, 109.17, 108.64, 107.53, 102.01, 98.09, 83.63, 51.13]
    assert bond.unchanged[0] - bond.state_losses[0] == pytest.approx(published, abs=0.005)


def test_mean_and_deviation_of_the_bbb_bond():
    bond = example_bond()
    moments = loss_moments(bond)
    losses, chances = loss_distribution(bond)
    assert bond.unchanged[0] - moments.mean == pytest.approx(107.07, abs=0.005)
    assert np.sqrt(chances @ (losses - moments.mean) ** 2) == pytest.approx(2.99, abs=0.005)
    assert [moments.deviation, *moments.bond_deviations] == pytest.approx([3.18, 3.18], abs=0.005)


def test_thresholds_of_a_bbb_issuer():
    published = [-2.91, -2.75, -2.18, -1.49, 1.53, 2.70, 3.54]
    assert rating_thresholds(transitions()[BBB]) == pytest.approx(published, abs=0.005)


@pytest.mark.parametrize(("correlation", "published"), [(0.2, 0.7939), (0.3, 0.7969)])
def test_an_a_and_a_bbb_issuer_both_keep_their_rating(correlation, published):
    joint = joint_probabilities(transitions()[A], transitions()[BBB], correlation)
    assert joint[A, BBB] == pytest.approx(published, abs=5e-5)
    assert joint.sum(axis=1) == pytest.approx(transitions()[A], abs=1e-12)


def test_weights_and_correlation_of_two_issuers():
    issuers = example_issuers()
    assert issuers.weights[1, 1:] == pytest.approx([0.738, 0.147], abs=5e-4)
    assert issuers.issuer_correlation()[0, 1] == pytest.approx(0.117, abs=5e-4)


@pytest.mark.parametrize(
    ("seniority", "mean", "deviation"),
    [
        ("senior_secured", 53.80, 26.86),
        ("senior_unsecured", 51.13, 25.45),
        ("senior_subordinated", 38.52, 23.81),
        ("subordinated", 32.74, 20.18),
        ("junior", 17.09, 10.90),
    ],
)
def test_drawn_recoveries_have_the_published_moments(seniority, mean, deviation):
    rates = 100 * RECOVERIES[seniority].quantiles
    assert [rates.mean(), rates.std()] == pytest.approx([mean, deviation], abs=0.01)


def test_each_replicated_figure_agrees_or_is_explained():
    assert all(figure.agrees != bool(figure.explanation) for figure in figures())
