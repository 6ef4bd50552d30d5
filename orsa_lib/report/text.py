"""Sentences with computed figures in them, in which users' text stays text.

A template is Markdown written by a chapter. Every value put into it is formatted (see
`orsa_lib.report.formats`) and escaped, unless it is `Markup`. Never build a template with an f-string
from a user's text.
"""

import html
import re
import string
from collections.abc import Iterable
from functools import cache
from typing import Any

from markdown_it import MarkdownIt

from orsa_lib.report.formats import Money, format_value

__all__ = ["Markup", "bullets", "capitalised", "count", "escape", "fill", "join_names", "link", "plain"]

SPECIAL = re.compile(r"[\\`*_{}\[\]<>&|$~#]|^[-+=%:(!]|!$")
LIST_NUMBER = re.compile(r"^(\d+)([.)])(?= |$)")
CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]+")


class Markup(str):
    """Markdown that is already safe, and is put into a template as it is."""

    __slots__ = ()


def escape(text: object) -> Markup:
    """Markdown that displays `text` literally, on one line, in the book and in Jupyter."""
    if isinstance(text, Markup):
        return text
    safe = SPECIAL.sub(_entity, one_line(str(text)).lstrip())
    return Markup(LIST_NUMBER.sub(lambda match: f"{match[1]}&#{ord(match[2])};", safe))


def _entity(match: re.Match[str]) -> str:
    entity = f"&#{ord(match[0])};"
    # Jupyter looks for mathematics after decoding entities, but never across elements.
    return f"<span>{entity}</span>" if match[0] in "$\\" else entity


def one_line(text: str) -> str:
    """`text` with line breaks and control characters turned into spaces."""
    return CONTROL.sub(" ", text)


class _Filler(string.Formatter):
    def __init__(self, money: Money) -> None:
        self.money = money

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, list | tuple):
            return join_names(self._one(item, format_spec) for item in value)
        return self._one(value, format_spec)

    def _one(self, value: Any, spec: str) -> Markup:
        return escape(format_value(value, spec, self.money))


def fill(template: str, money: Money, /, **values: Any) -> Markup:
    """The template with its values. A list prints as "a, b and c"; literal braces are doubled."""
    if isinstance(template, Markup) and not values:
        return template
    return Markup(_Filler(money).vformat(template, (), values))


def join_names(names: Iterable[object], conjunction: str = "and", *, empty: str = "none") -> Markup:
    """The names, escaped, as "a, b and c"."""
    safe = [escape(name) for name in names]
    if len(safe) < 2:
        return safe[0] if safe else escape(empty)
    return Markup(f"{', '.join(safe[:-1])} {conjunction} {safe[-1]}")


def capitalised(phrase: str) -> str:
    """The phrase with a capital, and its acronyms untouched."""
    return phrase[:1].upper() + phrase[1:]


def bullets(items: Iterable[object]) -> Markup:
    """A bulleted list of the items, escaped."""
    return Markup("\n\n" + "\n".join(f"- {escape(item)}" for item in items) + "\n\n")


def count(number: int, noun: str, plural: str = "") -> str:
    """A number with its noun: "1 year", "3 years"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def link(study: str, label: object) -> Markup:
    """A link to another chapter. The book keeps only the label when that chapter is left out."""
    return Markup(f"[{escape(label)}]({study}.ipynb)")


def to_html(text: str) -> str:
    """One line of HTML for a name or a `Markup`."""
    return _parser().renderInline(text) if isinstance(text, Markup) else html.escape(one_line(text))


def plain(text: str) -> str:
    """What a reader sees of `text`, for a workbook cell or a figure's label."""
    if not isinstance(text, Markup):
        return one_line(text)
    return html.unescape(re.sub(r"<[^>]*>", "", to_html(text)))


@cache
def _parser() -> MarkdownIt:
    return MarkdownIt("commonmark")
