"""The default and concentration charges on investments, each against a calculation by hand."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from orsa_lib.capital.shocks import currency_shock, spread_factor
from orsa_lib.errors import InputError
from orsa_lib.inputs.regimes import amended, load_regime
from orsa_lib.projection.engine import opening_balance_sheet
from orsa_lib.projection.exposures import Valued, bank_exposures, loans_held, market_losses, single_names
from orsa_lib.projection.segment import BestEstimate

CASH = {"kind": "cash", "issuer": "Bank", "rating": "AA", "market_value": 30_000}


def bond(issuer, value, rating="BBB", **more):
    terms = {"nominal": value, "coupon": 0.04, "maturity": "2012-12-31", "rating": rating}
    return {"kind": "bond", "issuer": issuer, "market_value": value} | terms | more


def state(value):
    return bond("State", value, "AAA", issuer_kind="government")


def treated(insurer, bonds=(), others=()):
    """The opening sheet with those treatments on the first bonds and the first other holdings."""

    def marked(records, first):
        return replace(records, treatments=np.array([*first, *records.treatments[len(first) :]], object))

    fund = insurer.funds["general"]
    fund = replace(fund, bonds=marked(fund.bonds, bonds), others=marked(fund.others, others))
    return opening_balance_sheet(replace(insurer, funds={"general": fund}))


def charge(sheet, module, part):
    return np.sum(sheet.solvency.requirement.modules[module].parts[part].gross)


@pytest.mark.parametrize(("diversified", "expected"), [("no", 3_619), ("yes", 719)])
def test_a_diversified_bond_is_no_single_name(bench, diversified, expected):
    # Of 100,000: 73% of (2,485 − 1,500) = 719 on the share, and 27% of (14,637 − 1,500) = 3,547 on the bond.
    share = {"kind": "equity", "issuer": "Firm", "market_value": 2_485}
    rows = CASH, state(82_878), share, bond("Pool", 14_637, diversified=diversified)
    sheet = opening_balance_sheet(bench.company(*rows))
    assert charge(sheet, "market", "concentration") == approx(expected, abs=0.5)


def test_the_base_has_other_assets_but_not_those_that_article_184_leaves_out(bench):
    insurer = bench.company(CASH, state(90_000), bond("Firm", 10_000))
    other = replace(
        insurer.other, other_assets=20_000, receivables=7_000, intangible_assets=3_000, deferred_tax=-900
    )
    sheet = opening_balance_sheet(replace(insurer, other=other))
    assert sheet.single_names.assets == approx([120_000])
    assert charge(sheet, "market", "concentration") == approx(0.27 * (10_000 - 0.015 * 120_000))


def test_profit_sharing_absorbs_its_funds_part_of_each_name(bench):
    sheet = opening_balance_sheet(bench.company(CASH, state(80_000), bond("A", 12_000), bond("B", 8_000)))
    whole = sheet.portfolios["general"]
    shares = np.full(whole.quantities.shape, 0.5)
    shares[0, 1:3] = 0.75, 0.0
    funds = {
        name: replace(whole, quantities=whole.quantities * part)
        for name, part in (("general", 1 - shares), ("savings", shares))
    }

    def best_estimate(guaranteed, view):
        bonus = 0.8 * (view.assets.total() - guaranteed)
        return BestEstimate(guaranteed + bonus, discretionary=bonus)

    segment = SimpleNamespace(business="savings", best_estimate=best_estimate)
    valued = Valued(segment, 30_000, best_estimate(30_000, sheet.market.view(funds["savings"].assets())))
    loss = market_losses(sheet.regime, sheet.market, funds, [valued]).concentration
    first, second = 0.27 * (12_000 - 1_500), 0.27 * (8_000 - 1_500)
    assert loss.gross == approx([np.hypot(first, second)])
    assert loss.net == approx([np.hypot(first * (1 - 0.75 * 0.8), second)])


def test_mortgages_and_policy_loans_bear_type_2_default_and_nothing_else_on_credit(bench):
    insurer = bench.company(bond("Homes", 20_000, "NR"), bond("Savers", 4_000, "NR"), state(50_000), CASH)
    sheet = treated(insurer, ["mortgage", "policy_loan"])
    assert charge(sheet, "default", "type2") == approx(0.15 * 24_000)
    assert charge(sheet, "market", "spread") == charge(sheet, "market", "concentration") == 0
    assert sheet.single_names.assets == approx([50_000])
    secured = amended(sheet.regime, "default", mortgage_loss_rate=0.1)
    sheet = treated(replace(insurer, regimes=(secured,) * len(insurer.regimes)), ["mortgage", "policy_loan"])
    assert charge(sheet, "default", "type2") == approx(0.15 * (2_000 + 4_000))


def test_notes_and_the_legs_of_derivatives_have_no_counterparty_and_are_no_name(bench):
    notes, leg = (CASH | {"issuer": name, "market_value": 5_000} for name in ("Till", "Dealer"))
    insurer = bench.company(bond("Dealer", 40_000), state(50_000), notes, leg, CASH)
    sheet = treated(insurer, ["swap_leg"], ["notes", "forward_leg"])
    assert [party.name for party in sheet.exposures.counterparties if party.kind == "bank"] == ["Bank"]
    assert sheet.single_names.names == ("State",)
    assert sheet.single_names.assets == approx([55_000])


def test_own_use_property_and_participations_are_shocked_and_are_single_names(bench):
    office = {"kind": "property", "issuer": "Office", "market_value": 15_000}
    stake = {"kind": "equity", "issuer": "Firm", "equity_class": "strategic_type2", "market_value": 5_000}
    sheet = treated(bench.company(office, stake, state(80_000), CASH), others=["own_use", "participation"])
    assert charge(sheet, "market", "property") == approx(0.25 * 15_000)
    assert charge(sheet, "market", "equity") == approx(0.22 * 5_000)
    assert charge(sheet, "market", "concentration") == approx(np.hypot(0.12 * 5_000, 0.73 * 3_500))


def test_unit_linked_assets_are_outside_concentration_and_default(bench):
    own = treated(bench.company(bond("Homes", 5_000), bond("Firm", 9_000), CASH), ["mortgage"])
    held = own.portfolios["general"]
    both = [held, replace(held, fund=replace(held.fund, linked=True))]
    names = single_names(both)
    assert (names.exposures.sum(), names.assets.sum()) == approx((9_000, 9_000))
    assert loans_held(both, "mortgage") == approx([5_000])
    assert bank_exposures(both)[0].amount == approx([30_000])


@pytest.mark.parametrize("name", ["solvency2", "solvency2_2027"])
def test_securitisations_take_the_factors_of_those_that_are_not_sts(name):
    factors = spread_factor(
        load_regime(name), [0, 1, 2, 3, 3, 4, 7], [2, 0.5, 6, 3, 6, 1, 1], "securitisation"
    )
    assert factors == approx([0.25, 0.134, 0.996, 0.591, 1, 0.82, 1])


def test_spread_parameters_without_securitisations_serve_until_one_is_held():
    rules = amended(load_regime("solvency2"), "spread", securitisation=None)
    assert spread_factor(rules, 3, 4, ["corporate", "mortgage", "policy_loan"]) == approx([0.1, 0, 0])
    with pytest.raises(InputError, match=r"spread\.securitisation"):
        spread_factor(rules, 3, 4, "securitisation")


def test_the_fifteen_pegs_of_regulation_2015_2017():
    codes = ["EUR", "DKK", "BGN", "XOF", "XAF", "KMF"]
    percent = [[0.39, 1.81, 2.18, 1.96, 2], [2.24, 2.62, 2.4, 2.44], [4.06, 3.85, 3.89], [4.23, 4.27], [4.04]]
    rules = load_regime("solvency2")
    for at, row in enumerate(percent):
        for other, size in zip(codes[at + 1 :], row, strict=True):
            both = currency_shock(rules, codes[at], other), currency_shock(rules, other, codes[at])
            assert both == approx((size / 100, size / 100))
    assert currency_shock(rules, "XOF", "USD") == 0.25
