from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from orsa_lib.assembly.migration import migration, rating_spreads
from orsa_lib.assets import asset_path
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.investments.credit import issuers
from orsa_lib.inputs.markets.history import prices
from orsa_lib.measures import mean
from orsa_lib.projection.company import GENERAL
from orsa_lib.projection.pricing import price_years
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import credit_var as write
from orsa_lib.studies.credit_var import credit_risk, run
from orsa_lib.studies.projection import simulation

HEAD = "date,name,kind,issuer,issuer_kind,rating,market_value,nominal,coupon,maturity,series,seniority\n"
STATE = "2007-12-31,Note,bond,State,government,BBB,1000,1000,4%,2012-12-31,,\n"
COMPANIES = (
    "2007-12-31,Senior,bond,Bank,,A,500,500,5%,2012-12-31,BAC,\n"
    "2007-12-31,Private,bond,Bank,,,200,200,6%,2012-12-31,,junior\n"
    "2007-12-31,Loan,bond,Builder,,NR,300,300,7%,2010-12-31,,\n"
)


@pytest.fixture(scope="module")
def example():
    return load_case("health_mutual", overrides={"credit.scenarios": 20_000})


@pytest.fixture
def case_with(example, tmp_path):
    """The example with other bonds; each further keyword is a setting of `credit` and its file's text."""

    def make(rows=STATE + COMPANIES, settings=None, **files):
        overrides = dict(settings or {})
        for key, text in {"holdings": HEAD + rows, **files}.items():
            (tmp_path / f"{key}.csv").write_text(text)
            section = {"holdings": "", "transitions": "market."}.get(key, "credit.")
            overrides[section + key] = str(tmp_path / f"{key}.csv")
        return example.variant(overrides)

    return make


def written(case):
    chapter, study = Chapter("credit_var", case), run(case)
    for name in write.__all__:
        getattr(write, name)(chapter, study)
    return " ".join(block.get("markdown", "") for block in chapter.blocks)


def test_the_example_agrees_with_its_exact_moments_and_its_contributions_add_up(example):
    study = run(example)
    assert study.agrees_with_exact_moments
    assert study.risk == credit_risk(example)
    assert study.by_issuer.euler.sum() == pytest.approx(study.risk.expected_shortfall.value)
    assert study.by_correlation[0.0][1].deviation.value < study.by_correlation[2.0][1].deviation.value


def test_bad_equity_years_of_the_projection_bring_downgrades_that_raise_the_spread_charge(example):
    plan = simulation(example)
    drawn = plan.scenarios(0)
    still = replace(drawn, ratings=np.broadcast_to(drawn.ratings[:, :1], drawn.ratings.shape))

    def charge_per_unit(scenarios):
        prices = list(islice(price_years(plan.company, scenarios), 2))[1].funds[GENERAL]
        held = len(plan.company.funds[GENERAL].held_rows)
        return prices.spread_loss[:, :held].sum(axis=1) / prices.price[:, :held].sum(axis=1)

    added, scores = charge_per_unit(drawn) - charge_per_unit(still), drawn.paths.equity_score[:, 0]
    bad, good = mean(added[scores < -1]), mean(added[scores > 1])
    assert bad.value > 4 * bad.error
    assert bad.value - good.value > 4 * np.hypot(bad.error, good.error)


def test_loadings_come_from_the_share_or_else_the_fallback_correlation(case_with):
    case = case_with()
    weekly = np.log(prices(case).loc["2002-12-31":, ["BAC", "SP500"]].dropna().resample("W").last()).diff()
    found = issuers(case)
    assert found.bases == ("fallback", "share", "fallback")
    assert found.factors.explained == pytest.approx([0.2, weekly.corr().iloc[0, 1] ** 2, 0.2])


def test_given_weights_and_correlations_win(case_with):
    case = case_with(
        weights="issuer,SP500,Builders\nBank,0.5,0\nBuilder,0,0.6\n",
        index_correlation="index,Builders,SP500\nBuilders,1,0.4\nSP500,0.4,1\n",
    )
    assert issuers(case).factors.issuer_correlation()[1, 2] == pytest.approx(0.5 * 0.6 * 0.4)
    assert migration(case).factors.loadings[2, 0] == pytest.approx(0.6 * 0.4)


def test_an_unrated_bond_takes_its_issuers_rating_or_else_the_fallback(case_with):
    model = migration(
        case_with(settings={"credit.unrated_rating": "B", "credit.recoveries.junior.mean": 0.1})
    )
    assert model.ratings.tolist() == [3, 2, 2, 5]
    assert model.exempt.tolist() == [True, False, False, False]
    assert [rate.mean for rate in model.recoveries[1:3]] == [0.5113, 0.1]


def test_governments_alone_have_no_risk_unless_they_migrate(case_with):
    case = case_with(STATE)
    assert credit_risk(case).expected_shortfall.value == 0
    assert credit_risk(case.variant({"credit.governments_migrate": True})).value_at_risk.value > 0
    assert "is nil. If government bonds migrated" in written(case)


def test_a_case_without_bonds_has_a_chapter(case_with):
    assert "is nil" in written(case_with("2007-12-31,Account,cash,Bank,,A,500,,,,,\n"))


def test_without_a_spread_history_the_bonds_give_the_ratings_spreads(case_with):
    case = case_with(COMPANIES.splitlines(keepends=True)[0], {"market.spreads": []})
    (own,) = run(case).bonds.spreads
    assert rating_spreads(case)[2:4] == pytest.approx([own, 1.7 * own])
    assert "no spread history" in written(case)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"weights": "issuer,SP500\nBank,1.2\n"}, r"weights.csv, row Bank: .*144%"),
        (
            {"weights": "issuer,Banks\nBank,0.5\n"},
            "credit.weights: There is no price series for the index Banks",
        ),
        ({"index_correlation": "i,A,B\nA,1,0\nB,0,1\n"}, "index_correlation.csv: .*among them SP500"),
        (
            {"index_correlation": "i,SP500,A,B\nSP500,1,0.9,0.9\nA,0.9,1,-0.9\nB,0.9,-0.9,1\n"},
            "index_correlation.csv, row B: No returns can have",
        ),
        ({"rows": COMPANIES.replace("BAC", "BANK")}, "holdings.csv, row 2: There is no price series BANK"),
        ({"rows": COMPANIES.replace(",A,", ",ZZ,")}, "holdings.csv, row 2.*ZZ"),
    ],
)
def test_bad_input_is_refused_with_its_place(case_with, files, message):
    with pytest.raises(InputError, match=message):
        credit_risk(case_with(**files))


def test_a_matrix_row_is_renormalised_within_rounding_and_refused_beyond(case_with):
    matrix = asset_path("data", "market", "transitions.csv").read_text()
    assert migration(case_with(transitions=matrix.replace("86.93", "86.97"))).transitions[
        3, 3
    ] == pytest.approx(86.97 / 100.04)
    with pytest.raises(InputError, match=r"transitions.csv, row BBB"):
        migration(case_with(transitions=matrix.replace("86.93", "86.99")))


def test_the_tables_of_quantiles_and_of_correlations(case_with):
    case = case_with(weights="issuer,SP500\nState,0.1\nBank,0.5\nBuilder,0.6\n")
    case = case.variant({"credit.governments_migrate": True})
    chapter, study = Chapter("credit_var", case), run(case)
    write.correlations(chapter, study)
    write.distribution(chapter, study)
    tables = {x["key"]: x["table"]["rows"] for x in chapter.blocks if x["kind"] == "table"}
    assert [row[0]["text"] for row in tables["correlations"]] == ["1. State", "2. Bank", "3. Builder"]
    assert [cell["value"] for cell in tables["correlations"][2][1:]] == pytest.approx([0.06, 0.3, 1])
    (row,) = (row[1:] for row in tables["quantiles"] if row[0]["text"] == "97.5%")
    simulated, normal = (
        np.quantile(study.losses, 0.975),
        study.moments.mean + 1.959964 * study.moments.deviation,
    )
    expected = [simulated, normal, simulated - normal, np.mean(study.losses > normal)]
    assert [cell["value"] for cell in row] == pytest.approx(expected, rel=1e-5)
