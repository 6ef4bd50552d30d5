"""Every table of the report on a sheet of its own, with real numbers. Text is never a formula."""

import datetime
import re
from pathlib import Path
from typing import Any

import xlsxwriter

from orsa_lib.report.blocks import Block
from orsa_lib.report.book.pages import Report
from orsa_lib.report.tables import LIGHTS, Shown
from orsa_lib.report.text import Markup, plain

__all__ = ["write_workbook"]

HEAD_ROW = 3
WIDEST = 70
HEAD = {"bold": True, "bottom": 1, "bg_color": "#E8F0F6", "text_wrap": True}


class _Styles:
    """One format object for each combination of properties."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._made: dict[tuple[Any, ...], Any] = {}

    def __call__(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._made:
            self._made[key] = self._workbook.add_format({"valign": "top", **properties})
        return self._made[key]


def write_workbook(report: Report, path: Path) -> None:
    """A contents sheet, then the tables. A standard error stands in the column after its figure."""
    with xlsxwriter.Workbook(path) as workbook:
        # The same run then gives the same bytes.
        workbook.set_properties(
            {"created": datetime.datetime.combine(report.valuation_date, datetime.time())}
        )
        style = _Styles(workbook)
        contents = workbook.add_worksheet("Contents")
        contents.write_string(
            0, 0, f"{plain(report.company)}: ORSA at {report.date}", style(bold=True, font_size=13)
        )
        contents.write_string(1, 0, ". ".join([f"Amounts in {report.money}", *report.cautions]))
        for column, (title, width) in enumerate((("Sheet", 32), ("Chapter", 45), ("Table", 110))):
            contents.write_string(HEAD_ROW, column, title, style(**HEAD))
            contents.set_column(column, column, width)
        tables = [(page, block) for page in report.pages for block in page.of_kind("table")]
        for row, (page, block) in enumerate(tables, start=HEAD_ROW + 1):
            name = _sheet_name(block, {name.lower() for name in workbook.sheetnames})
            title = f"{block['label']}. {plain(Markup(block['caption']))}"
            _write_table(workbook.add_worksheet(name), block, title, style)
            contents.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            contents.write_string(row, 1, page.heading)
            contents.write_string(row, 2, title)


def _sheet_name(block: Block, taken: set[str]) -> str:
    asked, numbered = (
        re.sub(r"[^\w. -]", " ", name)[:31].strip()
        for name in (block["sheet"], f"{block['number']} {block['sheet'] or block['key']}")
    )
    return asked if asked and asked.lower() not in taken else numbered


def _write_table(sheet: Any, block: Block, title: str, style: _Styles) -> None:
    table = block["table"]
    sheet.write_string(0, 0, title, style(bold=True))
    sheet.write_string(1, 0, table["note"], style(italic=True))
    sheet.freeze_panes(HEAD_ROW + 1, 0)
    at = 0
    for i, head in enumerate(table["head"]):
        cells = [row[i] for row in table["rows"]]
        columns = [(head, cells)]
        if any("error" in cell for cell in cells):
            columns.append((f"{head}: standard error", [_error(cell) for cell in cells]))
        for heading, column in columns:
            sheet.write_string(
                HEAD_ROW, at, heading, style(**HEAD, align="right" if table["numeric"][i] else "left")
            )
            for row, cell in enumerate(column):
                _write_cell(sheet, HEAD_ROW + 1 + row, at, cell, style, bold=row in table["totals"])
            longest = max((len(cell["text"]) for cell in column), default=0)
            sheet.set_column(at, at, min(max(longest, min(len(heading), 18), 8) + 2, WIDEST))
            at += 1


def _error(cell: Shown) -> Shown:
    if "error" not in cell:
        return Shown(text="")
    return Shown(
        text=cell["text"].partition(" ± ")[2], value=cell["error"], format=cell["format"].lstrip("+")
    )


def _write_cell(sheet: Any, row: int, column: int, cell: Shown, style: _Styles, *, bold: bool) -> None:
    if "value" in cell:
        scale, pattern = _number_format(cell)
        sheet.write_number(row, column, cell["value"] * scale, style(num_format=pattern, bold=bold))
    elif "date" in cell:
        day = datetime.date.fromisoformat(cell["date"])
        sheet.write_datetime(row, column, day, style(num_format="yyyy-mm-dd", bold=bold, align="left"))
    elif cell["text"]:
        colour = LIGHTS[cell["light"]][1] if "light" in cell else "#000000"
        sheet.write_string(row, column, cell["text"], style(bold=bold, text_wrap=True, font_color=colour))


def _number_format(cell: Shown) -> tuple[int, str]:
    """The Excel format that shows a number as the report does; basis points need scaling."""
    shown = cell["text"].partition(" ± ")[0]
    decimals = re.search(r"\.(\d+)", shown)
    digits = "0" + ("." + "0" * len(decimals[1]) if decimals else "")
    spec = cell["format"].lstrip("+")
    if spec.startswith("bp"):
        return 10_000, f'{digits}" bp"'
    if "%" in shown or spec.startswith("points"):
        return 1, f"{digits}%"
    if re.search(r"\de", shown):
        return 1, f"{digits}E+00"
    return 1, f"#,##{digits}" if "," in shown or spec.startswith("amount") else digits
