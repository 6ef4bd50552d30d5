"""Put a finished run in place of the previous one, touching only files that a build wrote."""

import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from orsa_lib.errors import InputError, Problem, refuse
from orsa_lib.report.runs.manifest import MANIFEST, Manifest, file_hash, read_manifest

__all__ = ["check_destination", "publish"]

ALWAYS_WRITTEN = (MANIFEST, "report.pdf", "results.xlsx", "html/index.html")


def previous_run(out: Path) -> Manifest | None:
    """The manifest in `out`, if a build wrote one there."""
    try:
        return read_manifest(out)
    except InputError:
        return None


def check_destination(out: Path, names: Iterable[str] = ALWAYS_WRITTEN) -> None:
    """Raise InputError unless those files can be written in `out` without harming anyone else's."""
    remedy = "Move it, or give another folder with --out."
    existing = next(folder for folder in (out, *out.parents) if os.path.lexists(folder))
    if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
        raise refuse(
            "This is not a folder that can be written to", file=existing, remedy="Give another --out."
        )
    previous = previous_run(out)
    ours = {MANIFEST, *previous.files} if previous else set()
    obstacles: dict[Path, None] = {}
    for name in names:
        if os.path.lexists(out / name) and (name not in ours or not (out / name).is_file()):
            obstacles[out / name] = None
        for folder in (out / parent for parent in Path(name).parents[:-1]):
            if folder.is_symlink() or folder.is_file():
                obstacles[folder] = None
    if obstacles:
        message = "A build did not write this, and would overwrite it"
        raise InputError(*(Problem(message, str(path), remedy=remedy) for path in list(obstacles)[:10]))


def publish(run: Path, out: Path) -> list[Path]:
    """Move the finished `run` into `out`: all of it or, on any failure, none.

    A file of the previous run that someone has since edited is kept, under a new name if it is in the
    way. Returns those new names.
    """
    new = read_manifest(run).files
    check_destination(out, [*new, MANIFEST])
    previous = previous_run(out)
    old = previous.files if previous else {}
    out.mkdir(parents=True, exist_ok=True)
    # Renaming is only quick and safe within one disk.
    with tempfile.TemporaryDirectory(prefix=".orsa-", dir=out) as work:
        arriving, leaving = Path(work, "new"), Path(work, "old")
        shutil.move(run, arriving)
        moves = [(out / MANIFEST, leaving / MANIFEST)] if previous else []
        kept = []
        for name, written in old.items():
            path = out / name
            found = file_hash(path)
            if not found or not path.parent.resolve().is_relative_to(out.resolve()):
                continue
            if found in (written, new.get(name)):
                moves.append((path, leaving / name))
            elif name in new:
                kept.append(path.with_name(f"{path.stem}.edited-{found[:8]}{path.suffix}"))
                moves.append((path, kept[-1]))
        with _uninterrupted():
            _move_all([*moves, *((arriving / name, out / name) for name in (*new, MANIFEST))])
    for folder in sorted({parent for name in old for parent in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):
            (out / folder).rmdir()
    return kept


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C for the moment that the files change places."""
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
