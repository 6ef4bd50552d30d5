import gzip
import lzma
import zipfile

import pytest

from orsa_lib.inputs.source import Source
from orsa_lib.inputs.tables import Column, files, read_records

COLUMNS = [Column("name", "text"), Column("amount", "number", amount=True)]
TEXT = "name;amount\nSociété;12\nCrédit;3\n"


def read(path, **settings):
    return read_records(path, COLUMNS, Source(file=path.name, **settings))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_setting(write, encoding):
    table = read(write(TEXT, encoding=encoding))
    assert (table["name"].tolist(), table.attrs["warnings"]) == (["Société", "Crédit"], [])


def test_the_western_code_page_is_assumed_with_a_warning(write):
    table = read(write(TEXT, encoding="cp1252"))
    ((_, warning),) = table.attrs["warnings"]
    assert table["name"].tolist() == ["Société", "Crédit"]
    assert "`encoding`" in warning.remedy


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1250", "Spółka"), ("cp1251", "Сбербанк"), ("cp850", "Société")]
)
def test_another_code_page_is_asked_for(write, refusal, encoding, name):
    path = write(f"name;amount\n{name};12\n", encoding=encoding)
    assert "row 2" in refusal(read, path)
    assert read(path, encoding=encoding)["name"].tolist() == [name]


@pytest.mark.parametrize(
    "text",
    [
        "sep=|\nname|amount\nA b|12\nC|3\n",
        "name\tamount\t\r\nA b\t12\t\r\nC\t3\t\r\n",
        "name,amount\rA b,12\rC,3\r\x1a",
        "name    amount\nA b     12\nC        3\n",
        'name, amount\n"A\nb", 12\nC, 3',
    ],
)
def test_delimiters_and_line_ends(write, text):
    assert read(write(text)).to_numpy().tolist() == [["A b", 12], ["C", 3]]


def test_packed_files_are_unpacked(write, tmp_path):
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        archive.writestr("export.csv", TEXT)
    paths = [write(module.compress(TEXT.encode()), module.__name__) for module in (gzip, lzma)]
    assert [read(path)["amount"].sum() for path in (*paths, tmp_path / "export.zip")] == [15, 15, 15]


def test_a_sheet_is_asked_for_only_when_several_fit(write, refusal):
    first, second = [["name", "amount"], ["A", 1.234]], [["name", "amount"], ["B", 2]]
    assert read(write({"Notes": [["Draft"]], "2022": first}))["amount"].tolist() == [1.234]
    path = write({"2022": first, "2023": second})
    assert "`sheet`" in refusal(read, path)
    assert read(path, sheet=2023)["name"].tolist() == ["B"]
    assert '"2022", "2023"' in refusal(read, path, sheet="2024")


def test_a_range_picks_one_of_two_tables_and_rows_keep_their_numbers(write):
    path = write("name,amount,,name,amount\nA,1,,B,2\nC,3,,D,4\n")
    assert read(path, range="$d$1:e2")["amount"].to_dict() == {2: 2}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"<html><table></table></html>", "not a table of text"),
        (b"%PDF-1.7", "not a table of text"),
        (b"PK\x03\x04broken", "cannot be opened"),
        (b"\xd0\xcf\x11\xe0broken", "cannot be opened"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-9], "cannot be opened"),
        (b'name,amount\n"A,1\nB,2\nC,3\n', "row 2: A quotation mark is never closed"),
        (b"name,amount\nA,1,234.50\nB,2\n", "row 2: The row has 3 cells under 2 headings"),
    ],
)
def test_what_is_no_table_is_refused_with_its_cause(write, refusal, content, cause):
    assert cause in refusal(read, write(content))


def test_a_file_over_the_size_limit_is_refused_unread(tmp_path, refusal):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(files.LARGEST_BYTES + 1)
    assert "limit of 200 MB" in refusal(read, path)


def test_the_size_limit_applies_once_unpacked(write, refusal, monkeypatch):
    monkeypatch.setattr(files, "LARGEST_BYTES", 10**6)
    assert "limit of 1 MB, once unpacked" in refusal(read, write(gzip.compress(b"A,1\n" * 300_000, mtime=0)))


def test_too_many_cells_are_refused(write, refusal, tmp_path):
    import xlsxwriter

    assert "10,000,000 cells" in refusal(read, write("," * 5000 + "\n" + "a\n" * 5000))
    with xlsxwriter.Workbook(tmp_path / "stray.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "name")
        sheet.write("XFD1048576", 1)
    assert "10,000,000 cells" in refusal(read, tmp_path / "stray.xlsx")
