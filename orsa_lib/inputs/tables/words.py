"""Comparing headings and other words as a person would."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

__all__ = ["MISSING", "bare", "is_missing", "key", "keys", "listing", "quoted", "suggestion"]

MISSING = frozenset(
    {
        "",
        ".",
        "..",
        "...",
        "…",
        "-",
        "--",
        "---",
        "–",
        "—",
        "?",
        ":",
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "nan",
        "nat",
    }
    | {"null", "none", "nd", "n/d", "n.d.", "nc", "n.c.", "#n/a", "#na", "#n/a n/a", "<na>", "\\n", "missing"}
)
_UNIT = re.compile(
    r"\(.*?\)|\[.*?\]|[ _](in |en )?([km]?(eur|usd|gbp|mad|chf|€|\$)|pct|percent|bps?|%)$", re.IGNORECASE
)


def is_missing(cell: str) -> bool:
    """Whether the cell is one of the usual marks for no value."""
    return cell.lower() in MISSING


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """The letters and digits alone, without case or accents.

    >>> key("Date d'arrêté") == key("DATE_D_ARRETE")
    True
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def keys(words: str) -> tuple[str, ...]:
    """The key of each of the comma-separated words."""
    return tuple(key(word) for word in words.split(","))


def bare(heading: str) -> str:
    """The key of a heading without its unit, as in "Coupon (%)" or "Premium in EUR"."""
    return key(_UNIT.sub("", heading))


def quoted(cell: str) -> str:
    """A cell as a message shows it: on one line, and cut if it is long."""
    text = "".join(filter(str.isprintable, " ".join(cell.split())))
    return f'"{text}"' if len(text) <= 50 else f'"{text[:47]}..."'


def listing(words: Iterable[str], most: int = 12) -> str:
    """The first few distinct words, for a message."""
    distinct = [quoted(word) for word in dict.fromkeys(words) if word]
    return ", ".join(distinct[:most]) + (f" and {len(distinct) - most} more" if len(distinct) > most else "")


def suggestion(wanted: str, choices: Iterable[str], cutoff: float = 0.7) -> str:
    """The choice that is spelt most like `wanted`, or "" if none is close."""
    by_key = {key(choice): choice for choice in choices}
    nearest = difflib.get_close_matches(key(wanted), by_key, n=1, cutoff=cutoff)
    return by_key[nearest[0]] if nearest else ""
