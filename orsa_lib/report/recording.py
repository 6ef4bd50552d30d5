"""Figures as JSON, and as the lines of text that nbval compares."""

import dataclasses
import datetime
import math
from collections.abc import Iterator, Mapping
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd

__all__ = ["flatten", "rounded", "to_json"]

NOISE = 1e-7
"""Smaller figures are rounding noise, such as the gap in a balance sheet, and differ between machines."""


def to_json(value: Any) -> Any:
    """`value` as plain lists, maps and numbers; what is not finite becomes null.

    Raises TypeError for anything that is not a figure.
    """
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if value is None or value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, Enum):
        return to_json(value.value)
    if isinstance(value, np.ndarray | np.generic):
        return to_json(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, bool | int | str):
        return value
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, pd.DataFrame):
        return {_key(label): to_json(row) for label, row in value.iterrows()}
    if isinstance(value, Mapping | pd.Series):
        return {_key(key): to_json(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value):
        return {field.name: to_json(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, list | tuple | range | pd.Index):
        return [to_json(item) for item in value]
    raise TypeError(f"A {type(value).__name__} cannot be recorded as a figure.")


def _key(key: Any) -> str:
    return ", ".join(map(_key, key)) if isinstance(key, tuple) else str(to_json(key))


def flatten(value: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each leaf of a JSON value with its dotted name."""
    if not isinstance(value, dict | list) or not value:
        yield prefix, value
        return
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield from flatten(item, f"{prefix}.{key}" if prefix else str(key))


def rounded(value: Any) -> str:
    """A leaf to six significant digits."""
    if not isinstance(value, float):
        return str(value)
    return "0" if abs(value) < NOISE else f"{value:.6g}"
