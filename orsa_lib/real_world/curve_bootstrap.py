"""The historical bootstrap of a whole zero-coupon curve."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.errors import refuse
from orsa_lib.market.curve import Curve
from orsa_lib.real_world.bootstrap import Variant, fit_bootstrap
from orsa_lib.streams import Seed

__all__ = ["bootstrap_curve"]


def bootstrap_curve(
    start: Curve,
    history: ArrayLike,
    scenarios: int,
    *,
    per_year: int = 252,
    drift: Literal["historical", "zero"] | float = "zero",
    log_shift: float | None = None,
    variant: Variant = "plain",
    block_length: float | None = None,
    seed: Seed,
) -> Curve:
    """A curve per scenario, one year on: `start` plus `per_year` whole rows of past changes.

    `history` holds zero rates (dates, maturities) at the maturities of `start`; a change next to a
    gap is dropped with its row. Changes are absolute, which works at and below zero. With `log_shift`
    they are changes of ln(rate + shift), and rates stay above minus the shift. `drift` keeps the
    history's trend, or sets the expected yearly change of every rate.

    Raises `InputError` if a rate is at or below minus `log_shift`, or under two rows are complete.
    """
    levels = np.asarray(history, dtype=float)
    wanted = None if drift == "historical" else 0.0 if drift == "zero" else float(drift)
    if log_shift is not None:
        lowest = min(np.nanmin(levels), start.rates.min() + min(wanted or 0.0, 0.0))
        if lowest + log_shift <= 0:
            raise refuse(
                f"Rates fall to {lowest:.2%}, so a shift of {log_shift:.2%} leaves no logarithm",
                remedy="Raise the shift, or use absolute changes.",
            )
        levels = np.log(levels + log_shift)
    changes = np.diff(levels, axis=0)
    changes = changes[np.isfinite(changes).all(axis=1)]
    if len(changes) < 2:
        raise refuse("The rate history has too few complete curves", remedy="Give a longer history.")
    if wanted is not None:
        changes = changes - changes.mean(axis=0)
    model = fit_bootstrap(changes, variant=variant, block_length=block_length)
    moves = model.simulate(scenarios, 1, period=per_year, seed=seed)[:, 0]
    if log_shift is None:
        return Curve(start.maturities, start.rates + moves + (wanted or 0.0))
    growth = np.exp(moves)
    if wanted is not None:
        growth /= growth.mean(axis=0)
    return Curve(start.maturities, (start.rates + (wanted or 0.0) + log_shift) * growth - log_shift)
