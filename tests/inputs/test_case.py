import pandas as pd
import pytest

from orsa_lib.errors import InputError
from orsa_lib.inputs.case import CACHE_VARIABLE, load_case, per_case
from orsa_lib.inputs.check import check_case
from orsa_lib.inputs.investments.holdings import holdings
from orsa_lib.inputs.markets.history import spread_history, valuation_curve, zero_history
from orsa_lib.inputs.scaffold import init_case
from orsa_lib.inputs.settings_file import parse_overrides


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def refusal(*args, **kwargs):
    with pytest.raises(InputError) as caught:
        check_case(load_case(*args, **kwargs)).raise_any()
    return str(caught.value)


def test_init_leaves_a_used_folder_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not an empty folder"):
        init_case(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_all_faulty_keys_are_listed_with_the_nearest_known_one(mutual_folder):
    edit(mutual_folder / "orsa.yml", "member_growth", "member_groth")
    edit(mutual_folder / "orsa.yml", "threshold: 1.75", "threshold: 175")
    message = refusal(mutual_folder)
    assert "health.member_groth: This key is unknown. Did you mean `member_growth`?" in message
    assert "1.75 for 175%" in message


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("format: 2", "format: 3", "Upgrade"),
        ("seed: 1", "seed: 1\nseed: 2", "seed is given twice"),
        ("seed: 1", "seed: !!python/object/apply:os.getpid []", "not valid YAML"),
        ("seed: 1", "seed: &one 1\nagain: *one", "aliases"),
        ("valuation_date: 2007-12-31", "valuation_date: 31/12/2007", "YYYY-MM-DD"),
        ("years: 3", "years: 300", "less than or equal to 30"),
        ("equity_index: SP500", "equity_index: SP50", "Did you mean SP500?"),
        ("holdings: holdings.csv", "holdings: gone.csv", "gone.csv is not there"),
    ],
)
def test_bad_settings_are_refused_with_a_remedy(mutual_folder, old, new, expected):
    edit(mutual_folder / "orsa.yml", old, new)
    assert expected in refusal(mutual_folder)


def test_faulty_rows_of_several_files_are_listed_together(mutual_folder):
    table = pd.read_csv(mutual_folder / "holdings.csv", dtype=str)
    first = table.index[table["date"] == "2007-12-31"][0]
    table.loc[first, "nominal"], table.loc[first + 1, "kind"] = None, "swap"
    table.to_csv(mutual_folder / "holdings.csv", index=False)
    edit(mutual_folder / "balance_sheet.csv", "2007-12-31,receivables", "2007-12-31,goodwill")
    message = refusal(mutual_folder)
    assert f"holdings.csv, row {first + 2}: The bond has no nominal" in message
    assert f"holdings.csv, row {first + 3}: The kind `swap` is unknown" in message
    assert "balance_sheet.csv, row 6: The item `goodwill` is unknown" in message


def test_a_date_that_the_data_cannot_serve_gets_those_that_it_can():
    assert "2005-12-31, 2006-12-31, 2007-12-31" in refusal("health_mutual", "2012-12-31")
    assert check_case(load_case("health_mutual", "2012-12-31"), position=False).problems == ()
    (problem,) = check_case(load_case("health_mutual", "2030-12-31"), position=False).problems
    assert "from 1993-01-02 to 2022-12-28" in problem.remedy


def test_a_matured_bond_counts_as_cash_with_a_warning(mutual_folder):
    edit(mutual_folder / "holdings.csv", "%,2008-12-31", "%,2007-06-30")
    case = load_case(mutual_folder)
    assert holdings(case).iloc[0]["kind"] == "cash"
    assert any("has matured" in warning.message for warning in case.warnings)


def test_the_valuation_curve_may_differ_from_the_rate_history(mutual_folder):
    (mutual_folder / "official.csv").write_text("date,1Y,5Y,20Y\n2007-12-31,-0.5%,1%,2%\n")
    case = load_case(
        mutual_folder, overrides={"market.valuation_curve": {"file": "official.csv", "rates": "zero"}}
    )
    assert valuation_curve(case).zero([1, 5, 20]) == pytest.approx([-0.005, 0.01, 0.02])
    assert zero_history(case).iloc[-1][1.0] == pytest.approx((1 + 0.0334 / 2) ** 2 - 1, abs=1e-4)


def test_missing_ratings_are_interpolated_then_scaled():
    spreads = spread_history(load_case("health_mutual")).iloc[-1]
    expected = [0.0092, 0.0092 + 0.0116 / 3, 0.0208, 0.0208 * 1.7**2]
    assert spreads[["AAA", "AA", "BBB", "B"]].tolist() == pytest.approx(expected)


def test_overrides_reach_nested_keys_and_list_entries():
    overrides = parse_overrides(["plan.years=4", "appetite.1.threshold=0.9", "seed=010"])
    settings = load_case("health_mutual", overrides=overrides).settings
    assert (settings.plan.years, settings.appetite[1].threshold, settings.seed) == (4, 0.9, 10)


@pytest.mark.parametrize("disk", [False, True])
def test_a_result_is_reused_until_something_that_it_read_changes(mutual_folder, tmp_path, monkeypatch, disk):
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path))
    calls = []

    @per_case(disk=disk)
    def invested(case):
        calls.append(case)
        return holdings(case)["market_value"].sum()

    case = load_case(mutual_folder)
    holdings(case)
    assert invested(case) == invested(case.variant({"seed": 9})) == 76_000
    assert len(calls) == 1
    assert invested(case.variant({"valuation_date": "2006-12-31"})) == 70_000
    assert invested(load_case(mutual_folder)) == 76_000
    assert len(calls) == (2 if disk else 3)
    with (mutual_folder / "holdings.csv").open("a") as file:
        file.write("2007-12-31,general,More cash,cash,,,,5,,,,,,,,\n")
    assert invested(load_case(mutual_folder)) == 76_005
