"""The rate and spread charges of the five bonds of Monnery (2014), its tables 8 and 9."""

from dataclasses import replace

import numpy as np
import pandas as pd

from orsa_lib.capital.regime import Regime
from orsa_lib.capital.shocks import shocked_curves, spread_factor
from orsa_lib.inputs.regimes import load_regime
from orsa_lib.market.bonds import annual_cash_flows, modified_durations, present_values
from orsa_lib.market.curve import Curve
from orsa_lib.market.ratings import RATINGS
from orsa_lib.studies.replications.capital import MARKET_CHARGES, MONNERY
from orsa_lib.studies.replications.figure import Replication

__all__ = ["bonds", "charges", "figures"]

_DAY = pd.Timestamp("2013-12-31")
RATE, _RANGE = 0.01, (0.0, 0.02)
"""The paper only draws its curve. A flat one stands in, and the tolerance is what this range does."""
_BONDS = {
    "GDF Suez": ("A", 7_500_000, 0.03046, "2018-10-17", 208_332, 474_772),
    "LVMH": ("A", 5_500_000, 0.04775, "2017-06-29", 66_410, 250_140),
    "Air Liquide": ("A", 6_500_000, 0.0525, "2017-07-18", 109_290, 298_371),
    "BPCE": ("A", 5_500_000, 0.0423, "2019-02-16", 188_818, 575_993),
    "Bouygues": ("BBB", 5_000_000, 0.06125, "2016-07-03", 47_625, 293_380),
}


def bonds() -> pd.DataFrame:
    """By issuer: the printed bond, and its printed `rate` and `spread` charges."""
    columns = ["rating", "value", "coupon", "maturity", "rate", "spread"]
    table = pd.DataFrame.from_dict(_BONDS, orient="index", columns=columns)
    return table.assign(term=(pd.to_datetime(table["maturity"]) - _DAY).dt.days / 365.25)


def charges(regime: Regime, *, rate: float = RATE) -> pd.DataFrame:
    """Each bond's modified `duration`, and its `rate` and `spread` charges, on a flat curve at `rate`.

    `unmodified` is the spread charge on Macaulay's duration.
    """
    table, curve = bonds(), Curve(np.arange(1.0, 8), np.full(7, rate))
    flows = annual_cash_flows(np.ones(len(table)), table["coupon"], table["term"])
    kept = present_values(flows, shocked_curves(regime, curve)[0]) / present_values(flows, curve)
    steps, durations = table["rating"].map(RATINGS.index), modified_durations(flows, curve)
    return pd.DataFrame(
        {
            "duration": durations,
            "rate": table["value"] * (1 - kept),
            "spread": table["value"] * spread_factor(regime, steps, durations),
            "unmodified": table["value"] * spread_factor(regime, steps, durations * (1 + rate)),
        }
    )


def figures(ours: pd.DataFrame | None = None) -> list[Replication]:
    """Both tables beside `ours`, which are `charges`: by default those of Solvency II at 1%."""
    regime, table = load_regime("solvency2"), bonds()
    ours = charges(regime) if ours is None else ours
    low, high = (charges(regime, rate=rate) for rate in _RANGE)
    rises = 1e4 * table["rate"] / table["value"] / ours["duration"]
    floor = (
        f"Not reproduced. The paper's charges imply rises of only {rises.min():.0f} to {rises.max():.0f} "
        "basis points. It describes the relative shock alone, where the regulation requires a rise of at "
        "least 100. Its curve is drawn but not printed, so its own figures cannot be recomputed."
    )
    share, term = table.at["BPCE", "spread"] / table.at["BPCE", "value"], table.at["BPCE", "term"]
    bpce = (
        f"The paper charges BPCE {share:.2%}. Its own scale charges a bond rated A with {term:.1f} years to "
        f"run at most {float(spread_factor(regime, RATINGS.index('A'), term)):.2%}."
    )

    def row(name: str, printed: float, rows: list[str], column: str, note: str = "") -> Replication:
        # Half the range of the curve, and a day of the maturity, whose day count is not stated.
        slack = (high[column] - low[column]).abs() / 2 + ours[column] / ours["duration"] / 365
        found = Replication(
            MONNERY, name, float(printed), ours[column][rows].sum(), slack[rows].sum(), ",.0f"
        )
        return found if found.agrees else replace(found, explanation=note)

    names, interest, spread = list(table.index), MARKET_CHARGES[0], MARKET_CHARGES[3]
    total = "Ours takes the modified duration, as the regulation requires. Most of the gap is BPCE's."
    return [
        *(row(f"Rate charge: {x}", table.at[x, "rate"], [x], "rate", floor) for x in names),
        row("Rate charge: all five", interest, names, "rate", floor),
        *(
            row(
                f"Spread charge, duration not modified: {x}",
                table.at[x, "spread"],
                [x],
                "unmodified",
                bpce * (x == "BPCE"),
            )
            for x in names
        ),
        row("Spread charge: all five", spread, names, "spread", total),
    ]
