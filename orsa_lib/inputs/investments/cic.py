"""What a line's CIC says of its treatment, wherever its file says nothing more exact."""

import pandas as pd

from orsa_lib.inputs.investments.countries import EEA, OECD, in_own_currency, sovereign_kinds
from orsa_lib.inputs.investments.lines import each, mark, put

__all__ = ["category", "classify"]

# By the two characters of the CIC, or else by the first. The rows are those of S.02.01.
_BY_CODE = {
    "kind": {
        **dict.fromkeys("125678", "bond"),
        **dict.fromkeys(("0", "3", "95"), "equity"),
        **dict.fromkeys(("71", "72", "75", *"ABCDEF"), "cash"),
        **{"4": "fund", "9": "property"},
    },
    "row": {
        **{"1": "R0140", "2": "R0150", "3": "R0100", "4": "R0180", "5": "R0160", "6": "R0170", "7": "R0200"},
        **{"71": "R0410", "72": "R0410", "75": "R0350", "8": "R0230", "9": "R0080", "0": "R0210"},
        **dict.fromkeys(("93", "95", "96"), "R0060"),
        **dict.fromkeys("ABCDEF", "R0190"),
    },
    "treatment": {
        **{"6": "securitisation", "71": "notes", "86": "policy_loan", "93": "own_use", "96": "own_use"},
        **dict.fromkeys("ABCDEF", "forward_leg"),
    },
    "issuer_kind": {"27": "covered"},
    "seniority": {
        **dict.fromkeys(("25", "28"), "subordinated"),
        **dict.fromkeys(("26", "27", "82", "84", "85"), "senior_secured"),
    },
    "equity_class": {"0": "type2", "95": "type2"},
    "left_out": {
        "22": "The conversion option of convertible bonds, which count as plain bonds",
        "5": "The risk embedded in structured notes, which count as their issuers' bonds",
        **dict.fromkeys("ABCDEF", "Derivatives, which count as cash at their value"),
    },
}
RENT = 0.035
_CENTRAL, _REGIONAL = ("11", "15", "16", "17"), ("13", "14")


def category(lines: pd.DataFrame) -> pd.Series:
    """The last two characters of each line's CIC."""
    return each(lines["cic"], lambda cic: cic[2:])


def _governments(lines: pd.DataFrame, code: pd.Series, home: str, year: int) -> None:
    country, open_ = lines["country"], (lines["kind"] == "bond") & (lines["issuer_kind"] == "")
    member = country.isin(EEA) & in_own_currency(country, lines["currency"], year)
    central = open_ & code.isin(_CENTRAL)
    put(lines, central, issuer_kind=sovereign_kinds(country, lines["currency"], home, year))
    mark(lines, central & (country == "") & (lines["currency"] == home), "taken as a Member State's")
    # The list does not say which institutions are exempt; a weak rating suggests that this one is not.
    institution = open_ & (code == "12") & lines["rating"].isin(["", "NR", "AAA", "AA"])
    put(lines, institution, issuer_kind="government")
    mark(lines, institution, "taken as an exempt institution")
    mark(lines, open_ & (code == "12") & ~institution, "not an exempt institution, by its rating")
    put(lines, open_ & member & lines["guaranteed"], issuer_kind="government")
    unlisted = open_ & member & code.isin(_REGIONAL) & ~lines["guaranteed"]
    put(lines, unlisted, issuer_kind="other_government", rating="A")
    mark(lines, unlisted, "step 2, as an authority that is not listed")


def _shares(lines: pd.DataFrame, code: pd.Series) -> None:
    share = (lines["kind"] == "equity") & code.isin([f"3{digit}" for digit in range(10)])
    open_, listing = share & (lines["equity_class"] == ""), each(lines["cic"], lambda cic: cic[:2].strip())
    mark(lines, open_ & listing.isin(["", "XV"]), "listed in the issuer's country")
    listing = listing.mask(listing.isin(["", "XV"]), lines["country"])
    put(lines, open_, equity_class="type2")
    put(lines, open_ & listing.isin(OECD), equity_class="type1")
    put(lines, open_ & lines["infrastructure"], equity_class="infrastructure_corporate")
    mark(lines, open_ & lines["infrastructure"], "an infrastructure company, not a project")
    ordinary = share & lines["equity_class"].isin(["type1", "type2"])
    put(lines, ordinary & lines["long_term"], equity_class="long_term_" + lines["equity_class"])
    mark(lines, open_ & lines["participation"], "not strategic")


def classify(lines: pd.DataFrame, home: str, year: int) -> None:
    """Fill in what each line with a CIC leaves open."""
    code = category(lines)
    if not (code != "").any():
        return
    inside = lines["parent"] != ""
    # Managers give their bank and margin accounts these codes.
    undated = lines["maturity"].isna() & lines["duration"].isna()
    code = code.mask(inside & ((code == "71") | ((code == "79") & undated)), "72")
    rated = ~lines["rating"].isin(["", "NR"])
    coded = (lines["issuer_code"] != "") | (lines["group_code"] != "")
    at_bank = (code == "71") & (rated | lines["financial"]) & (lines["treatment"] == "")
    code = code.mask(at_bank, "72")
    mark(lines, at_bank, "a bank account, not notes")
    for name, meanings in _BY_CODE.items():
        meant = each(code, lambda two, known=meanings: known.get(two, known.get(two[0], "")))  # type: ignore[misc]
        if name == "kind":
            code = code.where((lines["kind"] == "") | (lines["kind"] == meant), "")
        put(lines, (lines[name] == "") & (code != ""), **{name: meant})
    _governments(lines, code, home, year)
    _shares(lines, code)
    # The list names no company behind a loan to a person.
    personal = ~coded & ~rated & ~lines["financial"]
    homes = (code == "84") & personal & (lines["treatment"] == "") & ~inside
    put(lines, homes, treatment="mortgage")
    mark(lines, homes, "a qualifying residential mortgage")
    put(lines, lines["diversified"].isna() & (homes | code.isin(["86", "88", "95"])), diversified=1.0)
    let = (
        (lines["kind"] == "property")
        & (code != "")
        & (lines["treatment"] == "")
        & lines["income_yield"].isna()
    )
    put(lines, let, income_yield=RENT)
    mark(lines, let, "rent")
    put(lines, code.isin(["26", "27", "72", "73", "74", "79"]), financial=True)
    put(lines, lines["participation"] & lines["row"].isin(["R0100", "R0180"]) & ~inside, row="R0090")
    put(
        lines,
        (lines["kind"] == "bond") & lines["infrastructure"] & (lines["issuer_kind"] != "government"),
        left_out="The lower spread charge of qualifying infrastructure debt",
    )
