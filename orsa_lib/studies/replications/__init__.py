"""Published figures beside ours, computed live. None depends on the case."""

from dataclasses import dataclass

from orsa_lib.studies.replications import (
    bond_charges,
    capital,
    credit,
    credit_portfolio,
    nonlife,
    rates,
    real_world,
    risk_neutral,
    savings,
)
from orsa_lib.studies.replications.figure import Replication

__all__ = ["Replication", "Replications", "replicate"]


@dataclass(frozen=True)
class Replications:
    """The figures of each subject, and the chain-ladder results as `nonlife.by_origin` gives them."""

    subjects: dict[str, list[Replication]]
    by_origin: dict[tuple[str, str, str, str], Replication]

    @property
    def figures(self) -> list[Replication]:
        """Every figure."""
        return [*(each for figures in self.subjects.values() for each in figures), *self.by_origin.values()]


def replicate() -> Replications:
    """Compute every published figure that needs no file of its authors'."""
    subjects = {
        "capital": capital.figures(),
        "bond_charges": bond_charges.figures(),
        "real_world": real_world.figures(),
        "markets": rates.figures() + rates.cir_figures(),
        "nonlife": nonlife.figures(),
        "credit": credit.figures(),
        "credit_portfolio": credit_portfolio.figures(),
        "leakage": risk_neutral.figures(),
        "savings": savings.figures(),
    }
    return Replications(subjects, nonlife.by_origin())
