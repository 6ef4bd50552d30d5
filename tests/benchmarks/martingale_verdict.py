"""How often the martingale verdict rejects sound and faulty sets of the `composite` generator.

Arguments: the number of sound sets (default 40) and the scenarios in each (default 3,000).
"""

import sys
from collections import Counter

from harness import row
from scipy.stats import binom

from orsa_lib.inputs.case import load_case
from orsa_lib.risk_neutral.generator import generate
from orsa_lib.risk_neutral.verdict import martingale_verdict
from orsa_lib.studies.esg_validation import faulty_sets
from orsa_lib.studies.risk_neutral import calibration

LEVEL, FAULTY_SCENARIOS = 0.05, 500


def main(sets=40, scenarios=3000):
    model, rejections = calibration(load_case("composite")).model, Counter()
    faulty = max(sets // 4, 1)
    for seed in range(sets):
        sound = generate(model, seed=seed, scenarios=scenarios)
        rejections["sound"] += martingale_verdict(sound, seed=seed, level=LEVEL).rejected
        if seed < faulty:
            for name, one in faulty_sets(sound.head(FAULTY_SCENARIOS)).items():
                rejections[name] += martingale_verdict(one, seed=seed, level=LEVEL, resamples=399).rejected
    low, high = binom.interval(0.99, sets, LEVEL)
    count = rejections.pop("sound")
    result = f"{count} of {sets} rejected ({count / sets:.1%})"
    row(
        f"martingale verdict, sound sets of {scenarios:,}", result, f"about {LEVEL:.0%}", low <= count <= high
    )
    for name, count in rejections.items():
        work = f"martingale verdict, {name.replace('_', ' ')}, {FAULTY_SCENARIOS} scenarios"
        row(work, f"{count} of {faulty} rejected", "95% or more", count >= 0.95 * faulty)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
