"""The savings proxy against nested simulation, and the asset-liability model against lifelib."""

import shutil
import tempfile
from pathlib import Path

from harness import compare, measure

# isort: split
import lifelib
import modelx
import numpy as np

from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.rates import valuation_curve
from orsa_lib.savings.drivers import observe
from orsa_lib.savings.fitting_states import spread_of_states
from orsa_lib.savings.model import run_off
from orsa_lib.savings.nested import nested_best_estimates
from orsa_lib.studies.savings_fund import valuation_scenarios
from orsa_lib.studies.savings_segment import segments

STATES = 100

case = load_case("composite")
(segment,), scenarios = segments(case), valuation_scenarios(case)
fund, premiums = segment.fund, segment.new_business.premiums
outer = spread_of_states(
    fund, valuation_curve(case), premiums, year=1, count=STATES, generator=np.random.default_rng(1)
)
compare(
    f"savings best estimate in {STATES} states, fitting aside",
    measure(lambda: segment.proxy.ratio(observe(fund, outer, segment.horizon))),
    "nested simulation to an error of 0.1%",
    measure(lambda: nested_best_estimates(fund, scenarios, outer, relative_error=0.001), repeats=1),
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
    f"savings model per scenario, step and model point (ours {len(scenarios):,} × {scenarios.years} × {points} "
    f"with assets, theirs {peer_cells:,} in all)",
    measure(lambda: run_off(fund, scenarios)),
    "lifelib CashValue_ME_EX1",
    peer,
    target=1,
    scale=len(scenarios) * scenarios.years * points / peer_cells,
)
