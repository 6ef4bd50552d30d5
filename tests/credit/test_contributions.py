import numpy as np
import pytest

from orsa_lib.credit.contributions import contributions
from orsa_lib.credit.portfolio import simulate_losses
from orsa_lib.credit.recovery import Recovery
from orsa_lib.measures import tail_value_at_risk, value_at_risk


def every_loss(losses):
    table = np.zeros((len(losses.portfolio.values), losses.total.size))
    for events in losses.events:
        table[np.ix_(events.bonds, events.scenarios)] = events.bond_losses(losses.portfolio)
    return table


@pytest.mark.parametrize("scenarios", [20_000, 12_345])
@pytest.mark.parametrize("tied", [False, True])
def test_euler_contributions_add_up_to_the_expected_shortfall(portfolio, mixed, scenarios, tied):
    bonds = portfolio([3, 4, 4], recoveries=[Recovery(0.4)] * 3) if tied else mixed
    losses = simulate_losses(bonds, scenarios, seed=1)
    by_bond, by_issuer = contributions(losses)
    assert by_bond.euler.sum() == pytest.approx(tail_value_at_risk(losses.total).value, rel=1e-12)
    assert by_issuer.euler == pytest.approx(np.bincount(bonds.migration.issuers, by_bond.euler))
    assert by_bond.marginal.sum() == pytest.approx(value_at_risk(losses.total).value)


def test_contributions_match_selling_or_growing_each_position(mixed):
    losses = simulate_losses(mixed, 20_001, seed=1)
    table, total = every_loss(losses), losses.total
    by_bond, by_issuer = contributions(losses)
    whole, shortfall = value_at_risk(total).value, tail_value_at_risk(total).value
    assert by_bond.incremental == pytest.approx([whole - value_at_risk(total - own).value for own in table])
    assert by_issuer.incremental[0] == pytest.approx(whole - value_at_risk(table[3:].sum(axis=0)).value)
    slopes = [(tail_value_at_risk(total + 1e-7 * own).value - shortfall) / 1e-7 for own in table]
    assert by_bond.euler == pytest.approx(slopes, abs=1e-4)


def test_the_error_of_a_contribution_matches_its_spread_over_seeds(mixed):
    runs = [contributions(simulate_losses(mixed, 20_000, seed=seed))[1] for seed in range(40)]
    for name in ("marginal", "incremental", "euler"):
        spread = np.std([getattr(run, name) for run in runs], axis=0, ddof=1)
        stated = np.sqrt(np.mean([getattr(run, f"{name}_error") ** 2 for run in runs], axis=0))
        assert spread[[0, 1, 3]] == pytest.approx(stated[[0, 1, 3]], rel=4 / np.sqrt(2 * 39)), name
