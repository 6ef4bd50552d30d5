"""The whole report against its floor: the same notebooks doing only their imports, plus the book.

The floor's notebooks run under papermill in new kernels, as many at a time as there are cores. Times
are on the clock, so run this on a quiet machine: `python tests/benchmarks/report.py [CASE]`.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from harness import row

from orsa_lib.inputs.case import load_case
from orsa_lib.report.book.assemble import assemble
from orsa_lib.report.book.pages import Report
from orsa_lib.report.book.site import Site
from orsa_lib.report.formats import Money
from orsa_lib.report.kernel import Kernels
from orsa_lib.report.nursery import import_statements
from orsa_lib.report.runs.manifest import read_manifest

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()


def clocked(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def orsa(*arguments):
    command = [sys.executable, "-m", "orsa_lib", *map(str, arguments)]
    return clocked(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL))


def imports_only(notebooks, folder):
    """A notebook that draws imports the plotting module when it comes to its first figure, if not before."""
    paths = []
    for name, notebook in notebooks.items():
        draws = any(
            "image/png" in out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", ())
        )
        source = import_statements(notebook) + "\nimport orsa_lib.report.plots" * draws
        paths.append(folder / f"{name}.ipynb")
        nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), paths[-1])
    kernels = Kernels({}, fork=False)
    with ThreadPoolExecutor(CORES) as pool:
        return clocked(lambda: list(pool.map(lambda path: kernels.execute(path, {}), paths)))


def book_only(case, notebooks, left_out, folder):
    company = case.settings.company
    money = Money(company.currency, company.unit)
    report = Report(company.name, case.valuation_date, money, case.seed, pages=assemble(notebooks, left_out))
    for name in ("book", "notebooks"):
        (folder / name).mkdir()

    def build():
        with Site(folder / "book") as site:
            site.start(report)
            site.finish(folder)

    return clocked(build)


def main(case="composite"):
    helped = min(orsa("--help") for _ in range(5))
    row("`orsa --help`", f"{helped:.2f} s", "under 0.5 s", helped < 0.5)
    with tempfile.TemporaryDirectory() as scratch:
        folder, run = Path(scratch), Path(scratch, "run")
        whole = orsa("build", case, "--out", run)
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (
            1e6 if sys.platform == "darwin" else 1e3
        )
        manifest = read_manifest(run)
        notebooks = {name: nbformat.read(run / "notebooks" / f"{name}.ipynb", 4) for name in manifest.studies}
        imports = imports_only(notebooks, folder)
        book = book_only(load_case(case), notebooks, manifest.left_out, folder)
        again = orsa("build", case, "--out", run)
    work, floor = (
        f"the `{case}` report, {len(notebooks)} notebooks and the PDF, {CORES} cores",
        imports + book,
    )
    limit = 120 if case == "composite" else 60
    row(work, f"{whole:.0f} s; largest process {peak:,.0f} MB", f"under {limit} s", whole < limit)
    result = f"{whole / floor:.1f} times the floor: {imports:.0f} s of imports and {book:.0f} s for the book"
    row("the same against its floor", result, "within 2 times", whole <= 2 * floor)
    row("the same again, with nothing changed", f"{again:.0f} s", "faster", again < whole)


if __name__ == "__main__":
    main(*sys.argv[1:])
