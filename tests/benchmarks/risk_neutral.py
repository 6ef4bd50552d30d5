"""The cost of the default set with its 15 coalitions, and what many more scenarios show of its accuracy."""

from harness import measure, row

# isort: split
import numpy as np

from orsa_lib.assembly.risk_neutral import calibration
from orsa_lib.assembly.savings_fund import fund
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.markets.esg import swaptions
from orsa_lib.measures import mean
from orsa_lib.risk_neutral.consistency import swaption_volatilities
from orsa_lib.risk_neutral.controls import shock_controls
from orsa_lib.risk_neutral.generator import generate
from orsa_lib.savings.model import run_off
from orsa_lib.studies.leakage import SIDE_SCENARIOS, coalition_leakages, matched, play

SETS, SCENARIOS = 8, 16_000
APPROXIMATION = 0.03
CONTROLLED_SETS, CONTROLLED_SCENARIOS = 30, 1000


def cost(model, savings):
    found = measure(lambda: coalition_leakages(savings, generate(model, seed=1)), repeats=1)
    work = "risk-neutral generation and 15 coalitions, 3,000 scenarios × 50 years"
    row(work, found, "under 30 s and 2 GB", found.seconds < 30 and found.megabytes < 2000)


def accuracy(fitted, savings, quotes):
    leakages, ratios = [], []
    for seed in range(1, SETS + 1):
        drawn = generate(fitted.model, seed=seed, scenarios=SCENARIOS, maturities=30)
        leakages.append(drawn.independent(run_off(savings, drawn).leakage) / savings.market_value)
        ratios.append(swaption_volatilities(drawn, quotes).volatilities / fitted.rates.volatilities)
    falls = [mean(pairs[:500]).error / mean(pairs).error for pairs in leakages]
    result = f"falls {min(falls):.2f} to {max(falls):.2f} times over {SETS} seeds"
    row(
        "error of the leakage, 1,000 to 16,000 scenarios", result, "3 to 5", min(falls) > 3 and max(falls) < 5
    )
    total = mean(np.concatenate(leakages))
    result = f"{total.value:.3%} ± {total.error:.3%} of assets"
    row(f"leakage, {SETS * SCENARIOS:,} scenarios", result, "3 errors", abs(total.value) < 3 * total.error)
    gaps = np.mean(ratios, axis=0) - 1
    result = f"{gaps.min():+.1%} to {gaps.max():+.1%} over {len(gaps)} quotes"
    work = f"simulated swaption volatility over the formula's, {SETS * SCENARIOS:,} scenarios"
    row(work, result, f"within {APPROXIMATION:.0%}", np.abs(gaps).max() < APPROXIMATION)


def controlled_errors(model, savings):
    """A sound model leaks nothing, so each estimate over its stated error should be about 1 in size."""
    ratios = []
    for seed in range(1, CONTROLLED_SETS + 1):
        drawn = generate(model, seed=seed, scenarios=CONTROLLED_SCENARIOS, maturities=savings.maturities)
        controls = shock_controls(model, drawn, seed=seed)
        game, baseline = (play(savings, drawn, controls, first=first) for first in (None, SIDE_SCENARIOS))
        variant = play(savings, matched(savings, drawn), controls.moment_matched(drawn), first=SIDE_SCENARIOS)
        both = game.allocation, game.varied(baseline, variant)
        ratios.append([[x.value / x.error for x in (one.total, *one.shares.values())] for one in both])
    for when, sizes in zip(("before", "after"), np.sqrt(np.mean(np.square(ratios), axis=0)), strict=True):
        work = (
            f"controlled leakage over its error {when} matching, root mean square of {CONTROLLED_SETS} sets"
        )
        result = f"total {sizes[0]:.2f}, shares {sizes[1:].min():.2f} to {sizes[1:].max():.2f}"
        # Matching cancels some of the noise that the errors count, so after it they may be too large.
        lowest = 0.6 if when == "before" else 0
        row(work, result, f"{lowest:g} to 1.4", sizes.min() > lowest and sizes.max() < 1.4)


def main():
    case = load_case("composite")
    cost(calibration(case).model, fund(case))
    accuracy(calibration(case), fund(case), swaptions(case))
    controlled_errors(calibration(case).model, fund(case))


if __name__ == "__main__":
    main()
