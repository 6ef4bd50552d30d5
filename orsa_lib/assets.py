"""Where the notebooks, book pages and data live, in a wheel and in a checkout."""

from pathlib import Path

__all__ = ["asset_path"]


def asset_path(*parts: str) -> Path:
    """The path of a shipped file, such as `asset_path("data", "examples")`."""
    package = Path(__file__).resolve().parent
    packed = package / "_assets"
    return (packed if packed.is_dir() else package.parent).joinpath(*parts)
