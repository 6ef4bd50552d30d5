"""Whether each series of shares is a price or a total return, so that a holding earns its dividend once."""

import numpy as np
import pandas as pd

from orsa_lib.errors import Problem, refuse
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.investments.holdings import holdings
from orsa_lib.inputs.markets.history import prices, used_series

__all__ = ["dividends", "includes_dividends"]


def _followers(case: Case, name: str) -> pd.DataFrame:
    held = holdings(case)
    return held[(held["kind"] == "equity") & (held["series"] == name) & (held["market_value"] > 0)]


def includes_dividends(case: Case, name: str) -> bool:
    """As stated; by default unless it is the equity index, or a holding of it has an income yield."""
    if (stated := case.settings.scenarios.anchored.total_return) is not None:
        return name in stated
    return name != case.settings.market.equity_index and not _followers(case, name)["income_yield"].any()


@per_case
def dividends(case: Case) -> dict[str, float]:
    """What each series of shares leaves out of its growth: what its holdings are paid apart, on average.

    So they earn their dividend once, whether the series is a price or a total return. Raises InputError if
    `total_return` names no series of shares.
    """
    laws, market = case.settings.scenarios.anchored, case.settings.market
    names = [name for name, kind in used_series(case).items() if kind in ("equity", "share")]
    stated, key, file = laws.total_return, "scenarios.anchored.total_return", str(case.settings_file)
    known = {*names, *prices(case).columns}
    if unknown := [name for name in stated or () if name not in known]:
        remedy = f"The series of shares are: {', '.join(names)}."
        raise refuse(f"There is no series called {unknown[0]}", file=file, place=key, remedy=remedy)

    found = {}
    for name in names:
        rows, is_total = _followers(case, name), includes_dividends(case, name)
        if rows.empty:
            found[name] = 0.0 if is_total else laws.dividend_yield
            continue
        paid = rows["income_yield"].to_numpy(float)
        found[name] = float(np.average(paid, weights=rows["market_value"]))
        is_price = not is_total and market.has_history
        if paid.any() and not paid.all():
            doubt = f"Only some holdings that follow {name} have an income_yield: all earn the same growth"
            remedy = "Give it for all of them, or let the others follow a series of their own."
        elif paid.any() and is_total and case.settings.holdings:
            doubt = f"{name} includes dividends, yet its holdings have an income_yield: it grows by that less"
            remedy = f"Remove their income_yield, or take the series out of {key}."
        elif is_price and not paid.any():
            doubt = f"{name} is a price, yet its holdings have no income_yield: it grows by the dividend too"
            remedy = f"Give their income_yield, or name the series in {key}."
        else:
            continue
        case.warn(Problem(doubt, file, "holdings", remedy))
    return found
