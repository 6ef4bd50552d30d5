"""Run independent chunks of work here, or on a Dask cluster when the user asks for one."""

import os
import pickle
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import orsa_lib
from orsa_lib.errors import refuse

__all__ = ["SCHEDULER_VARIABLE", "map_chunks"]

SCHEDULER_VARIABLE = "ORSA_SCHEDULER"
"""The environment variable that holds a Dask scheduler's address."""

Item = TypeVar("Item")
Result = TypeVar("Result")


def _unpack(pickled: bytes, version: str) -> Any:
    if version != orsa_lib.__version__:
        raise refuse(
            f"A Dask worker has orsa_lib {orsa_lib.__version__}, and this build {version}",
            remedy="Install the same release on every machine of the cluster.",
        )
    return pickle.loads(pickled)


def _apply(item: Item, function: Callable[[Item], Result]) -> Result:
    return function(item)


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
        from distributed.protocol.pickle import dumps
    except ImportError:
        raise refuse("Dask is not installed", remedy="Install the project's `cluster` extra.") from None
    with Client(address, set_as_default=False) as client:
        # Sent once, and as a task: unlike scattered data, a task is redone when its worker is lost.
        shared = client.submit(_unpack, dumps(function), orsa_lib.__version__, pure=False)
        return client.gather(client.map(_apply, chunks, function=shared, pure=False))
