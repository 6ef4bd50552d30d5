"""The risk margin: the cost of the capital that an undertaking taking over the liabilities would hold."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Amount, Array
from orsa_lib.capital.aggregation import total
from orsa_lib.capital.exposures import Exposures, LifeExposure, LineExposure
from orsa_lib.capital.lines import without_reinsurance
from orsa_lib.capital.regime import Regime
from orsa_lib.capital.requirement import capital_requirement
from orsa_lib.errors import refuse
from orsa_lib.market.curve import Curve

__all__ = ["RiskMargin", "cost_of_capital", "risk_margin", "run_off_capital"]


@dataclass(frozen=True, eq=False)
class RiskMargin:
    """The margin of the life business, and that of the health and non-life lines."""

    life: Amount
    nonlife: Amount

    @property
    def total(self) -> Amount:
        """Both margins."""
        return self.life + self.nonlife


def cost_of_capital(regime: Regime, capital: ArrayLike, curve: Curve) -> Amount:
    """c·Σ max(λᵗ, floor)·SCR(t)·P(t + 1), with t along the last axis of `capital`. λ is 1 until 2027."""
    rule, held = regime.risk_margin, np.asarray(capital, dtype=float)
    years = np.arange(held.shape[-1], dtype=float)
    weights = rule.rate * np.maximum(rule.decay**years, rule.decay_floor)
    return (held * curve.discount(years + 1)) @ weights


def _by_year(amount: Amount) -> Array:
    return np.asarray(amount, dtype=float)[..., None]


def _padded(pattern: ArrayLike, years: int) -> Array:
    shares = np.asarray(pattern, dtype=float)
    if shares.shape[-1] == years:
        return shares
    return np.concatenate([shares, np.zeros((*shares.shape[:-1], years - shares.shape[-1]))], axis=-1)


def _share(part: Amount, whole: Amount) -> Amount:
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1.0), 0.0)


def _closed(line: LineExposure, years: int) -> LineExposure:
    """The line without new business, with a last axis of years. Unearned cover turns into claims."""
    pattern, first = _padded(line.run_off, years), np.arange(years) == 0
    exposed = np.minimum(_share(line.unearned_premium, np.maximum(line.next_premium, line.earned_premium)), 1)

    def now(amount: Amount) -> Amount:
        return _by_year(amount) * first if np.any(amount) else 0.0

    def claims(of: LineExposure) -> Array:
        return (_by_year(of.reserve) + _by_year(np.maximum(of.premium_provision, 0.0)) * ~first) * pattern

    gross, unearned = without_reinsurance(line), now(line.unearned_premium)
    return LineExposure(
        name=line.name,
        segment=line.segment,
        earned_premium=0.0,
        next_premium=unearned,
        unearned_premium=unearned,
        reserve=claims(line),
        gross_next_premium=None if line.gross_next_premium is None else now(gross.unearned_premium),
        gross_reserve=None if line.gross_reserve is None else claims(gross),
        gross_premium_provision=now(gross.premium_provision),
        premium_sigma=line.premium_sigma,
        reserve_sigma=line.reserve_sigma,
        non_proportional=line.non_proportional,
        lapse_loss=now(line.lapse_loss),
        catastrophe=now(line.catastrophe * exposed),
        gross_catastrophe=now(gross.catastrophe * exposed),
    )


def _lines_capital(regime: Regime, exposures: Exposures) -> Array:
    years = max(np.shape(line.run_off)[-1] for line in exposures.lines)
    lines = tuple(_closed(line, years) for line in exposures.lines)
    first = np.arange(years) == 0
    ceded = total(line.gross_reserve - line.reserve for line in lines if line.gross_reserve is not None)
    ceded = ceded + np.zeros(years)
    remaining = np.where(first, 1.0, np.clip(_share(ceded, np.asarray(ceded)[..., :1]), 0, 1))
    reinsurers = tuple(
        replace(
            party,
            amount=_by_year(party.amount) * remaining,
            mitigation=None if party.mitigation is None else _by_year(party.mitigation) * remaining,
        )
        for party in exposures.counterparties
        if party.kind == "reinsurer"
    )
    closed = Exposures(
        lines=lines,
        counterparties=reinsurers,
        receivables=_by_year(exposures.receivables) * first,
        overdue_receivables=_by_year(exposures.overdue_receivables) * first,
    )
    return np.asarray(capital_requirement(regime, closed).scr)


def _best_estimate(portfolio: LifeExposure) -> Amount:
    return portfolio.guaranteed + portfolio.discretionary + portfolio.unit_linked + portfolio.other


def _life_capital(regime: Regime, portfolios: tuple[LifeExposure, ...]) -> Array:
    closed = tuple(replace(each, earned_premium=0.0, previous_premium=None) for each in portfolios)
    opening = capital_requirement(regime, Exposures(life=closed)).scr
    years = max(np.shape(each.run_off)[-1] for each in portfolios)
    # A portfolio whose best estimate is nil still has risk to run off.
    sizes = [np.maximum(np.abs(_best_estimate(each)), 1e-12) for each in portfolios]
    return np.asarray(
        total(
            _by_year(opening * size / total(sizes)) * _padded(each.run_off, years)
            for size, each in zip(sizes, portfolios, strict=True)
        )
    )


def run_off_capital(regime: Regime, exposures: Exposures) -> tuple[Array, Array]:
    """The SCR in each future year of the undertakings that take over the life business, and the lines.

    They write nothing new, bear no market risk and get no tax relief (Article 38). The lines' SCR is
    recomputed each year from run-off volumes, with default on reinsurers and operational risk on the
    provisions. The life SCR, net of discretionary benefits, runs off with the best estimate.
    """
    life = _life_capital(regime, exposures.life) if exposures.life else np.zeros(1)
    return life, _lines_capital(regime, exposures) if exposures.lines else np.zeros(1)


def _stated_margin(regime: Regime, estimates: list[tuple[str, Amount]]) -> Amount:
    if missing := [name for name, _ in estimates if name not in regime.risk_margin_shares]:
        raise refuse(
            f"No risk margin share is given for {', '.join(missing)}",
            file="orsa.yml",
            place="regime.risk_margin_shares",
            remedy="Give one for every line, or none to use the cost of capital",
        )
    return total(regime.risk_margin_shares[name] * np.maximum(amount, 0.0) for name, amount in estimates)


def risk_margin(regime: Regime, exposures: Exposures, curve: Curve) -> RiskMargin:
    """The `cost_of_capital` of the `run_off_capital`, or the stated shares of the net best estimate.

    It reads neither market losses nor tax, so it can be had before the SCR, whose deferred tax needs it.
    Raises `InputError` if shares are stated for only some lines.
    """
    if regime.risk_margin_shares:
        return RiskMargin(
            _stated_margin(regime, [(each.name, _best_estimate(each)) for each in exposures.life]),
            _stated_margin(
                regime, [(each.name, each.reserve + each.premium_provision) for each in exposures.lines]
            ),
        )
    life, lines = run_off_capital(regime, exposures)
    return RiskMargin(cost_of_capital(regime, life, curve), cost_of_capital(regime, lines, curve))
