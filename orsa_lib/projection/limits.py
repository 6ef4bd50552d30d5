"""From a shortfall in the solvency ratio to limits by asset class (Planchet and Juillard, 2012)."""

from collections.abc import Mapping

__all__ = ["limit_changes"]


def limit_changes(
    shortfall: float, profile: Mapping[str, float], gains: Mapping[str, float], diversification: float = 1.0
) -> dict[str, float]:
    """The share of assets to move from each class to cash.

    The `shortfall`, grossed up by `diversification`, is shared in proportion to the risk `profile`. Each
    part is divided by the class's entry in `gains`: the ratio gained per unit of assets moved. A class
    whose sale gains nothing takes no part.
    """
    useful = {name: risk for name, risk in profile.items() if gains[name] > 0 and risk > 0}
    total = sum(useful.values())
    return {name: shortfall / diversification * risk / total / gains[name] for name, risk in useful.items()}
