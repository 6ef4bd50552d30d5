"""A fund's holdings in the Tripartite Template (TPT), as lines for each unit of the fund's value."""

import re

import numpy as np
import pandas as pd

from orsa_lib.errors import Problem, refuse
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.dated import RowProblems
from orsa_lib.inputs.investments.asset_list import coded
from orsa_lib.inputs.investments.cic import category
from orsa_lib.inputs.investments.lines import as_lines, each, identifier, mark, put, with_codes_read
from orsa_lib.inputs.investments.valuation import years_until
from orsa_lib.inputs.markets.cut import pass_on
from orsa_lib.inputs.tables import Column
from orsa_lib.inputs.tables.coded import coded_records
from orsa_lib.inputs.tables.records import ENDLESS
from orsa_lib.inputs.tables.table import Table

__all__ = ["LARGEST_GAP", "TPT_COLUMNS", "category_cic", "tpt_lines"]

LARGEST_GAP, STALE_DAYS = 0.05, 100
_TEXTS = {
    **{"holder_name": "3", "base": "4", "cic": "12", "zone": "13", "id": "14", "legs": "16", "name": "17"},
    **{"side": "17B", "currency": "21", "rate_type": "32", "issuer": "46", "issuer_code": "47"},
    **{"group": "49", "group_code": "50", "country": "52", "sector": "54", "guaranteed": "57"},
    **{"subordinated": "58", "step": "59", "rating": "112", "category": "131", "infrastructure": "132"},
}
_NUMBERS = {
    **{"net_assets": "5", "nominal": "19", "quoted": "22", "value": "24", "weight": "26"},
    **{"exposure_amount": "28", "exposure": "30", "duration": "90"},
}
TPT_COLUMNS = [
    coded("holder", "text", "1", required=True),
    *(coded(name, "text", code) for name, code in _TEXTS.items()),
    *(coded(name, "number", code) for name, code in _NUMBERS.items()),
    *(coded(name, "date", code) for name, code in (("date", "6"), ("maturity", "39"), ("call", "43"))),
    *(
        Column(name, "rate", False, (code,), largest=largest, published="percent")
        # A margin may well be as small as a decimal, so only the coupons are doubted.
        for name, code, largest in (("coupon", "33", 0.25), ("margin", "37", 1e-9))
    ),
]
_CATEGORIES = {"1": "11", "2": "21", "3L": "31", "3X": "XL31", "4": "49", "7": "72", "8": "81", "L": "72"}
_NOT_HELD = "If you do not hold it, pick your share classes with `where`."
_FORWARDS, _SWAP = ("E2", "A3"), "D1"


def category_cic(text: str) -> str | None:
    """A CIC for a category of S.06.03; None if there is no such category.

    >>> [category_cic(text) for text in ("3X - Unlisted equity", "9", "Z")]
    ['XL31', '  99', None]
    """
    found = re.match(r"(3[LX]|[0-24-9A-FL])(?=$|\s*[-–])", text.upper())
    return _CATEGORIES.get(found[1], f"{found[1]}9").rjust(4) if found else None


def _of_the_date(case: Case, table: pd.DataFrame, file: str) -> pd.DataFrame:
    """Each fund's latest rows up to the valuation date, with maturities as far off as they then were."""
    today = pd.Timestamp(case.valuation_date)
    dates = table["date"].fillna(table["date"].groupby(table["holder"]).transform("max")).fillna(today)
    latest = dates.where(dates <= today).groupby(table["holder"]).transform("max")
    if latest.isna().any():
        raise refuse(
            f"The fund is valued on {dates[latest.isna()].iloc[0]:%Y-%m-%d}, after the valuation date",
            file=file,
            place=f"row {latest.isna().idxmax()}",
            remedy=f"Give its file of {case.valuation_date} or before, or describe it in `funds.stated`. "
            + _NOT_HELD,
        )
    if (today - latest.min()).days > STALE_DAYS:
        message = f"The fund's holdings are those of {latest.min():%Y-%m-%d}"
        case.warn(Problem(message, file, remedy="Ask its manager for those of the valuation date."))
    undated = table["maturity"].isna() | (table["maturity"] == ENDLESS)
    maturity = table["maturity"].mask(undated & (table["call"] > dates), table["call"])
    moved = maturity.mask(maturity < ENDLESS, maturity + (today - dates))
    return table.assign(maturity=moved, older=dates < today)[dates == latest]


def _weighted(table: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    funds = table["holder"]
    in_percent = (table["weight"].groupby(funds).transform("sum") / 100 - 1).abs() < LARGEST_GAP
    unit, assets = np.where(in_percent, 100, 1), table["net_assets"].where(table["net_assets"] > 0)
    weight = (table["weight"] / unit).fillna(table["value"] / assets)
    problems.add(weight.isna(), "The holding has no weight", "Fill in field 26, or fields 24 and 5.")
    owed = table["side"].isin(["L", "l"]) & (weight > 0)
    weight = weight.mask(owed, -weight)
    total = weight.groupby(funds).transform("sum")
    for row in total.index[~funds.duplicated() & ((total - 1).abs() > LARGEST_GAP)][:10]:
        problems.add(
            pd.Series(True, [row]),
            f"The weights of the fund {funds[row]} add up to {total[row]:.1%}",
            "Give all its holdings once, cash included, with 1 for 100% in field 26. " + _NOT_HELD,
        )
    # Field 5 may be that of one share class, so amounts are scaled as the values are.
    gross = table["value"].abs().groupby(funds).transform("sum")
    scale = (weight.abs().groupby(funds).transform("sum") / gross.where(gross > 0)).fillna(1 / assets)
    exposure = (table["exposure_amount"] * scale).fillna(table["exposure"] / unit)
    exposure = (table["exposure"] / unit).where(~in_percent).fillna(exposure)
    per_quoted = (weight / table["quoted"].where(table["quoted"] != 0)).abs()
    per_quoted = per_quoted.where(per_quoted > 0)
    per_quoted = per_quoted.fillna(per_quoted.groupby([funds, table["currency"]]).transform("median"))
    per_quoted = per_quoted.fillna(scale.where(table["currency"] == table["base"]))
    return table.assign(market_value=weight, exposure=exposure, nominal=table["nominal"] * per_quoted)


def _legs(lines: pd.DataFrame, table: pd.DataFrame) -> pd.Series:
    """Turn forwards and swaps into legs. Returns the value that each line leaves in the fund's currency."""
    code, value = category(lines), lines["market_value"].copy()
    chosen = code.isin([*_FORWARDS, _SWAP])
    if not chosen.any():
        return value * 0
    contract = table["legs"].fillna(lines["id"].mask(lines["id"] == "", lines["name"]))
    groups = pd.Series(pd.factorize(table["holder"] + "|" + code + "|" + contract)[0], lines.index)

    def over_legs(values: pd.Series, how: str = "sum") -> pd.Series:
        return values.groupby(groups).transform(how)

    size, legs = lines["exposure"].fillna(value), over_legs(value, "size")
    opposed = (over_legs(size, "min") < 0) & (over_legs(size, "max") > 0)
    alone = (legs == 1) & (lines["currency"] != table["base"]) & (size.abs() > 2 * value.abs())
    forward = code.isin(_FORWARDS) & (opposed | alone)
    put(lines, forward, kind="cash", treatment="forward_leg", market_value=size)

    floating = lines["floating"] == 1
    sound = lines["maturity"].notna() & (floating | lines["coupon"].notna())
    swap = (code == _SWAP) & opposed & (legs == 2) & (over_legs(floating) == 1) & (over_legs(sound) == 2)
    swap &= over_legs(lines["currency"], "nunique") == 1
    # The floating leg is worth par, so the swap's whole value lies in the fixed one.
    nominal = np.sign(size) * lines["nominal"].abs().where(lines["nominal"] != 0).fillna(size.abs())
    fixed_value = over_legs(value) - over_legs(nominal.where(floating, 0))
    swap &= over_legs(~floating & (fixed_value / nominal).between(0.2, 3)) == 1
    put(
        lines,
        swap,
        kind="bond",
        treatment="swap_leg",
        issuer_kind="government",
        rating="AAA",
        nominal=nominal,
        coupon=lines["coupon"].fillna(0.0),
        market_value=nominal.where(floating, fixed_value),
        duration=np.nan,
    )
    put(lines, forward | swap, cic="", country="", financial=False, diversified=1.0)
    # A contract's amount is that of its larger leg.
    put(lines, chosen & ~forward & ~swap, exposure=over_legs(size.abs(), "max") / legs)
    return value - lines["market_value"]


def tpt_lines(case: Case, found: Table) -> pd.DataFrame:
    """The lines of each fund in a table, whose values add up to about 1. Raises InputError."""
    table, problems = coded_records(found, TPT_COLUMNS), RowProblems(found.source)
    pass_on(case, table.attrs["warnings"])
    table.attrs = {}
    table = with_codes_read(_of_the_date(case, table, found.source.file), problems)
    table["base"] = table["base"].str.upper()
    unstated = table["currency"] == ""
    table["currency"] = table["currency"].mask(unstated, table["base"])
    problems.add(table["currency"].isna(), "The holding has no currency", "Fill in field 21.")
    table["base"] = table["base"].fillna(case.settings.company.currency)
    table = _weighted(table, problems)
    problems.raise_any()

    floating = each(table["rate_type"], lambda text: float(text.lower().startswith("float")), np.nan)
    # The spread charge of a bond whose coupon resets does not stop at its short rate duration.
    term = years_until(case, table["maturity"])
    resets = (table["duration"] < 1) & (table["duration"] < term / 2) & (term > 1) & (floating != 1)
    resets &= ~table["rate_type"].str.match("fix|inf", case=False, na=False)
    floating = floating.mask(resets, 1.0)
    zones = {"0": "type2", "1": "type1", "2": "type1", "3": "type2"}
    classes = table["infrastructure"].map({"2": "infrastructure", "4": "infrastructure_corporate"})
    lines = as_lines(
        table.assign(
            cic=table["cic"].mask(table["cic"] == "", each(table["category"], category_cic)),
            floating=floating,
            coupon=table["coupon"].mask(floating == 1, table["margin"]),
            guaranteed=table["guaranteed"].isin(["Y", "y"]),
            infrastructure=table["infrastructure"].isin(["1", "3"]),
            seniority=table["subordinated"].map({"Y": "subordinated"}),
        )
    )
    share = each(category(lines), lambda code: code[0]) == "3"
    put(lines, share, equity_class=classes.fillna(table["zone"].map(zones)).fillna(""))
    put(lines, lines["name"] == "", name="Unnamed")
    mark(lines, resets, "floating, from its duration")
    mark(lines, unstated, "in the fund's currency")
    mark(lines, table["older"], "from an earlier date")
    value, unknown = lines["market_value"], lines["cic"] == ""
    geared = unknown & (lines["exposure"].abs() > 2 * value.abs())
    put(lines, unknown, cic="XL09")
    put(lines, geared, cic="XLD9")
    mark(lines, unknown, "no CIC")
    rest = _legs(lines, table).groupby([table["holder"], table["base"]]).sum()
    odd = (lines["treatment"] != "swap_leg") & ~(value / lines["nominal"]).between(0.2, 3)
    put(lines, odd, nominal=np.nan)
    rest = rest[rest.abs() > 1e-12].rename("market_value").reset_index().rename(columns={"base": "currency"})
    cash = as_lines(rest.assign(name="Other legs of forwards", kind="cash", treatment="forward_leg"))
    return pd.concat(
        [
            lines.assign(
                holder=each(table["holder"], identifier),
                holder_name=table["holder_name"],
                place=[f"{found.source.file}, row {row}" for row in lines.index],
            ),
            cash.assign(holder=each(rest["holder"], identifier), place=f"{found.source.file}, forwards"),
        ],
        ignore_index=True,
    )
