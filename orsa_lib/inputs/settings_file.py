"""Read orsa.yml as plain data, apply overrides, and turn validation errors into remedies."""

import difflib
import typing
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel, ValidationError

from orsa_lib.errors import InputError, Problem, refuse
from orsa_lib.inputs.schema.settings import CASE_FORMAT, Settings

__all__ = ["SETTINGS_FILE", "parse_overrides", "read_yaml", "validate", "with_overrides"]

SETTINGS_FILE = "orsa.yml"
MAX_BYTES = 1_000_000


class _Loader(yaml.SafeLoader):
    """Plain data only. Dates stay text for the schema to judge; repeated keys and aliases are refused."""

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):
            raise self._fault(
                "aliases (*name) are not read; write the value out", self.peek_event().start_mark
            )
        return super().compose_node(parent, index)

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise self._fault(f"the key {key.value} is given twice", key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)

    def construct_whole_number(self, node: Any) -> int | str:
        # YAML would read 010 as eight and 1:30 as ninety.
        digits = node.value.replace("_", "")
        return int(digits) if digits.lstrip("+-").isdigit() else str(node.value)

    @staticmethod
    def _fault(problem: str, mark: Any) -> yaml.MarkedYAMLError:
        return yaml.MarkedYAMLError(problem=problem, problem_mark=mark)


_Loader.add_constructor("tag:yaml.org,2002:timestamp", _Loader.construct_yaml_str)
_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_whole_number)


def _parse(text: str, origin: str) -> Any:
    try:
        return yaml.load(text, _Loader)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        raise refuse(
            f"This is not valid YAML: {getattr(error, 'problem', None) or error}",
            file=origin,
            place=f"line {mark.line + 1}" if mark else "",
            remedy="Indent with spaces, not tabs, and put text that holds : # [ or { in quotes.",
        ) from None


def _decode(content: bytes, path: Path) -> str:
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise refuse(
            "The file is not in UTF-8", file=path, place=f"line {line}", remedy="Save it as UTF-8."
        ) from None


def read_yaml(path: Path) -> dict[str, Any]:
    """The keys of a case's orsa.yml, not yet validated."""
    if path.stat().st_size > MAX_BYTES:
        raise refuse("The file is over 1 MB", file=path, remedy="Put tables in CSV or Excel files.")
    keys = _parse(_decode(path.read_bytes(), path), str(path))
    if not isinstance(keys, dict):
        raise refuse("The file holds no settings", file=path, remedy="`orsa init` writes one to start from.")
    if isinstance(keys.get("format"), int) and keys["format"] > CASE_FORMAT:
        raise refuse(
            f"The case has format {keys['format']}, and this version reads format {CASE_FORMAT}",
            file=path,
            place="format",
            remedy="Upgrade orsa-lib.",
        )
    return keys


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """`KEY=VALUE` texts as a map from dotted key to value. Values are read as YAML."""
    overrides = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise refuse(f"--set {assignment} is not KEY=VALUE", remedy="For example: --set plan.years=3.")
        overrides[key.strip()] = _parse(value, f"--set {key}")
    return overrides


def _replaced(node: Any, path: list[str], value: Any, key: str) -> Any:
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(node, list):
        if not step.isdigit() or int(step) >= len(node):
            raise refuse(
                f"{step} is not a position in a list of {len(node)}",
                place=f"--set {key}",
                remedy="Count the list's entries from 0.",
            )
        return [
            _replaced(item, rest, value, key) if at == int(step) else item for at, item in enumerate(node)
        ]
    # A bare file name is short for {file: name}.
    mapping = node if isinstance(node, dict) else {"file": node} if isinstance(node, str) else {}
    name = next((known for known in mapping if str(known) == step), step)
    return {**mapping, name: _replaced(mapping.get(name), rest, value, key)}


def with_overrides(keys: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `keys` with each dotted key replaced."""
    for key, value in overrides.items():
        keys = _replaced(keys, key.split("."), value, key)
    return keys


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and not typing.get_args(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models(argument)


def _known_keys(location: tuple[int | str, ...]) -> list[str]:
    models: list[type[BaseModel]] = [Settings]
    for step in location:
        fields = [model.model_fields[str(step)] for model in models if step in model.model_fields]
        if fields:
            models = [model for field in fields for model in _models(field.annotation)]
    return [name for model in models for name in model.model_fields]


def _problem(error: Mapping[str, Any], path: Path) -> Problem:
    location = error["loc"]
    place = ".".join(str(step) for step in location)
    if error["type"] == "extra_forbidden":
        known = _known_keys(location[:-1])
        nearest = difflib.get_close_matches(str(location[-1]).lower(), known, n=1)
        remedy = f"Did you mean `{nearest[0]}`?" if nearest else f"The keys here are: {', '.join(known)}."
        return Problem("This key is unknown", str(path), place, remedy)
    if error["type"] == "missing":
        return Problem("This key is missing", str(path), place, "Add it.")
    message = error["msg"].removeprefix("Value error, ")
    given = "" if isinstance(error["input"], dict | list) else f" (given: {str(error['input'])[:60]})"
    remedy = "Correct the value."
    if error["type"].startswith("date"):
        message, remedy = "This is not a date", "Write it as YYYY-MM-DD."
    elif error["type"] == "float_parsing":
        remedy = "Write a plain number with a decimal point, such as 0.035 for 3.5%."
    return Problem(message[0].upper() + message[1:] + given, str(path), place, remedy)


def validate(keys: dict[str, Any], path: Path) -> Settings:
    """The validated settings. Raises InputError with every faulty key."""
    try:
        return Settings.model_validate(keys)
    except ValidationError as error:
        raise InputError(*(_problem(item, path) for item in error.errors())) from None
