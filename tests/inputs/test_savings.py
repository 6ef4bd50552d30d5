import pandas as pd
import pytest

from orsa_lib.assets import asset_path
from orsa_lib.errors import InputError
from orsa_lib.inputs.business.savings import check, death_rates, previous_premium, savings_fund
from orsa_lib.inputs.case import load_case
from orsa_lib.inputs.investments.holdings import holdings
from orsa_lib.inputs.markets.rates import market_curve


@pytest.fixture(scope="module")
def composite():
    return load_case("composite")


@pytest.fixture
def edited(composite, tmp_path):
    """The example with one of its tables changed."""

    def edit(key, file, change):
        table = pd.read_csv(composite.path(file), dtype=str)
        change(table).to_csv(tmp_path / "edited.csv", index=False)
        return composite.variant({key: str(tmp_path / "edited.csv")})

    return edit


def with_cells(**cells):
    def change(table):
        for column, value in cells.items():
            table.loc[table.index[-1], column] = value
        return table

    return change


@pytest.mark.parametrize("date", ["2005-12-31", "2006-12-31", "2007-12-31"])
def test_the_example_balances_at_each_date(composite, date):
    case = composite.variant({"valuation_date": date})
    check(case)
    fund, held = savings_fund(case), holdings(case)
    assert fund.market_value == pytest.approx(held.loc[held["fund"] == "savings", "market_value"].sum())
    assert 0 < fund.surplus_ratio < 0.01
    assert fund.bond_weights.sum() == pytest.approx(1)
    assert (previous_premium(case) is None) == (date == "2005-12-31")


def test_death_rates_are_the_table_times_the_factor(composite):
    assert death_rates(composite)[[60, -1]] == pytest.approx([0.8 * 0.01146, 1])


def test_the_shipped_table_matches_the_published_survivors(outside):
    survivors = pd.read_csv(outside / "other" / "TH0002.csv", sep=";")["Lx"].to_numpy()
    shipped = pd.read_csv(asset_path("data", "market", "mortality_th0002.csv"))["death_rate"].to_numpy()
    assert shipped[:100] == pytest.approx(1 - survivors[1:101] / survivors[:100], abs=1e-5)


def test_every_faulty_cell_is_named(edited):
    case = edited(
        "savings.model_points", "model_points.csv", with_cells(reserve="-5", loading="30%", age="140")
    )
    with pytest.raises(InputError) as raised:
        check(case)
    assert {problem.place for problem in raised.value.problems} == {"row 31"}
    assert all(word in str(raised.value) for word in ("reserve", "loading", "age"))


def test_reserves_in_another_unit_are_refused(edited):
    case = edited(
        "savings.model_points",
        "model_points.csv",
        lambda table: table.assign(reserve=table["reserve"] + "000"),
    )
    with pytest.raises(InputError, match="case's unit"):
        check(case)


def test_a_gap_in_the_mortality_table_is_refused(edited):
    case = edited("savings.mortality", "../../market/mortality_th0002.csv", lambda table: table.drop(50))
    with pytest.raises(InputError, match="repeated or skipped"):
        check(case)


def test_an_age_outside_the_mortality_table_is_refused(edited):
    case = edited("savings.mortality", "../../market/mortality_th0002.csv", lambda table: table[60:])
    with pytest.raises(InputError, match="from 60 to 110"):
        check(case)


def test_book_values_are_needed(edited):
    with pytest.raises(InputError, match="book value"):
        check(edited("holdings", "holdings.csv", lambda table: table.drop(columns="book_value")))


def test_a_fund_needs_assets(edited):
    with pytest.raises(InputError, match="No holding is in the savings fund"):
        check(edited("holdings", "holdings.csv", lambda table: table.assign(fund="general")))


def test_new_bonds_must_be_priced_by_the_scenarios(composite):
    with pytest.raises(InputError, match=r"esg\.maturities"):
        check(composite.variant({"savings.bond_term": 20, "esg.maturities": 15}))


@pytest.mark.parametrize(
    ("kind", "treatment", "named"),
    [("bond", "swap_leg", "a swap"), ("property", "own_use", "own-use property")],
)
def test_what_the_model_cannot_hold_is_refused_until_it_is_moved(edited, kind, treatment, named):
    def change(table, fund="savings"):
        row = table.index[(table["fund"] == "savings") & (table["kind"] == kind)][-1]
        table.loc[row, ["treatment", "fund"]] = treatment, fund
        return table

    with pytest.raises(InputError, match=f"model cannot hold {named}"):
        savings_fund(edited("holdings", "holdings.csv", change))
    check(edited("holdings", "holdings.csv", lambda table: change(table, "general")))


def test_a_floater_has_the_rate_risk_of_a_one_year_bond(edited):
    def change(table):
        table.loc[table["kind"] == "bond", ["floating", "coupon"]] = "yes", "0.5%"
        table.loc[table["kind"] == "bond", "nominal"] = table["market_value"]
        return table

    case = edited("holdings", "holdings.csv", change)
    fund, curve = savings_fund(case), market_curve(case)
    assert fund.bond_flows.shape[1] == 1
    # At par it promises the one-year rate and its margin, but for the slope of the curve.
    promised = fund.bond_flows.sum() / fund.market_values["bonds"]
    assert promised == pytest.approx(1 + curve.zero(1.0) + 0.005, abs=1e-4)


def test_a_bond_fund_can_be_held_by_its_mix(composite, edited):
    def change(table):
        row = table.index[(table["fund"] == "savings") & (table["kind"] == "bond")][-1]
        table.loc[row, ["name", "kind"]] = "Hedged fund", "fund"
        table.loc[row, ["issuer", "issuer_kind", "rating", "nominal", "coupon", "maturity"]] = None
        return table

    stated = {"Hedged fund": {"mix": {"corporate": 1.0}, "duration": 3, "rating": "A"}}
    fund = savings_fund(edited("holdings", "holdings.csv", change).variant({"funds.stated": stated}))
    assert fund.opening.book_values == pytest.approx(savings_fund(composite).opening.book_values)
    assert fund.market_value == pytest.approx(savings_fund(composite).market_value)
