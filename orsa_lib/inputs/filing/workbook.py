"""A sheet laid out with EIOPA's codes: values stand where a row code and a column code cross."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

from orsa_lib.errors import Problem, refuse
from orsa_lib.inputs.filing.codes import AXIS, Axes, Entry, Template, template_in
from orsa_lib.inputs.tables.files import Rows, column_letters
from orsa_lib.inputs.tables.numbers import is_number
from orsa_lib.inputs.tables.words import quoted

__all__ = ["laid_out_entries"]

Value = TypeVar("Value")
_CODE = re.compile(r"\[?(E?([RC])\d{4})\]?", re.IGNORECASE | re.ASCII)
_ANNOTATION = ("s2md_met:", "s2c_dim:", "s2c_exp:")


@dataclass(frozen=True)
class _Mark(Generic[Value]):
    """A title or a Z selector, which applies to the tables beneath it."""

    row: int
    column: int
    value: Value


class _Block(NamedTuple):
    """One table: the row of its column codes, those codes by position, and what stands above them."""

    header: int
    columns: dict[int, str]
    template: Template | None
    axes: Axes


def laid_out_entries(rows: Rows, sheet: str, file: str) -> tuple[list[Entry], list[Problem]]:
    """The cells of the templates that are read, and the warnings.

    Raises InputError for figures that have a row code but no column code, or the reverse.
    """
    reader = _Sheet(rows, sheet, file)
    reader.scan()
    entries = list(reader.entries())
    reader.check_unused_columns()
    return entries, reader.warnings[:1]


@dataclass
class _Sheet:
    rows: Rows
    name: str
    file: str
    row_codes: dict[int, dict[int, str]] = field(default_factory=dict)
    column_codes: dict[int, dict[int, str]] = field(default_factory=dict)
    titles: list[_Mark[Template]] = field(default_factory=list)
    selectors: dict[str, list[_Mark[str]]] = field(default_factory=lambda: defaultdict(list))
    blocks: dict[tuple[int, int], _Block | None] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)

    def scan(self) -> None:
        """Find the codes, titles and selectors."""
        mentions = []
        for down, row in enumerate(self.rows):
            for across, cell in enumerate(row):
                if len(cell) < 5 or cell.startswith("s2"):
                    continue
                if code := _CODE.fullmatch(cell):
                    codes = self.row_codes if code[2] in "Rr" else self.column_codes
                    codes.setdefault(down, {})[across] = code[1].upper()
                elif template := template_in(cell, at_start=True):
                    self.titles.append(_Mark(down, across, template))
                elif axis := AXIS.search(cell):
                    self.selectors[axis[0].upper()].append(_Mark(down, across, self._selected(down, across)))
                elif template := template_in(cell):
                    mentions.append(_Mark(down, across, template))
        # A code inside a sentence may only refer to another template.
        if not self.titles and not template_in(self.name):
            self.titles = mentions

    def _selected(self, down: int, across: int) -> str:
        """A selector's value: after its code, to its right, or beneath it in a row of selectors."""
        row = self.rows[down]
        if inline := re.search(r"Z\d{4}\)?\s*[:=]\s*(.+)", row[across], re.IGNORECASE):
            return inline[1]
        neighbours = [cell for cell in row[max(across - 1, 0) : across + 2] if AXIS.fullmatch(cell)]
        if len(set(neighbours)) > 1:
            return "".join(cell for below in self.rows[down + 1 : down + 2] for cell in below[across:][:1])
        label = next(filter(None, reversed(row[:across])), "")
        value = _first_value(row[across + 1 :])
        return "" if value == label or AXIS.search(value) or _CODE.fullmatch(value) else value

    def entries(self) -> Iterator[Entry]:
        """Each crossing that is filled."""
        headers = list(self.column_codes)
        for down, codes in self.row_codes.items():
            above = headers[: bisect_left(headers, down)]
            for across, code in codes.items():
                block = self._block_of(down, across, above) or self._bare(down, across)
                yield from self._crossings(block, down, code)

    def check_unused_columns(self) -> None:
        """Raise InputError for figures under a column code that no row code on their left has claimed."""
        used = {(block.header, at) for block in self.blocks.values() if block for at in block.columns}
        for header, end in pairwise([*self.column_codes, len(self.rows)]):
            for across in self.column_codes[header]:
                if (header, across) in used:
                    continue
                rows = (down for down in range(header + 1, end) if down in self.row_codes)
                down = next((at for at in rows if any(map(is_number, self.rows[at][across:][:1]))), None)
                if down and (template := self._template(header, range(across + 1))) and template.is_read:
                    raise refuse(
                        f"This figure of {template} has no row code on its left",
                        file=self.file,
                        place=self._place(down, across),
                        remedy="Put the column of row codes before the figures",
                    )

    def _crossings(self, block: _Block, down: int, code: str) -> Iterator[Entry]:
        row = self.rows[down]
        for across, column in block.columns.items():
            if across >= len(row) or not row[across] or "E" in code + column:
                continue
            if block.template is None:
                remedy = "Write its code, such as S.02.01.02, in the sheet's name or above the table"
                message = "This table has no template code, and was not read"
                self.warnings.append(Problem(message, self.file, self._place(down, across), remedy))
            elif block.template.is_read:
                yield Entry(block.template, code, column, row[across], self._place(down, across), block.axes)

    def _block_of(self, down: int, across: int, headers: list[int]) -> _Block | None:
        """The table of a row code: under the nearest column codes that are not those of a neighbour."""
        for header in reversed(headers):
            if (header, across) not in self.blocks:
                block = self._block(header, across)
                # Codes further up are another table's if it has used them.
                taken = block and header != headers[-1] and self._is_used(block)
                self.blocks[header, across] = None if taken else block
            if block := self.blocks[header, across]:
                return None if self._is_cut_off(block, down, across) else block
        return None

    def _is_used(self, block: _Block) -> bool:
        return any(
            other and other.header == block.header and other.columns.keys() & block.columns.keys()
            for other in self.blocks.values()
        )

    def _is_cut_off(self, block: _Block, down: int, across: int) -> bool:
        """Whether the title of another template stands between the column codes and this row."""
        left, _ = self._span(across, down, down + 1)
        return any(
            block.header < title.row < down
            and left <= title.column <= across
            and title.row not in self.row_codes
            and (block.template is None or title.value.name != block.template.name)
            for title in self.titles
        )

    def _span(self, across: int, start: int, end: int) -> tuple[int, int]:
        """The columns between the row codes of the tables on either side."""
        beside = {
            other
            for down in range(start, end)
            if across in (codes := self.row_codes.get(down, {}))
            for other in codes
        }
        left = max((other + 1 for other in beside if other < across), default=0)
        return left, min((other for other in beside if other > across), default=2**20)

    def _block(self, header: int, across: int) -> _Block | None:
        first = next((at for at in self.column_codes[header] if at > across), None)
        later = (down for down, codes in self.column_codes.items() if down > header and first in codes)
        left, right = self._span(across, header + 1, next(later, len(self.rows)))
        columns = {at: code for at, code in self.column_codes[header].items() if across < at < right}
        if not columns:
            return None
        band = range(left, max(columns) + 1)
        axes = tuple(
            (code, mark.value)
            for code, marks in self.selectors.items()
            if (mark := self._governing(marks, header, band))
        )
        return _Block(header, columns, self._template(header, band), axes)

    def _bare(self, down: int, across: int) -> _Block:
        """A row with no column codes above it, which will do for the basic information alone."""
        left, right = self._span(across, down, down + 1)
        template, cells = self._template(down, range(left, across + 2)), self.rows[down][across + 1 : right]
        if template and template.name == "S.01.02":
            value = _first_value(cells)
            return _Block(down, {across + 1 + cells.index(value): "C0010"} if value else {}, template, ())
        repeated = list(self.row_codes[down].values()).count(self.row_codes[down][across]) > 1
        if template and template.is_read and not repeated and any(map(is_number, cells)):
            raise refuse(
                f"The figures of {template} have no column codes above them",
                file=self.file,
                place=self._place(down, across),
                remedy="Write each column's code, such as C0010, in a cell of its own above the figures",
            )
        return _Block(down, {}, template, ())

    def _template(self, header: int, band: range) -> Template | None:
        named = template_in(self.name)
        start = self._start(header, band)
        titles = [
            title
            for title in self.titles
            # Beside a row code, or out to the right, a code is more likely a cross-reference.
            if (title.column in band and title.row >= start)
            or (title.row not in self.row_codes and (title.column < band.stop or not named))
        ]
        if not (mark := self._governing(titles, header, band)):
            return named
        if named and named.name == mark.value.name:
            return Template(named.name, mark.value.variant or named.variant, mark.value.fund or named.fund)
        return mark.value

    def _start(self, header: int, band: range) -> int:
        """The row after the table above."""
        used = (down for down, codes in self.row_codes.items() if any(at in band for at in codes))
        return max((down + 1 for down in used if down < header), default=0)

    def _governing(self, marks: Sequence[_Mark[Value]], header: int, band: range) -> _Mark[Value] | None:
        """The mark that stands right over the table, or else the last one before it."""
        start = self._start(header, band)
        return max(
            (mark for mark in marks if mark.row <= header),
            key=lambda mark: (
                mark.row >= start,
                mark.column in band,
                mark.row,
                mark.column < band.stop,
                mark.column,
            ),
            default=None,
        )

    def _place(self, down: int, across: int) -> str:
        cell = f"cell {column_letters(across + 1)}{down + 1}"
        return f"sheet {quoted(self.name)}, {cell}" if self.name else cell


def _first_value(cells: Sequence[str]) -> str:
    return next((cell for cell in cells if cell and not cell.startswith(_ANNOTATION)), "")
