"""The cost of generating the default set and running the savings fund off in all 15 coalitions."""

from harness import measure, row

from orsa_lib.inputs.case import load_case
from orsa_lib.risk_neutral.generator import generate
from orsa_lib.studies.leakage import coalition_leakages
from orsa_lib.studies.risk_neutral import calibration
from orsa_lib.studies.savings_fund import fund


def main():
    case = load_case("composite")
    model, savings = calibration(case).model, fund(case)
    cost = measure(lambda: coalition_leakages(savings, generate(model, seed=1)), repeats=2)
    work = "risk-neutral generation and 15 coalitions, 3,000 scenarios × 50 years"
    row(work, cost, "under 30 s and 2 GB", cost.seconds < 30 and cost.megabytes < 2000)


if __name__ == "__main__":
    main()
