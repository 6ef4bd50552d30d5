import pytest

from orsa_lib.assets import asset_path
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.investments.transitions import transition_matrix
from orsa_lib.inputs.markets import esg


@pytest.fixture(scope="module")
def case():
    return load_case()


def with_calls(case, tmp_path, *rows):
    path = tmp_path / "calls.csv"
    path.write_text("\n".join(["date,expiry,volatility", *rows]) + "\n")
    return case.variant({"esg.equity_volatilities": str(path)})


def test_later_quotes_are_unseen_and_old_ones_are_flagged(case, tmp_path):
    rows = [
        f"{date},{expiry},{quote}"
        for date, quote in (("2007-06-29", 0.2), ("2008-01-02", 0.4))
        for expiry in (5, 1, 2, 0.5)
    ]
    found = esg.calls(with_calls(case, tmp_path, *rows))
    assert found.expiries.tolist() == [1, 2, 5]
    assert found.volatilities.tolist() == [0.2] * 3
    warnings = " ".join(map(str, case.warnings))
    assert "of 2007-06-29" in warnings
    assert "not whole years" in warnings


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["2008-12-31,1,0.2"], "no volatilities dated 2007-12-31 or earlier"),
        (["2007-12-31,1,0.2", "2007-12-31,1,0.3"], "row 3: The quote is repeated"),
        (["2007-12-31,1,0.2", "2007-12-31,2,-0.2"], "row 3: The volatility is not between"),
        (["2007-12-31,1,0.2"], "at least 3 quotes"),
    ],
)
def test_faulty_quotes_are_refused(case, tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        esg.check(with_calls(case, tmp_path, *rows))


def test_lognormal_swaption_quotes_are_refused(case, tmp_path):
    (tmp_path / "s.csv").write_text("date,expiry,tenor,volatility\n2007-12-31,1,1,22%\n")
    with pytest.raises(InputError, match="normal volatilities"):
        esg.swaptions(case.variant({"esg.swaptions": str(tmp_path / "s.csv")}))


def test_a_swaption_matrix_is_read_with_expiries_down(case, tmp_path):
    (tmp_path / "s.csv").write_text(",1Y,5Y,10Y\n12M,0.0061,0.0062,0.0063\n2Y,0.0071,0.0072,0.0073\n")
    matrices = {"2007-12-31": str(tmp_path / "s.csv")}
    found = esg.swaptions(case.variant({"esg.swaptions": None, "esg.swaption_matrices": matrices}))
    assert (found.expiries[2], found.tenors[2], found.volatilities[2]) == (1, 10, 0.0063)


def test_a_stated_spread_replaces_the_history(case):
    without = case.variant({"market.spreads": []})
    with pytest.raises(InputError, match="positive A spread"):
        esg.spread_target(without)
    stated = without.variant(
        {"esg.credit.spreads": {10: 0.012, 5: 0.01}, "esg.credit.spread_volatility": 0.3}
    )
    assert esg.spread_target(stated) == esg.SpreadTarget({5: 0.01, 10: 0.012}, 0.3, {}, ())


def test_the_cases_own_transition_matrix_is_checked(case, tmp_path):
    assert transition_matrix(case).default_probabilities[[3, 5]] == pytest.approx([0.0018, 0.052 / 0.9999])
    path = tmp_path / "own.csv"
    path.write_text(asset_path("data", "market", "transitions.csv").read_text().replace("86.93", "85.93"))
    with pytest.raises(InputError, match=r"own.csv, row BBB: The probabilities sum to 99.00%"):
        transition_matrix(case.variant({"market.transitions": str(path)}))
