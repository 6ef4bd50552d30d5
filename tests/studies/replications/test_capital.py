import pytest

from orsa_lib.studies.replications.capital import figures


def test_a_figure_is_explained_exactly_when_it_differs():
    assert [each.figure for each in figures() if each.agrees == bool(each.explanation)] == []


def test_the_corrected_figures_of_monnery():
    corrected = [each.ours for each in figures() if not each.agrees]
    assert corrected[:4] == pytest.approx([5_642_662, 9_663_132, 23_016_103, 4_482_000], abs=1)
    assert corrected[4] == pytest.approx(1.31, abs=0.005)
