from dataclasses import replace

import pandas as pd
import pytest

from orsa_lib.assembly.balance_sheet import company
from orsa_lib.inputs.case import load_case
from orsa_lib.projection.company import Decisions
from orsa_lib.projection.engine import Experience, opening_balance_sheet, project
from orsa_lib.projection.pricing import price_years
from orsa_lib.projection.scenarios import still_paths, without_migration


class Workbench:
    """A small company on a flat 4% curve, in one scenario that a test shapes by hand."""

    def __init__(self, folder):
        self.folder = folder

    def company(self, *rows, **overrides):
        table = pd.DataFrame(
            [{"date": "2007-12-31", "name": f"Holding {at}"} | row for at, row in enumerate(rows)]
        )
        table.to_csv(self.folder / "holdings.csv", index=False)
        (self.folder / "flat.csv").write_text("maturity,rate\n" + "".join(f"{m},4%\n" for m in range(1, 21)))
        settings = {
            "market.valuation_curve": {"file": "flat.csv", "rates": "zero"},
            "market.extrapolation.ufr": 0.04,
            "balance_sheet": None,
            "plan.tax_rate": 0,
        }
        changes = {key.replace("__", "."): value for key, value in overrides.items()}
        return company(load_case(self.folder, overrides=settings | changes))

    def scenarios(self, insurer, **growth):
        paths = still_paths(insurer, insurer.years)
        flat = paths.growth["SP500"]
        indices = {"Medical prices": flat, "Consumer prices": flat}
        indices |= {name.replace("_", " "): flat * path for name, path in growth.items()}
        scenarios = without_migration(insurer, replace(paths, growth={**paths.growth, **indices}))
        return replace(scenarios, ratings=scenarios.ratings.copy())

    def project(self, insurer, scenarios=None, decisions=None, **experience):
        markets = price_years(insurer, scenarios or self.scenarios(insurer))
        opening = opening_balance_sheet(insurer)
        return list(project(opening, markets, decisions or Decisions(), Experience(risks={}, **experience)))


@pytest.fixture
def bench(mutual_folder):
    return Workbench(mutual_folder)
