"""Published standard-formula figures beside ours."""

import numpy as np

from orsa_lib.capital.exposures import Exposures, LineExposure, Loss, MarketLosses
from orsa_lib.capital.lines import premium_reserve_charge
from orsa_lib.capital.market_risk import market_module
from orsa_lib.capital.operational import operational_risk
from orsa_lib.capital.regime import Regime
from orsa_lib.capital.requirement import capital_requirement
from orsa_lib.capital.shocks import equity_fall, shocked_curves
from orsa_lib.inputs.regimes import load_regime
from orsa_lib.market.curve import Curve
from orsa_lib.measures import aggregate
from orsa_lib.studies.replications.figure import Replication

__all__ = ["figures"]

MONNERY = "Monnery (2014)"
MARKET_CHARGES = (620_476.0, 4_650_000.0, 2_500_000.0, 1_892_656.0)
"""Interest, equity, property and spread."""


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
            "of the health charge, and equals the paper's figure a year later.",
        ),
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


def _other_implementations() -> list[Replication]:
    volumes = {
        "motor_liability": (6000, 10000),
        "other_motor": (3000, 5000),
        "fire": (20000, 7000),
        "general_liability": (2000, 1000),
    }
    lines = [_line(segment, premium, reserve) for segment, (premium, reserve) in volumes.items()]
    charge = float(premium_reserve_charge(load_regime("solvency2"), lines))
    up, down = shocked_curves(
        load_regime("solvency2_2027"), Curve(np.array([1, 20]), np.array([0.02076, 0.03209]))
    )
    rates = {
        "One-year rate of 2.076%, shocked up": (0.05482, up.rates[0]),
        "One-year rate of 2.076%, shocked down": (-0.00288, down.rates[0]),
        "Twenty-year rate of 3.209%, shocked up": (0.04891, up.rates[1]),
        "Twenty-year rate of 3.209%, shocked down": (0.01105, down.rates[1]),
    }
    return [
        Replication(
            "solvency2sf", "Premium and reserve charge of four lines", 8386.884059, charge, 1e-6, ",.6f"
        ),
        *(
            Replication(
                "Test values of the 2027 rules (one source)", figure, published, float(ours), 6e-6, ".3%"
            )
            for figure, (published, ours) in rates.items()
        ),
    ]


def figures() -> list[Replication]:
    """The health mutual of Monnery (2014), a non-life charge and the rate shocks of 2027."""
    return _health_mutual(load_regime("solvency2")) + _other_implementations()
