"""Large claims along the paths, and each layer's account with a line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from orsa_lib.arrays import Amount, Array
from orsa_lib.nonlife.claims import NewClaims
from orsa_lib.nonlife.layers import LargeClaims, Layer, expected_recoveries, recover, side_by_side
from orsa_lib.projection.segment import Run

__all__ = ["Account", "Ceded", "Subject", "a_year_on", "with_large_claims"]


@dataclass(frozen=True, eq=False)
class Subject:
    """A line as its layers see it. Arrays have an entry for each year."""

    claims: NewClaims
    deviations: Array
    premiums: Array
    kept: Array
    """The share of claims that the quota share leaves."""
    pattern: Array
    large: LargeClaims | None
    volumes: Array
    """Over that at which `large` is stated."""


@dataclass(frozen=True, eq=False)
class Account:
    """What one layer owes one line for large claims."""

    layer: Layer
    claims: Array
    """This field and the next are shaped (accident years, scenarios)."""
    reinstatements: Array
    outstanding: Array
    """Shaped (coming years, scenarios)."""


@dataclass(frozen=True, eq=False)
class Ceded:
    """A year's business with some of a line's layers."""

    new: Amount = 0.0
    """Their part of the new accident year."""
    incurred: Amount = 0.0
    paid: Amount = 0.0
    reinstatements: Amount = 0.0


def a_year_on(
    accounts: Sequence[Account], year: int, level: Amount, development: Amount, pattern: Array
) -> tuple[tuple[Account, ...], Ceded, Ceded]:
    """The accounts a year later, then the flows of the layers before the quota share, and of them all.

    Recoveries follow the `level` of the line's new claims and the `development` of its old ones.
    """
    later, inuring, every = [], Ceded(), Ceded()
    for account in accounts:
        new = account.claims[year - 1] * level
        due = account.outstanding * development + np.outer(pattern, new)
        later.append(replace(account, outstanding=np.concatenate([due[1:], np.zeros_like(due[:1])])))
        flows = new, (due - account.outstanding).sum(axis=0), due[0], account.reinstatements[year - 1]
        every = Ceded(*map(np.add, vars(every).values(), flows))
        if account.layer.before_quota_share:
            inuring = Ceded(*map(np.add, vars(inuring).values(), flows))
    return tuple(later), inuring, every


def _holding(line: Subject, large: LargeClaims, drawn: Array) -> NewClaims:
    """The line's claims with the large ones in them. The others give up as much mean and variance."""
    mean, variance = (large.moment(order) * line.volumes for order in (1, 2))
    left = np.sqrt(np.maximum(1 - variance / np.maximum(line.deviations**2, 1e-300), 0))[:, None]
    actual, expected = line.claims.actual, line.claims.expected
    return NewClaims(np.maximum(expected + left * (actual - expected) - mean[:, None], 0) + drawn, expected)


def with_large_claims(
    layers: Sequence[Layer], lines: Mapping[str, Subject], run: Run
) -> dict[str, tuple[NewClaims, tuple[Account, ...]]]:
    """The claims and the accounts of each line that has large claims. They have a stream of their own."""
    large = {name: line.large for name, line in lines.items() if line.large}
    layers, shape = [layer for layer in layers if layer.meets_claims], (run.years + 1, run.scenarios)
    drawn = {name: np.zeros(shape) for name in large}
    books = {(x, name): np.zeros((2, *shape)) for x in layers for name in x.lines if name in large}
    generator = run.generator.spawn(1)[0] if "premium" in run.risks else None
    for year in range(run.years):
        kept = {name: float(lines[name].kept[year]) for name in large}
        grown = {
            name: replace(each, frequency=each.frequency * float(lines[name].volumes[year]))
            for name, each in large.items()
        }
        if generator is None:
            recoveries = expected_recoveries(layers, grown, kept)
        else:
            claims = {name: each.draw(run.scenarios, generator) for name, each in grown.items()}
            for name, (sizes, owners) in claims.items():
                drawn[name][year] = np.bincount(owners, sizes, run.scenarios)
            losses = side_by_side({name: sizes for name, (sizes, _) in claims.items()})
            everyone = np.concatenate([owners for _, owners in claims.values()])
            recoveries = recover(layers, losses, kept, everyone, run.scenarios)[0]
        for (layer, name), book in books.items():
            premium = layer.rate * sum(lines[each].premiums[year] for each in layer.lines)
            book[0, year] = recoveries[layer].claims[name]
            book[1, year] = recoveries[layer].reinstated[name] * premium
    found = {}
    for name, each in large.items():
        line = lines[name]
        # The year after the plan is only ever expected.
        drawn[name][-1] = each.moment(1) * line.volumes[-1]
        nothing = np.zeros((line.pattern.size, run.scenarios))
        accounts = (Account(x, book[0], book[1], nothing) for (x, of), book in books.items() if of == name)
        found[name] = line.claims if generator is None else _holding(line, each, drawn[name]), tuple(accounts)
    return found
