import numpy as np
import pandas as pd
import pytest

from orsa_lib.assembly.rate_history import RateHistory
from orsa_lib.assembly.scenarios import generator
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.real_world.history import frequency_of
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import interest_rates as write
from orsa_lib.studies.interest_rates import TERMS, run


def test_a_quote_that_starts_or_a_gap_in_the_dates_is_no_move():
    dates = pd.bdate_range("2020-01-01", periods=8).append(pd.bdate_range("2020-06-01", periods=3))
    quoted = pd.DataFrame({1.0: [0.01] * 8 + [0.03] * 3, 10.0: 0.02, 20.0: [np.nan] * 4 + [0.05] * 7}, dates)
    history = RateHistory(quoted, frequency_of(dates), 1.0)
    assert history.at([1, 20]).diff().abs().max().tolist() == [0, 0]
    assert history.at([1, 5.5]).iloc[4].tolist() == pytest.approx([0.01, 0.015])
    assert history.short_rates.diff().abs().max() == 0


def test_the_study_runs_without_positions_and_its_rates_have_the_historys_volatility():
    study = run(load_case("health_mutual", "2012-12-31"))
    daily = study.history.quoted[10.0].diff().std()
    law = study.laws["bootstrap"][10]
    assert study.history.quoted.index[-1] == pd.Timestamp("2012-12-31")
    # A sum of 252 draws is close to normal; its excess kurtosis moves this quantile by under 1%.
    half_width = (law.rate_rise.value + law.rate_fall.value) / 2
    assert abs(half_width / (2.5758 * np.sqrt(252) * daily) - 1) < 0.01 + 4 * law.rate_rise.error / half_width
    assert study.cir.model.shift > 0


def test_negative_monthly_rates_give_prices_above_par_and_a_chapter(tmp_path):
    dates = pd.date_range("2000-01-31", "2007-12-31", freq="ME")
    level = np.linspace(0.01, -0.008, dates.size) + np.random.default_rng(0).normal(0, 3e-4, dates.size)
    table = pd.DataFrame({"1Y": level, "5Y": level + 0.002, "10Y": level + 0.005}, dates.rename("date"))
    table.to_csv(tmp_path / "rates.csv")
    source = {"file": str(tmp_path / "rates.csv"), "unit": "decimal"}
    case = load_case("health_mutual", overrides={"market.rate_history": source})
    chapter, study = Chapter("interest_rates", case), run(case)
    for model in ("cir", "bootstrap"):
        assert np.isfinite(study.prices[model]).all()
        assert study.laws[model][TERMS[0]].mean.value > 1
    for name in write.__all__:
        getattr(write, name)(chapter, study)
    text = " ".join(block.get("markdown", "") for block in chapter.blocks)
    assert "96 monthly curves" in text
    assert "No rate beyond 10 years" in text


def test_a_one_factor_projection_is_said_to_understate_long_rates():
    case = load_case("motor_sbr", overrides={"scenarios.generator": "gbm_vasicek"})
    chapter, study = Chapter("interest_rates", case), run(case)
    write.answer(chapter, study)
    model = generator(case).vasicek.model
    rise, _ = model.shocks(study.short_rate, [10])
    found = study.laws["projection"][10].rate_rise
    # The generator starts from the history's last rate, which moves annual compounding very slightly.
    assert found.value == pytest.approx(rise[0], abs=4 * found.error + 1e-5)
    assert "understate the risk of rates" in chapter.blocks[0]["markdown"]


def test_the_flat_curve_of_2006_does_not_leave_cir_without_risk():
    study = run(load_case("health_mutual", "2006-12-31"))
    assert study.curve_speed > 1 > study.cir.model.a
    assert study.laws["cir"][10].loss.value > 0.05


def test_too_short_a_history_is_refused():
    with pytest.raises(InputError, match=r"scenarios\.history_start"):
        run(load_case("health_mutual", overrides={"scenarios.history_start": "2007-06-30"}))
