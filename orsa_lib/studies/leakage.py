"""Where does the savings model's leakage come from, and is it noise or bias?"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from orsa_lib.allocation import (
    UndefinedAllocationError,
    allocation_estimates,
    coalitions,
    marginal,
    proportional,
    shapley,
)
from orsa_lib.arrays import Array
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.esg import esg_settings
from orsa_lib.market.ratings import RATINGS
from orsa_lib.measures import Estimate, mean
from orsa_lib.parallel import map_chunks
from orsa_lib.risk_neutral.scenarios import FACTORS, SPARSE_MATURITIES, ScenarioSet, stacked
from orsa_lib.savings.fund import Fund
from orsa_lib.savings.model import Valuation, run_off, summarise
from orsa_lib.studies import savings_fund
from orsa_lib.studies.risk_neutral import calibration, scenario_set, unbiased_set

__all__ = [
    "BIAS_THRESHOLD",
    "BOND_MATURITY",
    "Allocation",
    "Leakage",
    "Matching",
    "Rerated",
    "coalition_leakages",
    "is_bias",
    "run",
]

BIAS_THRESHOLD = 3.0
"""Standard errors beyond which a leakage is called bias."""
BOND_MATURITY = 10

_ALL = frozenset(FACTORS)
_ROUNDING = 1e-9  # a share of the assets
_SIDE_SCENARIOS, _SCHEME_SCENARIOS = 400, 1000
_SCENARIOS_A_RUN = 3200  # small coalitions share a run, whose fixed cost would otherwise dominate
_RATINGS_COMPARED = ("AAA", "AA", "A")

Draws = dict[frozenset[str], Array]


@dataclass(frozen=True)
class Allocation:
    """A total leakage and each factor's Shapley share of it."""

    total: Estimate
    shares: dict[str, Estimate]


@dataclass(frozen=True)
class Matching:
    """The valuation after moment matching, which the balance sheet uses, and what matching does to shares."""

    valuation: Valuation
    before: Allocation
    after: Allocation


@dataclass(frozen=True)
class Rerated:
    """The fund with all its risky bonds in one rating, and what the coarse scheme adds to its leakage."""

    allocation: Allocation
    coarse: Estimate


@dataclass(frozen=True, eq=False)
class Leakage:
    """Everything is before moment matching, except within `matching`.

    A method is missing from `allocations` where it is undefined. The allocations in `matching` and
    `ratings` use the first `side_scenarios`, and the coarse scheme in `ratings` the first
    `scheme_scenarios`. `coarse_price_errors` are those of a bond of `BOND_MATURITY` years, by rating.
    """

    scenarios: int
    side_scenarios: int
    scheme_scenarios: int
    years: int
    assets: float
    valuation: Valuation
    deterministic: float
    coalitions: dict[tuple[str, ...], Estimate]
    allocations: dict[str, dict[str, Estimate]]
    volumes: dict[str, float]
    convergence: dict[int, Estimate]
    matching: Matching
    ratings: dict[str, Rerated]
    schemes: dict[str, Estimate]
    schemes_in_use: tuple[str, ...]
    coarse_price_errors: dict[str, float]

    @property
    def total(self) -> Estimate:
        """Assets less best estimate less value in force, with all four factors stochastic."""
        return self.coalitions[FACTORS]

    @property
    def accounts_close(self) -> bool:
        """Whether the deterministic leakage is below a billionth of the assets."""
        return abs(self.deterministic) < _ROUNDING * self.assets

    @property
    def biased_factors(self) -> list[str]:
        """The factors whose Shapley share is too large to be noise."""
        return [name for name, share in self.allocations["shapley"].items() if is_bias(share, self.assets)]

    @property
    def noisiest_factor(self) -> str:
        """The factor whose Shapley share has the largest standard error."""
        return max(FACTORS, key=lambda name: self.allocations["shapley"][name].error)

    def scenarios_for(self, share_of_assets: float) -> int:
        """The scenarios, to the next hundred, that would bring the standard error down to that share."""
        return 100 * int(
            np.ceil(self.scenarios * (self.total.error / self.assets / share_of_assets) ** 2 / 100)
        )


def is_bias(leakage: Estimate, assets: float) -> bool:
    """Whether a leakage is beyond both rounding and `BIAS_THRESHOLD` standard errors."""
    return abs(leakage.value) > BIAS_THRESHOLD * leakage.error + _ROUNDING * assets


def coalition_leakages(fund: Fund, scenarios: ScenarioSet) -> Draws:
    """Each scenario's leakage in each of the 15 coalitions, all on the same random numbers."""
    needed = scenarios.head(len(scenarios), maturities=fund.maturities)
    together = max(_SCENARIOS_A_RUN // len(scenarios), 1)
    runs = []
    for with_credit in (False, True):
        groups = [group for group in coalitions(FACTORS) if ("credit" in group) == with_credit]
        runs += [groups[first : first + together] for first in range(0, len(groups), together)]
    results = map_chunks(partial(_leakages, fund, needed), runs)
    return {
        frozenset(group): values
        for groups, result in zip(runs, results, strict=True)
        for group, values in zip(groups, result, strict=True)
    }


def _leakages(fund: Fund, scenarios: ScenarioSet, groups: list[tuple[str, ...]]) -> Array:
    return _leakage(fund, stacked([scenarios.coalition(group) for group in groups])).reshape(len(groups), -1)


def _leakage(fund: Fund, scenarios: ScenarioSet) -> Array:
    return run_off(fund, scenarios).leakage


def run(case: Case) -> Leakage:
    """Run the fund off in every coalition, then under moment matching, other ratings and cheaper schemes."""
    fund, settings = savings_fund.fund(case), esg_settings(case)
    longest = next((term for term in SPARSE_MATURITIES if term >= fund.maturities), fund.maturities)
    scenarios = scenario_set(case).head(settings.scenarios, maturities=longest)
    unbiased = unbiased_set(case).head(settings.scenarios, maturities=longest)
    side, compared = min(_SIDE_SCENARIOS, len(scenarios)), unbiased.head(_SCHEME_SCENARIOS)

    flows, certain = run_off(fund, scenarios), run_off(fund, scenarios.deterministic())
    game = _paired(scenarios, coalition_leakages(fund, scenarios) | {_ALL: flows.leakage})
    allocations = {}
    for method in (proportional, marginal, shapley):
        try:
            allocations[method.__name__] = allocation_estimates(method, game, FACTORS)
        except UndefinedAllocationError:
            continue
    switches = {"coarse": settings.credit.scheme == "coarse", "sparse": settings.rates.sparse_maturities}
    base = _leakage(fund, unbiased)
    cheaper = {"coarse": unbiased.with_coarse_credit(), "sparse": unbiased.with_sparse_maturities()}
    values = fund.market_values
    price_errors = calibration(case).model.credit.coarse_price_errors(BOND_MATURITY)
    sizes = np.unique(np.geomspace(min(50, len(scenarios) // 4), len(scenarios) // 2, 25).round().astype(int))
    return Leakage(
        scenarios=len(scenarios),
        side_scenarios=side,
        scheme_scenarios=len(compared),
        years=scenarios.years,
        assets=fund.market_value,
        valuation=summarise(fund, scenarios, flows),
        deterministic=float(certain.leakage[0]),
        coalitions={group: mean(game[frozenset(group)]) for group in coalitions(FACTORS)},
        allocations=allocations,
        volumes={
            "rates": values["bonds"],
            "credit": values["risky_bonds"],
            "equity": values["equity"],
            "property": values["property"],
        },
        convergence={2 * int(pairs): mean(game[_ALL][:pairs]) for pairs in sizes},
        matching=Matching(
            savings_fund.opening_value(case).valuation,
            before=_allocate({group: draws[: side // 2] for group, draws in game.items()}),
            after=_allocation(fund, scenarios.head(side).moment_matched()),
        ),
        ratings={
            rating: _rerated(fund.rerated(RATINGS.index(rating)), compared, side)
            for rating in (_RATINGS_COMPARED if values["risky_bonds"] > _ROUNDING * fund.market_value else ())
        },
        schemes={name: unbiased.estimate(_leakage(fund, one) - base) for name, one in cheaper.items()},
        schemes_in_use=tuple(name for name, used in switches.items() if used),
        coarse_price_errors=dict(zip(RATINGS, price_errors.tolist(), strict=True)),
    )


def _paired(scenarios: ScenarioSet, game: Draws) -> Draws:
    return {group: scenarios.independent(values) for group, values in game.items()}


def _allocate(game: Draws) -> Allocation:
    return Allocation(mean(game[_ALL]), {name: mean(draws) for name, draws in shapley(game, FACTORS).items()})


def _rerated(fund: Fund, scenarios: ScenarioSet, side: int) -> Rerated:
    added = _leakage(fund, scenarios.with_coarse_credit()) - _leakage(fund, scenarios)
    return Rerated(_allocation(fund, scenarios.head(side)), scenarios.estimate(added))


def _allocation(fund: Fund, scenarios: ScenarioSet) -> Allocation:
    return _allocate(_paired(scenarios, coalition_leakages(fund, scenarios)))
