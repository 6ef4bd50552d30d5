"""Write a case to edit, from an example."""

import re
import shutil
from os import PathLike
from pathlib import Path

from orsa_lib.assets import asset_path
from orsa_lib.errors import refuse
from orsa_lib.inputs.case import DEFAULT_EXAMPLE, examples
from orsa_lib.inputs.settings_file import SETTINGS_FILE

__all__ = ["init_case"]


def require_empty(folder: str | PathLike[str]) -> Path:
    """Raise InputError if the folder already holds something."""
    target = Path(folder)
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise refuse(
            "This is not an empty folder", file=target, remedy="Name a new folder; nothing was changed."
        )
    return target


def init_case(folder: str | PathLike[str], example: str = DEFAULT_EXAMPLE) -> Path:
    """Copy an example into a new or empty folder, with the market files that it uses.

    Raises InputError for an unknown example, or if the folder already holds something.
    """
    if example not in examples():
        raise refuse(
            f"There is no example called {example}", remedy=f"Choose one of {', '.join(examples())}."
        )
    target, source = require_empty(folder), asset_path("data", "examples", example)
    settings = (source / SETTINGS_FILE).read_text(encoding="utf-8")
    # Contents alone are copied: an installed package's files may be read-only.
    files = {path.relative_to(source): path for path in source.rglob("*") if path.is_file()}
    for name in re.findall(r"\.\./\.\./market/([\w.-]+)", settings):
        files[Path("market", name)] = asset_path("data", "market", name)
    files[Path("SOURCES.md")] = asset_path("data", "README.md")
    for name, path in files.items():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target / name)
    (target / SETTINGS_FILE).write_text(settings.replace("../../market/", "market/"), encoding="utf-8")
    return target
