import json

import pytest

from orsa_lib.errors import InputError
from orsa_lib.report.runs.compare import compare_runs
from orsa_lib.report.runs.comparison_page import headline, write_comparison


def run_folder(
    folder, *, own_funds=200.0, modules=None, bscr=90.0, unit=1, currency="EUR", seed=1, holdings="a"
):
    (folder / "results").mkdir(parents=True)
    scr = bscr + 15 - 5
    figures = {
        "own_funds": own_funds,
        "scr": scr,
        "bscr": bscr,
        "operational": 15.0,
        "adjustment_technical_provisions": 0.0,
        "adjustment_deferred_tax": -5.0,
    }
    results = {name: amount / unit for name, amount in figures.items()} | {
        "ratio": own_funds / scr,
        "modules": {
            name: amount / unit for name, amount in (modules or {"market": 70.0, "health": 40.0}).items()
        },
    }
    (folder / "results" / "standard_formula.json").write_text(json.dumps(results))
    manifest = {
        "format": 1,
        "parameters": {"case": "inputs", "valuation_date": "2007-12-31", "seed": seed, "overrides": {}},
        "versions": {},
        "studies": {"standard_formula": {"code": "", "dependencies": {}}},
        "left_out": {},
        "inputs": {"inputs/holdings.csv": holdings, "inputs/orsa.yml": "same"},
        "settings": {"company": {"name": "<b>Mutual</b>", "currency": currency, "unit": unit}, "seed": seed},
        "outputs": {},
    }
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return folder


def test_steps_match_a_calculation_by_hand(tmp_path):
    """From 200/100 to 250/125: own funds add 0.5, and each unit of SCR takes away 250/(100 × 125)."""
    modules = {"market": 90.0, "health": 40.0, "life": 10.0}
    second = run_folder(tmp_path / "b", own_funds=250.0, modules=modules, bscr=115.0, seed=2, holdings="b")
    comparison = compare_runs(run_folder(tmp_path / "a"), second)
    assert {step.name: step.effect for step in comparison.steps if step.effect} == pytest.approx(
        {
            "Eligible own funds": 0.5,
            "Market risk": -0.4,
            "Life underwriting risk": -0.2,
            "Diversification": 0.1,
        }
    )
    assert [(change.name, change.before, change.after) for change in comparison.settings] == [("seed", 1, 2)]
    assert comparison.files == {"holdings.csv": "changed"}
    assert "+50.0 points from own funds and −50.0 points from the SCR" in headline(comparison)
    assert headline(comparison).endswith("market risk (−40.0 points).")


def test_a_change_of_unit_moves_nothing(tmp_path):
    comparison = compare_runs(run_folder(tmp_path / "a"), run_folder(tmp_path / "b", unit=1000))
    assert headline(comparison) == "The solvency ratio is unchanged at 200.0%."


def test_two_currencies_are_refused(tmp_path):
    with pytest.raises(InputError, match="EUR and USD"):
        compare_runs(run_folder(tmp_path / "a"), run_folder(tmp_path / "b", currency="USD"))


def test_the_page_replaces_only_an_earlier_comparison(tmp_path):
    comparison = compare_runs(run_folder(tmp_path / "a"), run_folder(tmp_path / "b", own_funds=150.0))
    page = tmp_path / "page.html"
    page.write_text("<!doctype html>mine")
    with pytest.raises(InputError, match="not an earlier comparison"):
        write_comparison(comparison, page)
    page.unlink()
    for _ in range(2):
        write_comparison(comparison, page)
    text = page.read_text("utf-8")
    assert "from 200.0% to 150.0% (−50.0 points)" in text and "&lt;b&gt;Mutual" in text
