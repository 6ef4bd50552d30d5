"""EIOPA's codes: which templates are read, and what each of their cells holds."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

__all__ = ["AXIS", "INTERNAL_MODEL", "Axes", "Entry", "Kind", "Template", "kind_of", "template_in"]

Kind = Literal["amount", "ratio", "date", "text"]
Axes = tuple[tuple[str, str], ...]
"""What a repeated table is for, as its Z codes with their values."""

AXIS = re.compile(r"(?<![A-Z0-9])Z0\d{3}(?!\d)", re.IGNORECASE)
INTERNAL_MODEL = frozenset({"S.25.02", "S.25.03", "S.25.05"})
_READ = INTERNAL_MODEL | {
    *("S.01.02", "S.02.01", "S.05.01", "S.12.01", "S.13.01", "S.17.01", "S.18.01", "S.19.01", "S.22.01"),
    *("S.23.01", "S.25.01", "S.26.01", "S.26.02", "S.26.03", "S.26.04", "S.26.05", "S.26.06", "S.27.01"),
    *("S.28.01", "S.28.02"),
}
_TEMPLATE = re.compile(
    r"(?<![A-Z])(S[ER]?)[._ -]?(\d\d)([._ -]?)(\d\d)(?:\3(\d\d))?(?:\3\d\d)?(?!\d)", re.IGNORECASE
)
# The cells that are not money: first and last row, columns (all if empty), and what they hold.
_NOT_AMOUNTS: dict[str, tuple[tuple[str, str, str, Kind | None], ...]] = {
    "S.01.02": (("R0090", "R0090", "", "date"), ("R0000", "R9999", "", "text")),
    "S.12.01": (("R0290", "R0290", "", "ratio"),),
    "S.17.01": (("R0350", "R0360", "", "ratio"), ("R0450", "R0450", "", "ratio")),
    "S.18.01": (("R1000", "R1000", "", "text"),),
    "S.19.01": (("R0700", "R0750", "", "ratio"), ("R0760", "R0760", "", "text")),
    "S.22.01": (("R0120", "R0130", "", "ratio"),),
    "S.23.01": (("R0620", "R0640", "", "ratio"),),
    "S.25.01": (
        ("R0010", "R0100", "C0080 C0090 C0120", "text"),
        ("R0010", "R0070", "C0100", "text"),
        ("R0450", "R0450", "", "text"),
        ("R0590", "R0590", "", "text"),
    ),
    "S.26.01": (("R0000", "R0099", "", "text"), ("R0810", "R0810", "C0090", "text")),
    "S.26.02": (
        ("R0000", "R0099", "", "text"),
        ("R0110", "R0200", "C0020 C0030 C0040", "text"),
        ("R0110", "R0200", "C0060", "ratio"),
    ),
    "S.26.03": (("R0000", "R0099", "", "text"), ("R1000", "R1000", "C0090", "ratio")),
    "S.26.04": (
        ("R0000", "R0099", "", "text"),
        ("R0900", "R0900", "C0090", "ratio"),
        ("R1000", "R1050", "C0100 C0120 C0130 C0160", "ratio"),
        ("R1000", "R1050", "C0110", "text"),
    ),
    "S.26.05": (
        ("R0000", "R0099", "", "text"),
        ("R0100", "R0230", "C0020 C0040 C0050 C0080", "ratio"),
        ("R0100", "R0230", "C0030", "text"),
    ),
    # Only the summary is read: the tables by peril mix amounts, factors, counts and names.
    "S.27.01": (("R0000", "R0009", "", None), ("R0341", "R9999", "", None)),
}


class Template(NamedTuple):
    """S.25.01.21 has the name S.25.01 and the variant 21. An SR code is of one ring-fenced `fund`."""

    name: str
    variant: str
    fund: bool

    def __str__(self) -> str:
        return ".".join(filter(None, ("SR" if self.fund else "S", self.name[2:], self.variant)))

    @property
    def is_read(self) -> bool:
        return self.name in _READ

    @property
    def of_group(self) -> bool:
        # S.19.01 has no group variant, and sheets are named S.19.01.04 after their line of business.
        return self.variant in ("04", "05", "22") and self.name != "S.19.01"


class Entry(NamedTuple):
    """One cell as the file has it."""

    template: Template
    row: str
    column: str
    text: str
    place: str
    axes: Axes = ()

    @property
    def code(self) -> str:
        return f"{self.template.name} {self.row} {self.column}"


@lru_cache(maxsize=1024)
def template_in(text: str, *, at_start: bool = False) -> Template | None:
    """The first template code in the text, however it is punctuated.

    >>> str(template_in("002(SE_02_01_16"))
    'S.02.01.16'
    """
    found = _TEMPLATE.match(text) if at_start else _TEMPLATE.search(text)
    if not found:
        return None
    return Template(f"S.{found[2]}.{found[4]}", found[5] or "", found[1].upper() == "SR")


def kind_of(template: str, row: str, column: str) -> Kind | None:
    """What a cell holds, or None if it is not read. A count is a ratio here: no scale applies to it."""
    for first, last, columns, kind in _NOT_AMOUNTS.get(template, ()):
        if first <= row <= last and (not columns or column in columns):
            return kind
    return "amount"
