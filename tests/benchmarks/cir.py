"""Full CIR paths against pyesg's Euler steps."""

from harness import compare, measure, row

# isort: split
import numpy as np
from pyesg import CoxIngersollRossProcess

from orsa_lib.real_world.cir import Cir

model, peer = Cir(a=0.25, b=0.035, sigma=0.05), CoxIngersollRossProcess(mu=0.035, sigma=0.05, theta=0.25)
ours = measure(lambda: model.paths(0.02, 10_000, 252, step=1 / 252, seed=1))
theirs = measure(lambda: peer.scenarios(0.02, 1 / 252, 10_000, 252, random_state=1))
compare("CIR, 10,000 × 252, full paths", ours, "`pyesg`", theirs, target=1)

wild = Cir(a=0.25, b=0.035, sigma=0.3).paths(0.02, 10_000, 252, step=1 / 252, seed=1)
with np.errstate(invalid="ignore"):
    euler = CoxIngersollRossProcess(mu=0.035, sigma=0.3, theta=0.25).scenarios(0.02, 1 / 252, 10_000, 252, 1)
lost, lost_by_peer = (int(np.isnan(paths).any(axis=1).sum()) for paths in (wild, euler))
row("CIR with 2ab < σ²: paths with NaN", f"ours {lost:,}; `pyesg` {lost_by_peer:,}", "none", lost == 0)
