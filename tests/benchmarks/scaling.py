"""The projection of `composite` at ten times its scenarios and lines, and a million scenarios."""

from harness import Cost, row

# isort: split
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import yaml

from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.scaffold import init_case
from orsa_lib.studies.projection import base_outcome, simulation

TIMES = 10


def repeat_lines(folder):
    lines = yaml.safe_load((folder / "orsa.yml").read_text("utf-8"))["nonlife"]["lines"]
    return {"nonlife.lines": [line | {"name": f"{line['name']} {n}"} for n in range(TIMES) for line in lines]}


def project(scenarios, enlarge):
    """Processor time of the projection alone, and the peak resident memory of the whole process."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = init_case(Path(scratch, "case"))
        case = load_case(
            folder, overrides={"scenarios.count": scenarios, **(enlarge(folder) if enlarge else {})}
        )
        simulation(case)
        start = time.process_time()
        assert len(base_outcome(case)["solvency_ratio"]) == scenarios
        return Cost(time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3)


def alone(scenarios=10_000, enlarge=None):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(project, scenarios, enlarge).result()


if __name__ == "__main__":
    usual = alone()
    for what, cost in (
        ("scenarios", alone(10_000 * TIMES)),
        ("non-life lines", alone(enlarge=repeat_lines)),
    ):
        ratio = cost.seconds / usual.seconds
        result = f"{cost}, against {usual}: {ratio:.1f} times the time"
        row(f"projection, ten times the {what}", result, "linear: about 10 times", ratio < 1.2 * TIMES)
    million = alone(1_000_000)
    row("projection, 1,000,000 scenarios", million, "2 GB", million.megabytes < 2_000)
