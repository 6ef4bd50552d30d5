"""Shorten the start of the processes that this project owns."""

import sys

__all__ = ["skip_unused_imports"]


def skip_unused_imports() -> None:
    """Call before nbformat or Jupyter Book is imported, and only from a program's entry point.

    Both import jsonschema, which spends two seconds compiling grammars of web addresses if the optional
    package for them is installed, as it is with Jupyter. Nothing here validates an address.
    """
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
