import datetime
import html
import json

import numpy as np
import pandas as pd
import pytest

from orsa_lib.assembly.scenarios import generator
from orsa_lib.calc.backtest import yearly_backtest
from orsa_lib.cli import main
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.schema.scenarios import Scenarios
from orsa_lib.measures import quantile
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import yearly_backtest as write
from orsa_lib.studies.yearly_backtest import LEVELS, backtest, own_past, past_of, us_century


@pytest.fixture(scope="module")
def century():
    return backtest(us_century(), Scenarios())


def prices(first="1990-12-31", last="2000-12-29", freq="B"):
    dates = pd.date_range("1980-01-01", "2010-12-31", freq="D")
    walk = pd.Series(
        100 * np.exp(0.009 * np.random.default_rng(1).standard_normal(len(dates)).cumsum()), dates
    )
    return walk[pd.date_range(first, last, freq=freq)].rename("Close").rename_axis("Date")


def forecasts(tmp_path, closes):
    closes.to_csv(tmp_path / "prices.csv")
    return yearly_backtest(tmp_path / "prices.csv")["anchored"]["forecasts"]


def test_the_us_data_has_the_known_years(century):
    levels = century.past.history.levels
    # The market lost 36.7% in 2008, and Baa bonds ended it at 8.43%, against 5.05% for Aaa.
    assert levels.loc["2008-12-31"].iloc[0] / levels.loc["2007-12-31"].iloc[0] == pytest.approx(
        0.633, abs=0.002
    )
    assert levels.loc["2008-12-31"].iloc[1:].tolist() == pytest.approx([0.0505, 0.0338])


@pytest.mark.parametrize("factor", ["shares", "rates", "spreads"])
def test_the_anchored_generator_holds_on_a_century_of_us_markets(century, factor):
    scores = century.scores
    first = scores.loc[1, factor, "anchored"]
    assert first["forecasts"] >= 85 and first["p_90"] > 0.05
    assert scores.loc[5, factor, "anchored"]["inside_90"] >= 0.8
    assert first["crps"] <= 1.05 * scores.loc[1, factor, "bootstrap"]["crps"]


def test_five_year_inflation_is_held_once_part_of_a_shock_lasts(century):
    from arch.data import core_cpi

    costs = core_cpi.load().iloc[:, 0]
    past = past_of(pd.DataFrame({"shares": costs, "costs": costs}), {"costs": "core prices"})
    passing, lasting = (
        backtest(past, Scenarios(anchored=laws), horizons=(5,), scenarios=500).scores.iloc[0]["inside_90"]
        for laws in ({"inflation_lasting": 0}, {})
    )
    assert passing < 0.65 and lasting > 0.78


def test_a_forecast_sees_nothing_later_and_nothing_before_its_window():
    def tested(closes):
        past = past_of(closes.to_frame("shares"), {"shares": ""})
        rows = backtest(past, Scenarios(), horizons=(1,), window_years=6, scenarios=200).forecasts
        return rows[rows["date"] == datetime.date(1998, 12, 31)][list(LEVELS)].to_numpy()

    closes = prices()
    for dates, moves in (
        ("1999-01-01", False),
        ("1992-11-30", False),
        ("1998-12-31", True),
        ("1992-12-31", True),
    ):
        changed = closes.copy()
        changed[dates] *= 1.5
        changed["1999"] *= 2
        assert (abs(tested(changed) - tested(closes)).max(axis=1) > 1e-6).tolist() == [moves] * 3


def test_the_command_gives_each_models_forecasts_of_whole_years(tmp_path, capsys):
    closes = prices(last="1999-12-15")
    closes.to_csv(tmp_path / "prices.csv")
    with pytest.raises(SystemExit, match="0"):
        main(["calc", "backtest", str(tmp_path / "prices.csv"), "--yearly", "--json"])
    found = json.loads(capsys.readouterr().out)
    assert list(found) == ["anchored", "bootstrap", "gbm"]
    for model in found.values():
        assert [each["date"] for each in model["forecasts"]] == ["1995-12-31", "1996-12-31", "1997-12-31"]
        last = model["forecasts"][-1]
        assert last["outcome"] == pytest.approx(closes["1998-12-31"] / closes["1997-12-31"] - 1)
        assert list(last["quantiles"]) == ["0.005", "0.05", "0.5", "0.95", "0.995"]
        assert sorted(last["quantiles"].values()) == list(last["quantiles"].values())


def test_the_command_reports_a_doubtful_series_and_adds_the_dividend_to_a_total_return(tmp_path, capsys):
    closes = prices(last="1996-12-31")
    closes["1996-07":] /= 10
    closes.to_csv(tmp_path / "prices.csv")
    medians = []
    for flags in ([], ["--total-return"]):
        with pytest.raises(SystemExit, match="0"):
            main(["calc", "backtest", str(tmp_path / "prices.csv"), "--yearly", "--json", *flags])
        printed = capsys.readouterr()
        assert "jumps by -90% on 1996-07-01" in printed.err and "2008 and 2022" in printed.err
        medians.append(1 + json.loads(printed.out)["anchored"]["forecasts"][0]["quantiles"]["0.5"])
    assert medians[1] / medians[0] == pytest.approx(1.075 / 1.055)


@pytest.mark.parametrize("freq", ["B", "W-FRI", "BME", "MS", "BQE"])
def test_any_frequency_reaches_the_last_whole_year(tmp_path, freq):
    found = forecasts(tmp_path, prices("1990-12-01", "1998-12-31", freq))
    assert [each["date"][:4] for each in found] == ["1995", "1996", "1997"]
    assert all(0.35 < -each["quantiles"]["0.005"] < 0.5 for each in found)


@pytest.mark.parametrize("closes", [prices(last="1996-11-29"), prices(last="1991-01-04"), prices() * 0 + 1])
def test_a_history_too_short_or_still_for_any_forecast_is_refused(tmp_path, closes):
    with pytest.raises(InputError, match="needs 5 years of changing prices"):
        forecasts(tmp_path, closes)


def test_the_cases_own_history_ends_at_its_date_and_leaves_out_what_is_invented():
    case = load_case("health_mutual", "2005-12-31", overrides={"market.synthetic": ["BBB"]})
    tested = backtest(own_past(case), Scenarios(), scenarios=200).forecasts
    assert set(tested["factor"]) == {"shares", "rates"}
    assert tested.groupby("horizon")["date"].max().map(lambda date: date.year).tolist() == [2004, 2000]


def test_the_forecast_tested_is_the_one_that_the_projection_made_at_that_date():
    tested = backtest(own_past(load_case("health_mutual")), Scenarios(), horizons=(1,))
    paths = generator(load_case("health_mutual", "2006-12-31")).simulate(20_000, 1, 1)
    drawn = {
        "shares": paths.growth["SP500"][:, 1] - 1,
        "rates": paths.rate_changes[:, 1, list(paths.tenors).index(10)],
        "spreads": paths.spread_changes[:, 1, 3],
    }
    for factor, sample in drawn.items():
        forecast = tested.of(factor, 1, "anchored").iloc[-1]
        for level in LEVELS:
            found = quantile(sample, level)
            assert forecast[level] == pytest.approx(found.value, abs=4 * found.error)


def test_the_chapter_names_the_laws_tested_that_are_not_the_cases(century):
    chapter = Chapter(
        "yearly_backtest", load_case("health_mutual", overrides={"scenarios.anchored.prior_years": 5})
    )
    write.answer(chapter, century, None)
    write.limits(chapter, century)
    assert "with other laws than the case's" in chapter.blocks[0]["markdown"]
    assert "the case's laws, but for prior_years." in html.unescape(chapter.blocks[-1]["markdown"])


def test_the_chapter_computes_its_verdict(century):
    def answer(name):
        chapter = Chapter(
            "yearly_backtest", load_case("health_mutual", overrides={"scenarios.generator": name})
        )
        write.answer(chapter, century, None)
        return chapter.blocks[0]["markdown"]

    assert "Its bands pass every test" in answer("anchored")
    assert "Its bands are too narrow over 1 year (rates and spreads)" in answer("bootstrap")
