"""Bonds that stand for many small names: a pool in the projection, and stand-in names in the credit study."""

from dataclasses import replace

import numpy as np
import pandas as pd

from orsa_lib.arrays import BoolArray
from orsa_lib.inputs.case import Case
from orsa_lib.market.bonds import Bonds

__all__ = ["PARTS", "as_pools", "has_pools", "in_small_names"]

PARTS = 300
"""A stand-in name is at most one part in so many of the bonds with credit risk."""


def has_pools(case: Case, table: pd.DataFrame) -> bool:
    """Whether `diversified` bonds are pools. A list of format 1 keeps its names, unless it opens funds."""
    if case.settings.holdings is None:
        return False
    return case.settings.format > 1 or bool((table["parent"] != "").any())


def _risky(held: Bonds) -> BoolArray:
    return np.asarray(held.issuer_kinds != "government") & ~held.spreadless


def as_pools(held: Bonds) -> Bonds:
    """With no issuer for the diversified bonds that have credit risk."""
    return replace(held, issuers=np.where(held.diversified & _risky(held), "", held.issuers))


def in_small_names(held: Bonds) -> Bonds:
    """With each diversified bond that has credit risk cut into equal parts, each of an issuer of its own."""
    pooled = held.diversified & _risky(held)
    if not pooled.any():
        return held
    shares = held.market_values / held.market_values[_risky(held)].sum()
    counts = np.where(pooled, np.maximum(np.ceil(PARTS * shares - 1e-9), 1), 1).astype(int)
    rows = np.repeat(np.arange(len(held)), counts)
    parts, cut, sizes = held.take(rows), pooled[rows], counts[rows]
    labels = pd.Series(parts.issuers[cut])
    names, issuers = parts.names.copy(), parts.issuers.copy()
    names[cut] = issuers[cut] = labels + ", part " + (labels.groupby(labels).cumcount() + 1).astype(str)
    return replace(
        parts,
        names=names,
        issuers=issuers,
        nominals=parts.nominals / sizes,
        market_values=parts.market_values / sizes,
        book_values=parts.book_values / sizes,
        cash_flows=parts.cash_flows / sizes[:, None],
    )
