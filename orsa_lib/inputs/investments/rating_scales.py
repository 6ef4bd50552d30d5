"""The agencies' ratings on our letter scale."""

import re

from orsa_lib.market.ratings import NOT_RATED, RATINGS

__all__ = ["letter_rating"]

_LETTERS = {
    **{letter: letter for letter in RATINGS},
    **{"BAA": "BBB", "BA": "BB", "CAA": "CCC", "CA": "CCC", "CC": "CCC", "C": "CCC"},
}
_UNRATED = {
    "NR",
    "N.R.",
    "N/R",
    "WR",
    "WD",
    "UNRATED",
    "NOT RATED",
    "NON NOTÉ",
    "NON NOTE",
    "NON NOTÉE",
    "NN",
}
_RATING = re.compile(r"(?:\(P\))? *([A-C]{1,3}) *(?:[-+123]|\((?:HIGH|LOW)\))? *(?:U|PI|\(?SF\)?|/?\*[-+]?)?")


def letter_rating(text: str) -> str | None:
    """The letter of an S&P, Fitch or Moody's long-term rating, "NR" if unrated, None if it is neither.

    Notches and watch marks are dropped, and CC and C join CCC. A defaulted name has no letter.

    >>> [letter_rating(text) for text in ("AA-", "Baa3", "Ca", "not rated", "D")]
    ['AA', 'BBB', 'CCC', 'NR', None]
    """
    cleaned = " ".join(text.upper().replace("−", "-").replace("–", "-").split())
    if cleaned in _UNRATED:
        return NOT_RATED
    parts = _RATING.fullmatch(cleaned)
    return _LETTERS.get(parts[1]) if parts else None
