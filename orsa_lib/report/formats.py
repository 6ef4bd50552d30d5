"""Numbers and dates as a reader wants them, in plain text.

| format | 0.0325 or the like prints as |
|---|---|
| `amount` | `USD 23.5 million` in prose; `23,456` in a table, which states its unit |
| `percent` | `3.3%`; `percent0` to `percent4` set the decimals |
| `level` | `99.5%`, `95%`: a percentage without trailing zeros |
| `points` | `3.3 points`, for a difference of two percentages |
| `bp` | `325 bp` |
| `pvalue` | `0.032`, or `< 0.001` |
| `integer` | `10,000` |
| `number` | three significant digits, and never fewer than the whole part |
| `date` | `31 December 2007` |

A leading `+` shows the sign of gains, as in `+amount`. Any format of Python's own also works.
"""

import datetime
import math
import re
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from orsa_lib.measures import Estimate

__all__ = ["Money", "format_value"]

NAMED = re.compile(r"(\+?)(amount|percent|level|points|bp|pvalue|integer|number)(\d?)")
SCALES = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
UNIT_NAMES = {1: "", 1e3: " thousand", 1e6: " million", 1e9: " billion"}
# Named format: multiplier, decimals, suffix.
RATES = {"percent": (100, 1, "%"), "points": (100, 1, " points"), "bp": (10_000, 0, " bp")}


@dataclass(frozen=True)
class Money:
    """The currency of a case, and how many of it one unit of an amount stands for."""

    currency: str = ""
    unit: float = 1

    def __str__(self) -> str:
        return (self.currency + UNIT_NAMES.get(self.unit, f" × {self.unit:,g}")).strip()


def format_value(value: Any, spec: str = "", money: Money | None = None) -> str:
    """`value` in the format `spec`. Amounts name their currency only when `money` is given.

    An `Estimate` is followed by ± its standard error. Raises ValueError for an unknown format.
    """
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if value is None or value is pd.NaT or value is pd.NA:
        return "n/a"
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, datetime.date):
        return f"{value.day} {value:%B %Y}" if spec in ("", "date") else format(value, spec)
    if isinstance(value, Estimate):
        return _number(value.value, value.error, spec, money)
    if isinstance(value, Integral) and spec in ("", "d", ",d"):
        return format(int(value), spec or ("d" if abs(int(value)) < 10_000 else ",d"))
    if isinstance(value, int | float | np.number):
        return _number(float(value), 0.0, spec, money)
    return format(value, spec)


def _number(value: float, error: float, spec: str, money: Money | None) -> str:
    if math.isnan(value):
        return "n/a"
    if math.isinf(value):
        return "unbounded"
    error = error if math.isfinite(error) else 0.0
    named = NAMED.fullmatch(spec or "number")
    if not named:
        spec = spec.replace("d", ".0f")
        shown = format(value, spec) + (f" ± {error:{spec.lstrip('+')}}" if error else "")
        return re.sub(r"^[-+](?=[0.,]+%?( |$))", "", shown).replace("-", "−")
    sign, name, digits = named.groups()
    if name == "pvalue":
        return "< 0.001" if value < 0.001 else f"{value:.3f}"
    if name == "level":
        return f"{value * 100:.6g}%"
    if name == "amount" and money is not None:
        return _amount(value * money.unit, error * money.unit, sign, money.currency)
    scale, decimals, suffix = RATES.get(name, (1, _significant(value) if name == "number" else 0, ""))
    decimals = int(digits) if digits else decimals
    if name == "percent" and (not digits or value > 0.5):
        decimals = _telling(value * scale, decimals)
    shown = _fixed(value * scale, decimals, sign)
    if not error:
        return shown + suffix
    margin = _error(error * scale, decimals)
    return f"{shown}% ± {margin}%" if suffix == "%" else f"{shown} ± {margin}{suffix}"


def _amount(value: float, error: float, sign: str, currency: str) -> str:
    # A figure near zero is shown to the precision of its error.
    size = max(abs(value), error)
    scale, word = next(((s, f" {w}") for s, w in SCALES if size >= 0.9995 * s), (1, ""))
    decimals = _significant(size / scale) if word else 0
    if not word and size >= 10_000:
        step = 10 ** (len(str(int(size))) - 3)
        value = round(value / step) * step
        error = float(f"{error:.2g}")
    shown = _fixed(value / scale, decimals, sign)
    margin = f" ± {_error(error / scale, decimals)}" if error else ""
    return f"{currency} {shown}{margin}{word}".strip()


def _significant(value: float) -> int:
    """The decimals that show three significant digits."""
    return 0 if abs(value) < 1e-9 else max(0, 2 - math.floor(math.log10(abs(float(f"{value:.3g}")))))


def _telling(percent: float, decimals: int) -> int:
    """More decimals where rounding would turn a near miss into 100%, or a small risk into 0%."""
    for more in range(decimals, decimals + 3):
        if round(percent, more) not in (0, 100):
            return more
    return decimals


def _error(error: float, decimals: int) -> str:
    for more in range(decimals, decimals + 3):
        if round(error, more):
            return f"{error:,.{more}f}"
    return f"{0:.{decimals}f}"


def _fixed(value: float, decimals: int, sign: str) -> str:
    if not round(value, decimals):
        return f"{0:.{decimals}f}"
    return f"{value:{sign},.{decimals}f}".replace("-", "−")
