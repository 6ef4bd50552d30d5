"""Stated laws, refined by history: it gives the ranks, part of each volatility, and where paths revert to."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.market.curve import interpolation_weights
from orsa_lib.real_world.anchored import LONG_TERM, AnchoredGenerator, Evidence, Price, Process
from orsa_lib.real_world.copula import StudentCopula, symmetric_root
from orsa_lib.real_world.history import JointHistory
from orsa_lib.real_world.resampled import Blocks, ResampledCopula

__all__ = ["STILL", "Blend", "linked", "monthly_rows", "with_history", "yearly_volatility"]

_MONTHS = 12
STILL = 1e-9
"""A series with less volatility never moves."""
_LOWEST_SPREAD = 1e-4
_BBB = 3


@dataclass(frozen=True)
class Blend:
    """How history enters."""

    prior_years: float
    """The years of history that weigh as much as the stated volatility."""
    block_months: float
    long_run_rate: float | None
    """Where the ten-year rate reverts to; None for today's curve."""
    stated_trends: Collection[str] = ()
    """The prices that keep their stated growth."""


def yearly_volatility(changes: Array, per_year: int) -> Array:
    """Of each column: the larger of what overlapping years and what independent steps show."""
    totals = np.vstack([np.zeros(changes.shape[1]), changes.cumsum(axis=0)])
    overlapping = (totals[per_year:] - totals[:-per_year]).var(axis=0) / (1 - per_year / len(changes))
    return np.sqrt(np.maximum(overlapping, per_year * changes.var(axis=0, ddof=1)))


def _log_spreads(levels: Array, shift: float) -> Array:
    return np.log(np.maximum(np.maximum(levels, 0) + shift, _LOWEST_SPREAD))


def monthly_rows(history: JointHistory, shift: float) -> tuple[Array, int]:
    """The changes, those of spreads in logarithms, by month at the finest; and how many make a year."""
    changes, spreads = history.changes.to_numpy(copy=True), history.columns("spread")
    after = history.levels.to_numpy()[history.levels.index.get_indexer(history.changes.index)][:, spreads]
    changes[:, spreads] = _log_spreads(after, shift) - _log_spreads(after - changes[:, spreads], shift)
    if history.frequency.per_year <= _MONTHS:
        return changes, history.frequency.per_year
    months = pd.DatetimeIndex(history.changes.index).to_period("M")
    return pd.DataFrame(changes).groupby(months.to_numpy()).sum().to_numpy(), _MONTHS


def linked(units: Array, spreads: list[int], blocks: Blocks, most: float) -> Array:
    """Rows in which each spread's yearly correlation with the index, the first column, is at most `most`."""
    rows, seen = units.copy(), blocks.covariance(units)[0, spreads]
    wanted, index = np.minimum(seen, most), units[:, :1]
    own = np.sqrt((1 - wanted**2) / np.maximum(1 - seen**2, STILL)) * (units[:, spreads] - seen * index)
    rows[:, spreads] = wanted * index + own
    return rows


def _copula(
    stated: StudentCopula,
    rows: Mapping[str, Array],
    like: Mapping[str, str],
    spreads: list[str],
    blocks: Blocks,
) -> ResampledCopula:
    """`rows` are the centred changes of the drivers that move, the index's first.

    `like` names the one that stands for each stated driver. Every other stated driver is a regression on
    those, plus noise, so that it has its stated correlations with them.
    """
    names, table = list(rows), np.column_stack(list(rows.values()))
    table /= np.sqrt(np.diag(blocks.covariance(table)))
    link = stated.correlation[stated.drivers.index("equity"), stated.drivers.index("spreads")]
    table = linked(table, [names.index(name) for name in spreads], blocks, link)

    seen = [stated.drivers.index(driver) for driver in like]
    silent = [at for at, driver in enumerate(stated.drivers) if driver not in rows]
    anchors = table[:, [names.index(name) for name in like.values()]]
    covariance, wanted = blocks.covariance(anchors), stated.correlation.copy()
    # A series without history resembles one of its kind that has some, and is no copy of it.
    np.fill_diagonal(wanted, 0.5)
    slopes = np.linalg.lstsq(covariance, wanted[np.ix_(seen, silent)], rcond=0.01)[0]
    root = symmetric_root(stated.correlation[np.ix_(silent, silent)] - slopes.T @ covariance @ slopes)
    return ResampledCopula(
        drivers=(*names, *(stated.drivers[at] for at in silent)),
        table=np.hstack([table, anchors @ slopes]),
        noise=root @ root,
        index=rows[names[0]],
        residuals={},
        blocks=blocks,
        degrees_of_freedom=stated.degrees_of_freedom,
        sampler=stated.sampler,
    )


def _rate_gap(stated: AnchoredGenerator, history: JointHistory, long_run_rate: float | None) -> Array:
    """At each tenor of the history: the long-run level, plus the window's mean slope, less today's rate."""
    rates = history.columns("rate")
    if long_run_rate is None:
        return np.zeros(len(rates))
    to_mean = history.levels.to_numpy()[:, rates].mean(axis=0) - history.latest[rates]
    return to_mean - np.interp(LONG_TERM, history.tenors, to_mean) + long_run_rate - stated.rates.long_rate


def with_history(stated: AnchoredGenerator, history: JointHistory, blend: Blend) -> AnchoredGenerator:
    """The generator of stated laws, with what the history shows. It holds absolute changes of rates.

    A factor that the history lacks, or in which it never moves, keeps its stated law. The index must move.
    """
    assert isinstance(stated.source, StudentCopula)
    changes, per_year = monthly_rows(history, stated.spreads.shift)
    names, centred = [str(name) for name in history.changes.columns], changes - changes.mean(axis=0)
    years, measured = len(changes) / per_year, yearly_volatility(changes, per_year)
    weight = years / (years + blend.prior_years)
    blocks = Blocks(per_year, max(blend.block_months * per_year / _MONTHS, 1))
    rows: dict[str, Array] = {}
    like: dict[str, str] = {}
    volatilities: dict[str, tuple[float, float]] = {}

    def blended(prior: Process, column: int, share: float = 1.0) -> Process:
        if measured[column] < STILL:
            return prior
        seen, driver = float(measured[column] * share**0.5), f"past {names[column]}"
        rows[driver], volatilities[driver] = centred[:, column], (seen, prior.margin.volatility)
        like.setdefault(prior.driver, driver)
        volatility = (weight * seen**2 + (1 - weight) * prior.margin.volatility**2) ** 0.5
        return replace(prior, driver=driver, margin=replace(prior.margin, volatility=volatility))

    def price(name: str, prior: Price) -> Price:
        column = names.index(name)
        process = blended(prior.process, column, 1 - prior.process.persistence**2)
        if name in blend.stated_trends or process is prior.process:
            return replace(prior, process=process)
        past = changes[:, column]
        growth = float(np.exp(past).mean() ** per_year - 1)
        return Price(process, growth, float(past[-per_year:].sum() - past.mean() * per_year))

    index = blended(stated.equity.process, 0)
    prices = {name: price(name, prior) if name in names else prior for name, prior in stated.prices.items()}

    level, onto = (
        stated.rates.processes[0],
        interpolation_weights(history.tenors, stated.rates.today.maturities),
    )
    rates = replace(
        stated.rates,
        processes=tuple(blended(level, column) for column in history.columns("rate")),
        loadings=onto,
        gap=_rate_gap(stated, history, blend.long_run_rate) @ onto,
    )
    typical = {level.driver: rates.processes[int(abs(history.tenors - LONG_TERM).argmin())].driver}

    spreads = stated.spreads
    if columns := history.columns("spread"):
        today, prior = np.maximum(history.latest[columns], 0), spreads.processes[0]
        mean = _log_spreads(history.levels.to_numpy()[:, columns], spreads.shift).mean(axis=0)
        processes = tuple(blended(prior, column) for column in columns)
        spreads = replace(
            spreads, today=today, processes=processes, gap=mean - _log_spreads(today, spreads.shift)
        )
        typical[prior.driver] = processes[min(_BBB, len(columns) - 1)].driver
    like |= {kind: driver for kind, driver in typical.items() if driver in rows}

    shares = [column for column in history.columns("share") if measured[column] >= STILL]
    # From yearly totals, so that a year's residual is uncorrelated with the index.
    covariance = blocks.covariance(centred[:, [0, *shares]])[0]
    betas = {names[at]: float(each / covariance[0]) for at, each in zip(shares, covariance[1:], strict=True)}
    residuals = {name: centred[:, names.index(name)] - beta * centred[:, 0] for name, beta in betas.items()}
    moving = [each.driver for each in spreads.processes if each.driver in rows]
    return replace(
        stated,
        source=replace(_copula(stated.source, rows, like, moving, blocks), residuals=residuals),
        equity=replace(stated.equity, process=index, betas=betas),
        prices=prices,
        rates=rates,
        spreads=spreads,
        evidence=Evidence(history, weight, volatilities),
    )
