import pytest

from orsa_lib.errors import InputError


@pytest.fixture
def write(tmp_path):
    """Writes text, bytes, or a workbook given as rows by sheet, and returns the path."""

    def written(content, name="table.csv", encoding="utf-8"):
        path = tmp_path / name
        if isinstance(content, dict):
            import xlsxwriter

            path = path.with_suffix(".xlsx")
            options = {"default_date_format": "dd/mm/yyyy", "strings_to_formulas": False, "in_memory": True}
            with xlsxwriter.Workbook(path, options) as book:
                for title, rows in content.items():
                    sheet = book.add_worksheet(title)
                    for number, row in enumerate(rows):
                        sheet.write_row(number, 0, row)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return written


@pytest.fixture
def refusal():
    """Calls a reader that must refuse its input, and returns the message."""

    def message(read, *args, **kwargs):
        with pytest.raises(InputError) as caught:
            read(*args, **kwargs)
        assert all(problem.file and problem.remedy for problem in caught.value.problems)
        return str(caught.value)

    return message
