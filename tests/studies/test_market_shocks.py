import numpy as np
import pytest
from scipy import stats

from orsa_lib.capital.shocks import shocked_curves
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.markets.rates import valuation_curve
from orsa_lib.inputs.regimes import regime
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import market_shocks as write
from orsa_lib.studies.equity_backtest import index_history
from orsa_lib.studies.market_shocks import RateShocks, own_shocks, run


@pytest.fixture(scope="module")
def case():
    return load_case("health_mutual", overrides={"format": 1, "scenarios.generator": "bootstrap"})


@pytest.fixture(scope="module")
def study(case):
    return run(case)


def test_the_shocks_handed_to_the_capital_formula_are_those_of_the_chapter(case, study):
    own, curve, rates = own_shocks(case), valuation_curve(case), study.rates
    up, down = shocked_curves(regime(case).with_own(own), curve)
    assert own.equity_fall == study.equity.own.value
    assert up.zero(rates.maturities) - rates.today == pytest.approx(rates.own[0])
    assert rates.today - down.zero(rates.maturities) == pytest.approx(rates.own[1])


def test_the_regimes_one_year_shocks_are_those_of_articles_166_and_167(study):
    rise, fall = study.rates.standard
    assert [rise[0], fall[0]] == pytest.approx(study.rates.today[0] * np.array([0.70, 0.75]))


def test_dropping_outliers_lowers_the_shock_and_dropping_growth_raises_it(study):
    equity = study.equity
    for column, base in enumerate((equity.lognormal, equity.own.value)):
        calm, flat = (float(equity.sensitivities[key][column]) for key in ("no_outliers", "no_drift"))
        assert calm < base < flat


def test_the_bootstraps_shocks_can_be_handed_over_too(case, study):
    assert own_shocks(case, "bootstrap").rate_down.tolist() == [
        -fall.value for fall in study.rates.bootstrap[1]
    ]


def test_the_normality_statistic_is_scipys(case, study):
    assert study.equity.normality.statistic == pytest.approx(
        stats.jarque_bera(index_history(case).returns)[0]
    )


def test_a_relative_shock_is_not_shown_for_a_rate_near_zero():
    shares = RateShocks.relative(np.full(3, 0.01), np.array([-0.02, 0.009, 0.04]))
    assert shares == pytest.approx([np.nan, np.nan, 0.25], nan_ok=True)


def test_without_shares_the_index_stands_in(case, tmp_path):
    (tmp_path / "holdings.csv").write_text("date,name,kind,market_value\n2007-12-31,Account,cash,100\n")
    bare = case.variant({"holdings": str(tmp_path / "holdings.csv")})
    chapter, study = Chapter("market_shocks", bare), run(bare)
    equity = study.equity
    spread = equity.gbm.volatility * np.sqrt(1 + 252 / len(equity.portfolio.returns))
    assert abs(equity.own.value + np.expm1(equity.gbm.log_drift - 2.5758 * spread)) < 4 * equity.own.error
    for name in write.__all__:
        getattr(write, name)(chapter, study)
    assert "holds no listed shares" in chapter.blocks[0]["markdown"]
