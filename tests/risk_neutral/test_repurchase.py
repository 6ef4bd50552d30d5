from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from orsa_lib.market.ratings import RATINGS
from orsa_lib.risk_neutral.martingales import repurchase_gaps, repurchased_maturity
from orsa_lib.risk_neutral.verdict import judge


def test_one_path_follows_the_papers_recurrence(model, scenarios):
    credit, term, path, rating = model.credit, 3, 5, RATINGS.index("BBB")
    prices, premiums = scenarios.zero_prices[path], scenarios.credit.premiums[path]

    def bonds(date, left):
        """By rating, and last in default."""
        if not left:
            return np.append(np.ones(7), credit.recovery)
        spreads = credit.spreads([left], premiums[date])[:, 0]
        return prices[date, left - 1] * np.append(np.exp(-left * spreads), credit.recovery)

    wealth, twin, expected = 1.0, 1.0, []
    for date in range(scenarios.years):
        if date % term == 0:
            units, twin_units = wealth / bonds(date, term)[rating], twin / prices[date, term - 1]
            states = np.eye(8)[rating]
        states = states @ expm(credit.generator.intensities * scenarios.credit.integrals[path, date])
        left = term - 1 - date % term
        wealth = units * states @ bonds(date + 1, left)
        twin = twin_units * (prices[date + 1, left - 1] if left else 1)
        expected.append(scenarios.deflators[path, date + 1] * (wealth - twin))
    assert repurchase_gaps(scenarios.head(6), term)["BBB"].values[path] == pytest.approx(expected, abs=1e-10)


def test_a_sound_set_passes_and_the_coarse_scheme_fails_by_its_exact_error(model, scenarios):
    sound, coarse = (
        judge(one, {"bought": repurchase_gaps(one, 5)}, seed=1, level=0.01)
        for one in (scenarios, scenarios.with_coarse_credit())
    )
    assert not sound.rejected
    assert coarse.rejected
    exact = model.credit.coarse_price_errors(5)
    for gaps, error in zip(coarse.tests["bought"].assets.values(), exact, strict=True):
        assert abs(gaps.means[4] - error) < 3 * gaps.errors[4]


def test_only_a_bond_that_the_scenarios_price_is_bought(scenarios):
    assert repurchased_maturity(scenarios.head(2, years=3), 5) == 3
    assert repurchased_maturity(replace(scenarios, credit=None), 5) is None
    with pytest.raises(ValueError, match="21 years"):
        repurchase_gaps(scenarios, 21)
