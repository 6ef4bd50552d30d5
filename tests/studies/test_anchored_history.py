import numpy as np
import pandas as pd
import pytest

from orsa_lib.assembly.balance_sheet import company
from orsa_lib.assembly.scenarios import generator, replay
from orsa_lib.assets import asset_path
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import Case, load_case
from orsa_lib.inputs.check import check_case
from orsa_lib.inputs.investments import dividends as module
from orsa_lib.inputs.investments.holdings import holdings
from orsa_lib.inputs.settings_file import read_yaml
from orsa_lib.studies.market_shocks.simulated import simulated_shocks

ANCHORED = {"scenarios.generator": "anchored", "scenarios.rate_floor": None}


@pytest.fixture(scope="module")
def case():
    return load_case("health_mutual", overrides=ANCHORED)


@pytest.mark.parametrize(("date", "widening"), [("2005-12-31", 0.0), ("2007-12-31", 0.025)])
def test_the_composite_has_a_crisis_once_in_200_years(date, widening):
    paths = generator(load_case("composite", date, overrides=ANCHORED)).simulate(40_000, 1, 1)
    shares, spread = paths.growth["SP500"][:, 1] - 1, paths.spread_changes[:, 1, 3]
    assert 0.38 < -np.quantile(shares, 0.005) < 0.46
    assert np.corrcoef(shares, spread)[0, 1] <= -0.4
    assert np.quantile(spread, 0.995) >= widening


def test_the_format_chooses_the_default_generator_and_the_settings_show_it():
    folder = asset_path("data", "examples", "health_mutual")
    keys = read_yaml(folder / "orsa.yml") | {"scenarios": {}}
    for format_, name in ((1, "bootstrap"), (2, "anchored")):
        assert (
            Case(folder, keys | {"format": format_}).settings.model_dump()["scenarios"]["generator"] == name
        )
    stated = Case(folder, keys | {"format": 2, "scenarios": {"generator": "bootstrap"}})
    assert generator(stated).noise.model.variant == "plain"


def test_every_holding_of_shares_is_expected_to_earn_the_same_return(case):
    market, held = generator(case), holdings(case).query("kind == 'equity'")
    growth = market.central(1).growth
    returns = [growth[row.series][0, 1] - 1 + row.income_yield for row in held.itertuples()]
    assert held["income_yield"].nunique() == 2 and not case.warnings
    assert returns == pytest.approx([market.rates.long_rate + 0.035] * len(held))


def test_a_fund_without_shares_earns_the_dividend_of_those_that_it_buys(mutual_folder):
    table = pd.read_csv(mutual_folder / "holdings.csv")
    table[table["kind"] != "equity"].to_csv(mutual_folder / "holdings.csv", index=False)
    for name, paid in (("anchored", 0.02), ("bootstrap", 0.0)):
        others = (
            company(load_case(mutual_folder, overrides={"scenarios.generator": name})).funds["general"].others
        )
        assert others.income_yields[others.kinds == "equity"].tolist() == [paid]


@pytest.mark.parametrize(
    ("stated", "doubt"), [(["SP500"], "SP500 includes dividends, yet"), (["GE"], "JNJ is a price, yet")]
)
def test_a_series_at_odds_with_its_holdings_is_reported_and_still_pays_once(case, stated, doubt):
    other = case.variant({"scenarios.anchored.total_return": stated})
    assert module.dividends(other) == module.dividends(case)
    assert any(doubt in warning.message for warning in other.warnings)


def test_an_unknown_total_return_series_is_refused(case):
    with pytest.raises(InputError, match=r"total_return.*no series called Nikkei"):
        generator(case.variant({"scenarios.anchored.total_return": ["Nikkei"]}))


def test_factors_that_the_history_lacks_follow_their_stated_laws(case):
    prices = [str(source.file) for source in case.settings.market.prices[:2]]
    market = {"prices": prices, "spreads": [], "property_index": None, "synthetic": []}
    partial = case.variant({"format": 2} | {f"market.{key}": value for key, value in market.items()})
    check_case(partial, further=[generator]).raise_any()
    paths = generator(partial).simulate(5000, 1, 1)
    moves = [np.log(paths.growth[name][:, 1]) for name in ("SP500", "Property")]
    assert moves[1].std() == pytest.approx(0.09, rel=0.05)
    assert np.corrcoef([*moves, paths.spread_changes[:, 1, 3]])[0, 1:] == pytest.approx(
        [0.5, -0.47], abs=0.06
    )
    assert generator(partial).spreads.today == pytest.approx(company(partial).spreads)
    assert {"Property", "BBB spread"} <= set(replay(partial, "1998-06-30", "1998-09-30").missing)
    with pytest.raises(InputError, match="no price series"):
        generator(partial.variant({"scenarios.generator": "bootstrap"}))


def test_own_shocks_follow_the_generator(case):
    shocks = simulated_shocks(case)
    rise, exact = shocks.at(10)[0], generator(case).rates.processes[-1].margin.shocks(2.576)
    assert rise.value == pytest.approx(exact, abs=4 * rise.error)
    wilder = simulated_shocks(case.variant({"scenarios.anchored.equity_volatility": 0.3}))
    assert wilder.equity_fall.value > shocks.equity_fall.value + 0.05
    plain = case.variant({"scenarios.generator": "bootstrap"})
    moves = generator(plain).simulate(40_000, 1, 1).rate_changes[:, 1, -1]
    rise = simulated_shocks(plain).rises[-1]
    assert rise.value == pytest.approx(np.quantile(moves - moves.mean(), 0.995), abs=4 * 2**0.5 * rise.error)
