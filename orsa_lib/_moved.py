"""Released modules that have moved. The old path imports the very same module."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "inputs.credit": "inputs.investments.credit",
    "inputs.curve_quotes": "inputs.markets.curve_quotes",
    "inputs.curves": "inputs.markets.curves",
    "inputs.eiopa": "inputs.markets.eiopa",
    "inputs.esg": "inputs.markets.esg",
    "inputs.health": "inputs.business.health",
    "inputs.history": "inputs.markets.cut",
    "inputs.holdings": "inputs.investments.holdings",
    "inputs.market": "inputs.markets.history",
    "inputs.nonlife": "inputs.business.nonlife",
    "inputs.quality": "inputs.markets.quality",
    "inputs.rates": "inputs.markets.rates",
    "inputs.rating_scales": "inputs.investments.rating_scales",
    "inputs.savings": "inputs.business.savings",
    "inputs.scenario_grid": "inputs.markets.scenario_grid",
    "inputs.scenario_tables": "inputs.markets.scenario_tables",
    "inputs.series": "inputs.markets.series",
    "inputs.transitions": "inputs.investments.transitions",
    "inputs.triangle_amounts": "inputs.business.triangle_amounts",
    "inputs.triangles": "inputs.business.triangles",
    "studies.balance_sheet": "assembly.balance_sheet",
    "studies.migration": "assembly.migration",
    "studies.nonlife_calibration": "assembly.nonlife_calibration",
    "studies.nonlife_segment": "assembly.nonlife_segment",
    "studies.rate_history": "assembly.rate_history",
    "studies.risk_neutral": "assembly.risk_neutral",
    "studies.savings_fund": "assembly.savings_fund",
    "studies.savings_segment": "assembly.savings_segment",
    "studies.savings_states": "assembly.savings_states",
    "studies.scenarios": "assembly.scenarios",
    "studies.sigma_effects": "assembly.sigma_effects",
}


class MovedModules:
    """The finder and the loader of the old paths, for `sys.meta_path`."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, module = name.partition(".")
        return ModuleSpec(name, self) if package == "orsa_lib" and module in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever stands under its name once the module has run.
        new = MOVED[module.__name__.partition(".")[2]]
        sys.modules[module.__name__] = importlib.import_module(f"orsa_lib.{new}")
