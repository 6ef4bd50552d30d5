"""Find the studies of a previous run that a new build would compute unchanged."""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode

import orsa_lib
from orsa_lib.assets import asset_path
from orsa_lib.inputs.case import Case
from orsa_lib.report.catalogue import Study
from orsa_lib.report.runs.manifest import file_hash, versions
from orsa_lib.report.runs.publish import previous_run

__all__ = ["code_hashes", "reusable"]


def code_hashes(studies: Sequence[Study]) -> dict[str, str]:
    """For each study, a hash of its notebook, the library, its shipped data and the package versions."""
    library = library_hash(Path(orsa_lib.__file__).parent, asset_path("data"))
    return {
        study.name: hashlib.sha256(library + study.notebook.read_bytes()).hexdigest() for study in studies
    }


def library_hash(package: Path, data: Path) -> bytes:
    digest = hashlib.sha256(repr(versions()).encode())
    # Examples and market files are inputs, which each study records for itself.
    for root, skipped in ((package, ("_assets",)), (data, ("examples", "market"))):
        for path in sorted(root.rglob("*")):
            parts = path.relative_to(root).parts
            if path.is_file() and parts[0] not in skipped and "__pycache__" not in parts:
                digest.update("/".join(parts).encode() + path.read_bytes())
    return digest.digest()


def reusable(out: Path, case: Case, code: Mapping[str, str]) -> dict[str, NotebookNode]:
    """The executed notebooks in `out` whose code, settings and files are the same, and which are unedited."""
    previous = previous_run(out)
    if previous is None:
        return {}
    notebooks = {}
    for study, record in previous.studies.items():
        name = f"notebooks/{study}.ipynb"
        if (
            record.code == code.get(study)
            and case.still_matches(record.dependencies)
            and file_hash(out / name) == previous.outputs.get(name)
        ):
            notebooks[study] = nbformat.read(out / name, as_version=4)
    return notebooks
