import numpy as np
import pytest

from orsa_lib.assembly import anchored
from orsa_lib.assembly.scenarios import generator, history, memory, replay
from orsa_lib.assets import asset_path
from orsa_lib.capital.shocks import symmetric_adjustment
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.regimes import regime
from orsa_lib.inputs.schema.anchored import Anchored
from orsa_lib.inputs.settings_file import read_yaml
from orsa_lib.market.ratings import RATINGS
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import market_scenarios

FIELDS = ("rate_changes", "spread_changes", "sovereign_spreads", "index_to_average", "equity_score")


@pytest.fixture(scope="module")
def case():
    """The health mutual, with today's curve and no history."""
    folder = asset_path("data", "examples", "health_mutual")
    keys = read_yaml(folder / "orsa.yml")
    market = keys["market"]
    keys["market"] = {
        "valuation_curve": market["rate_history"],
        **{key: market[key] for key in ("extrapolation", "property_index")},
    }
    keys["scenarios"] = {"count": 2000}
    return Case(folder, keys)


def with_laws(case, **laws):
    return case.variant({"scenarios.anchored": laws})


def words(case):
    chapter = Chapter("projection", case)
    market_scenarios.describe(chapter)
    market_scenarios.limits(chapter)
    return " ".join(block.get("markdown", "") for block in chapter.blocks), chapter


def test_each_series_grows_as_its_kind_does(case):
    market = generator(with_laws(case, inflation=0.04, medical_inflation=0.06, equity_premium=0.05))
    growth, health = market.central(2).growth, case.settings.health
    assert growth[health.claims_index][0, 2] == pytest.approx(1.06**2)
    assert growth[health.expense_index][0, 2] == growth["Property"][0, 2] == pytest.approx(1.04**2)
    # The ten-year Treasury par yield was 4.04%; the annual zero rate is a little higher.
    assert growth["JNJ"][0, 1] == pytest.approx(1.0404 + 0.05, abs=0.002)
    assert growth["Shares"][0, 1] == pytest.approx(growth["JNJ"][0, 1] - 0.02)


@pytest.mark.parametrize(
    "key",
    [
        key
        for key, field in Anchored.model_fields.items()
        if field.annotation is float and key not in ("prior_years", "block_months")
    ],
)
def test_every_constant_moves_the_scenarios(case, key, monkeypatch):
    kinds = {"Shares": "equity", "Property": "property", "Yen": "currency", "Prices": "cost"}
    monkeypatch.setattr(anchored, "used_series", lambda case: kinds | {"Medical costs": "cost"})
    monkeypatch.setattr(anchored, "government_below_aa", lambda case: 0.5)
    monkeypatch.setattr(anchored, "dividends", anchored.dividends.__wrapped__)

    def drawn(**laws):
        paths = anchored.anchored_generator(with_laws(case, **laws), memory(case), None).simulate(20, 2, 1)
        return np.concatenate([*paths.growth.values(), *(getattr(paths, name) for name in FIELDS)], axis=None)

    assert abs(drawn(**{key: getattr(Anchored(), key) + 0.01}) - drawn()).max() > 1e-9


def test_the_government_spread_mixes_two_volatilities(case, monkeypatch):
    monkeypatch.setattr(anchored, "government_below_aa", lambda case: 0.25)
    assert anchored.anchored_generator(case, memory(case), None).sovereign.margin.volatility == pytest.approx(
        0.004
    )


def test_rates_have_a_floor_unless_the_case_states_another(case):
    assert generator(case).rate_floor == -0.015
    assert generator(case.variant({"scenarios.rate_floor": 0})).rate_floor == 0


@pytest.mark.parametrize("stated", [None, 0.079, -0.09])
def test_the_symmetric_adjustment_opens_as_stated_and_settles_evenly(case, stated):
    case = case.variant({"regime.symmetric_adjustment": stated})
    assert 1 / memory(case).average == pytest.approx(1.08 + 2 * (stated or 0))
    adjustments = symmetric_adjustment(regime(case), generator(case).central(4).index_to_average[0])
    assert adjustments[0] == pytest.approx(stated or 0)
    steps = np.diff(adjustments)
    assert steps[:3] / steps.sum() == pytest.approx([1 / 3] * 3, abs=0.06)
    assert steps[3] == pytest.approx(0, abs=1e-12)


def test_stated_spreads_and_correlations_are_completed_by_the_defaults(case):
    pairs = {"spreads": {"equity": -0.3}, "rates": {"equity": 0.1}}
    case = with_laws(case, spreads={"BBB": 0.02}, correlations=pairs)
    laws, copula = case.settings.scenarios.anchored, generator(case).source
    assert tuple(laws.spreads) == RATINGS and (laws.spreads["A"], laws.spreads["BBB"]) == (0.008, 0.02)
    with_equity = dict(zip(copula.drivers, copula.correlation[0], strict=True))
    assert [with_equity[name] for name in ("spreads", "rates", "property", "slope")] == [-0.3, 0.1, 0.5, 0]
    assert Anchored.model_validate(laws.model_dump()) == laws


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ({"equity": {"property": 0.9, "spreads": 0.9}}, "semi-definite.*equity, property, spreads"),
        ({"equity": {"equity": 0.9}}, "paired with itself"),
        ({"equity": {"rates": 0.1}, "rates": {"equity": 0.2}}, "two different correlations"),
        ({"equity": {"bonds": 0.1}}, "bonds"),
    ],
)
def test_impossible_correlations_are_refused(case, pairs, message):
    with pytest.raises(InputError, match=f"orsa.yml.*scenarios.anchored.correlations.*{message}"):
        with_laws(case, correlations=pairs)


def test_a_spread_of_no_rating_is_refused(case):
    with pytest.raises(InputError, match=r"scenarios\.anchored\.spreads.*Baa is not a rating"):
        with_laws(case, spreads={"Baa": 0.02})


@pytest.mark.parametrize("name", ["bootstrap", "gbm_vasicek"])
def test_a_generator_that_needs_history_is_refused_even_after_the_default_ran(case, name):
    generator(case)
    with pytest.raises(InputError, match=f"scenarios.generator: The {name} generator needs market history"):
        generator(case.variant({"scenarios.generator": name}))


@pytest.mark.parametrize("study", [history, lambda case: replay(case, "2001-12-31", "2002-12-31")])
def test_what_reads_history_says_that_there_is_none(case, study):
    with pytest.raises(InputError, match="needs market history, and the case gives none"):
        study(case)


def test_a_setting_of_the_other_generators_is_not_ignored_in_silence(case):
    case = case.variant({"scenarios.drift.equity": 0.03})
    generator(case)
    assert [problem.place for problem in case.warnings if "no effect" in problem.message] == [
        "scenarios.drift"
    ]


def test_the_description_follows_the_settings(case):
    text, chapter = words(with_laws(case, equity_premium=0.05, correlations={"rates": {"equity": 0.1}}))
    for expected in ("plus 5.0%", "0.1 between shares and the level of rates", "on US markets only"):
        assert expected in text
    assert "gives no symmetric adjustment" in text
    low = chapter.results["market_factors"]["10-year rate"]["low"]
    # z·exp(hz²/2)·(1 − 2h)^¾ at z = −2.576 and h = 0.07.
    assert low["value"] == pytest.approx(-0.0290, abs=4 * low["error"])
    assert "the stated symmetric" in words(case.variant({"regime.symmetric_adjustment": 0.02}))[0]
