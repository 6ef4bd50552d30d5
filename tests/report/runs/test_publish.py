from pathlib import Path

import pytest

from orsa_lib.errors import InputError
from orsa_lib.report.runs.manifest import Manifest, file_hash, read_manifest, write_json
from orsa_lib.report.runs.publish import check_destination, publish


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def finished_run(folder, files):
    write(folder, files)
    parameters = {"case": "inputs", "valuation_date": "2007-12-31", "seed": 1, "overrides": {}}
    outputs = {name: file_hash(folder / name) for name in files}
    empty = {key: {} for key in ("versions", "studies", "left_out", "inputs", "settings")}
    manifest = Manifest(parameters=parameters, outputs=outputs, **empty)
    write_json(folder / "manifest.json", manifest.model_dump(mode="json"))
    return folder


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name != "manifest.json")
    return {path.relative_to(folder).as_posix(): path.read_text() for path in paths}


def test_a_new_run_replaces_the_old_and_spares_other_files(tmp_path):
    out = finished_run(tmp_path / "out", {"html/index.html": "old", "html/gone/page.html": "old"})
    write(out, {"minutes.txt": "mine", "html/notes.txt": "mine"})
    publish(finished_run(tmp_path / "new", {"html/index.html": "new"}), out)
    assert contents(out) == {"html/index.html": "new", "minutes.txt": "mine", "html/notes.txt": "mine"}
    assert not (out / "html" / "gone").exists()


def test_an_edited_file_is_kept(tmp_path):
    out = finished_run(tmp_path / "out", {"results.xlsx": "old", "notebooks/a.ipynb": "old"})
    write(out, {"results.xlsx": "annotated", "notebooks/a.ipynb": "explored"})
    (kept,) = publish(finished_run(tmp_path / "new", {"results.xlsx": "new"}), out)
    assert contents(out) == {"results.xlsx": "new", kept.name: "annotated", "notebooks/a.ipynb": "explored"}


@pytest.mark.parametrize("name", ["report.pdf", "manifest.json", "html", "results/savings.json"])
def test_someone_elses_file_is_never_overwritten(tmp_path, name):
    out = tmp_path / "out"
    write(out, {name: "mine"})
    new = finished_run(
        tmp_path / "new", dict.fromkeys(["report.pdf", "html/index.html", "results/savings.json"], "")
    )
    with pytest.raises(InputError, match="did not write"):
        publish(new, out)
    assert [path.read_text() for path in out.rglob("*") if path.is_file()] == ["mine"]


def test_a_file_is_not_a_destination(tmp_path):
    write(tmp_path, {"out": "mine"})
    with pytest.raises(InputError, match="not a folder"):
        check_destination(tmp_path / "out" / "run")


def test_a_failure_midway_puts_the_old_run_back(tmp_path, monkeypatch):
    """On Windows, a PDF that is open in a reader cannot be replaced."""
    old = {"html/index.html": "old", "report.pdf": "old"}
    out = finished_run(tmp_path / "out", old)
    manifest, replace = read_manifest(out), Path.replace

    def locked(source, target):
        if source.parts[-2:] == ("new", "report.pdf"):
            raise PermissionError("in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(PermissionError):
        publish(finished_run(tmp_path / "next", dict.fromkeys(old, "new")), out)
    assert (contents(out), read_manifest(out)) == (old, manifest)


def test_a_manifest_cannot_claim_files_outside_its_folder(tmp_path):
    out = finished_run(tmp_path / "out", {"precious.txt": "mine"})
    (out / "manifest.json").write_text((out / "manifest.json").read_text().replace("precious", "../precious"))
    with pytest.raises(InputError, match="outside the run folder"):
        read_manifest(out)
