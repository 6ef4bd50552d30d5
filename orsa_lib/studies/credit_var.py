"""The one-year loss of the company's bonds from rating migration and default."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from orsa_lib import measures
from orsa_lib.arrays import Array, IntArray
from orsa_lib.assembly.migration import credit_book, rating_spreads, recovery_rates
from orsa_lib.credit.contributions import Contributions, contributions
from orsa_lib.credit.exact import Moments, loss_moments
from orsa_lib.credit.migration import Migration
from orsa_lib.credit.portfolio import CreditLosses, CreditPortfolio, simulate_losses
from orsa_lib.credit.recovery import Recovery
from orsa_lib.credit.revaluation import horizon_values, spreads_by_rating
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.investments.credit import Issuers
from orsa_lib.inputs.markets.history import quoted_spreads
from orsa_lib.inputs.markets.rates import bond_curves, market_curve
from orsa_lib.inputs.markets.spread_curves import spread_curves
from orsa_lib.market.bonds import Bonds
from orsa_lib.market.curve import Curve
from orsa_lib.market.ratings import RATINGS, UNRATED
from orsa_lib.market.transitions import DEFAULT
from orsa_lib.measures import Estimate

__all__ = [
    "CORRELATION_FACTORS",
    "LEVEL",
    "CreditRisk",
    "CreditVar",
    "correlation_sensitivity",
    "credit_risk",
    "gather",
    "run",
    "values_by_rating",
]

LEVEL = 0.995
CORRELATION_FACTORS = (0.0, 0.5, 1.0, 1.5, 2.0)


@dataclass(frozen=True)
class CreditRisk:
    """One-year losses from the value at unchanged ratings, before tax and sharing with policyholders."""

    mean: Estimate
    deviation: Estimate
    value_at_risk: Estimate
    expected_shortfall: Estimate

    @property
    def unexpected(self) -> Estimate:
        """The value at risk beyond the mean loss."""
        return Estimate(self.value_at_risk.value - self.mean.value, self.value_at_risk.error)


@dataclass(frozen=True, eq=False)
class CreditVar:
    bonds: Bonds
    issuers: Issuers
    portfolio: CreditPortfolio
    rating_spreads: Array
    quoted_ratings: tuple[str, ...]
    """The ratings whose spreads the case gives."""
    recoveries: Mapping[str, Recovery]
    losses: Array
    risk: CreditRisk
    moments: Moments
    any_default: Estimate
    by_bond: Contributions
    by_issuer: Contributions
    by_correlation: Mapping[float, tuple[float, CreditRisk]]
    """For each multiple of the correlations, their mean and the risk."""
    variants: Mapping[str, CreditRisk]
    """The risk for `governments` migrating and `unrated` bonds one rating worse, where they apply."""
    edited: tuple[str, ...] = ()
    """Which of `weights`, `transitions`, `recoveries`, `spreads` and `curve` are not the case's."""

    @property
    def exposed(self) -> float:
        """The market value of the bonds that can migrate."""
        return float(self.bonds.market_values[~self.portfolio.migration.exempt].sum())

    @property
    def issuer_values(self) -> Array:
        """The market value of each issuer's bonds."""
        return np.bincount(self.issuers.of_bonds, self.bonds.market_values, len(self.issuers.names)).astype(
            float
        )

    @property
    def agrees_with_exact_moments(self) -> bool:
        """Whether the simulated mean and deviation are within four standard errors of the exact ones."""
        pairs = ((self.risk.mean, self.moments.mean), (self.risk.deviation, self.moments.deviation))
        return all(abs(found.value - exact) <= 4 * found.error + 1e-9 for found, exact in pairs)

    def by_rating(self) -> pd.DataFrame:
        """Count, market value, mean own spread and expected loss of the bonds that can migrate."""
        model, held = self.portfolio.migration, self.bonds
        table = pd.DataFrame(
            {
                "count": 1,
                "value": held.market_values,
                "spread": held.market_values * held.spreads,
                "expected_loss": self.moments.bond_means,
            }
        )
        sums = table[~model.exempt].groupby(model.ratings[~model.exempt]).sum()
        return sums.assign(spread=sums["spread"] / sums["value"])


def values_by_rating(case: Case, ratings: IntArray, spreads: Array, curve: Curve) -> Array:
    """Each bond's value in one year under each rating, shaped (bonds, 7).

    The case's spread curves are shifted to pass through `spreads`, and its foreign curves replace `curve`.
    """
    held = credit_book(case).bonds
    if (by_maturity := spread_curves(case)) is not None:
        left = np.arange(held.cash_flows.shape[1]) - 1.0
        spreads = np.log1p(by_maturity.zero(left)) + (spreads - rating_spreads(case))[:, None]
    curves = bond_curves(case, held.currencies, curve)
    return horizon_values(held.cash_flows, curves, spreads_by_rating(held.spreads, ratings, spreads))


def _revalued(case: Case, model: Migration, scale: Array, curve: Curve) -> CreditPortfolio:
    return CreditPortfolio(
        model, values_by_rating(case, model.ratings, scale, curve), credit_book(case).bonds.nominals
    )


def _portfolio(case: Case) -> CreditPortfolio:
    return _revalued(case, credit_book(case).migration, rating_spreads(case), market_curve(case))


def _simulate(case: Case, portfolio: CreditPortfolio, scenarios: int) -> CreditLosses:
    return simulate_losses(portfolio, scenarios, seed=case.stream("credit_var"))


def _risk(losses: Array) -> CreditRisk:
    return CreditRisk(
        measures.mean(losses),
        measures.deviation(losses),
        measures.value_at_risk(losses, LEVEL),
        measures.tail_value_at_risk(losses, LEVEL),
    )


@per_case(disk=True)
def credit_risk(case: Case) -> CreditRisk:
    """The headline figures alone, for all funds together. They are zero if no bond can migrate."""
    return _risk(_simulate(case, _portfolio(case), case.settings.credit.scenarios).total)


def _mean_correlation(portfolio: CreditPortfolio) -> float:
    """Over the pairs of issuers that can migrate; NaN if there is no pair."""
    model = portfolio.migration
    loadings = model.factors.loadings[np.unique(model.issuers[~model.exempt])]
    pairs = len(loadings) * (len(loadings) - 1)
    return float((np.sum(loadings.sum(axis=0) ** 2) - np.sum(loadings**2)) / pairs) if pairs else np.nan


def _any_default(losses: CreditLosses) -> Estimate:
    happened = np.zeros(losses.total.size, dtype=bool)
    for events in losses.events:
        in_default = (losses.portfolio.bands(events.bonds)[1] == DEFAULT).any(axis=0)
        happened[events.scenarios[in_default[events.bands]]] = True
    return measures.probability(happened)


def correlation_sensitivity(
    case: Case, losses: CreditLosses, multiples: Iterable[float] = CORRELATION_FACTORS
) -> dict[float, tuple[float, CreditRisk]]:
    """The mean correlation and the risk at each multiple of the correlations, 0 and 1 always among them."""
    portfolio, found = losses.portfolio, {}
    for factor in sorted({0.0, 1.0, *multiples}):
        scaled = portfolio.with_factors(portfolio.migration.factors.scaled(factor))
        total = losses.total if factor == 1 else _simulate(case, scaled, losses.total.size).total
        found[factor] = (_mean_correlation(scaled), _risk(total))
    return found


def _edited(case: Case, model: Migration, spreads: Array, curve: Curve) -> tuple[str, ...]:
    own = credit_book(case).migration
    same = {
        "weights": np.array_equal(model.factors.loadings, own.factors.loadings),
        "transitions": np.array_equal(model.transitions, own.transitions),
        "recoveries": model.recoveries == own.recoveries,
        "spreads": np.array_equal(spreads, rating_spreads(case)),
        "curve": np.array_equal(curve.rates, market_curve(case).rates),
    }
    return tuple(name for name, unchanged in same.items() if not unchanged)


def _variants(case: Case, losses: CreditLosses, spreads: Array, curve: Curve) -> dict[str, CreditRisk]:
    model, scenarios = losses.portfolio.migration, losses.total.size
    edited = _edited(case, model, spreads, curve)

    def risk(other: Case) -> CreditRisk:
        if not edited and scenarios == case.settings.credit.scenarios:
            return credit_risk(other)
        rated = replace(
            model, ratings=credit_book(other).migration.ratings, exempt=credit_book(other).migration.exempt
        )
        scale = spreads if "spreads" in edited else rating_spreads(other)
        return _risk(_simulate(case, _revalued(case, rated, scale, curve), scenarios).total)

    fallback, variants = RATINGS.index(case.settings.credit.unrated_rating), {}
    if (model.exempt & ~credit_book(case).bonds.spreadless).any():
        variants["governments"] = risk(case.variant({"credit.governments_migrate": True}))
    if np.any((credit_book(case).bonds.steps == UNRATED) & ~model.exempt) and fallback + 1 < len(RATINGS):
        variants["unrated"] = risk(case.variant({"credit.unrated_rating": RATINGS[fallback + 1]}))
    return variants


def run(case: Case) -> CreditVar:
    """The whole study. Every sensitivity reuses the random numbers of the main run."""
    losses = _simulate(case, _portfolio(case), case.settings.credit.scenarios)
    return gather(
        case,
        losses,
        loss_moments(losses.portfolio),
        contributions(losses, LEVEL),
        correlation_sensitivity(case, losses),
        spreads=rating_spreads(case),
        recoveries=recovery_rates(case),
        curve=market_curve(case),
    )


def gather(
    case: Case,
    losses: CreditLosses,
    moments: Moments,
    parts: tuple[Contributions, Contributions],
    by_correlation: Mapping[float, tuple[float, CreditRisk]],
    *,
    spreads: Array,
    recoveries: Mapping[str, Recovery],
    curve: Curve,
) -> CreditVar:
    """The study from its steps. The keywords are what the portfolio of `losses` was built with."""
    quoted = quoted_spreads(case)
    return CreditVar(
        bonds=credit_book(case).bonds,
        issuers=credit_book(case).issuers,
        portfolio=losses.portfolio,
        rating_spreads=spreads,
        quoted_ratings=() if quoted is None else tuple(quoted.columns),
        recoveries=recoveries,
        losses=losses.total,
        risk=_risk(losses.total),
        moments=moments,
        any_default=_any_default(losses),
        by_bond=parts[0],
        by_issuer=parts[1],
        by_correlation=by_correlation,
        variants=_variants(case, losses, spreads, curve),
        edited=_edited(case, losses.portfolio.migration, spreads, curve),
    )
