"""A run folder of format 1, with the case inside it, which every later release must open.

Never regenerate the fixture: it stands for what users have archived. It is an extract of the health
mutual on a thinned market history, without its book, PDF, workbook and notebook.
"""

import json
import shutil
from pathlib import Path

import pytest

from orsa_lib.calc.scr import scr
from orsa_lib.errors import InputError
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.check import check_case
from orsa_lib.report.runs.compare import compare_runs
from orsa_lib.report.runs.manifest import file_hash, read_manifest

RUN = Path(__file__).parents[2] / "fixtures" / "run_format_1"


def test_the_case_opens_and_gives_its_archived_scr():
    manifest = read_manifest(RUN)
    assert {name: file_hash(RUN / name) for name in manifest.inputs} == manifest.inputs
    case = load_case(RUN / manifest.parameters.case)
    assert check_case(case).problems == ()
    archived = json.loads((RUN / "results" / "standard_formula.json").read_text("utf-8"))
    assert scr(case)["scr"] == pytest.approx(archived["scr"], rel=1e-6)


def test_the_run_can_be_compared():
    comparison = compare_runs(RUN, RUN)
    assert {step.name for step in comparison.steps} >= {"Eligible own funds", "Health underwriting risk"}
    assert not any(step.effect for step in comparison.steps)


def test_a_later_format_is_refused_with_the_remedy(tmp_path):
    manifest = Path(shutil.copy(RUN / "manifest.json", tmp_path))
    manifest.write_text(json.dumps({**json.loads(manifest.read_text("utf-8")), "format": 2}))
    with pytest.raises(InputError, match=r"format 2.*Upgrade"):
        read_manifest(tmp_path)
