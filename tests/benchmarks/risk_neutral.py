"""The cost of the default set with its 15 coalitions, and what many more scenarios show of its accuracy."""

from harness import measure, row

# isort: split
import numpy as np

from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.esg import swaptions
from orsa_lib.measures import mean
from orsa_lib.risk_neutral.consistency import swaption_volatilities
from orsa_lib.risk_neutral.generator import generate
from orsa_lib.savings.model import run_off
from orsa_lib.studies.leakage import coalition_leakages
from orsa_lib.studies.risk_neutral import calibration
from orsa_lib.studies.savings_fund import fund

SETS, SCENARIOS = 8, 16_000
APPROXIMATION = 0.03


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


def main():
    case = load_case("composite")
    cost(calibration(case).model, fund(case))
    accuracy(calibration(case), fund(case), swaptions(case))


if __name__ == "__main__":
    main()
