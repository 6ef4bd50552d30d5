import numpy as np
import pandas as pd
import pytest

from orsa_lib.calc.premium import premium
from orsa_lib.calc.reserve import reserve
from orsa_lib.errors import InputError
from orsa_lib.inputs.source import TriangleSource

PAID = np.array(
    [[100, 160, 180, 185], [110, 170, 195, np.nan], [120, 200, np.nan, np.nan], [130, np.nan, np.nan, np.nan]]
)
TAIL = 185 / 180
RESERVE = (195 + (200 + 130 * 530 / 330) * 375 / 330) * TAIL - (195 + 200 + 130)


def write(tmp_path, amounts, labels=(1, 2, 3, 4)):
    path = tmp_path / "claims.csv"
    pd.DataFrame(amounts, pd.Index(range(2020, 2024), name="origin"), labels).to_csv(path)
    return path


@pytest.mark.parametrize("labels", [(0, 1, 2, 3), (12, 24, 36, 48)])
def test_the_labels_of_development_do_not_matter(tmp_path, labels):
    figures = reserve(write(tmp_path, PAID), scenarios=20_000)
    assert reserve(write(tmp_path, PAID, labels), scenarios=20_000) == figures
    assert figures["reserve"] == pytest.approx(RESERVE)
    assert figures["bootstrap_se"] == pytest.approx(figures["cdr_se"], abs=4 * figures["bootstrap_se_error"])


@pytest.mark.parametrize("cumulative", [None, False])
def test_increments_are_stated_or_inferred_aloud(tmp_path, cumulative):
    path, notes = write(tmp_path, np.diff(PAID, prepend=0)), []
    source = TriangleSource(file=path, cumulative=cumulative)
    assert reserve(path, scenarios=10, source=source, warn=notes.append)["reserve"] == pytest.approx(RESERVE)
    assert cumulative is False or "increment" in " ".join(notes).lower()


@pytest.mark.parametrize("options", [{"scenarios": 0}, {"scenarios": 10, "last_sigma": "mean"}])
def test_bad_options_are_refused(tmp_path, options):
    with pytest.raises(InputError):
        reserve(write(tmp_path, PAID), **options)


def test_premium_risk_at_the_latest_years_premium(tmp_path):
    path = tmp_path / "history.csv"
    path.write_text(
        "year,premium,ultimate\n2024,300,250\n2023,200,190\n2022,140,100\n2021,100,120\n2020,80,60\n"
    )
    volumes, ultimates = np.array([[80, 100, 140, 200, 300], [60, 120, 100, 190, 250]])
    squares = ((ultimates - 720 / 820 * volumes) ** 2 / volumes).sum()
    # Method 1 finds δ = 0 here, where it is the lognormal fit at the mean premium of 164.
    assert premium(path) == pytest.approx(
        {
            "least_squares": (squares / 4 / 300) ** 0.5,
            "lognormal": 0.136781 * (164 / 300) ** 0.5,
            "regulatory": 0.136781,
        },
        abs=5e-7,
    )


@pytest.mark.parametrize(
    ("rows", "words"), [("2020,1,1\n2021,1,1", "at least 3"), ("2020,1,1\n2021,0,1\n2022,1,1", "row 3")]
)
def test_a_faulty_history_is_refused(tmp_path, rows, words):
    (tmp_path / "history.csv").write_text(f"year,premium,ultimate\n{rows}\n")
    with pytest.raises(InputError, match=words):
        premium(tmp_path / "history.csv")
