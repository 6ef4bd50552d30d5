import json
import subprocess
import sys

import pytest

from orsa_lib.cli import main


@pytest.fixture
def orsa(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder; gives its status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(command):
        with pytest.raises(SystemExit) as stop:
            main(command.split())
        return stop.value.code, *capsys.readouterr()

    return run


def test_help_imports_nothing_slow():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "orsa_lib", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported and "verify" in done.stdout
    assert not imported & {"numpy", "pandas", "pydantic", "yaml", "nbformat", "rich"}


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("build nowhere", "no such case folder"),
        ("build health_mutual --only samplin", "Did you mean sampling?"),
        ("build health_mutual --only savings", "no savings contracts"),
        ("build health_mutual --date 2003-12-31", "2006-12-31"),
        ("build health_mutual --date 31/12/2007", "YYYY-MM-DD"),
        ("build health_mutual --set sede=3", "Did you mean `seed`?"),
        ("build health_mutual --set seed", "KEY=VALUE"),
        ("build --jobs 0", "--jobs"),
        ("check health_mutual --set plan.years=0 --set seed=-1", "2 problems"),
        ("init case --from mutual", "health_mutual"),
        ("verify .", "not a run folder"),
        ("compare a b", "not a run folder"),
        ("read prices missing.csv", "missing.csv"),
        ("read curve missing.csv --unit permille", "percent"),
        ("read triangle missing.csv --set shet=1", "Did you mean `sheet`?"),
        ("calc backtest missing.csv --test-year 2008 --from May", "YYYY-MM-DD"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(orsa, tmp_path, command, message):
    status, out, error = orsa(command)
    assert (status, out) == (2, "")
    assert message in error
    assert list(tmp_path.iterdir()) == []


def test_a_new_case_checks_and_gives_its_example_s_scr(orsa):
    assert orsa("init mine --from health_mutual")[0] == 0
    status, out, _ = orsa("check mine --date 2006-12-31")
    assert status == 0 and "2006-12-31" in out
    mine, example = (json.loads(orsa(f"calc scr {case} --json")[1]) for case in ("mine", "health_mutual"))
    assert mine == example
    assert mine["ratio"] == pytest.approx(mine["own_funds"] / mine["scr"])
    assert f"{mine['scr']:,.2f}" in orsa("calc scr mine")[1]


def test_read_settles_an_ambiguity_with_an_option(orsa, tmp_path):
    (tmp_path / "prices.csv").write_text("Date;Cours\n04/03/2020;10,5\n03/02/2020;11,25\n")
    assert orsa("read prices prices.csv")[0] == 2
    status, out, _ = orsa("read prices prices.csv --date-format day_first")
    assert (status, out.split()) == (0, ["date,value", "2020-02-03,11.25", "2020-03-04,10.5"])


def test_read_curve_prints_decimals(orsa, tmp_path):
    (tmp_path / "curve.csv").write_text("maturity,rate\n1,0.5\n2,0.75\n")
    head, *rows = orsa("read curve curve.csv --unit percent")[1].split()
    assert head == "maturity,rate"
    assert [float(row.split(",")[1]) for row in rows] == pytest.approx([0.005, 0.0075])


def test_a_triangle_is_read_as_the_flag_says(orsa, tmp_path):
    (tmp_path / "paid.csv").write_text(
        "origin,1,2,3,4\n2004,100,150,170,175\n2005,110,170,190,\n2006,90,130,,\n2007,120,,,\n"
    )
    last = {
        flag: orsa(f"read triangle paid.csv --{flag}")[1].split()[4] for flag in ("cumulative", "incremental")
    }
    assert {flag: float(row.split(",")[2]) for flag, row in last.items()} == {
        "cumulative": 175,
        "incremental": 595,
    }
    first, second, third = 450 / 300, 360 / 320, 175 / 170
    by_hand = 190 * (third - 1) + 130 * (second * third - 1) + 120 * (first * second * third - 1)
    figures = json.loads(orsa("calc reserve paid.csv --cumulative --scenarios 1000 --json")[1])
    assert figures["reserve"] == pytest.approx(by_hand)


def test_calc_premium_allocate_and_backtest_print_their_figures(orsa, tmp_path):
    rows = "".join(f"{2000 + i},100,{claims}\n" for i, claims in enumerate([70, 80, 90, 70, 80, 90]))
    (tmp_path / "premium.csv").write_text("year,premium,ultimate\n" + rows)
    assert json.loads(orsa("calc premium premium.csv --json")[1])["least_squares"] == pytest.approx(
        0.008**0.5
    )
    (tmp_path / "game.csv").write_text("coalition,value\na,1\nb,3\na+b,6\n")
    assert json.loads(orsa("calc allocate game.csv --json")[1])["shapley"] == pytest.approx({"a": 2, "b": 4})
    assert orsa("init mine --from health_mutual")[0] == 0
    status, out, error = orsa(
        "calc backtest mine/market/us_shares.csv --set columns.value=SP500 "
        "--test-year 2008 --from 2005-01-01 --json"
    )
    assert status == 0, error
    assert json.loads(out)["gbm"]["observations"] == 253
