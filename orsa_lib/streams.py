"""Named random streams: the same seed and name give the same draws in every chapter."""

import hashlib
from typing import TypeAlias

import numpy as np

__all__ = ["Seed", "stream"]

Seed: TypeAlias = int | np.random.Generator


def stream(seed: Seed, *names: str | int) -> np.random.Generator:
    """A generator that depends on the seed and the names alone. A Generator is passed through."""
    if isinstance(seed, np.random.Generator):
        return seed
    keys = [int.from_bytes(hashlib.sha256(str(name).encode()).digest()[:8], "big") for name in names]
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=keys))
