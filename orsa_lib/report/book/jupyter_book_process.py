"""The process that builds the book in its working folder, once a line on standard input tells it to."""

import gc
import importlib
import sys

from orsa_lib.report.startup import skip_unused_imports

__all__: list[str] = []

if __name__ == "__main__":
    skip_unused_imports()
    # The process is short-lived, and collecting garbage would take a quarter of its time.
    gc.disable()
    from jupyter_book.cli.main import main

    for module in ("jupyter_book.sphinx", "myst_nb.sphinx_ext", "sphinx.builders.html", "sphinx_book_theme"):
        importlib.import_module(module)
    if sys.stdin.readline():
        try:
            main(["build", ".", "--warningiserror", "--keep-going", "--all", "--quiet"])
        finally:
            gc.freeze()
