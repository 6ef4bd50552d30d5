"""The yearly backtest on markets that are not shipped."""

import pytest

from orsa_lib.calc.backtest import yearly_backtest
from orsa_lib.inputs.source import SeriesSource


@pytest.mark.parametrize(
    ("name", "column", "fewest"), [("FCHI", "Close", 30), ("shiller_monthly_1871", "SP500", 140)]
)
def test_one_year_bands_hold_on_other_markets(outside, name, column, fewest):
    path = outside / "prices" / f"{name}.csv"
    scores = yearly_backtest(
        path, source=SeriesSource(file=str(path), columns={"value": column}), scores=True
    )
    anchored = scores["anchored"]
    assert anchored["forecasts"] >= fewest
    assert min(anchored["p_90"], anchored["p_99"]) > 0.05
    assert anchored["crps"] <= 1.05 * scores["bootstrap"]["crps"]
