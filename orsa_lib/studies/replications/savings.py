"""The figures of Planchet and Juillard (2012) that can be worked out from what they print."""

import numpy as np

from orsa_lib.projection.limits import limit_changes
from orsa_lib.savings.closed_form import CreditedSpread, best_estimate_ratio
from orsa_lib.studies.replications.figure import Replication

__all__ = ["figures"]

_SOURCE = "Planchet and Juillard (2012)"
_SPREAD = CreditedSpread(start=0.002, level=-0.004, speed=0.3, volatility=0.01)
# In points of solvency ratio, or of assets for the limits.
_SHORTFALL, _DIVERSIFICATION, _GROSSED_UP = 11, 0.86, 12.67
_SHARED = {"bonds": 9.06, "shares": 2.71, "property": 0.90}
_GAINS = {"bonds": 2.3, "shares": 7.0, "property": 1.1}
_LIMITS = {"bonds": 4.00, "shares": 0.39, "property": 0.83, "all three": 5.22}


def _printed_variance(time: float) -> float:
    speed, variance = _SPREAD.speed, _SPREAD.volatility**2
    decayed = -np.expm1(-speed * time)
    return float(variance * (decayed**2 / (2 * speed**3) + (time - decayed / speed) / speed**2))


def figures() -> list[Replication]:
    """The closed form's misprints, at parameters of our choosing, and the limits drawn from the appetite."""
    neutral = CreditedSpread(start=0.0, level=0.0, speed=0.3, volatility=0.0)
    exit_rate, sensitivity, horizon = 0.06, 2.0, 20.0
    survivors = float(np.exp(-exit_rate * horizon))
    return [
        Replication(
            _SOURCE,
            "Variance v(10) of the accumulated spread by the printed formula, for k = 0.3 and σ = 1%",
            _printed_variance(10),
            float(_SPREAD.variance(10.0)),
            1e-8,
            ".6f",
            "The slides add the term that must be subtracted. Ours equals the integral that defines the "
            "variance.",
        ),
        Replication(
            _SOURCE,
            "Best estimate over surrender value by the printed last line, when exactly the short rate is "
            "credited (μ = 6%, η = 2, T = 20)",
            1 - survivors + (1 + sensitivity) * survivors,
            float(
                best_estimate_ratio(neutral, exit_rate=exit_rate, sensitivity=sensitivity, horizon=horizon)
            ),
            1e-9,
            ".4f",
            "Such a contract is worth its surrender value. The slides have a stray 1 + η on the final "
            "payment, and a stray η on θ2.",
        ),
        *_limits(),
    ]


def _limits() -> list[Replication]:
    """Each tolerance is how far the result moves when its inputs move by half their last printed digit."""

    def falls(nudge: float) -> dict[str, float]:
        moves = limit_changes(_GROSSED_UP, _SHARED, {name: gain - nudge for name, gain in _GAINS.items()})
        return moves | {"all three": sum(moves.values())}

    def grossed_up(shortfall: float, diversification: float) -> float:
        return sum(limit_changes(shortfall, _SHARED, dict.fromkeys(_SHARED, 1.0), diversification).values())

    needed = grossed_up(_SHORTFALL, _DIVERSIFICATION)
    rounding = needed - grossed_up(_SHORTFALL - 0.5, _DIVERSIFICATION + 0.005)
    name = "A shortfall of 11 points of solvency ratio, grossed up for diversification of 86%"
    ours, highest = falls(0), falls(0.05)
    return [Replication(_SOURCE, name, _GROSSED_UP, needed, rounding, ".2f")] + [
        Replication(
            _SOURCE,
            f"Fall in the limit on {name}, in points of assets",
            printed,
            ours[name],
            highest[name] - ours[name] + 0.005,
            ".2f",
        )
        for name, printed in _LIMITS.items()
    ]
