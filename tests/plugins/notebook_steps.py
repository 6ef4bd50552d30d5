"""Run a notebook's cells in this process, edited as a reviewer would, and give back its chapter."""

import json
from functools import cache
from pathlib import Path
from unittest.mock import patch

import nbformat

from orsa_lib.assets import asset_path
from orsa_lib.inputs.case import load_case
from orsa_lib.report.chapter import Chapter

RELEASED = Path(__file__).parents[1] / "fixtures" / "released"


@cache
def small_case():
    """The composite with few scenarios. Its users share what it has computed."""
    return load_case("composite", overrides={"scenarios.count": 500, "nonlife.bootstrap_scenarios": 2000})


def cells(study):
    notebook = nbformat.read(asset_path("notebooks", f"{study}.ipynb"), 4)
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def released_cells(study):
    """The code of the released notebook, which calls `run(case)` and then words the result."""
    return json.loads((RELEASED / "notebooks.json").read_text("utf-8"))[study]


def chapter_of(sources, case, edits=None):
    """Each key of `edits` must stand once in the code, and is replaced by its value. Nothing is drawn."""
    code, names = "\n".join(sources), {}
    for old, new in (edits or {}).items():
        assert code.count(old) == 1, old
        code = code.replace(old, new)
    with (
        patch("orsa_lib.inputs.case.load_case", lambda *_: case),
        patch("orsa_lib.report.chapter.publish_display_data"),
        patch.object(Chapter, "figure"),
    ):
        exec(code, names)
    return names["chapter"]


def printed(chapter):
    """What the chapter says and tabulates, with each table's unrounded numbers."""
    kinds = ("answer", "text", "note", "limit", "table", "assumption")
    return {json.dumps(block, sort_keys=True) for block in chapter.blocks if block["kind"] in kinds}
