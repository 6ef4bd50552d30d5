import numpy as np
import pytest

from orsa_lib.savings.accounts import close_year, open_accounts
from orsa_lib.savings.contracts import LapseRule, LifeShock


def close(fund, accounts, income, ten_year_rate=0.04, gains=0.0):
    return close_year(
        fund.contracts,
        fund.rules,
        accounts,
        income=np.array([income]),
        gains=np.array([gains]),
        ten_year_rate=np.array([ten_year_rate]),
        deaths=np.full(3, 0.01),
    )


def opened(fund, profit_sharing=0.0):
    reserves = fund.opening.reserves.T
    return open_accounts(fund.rules, reserves, np.array([profit_sharing]), reserves.sum(0) + profit_sharing)


def test_policyholders_get_their_share_of_both_results(fund):
    # Loadings are 5.76 and expenses 4.2.
    assert close(fund, opened(fund), 50).transfer[0] == pytest.approx(0.15 * 50 + 0.1 * (5.76 - 4.2))


def test_shareholders_pay_the_guarantee_when_the_assets_lose(fund):
    closing = close(fund, opened(fund), -30)
    assert closing.credited_rates[:, 0] == pytest.approx(fund.contracts.guaranteed_rates)
    assert closing.transfer[0] == pytest.approx(-30 - 9.75 - 4.2)


def test_points_above_their_guarantee_share_one_rate_before_loadings(fund):
    credited = close(fund, opened(fund), 33).credited_rates[:, 0]
    assert credited[0] == 0.035
    assert credited[1] + 0.006 == pytest.approx(credited[2] + 0.007)
    assert credited @ fund.opening.reserves[0] == pytest.approx(0.85 * 33 + 0.9 * 1.56 - 5.76)


def test_gains_are_realised_only_as_far_as_the_target_needs(fund):
    closing = close(fund, opened(fund), 30, ten_year_rate=0.05, gains=100)
    assert 0 < closing.realised[0] < 100
    assert closing.credited_rates[:, 0] @ fund.opening.reserves[0] == pytest.approx(0.045 * 930)
    assert close(fund, opened(fund), 80, gains=100).realised[0] == 0


def test_profit_put_aside_is_credited_in_its_eighth_year(fund):
    accounts = close(fund, opened(fund), 60, ten_year_rate=0).accounts
    held = [accounts.profit_sharing[-1, 0]]
    for _ in range(8):
        accounts = close(fund, accounts, 0, ten_year_rate=0).accounts
        held.append(accounts.profit_sharing[-1, 0])
    assert held[0] > 30
    assert held == pytest.approx([held[0]] * 8 + [0])


def test_dynamic_lapses_follow_the_broken_line():
    gaps = np.array([-0.1, -0.055, -0.035, -0.015, 0, 0.015, 0.025, 0.1])
    assert LapseRule().extra(gaps) == pytest.approx([0.25, 0.25, 0.125, 0, 0, -0.02, -0.04, -0.04])


def test_a_fall_in_lapses_is_limited():
    rates = np.array([[0.1], [0.6]])
    assert LifeShock(lapse=-0.5, lapse_limit=0.2).lapse_rates(rates)[:, 0] == pytest.approx([0.05, 0.4])
