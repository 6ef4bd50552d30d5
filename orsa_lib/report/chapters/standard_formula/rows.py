"""Tables written row by row."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from orsa_lib.market.ratings import RATINGS, UNRATED

__all__ = ["frame", "rating"]


def frame(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> pd.DataFrame:
    """A table whose first column labels its rows."""
    return pd.DataFrame(list(rows), columns=list(headings), dtype=object).set_index(headings[0])


def rating(step: int) -> str:
    """The letter rating of a credit quality step."""
    return "Unrated" if step == UNRATED else RATINGS[step]
