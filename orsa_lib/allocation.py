"""Share a total among the members that cause it.

A *game* maps each coalition, a frozenset of members, to its value: one figure, or one per scenario.
The empty coalition is worth zero unless the game says otherwise.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations, islice
from math import comb
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Amount, Array
from orsa_lib.errors import refuse
from orsa_lib.measures import Estimate, mean

__all__ = [
    "Game",
    "UndefinedAllocationError",
    "allocation_estimates",
    "coalitions",
    "euler_contributions",
    "marginal",
    "proportional",
    "shapley",
]

Game: TypeAlias = Mapping[frozenset[str], Amount]
_NAMED_AT_MOST = 20


class UndefinedAllocationError(ArithmeticError):
    """The keys of a proportional or marginal allocation sum to zero."""


def coalitions(members: Sequence[str]) -> Iterable[tuple[str, ...]]:
    """Every coalition but the empty one, smallest first."""
    return (group for size in range(1, len(members) + 1) for group in combinations(members, size))


def proportional(game: Game, members: Sequence[str] | None = None) -> dict[str, Amount]:
    """The total shared in proportion to the stand-alone values L({i}).

    Raises `InputError` naming a missing coalition, and `UndefinedAllocationError` if those values
    sum to zero. Values per scenario are shared scenario by scenario, which is not the allocation
    of their means: see `allocation_estimates`.
    """
    names = _members(game, members)
    _require(game, [*((name,) for name in names), names])
    return _rescale({name: _gain(game, [name], []) for name in names}, game, names, "stand-alone")


def marginal(game: Game, members: Sequence[str] | None = None) -> dict[str, Amount]:
    """The total shared in proportion to L(all) − L(all but i). Raises as `proportional` does."""
    names = _members(game, members)
    others = {name: [other for other in names if other != name] for name in names}
    _require(game, [*others.values(), names])
    return _rescale({name: _gain(game, names, others[name]) for name in names}, game, names, "marginal")


def shapley(game: Game, members: Sequence[str] | None = None) -> dict[str, Amount]:
    """Σ over coalitions S that hold i of (s − 1)!·(m − s)!/m!·(L(S) − L(S without i)).

    It is what a member adds on average over every order of arrival. It is linear, so values per
    scenario give shares per scenario. Raises `InputError` naming the missing coalitions.

    >>> game = {frozenset("a"): 1.0, frozenset("b"): 2.0, frozenset("ab"): 5.0}
    >>> shapley(game)
    {'a': 2.0, 'b': 3.0}
    """
    names = _members(game, members)
    _require(game, coalitions(names))
    shares: dict[str, Amount] = dict.fromkeys(names, 0.0)
    for group in coalitions(names):
        orders = len(group) * comb(len(names), len(group))
        for name in group:
            shares[name] = shares[name] + _gain(game, group, set(group) - {name}) / orders
    return shares


def allocation_estimates(
    method: Callable[[Game, Sequence[str]], dict[str, Amount]],
    game: Mapping[frozenset[str], Array],
    members: Sequence[str] | None = None,
) -> dict[str, Estimate]:
    """`method` applied to the coalitions' means, with errors from their independent, common draws.

    The errors are the jackknife's. For `shapley` they equal those of its shares per scenario. For
    the two ratios they are a first-order guide, too small when the keys' sum is near zero.
    """
    names = _members(game, members)
    count = len(next(iter(game.values())))
    shares = method({group: float(draws.mean()) for group, draws in game.items()}, names)
    without_one = method({group: (draws.sum() - draws) / (count - 1) for group, draws in game.items()}, names)
    return {
        name: Estimate(float(shares[name]), float(np.std(without_one[name]) * np.sqrt(count - 1)))
        for name in names
    }


def euler_contributions(losses: Mapping[str, ArrayLike], level: float = 0.995) -> dict[str, Estimate]:
    """Each member's mean loss in the worst 1 − `level` of the total; they sum to the total's TVaR.

    Scenarios at the quantile share the weight that is left. The errors allow for the quantile being
    estimated, through each member's mean loss in the scenarios near it.
    """
    parts = np.array([np.asarray(values, dtype=float) for values in losses.values()])
    total = parts.sum(axis=0)
    threshold = np.quantile(total, level, method="inverted_cdf")
    beyond, tied = total > threshold, total == threshold
    tail = total.size * (1 - level)
    weights = (beyond + tied * (tail - beyond.sum()) / tied.sum()) / (1 - level)
    distances = np.abs(total - threshold)
    near = distances <= np.quantile(distances, min(2 * np.sqrt(tail) / total.size, 1))
    return {
        name: Estimate(float(np.mean(part * weights)), mean((part - part[near].mean()) * weights).error)
        for name, part in zip(losses, parts, strict=True)
    }


def _members(game: Game, members: Sequence[str] | None) -> list[str]:
    return sorted(frozenset().union(*game)) if members is None else list(members)


def _require(game: Game, needed: Iterable[Sequence[str]]) -> None:
    absent = ("+".join(group) for group in needed if group and frozenset(group) not in game)
    missing = list(dict.fromkeys(islice(absent, _NAMED_AT_MOST + 1)))
    if missing:
        names = ", ".join(missing[:_NAMED_AT_MOST]) + (" and more" if len(missing) > _NAMED_AT_MOST else "")
        raise refuse(
            f"The coalition {names} is missing"
            if len(missing) == 1
            else f"The coalitions {names} are missing",
            remedy="Give a value for every combination of the members.",
        )


def _gain(game: Game, larger: Iterable[str], smaller: Iterable[str]) -> Amount:
    return game[frozenset(larger)] - game.get(frozenset(smaller), 0.0)


def _rescale(keys: dict[str, Amount], game: Game, names: Sequence[str], kind: str) -> dict[str, Amount]:
    total, summed = _gain(game, names, []), sum(keys.values())
    # Keys that cancel leave rounding dust, which must not pass for a denominator.
    if np.any(np.abs(summed) <= 1e-12 * (sum(np.abs(key) for key in keys.values()) + np.abs(total))):
        raise UndefinedAllocationError(f"the {kind} values sum to zero")
    return {name: total * key / summed for name, key in keys.items()}
