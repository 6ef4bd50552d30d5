import numpy as np
import pytest
from pytest import approx

from orsa_lib.errors import InputError
from orsa_lib.nonlife.chain_ladder import chain_ladder
from orsa_lib.nonlife.reserving import fitted_tail, select_reserves
from orsa_lib.nonlife.triangle import Triangle

NAN = np.nan


@pytest.mark.parametrize("curve", ["exponential", "inverse_power"])
@pytest.mark.parametrize("name", ["raa", "genins"])
def test_tails_and_bornhuetter_ferguson_match_the_chainladder_package(sample, name, curve):
    import chainladder as cl

    theirs, fit = cl.TailCurve(curve=curve).fit_transform(cl.load_sample(name)), chain_ladder(sample(name))
    tail, priors = fitted_tail(fit, curve), np.linspace(0.8, 1.2, 10) * fit.ultimates.mean()
    assert tail.prod() == approx(theirs.tail_.iloc[0, 0], rel=1e-9)
    assert select_reserves(fit, tail).reserves == approx(cl.Chainladder().fit(theirs).ibnr_.values.ravel())
    premiums = cl.load_sample(name).latest_diagonal
    premiums.values = priors.reshape(premiums.shape) / 0.7
    expected = cl.BornhuetterFerguson(apriori=0.7).fit(theirs, sample_weight=premiums).ibnr_.values.ravel()
    found = select_reserves(fit, tail, priors=priors)
    assert found.reserves == approx(expected)
    assert found.methods["Bornhuetter-Ferguson, paid"] == approx(expected)
    assert found.pattern.sum() == approx(1)


def test_incurred_claims_set_the_reserve_and_paid_ones_its_timing():
    paid = chain_ladder(Triangle([1, 2, 3], [[50, 75, 100], [100, 150, NAN], [60, NAN, NAN]]))
    incurred = chain_ladder(Triangle([1, 2, 3], [[100, 110, 110], [200, 220, NAN], [100, NAN, NAN]]))
    found = select_reserves(paid, np.ones(1), incurred=incurred, basis="incurred")
    assert found.payments[:, :2] == approx(np.array([[10, 0], [70, 0], [25, 25]]))
    mean = select_reserves(paid, np.ones(1), incurred=incurred, basis="average")
    assert mean.reserves == approx([5, 60, 55])
    young = select_reserves(
        paid, np.ones(1), incurred=incurred, basis="incurred", priors=np.array([NAN, NAN, 220])
    )
    assert young.reserves == approx([10, 70, 40 + 20])


@pytest.mark.parametrize(
    ("later", "words"), [([110, 150], "fall too slowly"), ([110, 110], "two development")]
)
def test_a_tail_that_cannot_be_fitted_is_refused(later, words):
    fit = chain_ladder(Triangle([1, 2, 3], [[100, *later], [100, 110, NAN], [100, NAN, NAN]]))
    with pytest.raises(InputError, match=f"{words}.*tail_factor"):
        fitted_tail(fit, "exponential")
