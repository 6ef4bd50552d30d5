"""The own charge for each risk, from the figures of the technical chapters and the projection's model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.inputs import nonlife
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.holdings import holdings
from orsa_lib.inputs.market import quoted_spreads, used_series
from orsa_lib.measures import Estimate, value_at_risk
from orsa_lib.projection.balance_sheet import BalanceSheet
from orsa_lib.studies.balance_sheet import opening
from orsa_lib.studies.credit_var import credit_risk
from orsa_lib.studies.deviation.formula import formula_of, net_charges
from orsa_lib.studies.deviation.one_year import EVERYTHING, UNDERWRITING, Losses, one_year_losses
from orsa_lib.studies.market_shocks import own_equity_fall, own_shocks, rate_shocks
from orsa_lib.studies.migration import migration

__all__ = ["LEVEL", "Calibration", "OwnRisk", "calibrate", "unexpected"]

LEVEL = 0.995
_SOURCES = {"spread": ("widening", "migration"), "health": (UNDERWRITING,), "nonlife": (UNDERWRITING,)}
Engine = Mapping[str, Losses]


@dataclass(frozen=True, eq=False)
class OwnRisk:
    """A risk with an own model. Amounts are net of the policyholders' share and before tax."""

    views: Mapping[str, Estimate]
    """The charge, or a part of it, under each calibration that was looked at."""
    chosen: str
    losses: Mapping[str, Array]
    """By business, the projection's unexpected losses, scaled so that their value at risk is the charge."""
    outside_error: float = 0.0
    """The relative error that the charge takes from another chapter's simulation."""
    rates_rise: bool | None = None

    @property
    def charge(self) -> Estimate:
        """The one-year 99.5% unexpected loss."""
        return self.views[self.chosen]

    @property
    def total(self) -> Array:
        """The losses of the whole company."""
        return np.sum(list(self.losses.values()), axis=0)


@dataclass(frozen=True, eq=False)
class Calibration:
    """The own models, and why each other risk that could have one has none."""

    risks: Mapping[str, OwnRisk]
    obstacles: Mapping[str, str]
    everything: Array
    """The projection's loss when all is random at once, with its expected value left in."""
    separately: Array
    """The sum of its unexpected losses from each source alone, not scaled."""


def unexpected(losses: Array) -> Estimate:
    """The 99.5% loss, measured from the mean."""
    return value_at_risk(losses - losses.mean(), LEVEL)


def _centred(losses: Mapping[str, Array], factor: float = 1.0) -> dict[str, Array]:
    return {business: factor * (values - values.mean()) for business, values in losses.items()}


def _fitted(losses: Mapping[str, Array], views: Mapping[str, Estimate], chosen: str) -> OwnRisk:
    """The risk whose charge is that view, the projection's own figure being one more."""
    simulated = unexpected(np.sum(list(losses.values()), axis=0))
    views = {**views, "projection": simulated}
    charge = views[chosen]
    factor = charge.value / simulated.value if simulated.value > 0 else 0.0
    error = charge.error / charge.value if chosen != "projection" and charge.value > 0 else 0.0
    return OwnRisk(views, chosen, _centred(losses, factor), error)


def _under(case: Case, **own: Any) -> BalanceSheet:
    regime = opening(case).regime
    return opening(case, regime.with_own(replace(regime.own, **own)))


def _interest(case: Case, engine: Engine) -> OwnRisk:
    """The largest view: a model that fades with maturity, or cannot twist the curve, earns no relief."""
    sheets = {}
    for model in ("vasicek", "bootstrap"):
        shocks = own_shocks(case, model)
        sheets[model] = _under(
            case, maturities=shocks.maturities, rate_up=shocks.rate_up, rate_down=shocks.rate_down
        )
    rising = formula_of(sheets["bootstrap"]).rates_rise
    sizes = rate_shocks(case).bootstrap[0 if rising else 1]
    errors = {"vasicek": 0.0, "bootstrap": float(np.mean([size.error / size.value for size in sizes]))}
    views = {
        model: Estimate(1.0, errors[model]).scaled(net_charges(sheet)["interest"])
        for model, sheet in sheets.items()
    }
    losses = engine["interest"]
    candidates = views | {"projection": unexpected(losses.total)}
    chosen = max(candidates, key=lambda name: candidates[name].value)
    direction = formula_of(sheets.get(chosen, sheets["bootstrap"])).rates_rise
    return replace(_fitted(losses.by_business, views, chosen), rates_rise=direction)


def _equity(case: Case, engine: Engine) -> OwnRisk:
    views = {}
    for name, fall in (("growth", own_equity_fall(case)), ("no_growth", own_equity_fall(case, growth=False))):
        charge = net_charges(_under(case, equity_fall=max(fall.value, 0.0)))["equity"]
        views[name] = Estimate(charge, charge * fall.error / fall.value if fall.value > 0 else 0.0)
    return _fitted(engine["equity"].by_business, views, "no_growth")


def _spread(case: Case, engine: Engine) -> OwnRisk:
    """Widening as the projection has it, plus its migrations scaled to the credit chapter's figure."""
    on_assets, widening, migrating = credit_risk(case).unexpected, engine["widening"], engine["migration"]
    simulated = unexpected(migrating.on_assets).value
    factor = on_assets.value / simulated if min(simulated, on_assets.value) > 0 else 1.0
    moved = _centred(migrating.by_business, factor)
    losses = {name: values + moved[name] for name, values in _centred(widening.by_business).items()}
    views = {
        "migration_on_assets": on_assets,
        "migration": unexpected(migrating.total).scaled(factor),
        "widening": unexpected(widening.total),
        "together": unexpected(np.sum(list(losses.values()), axis=0)),
    }
    return OwnRisk(views, "together", losses)


def _nonlife(case: Case, engine: Engine) -> OwnRisk:
    from orsa_lib.studies.nonlife_calibration import own_sigmas

    sigmas = own_sigmas(case)

    def charge(figure: str, *risks: str) -> Estimate:
        own = {
            f"{risk}_sigmas": {name: getattr(blend, figure) for name, blend in getattr(sigmas, risk).items()}
            for risk in risks
        }
        return Estimate(net_charges(_under(case, **own))["nonlife"], 0.0)

    views = {
        "premium": charge("sigma", "premium"),
        "reserve": charge("sigma", "reserve"),
        "blended": charge("sigma", "premium", "reserve"),
        "unblended": charge("estimate", "premium", "reserve"),
    }
    return _fitted({"nonlife": engine[UNDERWRITING].by_business["nonlife"]}, views, "blended")


def _health(case: Case, engine: Engine) -> OwnRisk:
    return _fitted({"health": engine[UNDERWRITING].by_business["health"]}, {}, "projection")


def _simulated(source: str) -> Callable[[Case, Engine], OwnRisk]:
    return lambda _, engine: _fitted(engine[source].by_business, {}, "projection")


_MODELS = {
    "interest": _interest,
    "equity": _equity,
    "property": _simulated("property"),
    "spread": _spread,
    "currency": _simulated("currency"),
    "health": _health,
    "nonlife": _nonlife,
}


def _obstacles(case: Case) -> dict[str, str]:
    """The risks whose data cannot bear a calibration, with the reason."""
    market, held, spreads = case.settings.market, holdings(case), quoted_spreads(case)
    invented = {kind for name, kind in used_series(case).items() if name in market.synthetic}
    foreign = set(held["currency"]) - {case.settings.company.currency}
    faults = (
        ("equity", not (held["equity_class"][held["kind"] == "equity"] == "type1").any(), "no listed shares"),
        ("equity", invented & {"equity", "share"}, "its prices are synthetic"),
        ("property", "property" in invented, "its index is synthetic"),
        ("spread", migration(case).exempt.all(), "no bond follows a spread"),
        ("spread", spreads is None, "no history of spreads"),
        ("spread", spreads is not None and set(spreads) & set(market.synthetic), "its history is synthetic"),
        ("currency", foreign - set(market.exchange_rates), "no history of an exchange rate"),
        ("currency", "currency" in invented, "its history is synthetic"),
        ("health", "cost" in invented, "its cost index is synthetic"),
    )
    return {risk: reason for risk, faulty, reason in faults if faulty}


def calibrate(case: Case) -> Calibration:
    """An own model for each risk that the company runs and has data on."""
    standard, obstacles = net_charges(opening(case)), _obstacles(case)
    held = {
        "interest": True,
        "spread": not migration(case).exempt.all(),
        "health": bool(case.settings.health),
        "nonlife": bool(nonlife.lines(case)),
    }
    present = [risk for risk in _MODELS if held.get(risk, standard[risk] > 0)]
    sources = dict.fromkeys(source for risk in present for source in _SOURCES.get(risk, (risk,)))
    engine = one_year_losses(case, [*sources, EVERYTHING])
    risks = {risk: _MODELS[risk](case, engine) for risk in present if risk not in obstacles}
    # Without a simulated spread of outcomes, a charge cannot join the others.
    still = {
        risk
        for risk, model in risks.items()
        if not unexpected(model.total).value > 1e-9 * max(standard.values())
    }
    return Calibration(
        risks={risk: model for risk, model in risks.items() if risk not in still},
        obstacles=obstacles | dict.fromkeys(still, "it does not vary in the scenarios"),
        everything=engine[EVERYTHING].total,
        separately=np.sum([engine[name].total - engine[name].total.mean() for name in sources], axis=0),
    )
