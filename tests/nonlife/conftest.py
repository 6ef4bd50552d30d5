from importlib.metadata import distribution

import pandas as pd
import pytest

from orsa_lib.nonlife.triangle import Triangle


def _table(name):
    return pd.read_csv(distribution("chainladder").locate_file(f"chainladder/utils/data/{name}.csv"))


@pytest.fixture(scope="session")
def sample():
    """A published triangle, by its name in the chainladder package."""

    def load(name):
        table = _table(name)
        table["age"] = table["development"] - table["origin"]
        grid = table.pivot(index="origin", columns="age", values="values")
        return Triangle(grid.index.to_numpy(), grid.to_numpy())

    return load


@pytest.fixture(scope="session")
def clrd():
    """The paid triangles of the CAS loss reserve database, keyed by company name and line."""
    paid = (
        _table("clrd")
        .groupby(["GRNAME", "LOB", "AccidentYear", "DevelopmentLag"])["CumPaidLoss"]
        .sum()
        .unstack()
    )
    grids = paid.to_numpy().reshape(-1, 10, 10)
    return {
        key[:2]: Triangle(range(1988, 1998), grid) for key, grid in zip(paid.index[::10], grids, strict=True)
    }
