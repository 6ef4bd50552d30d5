"""Store in each notebook the outputs that nbval compares with.

Run `python -m orsa_lib.report.references [STUDY...]` after a change that is meant to move figures, and
read the difference before committing it.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

from rich.console import Console

from orsa_lib.errors import InputError
from orsa_lib.report.catalogue import STUDIES, find_study
from orsa_lib.report.errors import BuildError
from orsa_lib.report.startup import skip_unused_imports

__all__ = ["refresh_references"]


def refresh_references(paths: Sequence[Path], console: Console | None = None) -> None:
    """Execute the notebooks with their own parameters and save them, without pictures or timings."""
    import nbformat

    from orsa_lib.report.runner import run_notebooks

    executed = run_notebooks(paths, {}, console=console)
    if executed.left_out:
        raise BuildError(f"These do not apply to their default case: {', '.join(executed.left_out)}.")
    for path in paths:
        notebook = executed.notebooks[path.stem]
        for output in (output for cell in notebook.cells for output in cell.get("outputs", ())):
            if "data" in output:
                output.metadata = {}
                output.data.pop("image/png", None)
        nbformat.write(notebook, path)


def main(names: Sequence[str]) -> int:
    """Refresh the named studies, or all of them; returns the exit status."""
    try:
        studies = [find_study(name) for name in names] or [
            s for s in STUDIES.values() if s.notebook.is_file()
        ]
        studies.sort(key=lambda study: -study.cost)
        refresh_references([study.notebook for study in studies], Console(stderr=True, highlight=False))
    except (BuildError, InputError) as error:
        print(getattr(error, "details", ""), error, sep="\n", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return 0


if __name__ == "__main__":
    skip_unused_imports()
    sys.exit(main(sys.argv[1:]))
