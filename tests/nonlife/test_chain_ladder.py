from collections import Counter

import numpy as np
import pytest

from orsa_lib.errors import InputError
from orsa_lib.nonlife.chain_ladder import chain_ladder, chain_ladders
from orsa_lib.nonlife.rereserving import LAWS, development_result, rereserve
from orsa_lib.nonlife.reserve_checks import reserve_checks
from orsa_lib.nonlife.triangle import Triangle

RULES = ("mack", "log_linear")


def totals(fit):
    return fit.reserve, fit.cdr_se, fit.mack_se


def linearised_cdr_error(fit):
    """The one-year error from the slope of actual re-reserving in each amount of the next diagonal."""
    diagonal = np.bincount(fit.triangle.ages, fit.triangle.latest)[:-1]
    deviations = fit.sigmas * np.sqrt(diagonal + diagonal**2 / fit.volumes)
    return np.linalg.norm(development_result(fit, diagonal * fit.factors + np.diag(deviations)))


@pytest.mark.parametrize(
    ("name", "rule", "expected"),
    [
        ("raa", "mack", (52135.2282612, 25181.9509438, 26909.0111556)),
        ("raa", "log_linear", (52135.2282612, 25166.3025264, 26880.7403299)),
        ("genins", "mack", (18680855.6119, 1778967.66336, 2447094.86083)),
        ("genins", "log_linear", (18680855.6119, 1774013.78255, 2441364.12805)),
        ("mw2008", "mack", (2237826.10691, 81080.5467870, 108401.387451)),
        ("mw2008", "log_linear", (2237826.10691, 81336.6581573, 108732.161566)),
    ],
)
def test_totals_match_r_chainladder(sample, name, rule, expected):
    assert totals(chain_ladder(sample(name), last_sigma=rule)) == pytest.approx(expected, rel=1e-10)


def test_more_origins_than_development_years(sample):
    genins = sample("genins")
    fit = chain_ladder(Triangle(genins.origins, genins.cumulative[:, :7]))
    assert totals(fit) == pytest.approx((12_983_205.67, 1_458_871.29, 2_005_366.78), abs=0.01)


@pytest.mark.parametrize("rule", RULES)
def test_last_link_ratios_of_one_have_no_sigma(sample, rule):
    genins = sample("genins")
    amounts = genins.cumulative.copy()
    amounts[:, 7:] = amounts[:, [6]] + 0 * amounts[:, 7:]
    fit = chain_ladder(Triangle(genins.origins, amounts), last_sigma=rule)
    assert fit.sigmas[6:].tolist() == [0, 0, 0]
    assert totals(fit) == pytest.approx((12_983_205.67, 1_458_871.29, 2_005_366.78), abs=0.01)


def test_a_true_zero_stays_and_its_ratio_is_left_out(sample):
    raa = sample("raa")
    amounts = raa.cumulative.copy()
    amounts[1, 0] = 0
    fit = chain_ladder(Triangle(raa.origins, amounts))
    others = [0, *range(2, 9)]
    assert fit.factors[0] == pytest.approx(amounts[others, 1].sum() / amounts[others, 0].sum())
    assert fit.completed[1, 0] == 0
    assert [(warning.place, "left out" in warning.message) for warning in fit.warnings] == [
        ("origin 1982", True)
    ]


@pytest.mark.parametrize("row", [0, 4, 9])
def test_an_origin_of_zeros_counts_as_a_missing_one(sample, row):
    genins = sample("genins")
    amounts = genins.cumulative.copy()
    amounts[row] *= 0
    zeros = chain_ladder(Triangle(genins.origins, amounts))
    missing = chain_ladder(Triangle(np.delete(genins.origins, row), np.delete(amounts, row, axis=0)))
    assert totals(zeros) == pytest.approx(totals(missing))
    assert zeros.reserves[row] == zeros.cdr_errors[row] == 0
    assert zeros.warnings


def test_a_missing_origin_keeps_the_diagonals(sample):
    genins = sample("genins")
    fit = chain_ladder(Triangle(np.delete(genins.origins, 4), np.delete(genins.cumulative, 4, axis=0)))
    assert fit.triangle.ages.tolist() == [9, 8, 7, 6, 4, 3, 2, 1, 0]
    assert fit.cdr_se == pytest.approx(linearised_cdr_error(fit))
    assert "origin 2005" in str(fit.warnings[0])


def test_without_the_latest_origin_the_others_are_unchanged(sample):
    genins = sample("genins")
    whole, fit = chain_ladder(genins), chain_ladder(Triangle(genins.origins[:-1], genins.cumulative[:-1]))
    for name in ("reserves", "mack_errors", "cdr_errors"):
        assert getattr(fit, name) == pytest.approx(getattr(whole, name)[:-1])


def test_negative_increments_are_accepted_and_negative_totals_refused(sample):
    raa = sample("raa")
    assert np.nanmin(raa.increments) < 0 < chain_ladder(raa).cdr_se
    amounts = raa.cumulative.copy()
    amounts[3, 1] = -5
    with pytest.raises(InputError, match=r"origin 1984, development year 2.*negative"):
        chain_ladder(Triangle(raa.origins, amounts))


@pytest.mark.parametrize("amounts", [[[5.0]], [[5, 7], [6, np.nan]], [[0, 0], [0, np.nan]]])
def test_too_small_a_triangle_is_refused(amounts):
    with pytest.raises(InputError, match="link ratio"):
        chain_ladder(Triangle(range(len(amounts)), amounts))


def test_payments_and_pattern_add_up(sample):
    fit = chain_ladder(sample("genins"))
    assert fit.payments().sum(axis=1) == pytest.approx(fit.reserves)
    assert fit.payments(1.05).sum(axis=1) == pytest.approx(1.05 * fit.ultimates - fit.triangle.latest)
    assert fit.payments(1.05)[-1] == pytest.approx(1.05 * fit.ultimates[-1] * fit.pattern(1.05)[1:])


@pytest.mark.parametrize("rule", RULES)
def test_every_clrd_triangle_is_finite_or_refused_with_a_cause(clrd, rule):
    outcomes = Counter()
    for number, fit in enumerate(chain_ladders(list(clrd.values()), last_sigma=rule)):
        if isinstance(fit, InputError):
            outcomes[
                next(cause for cause in ("negative", "Too few", "no link ratio") if cause in str(fit))
            ] += 1
            continue
        outcomes["finite"] += 1
        cdr = rereserve(fit, scenarios=20, law=LAWS[number % 3]).cdr
        assert np.isfinite([*totals(fit), *fit.mack_errors, *fit.cdr_errors, *cdr]).all()
        assert fit.cdr_se <= fit.mack_se * (1 + 1e-9)
        if number % 10 == 0:
            assert all(check.p_value is None or 0 <= check.p_value <= 1 for check in reserve_checks(fit))
    assert outcomes == {"finite": 626, "no link ratio": 77, "negative": 41, "Too few": 31}


@pytest.mark.filterwarnings("ignore")
def test_mack_matches_the_chainladder_package_on_clrd(clrd):
    import chainladder as cl

    paid = cl.load_sample("clrd")["CumPaidLoss"]
    peer = cl.MackChainladder().fit(cl.Development(sigma_interpolation="mack").fit_transform(paid))
    errors = dict(zip(map(tuple, paid.index.to_numpy()), np.ravel(peer.total_mack_std_err_), strict=True))
    # The package reads a zero as missing, and treats a sigma of zero in its own way.
    regular = [key for key, triangle in clrd.items() if np.nanmin(triangle.increments) > 0]
    fits = chain_ladders([clrd[key] for key in regular])
    assert len(fits) > 50
    assert [fit.mack_se for fit in fits] == pytest.approx([errors[key] for key in regular], rel=1e-6)
