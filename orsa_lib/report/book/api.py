"""What the API page lists. `reference_process` writes its sections."""

from orsa_lib.report.book.digests import APPENDICES, prose
from orsa_lib.report.book.pages import Page

__all__ = ["api_page", "is_public"]

LEADING = {
    "Open a case": ("load_case", "init_case", "init_from_return", "check_case", "Case", "InputError"),
    "Compute without a report": ("opening", "central_outcome", "base_outcome", "stress"),
    "Reserve from a triangle": ("read_triangle", "chain_ladder"),
    "Build and check a report": ("build_report", "verify_run", "compare_runs"),
}
"""The names of `orsa_lib` itself, in the order in which a script needs them."""
MODULES = "Every public module"
OPENING = """Most scripts need only the names that `orsa_lib` itself offers, which come first.

```python
import orsa_lib

case = orsa_lib.load_case("health_mutual", overrides={"scenarios.count": 2000})
print(orsa_lib.opening(case).solvency.ratio)
print(orsa_lib.base_outcome(case)["solvency_ratio"].mean(axis=0))
```"""
# Not meant to be called from a user's script.
HIDDEN = (
    *("_assets", "__main__", "cli", "commands"),
    *("inputs.reference", "inputs.settings_faults", "inputs.tables.layout", "inputs.tables.words"),
    *("calc.init", "capital.anchor", "capital.filed", "market.volatility_adjustment"),
    *(
        "inputs.assembly",
        "inputs.budget",
        "inputs.budget_columns",
        "inputs.budget_layout",
        "inputs.budget_table",
    ),
    *("inputs.filing", "inputs.life_models", "inputs.line_models", "inputs.lines", "inputs.tables.formulas"),
    *("inputs.schema.anchored", "inputs.schema.filing", "inputs.schema.life"),
    *(
        "projection.actions",
        "projection.hazards",
        "projection.reuse",
        "projection.difference",
        "projection.life",
        "projection.life_charges",
        "projection.sensitivities",
    ),
    *("real_world.anchored", "real_world.copula", "real_world.margins"),
    *("real_world.blending", "real_world.resampled", "real_world.forecasts", "studies.yearly_backtest"),
    *("inputs.dividends", "inputs.stated_laws", "studies.market_shocks.simulated"),
    *(
        "studies.anchored",
        "studies.one_view",
        "inputs.schema.dependence",
        "inputs.format_1",
        "studies.defaults",
        "studies.filed_company",
        "studies.stated_sensitivities",
    ),
    *("studies.reconciliation", "studies.without_adjustment"),
    *("studies.omissions", "studies.stress_tests.steps"),
    *("risk_neutral.controls", "risk_neutral.vega", "studies.value_in_force"),
    *("studies.replications.bond_charges", "studies.replications.credit_portfolio"),
    *("studies.appetite", "studies.solvency_needs.mix"),
    *("studies.solvency_needs.alternatives", "studies.solvency_needs.capacity"),
    *("studies.deviation.adopted", "studies.deviation.basis", "studies.deviation.dependence"),
    *("studies.deviation.first_year", "studies.deviation.shares", "studies.deviation.standing"),
    "studies.deviation.from_charges",
    *("report.blocks", "report.book", "report.chapters", "report.kernel", "report.nursery", "report.quoting"),
    *("report.runs.publish", "report.runs.reuse", "report.runs.snapshot", "report.startup"),
)


def is_public(module: str) -> bool:
    """Whether the API page lists a module below `orsa_lib`, given by its full name."""
    name = module.partition(".")[2]
    return bool(name) and "._" not in module and not any(f"{name}.".startswith(f"{x}.") for x in HIDDEN)


def api_page() -> Page:
    """The top-level names in full, then the public names of each module."""
    blocks = [prose(OPENING)]
    for title in LEADING:
        blocks += [prose(f"## {title}"), {"kind": "reference", "section": title}]
    blocks += [
        prose(f"## {MODULES}\n\nOpen a module to see its names, each of which leads to its source."),
        {"kind": "reference", "section": MODULES},
    ]
    return Page("api", "API reference", APPENDICES, blocks, printed=False)
