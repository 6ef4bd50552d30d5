import json

import pytest

from orsa_lib.calc.scr import scr
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.investments.holdings import holdings


def test_the_figures_are_plain_numbers_that_add_up():
    figures = json.loads(json.dumps(scr(load_case("health_mutual"))))
    adjustments = figures["adjustment_technical_provisions"] + figures["adjustment_deferred_tax"]
    assert figures["scr"] == pytest.approx(figures["bscr"] + figures["operational"] + adjustments)
    assert figures["bscr"] == pytest.approx(sum(figures["modules"].values()) + figures["diversification"])
    assert figures["ratio"] == pytest.approx(figures["own_funds"] / figures["scr"])


def test_the_charges_follow_from_the_holdings_table():
    case = load_case("health_mutual", "2006-12-31", overrides={"regime.symmetric_adjustment": 0.01})
    held = holdings(case).groupby("kind")["market_value"].sum()
    market = scr(case)["sub_modules"]["market"]
    assert (market["property"], market["equity"]) == pytest.approx(
        (0.25 * held["property"], 0.40 * held["equity"])
    )
