import numpy as np
import pandas as pd
import pytest

from orsa_lib.assembly.scenarios import generator, replay
from orsa_lib.assets import asset_path
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import market_scenarios

SHARES = pd.read_csv(asset_path("data", "market", "us_shares.csv"), index_col=0, parse_dates=True)


@pytest.fixture(scope="module")
def case():
    return load_case("health_mutual", overrides={"scenarios.generator": "bootstrap"})


def test_the_bootstrap_has_no_trend_in_rates_and_stops_at_the_valuation_date(case):
    market = generator(case)
    central = market.central(3)
    assert (market.history.frequency.name, market.history.end) == ("monthly", case.valuation_date)
    assert not central.rate_changes.any() and not central.spread_changes.any()
    rescaled = {factor.name for factor in market.factors if factor.rescaled and factor.kind != "rate"}
    assert rescaled == {"Medical prices", "Property"}
    index = SHARES[case.settings.market.equity_index]["2005":"2007"]
    assert central.index_to_average[0, 0] == pytest.approx(index.iloc[-1] / index.mean())


def test_stated_drifts_and_window_reach_the_scenarios(case):
    drift = {"equity": 0.04, "costs": "zero", "spreads": 0.001}
    market = generator(case.variant({"scenarios.drift": drift, "scenarios.history_start": "1998-01-01"}))
    central = market.central(1)
    expected = {"equity": 1.04, "share": 1.04, "cost": 1.0}
    for factor in market.factors:
        if factor.kind in expected:
            assert central.growth[factor.name][0, 1] == pytest.approx(expected[factor.kind])
    assert central.spread_changes[0, 1] == pytest.approx([0.001] * 7)
    assert market.history.start.isoformat() == "1998-01-31"


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({}, "are therefore rescaled"),
        ({"scenarios.smoothing": "never"}, "understate the yearly risk"),
        ({"scenarios.generator": "gbm_vasicek"}, "Vasicek short rate"),
        ({"scenarios.rate_changes": "shifted_log"}, "after a shift of 2.0%"),
    ],
)
def test_the_description_follows_the_settings(case, overrides, words):
    chapter = Chapter("projection", case.variant(overrides))
    market_scenarios.describe(chapter)
    market_scenarios.limits(chapter)
    assert words in " ".join(block.get("markdown", "") for block in chapter.blocks)


def test_replay_of_2008_is_what_happened(case):
    move = replay(case, "2007-12-31", "2008-12-31", later=True)
    assert move.growth[case.settings.market.equity_index] == pytest.approx(903.25 / 1468.36)
    # The ten-year Treasury par yield went from 4.04% to 2.25%; zero rates differ a little.
    assert np.interp(10, move.tenors, move.rate_changes) == pytest.approx(-0.0179, abs=0.001)
    assert move.spread_changes[3] > 0.02
    assert move.proxied == move.missing == ()


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [
        ("2007-06-29", "2008-06-30", "after the valuation date"),
        ("1987-10-01", "1987-10-30", "from 1990-01-02 to 2007-12-31"),
        ("2002-01-01", "2001-01-01", "empty"),
    ],
)
def test_a_replay_that_the_history_cannot_serve_is_refused(case, start, end, words):
    with pytest.raises(InputError, match=words):
        replay(case, start, end)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"scenarios.drift.equity": 7}, "yearly rate between"),
        ({"scenarios.vasicek_kappa": 0.2}, "or neither"),
        ({"scenarios.history_start": "2007-01-01"}, "history_start"),
        ({"scenarios.history_start": "2030-01-01"}, "history_start"),
    ],
)
def test_bad_settings_are_refused(case, overrides, words):
    with pytest.raises(InputError, match=words):
        generator(case.variant(overrides))
