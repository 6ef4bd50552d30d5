"""The fund's bonds along risk-neutral scenarios, pooled by due date. The scenario axis is last."""

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.market.bonds import fit_spreads
from orsa_lib.market.curve import Curve
from orsa_lib.risk_neutral.scenarios import ScenarioSet
from orsa_lib.savings.fund import RISKLESS, Fund

__all__ = ["BondLadder"]


class BondLadder:
    """Promised flows and the run-off of their book value, changed in place as the years pass.

    Row m of each ladder falls due in m + 1 years. `_sure` is paid whatever happens: riskless bonds,
    and the recovery on the others. `_exposed` holds the rest as the credit model's modes. At the
    start each pool's flows are scaled so that the model prices it at its market value.
    """

    def __init__(self, fund: Fund, scenarios: ScenarioSet, market_value: Array, book_value: Array) -> None:
        self._scenarios, self._credit, self._term = scenarios, scenarios.credit, fund.rules.bond_term
        length = min(max(fund.bond_flows.shape[1], self._term), scenarios.maturities)
        flows = np.zeros((RISKLESS + 1, length))
        for year, column in enumerate(fund.bond_flows.T):
            flows[:, min(year, length - 1)] += column
        recovery = self._credit.recovery
        sure = np.append(np.full(RISKLESS, recovery), 1.0)
        exposed = np.vstack([(1 - recovery) * self._credit.loadings, np.zeros(RISKLESS)])
        self._sure_mix, self._exposed_mix = fund.bond_weights @ sure, fund.bond_weights @ exposed
        self._affine = tuple(
            terms.T[:, :, None] for terms in self._credit.model.affine_terms(range(1, length + 1))
        )
        self._year, self._length = 0, length
        self._read_market()

        expected = flows * (sure[:, None] + exposed @ self._survival[:, :, 0].T)
        prices = expected @ self._prices
        scales = fund.bond_weights[:, None] / np.where(prices > 0, prices, 1)
        self._sure = (flows.T * sure) @ scales * market_value
        self._exposed = (flows.T[:, None, :] * exposed.T) @ (scales * market_value)
        self._book = _book_run_off(expected.T @ scales, market_value, book_value)
        self._revalue()

    @property
    def book_value(self) -> Array:
        """The amortised cost of all the bonds."""
        return self._book.sum(axis=0)

    def roll(self) -> tuple[Array, Array]:
        """Move on a year. Returns the cash received and the part of it that is income."""
        decay = np.ascontiguousarray(self._credit.mode_decay(self._year).T)
        received = self._sure[0] + (self._exposed[0] * decay).sum(axis=0)
        income = received - self._book[0]
        length = max(self._length - 1, self._term)
        self._sure, self._book = _shifted(self._sure, length), _shifted(self._book, length)
        self._exposed = _shifted(self._exposed, length, decay)
        self._year, self._length = self._year + 1, length
        self._read_market()
        self._revalue()
        return received, income

    def trade_to(self, value: Array) -> Array:
        """Buy new bonds at par, or sell a slice of all, to hold `value`. Returns the gain realised."""
        held, term = self.market_value, self._term
        sold = np.maximum(held - value, 0) / np.maximum(held, 1e-200)
        gain = sold * (held - self.book_value)
        if sold.any():
            for ladder in (self._sure, self._exposed, self._book):
                ladder *= 1 - sold
        bought, prices = np.maximum(value - held, 0), self._prices[:term]
        coupon = (1 - prices[-1]) / prices.sum(axis=0)
        risky_prices = prices * (self._sure_mix + self._exposed_mix @ self._survival[:term])
        nominal = bought / (coupon * risky_prices.sum(axis=0) + risky_prices[-1])
        for rows, flow in ((slice(term), nominal * coupon), (term - 1, nominal)):
            self._sure[rows] += self._sure_mix * flow
            self._exposed[rows] += self._exposed_mix[:, None] * flow
        self._book[term - 1] += bought
        self.market_value = value
        return gain

    def _read_market(self) -> None:
        length = self._length
        self._prices = np.ascontiguousarray(self._scenarios.zero_prices[:, self._year, :length].T)
        if self._credit.scheme == "frozen":
            self._survival = self._credit.mode_survival(self._year, np.arange(1, length + 1)).T
            return
        # The credit model's `mode_survival`, computed straight into this layout.
        constant, slope = self._affine
        exponent = slope[:length] * -self._credit.premiums[:, self._year]
        exponent += constant[:length]
        self._survival = np.exp(exponent, out=exponent)

    def _revalue(self) -> None:
        expected = self._sure + np.einsum("mks,mks->ms", self._exposed, self._survival)
        self.market_value = np.einsum("ms,ms->s", expected, self._prices)


def _shifted(ladder: Array, length: int, decay: Array | float = 1.0) -> Array:
    later = np.empty((length, *ladder.shape[1:]))
    np.multiply(ladder[1:], decay, out=later[: len(ladder) - 1])
    later[len(ladder) - 1 :] = 0
    return later


def _book_run_off(unit_flows: Array, market_value: Array, book_value: Array) -> Array:
    """The book value released each year at a constant yield. The flows are per unit of market value."""
    held = market_value > 0
    cost = np.where(held, book_value / np.where(held, market_value, 1), 1)
    flows = np.vstack([np.zeros_like(cost), unit_flows])
    yields = fit_spreads(flows.T, Curve(np.ones(1), np.zeros(1)), cost)
    discounts = np.exp(-np.arange(len(flows))[:, None] * yields)
    remaining = np.cumsum((flows * discounts)[:0:-1], axis=0)[::-1] / discounts[:-1]
    return -np.diff(remaining, axis=0, append=0) * market_value
