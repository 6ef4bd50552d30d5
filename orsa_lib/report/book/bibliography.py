"""Works in book/bibliography/*.bib, and citations of them, which read the same in the book and the PDF."""

import re
from dataclasses import dataclass
from functools import cache

from pybtex.backends import plaintext
from pybtex.database import Entry, Person
from pybtex.database.input import bibtex
from pybtex.richtext import Text

from orsa_lib.assets import asset_path
from orsa_lib.report.text import escape

__all__ = ["Work", "cite", "works"]

CITATION = re.compile(r"\{cite(?::(\w+))?\}`([^`]+)`")
VENUE = (
    "type",
    "journal",
    "booktitle",
    "volume",
    "pages",
    "school",
    "institution",
    "publisher",
    "howpublished",
    "note",
)


@dataclass(frozen=True)
class Work:
    """A work's short name, such as "Mack", its year, and its full entry."""

    label: str
    year: str
    markdown: str


@cache
def works() -> dict[str, Work]:
    """Every work by key."""
    paths = sorted(asset_path("book", "bibliography").glob("*.bib"))
    return {
        key: _work(entry)
        for path in paths
        for key, entry in bibtex.Parser(encoding="utf-8").parse_file(str(path)).entries.items()
    }


def cite(markdown: str) -> str:
    """`markdown` with each {cite}`key` turned into a link to the bibliography."""

    def replace(match: re.Match[str]) -> str:
        keys = [key.strip() for key in match[2].split(",")]
        if not all(key in works() for key in keys):
            return escape(match[2])
        cited = [works()[key] for key in keys]
        # At the start of a sentence or after a preposition, the authors are part of the sentence.
        before = markdown[: match.start()][-20:]
        in_sentence = match[1] == "t" or re.search(
            r"(\A|[\n.:;(]|\b(by|of|in|from|to|as|with|and|after|follows?|following|see))\s*\Z",
            before,
            re.IGNORECASE,
        )
        if in_sentence and not before.endswith("("):
            names = " and ".join(f"{work.label} ({work.year})" if work.year else work.label for work in cited)
            return f"[{names}](bibliography.md)"
        names = "; ".join(f"{work.label}, {work.year}" if work.year else work.label for work in cited)
        return f"[{names}](bibliography.md)" if in_sentence else f"([{names}](bibliography.md))"

    return CITATION.sub(replace, markdown)


def _text(latex: str) -> str:
    return escape(
        Text.from_latex(latex.replace("%", r"\%").replace(r"\\%", r"\%")).render(plaintext.Backend())
    )


def _surname(person: Person) -> str:
    return _text(" ".join(person.prelast_names + person.last_names))


def _work(entry: Entry) -> Work:
    people = entry.persons.get("author") or entry.persons.get("editor") or []
    names = [_surname(person) for person in people]
    title, year = _text(entry.fields["title"]), entry.fields.get("year", "")
    label = f"{names[0]} et al." if len(names) > 2 else " and ".join(names) or title
    authors = "; ".join(_text(str(person)) for person in people)
    venue = ", ".join(_text(entry.fields[part]) for part in VENUE if part in entry.fields)
    address = f"<{entry.fields['url']}>" if "url" in entry.fields else ""
    parts = [f"**{authors or title}** ({year or 'undated'}).", f"*{title}*.", venue and f"{venue}.", address]
    return Work(label, year, " ".join(filter(None, parts)))
