"""How often the martingale verdict rejects sound and faulty sets of the `composite` generator.

The argument is the number of sound sets of each kind (default 40); a quarter as many get each fault.
"""

import sys
from collections import Counter

from harness import row
from scipy.stats import binom

from orsa_lib.assembly.risk_neutral import calibration
from orsa_lib.inputs.case import load_case
from orsa_lib.risk_neutral.generator import generate
from orsa_lib.risk_neutral.verdict import martingale_verdict
from orsa_lib.studies.esg_validation import faulty_sets

LEVEL, FAULTY_SCENARIOS = 0.05, 500
SOUND = {"3,000 in pairs": (3000, True), "1,000 without pairs": (1000, False)}


def size(model, sets):
    low, high = binom.interval(0.99, sets, LEVEL)
    for name, (scenarios, antithetic) in SOUND.items():
        count = sum(
            martingale_verdict(
                generate(model, seed=seed, scenarios=scenarios, antithetic=antithetic), seed=seed, level=LEVEL
            ).rejected
            for seed in range(sets)
        )
        result = f"{count} of {sets} rejected ({count / sets:.1%})"
        row(f"martingale verdict, sound sets of {name}", result, f"about {LEVEL:.0%}", low <= count <= high)


def power(model, sets):
    rejections = Counter()
    for seed in range(sets):
        for name, one in faulty_sets(generate(model, seed=seed, scenarios=FAULTY_SCENARIOS)).items():
            rejections[name] += martingale_verdict(one, seed=seed, level=LEVEL, resamples=399).rejected
    for name, count in rejections.items():
        work = f"martingale verdict, {name.replace('_', ' ')}, {FAULTY_SCENARIOS} scenarios"
        row(work, f"{count} of {sets} rejected", "95% or more", count >= 0.95 * sets)


def main(sets=40):
    model = calibration(load_case("composite")).model
    power(model, max(sets // 4, 1))
    size(model, sets)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
