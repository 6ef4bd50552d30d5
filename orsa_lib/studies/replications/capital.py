"""Published standard-formula figures beside ours."""

import numpy as np

from orsa_lib.capital.exposures import Exposures, LineExposure, Loss, MarketLosses
from orsa_lib.capital.lines import premium_reserve_charge
from orsa_lib.capital.market_risk import market_module
from orsa_lib.capital.operational import operational_risk
from orsa_lib.capital.regime import Regime
from orsa_lib.capital.requirement import capital_requirement
from orsa_lib.capital.shocks import equity_fall
from orsa_lib.inputs.regimes import load_regime
from orsa_lib.measures import aggregate
from orsa_lib.studies.replications.figure import Replication

__all__ = ["figures"]

MONNERY = "Monnery (2014)"
MARKET_CHARGES = (620_476.0, 4_650_000.0, 2_500_000.0, 1_892_656.0)
"""Interest, equity, property and spread."""
OWN_CHARGES = (1_147_886.0, 4_981_748.0, 2_406_650.0, 968_246.0)
OWN_CORRELATIONS = (
    (1, -0.48, -0.35, 0.30),
    (-0.48, 1, 0.40, 0.11),
    (-0.35, 0.40, 1, 0.04),
    (0.30, 0.11, 0.04, 1),
)


def _line(segment: str, premium: float, reserve: float, reserve_sigma: float | None = None) -> LineExposure:
    return LineExposure(
        name=segment,
        segment=segment,
        earned_premium=premium,
        next_premium=premium,
        reserve=reserve,
        reserve_sigma=reserve_sigma,
    )


def _amount(figure: str, published: float, ours: float, explanation: str = "") -> Replication:
    # The paper's inputs are rounded to the euro.
    return Replication(MONNERY, figure, published, float(ours), 2, ",.0f", explanation)


def _correlation_rounding() -> float:
    """How far the aggregate moves if every correlation was rounded down by half a point."""
    printed = np.array(OWN_CORRELATIONS)
    return float(aggregate(OWN_CHARGES, printed + 0.005 * (1 - np.eye(4))) - aggregate(OWN_CHARGES, printed))


def _health_mutual(regime: Regime) -> list[Replication]:
    interest, equity, buildings, spread = map(Loss.unabsorbed, MARKET_CHARGES)
    market = MarketLosses(rate_up=interest, equity={"type1": equity}, property=buildings, spread=spread)
    health = _line("medical_expense", 149.4e6, 7.785e6, reserve_sigma=0.05)
    undiversified = _line("medical_expense", 149.4e6 + 7.785e6, 0.0)
    bscr = capital_requirement(regime, Exposures(market=market, lines=(undiversified,))).bscr
    operational = operational_risk(regime, Exposures(lines=(health,)), bscr).charge
    return [
        Replication(
            MONNERY,
            "Equity shock with a symmetric adjustment of 7.5%",
            0.465,
            float(equity_fall(regime, "type1", index_over_average=1.23)),
            5e-4,
            ".1%",
        ),
        _amount("Market charge", 8_198_173, float(market_module(regime, market).gross)),
        _amount(
            "Market charge, risks uncorrelated",
            6_642_662,
            float(aggregate(MARKET_CHARGES, np.eye(4))),
            "A misprint: the first digit should be 5.",
        ),
        _amount(
            "Market charge, risks fully correlated",
            9_663_123,
            float(aggregate(MARKET_CHARGES, np.ones((4, 4)))),
            "A misprint: the last two digits are swapped.",
        ),
        _amount(
            "Own market charge, under the paper's tail correlations",
            6_351_100,
            float(aggregate(OWN_CHARGES, np.array(OWN_CORRELATIONS))),
            "The charges of the paper's table 10 and its correlations do not give its total, and rounding "
            f"the correlations accounts for at most {_correlation_rounding():,.0f} of the gap. The paper "
            "does not print enough to find the cause.",
        ),
        _amount(
            "Health charge",
            23_577_750,
            float(premium_reserve_charge(regime, [health])),
            "The paper adds premium risk to reserve risk; the regulation correlates them at 0.5.",
        ),
        _amount("Basic SCR, with the paper's health charge", 26_828_485, float(bscr)),
        _amount(
            "Operational charge at the start",
            4_351_456,
            float(operational),
            "The paper takes the previous premium, 149.4 million over 1.03. Ours is on the 149.4 million "
            "of the health charge, which the paper uses a year later.",
        ),
        _amount("Operational charge after a year", 4_482_000, float(operational)),
        Replication(
            MONNERY,
            "Solvency ratio, on the paper's SCR",
            1.98,
            float(41e6 / (bscr + operational / 1.03)),
            0.005,
            ".0%",
            "The paper adds a result of 20.61 million to own funds of 41 million, but its assets of "
            "50 million do not hold that result.",
        ),
    ]


def _other_implementation() -> list[Replication]:
    volumes = {
        "motor_liability": (6000, 10000),
        "other_motor": (3000, 5000),
        "fire": (20000, 7000),
        "general_liability": (2000, 1000),
    }
    lines = [_line(segment, premium, reserve) for segment, (premium, reserve) in volumes.items()]
    charge = float(premium_reserve_charge(load_regime("solvency2"), lines))
    name = "Premium and reserve charge of four non-life lines"
    return [Replication("The solvency2sf package", name, 8386.884059, charge, 1e-6, ",.6f")]


def figures() -> list[Replication]:
    """The health mutual of Monnery (2014), and a non-life charge."""
    return _health_mutual(load_regime("solvency2")) + _other_implementation()
