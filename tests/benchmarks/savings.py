"""The savings proxy against nested simulation, and the asset-liability model against lifelib."""

import shutil
import tempfile
from pathlib import Path

from harness import compare, measure

# isort: split
import lifelib
import modelx

from orsa_lib.assembly.risk_neutral import unbiased_set
from orsa_lib.assembly.savings_fund import valuation_scenarios
from orsa_lib.assembly.savings_segment import proxies, segments
from orsa_lib.assembly.savings_states import projected_states
from orsa_lib.inputs.case import load_case
from orsa_lib.savings.drivers import observe
from orsa_lib.savings.model import run_off
from orsa_lib.savings.nested import InnerModel

STATES = 300

case = load_case("composite")
(segment,), scenarios = segments(case), valuation_scenarios(case)
fund, states = segment.fund, projected_states(case, STATES * case.settings.plan.years)[0]
inner = InnerModel.of(fund, unbiased_set(case), proxies(case).hedge)
compare(
    f"savings best estimate in {STATES} states, fitting aside",
    measure(lambda: segment.proxy.ratio(observe(fund, states, segment.horizon))),
    "hedged nested simulation to an error of 0.1%",
    measure(lambda: inner.best_estimates(states, relative_error=0.001), repeats=1),
    target=1000,
)

with tempfile.TemporaryDirectory() as folder:
    source = Path(lifelib.__file__).parent / "libraries" / "savings" / "CashValue_ME_EX1"
    model = modelx.read_model(shutil.copytree(source, Path(folder, source.name)))
    projection = model.Projection

    def run_peer():
        model.clear_all()
        return projection.result_pv()

    peer = measure(run_peer, repeats=2)
    peer_cells = len(projection.model_point()) * projection.max_proj_len()

points = len(fund.contracts)
compare(
    f"savings model per scenario, step and model point (ours {len(scenarios):,} × {scenarios.years} × "
    f"{points} with assets, theirs {peer_cells:,} in all)",
    measure(lambda: run_off(fund, scenarios)),
    "lifelib CashValue_ME_EX1",
    peer,
    target=1,
    scale=len(scenarios) * scenarios.years * points / peer_cells,
)
