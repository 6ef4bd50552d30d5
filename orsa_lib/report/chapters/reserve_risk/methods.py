"""The reserve under each method, and the one chosen."""

import pandas as pd

from orsa_lib.errors import InputError
from orsa_lib.nonlife.chain_ladder import ChainLadder
from orsa_lib.nonlife.reserving import Reserves, TailCurve, fitted_tail
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import own_sigmas
from orsa_lib.report.tables import Cell
from orsa_lib.studies.reserve_risk import ReserveRisk

__all__ = ["departs", "methods"]

BASES = {
    "paid": "paid claims",
    "incurred": "incurred claims",
    "average": "the mean of paid and incurred claims",
}


def departs(chosen: Reserves) -> bool:
    """Whether the reserve is anything but the paid chain ladder with no tail."""
    return chosen.basis != "paid" or chosen.young > 0 or chosen.tail_factor != 1


def _fitted(fit: ChainLadder, curve: TailCurve) -> Cell:
    try:
        return Cell(float(fitted_tail(fit, curve).prod()), ".4f")
    except InputError:
        return Cell(None, ".4f")


def methods(chapter: Chapter, study: ReserveRisk) -> None:
    rows = {
        name: {
            "Paid chain ladder, no tail": chosen.fit.reserve,
            "Exponential tail": _fitted(chosen.fit, "exponential"),
            "Inverse power tail": _fitted(chosen.fit, "inverse_power"),
            "Tail used": Cell(chosen.tail_factor, ".4f"),
            "Reserve chosen": chosen.reserves.sum(),
        }
        for name, chosen in study.chosen.items()
    }
    note = "The tails are factors on paid claims. None is fitted where the factors do not fall away."
    chapter.table("methods", own_sigmas.by_line(rows), "Tails, and the reserve chosen", "amount", note=note)
    for number, (name, chosen) in enumerate(study.chosen.items(), start=1):
        if not (departs(chosen) or len(chosen.methods) > 1):
            continue
        young = f"{chosen.young} accident years" if chosen.young > 1 else "accident year"
        chapter.say(
            "{name} is reserved at {reserve:amount} on {basis}, by {method}. The paid chain "
            "ladder with no tail gives {plain:amount}.",
            name=name,
            reserve=chosen.reserves.sum(),
            basis=BASES[chosen.basis],
            method=f"Bornhuetter-Ferguson for the latest {young} and " * bool(chosen.young)
            + ("the chain ladder for any other" if chosen.young else "the chain ladder"),
            plain=chosen.fit.reserve,
        )
        years = pd.Index(map(str, chosen.fit.triangle.origins), name="Year")
        table = pd.DataFrame({**chosen.methods, "Chosen": chosen.reserves}, years)
        table.loc["Total"] = table.sum()
        caption = f"{name}: the reserve by method, with its tail"
        chapter.table(f"methods_{number}", table, caption, "amount", totals=("Total",))
    chapter.record(
        chosen={x: {"reserve": y.reserves.sum(), "tail": y.tail_factor} for x, y in study.chosen.items()}
    )
