"""Where does the savings model's leakage come from, and is it noise or bias?"""

from collections.abc import Sequence
from contextlib import suppress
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
from orsa_lib.assembly import savings_fund
from orsa_lib.assembly.risk_neutral import calibration, scenario_set, unbiased_set
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.markets.esg import esg_settings
from orsa_lib.market.ratings import RATINGS
from orsa_lib.measures import Estimate, mean
from orsa_lib.parallel import map_chunks
from orsa_lib.risk_neutral.controls import Controls, shock_controls
from orsa_lib.risk_neutral.scenarios import FACTORS, SPARSE_MATURITIES, ScenarioSet, stacked
from orsa_lib.savings.fund import Fund
from orsa_lib.savings.model import Valuation, run_off, value

__all__ = [
    "BIAS_THRESHOLD",
    "BOND_MATURITY",
    "RATINGS_COMPARED",
    "SIDE_SCENARIOS",
    "Allocation",
    "Game",
    "Leakage",
    "Matching",
    "Rerated",
    "allocate",
    "by_rating",
    "coalition_leakages",
    "gather",
    "is_bias",
    "matched",
    "matched_value",
    "play",
    "run",
    "scheme_effects",
]

BIAS_THRESHOLD = 3.0
"""Standard errors beyond which a leakage is called bias."""
BOND_MATURITY = 10
RATINGS_COMPARED = ("AAA", "AA", "A")
SIDE_SCENARIOS = 400

_ALL = frozenset(FACTORS)
_ROUNDING = 1e-9  # a share of the assets
_SCHEME_SCENARIOS = 1000
_SCENARIOS_A_RUN = 3200  # small coalitions share a run, whose fixed cost would otherwise dominate

Draws = dict[frozenset[str], Array]


@dataclass(frozen=True)
class Allocation:
    """A total leakage and each factor's Shapley share of it."""

    total: Estimate
    shares: dict[str, Estimate]


@dataclass(frozen=True, eq=False)
class Game:
    """Each coalition's leakage as independent draws: `plain`, and `controlled`, less the luck of the draw."""

    plain: Draws
    controlled: Draws
    scenarios: int

    @property
    def allocation(self) -> Allocation:
        """The total and the Shapley shares of the controlled leakage."""
        return _allocate(self.controlled)

    def varied(self, baseline: "Game", variant: "Game") -> Allocation:
        """The `allocation` of a variant played on the first scenarios, where this game gave `baseline`.

        It is this game's plus the mean difference between the two. That varies little from one
        scenario to the next, so few scenarios give nearly the accuracy of all.
        """
        game = {}
        for group, draws in self.controlled.items():
            change = variant.controlled[group] - baseline.controlled[group]
            # These draws have that mean, and the variance of both its parts and of their overlap.
            game[group] = draws + change.mean()
            game[group][: change.size] += (change - change.mean()) * draws.size / change.size
        return _allocate(game)


@dataclass(frozen=True)
class Matching:
    """The valuation after moment matching, which the balance sheet uses, and what matching does to shares.

    `before` and `after` are measured with control variates.
    """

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
    `ratings` have control variates, and measure their change on the first `side_scenarios`. The coarse
    scheme in `ratings` uses the first `scheme_scenarios`. `coarse_price_errors` are those of a bond of
    `BOND_MATURITY` years, by rating.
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
    def controlled(self) -> Allocation:
        """The total and its Shapley shares with control variates, which take out most of the noise."""
        return self.matching.before

    @property
    def biased(self) -> bool:
        """Whether the total, with control variates, is too large to be noise."""
        return is_bias(self.controlled.total, self.assets)

    @property
    def accounts_close(self) -> bool:
        """Whether the deterministic leakage is below a billionth of the assets."""
        return abs(self.deterministic) < _ROUNDING * self.assets

    @property
    def biased_factors(self) -> list[str]:
        """The factors whose Shapley share is too large to be noise, with control variates."""
        return [name for name, share in self.controlled.shares.items() if is_bias(share, self.assets)]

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
    return {group: values[0] for group, values in _coalitions(fund, scenarios, None).items()}


def play(fund: Fund, scenarios: ScenarioSet, controls: Controls, *, first: int | None = None) -> Game:
    """The leakage of every coalition with and without the `controls`, on all scenarios or the `first`."""
    count = min(first or len(scenarios), len(scenarios))
    found = _coalitions(fund, scenarios.head(count), controls.head(count))
    plain, controlled = ({x: scenarios.independent(both[row]) for x, both in found.items()} for row in (0, 1))
    return Game(plain, controlled, count)


def allocate(game: Draws) -> dict[str, dict[str, Estimate]]:
    """The proportional, marginal and Shapley shares, of those rules that are defined."""
    allocations = {}
    for method in (proportional, marginal, shapley):
        with suppress(UndefinedAllocationError):
            allocations[method.__name__] = allocation_estimates(method, game, FACTORS)
    return allocations


def matched_value(case: Case, fund: Fund, scenarios: ScenarioSet) -> Valuation:
    """The fund's value after moment matching: the balance sheet's, if fund and scenarios are the case's."""
    if fund is savings_fund.fund(case) and scenarios is unbiased_set(case) is scenario_set(case):
        return savings_fund.opening_value(case).valuation
    return value(fund, matched(fund, scenarios))


def matched(fund: Fund, scenarios: ScenarioSet) -> ScenarioSet:
    """The set after moment matching, cut to the maturities that the fund needs."""
    return scenarios.head(len(scenarios), maturities=fund.maturities).moment_matched()


def scheme_effects(fund: Fund, sound: ScenarioSet) -> dict[str, Estimate]:
    """What the coarse credit scheme and the sparse maturity grid each add to the leakage of a sound set."""
    longest = next((term for term in SPARSE_MATURITIES if term >= fund.maturities), fund.maturities)
    sound = sound.head(len(sound), maturities=longest)
    cheaper = {"coarse": sound.with_coarse_credit(), "sparse": sound.with_sparse_maturities()}
    base = run_off(fund, sound).leakage
    return {name: sound.estimate(run_off(fund, one).leakage - base) for name, one in cheaper.items()}


def by_rating(
    fund: Fund, sound: ScenarioSet, controls: Controls, game: Game, baseline: Game, *, ratings: Sequence[str]
) -> dict[str, Rerated]:
    """The fund with all its risky bonds in each of the `ratings` in turn; empty if it holds none.

    `baseline` is the `game` on the first scenarios, which are those that each variant is played on.
    """
    if fund.market_values["risky_bonds"] <= _ROUNDING * fund.market_value:
        return {}
    compared, found = sound.head(_SCHEME_SCENARIOS), {}
    for rating in ratings:
        rerated = fund.rerated(RATINGS.index(rating))
        variant = play(rerated, sound, controls, first=baseline.scenarios)
        added = run_off(rerated, compared.with_coarse_credit()).leakage - run_off(rerated, compared).leakage
        found[rating] = Rerated(game.varied(baseline, variant), compared.estimate(added))
    return found


def run(case: Case) -> Leakage:
    """Run the fund off in every coalition, then under moment matching, other ratings and cheaper schemes."""
    fund, settings = savings_fund.fund(case), esg_settings(case)
    scenarios, sound = scenario_set(case), unbiased_set(case)
    controls = shock_controls(calibration(case).model, sound, seed=case.seed, steps=settings.rates.steps)
    game, baseline = (play(fund, scenarios, controls, first=first) for first in (None, SIDE_SCENARIOS))
    variant = play(fund, matched(fund, scenarios), controls.moment_matched(scenarios), first=SIDE_SCENARIOS)
    return gather(
        fund,
        scenarios,
        value(fund, scenarios),
        game,
        allocate(game.plain),
        Matching(matched_value(case, fund, scenarios), game.allocation, game.varied(baseline, variant)),
        scheme_effects(fund, sound),
        by_rating(fund, sound, controls, game, baseline, ratings=RATINGS_COMPARED),
        side_scenarios=baseline.scenarios,
        sparse=settings.rates.sparse_maturities,
    )


def gather(
    fund: Fund,
    scenarios: ScenarioSet,
    valuation: Valuation,
    game: Game,
    allocations: dict[str, dict[str, Estimate]],
    matching: Matching,
    schemes: dict[str, Estimate],
    ratings: dict[str, Rerated],
    *,
    side_scenarios: int,
    sparse: bool,
) -> Leakage:
    """The study from its steps. `sparse` says whether the scenarios have the sparse maturity grid."""
    values, count = fund.market_values, len(scenarios)
    switches = {"coarse": scenarios.credit.scheme == "coarse", "sparse": sparse}
    price_errors = scenarios.credit.model.coarse_price_errors(BOND_MATURITY)
    sizes = np.unique(np.geomspace(min(50, count // 4), count // 2, 25).round().astype(int))
    return Leakage(
        scenarios=count,
        side_scenarios=side_scenarios,
        scheme_scenarios=min(_SCHEME_SCENARIOS, count),
        years=scenarios.years,
        assets=fund.market_value,
        valuation=valuation,
        deterministic=float(run_off(fund, scenarios.deterministic()).leakage[0]),
        coalitions={group: mean(game.plain[frozenset(group)]) for group in coalitions(FACTORS)},
        allocations=allocations,
        volumes={
            "rates": values["bonds"],
            "credit": values["risky_bonds"],
            "equity": values["equity"],
            "property": values["property"],
        },
        convergence={2 * int(pairs): mean(game.plain[_ALL][:pairs]) for pairs in sizes},
        matching=matching,
        ratings=ratings,
        schemes=schemes,
        schemes_in_use=tuple(name for name, used in switches.items() if used),
        coarse_price_errors=dict(zip(RATINGS, price_errors.tolist(), strict=True)),
    )


def _coalitions(fund: Fund, scenarios: ScenarioSet, controls: Controls | None) -> Draws:
    needed = scenarios.head(len(scenarios), maturities=fund.maturities)
    together = max(_SCENARIOS_A_RUN // len(scenarios), 1)
    runs = []
    for with_credit in (False, True):
        groups = [group for group in coalitions(FACTORS) if ("credit" in group) == with_credit]
        runs += [groups[first : first + together] for first in range(0, len(groups), together)]
    results = map_chunks(partial(_leakages, fund, needed, controls), runs)
    return {
        frozenset(group): values
        for groups, result in zip(runs, results, strict=True)
        for group, values in zip(groups, result, strict=True)
    }


def _leakages(
    fund: Fund, scenarios: ScenarioSet, controls: Controls | None, groups: list[tuple[str, ...]]
) -> Array:
    """By coalition, a row of leakages and, given controls, a row of them less the luck."""
    together = stacked([scenarios.coalition(group) for group in groups])
    flows = run_off(fund, together, positions=controls is not None)
    plain = flows.leakage.reshape(len(groups), -1)
    if controls is None or flows.positions is None:
        return plain[:, None]
    # What the assets gain is paid out without having been held at the start: it is a negative leakage.
    gains = (np.diff(flows.holdings) + (flows.benefits + flows.expenses + flows.transfers)[:, 1:]).T
    parts = (np.split(values, len(groups), axis=-1) for values in (gains, flows.positions))
    return np.stack([plain, plain + list(map(controls.luck, *parts, groups))], axis=1)


def _allocate(game: Draws) -> Allocation:
    return Allocation(mean(game[_ALL]), {name: mean(draws) for name, draws in shapley(game, FACTORS).items()})
