import datetime

import pandas as pd
import pytest

from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.check import check_case
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import data_quality as page
from orsa_lib.studies.data_quality import run


def written(case):
    chapter, study = Chapter("data_quality", case), run(case)
    for part in (page.answer, page.warnings, page.stand_ins, page.tables, page.readings):
        part(chapter, study)
    return chapter


def cells(chapter, key):
    (block,) = (block for block in chapter.blocks if block.get("key") == key)
    return [[cell["text"] for cell in row] for row in block["table"]["rows"]]


@pytest.fixture(scope="module")
def composite():
    return load_case("composite", "2006-12-31")


def test_every_file_read_is_listed_and_no_span_passes_the_valuation_date(composite):
    study = run(composite)
    read = {name.rpartition("/")[2] for name in composite.dependencies()["files"] if name.endswith(".csv")}
    assert {file for entry in study.inputs for file in entry.file.split(", ")} == read
    assert max(entry.last for entry in study.inputs if entry.last) == datetime.date(2006, 12, 31)


def test_spans_and_amounts_are_those_of_the_files(composite):
    study = run(composite)
    dates = pd.read_csv(composite.folder / "../../market/us_shares.csv").query("date < '2007'")["date"]
    index = next(entry for entry in study.market if entry.name == "SP500")
    assert (str(index.first), str(index.last), index.size) == (dates.min(), dates.max(), len(dates))
    held = pd.read_csv(composite.folder / "holdings.csv").query("date == '2006-12-31'")
    interpolated = held.query(
        "kind == 'bond' and issuer_kind != 'government' and rating.str.match('(AA?|BB?)[-+]?$')"
    )
    assert study.lacking["spread"] == interpolated["market_value"].sum() > 0
    assert study.lacking["real_prices"] == held.query("kind == 'property'")["market_value"].sum()


def test_invented_inputs_are_labelled_and_real_ones_are_not(composite):
    natures = {entry.name: entry.synthetic for entry in run(composite).inputs}
    assert [natures[name] for name in ("Property", "Investments", "Swaption volatilities")] == ["all"] * 3
    assert natures["SP500"] == natures["Mortality"] == ""
    assert "raise no warning" in written(composite).blocks[0]["markdown"]


def test_every_warning_and_proxy_reaches_the_chapter_as_text(mutual_folder):
    path = mutual_folder / "holdings.csv"
    path.write_text(path.read_text().replace("%,2008-12-31", "%,2007-06-30"))
    awkward = "=<b>$x$</b> | `y` {z}"
    overrides = {"market.proxies": {"BBB": awkward}, "scenarios.history_start": "2000-01-01"}
    chapter = written(load_case(mutual_folder, overrides=overrides))
    checked = check_case(load_case(mutual_folder, overrides=overrides)).warnings
    *shown, (_, short_window, _) = cells(chapter, "warnings")
    assert [row[1] for row in shown] == [warning.message for warning in checked] != []
    assert "years of history" in short_window
    assert f"raise {len(checked) + 1} warnings" in chapter.blocks[0]["markdown"]
    assert ["BBB spread", f"Stands in for {awkward}"] in cells(chapter, "stand_ins")
