"""Write the reference page of a case from its schema: `python -m orsa_lib.inputs.reference FILE`."""

import datetime
import inspect
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from orsa_lib.inputs.named_files import RECORD_TABLES
from orsa_lib.inputs.schema.settings import Settings
from orsa_lib.inputs.settings_faults import sections_in
from orsa_lib.inputs.source import CurveSource, SeriesSource, Source, TriangleSource
from orsa_lib.inputs.tables import Column

__all__ = ["reference_page"]

_INTRODUCTION = """# Case reference

Every key of `orsa.yml`, and every column of its tables. `make docs` writes this page from the schema.
[Your files](files.md) describes the formats, and the layouts of prices, curves, triangles and matrices.

Rates and ratios are decimals, or carry a % sign. Amounts are in `company.unit`. `--set` takes a key dotted,
with positions in lists counted from 0: `--set nonlife.lines.0.growth=0.02`.
"""
_FILES: dict[type, str] = {
    Source: "Any file",
    SeriesSource: "Series file",
    CurveSource: "Curve file",
    TriangleSource: "Triangle file",
}
_WORDS = {bool: "true or false", int: "whole number", float: "number", str: "text", datetime.date: "date"}
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤", "multiple_of": "multiple of", "max_length": "length ≤"}
_KINDS = {"integer": "whole number", "flag": "yes or no"}
Places = dict[type[BaseModel], list[str]]


def reference_page() -> str:
    """The page, as Markdown."""
    places: Places = {Settings: ["orsa.yml"]}
    _find_sections(Settings, "", places)
    parts = [_INTRODUCTION, "## Keys\n"]
    for section, keys in places.items():
        others = f" Also under {', '.join(f'`{key}`' for key in keys[1:])}." if keys[1:] else ""
        parts.append(f"### `{keys[0]}`\n\n{_summary(section)}{others}\n\n{_keys(section, keys[0], places)}")
    parts.append("## Keys of a file\n")
    for kind, title in _FILES.items():
        more = "" if kind is Source else " It also takes the keys of [any file](#any-file)."
        parts.append(f"### {title}\n\n{_summary(kind)}{more}\n\n{_keys(kind, '', places)}")
    parts.append("## Columns\n\nHeadings match whatever their case, accents, spaces and unit in brackets.\n")
    for key, columns in RECORD_TABLES.items():
        head = ("column", "holds", "needed", "other headings", "meaning")
        parts.append(f"### Columns of `{key}`\n\n{_table(head, map(_column, columns))}")
    return "\n".join(parts)


def _find_sections(section: type[BaseModel], prefix: str, places: Places) -> None:
    for name, field in section.model_fields.items():
        for inner in dict.fromkeys(sections_in(field.annotation)):
            if inner not in _FILES:
                places.setdefault(inner, []).append(prefix + name)
                if len(places[inner]) == 1:
                    _find_sections(inner, f"{prefix}{name}.", places)


def _summary(section: type) -> str:
    return " ".join(inspect.cleandoc(section.__doc__ or "").split())


def _link(text: str, heading: str) -> str:
    return f"[{text}](#{heading.lower().replace('.', '').replace(' ', '-')})"


def _keys(section: type[BaseModel], prefix: str, places: Places) -> str:
    rows = []
    parent = next((base for base in section.__bases__ if base in places), None)
    for name, field in section.model_fields.items():
        if parent and name not in vars(section)["__annotations__"]:
            continue
        if section in _FILES and section is not Source and name in Source.model_fields:
            continue
        takes = _takes(field.annotation, field.metadata, places)
        if (key := f"{prefix}.{name}".removeprefix("orsa.yml.")) in RECORD_TABLES:
            takes += f" with {_link('these columns', f'Columns of {key}')}"
        rows.append((f"`{name}`", takes, _default(field), field.description or ""))
    return _table(("key", "takes", "default", "meaning"), rows)


def _takes(annotation: Any, rules: Sequence[Any], places: Places) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _takes(arguments[0], arguments[1:], places)
    inner = [
        _takes(each, (), places)
        for each in arguments
        if origin is not Literal and each not in (NoneType, ...)
    ]
    if origin is Literal:
        words = ", ".join(f"`{each}`" for each in arguments)
    elif origin in (Union, UnionType):
        words = " or ".join(inner)
    elif origin is dict:
        words = f"map from {inner[0]} to {inner[1]}"
    elif origin in (tuple, list):
        words = f"list of {inner[0]}"
    elif annotation in _FILES:
        words = _link("file", _FILES[annotation])
    else:
        words = (
            _link("section", places[annotation][0])
            if annotation in places
            else _WORDS.get(annotation, "any value")
        )
    bounds = ", ".join(_bounds(rules))
    return f"{words} ({bounds})" if bounds else words


def _bounds(rules: Sequence[Any]) -> Iterator[str]:
    rules = [each for rule in rules for each in (rule.metadata if isinstance(rule, FieldInfo) else [rule])]
    for name, sign in _BOUNDS.items():
        yield from (
            f"{sign} {limit:,.10g}" for rule in rules if (limit := getattr(rule, name, None)) is not None
        )


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value in (None, "", (), {}) or isinstance(value, BaseModel):
        return ""
    return f"`{value if isinstance(value, str) else json.dumps(value, default=str)}`"


def _column(column: Column) -> tuple[str, ...]:
    kind = "amount" if column.amount else _KINDS.get(column.kind, column.kind)
    needed = "yes" if column.required else ""
    return f"`{column.name}`", kind, needed, ", ".join(column.headings[1:]), column.description


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference_page(), encoding="utf-8", newline="\n")
