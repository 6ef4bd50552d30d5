"""Re-reserving against prospicio, Mack's error against chainladder, and the cost of more lines."""

from harness import compare, measure, row

# isort: split
import warnings
from dataclasses import replace

import chainladder as cl
import numpy as np
from prospicio import reserving

from orsa_lib.assembly.nonlife_segment import segments
from orsa_lib.inputs.case import load_case
from orsa_lib.market.curve import Curve
from orsa_lib.nonlife.chain_ladder import chain_ladder, chain_ladders
from orsa_lib.nonlife.rereserving import rereserve
from orsa_lib.nonlife.triangle import Triangle
from orsa_lib.projection.segment import Run, View

warnings.simplefilter("ignore")
ORIGINS = np.arange(2001, 2011)
FUTURE = np.add.outer(np.arange(10), np.arange(10)) > 9

genins = Triangle(ORIGINS, cl.load_sample("genins").values[0, 0])
rows, columns = np.nonzero(~FUTURE)
long_table = reserving.Triangle.from_long(ORIGINS[rows], 12 * (columns + 1), genins.cumulative[~FUTURE])
bootstrap = reserving.MackBootstrap(n_sims=10_000, process="gamma", sigma_interpolation="mack")
ours = measure(lambda: rereserve(chain_ladder(genins), scenarios=10_000, law="gamma"))
theirs = measure(lambda: bootstrap.one_year(long_table, "values", reserving.ChainLadder()))
their_error = bootstrap.one_year(long_table, "values", reserving.ChainLadder()).cdr.variance() ** 0.5
np.testing.assert_allclose(
    rereserve(chain_ladder(genins), scenarios=10_000).cdr.std(), their_error, rtol=0.05
)
compare("One-year re-reserving, GenIns, 10,000 scenarios", ours, "`prospicio`", theirs, target=4)

paid = cl.load_sample("clrd")["CumPaidLoss"].set_backend("numpy")
triangles = [Triangle(ORIGINS, np.where(FUTURE, np.nan, np.nan_to_num(grid))) for grid in paid.values[:, 0]]
ours = measure(lambda: chain_ladders(triangles))
theirs = measure(lambda: cl.MackChainladder().fit(paid).total_mack_std_err_)
work = f"Mack on the {len(triangles)} clrd paid triangles, ours with the one-year error"
compare(work, ours, "`chainladder`", theirs, target=2)


def project(segment):
    view = View(0, Curve(np.arange(1.0, 61), np.full((2_500, 60), 0.03)), None)
    state, _ = segment.start(Run(2_500, 5, np.random.default_rng(1)))
    for _ in range(5):
        state, _ = segment.advance(state, None)
        segment.best_estimate(state, view)
        segment.underwriting(state, view)


(usual,) = segments(load_case("composite"))
large = replace(usual, lines=usual.lines * 10, line_correlation=np.kron(np.eye(10), usual.line_correlation))
few, many = measure(lambda: project(usual)), measure(lambda: project(large))
ratio = many.seconds / few.seconds
result = f"{len(usual.lines)} lines {few}; {len(large.lines)} lines {many}: {ratio:.1f} times the cost"
row("Non-life segment, 2,500 scenarios × 5 years, ten times the lines", result, "linear", ratio < 13)
