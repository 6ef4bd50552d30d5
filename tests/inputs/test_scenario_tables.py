import gzip

import numpy as np
import pandas as pd
import pytest

from orsa_lib.assembly.risk_neutral import scenario_set
from orsa_lib.calc.scenarios import write_scenarios
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.markets.history import valuation_curve
from orsa_lib.inputs.markets.scenario_tables import read_scenario_tables
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import esg_validation as show
from orsa_lib.studies import esg_validation


@pytest.fixture(scope="module")
def case():
    return load_case(overrides={"esg.scenarios": 100, "esg.years": 12, "esg.maturities": 12})


@pytest.fixture(scope="module")
def folder(case, tmp_path_factory):
    return write_scenarios(case, tmp_path_factory.mktemp("tables"))[0].parent


@pytest.fixture
def table(folder):
    return pd.read_csv(folder / "scenarios.csv")


def validate(case, scenarios, **vendor):
    settings = {"scenarios": str(scenarios), "date": "2007-12-31", "antithetic": "adjacent"} | vendor
    return esg_validation.run(case.variant({"esg.vendor": settings}))


def test_our_set_gets_the_same_verdict_from_its_tables(case, folder):
    ours = esg_validation.run(case)
    theirs = validate(case, folder / "scenarios.csv", credit=str(folder / "credit.csv"))
    assert theirs.calibration is None
    assert list(theirs.verdict.tests) == list(ours.verdict.tests)
    for key in ("deflators", "zero_coupons", "equity", "property", "credit_rolled", "increments"):
        for name, gaps in theirs.verdict.tests[key].assets.items():
            assert gaps.means == pytest.approx(ours.verdict.tests[key].assets[name].means, abs=1e-8)
    held = [study.verdict.tests["credit_held"].assets["BB"].means for study in (ours, theirs)]
    assert held[1] == pytest.approx(held[0][[0, 1, 2, 4, 8, 9]], abs=1e-8)
    assert theirs.swaption_prices.before.volatilities == pytest.approx(
        ours.swaption_prices.before.volatilities
    )
    bought = [study.repurchased.test.assets["BB"] for study in (ours, theirs)]
    assert bought[1].means == pytest.approx(bought[0].means[bought[1].points - 1], abs=1e-8)
    assert not ours.looks_matched


def test_a_sparse_vendor_table_with_a_drift_fails_in_the_chapter(case, table, tmp_path):
    table["equity"] *= 100 * 1.03 ** table["year"]
    table[["scenario", "year", "deflator", "equity", "zero_1", "zero_3", "zero_10"]].to_csv(
        tmp_path / "v.csv", index=False
    )
    study, chapter = validate(case, tmp_path / "v.csv"), Chapter("esg_validation", case)
    for name in show.__all__:
        getattr(show, name)(chapter, study)
    prose = " ".join(block.get("markdown", "") for block in chapter.blocks)
    assert "**fail**" in prose
    assert "no test of property, risky bonds held to maturity" in prose
    assert study.verdict.tests["increments"].assets["equity"].reach.max() > 1
    assert not study.verdict.tests["curve"].rejected


def test_a_matched_table_is_recognised(case, tmp_path):
    path, _ = write_scenarios(case, tmp_path, matched=True)
    assert validate(case, path).looks_matched


def test_tables_of_another_date_are_not_used(case, folder):
    assert validate(case, folder / "scenarios.csv", date="2008-12-31").calibration is not None
    assert any("not validated at this date" in warning.message for warning in case.warnings)


def test_halves_shuffled_rows_semicolons_and_gzip_are_read(case, table, tmp_path):
    table["scenario"] = (table["scenario"] + 1) // 2 + 50 * (1 - table["scenario"] % 2)
    text = table.sample(frac=1, random_state=1).to_csv(sep=";", decimal=",", index=False)
    (tmp_path / "v.csv.gz").write_bytes(gzip.compress(text.encode()))
    found = read_scenario_tables(tmp_path / "v.csv.gz", valuation_curve(case), antithetic="halves")
    assert np.allclose(found.zero_prices, scenario_set(case).zero_prices, rtol=1e-8)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda table: table.drop(index=15), "no row for scenario 2, year 2"),
        (lambda table: table.iloc[:-1], "no row for scenario 100, year 12"),
        (lambda table: pd.concat([table, table.iloc[[3]]]), "row 1302: The row is repeated"),
        (lambda table: table.drop(columns="deflator"), "no column deflator"),
        (
            lambda table: table.assign(equity=table["equity"].astype(object).mask(table.index == 7, "x")),
            "row 9, column equity",
        ),
        (
            lambda table: table.assign(deflator=table["deflator"].mask(table.index == 4)),
            "row 6, column deflator: An empty",
        ),
        (lambda table: table.assign(zero_1=table["zero_1"].abs() * 100), "decimals"),
        (lambda table: table.rename(columns={"zero_3": "zero_3m"}), "zero_3m"),
        (lambda table: table[table["scenario"] < 100], "99 scenarios cannot be paired"),
        (lambda table: table.iloc[:0], "no rows"),
    ],
)
def test_faults_are_named(case, table, tmp_path, spoil, words):
    spoil(table).to_csv(tmp_path / "v.csv", index=False)
    with pytest.raises(InputError, match=words):
        read_scenario_tables(tmp_path / "v.csv", valuation_curve(case), antithetic="adjacent")


def test_migrations_beyond_one_are_named(case, folder, tmp_path):
    credit = pd.read_csv(folder / "credit.csv")
    credit.loc[9, "to_aaa"] = 0.9
    credit.to_csv(tmp_path / "c.csv", index=False)
    with pytest.raises(InputError, match="row 11: The moves sum to more than 1"):
        read_scenario_tables(folder / "scenarios.csv", valuation_curve(case), credit=tmp_path / "c.csv")


def test_existing_tables_are_not_replaced(case, folder):
    with pytest.raises(InputError, match="already there"):
        write_scenarios(case, folder)
