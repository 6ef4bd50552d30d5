"""Prove that a run reproduces: compute it again from its own copy of the inputs."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from rich.console import Console

from orsa_lib.errors import InputError
from orsa_lib.report.blocks import closing_block, read_blocks
from orsa_lib.report.catalogue import STUDIES
from orsa_lib.report.errors import BuildError
from orsa_lib.report.recording import flatten
from orsa_lib.report.runner import run_notebooks
from orsa_lib.report.runs.differences import Difference, differences
from orsa_lib.report.runs.manifest import Manifest, file_hash, read_json, read_manifest, versions
from orsa_lib.report.runs.reuse import code_hashes

__all__ = ["Verification", "verify_run"]


@dataclass(frozen=True)
class Verification:
    """What a rerun found. `faults` name altered files and failures; `notes` are no fault in themselves."""

    checked: int
    faults: tuple[str, ...]
    figures: tuple[Difference, ...]
    notes: tuple[str, ...]

    @property
    def reproduces(self) -> bool:
        """Whether every file is as written and every figure came out the same."""
        return not (self.faults or self.figures)


def verify_run(
    run: str | os.PathLike[str], *, jobs: int | None = None, console: Console | None = None
) -> Verification:
    """Check the folder's files against its manifest, then its results and tables against a rerun.

    Figures must agree to one part in a million. The installed notebooks are run, never those in the
    folder, and the folder is not changed. Raises InputError if it is not a run folder.
    """
    folder = Path(run).resolve()
    manifest = read_manifest(folder)
    altered = [name for name, digest in manifest.files.items() if file_hash(folder / name) != digest]
    faults = [f"{name} {'was altered' if (folder / name).exists() else 'is missing'}" for name in altered]
    faults += [f"{name} is not a study of this version" for name in manifest.studies if name not in STUDIES]
    studies = sorted((STUDIES[name] for name in manifest.studies if name in STUDIES), key=lambda s: -s.cost)
    notes = _notes(manifest, code_hashes(studies))
    parameters = {
        **manifest.parameters.model_dump(mode="json"),
        "case": str(folder / manifest.parameters.case),
    }
    try:
        executed = run_notebooks(
            [study.notebook for study in studies], parameters, jobs=jobs, console=console
        )
    except (InputError, BuildError) as error:
        return Verification(0, (*faults, f"The rerun stopped: {error}"), (), notes)
    faults += [f"{name} no longer applies: {reason}" for name, reason in executed.left_out.items()]
    stored: dict[str, Any] = {}
    again: dict[str, Any] = {}
    for name in (name for name in manifest.studies if name in executed.notebooks):
        try:
            stored[name] = read_json(folder / "results" / f"{name}.json")
        except InputError as error:
            faults.append(str(error))
            continue
        again[name] = closing_block(name, executed.notebooks[name])["results"]
        if (notebook := f"notebooks/{name}.ipynb") not in altered:
            stored[f"{name} table"] = _table_numbers(nbformat.read(folder / notebook, as_version=4))
            again[f"{name} table"] = _table_numbers(executed.notebooks[name])
    checked = sum(isinstance(figure, int | float) for _, figure in flatten(stored))
    return Verification(checked, tuple(faults), tuple(differences(stored, again)), notes)


def _notes(manifest: Manifest, code: dict[str, str]) -> tuple[str, ...]:
    notes = [
        f"The run was made with {change.name} {change.before}; this is {change.after}."
        for change in differences(manifest.versions, versions())
    ]
    if not notes and any(manifest.studies[name].code != digest for name, digest in code.items()):
        notes.append("The library or its notebooks have changed since the run was made.")
    return tuple(notes)


def _table_numbers(notebook: NotebookNode) -> dict[str, Any]:
    tables = [block for block in read_blocks(notebook) if block["kind"] == "table"]
    return {
        f"{position} ({block['key']})": {
            f"row {number}, {head or column}": cell["value"]
            for number, row in enumerate(block["table"]["rows"], start=1)
            for column, (head, cell) in enumerate(zip(block["table"]["head"], row, strict=True))
            if "value" in cell
        }
        for position, block in enumerate(tables, start=1)
    }
