import pandas as pd
import pytest

from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.schema.stresses import Shock
from orsa_lib.studies.stress_tests.plan import StressedPlan


class Bench:
    """Runs shocks, written as keyword maps, on a case."""

    def __init__(self, case):
        self.case, self.plan = case, StressedPlan(case)
        self.base = self.run()

    def run(self, *shocks):
        outcome = self.plan.outcome(self.plan.moves([Shock(**shock) for shock in shocks]))
        return {name: values[0] for name, values in outcome.figures.items()}

    def change(self, figure, *shocks):
        return self.run(*shocks)[figure] - self.base[figure]


@pytest.fixture(scope="session")
def composite():
    return Bench(load_case("composite"))


@pytest.fixture(scope="session")
def mutual():
    return Bench(load_case("health_mutual"))


@pytest.fixture(scope="session")
def motor():
    return Bench(load_case("motor_sbr"))


@pytest.fixture
def small(mutual_folder):
    """The untaxed mutual on a flat 4% curve, holding the rows given."""

    def build(*rows, version=2, overrides=None, **stresses):
        table = [{"date": "2007-12-31", "name": f"Holding {at}"} | row for at, row in enumerate(rows)]
        pd.DataFrame(table).to_csv(mutual_folder / "holdings.csv", index=False)
        (mutual_folder / "flat.csv").write_text(
            "maturity,rate\n" + "".join(f"{m},4%\n" for m in range(1, 21))
        )
        settings = {
            "format": version,
            "market.valuation_curve": {"file": "flat.csv", "rates": "zero"},
            "market.extrapolation.ufr": 0.04,
            "balance_sheet": None,
            "plan.tax_rate": 0,
            "stresses": stresses,
        }
        return Bench(load_case(mutual_folder, overrides=settings | (overrides or {})))

    return build
