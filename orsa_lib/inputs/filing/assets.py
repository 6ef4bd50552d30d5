"""A return's investments, held by class until a list is given."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.errors import refuse
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.filing.position import position
from orsa_lib.inputs.investments.cic import RENT
from orsa_lib.inputs.markets.rates import market_curve
from orsa_lib.inputs.markets.stated_laws import has_stated_laws
from orsa_lib.inputs.schema.filing import AssetClasses
from orsa_lib.inputs.schema.market import FOREIGN, PROPERTY
from orsa_lib.inputs.tables.words import key, keys
from orsa_lib.market.bonds import Bonds, present_values
from orsa_lib.market.curve import Curve
from orsa_lib.market.investments import Investments
from orsa_lib.market.ratings import RATINGS, UNRATED

__all__ = [
    "AssetMix",
    "ClassHoldings",
    "class_holdings",
    "exchange_rates",
    "government_below_aa",
    "typical_mix",
]

_FUNDS = {
    "government": (0.5, 0.15, 0.0),
    "corporate": (0.3, 0.45, 0.1),
    "equity": (0.0, 0.25, 0.8),
    "property": (0.0, 0.1, 0.1),
    "cash": (0.2, 0.05, 0.0),
}
_RATINGS = {
    "AA": (0.6, 0.15, 0.0),
    "A": (0.35, 0.35, 0.15),
    "BBB": (0.05, 0.45, 0.6),
    "BB": (0.0, 0.05, 0.25),
}
"""Weights at the calmest, the typical and the riskiest setting."""
FOREIGN_SHARES, LONGEST_LADDER = 0.3, 60
LOANS = "Loans and mortgages"
_AT_LEAST_AA = keys(
    "AT,Austria,BE,Belgium,CZ,Czechia,Czech Republic,DK,Denmark,FI,Finland,FR,France,DE,Germany,IE,Ireland,"
    "LI,Liechtenstein,LU,Luxembourg,NL,Netherlands,NO,Norway,SE,Sweden"
)
"""Credit quality step 1 or better on the second best of three ratings, as at the end of 2024."""


@dataclass(frozen=True)
class AssetMix:
    """What no balance sheet says: the content of funds, the ratings of corporate bonds, and durations."""

    funds: Mapping[str, float]
    ratings: Mapping[str, float]
    government_duration: float
    corporate_duration: float


@dataclass(frozen=True, eq=False)
class ClassHoldings:
    """Each class as one diversified holding. Bonds are ladders that end at their `terms`."""

    bonds: Bonds
    others: Investments


def asset_choices(case: Case) -> AssetClasses:
    """What the case states of its classes."""
    return case.settings.filing.assets if case.settings.filing else AssetClasses.model_validate({})


def government_below_aa(case: Case) -> float:
    """The share of government bonds rated below AA: as stated, as listed, by the home country, or half."""
    if (stated := asset_choices(case).government_below_aa) is not None:
        return stated
    if case.settings.holdings:
        from orsa_lib.inputs.investments.holdings import bonds

        listed = bonds(case)
        values = listed.market_values * (listed.issuer_kinds == "government")
        return float(values @ (listed.steps > RATINGS.index("AA")) / (values.sum() or 1))
    held = position(case)
    return float(key(held.country) not in _AT_LEAST_AA) if held and held.country else 0.5


def exchange_rates(case: Case) -> dict[str, str]:
    """The series of each foreign currency. Those that have none follow one, by its stated law."""
    market = case.settings.market
    if case.settings.holdings and has_stated_laws(case):
        from orsa_lib.inputs.investments.holdings import holdings

        foreign = sorted(set(holdings(case)["currency"]) - {case.settings.company.currency})
        return dict.fromkeys(foreign, FOREIGN) | market.exchange_rates
    if market.has_history or market.exchange_rates:
        return dict(market.exchange_rates)
    return {"EUR" if case.settings.company.currency == "USD" else "USD": FOREIGN}


def typical_mix(funds: float, credit: float, durations: tuple[float, float]) -> AssetMix:
    """The mix at settings from −1, the calmest that is taken to be plausible, to 1, the riskiest."""

    def at(setting: float, table: Mapping[str, tuple[float, ...]]) -> dict[str, float]:
        return {name: float(np.interp(setting, (-1, 0, 1), weights)) for name, weights in table.items()}

    return AssetMix(at(funds, _FUNDS), at(credit, _RATINGS), *durations)


def as_stated(case: Case, mix: AssetMix) -> AssetMix:
    """The mix with whatever the case states in its place."""
    stated = {name: value for name, value in asset_choices(case).model_dump().items() if name in vars(mix)}
    return replace(mix, **{name: value for name, value in stated.items() if value is not None})


def _ladder(duration: float, curve: Curve, spread: float) -> tuple[Array, float, float]:
    """The payments, coupon and length of a nominal of 1 in equal yearly maturities with that duration."""
    coupon, years = max(float(curve.zero(duration)) + spread, 0.0), np.arange(LONGEST_LADDER + 1.0)
    left = np.maximum(1 - years / years[1:, None], 0)
    flows = np.pad(left[:, :-1] * (1 + coupon) - left[:, 1:], ((0, 0), (1, 0)))
    durations = present_values(flows * years, curve, spread) / present_values(flows, curve, spread)
    length = float(np.interp(duration, durations, years[1:]))
    weights = np.maximum(1 - np.abs(years[1:] - length), 0)
    return weights @ flows, coupon, length


def _texts(*values: str) -> np.ndarray:
    return np.array(values, dtype=object)


def _bonds(case: Case, amounts: Mapping[str, float], mix: AssetMix, spreads: Array) -> Bonds:
    curve, currency = market_curve(case), case.settings.company.currency
    government = "A" if government_below_aa(case) > 0.5 else "AA"
    classes = [
        ("Government bonds", "government", government, amounts["government"], mix.government_duration),
        *(
            (
                f"Corporate bonds, {rating}",
                "corporate",
                rating,
                amounts["corporate"] * weight,
                mix.corporate_duration,
            )
            for rating, weight in mix.ratings.items()
        ),
        (LOANS, "corporate", "A", amounts["loans"], mix.corporate_duration),
    ]
    classes = [each for each in classes if each[3] > 0]
    count, kinds = len(classes), _texts(*(each[1] for each in classes))
    steps = np.array([RATINGS.index(each[2]) for each in classes], dtype=int)
    values, own = (
        np.array([each[3] for each in classes], dtype=float),
        np.where(kinds == "government", 0, spreads[steps]),
    )
    ladders = [_ladder(each[4], curve, spread) for each, spread in zip(classes, own, strict=True)]
    flows = np.array([ladder[0] for ladder in ladders]).reshape(count, LONGEST_LADDER + 1)
    nominals, terms = values / present_values(flows, curve, own), np.array([ladder[2] for ladder in ladders])
    return Bonds(
        names=_texts(*(each[0] for each in classes)),
        issuers=_texts(*[""] * count),
        issuer_kinds=kinds,
        funds=_texts(*["general"] * count),
        seniorities=_texts(*["senior_unsecured"] * count),
        currencies=_texts(*[currency] * count),
        steps=steps,
        nominals=nominals,
        coupons=np.array([ladder[1] for ladder in ladders]),
        terms=terms,
        market_values=values,
        book_values=np.full(count, np.nan),
        cash_flows=(flows * nominals[:, None])[:, : int(np.ceil(terms.max(initial=1))) + 1],
        spreads=own,
    )


def _others(case: Case, amounts: Mapping[str, float]) -> Investments:
    market, home = case.settings.market, case.settings.company.currency
    abroad, stated = next(iter(exchange_rates(case)), home), asset_choices(case).foreign_shares
    foreign = (FOREIGN_SHARES if stated is None else stated) * (abroad != home)
    if amounts["property"] and not market.property_index and not has_stated_laws(case):
        remedy = "Name the series that property follows, in market.property_index"
        raise refuse("The return holds property", file=case.settings_file, place="market", remedy=remedy)
    index, dividend = market.equity_index, case.settings.scenarios.anchored.dividend_yield
    classes = [
        ("Listed shares", "equity", home, index, "type1", amounts["listed"] * (1 - foreign), dividend),
        ("Listed shares, foreign", "equity", abroad, index, "type1", amounts["listed"] * foreign, dividend),
        (
            "Unlisted shares and other investments",
            "equity",
            home,
            index,
            "type2",
            amounts["unlisted"],
            dividend,
        ),
        ("Participations", "equity", home, index, "strategic_type2", amounts["participations"], dividend),
        ("Property", "property", home, market.property_index or PROPERTY, "", amounts["property"], RENT),
        ("Cash and deposits", "cash", home, "", "", amounts["cash"], 0.0),
    ]
    columns = list(zip(*(each for each in classes if each[5] > 0), strict=True)) or [()] * 7
    names, kinds, currencies, series, equity_classes = (_texts(*column) for column in columns[:5])
    return Investments(
        names=names,
        issuers=np.where(kinds == "cash", "Banks", "").astype(object),
        kinds=kinds,
        funds=_texts(*["general"] * len(names)),
        currencies=currencies,
        series=series,
        equity_classes=equity_classes,
        diversified=np.ones(len(names), dtype=bool),
        steps=np.where(kinds == "cash", RATINGS.index("A"), UNRATED),
        market_values=np.array(columns[5], dtype=float),
        income_yields=np.array(columns[6], dtype=float),
    )


@per_case
def class_spreads(case: Case) -> Array:
    """Today's spread of each rating: the history's, or else the scenarios' assumption."""
    from orsa_lib.inputs.markets.history import spread_history

    history = spread_history(case)
    if history is not None:
        return history.iloc[-1].to_numpy(float)
    return np.array([case.settings.scenarios.anchored.spreads[rating] for rating in RATINGS])


def class_holdings(case: Case, mix: AssetMix, linked: float) -> ClassHoldings:
    """The return's investments with funds opened up. Linked assets beyond `linked` count as funds."""
    held = position(case)
    assert held is not None
    amounts = dict(held.investments)
    funds = amounts.pop("funds") + held.linked_assets - linked
    for name, weight in mix.funds.items():
        amounts["listed" if name == "equity" else name] += funds * weight
    return ClassHoldings(_bonds(case, amounts, mix, class_spreads(case)), _others(case, amounts))
