"""Zero-coupon rates from par yields."""

import numpy as np
from numpy.typing import ArrayLike

from orsa_lib.arrays import Array
from orsa_lib.market.curve import interpolation_weights

__all__ = ["par_to_zero"]


def par_to_zero(maturities: ArrayLike, par_rates: ArrayLike, frequency: int = 2) -> Array:
    """Annually compounded zero rates from par yields or swap rates paying `frequency` coupons a year.

    `par_rates` is shaped (..., maturities), one curve per date. Par yields are linear between the
    maturities quoted on each date and flat before the first; a gap (NaN) stays a gap in the result.
    With δ the length of a coupon period, each price follows from the earlier ones:
    Pₙ = (1 − yₙ·Σ(k < n) δₖ·Pₖ)/(1 + yₙ·δₙ). Yields that imply no positive price give NaN.

    >>> par_to_zero([1, 2], [0.02, 0.03], frequency=1).round(6).tolist()
    [0.02, 0.030152]
    """
    terms = np.asarray(maturities, dtype=float)
    quotes = np.asarray(par_rates, dtype=float)
    if quotes.shape[-1] != terms.size or terms[0] <= 0 or np.any(np.diff(terms) <= 0):
        raise ValueError("par yields need one positive, increasing maturity each")
    rows = quotes.reshape(-1, terms.size)
    quoted = ~np.isnan(rows)
    packed = np.ascontiguousarray(np.packbits(quoted, axis=1))
    _, first, pattern = np.unique(
        packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    zeros = np.full(rows.shape, np.nan)
    for number, columns in enumerate(quoted[first]):
        if columns.any():
            cells = np.ix_(pattern == number, columns)
            zeros[cells] = _bootstrap(terms[columns], rows[cells], frequency)
    return zeros.reshape(quotes.shape)


def _bootstrap(terms: Array, yields: Array, frequency: int) -> Array:
    """Zero rates for complete rows. Bonds whose coupon dates coincide are stripped together."""
    coupons = np.ceil(terms * frequency - 1e-9).astype(int)
    first_periods = np.round(terms - (coupons - 1) / frequency, 9)
    prices = np.empty_like(yields)
    for first_period in np.unique(first_periods):
        group = first_periods == first_period
        dates = first_period + np.arange(coupons[group].max()) / frequency
        par = interpolation_weights(terms, dates).T @ yields.T
        discounts = np.empty_like(par)
        annuity = np.zeros(len(yields))
        for n, period in enumerate(np.diff(dates, prepend=0.0)):
            discounts[n] = (1 - par[n] * annuity) / (1 + par[n] * period)
            annuity += period * discounts[n]
        prices[:, group] = discounts[coupons[group] - 1].T
    return np.expm1(-np.log(np.where(prices > 0, prices, np.nan)) / terms)
