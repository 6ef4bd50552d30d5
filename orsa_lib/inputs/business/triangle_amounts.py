"""What a triangle's amounts show: which cells lie in the future, and whether they are cumulative."""

import re

import numpy as np

from orsa_lib.arrays import Array, IntArray
from orsa_lib.inputs.tables.table import Table

__all__ = ["is_cumulative", "without_future"]

REAL_FALL = 0.9
"""A cell below this share of the one before it is more than a recovery."""


def without_future(table: Table, origins: IntArray, amounts: Array) -> Array:
    """The amounts with NaN for zeros that only fill the cells after the latest diagonal."""
    calendar = origins[:, None] + np.arange(amounts.shape[1])
    real = np.nan_to_num(amounts) != 0
    later = calendar > calendar[real].max()
    zeros = later & (amounts == 0)
    # Zeros that end on a diagonal, with empty cells after it, were observed.
    # So were those of years without business, when every other year is complete.
    if zeros[real.any(axis=1)].any() and not (np.isnan(amounts) & (calendar > calendar[zeros].max())).any():
        table.note(f"The {zeros.sum()} zeros after the latest diagonal were taken as future cells.")
        amounts = np.where(later, np.nan, amounts)
    beyond = (calendar > origins.max())[:, 1:]
    if beyond.sum() > 2 and real[origins.argmax(), 1] and (np.diff(amounts)[beyond] == 0).all():
        message = f"Every cell after {origins.max()} repeats the one before it, as if it had been filled in"
        if getattr(table.source, "cumulative", None) is None:
            raise table.refusal(message, "Empty the future cells, or set `cumulative` if they were observed")
        table.warn(message, "Empty the future cells, unless they were observed")
    return amounts


def _appearance(amounts: Array) -> bool | None:
    """True if the rows plainly accumulate, False if they plainly do not."""
    before, after = amounts[:, :-1], amounts[:, 1:]
    pairs = (before > 0) & ~np.isnan(after)
    if amounts.shape[1] < 3 or pairs.sum() < 3:
        return None
    falls = (after[pairs] < REAL_FALL * before[pairs]).mean()
    used = pairs.any(axis=0)
    lowest = (
        np.where(pairs, after, 0).sum(axis=0)[used] / np.where(pairs, before, 0).sum(axis=0)[used]
    ).min()
    if falls <= 0.1 and lowest >= REAL_FALL:
        return True
    return False if falls >= 0.25 and lowest < 0.75 else None


def is_cumulative(table: Table, amounts: Array, stated: bool | None, words: str) -> bool:
    """As stated; otherwise as the amounts and the file's `words` show. Raises InputError if they do not."""
    looks = _appearance(amounts)
    names = {True: "cumulative", False: "incremental"}
    if stated is not None:
        if looks not in (None, stated):
            table.warn(
                f"The amounts were read as {names[stated]} but look {names[not stated]}", "Check `cumulative`"
            )
        return stated
    patterns = {True: r"(?<!non.)(?<!d[eé])(?<!non)cum", False: r"incr[eé]ment|non.?cum|d[eé]cum"}
    signs = {kind for kind, pattern in patterns.items() if re.search(pattern, words, re.IGNORECASE)}
    signs |= {looks} if looks is not None else set()
    if len(signs) != 1:
        raise table.refusal(
            "It is not plain whether the amounts are cumulative or each year's own",
            "Set `cumulative` to true or false, or pass --cumulative or --incremental",
        )
    found = signs.pop()
    reason = (
        "the file says so" if looks is None else f"they {'seldom' if found else 'often'} fall along a row"
    )
    table.note(f"The amounts were taken as {names[found]}, since {reason}; `cumulative` sets this.")
    return found
