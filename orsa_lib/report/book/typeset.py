"""Markdown, TeX and tables as Typst markup. All text goes in as string literals, so none can run."""

import html
import math
import re
import subprocess
from collections.abc import Callable

import pypandoc
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin

from orsa_lib.report.errors import BuildError
from orsa_lib.report.tables import LIGHTS, Shown, Table
from orsa_lib.report.text import one_line

__all__ = ["Typesetter", "literal", "typeset_table"]

PLACEHOLDER = re.compile("\x00([0-9]+)\x00")
BRACKET_SIZE = re.compile(r"\\[bB]igg?[lrm]?(?![a-zA-Z])")
ABSOLUTE = re.compile(r"\\\| ([^|$]+?) \\\|")
LONG_WORD, WORD_PIECE = re.compile(r"\S{21,}"), re.compile(r"[^_./]{1,14}[_./]*|[_./]+")
SEPARATOR = "NEXTFORMULA"
TEXT_WIDTH = 482
"""Of the page, in points."""
LETTER_WIDTH, PADDING = 0.5, 10
"""A letter's width over the font size, and a column's padding in points."""
MOST_UNBROKEN_LINES = 20
SHORT_CELL = 18
"""Letters in a date or an estimate, which are best kept on one line."""


def literal(text: str) -> str:
    """A Typst string."""
    return '"' + one_line(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


class Typesetter:
    """Converts Markdown piece by piece, and all the formulas at once in `finish`.

    `destination` gives a link's target as a Typst expression, or None to keep only its label.
    """

    def __init__(self, destination: Callable[[str], str | None]) -> None:
        self._destination = destination
        self._parser = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin, double_inline=True)
        self._formulas: list[str] = []

    def markdown(self, source: str) -> str:
        """Typst markup, with placeholders for the formulas."""
        return self._children(SyntaxTreeNode(self._parser.parse(source))).strip()

    def finish(self, document: str) -> str:
        """The document with its formulas. Raises BuildError for TeX that pandoc cannot read."""
        command = [
            pypandoc.get_pandoc_path(),
            "--from=markdown",
            "--to=typst",
            "--wrap=none",
            "--fail-if-warnings",
        ]
        source = f"\n\n{SEPARATOR}\n\n".join(self._formulas)
        done = subprocess.run(command, input=source, capture_output=True, encoding="utf-8", check=False)
        if done.returncode:
            raise BuildError(f"A formula cannot be typeset for the PDF:\n{done.stderr}")
        # Typst would keep the spaces that pandoc puts round the bars of an absolute value.
        formulas = ABSOLUTE.sub(r"\\|\1\\|", done.stdout).split(SEPARATOR)
        return PLACEHOLDER.sub(lambda match: formulas[int(match[1])].strip(), document)

    def _children(self, node: SyntaxTreeNode) -> str:
        return "".join(map(self._node, node.children))

    def _formula(self, tex: str, fence: str) -> str:
        # Typst sizes brackets by itself, and misplaces those that pandoc scales.
        self._formulas.append(fence + " ".join(BRACKET_SIZE.sub("", tex).split()) + fence)
        return f"\x00{len(self._formulas) - 1}\x00"

    def _node(self, node: SyntaxTreeNode) -> str:
        match node.type:
            case "text":
                return f"#{literal(node.content)};" if node.content else ""
            case "softbreak":
                return " "
            case "hardbreak":
                return "#linebreak();"
            case "code_inline":
                return f"#raw({literal(node.content)});"
            case "math_inline":
                return self._formula(node.content, "$")
            case "math_block" | "math_block_label" | "math_inline_double":
                # Formulas set side by side may go on separate lines if the page is too narrow.
                pieces = (
                    [node.content]
                    if re.search(r"\\(begin|left)", node.content)
                    else node.content.split(r"\qquad")
                )
                formulas = "".join(f"[{self._formula(piece, '$$')}]" for piece in pieces if piece.strip())
                return f"\n#formulas{formulas}\n"
            case "html_block":
                return f"#{literal(html.unescape(re.sub('<[^>]*>', '', node.content)))};\n\n"
            case "fence" | "code_block":
                lines = "#linebreak();".join(f"#raw({literal(line)});" for line in node.content.splitlines())
                return f"#listing[{lines}]\n\n"
            case "bullet_list" | "ordered_list":
                items = ", ".join(f"[{self._children(item).strip()}]" for item in node.children)
                return f"#{'list' if node.type == 'bullet_list' else 'enum'}({items})\n\n"
            case "table":
                return self._table(node)
        inner = self._children(node)
        if node.type == "link" and (target := self._destination(str(node.attrs["href"]))):
            return f"#link({target})[{inner}];"
        if node.type == "heading":
            return f"#heading(level: {node.tag[1]})[{inner}]\n\n"
        if node.type == "paragraph" and [
            child.type for child in node.children[0].children if child.type != "text" or child.content
        ] == ["strong"]:
            return f"#block(sticky: true)[{inner}]\n\n"
        wrappers = {
            "paragraph": "{}\n\n",
            "strong": "#strong[{}];",
            "em": "#emph[{}];",
            "blockquote": "#quoted[{}]\n\n",
        }
        return wrappers.get(node.type, "{}").format(inner)

    def _table(self, node: SyntaxTreeNode) -> str:
        head, *rows = [
            ", ".join(f"[{self._children(cell)}]" for cell in row.children)
            for part in node.children
            for row in part.children
        ]
        columns = len(node.children[0].children[0].children)
        grid = f"ruled(9pt, {columns}, ({'left, ' * columns}), ({head},), {', '.join(rows)})"
        return f"#block(breakable: {str(len(rows) > 8).lower()}, {grid})\n\n"


def typeset_table(table: Table, caption: str) -> str:
    """A table whose columns share the page's width, in type small enough that no word is cut."""
    texts = [
        [row[i]["text"].replace("< ", "<_") + "xx" * ("light" in row[i]) for row in table["rows"]]
        for i in range(len(table["head"]))
    ]
    room = (TEXT_WIDTH - PADDING * len(texts)) / LETTER_WIDTH
    for unbroken in (SHORT_CELL, 0):
        least = [_least(head, column, unbroken) for head, column in zip(table["head"], texts, strict=True)]
        size = min(9, room / max(sum(least), 1))
        if size >= 8.5:
            break
    widths = _shared(table["head"], texts, least, room / size)
    columns = "".join(f"{width * size * LETTER_WIDTH + PADDING:.1f}fr, " for width in widths)
    align = "".join("right, " if numeric else "left, " for numeric in table["numeric"])
    head = "".join(f"{literal(_breakable(text))}, " for text in table["head"])
    cells = "".join(
        f"[#strong[{_cell(cell)}]], " if i in table["totals"] else f"[{_cell(cell)}], "
        for i, row in enumerate(table["rows"])
        for cell in row
    )
    totals = "".join(f"{row + 1}, " for row in table["totals"])
    grid = (
        f"ruled({size:.1f}pt, ({columns}), ({align}), ({head}), totals: ({totals}), {cells})"
        if least
        else "[]"
    )
    lines = sum(
        max(math.ceil(len(text) / width) for text, width in zip(row, widths, strict=True))
        for row in zip(*texts, strict=True)
    )
    short = "true" if lines <= MOST_UNBROKEN_LINES else "false"
    return f"#exhibit([{caption}], {literal(table['note'])}, {grid}, short: {short})"


def _least(head: str, column: list[str], unbroken: int) -> float:
    """The letters that a column needs for its words, and for its cells if all are as short as `unbroken`."""
    pieces = column if max(map(len, column), default=0) <= unbroken else " ".join(column).split()
    return min(max([3, *(len(word) * 1.15 for word in head.split()), *map(len, pieces)]), 28)


def _shared(heads: list[str], texts: list[list[str]], least: list[float], room: float) -> list[float]:
    """Widths in letters that fill the room: more for a column with more text, until it needs no more."""
    most = [
        max([low, min(len(head) * 1.1, 22), *map(len, column)])
        for low, head, column in zip(least, heads, texts, strict=True)
    ]
    if sum(most) <= room:
        return [width + (room - sum(most)) / len(most) for width in most]
    claims = [
        (min(high, 80) / 6 + sum(map(len, column)) / max(len(column), 1)) ** 0.8
        for high, column in zip(most, texts, strict=True)
    ]
    widths, level = least, 0.01
    while sum(widths) < room:
        level *= 1.01
        widths = [
            min(max(level * claim, low), high) for claim, low, high in zip(claims, least, most, strict=True)
        ]
    return widths


def _cell(cell: Shown) -> str:
    text = cell["text"].lstrip(" ")
    indent = f"#h({(len(cell['text']) - len(text)) / 2}em);" if text != cell["text"] else ""
    if "light" in cell:
        symbol, colour = LIGHTS[cell["light"]]
        whole = _breakable(text).replace("< ", "<\u00a0")
        return f'#light("{symbol}", "{colour}");#{literal(whole)};'
    value, mark, error = text.partition(" ± ")
    if mark and "error" in cell:
        return f"#{literal(value)}; #margin({literal(error)});"
    return f"{indent}#{literal(_breakable(text))};"


def _breakable(text: str) -> str:
    """With invisible places to break a long word, such as a file's name, that would overrun its column."""
    return LONG_WORD.sub(lambda word: "\u200b".join(WORD_PIECE.findall(word[0])), text)
