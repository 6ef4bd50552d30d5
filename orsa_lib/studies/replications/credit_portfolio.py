"""The twenty bonds of Charbonneau's thesis, which prints everything about them but their nominals."""

from dataclasses import replace

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.credit.exact import Moments, loss_moments
from orsa_lib.credit.factors import FactorModel
from orsa_lib.credit.migration import Migration
from orsa_lib.credit.portfolio import CreditPortfolio, simulate_losses
from orsa_lib.credit.recovery import RECOVERIES, Recovery
from orsa_lib.market.bonds import annual_cash_flows
from orsa_lib.market.ratings import RATINGS
from orsa_lib.measures import quantile
from orsa_lib.studies.replications.credit import forward_values, transitions
from orsa_lib.studies.replications.figure import Replication

__all__ = ["bonds", "figures", "issuer_factors", "portfolio"]

_SOURCE = "Charbonneau"
_DAY = pd.Timestamp("2014-09-30")
"""The thesis gives no valuation date. Its share prices end in this month."""
_INDICES = ("SBF 120", "DAX", "IBEX")
_INDEX_CORRELATION = ((1, 0.80, 0.85), (0.80, 1, 0.81), (0.85, 0.81, 1))
# Tables 5.1, 5.3 and 5.10. A maturity that is printed as a month or a year is put in its middle.
_BONDS = {
    "Alstom": ("BBB", 617_370, 2.875, "2015-10-05", "SBF 120", 64.33, 76.56),
    "Areva": ("BBB", 584_843, 3.875, "2016-09-23", "SBF 120", 0.74, 100.00),
    "Arkema": ("BBB", 1_207_965, 4, "2017-10-25", "SBF 120", 4.72, 99.89),
    "Casino": ("BBB", 213_670, 4.472, "2016-04-04", "SBF 120", 58.82, 80.87),
    "Crédit Agricole": ("A", 2_408_700, 5.875, "2019-06-11", "SBF 120", 64.70, 76.25),
    "EDF": ("A", 1_152_200, 5, "2018-02-05", "SBF 120", 8.15, 99.67),
    "JCDecaux": ("BBB", 620_610, 2, "2018-02-08", "SBF 120", 0.09, 100.00),
    "Klépierre": ("A", 1_524_110, 4, "2017-04-13", "SBF 120", 29.62, 95.51),
    "BPCE": ("A", 507_125, 3.9, "2015-06-30", "SBF 120", 53.74, 84.33),
    "Orange": ("BBB", 556_925, 3.375, "2022-09-16", "SBF 120", 59.36, 80.48),
    "RCI Banque": ("BBB", 814_280, 1.75, "2016-07-06", "SBF 120", 33.59, 94.19),
    "Schneider": ("A", 1_100_700, 4, "2017-08-11", "SBF 120", 72.96, 68.39),
    "SEB": ("A", 1_443_820, 2, "2021-02-19", "SBF 120", 0.94, 100.00),
    "Société Générale": ("BB", 2_168_400, 4, "2023-06-07", "SBF 120", 9.10, 99.59),
    "Vivendi": ("BBB", 2_110_300, 2.5, "2020-01-15", "SBF 120", 12.02, 99.28),
    "Saint-Gobain": ("BBB", 582_725, 4.5, "2019-09-30", "SBF 120", 42.93, 90.32),
    "Daimler": ("A", 1_615_950, 2.625, "2019-04-02", "DAX", 64.07, 76.78),
    "Volkswagen": ("A", 1_215_180, 1.5, "2015-09-15", "DAX", 16.11, 98.69),
    "Abertis": ("BBB", 1_524_420, 5.125, "2017-06-12", "IBEX", 26.82, 96.34),
    "Santander": ("BB", 1_900_000, 3.25, "2014-10-15", "IBEX", 90.31, 42.95),
}
# From the matrix in the program of figure A.10: a pair within an index, and one across each two.
_CORRELATIONS = {
    ("Alstom", "Schneider"): 0.47,
    ("Daimler", "Volkswagen"): 0.10,
    ("Alstom", "Daimler"): 0.33,
    ("Alstom", "Santander"): 0.49,
    ("Daimler", "Santander"): 0.47,
}
_MEAN, _DEVIATION = 19_340_285.54, 387_126.78
# Table 5.13: by chance of a lower value, the simulated value and the normal one.
_QUANTILES = {
    0.05: (18_882_047.91, 18_701_526.35),
    0.025: (17_937_962.22, 18_581_517.05),
    0.01: (17_315_542.72, 18_438_280.14),
    0.005: (16_868_795.20, 18_341_498.45),
    0.001: (15_927_774.97, 18_144_063.79),
}
_THEIR_SCENARIOS, _RUNS = 1_000, 100


def bonds() -> pd.DataFrame:
    """By issuer: the printed bond, its share's index and `r_squared`, and the weight of its own `noise`."""
    columns = ["rating", "value", "coupon", "maturity", "market", "r_squared", "noise"]
    table = pd.DataFrame.from_dict(_BONDS, orient="index", columns=columns)
    table[["coupon", "r_squared", "noise"]] /= 100
    return table.assign(term=(pd.to_datetime(table["maturity"]) - _DAY).dt.days / 365.25)


def issuer_factors(weights: pd.Series) -> FactorModel:
    """Each issuer with that weight on the index of its country."""
    own_index = np.equal.outer(bonds()["market"].to_numpy(), np.array(_INDICES, dtype=object))
    return FactorModel(own_index * weights.to_numpy()[:, None], np.array(_INDEX_CORRELATION))


def portfolio(factors: FactorModel, *, nominals: pd.Series, recovery: Recovery) -> CreditPortfolio:
    """The bonds on the transition matrix and forward curves of 1996, as the thesis has them."""
    table = bonds()
    migration = Migration(
        transitions(),
        factors,
        issuers=np.arange(len(table)),
        ratings=table["rating"].map(RATINGS.index).to_numpy(),
        exempt=np.zeros(len(table), dtype=bool),
        recoveries=(recovery,) * len(table),
    )
    flows = annual_cash_flows(nominals, table["coupon"], table["term"])
    return CreditPortfolio(migration, forward_values(flows), nominals.to_numpy(float))


def figures(held: CreditPortfolio | None = None) -> list[Replication]:
    """The correlations, the normal quantiles and the distribution.

    By default R² is each issuer's weight, nominals are market values, and bonds are senior unsecured.
    """
    if held is None:
        table = bonds()
        factors = issuer_factors(table["r_squared"])
        held = portfolio(factors, nominals=table["value"], recovery=RECOVERIES["senior_unsecured"])
    return [*_dependence(held.migration.factors), *_normal_quantiles(), *_distribution(held)]


def _dependence(factors: FactorModel) -> list[Replication]:
    table = bonds()
    matrix = pd.DataFrame(factors.issuer_correlation(), table.index, table.index)
    # Half a printed digit of the result, and what half a digit of the weight w does to √(1 − w²).
    rounding = 5e-5 * (1 + table["r_squared"] / table["noise"])
    return [
        *(
            Replication(_SOURCE, f"Weight of own noise: {name}", printed, float(ours), rounding[name], ".2%")
            for (name, printed), ours in zip(table["noise"].items(), factors.noise, strict=True)
        ),
        *(
            Replication(_SOURCE, f"Correlation of {a} and {b}", printed, float(matrix.at[a, b]), 0.005, ".2f")
            for (a, b), printed in _CORRELATIONS.items()
        ),
    ]


def _normal_quantiles() -> list[Replication]:
    printed = Moments(np.zeros(0), np.zeros(0), 0.0, _DEVIATION)
    return [
        Replication(
            _SOURCE,
            f"Normal {100 * chance:g}% quantile, from the printed mean and deviation",
            normal,
            _MEAN - printed.normal_value_at_risk(1 - chance),
            0.005 * _DEVIATION,
            ",.0f",
            "The thesis takes the normal quantile, 1.6449, as 1.65." if chance == 0.05 else "",
        )
        for chance, (_, normal) in _QUANTILES.items()
    ]


def _mean_and_deviation(held: CreditPortfolio) -> tuple[float, float]:
    """The value's exact mean, and its deviation as a share of that."""
    moments = loss_moments(held)
    mean = float(held.unchanged.sum() - moments.mean)
    return mean, moments.deviation / mean


def _distribution(held: CreditPortfolio) -> list[Replication]:
    """Shares of the mean do not depend on the level of the nominals, only on their proportions."""
    mean, deviation = _mean_and_deviation(held)
    losses = simulate_losses(held, _RUNS * _THEIR_SCENARIOS, seed=1).total
    falls = 1 - (held.unchanged.sum() - losses) / mean
    runs: Array = falls.reshape(_RUNS, _THEIR_SCENARIOS)
    nothing = replace(held.migration, recoveries=(Recovery(0.0),) * len(held.nominals))
    level = (
        "Not reproduced. The nominals are not printed. To give the thesis's mean they would have to be "
        f"{_MEAN / mean * held.nominals.sum() / bonds()['value'].sum():.0%} of the market values."
    )
    shape = (
        "Not reproduced. The level of the nominals does not move these shares, and the gaps exceed the error "
        "of the thesis's 1,000 scenarios. Nor does it say which recoveries it takes: with none our deviation "
        f"would be {_mean_and_deviation(replace(held, migration=nothing))[1]:.2%}. We cannot find the cause."
    )

    def row(
        name: str, printed: float, ours: float, by_run: Array, spec: str, note: str, error: float = 0
    ) -> Replication:
        found = Replication(_SOURCE, name, printed, ours, 4 * float(by_run.std(ddof=1)), spec, error=error)
        return found if found.agrees else replace(found, explanation=note)

    rows = [
        row("Mean value in a year", _MEAN, mean, mean * runs.mean(axis=1), ",.0f", level),
        row("Deviation, over the mean", _DEVIATION / _MEAN, deviation, runs.std(axis=1), ".2%", shape),
    ]
    for chance, (simulated, _) in _QUANTILES.items():
        name, ours = f"Fall from the mean to the {100 * chance:g}% quantile", quantile(falls, 1 - chance)
        by_run = np.quantile(runs, 1 - chance, axis=1)
        rows.append(row(name, 1 - simulated / _MEAN, ours.value, by_run, ".2%", shape, ours.error))
    return rows
