"""Non-life figures of the Moroccan ORSA thesis, and the one-year error of Merz and Wüthrich's triangle."""

import numpy as np

from orsa_lib.capital.exposures import LineExposure
from orsa_lib.capital.lines import premium_reserve_charge
from orsa_lib.inputs.regimes import load_regime
from orsa_lib.nonlife.chain_ladder import chain_ladder
from orsa_lib.nonlife.rereserving import rereserve
from orsa_lib.nonlife.triangle import Triangle
from orsa_lib.studies.replications.figure import Replication

__all__ = ["figures"]

_THESIS = "Moroccan ORSA thesis"
_PACKAGE = "R ChainLadder 0.2.21"
_SCENARIOS = 20_000
# Cumulative payments of Merz and Wüthrich (2008), as the chainladder package ships them.
_PAID = (
    (2202584, 3210449, 3468122, 3545070, 3621627, 3644636, 3669012, 3674511, 3678633),
    (2350650, 3553023, 3783846, 3840067, 3865187, 3878744, 3898281, 3902425),
    (2321885, 3424190, 3700876, 3798198, 3854755, 3878993, 3898825),
    (2171487, 3165274, 3395841, 3466453, 3515703, 3548422),
    (2140328, 3157079, 3399262, 3500520, 3585812),
    (2290664, 3338197, 3550332, 3641036),
    (2148216, 3219775, 3428335),
    (2143728, 3158581),
    (2144738,),
)
_LINES = {"motor damage": "motor_liability", "motor injury": "motor_liability", "other cover": "other_motor"}
# The thesis's own σ for each line, and the charge that it prints as a share of the standard one.
_CHARGES = {
    ("reserve", "Merz-Wüthrich"): ((0.0940, 1.11), (0.1089, 1.28), (0.1108, 0.92)),
    ("reserve", "bootstrap"): ((0.0916, 1.08), (0.0993, 1.17), (0.1087, 0.91)),
    ("premium", "lognormal"): ((0.0936, 1.34), (0.0771, 1.10), (0.1018, 1.13)),
    ("premium", "least squares"): ((0.0823, 1.18), (0.0733, 1.05), (0.1222, 1.36)),
}


def figures() -> list[Replication]:
    """The thesis's triangles are not public, so only what it derives from its printed σ can be redone."""
    return _merz_wuthrich() + _relative_charges()


def _merz_wuthrich() -> list[Replication]:
    rows = [[*row, *[np.nan] * (len(_PAID) - len(row))] for row in _PAID]
    fit = chain_ladder(Triangle(np.arange(len(rows)), np.array(rows)))
    spread = float(rereserve(fit, scenarios=_SCENARIOS).cdr.std())
    label = "Merz and Wüthrich's triangle: "
    return [
        Replication(_PACKAGE, label + "reserve", 2_237_826, fit.reserve, 0.5, ",.0f"),
        Replication(_PACKAGE, label + "Mack's error", 108_401, fit.mack_se, 0.5, ",.0f"),
        Replication(_PACKAGE, label + "one-year error", 81_081, fit.cdr_se, 0.5, ",.0f"),
        Replication(
            _PACKAGE,
            label + "one-year error, ours by bootstrap",
            81_081,
            spread,
            4 * spread / np.sqrt(2 * _SCENARIOS),
            ",.0f",
        ),
    ]


def _relative_charges() -> list[Replication]:
    # The thesis has no correlations between lines, and one line and one risk need none.
    sbr = load_regime("sbr").taking(load_regime("solvency2"), ["nonlife_correlation"])

    def charge(segment: str, risk: str, sigma: float | None) -> float:
        premium = float(risk == "premium")
        line = LineExposure(
            name=segment,
            segment=segment,
            earned_premium=premium,
            next_premium=premium,
            reserve=1 - premium,
            premium_sigma=sigma,
            reserve_sigma=sigma,
        )
        return float(premium_reserve_charge(sbr, [line]))

    return [
        Replication(
            _THESIS,
            f"Own {risk} charge over the standard one: {name}, {method}",
            printed,
            charge(segment, risk, sigma) / charge(segment, risk, None),
            0.005,
            ".0%",
        )
        for (risk, method), lines in _CHARGES.items()
        for (name, segment), (sigma, printed) in zip(_LINES.items(), lines, strict=True)
    ]
