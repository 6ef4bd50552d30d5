"""Real insurers' returns, against what they filed and what they published."""

import csv
import json
from functools import cache

import numpy as np
import pytest
from pytest import approx

from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.calc import init
from orsa_lib.calc.roll import roll
from orsa_lib.calc.scr import scr
from orsa_lib.calc.stress import stress
from orsa_lib.inputs.case import Case, load_case

FACTORS = {
    "rates": "rates",
    "equity": "equity",
    "government_spread": "government_spreads",
    "corporate_spread": "spreads",
}
HEADLINE = {"own_funds": "R0540", "scr": "R0580", "mcr": "R0600"}


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.reader(file))


def filed_figure(path, row):
    return next(float(value) for *cell, value in rows_of(path) if cell == ["S.23.01.01", row, "C0010"])


@pytest.fixture(scope="module")
def index(outside):
    return {each["file"]: each for each in json.loads((outside / "returns/index.json").read_text("utf-8"))}


@pytest.fixture(scope="module")
def case_of(outside, index, tmp_path_factory):
    @cache
    def case(path):
        folder, unit = tmp_path_factory.mktemp("case"), index.get(path.name, {}).get("unit", 1)
        init.init_from_return(
            folder, path, outside / f"eiopa/EIOPA_RFR_{path.stem[-4:]}1231_Term_Structures.xlsx", unit
        )
        return load_case(folder)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(init, "extract_curve", cache(init.extract_curve))
        yield case


def test_every_return_opens_as_filed_and_can_be_stressed(outside, case_of):
    paths = sorted((outside / "returns").rglob("*.csv"))
    assert len(paths) >= 228
    for path in paths:
        found = scr(case_of(path))
        filed = {name: filed_figure(path, row) for name, row in HEADLINE.items()}
        assert {name: found[name] for name in HEADLINE} == approx(filed, rel=1e-3), path.name
        assert np.isfinite(stress(case_of(path), {"equity": -0.25, "rates": 0.01})["ratio"]).all(), path.name


def test_rolling_forward_beats_no_change_by_a_tenth(outside, case_of, tmp_path):
    errors = []
    for path in sorted((outside / "returns/dutch").glob("*.csv")):
        following = path.with_stem(f"{path.stem[:-4]}{int(path.stem[-4:]) + 1}")
        if following.exists():
            # Of S.28, only the volumes stay.
            kept = [row for row in rows_of(following) if row[0][:4] not in ("S.22", "S.23", "S.25")]
            kept = [
                row
                for row in kept
                if row[0][:4] != "S.28" or (row[1] not in ("R0010", "R0200") and row[1] < "R0300")
            ]
            with (tmp_path / "later.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(kept)
            estimates = roll(case_of(path), tmp_path / "later.csv")["scr"], filed_figure(path, "R0580")
            errors.append(np.abs(np.array(estimates) / filed_figure(following, "R0580") - 1))
    ours, unchanged = np.median(errors, axis=0)
    print(f"{len(errors)} pairs: {ours:.1%} against {unchanged:.1%}")
    assert ours <= 0.9 * unchanged


def shock_of(published):
    if published["risk"] == "combined":
        return published["shock"]
    return {FACTORS[published["risk"]]: published["shock"]} if published["risk"] in FACTORS else None


def change(case, shock):
    return stress(case, shock)["ratio"][0] - scr(case)["ratio"]


def test_published_sensitivities_from_the_public_return_alone(outside, index, case_of):
    found = {
        (name, each["risk"], str(each["shock"])): change(case_of(outside / "returns" / name), shock)
        / each["ratio_change"]
        for name, entry in index.items()
        for each in entry.get("sensitivities", ())
        if (shock := shock_of(each))
    }
    error = np.median(np.abs(np.array(list(found.values())) - 1))
    print(f"{len(found)} sensitivities: median error {error:.0%}")
    assert error < 0.5
    # The adjustment raises own funds there too, but the modelled mass lapse grows and is not reinsured.
    assert [key[:2] for key, ratio in found.items() if ratio <= 0] == [
        ("athora_italia_2025.csv", "corporate_spread")
    ]


@pytest.mark.parametrize("name", ["credit_agricole_vita_2024.csv", "credit_agricole_vita_2025.csv"])
def test_stated_sensitivities_predict_those_withheld(outside, index, case_of, name):
    published = [
        (shock, each["ratio_change"]) for each in index[name]["sensitivities"] if (shock := shock_of(each))
    ]
    stated = [pair for pair in published if len(pair[0]) == 1 and pair[0] != {"rates": 0.01}]
    sensitivities = [shock | {"ratio": effect} for shock, effect in stated]
    case = case_of(outside / "returns" / name).variant({"life.sensitivities": sensitivities})
    for shock, effect in published:
        print(name, shock, effect, round(change(case, shock), 3))
        assert change(case, shock) == approx(effect, rel=1e-5 if (shock, effect) in stated else 0.25)


def test_intesa_protezione_s_dividend_takes_its_ratio_from_379_to_276(outside, case_of):
    sheet = opening(case_of(outside / "returns/intesa_sanpaolo_protezione_2024.csv"))
    undeducted = (sheet.solvency.own_funds + sheet.foreseeable_dividends) / sheet.solvency.scr
    assert (undeducted, sheet.solvency.ratio) == (approx(3.79, abs=0.005), approx(2.76, abs=0.005))


def test_the_adjusted_curve_of_2014_is_shocked_on_its_basic_rates(outside, tmp_path):
    book = {
        "file": str(outside / "eiopa/EIOPA_RFR_20141231_Term_Structures.xlsx"),
        "volatility_adjustment": True,
    }
    line = {"name": "Medical", "segment": "medical_expense", "best_estimate": 5_000, "premium": 20_000}
    keys = {"market": {"valuation_curve": book}, "valuation_date": "2014-12-31", "format": 1}
    keys |= {"company": {"name": "Mutual", "currency": "EUR"}, "plan": {"tax_rate": 0.25}, "lines": [line]}
    cash = {"date": "2014-12-31", "name": "Bank", "kind": "cash", "market_value": "9000"}
    (tmp_path / "holdings.csv").write_text(f"{','.join(cash)}\n{','.join(cash.values())}\n")
    adjusted, basic = (
        opening(Case(tmp_path, keys | {"holdings": "holdings.csv", "market": {"valuation_curve": curve}}))
        for curve in (book, book | {"volatility_adjustment": False})
    )
    curves = adjusted.market.adjusted
    assert curves.base.zero(5.0) - curves.down.zero(5.0) == approx(0.0012, abs=5e-6)
    assert adjusted.market.curves.base.rates == approx(basic.market.curves.base.rates)
    assert adjusted.provisions.risk_margin.total == approx(basic.provisions.risk_margin.total, rel=1e-6)
