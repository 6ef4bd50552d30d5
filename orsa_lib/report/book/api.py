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
HIDDEN = """
    __main__ _assets assembly.anchored assembly.appetite assembly.defaults assembly.filed_company
    assembly.omissions assembly.funds assembly.one_view assembly.stated_sensitivities calc.init capital.anchor
    capital.catastrophe capital.scenario_losses inputs.business.perils inputs.business.reinsurers
    inputs.schema.catastrophe
    capital.filed cli commands inputs.business.budget inputs.business.budget_columns
    inputs.business.budget_layout inputs.business.budget_table inputs.business.life_models
    inputs.business.line_models inputs.business.lines inputs.draft_company inputs.filing inputs.format_1
    inputs.investments.dividends inputs.investments.grouping inputs.investments.linked
    inputs.investments.asset_list inputs.investments.bond_terms inputs.investments.cic
    inputs.investments.countries inputs.investments.lines inputs.investments.look_through
    inputs.investments.own_layout inputs.investments.pools inputs.investments.tpt inputs.schema.funds
    assembly.treaties inputs.business.layers nonlife.layers projection.event_cover projection.large_claims
    inputs.tables.coded
    inputs.investments.valuation inputs.markets.stated_laws inputs.reference inputs.schema.anchored
    inputs.schema.dependence inputs.schema.filing inputs.schema.life inputs.settings_faults
    inputs.tables.formulas inputs.tables.layout inputs.tables.words market.volatility_adjustment
    projection.actions projection.difference projection.hazards projection.life projection.life_charges
    inputs.business.life_tables projection.life_table
    projection.reuse projection.sensitivities real_world.anchored real_world.blending real_world.copula
    real_world.forecasts real_world.margins real_world.resampled report.blocks report.book report.chapters
    report.kernel report.nursery report.quoting report.runs.publish report.runs.reuse report.runs.snapshot
    report.startup risk_neutral.controls risk_neutral.vega savings.value_in_force studies.deviation.basis
    studies.deviation.dependence studies.deviation.first_year studies.deviation.from_charges
    studies.deviation.shares studies.deviation.standing studies.market_shocks.adopted
    studies.market_shocks.simulated studies.projection.without_adjustment studies.reconciliation
    studies.replications.bond_charges studies.replications.credit_portfolio
    studies.solvency_needs.alternatives studies.solvency_needs.capacity studies.solvency_needs.mix
    studies.stress_tests.holdings studies.stress_tests.steps studies.yearly_backtest
    inputs.markets.spread_curves market.floaters
    inputs.business.reserving nonlife.recoverables nonlife.reserving projection.contracts
""".split()  # noqa: SIM905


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
