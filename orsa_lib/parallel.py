"""Run independent chunks of work here, or on a Dask cluster when the user asks for one."""

import os
from collections.abc import Callable, Iterable
from typing import TypeVar

from orsa_lib.errors import refuse

__all__ = ["SCHEDULER_VARIABLE", "map_chunks"]

SCHEDULER_VARIABLE = "ORSA_SCHEDULER"
"""The environment variable that holds a Dask scheduler's address."""

Item = TypeVar("Item")
Result = TypeVar("Result")


def map_chunks(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`function` of each item, in the items' order.

    The function must pickle and take its random numbers from the item alone; the results are then
    the same whichever worker runs it, and however often.
    """
    chunks = list(items)
    address = os.environ.get(SCHEDULER_VARIABLE)
    if not address or len(chunks) < 2:
        return [function(chunk) for chunk in chunks]
    try:
        from distributed import Client
    except ImportError:
        raise refuse("Dask is not installed", remedy="Install the project's `cluster` extra.") from None
    with Client(address, set_as_default=False) as client:
        return client.gather(client.map(function, chunks, pure=False))
