import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from orsa_lib.market.curve import Curve
from orsa_lib.market.smith_wilson import fit_alpha, smith_wilson


@pytest.fixture(scope="module", params=[2014, 2022, 2025])
def euro(request, outside):
    """The published euro curve without volatility adjustment, its liquid part and its parameters."""
    book = CalamineWorkbook.from_path(outside / f"eiopa/EIOPA_RFR_{request.param}1231_Term_Structures.xlsx")
    column = [row[2] for row in book.get_sheet_by_name("RFR_spot_no_VA").to_python(skip_empty_area=False)]
    last_liquid, convergence, ufr, alpha = column[4:8]
    published = Curve(np.arange(1, 151), column[10:160])
    liquid = Curve(published.maturities[: int(last_liquid)], published.rates[: int(last_liquid)])
    return published, liquid, ufr / 100, alpha, last_liquid + convergence


def test_smith_wilson_matches_the_published_curve_within_a_basis_point(euro):
    published, liquid, ufr, alpha, _ = euro
    ours = smith_wilson(liquid, published.maturities, ufr=ufr, alpha=alpha)
    assert np.abs(ours.rates - published.rates).max() < 1e-4


def test_our_own_alpha_also_matches_within_a_basis_point(euro):
    published, liquid, ufr, alpha, point = euro
    fitted = fit_alpha(liquid, ufr=ufr, convergence_point=point)
    ours = smith_wilson(liquid, published.maturities, ufr=ufr, alpha=fitted)
    # The published rates are rounded to 0.1 bp, which moves the last forward rate by up to 2 bp.
    assert fitted == pytest.approx(alpha, abs=0.002)
    assert np.abs(ours.rates - published.rates).max() < 1e-4
