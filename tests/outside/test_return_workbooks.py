"""Real returns, as tables and typed into EIOPA's annotated templates."""

import csv
import datetime
import re

import pytest

from orsa_lib.errors import InputError
from orsa_lib.inputs.filing.reader import read_return, write_return

ANNOTATED = "templates/eiopa_annotated_2.8.2_trimmed.xlsx"


def listed(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.reader(stream))[1:]


def crossings(sheet):
    """The address of each row and column code's crossing. The annotated tables are only ever stacked."""
    found, columns = {}, {}
    for row in sheet.iter_rows():
        codes = {cell.value: cell for cell in row if re.fullmatch(r"[RC]\d{4}", str(cell.value))}
        columns = {code: cell.column for code, cell in codes.items() if code[0] == "C"} or columns
        for code, cell in codes.items():
            if code[0] == "R":
                found |= {(code, column): (cell.row, at) for column, at in columns.items()}
    return found


def annotated(outside):
    import openpyxl

    book = openpyxl.load_workbook(outside / ANNOTATED)
    return book, {sheet.title: crossings(sheet) for sheet in book}


def typed(text):
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return datetime.date.fromisoformat(text)
    return float(text) if re.fullmatch(r"-?[\d.]+", text) else text


def test_every_real_return_is_read_whole_and_written_back(outside, tmp_path):
    paths = sorted((outside / "returns").rglob("*.csv"))
    assert len(paths) > 200
    for path in paths:
        filed = read_return(path)
        written = {(name[:7], row, column): text for name, row, column, text in listed(path)}
        expected = {
            cell: text if isinstance(filed.cells.get(cell), str) else float(text)
            for cell, text in written.items()
            if text and typed(text) != 0
        }
        assert (filed.cells, filed.warnings) == (expected, ()), path.name
        write_return(filed, tmp_path / "again.csv")
        assert read_return(tmp_path / "again.csv").cells == filed.cells, path.name


@pytest.mark.parametrize(
    "name",
    [
        "groupama_assicurazioni_2024",
        "helvetia_vita_2025",
        "dkv_belgium_2020",
        "dutch/actua_schadeverzekering_n_v_2016",
    ],
)
def test_a_workbook_gives_the_cells_of_the_table(outside, tmp_path, name):
    path = outside / "returns" / f"{name}.csv"
    book, addresses = annotated(outside)
    expected = dict(read_return(path).cells)
    size = len(expected)
    for template, row, column, text in listed(path):
        if address := addresses[template].get((row, column)):
            book[template].cell(*address, typed(text))
        else:
            # Older returns have a few codes that these templates no longer do.
            expected.pop((template[:7], row, column), None)
    book.save(tmp_path / "return.xlsx")
    filed = read_return(tmp_path / "return.xlsx")
    assert (filed.cells, filed.warnings) == (expected, ())
    assert len(expected) > 0.9 * size


def test_every_crossing_of_the_supervisory_templates_is_found(outside, tmp_path):
    book, addresses = annotated(outside)
    expected = {}
    for table, row, column, _ in listed(outside / "templates/cells.csv"):
        if re.match(r"S\.(?!01|06).{5}\.01", table) and (address := addresses[table[:10]].get((row, column))):
            expected[table[:7], row, column] = len(expected) + 1
            book[table[:10]].cell(*address, len(expected))
    book.save(tmp_path / "return.xlsx")
    assert len(expected) > 4000
    assert {
        cell: float(value) for cell, value in read_return(tmp_path / "return.xlsx").cells.items()
    } == expected


def test_the_empty_templates_hold_no_figure(outside):
    with pytest.raises(InputError, match="no figures") as caught:
        read_return(outside / ANNOTATED)
    assert len(caught.value.problems) == 1
