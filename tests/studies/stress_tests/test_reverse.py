import numpy as np
import pytest
from scipy import optimize

from orsa_lib.assembly.scenarios import generator
from orsa_lib.inputs.markets.rates import zero_history
from orsa_lib.inputs.settings_file import parse_overrides
from orsa_lib.studies.stress_tests import run
from orsa_lib.studies.stress_tests.drivers import DRAWS, joint_law
from orsa_lib.studies.stress_tests.reverse import as_scenario, as_yaml
from orsa_lib.studies.stress_tests.search import first_crossings, nearest_failures


def test_the_nearest_point_of_a_plane_is_its_foot():
    normal = np.array([3.0, 4.0, 12.0])
    free = np.array([[True, True, True], [True, True, False], [True, False, False]])
    found = nearest_failures(lambda points, _: 26 - points @ normal, np.ones((3, 3)), free, 8)
    np.testing.assert_allclose(found[:2], [normal * 26 / 169, [3 * 26 / 25, 4 * 26 / 25, 0]], atol=1e-9)
    assert np.isnan(found[2]).all()


def test_the_search_agrees_with_a_general_optimiser_on_a_curved_margin():
    def margin(points, _=None):
        return 6 - np.exp(0.4 * points[..., 0]) - points[..., 1] - 0.5 * points[..., 2]

    (found,) = nearest_failures(margin, np.zeros((1, 3)), np.ones((1, 3), dtype=bool), 12)
    best = optimize.minimize(lambda x: x @ x, np.ones(3), constraints={"type": "eq", "fun": margin})
    assert np.linalg.norm(found) == pytest.approx(np.sqrt(best.fun), rel=0.01)


def test_a_margin_that_recovers_is_caught_at_its_first_crossing():
    shares = first_crossings(lambda points, _: np.cos(points[:, 0]), np.array([[6.0], [1.0]]), np.arange(2))
    assert shares[0] == pytest.approx(np.pi / 12, abs=1e-5)
    assert np.isnan(shares[1])


@pytest.mark.parametrize("name", ["mutual", "motor", "composite"])
def test_the_printed_reverse_stress_gives_100_percent_as_a_named_scenario(name, request):
    bench = request.getfixturevalue(name)
    reverse = run(bench.case).reverse
    pasted = bench.case.variant(parse_overrides([f"stresses.scenarios={as_yaml(reverse.tested.scenario)}"]))
    (scenario,) = pasted.settings.stresses.scenarios
    (path,) = bench.plan.paths([scenario.shocks])
    assert path.ratio.min() == path.ratio[reverse.year] == pytest.approx(1, abs=0.01)
    assert path.ratio[reverse.year] < 1


def test_no_neighbour_of_the_reverse_stress_is_a_nearer_breach(mutual):
    tests = run(mutual.case)
    law, reverse = tests.law, tests.reverse
    wanted = reverse.surprises.ravel()
    scale = law.deviations[: reverse.year].ravel()

    def padded(scores):
        return np.pad(scores, (0, law.mean.size - wanted.size))

    found = optimize.root(
        lambda u: (law.surprises(padded(u))[0, : reverse.year].ravel() - wanted) / scale,
        np.zeros(wanted.size),
    )
    centre = padded(found.x)
    assert reverse.distance.value == pytest.approx(np.linalg.norm(centre), rel=1e-4)

    scores = centre + 0.15 * np.random.default_rng(0).standard_normal((200, centre.size))
    scores *= 0.98 * reverse.distance.value / np.linalg.norm(scores, axis=1, keepdims=True)
    stresses = [as_scenario(law.drivers, surprises).shocks for surprises in law.surprises(scores)]
    lowest = min(path.ratio.min() for path in mutual.plan.paths(stresses, troughs=False))
    assert 1 < lowest < 1.1


def test_the_law_recovers_the_deviations_that_the_case_states(mutual):
    law, health = joint_law(mutual.case.variant({"format": 1})), mutual.case.settings.health
    found = {
        driver.factor: deviation for driver, deviation in zip(law.drivers, law.deviations[0], strict=True)
    }
    for factor, stated in (("claims", health.claims_volatility), ("reserves", health.provision_volatility)):
        assert found[factor] == pytest.approx(np.sqrt(np.log1p(stated**2)), rel=4 / np.sqrt(2 * DRAWS))


def test_each_breaking_point_breaks_and_a_little_less_does_not(motor):
    points = run(motor.case).breaking_points
    assert {point.size is None for point in points} == {True, False}
    for point in points:
        if point.size is None:
            assert motor.run({point.factor: point.extreme})["solvency_ratio"].min() > 1
            continue
        assert motor.run({point.factor: point.size})["solvency_ratio"].min() == pytest.approx(1, abs=0.005)
        assert motor.run({point.factor: 0.95 * point.size})["solvency_ratio"].min() > 1


def drawn(law, label):
    """Fresh draws of a driver's surprises, shaped (draws, years)."""
    scores = np.random.default_rng(1).standard_normal((40_000, law.mean.size))
    return law.surprises(scores)[:, :, [each.label for each in law.drivers].index(label)]


def share_beyond(level):
    """The law's quantiles are read from `DRAWS` scenarios."""
    return pytest.approx(level, abs=4 * np.sqrt(level * (1 - level) * (1 / DRAWS + 1 / 40_000)))


def test_the_law_has_the_hazards_at_their_charges(mutual):
    charge = mutual.base["operational"][0]
    losses = drawn(run(mutual.case).law, "Operational losses")[:, 0]
    assert (losses > charge).mean() == share_beyond(0.005)
    # A lognormal with σ = 1 is under its mean with probability Φ(1/2).
    assert (losses < 0).mean() == share_beyond(0.6915)


def test_the_law_follows_the_anchored_rates_near_their_soft_floor(mutual):
    case = mutual.case.variant({"scenarios.rate_floor": 0.03})
    paths, central = generator(case).simulate(40_000, 1, 5), generator(case).central(1)
    moves = (paths.rate_changes - central.rate_changes)[:, 1, list(paths.tenors).index(10)]
    ours = drawn(joint_law(case), "10-year rate")[:, 0]
    for level in (0.02, 0.3):
        assert (ours < np.quantile(moves, level)).mean() == share_beyond(level)


def test_the_reverse_stress_keeps_to_the_floor_on_rates(mutual):
    case = mutual.case.variant({"scenarios.generator": "bootstrap", "scenarios.rate_floor": -0.01})
    law = joint_law(case)
    (rate,) = (at for at, driver in enumerate(law.drivers) if driver.label == "10-year rate")
    lowest = law.surprises(np.full(law.mean.size, -3.0))[0, :, rate].sum()
    today = zero_history(case)[10].dropna().iloc[-1]
    assert today + lowest == pytest.approx(-0.01)
