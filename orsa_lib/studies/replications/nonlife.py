"""Chain-ladder errors of three public triangles, and the non-life figures of the Moroccan ORSA thesis."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from orsa_lib.assets import asset_path
from orsa_lib.capital.exposures import LineExposure
from orsa_lib.capital.lines import premium_reserve_charge
from orsa_lib.inputs.regimes import load_regime
from orsa_lib.measures import deviation
from orsa_lib.nonlife.chain_ladder import chain_ladder
from orsa_lib.nonlife.development import LastSigma
from orsa_lib.nonlife.rereserving import rereserve
from orsa_lib.nonlife.triangle import Triangle
from orsa_lib.studies.replications.figure import Replication

__all__ = ["RULES", "by_origin", "figures"]

_THESIS = "Moroccan ORSA thesis"
_PACKAGE = "R ChainLadder 0.2.21"
_SCENARIOS = 20_000
_MEASURES = {"reserve": "Reserve", "cdr_se": "One-year error", "mack_se": "Mack's error"}
RULES: dict[str, LastSigma] = {"Mack": "mack", "log-linear": "log_linear"}
_SEVEN_COLUMNS = {"reserve": 12_983_205.67, "cdr_se": 1_458_871.29, "mack_se": 2_005_366.78}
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
    return [*_further_errors(), *_relative_charges()]


def _triangles() -> dict[str, Triangle]:
    table = pd.read_csv(asset_path("data", "published", "triangles.csv"), index_col="origin")
    return {
        str(name): Triangle(
            rows.index.to_numpy(), rows.drop(columns="triangle").dropna(axis=1, how="all").to_numpy(float)
        )
        for name, rows in table.groupby("triangle", sort=False)
    }


def _published() -> pd.DataFrame:
    return pd.read_csv(asset_path("data", "published", "chain_ladder.csv"), index_col=[0, 1, 2]).sort_index()


def by_origin() -> dict[tuple[str, str, str, str], Replication]:
    """Each result of R's ChainLadder, by rule for the last σ, triangle, origin year and measure."""
    published, found = _published(), {}
    for name, triangle in _triangles().items():
        for rule, last_sigma in RULES.items():
            fit = chain_ladder(triangle, last_sigma=last_sigma)
            ours = np.column_stack([fit.reserves, fit.cdr_errors, fit.mack_errors])
            ours = np.vstack([ours, [fit.reserve, fit.cdr_se, fit.mack_se]])
            # The oldest origin is fully developed, so all its figures are nil.
            for origin, row in zip([*map(str, triangle.origins[1:]), "Total"], ours[1:], strict=True):
                for (key, measure), value in zip(_MEASURES.items(), row, strict=True):
                    label = f"{name}, {origin}, {rule} rule: {measure}"
                    theirs = float(published.loc[(name, rule, origin), key])
                    found[rule, name, origin, measure] = Replication(
                        _PACKAGE, label, theirs, float(value), 1e-4, ",.0f"
                    )
    return found


def _further_errors() -> Iterator[Replication]:
    triangles, published = _triangles(), _published()
    whole = triangles["GenIns"]
    cut = chain_ladder(Triangle(whole.origins, whole.cumulative[:, :7]))
    for key, printed in _SEVEN_COLUMNS.items():
        label = f"{_MEASURES[key]} of GenIns cut to seven development years"
        yield Replication(_PACKAGE, label, printed, getattr(cut, key), 0.005, ",.2f")
    for name, triangle in triangles.items():
        spread = deviation(rereserve(chain_ladder(triangle), scenarios=_SCENARIOS).cdr)
        label = f"One-year error of {name}: theirs by formula, ours by bootstrap"
        formula = float(published.loc[(name, "Mack", "Total"), "cdr_se"])
        yield Replication(
            _PACKAGE, label, formula, spread.value, 4 * spread.error, ",.0f", error=spread.error
        )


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
