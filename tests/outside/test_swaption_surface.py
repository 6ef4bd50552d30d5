import numpy as np
import pytest

from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.markets import esg
from orsa_lib.inputs.markets.curves import read_curves
from orsa_lib.market.curve import Curve
from orsa_lib.risk_neutral.calibration import fit_rates
from orsa_lib.risk_neutral.swaptions import ZONES


@pytest.fixture(scope="module")
def fit_by_zone(outside):
    """The surface is undated but of the euro's low-rate years, so EIOPA's 2014 curve stands in."""
    matrices = {"2007-12-31": str(outside / "other" / "swaption_atm_normal_vols.csv")}
    case = load_case(overrides={"esg.swaptions": None, "esg.swaption_matrices": matrices})
    rates = read_curves(outside / "eiopa" / "EIOPA_RFR_20141231_Term_Structures.xlsx").zero_rates().iloc[0]
    quotes = esg.swaptions(case)
    fit = fit_rates(Curve(rates.index, rates), esg.forward_factors(case), quotes)
    gaps = fit.volatilities / quotes.volatilities - 1
    errors = {zone: float(np.sqrt(np.mean(gaps[quotes.zones == i] ** 2))) for i, zone in enumerate(ZONES)}
    print(len(quotes), {zone: f"{error:.1%}" for zone, error in errors.items()}, fit.candidates)
    return errors


@pytest.mark.parametrize("zone", ZONES)
def test_the_real_surface_is_fitted_within_the_default_tolerance(fit_by_zone, zone):
    assert fit_by_zone[zone] < 0.10
