"""An invented list of investments as long as a look-through makes it, in the library's own layout."""

import numpy as np
import pandas as pd

RATINGS = {"AAA": 0.04, "AA": 0.14, "A": 0.33, "BBB": 0.34, "BB": 0.08, "B": 0.03, "CCC": 0.01, "NR": 0.03}
SPREADS = dict(zip(RATINGS, (0.003, 0.005, 0.008, 0.013, 0.03, 0.05, 0.1, 0.03), strict=True))
CURRENCIES = {"EUR": 0.8, "USD": 0.12, "GBP": 0.05, "CHF": 0.03}


def long_list(lines, total, date, currencies=CURRENCIES, rate=0.035, seed=1):
    """Three quarters are bonds. Issuers' sizes follow Zipf's law, so that a few are concentrations."""
    random = np.random.default_rng(seed)

    def drawn(weights, size=lines):
        return random.choice(list(weights), size, p=list(weights.values()))

    names = lines // 7
    sizes = 1 / np.arange(1, names + 1) ** 0.9
    issuer = random.choice(names, lines, p=sizes / sizes.sum())
    kind = drawn({"bond": 0.75, "equity": 0.23, "property": 0.01, "cash": 0.01})
    bond, public = kind == "bond", (kind == "bond") & (random.random(lines) < 0.2)
    values = random.lognormal(0, 1, lines)
    values *= total / values.sum()
    years = np.minimum(0.1 + random.exponential(6, lines), 40)
    issuers = np.select([public, kind == "cash"], [issuer % 8, issuer % 5], issuer).astype(str)
    prefixes = np.select([public, kind == "cash", kind == "property"], ["State ", "Bank ", "Site "], "Firm ")
    ratings = np.select(
        [public, kind == "cash"], [np.array(["AA", "A"])[issuer % 2], "A"], drawn(RATINGS, names)[issuer]
    )
    coupons, yields = random.uniform(0.02, 0.06, lines).round(4), rate + random.normal(0, 0.003, lines)
    yields += pd.Series(ratings).map(SPREADS).to_numpy() * ~public
    # With accrued interest.
    annuity = (1 - (1 + yields) ** -np.ceil(years)) / yields * (1 + yields) ** (np.ceil(years) - years)
    prices = coupons * annuity + (1 + yields) ** -years
    table = pd.DataFrame(
        {
            "date": date,
            "name": [f"Line {n}" for n in range(lines)],
            "kind": kind,
            "market_value": values,
            "issuer": np.char.add(prefixes, issuers),
            "issuer_kind": np.where(public, "government", drawn({"corporate": 0.95, "covered": 0.05})),
            "rating": ratings,
            "currency": np.where(public | (kind == "cash"), next(iter(currencies)), drawn(currencies)),
            "nominal": values / prices,
            "coupon": coupons,
            "maturity": (pd.Timestamp(date) + pd.to_timedelta((365 * years).round(), "D")).date,
            "equity_class": np.where(kind == "equity", drawn({"type1": 0.9, "type2": 0.1}), ""),
        }
    )
    table.loc[~bond, ["issuer_kind", "nominal", "coupon", "maturity"]] = None
    return table
