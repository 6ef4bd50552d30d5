"""The equity and interest-rate calibrations of the Moroccan ORSA thesis, and Monnery's CIR formula."""

import numpy as np

from orsa_lib.real_world.cir import Cir
from orsa_lib.real_world.gbm import Gbm
from orsa_lib.real_world.vasicek import Vasicek
from orsa_lib.studies.replications.figure import Replication

__all__ = ["cir_figures", "figures"]

_SOURCE = "Moroccan ORSA thesis"
_DAYS = 252
_PRINTED = Vasicek(kappa=0.016146, theta=0.02735, sigma=0.001262)
_IN_YEARS = Vasicek(_PRINTED.kappa * _DAYS, _PRINTED.theta, _PRINTED.sigma * _DAYS**0.5)
_UNITS = (
    "The printed κ and σ come from a regression of one day's rate on the previous day's, and are then "
    "used as if they were yearly. In yearly units κ is 252 times and σ is √252 times as large."
)


def figures() -> list[Replication]:
    """The lognormal equity shock, and the Vasicek figures in the thesis's units and in consistent ones."""
    rows = [
        Replication(
            _SOURCE,
            "Lognormal equity shock at 99.5%",
            0.25,
            Gbm(drift=0.02021, volatility=0.10738).value_at_risk(0.995),
            0.005,
            ".1%",
            "The printed drift of 2.021% and volatility of 10.738% do not give the printed shock.",
        )
    ]
    for model, units, explanation in ((_PRINTED, "as printed", ""), (_IN_YEARS, "in yearly units", _UNITS)):
        width = model.quantile(model.theta, 0.995) - model.quantile(model.theta, 0.005)
        short, long = model.loadings([1, 20])
        rows += [
            Replication(
                _SOURCE,
                f"Vasicek: 99% range of the short rate after a year, parameters {units}",
                0.0332 - 0.0268,
                width,
                0.0002,
                ".2%",
                explanation,
            ),
            Replication(
                _SOURCE,
                f"Vasicek: 20-year upward shock over the 1-year one, parameters {units}",
                26.96 / 31.29,
                float(long / short),
                0.001,
                ".3f",
                explanation,
            ),
        ]
    return rows


def cir_figures() -> list[Replication]:
    """The misprint in Monnery's bond price, at parameters of our choosing."""
    model, short_rate = Cir(a=0.2, b=0.04, sigma=0.05), 0.03
    intercept, price = (float(np.ravel(model.prices(rate, [10.0]))[0]) for rate in (0.0, short_rate))
    gamma = (model.a**2 + 2 * model.sigma**2) ** 0.5
    return [
        Replication(
            "Monnery (2014)",
            "CIR ten-year price by the printed formula, for a = 0.2, b = 4%, σ = 5% and r = 3%",
            intercept * (price / intercept) ** gamma,
            price,
            1e-9,
            ".4f",
            "The printed C(t, T) has a stray factor γ, so a very short bond would not yield the short rate.",
        )
    ]
