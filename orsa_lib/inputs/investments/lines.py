"""What the readers of lists share: the columns of a line, and the codes that its cells may hold."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from orsa_lib.inputs.dated import RowProblems
from orsa_lib.inputs.investments.countries import country_code
from orsa_lib.inputs.investments.rating_scales import letter_rating
from orsa_lib.market.ratings import NOT_RATED, RATINGS

__all__ = ["as_lines", "decoded", "each", "identifier", "mark", "option", "put", "with_codes_read"]

_TEXTS = """
    id name kind fund issuer issuer_code issuer_kind rating seniority series currency equity_class cic country
    treatment parent row estimated left_out group_code
"""
_NUMBERS = "market_value book_value nominal coupon income_yield duration accrued exposure"
_FLAGS = "financial participation long_term infrastructure guaranteed"
BLANKS: dict[str, Any] = {
    **dict.fromkeys(_TEXTS.split(), ""),
    **dict.fromkeys(_NUMBERS.split(), np.nan),
    **dict.fromkeys(_FLAGS.split(), False),
    # These are 1, 0, or NaN while the file has not said.
    **dict.fromkeys(("floating", "diversified"), np.nan),
}
"""`left_out` names what is not modelled in a line, whose amount is `exposure` or else its value."""
_CIC = re.compile(r"([A-Z]{2})?([0-9A-F][0-9])")
_NO_NAME = re.compile(r"0|not? (applicable|available|group)", re.IGNORECASE)
_DEFAULTED = ("D", "SD", "RD")
_FINANCIAL = re.compile(r"K(?!\W?6\.?[1-3])|[KL]?\W?6\.?[456]")


def as_lines(table: pd.DataFrame) -> pd.DataFrame:
    """The table with exactly the columns of a line, in which a text that is not known is empty."""
    columns = {}
    for name, blank in BLANKS.items():
        kind = object if isinstance(blank, str) else type(blank)
        given = (
            table[name].to_numpy(object if kind is bool else kind, na_value=blank) if name in table else None
        )
        values = np.full(len(table), blank, kind) if given is None else given.astype(kind)
        columns[name] = pd.Series(values, table.index, kind)
    dates = table["maturity"] if "maturity" in table else pd.Series(pd.NaT, table.index)
    return pd.DataFrame({**columns, "maturity": dates.astype("datetime64[ns]")})


def put(lines: pd.DataFrame, where: pd.Series, **values: Any) -> None:
    """Set columns of the lines chosen."""
    if where.any():
        for name, value in values.items():
            lines[name] = lines[name].mask(where, value)


def mark(lines: pd.DataFrame, where: pd.Series, estimate: str) -> None:
    """Add an estimate to those named for the lines chosen."""
    if where.any():
        named = lines["estimated"].to_numpy(object, copy=True)
        named[where] = [f"{before}; {estimate}" if before else estimate for before in named[where]]
        lines["estimated"] = pd.Series(named, lines.index, object)


def each(texts: pd.Series, read: Callable[[str], Any], blank: Any = "") -> pd.Series:
    """`read` of every text that is there, called once for each distinct one."""
    codes, distinct = pd.factorize(texts)
    values = np.array([*(read(text) if text else blank for text in distinct), blank], dtype=object)
    return pd.Series(values[codes], texts.index, object)


def decoded(
    texts: pd.Series, read: Callable[[str], Any], problems: RowProblems, what: str, remedy: str
) -> pd.Series:
    """As `each`, noting a problem wherever `read` gives None."""
    values = each(texts, read)
    for text in texts[values.isna()].unique()[:10]:
        problems.add(texts == text, f"`{text}` is not {what}", remedy)
    return values.fillna("")


def identifier(text: str) -> str:
    """An asset's code without its type.

    >>> identifier("ISIN/fr0000120271"), identifier("CAU/INST/A1")
    ('FR0000120271', 'A1')
    """
    return re.sub(r"^(ISIN|CUSIP|SEDOL|WKN|BT|BBGID|RIC|FIGI|OCANNA|CAU(/INST|/ISIN)?)[/:]", "", text.upper())


def option(text: str) -> int | None:
    """The number of a choice from a closed list, such as `2 - Neither`. A bare yes is 1, and a no 2."""
    if number := re.match(r"\d{1,2}(?=$|\s*[-–.:])", text):
        return int(number[0])
    if re.match(r"(neither|not|non?|n|false)\b", text, re.IGNORECASE):
        return 2
    return 1 if re.match(r"(yes|y|oui|true|unit.linked|listed)\b", text, re.IGNORECASE) else None


def _cic(text: str) -> str | None:
    found = _CIC.fullmatch(text.upper().partition(" - ")[0].replace(" ", "").zfill(2))
    return (found[1] or "  ") + found[2] if found else None


def _step(text: str) -> str | None:
    found = re.match(
        r"(?:credit quality step|cqs)? ?([0-69])(?:[ab]|\.0)?(?=$|\s*[-–])|no rating|nr$", text.lower()
    )
    if not found:
        return None
    return RATINGS[int(found[1])] if found[1] and found[1] != "9" else NOT_RATED


def _letter(text: str) -> str:
    return RATINGS[-1] if text.upper() in _DEFAULTED else letter_rating(text) or ""


def _currency(text: str) -> str | None:
    found = re.fullmatch(r"(?:\w+:)?([A-Z]{3})(?: - .*)?", text.upper())
    return found[1] if found else None


def cic_codes(texts: pd.Series, problems: RowProblems) -> pd.Series:
    """Each CIC as four characters, of which the first two are spaces if it names no country."""
    return decoded(texts, _cic, problems, "a CIC", "Give a country and two characters, such as FR21 or XL72.")


def with_codes_read(table: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    """The table with the columns that S.06.02 and the TPT have in common turned into ours.

    `agency` is the letter of the external rating, or "?" for a text that is none.
    """
    steps = decoded(table["step"], _step, problems, "a credit quality step", "Give 0 to 6, or 9 for none.")
    letters = each(table["rating"], _letter)
    codes = [
        each(table[name], lambda text: "".join(re.findall(r"\b[0-9A-Z]{18}\d\d$", text)))
        for name in ("group_code", "issuer_code")
    ]
    group, issuer = (
        table[name].mask(each(table[name], _NO_NAME.fullmatch, None).notna()) for name in ("group", "issuer")
    )
    return table.assign(
        id=each(table["id"], identifier),
        name=table["name"].fillna(table["id"]),
        cic=cic_codes(table["cic"], problems),
        rating=steps.mask(steps == "", letters),
        agency=letters.mask((letters == "") & table["rating"].notna(), "?"),
        issuer=group.fillna(issuer),
        group_code=codes[0],
        issuer_code=codes[1],
        # Exports write 0 where they have no duration, which would pass for a floater's.
        duration=table["duration"].where(table["duration"] != 0),
        country=decoded(table["country"], country_code, problems, "a country", "Give its two letters."),
        currency=decoded(table["currency"], _currency, problems, "a currency", "Give its three letters."),
        financial=each(table["sector"], lambda text: bool(_FINANCIAL.match(text.rpartition(":")[2])), False),
    )
