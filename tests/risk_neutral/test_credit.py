import numpy as np
import pytest
import QuantLib as ql
from scipy.linalg import expm, logm

from orsa_lib.errors import InputError
from orsa_lib.market.transitions import TransitionMatrix
from orsa_lib.risk_neutral.calibration import fit_credit, spread_volatility
from orsa_lib.risk_neutral.credit import CreditModel, MigrationGenerator


def test_generator_is_the_repaired_logarithm(matrix, model):
    generator, logarithm = model.credit.generator, logm(matrix.probabilities)
    off_diagonal = ~np.eye(8, dtype=bool)
    assert generator.repaired == 7
    assert generator.intensities[off_diagonal] == pytest.approx(
        np.maximum(logarithm, 0)[off_diagonal], abs=1e-12
    )
    assert generator.intensities.sum(axis=1) == pytest.approx(0, abs=1e-14)
    assert expm(generator.intensities) == pytest.approx(matrix.probabilities, abs=1e-3)


def test_a_matrix_that_turns_in_a_circle_is_refused():
    circle = np.eye(8)
    circle[:3, :3] = [[0.7, 0.3, 0], [0, 0.7, 0.3], [0.3, 0, 0.7]]
    with pytest.raises(InputError, match="no generator"):
        MigrationGenerator.from_matrix(TransitionMatrix(circle))


def test_each_mode_is_a_quantlib_cir_bond(model):
    credit = model.credit
    ours = credit.mode_survival(2.0, [1, 10, 40])
    for mode, speed in enumerate(-credit.generator.eigenvalues):
        # speed·π is itself a CIR process.
        cir = ql.CoxIngersollRoss(
            speed * 2, speed * credit.level, credit.reversion, credit.volatility * speed**0.5
        )
        assert ours[mode] == pytest.approx([cir.discountBond(0, term, speed * 2) for term in (1, 10, 40)])


def test_realised_migration_is_the_exponential_of_the_path_integral(scenarios):
    credit = scenarios.credit
    exact = expm(credit.model.generator.intensities * credit.integrals[5, 3])
    assert credit.migration(3)[5] == pytest.approx(exact[:7, :7], abs=1e-12)


def test_premium_has_the_cir_mean_and_variance(model):
    credit = CreditModel(model.credit.generator, start=6)
    paths = credit.simulate(np.random.default_rng(1).standard_normal((20_000, 5, 12)))
    last, kept = paths.premiums[:, -1], np.exp(-0.5)
    mean, variance = 3 + 3 * kept, 0.75**2 / 0.1 * (1 - kept) * (6 * kept + 3 * (1 - kept) / 2)
    squares = (last - mean) ** 2
    assert paths.premiums.min() >= 0
    assert abs(last.mean() - mean) < 4 * last.std() / 20_000**0.5
    assert abs(squares.mean() - variance) < 4 * squares.std() / 20_000**0.5


@pytest.mark.parametrize(
    ("scheme", "expected"), [("path", [0, 0, 0, 0, 0]), ("coarse", [20, 13, 0, -24, -67])]
)
def test_only_the_coarse_scheme_misprices_a_ten_year_bond(model, scheme, expected):
    half = np.random.default_rng(2).standard_normal((10_000, 10, 12))
    paths = model.credit.simulate(np.concatenate([half, -half]), scheme)
    surviving = np.prod([paths.mode_decay(year) for year in range(10)], axis=0) @ paths.loadings.T
    gaps = 1e4 * ((0.35 + 0.65 * surviving) / paths.risky_discounts(0, [10])[:, :, 0] - 1)[:, :5]
    pairs = (gaps[:10_000] + gaps[10_000:]) / 2
    # The expected figures come from an independent simulation with standard errors up to 4 bp.
    errors = np.hypot(pairs.std(axis=0) / 100, 4 if scheme == "coarse" else 0)
    assert np.all(np.abs(pairs.mean(axis=0) - expected) < 3.5 * errors)


def test_the_coarse_schemes_exact_error_is_the_simulated_one(model):
    credit = CreditModel(model.credit.generator, start=6, reversion=0.3, level=3, volatility=1.2)
    half = np.random.default_rng(4).standard_normal((20_000, 6, 12))
    paths = credit.simulate(np.concatenate([half, -half]), "coarse")
    surviving = np.prod([paths.mode_decay(year) for year in range(6)], axis=0) @ paths.loadings.T
    gaps = (0.35 + 0.65 * surviving) / paths.risky_discounts(0, [6])[:, :, 0] - 1
    pairs = (gaps[:20_000] + gaps[20_000:]) / 2
    errors = pairs.std(axis=0) / 20_000**0.5
    assert np.all(np.abs(pairs.mean(axis=0) - credit.coarse_price_errors(6)) < 4 * errors)
    assert np.abs(pairs.mean(axis=0) / errors).max() > 10
    assert credit.coarse_price_errors(1) == pytest.approx(0, abs=1e-12)
    assert 1e4 * model.credit.coarse_price_errors(10)[:5] == pytest.approx([20, 13, 0, -24, -67], abs=8)


def test_a_whole_number_start_is_not_truncated(model):
    shocks = np.random.default_rng(5).standard_normal((10, 3, 12))
    whole, decimal = (CreditModel(model.credit.generator, start).simulate(shocks) for start in (3, 3.0))
    assert np.array_equal(whole.premiums, decimal.premiums)
    assert np.all(whole.premiums[:, 1:] % 1 > 0)


def test_frozen_migration_reprices_todays_spreads(model):
    frozen = model.credit.frozen(12)
    held = np.linalg.multi_dot([frozen.migration(year)[0] for year in range(4)])
    later = 0.35 + held @ (frozen.risky_discounts(4, [6])[0, :, 0] - 0.35)
    assert later == pytest.approx(np.exp(-10 * model.credit.spreads([10])[:, 0]), abs=1e-12)


def test_fit_recovers_a_models_spreads_and_their_volatility(model):
    truth, terms = CreditModel(model.credit.generator, 5, 0.2, 2.5, 0.8), [1, 3, 5, 10, 15]
    spreads, moves = truth.spreads(terms)[2], spread_volatility(truth, 2, terms)
    fitted = fit_credit(truth.generator, 2, terms, spreads, relative_volatility=moves)
    assert [fitted.start, fitted.reversion, fitted.level, fitted.volatility] == pytest.approx(
        [5, 0.2, 2.5, 0.8], rel=1e-3
    )


def test_a_premium_that_could_reach_zero_is_refused(model):
    with pytest.raises(ValueError, match="risk premium"):
        CreditModel(model.credit.generator, volatility=0.8)


def test_a_fast_reverting_premium_leaves_no_bias_in_the_first_year(model):
    credit = CreditModel(model.credit.generator, start=12, reversion=1, level=2.5, volatility=0.5)
    half = np.random.default_rng(3).standard_normal((10_000, 1, 12))
    decay = credit.simulate(np.concatenate([half, -half])).mode_decay(0)
    pairs = (decay[:10_000] + decay[10_000:]) / 2
    assert np.all(
        np.abs(pairs.mean(axis=0) - credit.mode_survival(12, [1])[:, 0]) < 4 * pairs.std(axis=0) / 100
    )
