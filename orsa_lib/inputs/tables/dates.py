"""Dates as people and programs write them."""

import calendar
import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from orsa_lib.inputs.tables.table import Table
from orsa_lib.inputs.tables.words import is_missing, quoted

__all__ = ["is_date", "may_be_date", "read_dates"]

_MONTHS = (
    "january janvier",
    "february fevrier",
    "march mars",
    "april avril",
    "may mai",
    "june juin",
    "july juillet",
    "august aout",
    "september septembre",
    "october octobre",
    "november novembre",
    "december decembre",
)
_MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(4 if name.startswith("jui") else 3, len(name) + 1)
}
_WEEKDAY = re.compile(
    r"^((mon|tue|wed|thu|fri|sat|sun)[a-z]*|(lun|mer|jeu|ven|sam|dim)[a-z]*|mardi|mar\.(?= \d+ [a-z]))\W+"
)
_TIME = re.compile(r"[t ,]+\d{1,2}:\d\d.*$")
_ISO = re.compile(r"(?:(?:(?:19|20|21)\d\d-\d\d-\d\d)?\n)*")
_NUMERIC = re.compile(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4}|\d\d)\.?", re.ASCII)
_SHAPED = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?![\d.,])")
_SERIAL = re.compile(r"(\d{4,5}|\d{8}|\d{9,10})(?:[.,]\d+)?", re.ASCII)
_EXCEL_START = datetime.date(1899, 12, 30)
_FIRST_SHORT_YEAR = 69


def _cleaned(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKD", cell.replace("–", "-")).encode("ascii", "ignore").decode()
    return _WEEKDAY.sub("", _TIME.sub("", cell.lower().lstrip("'=").strip('"')))


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (1900 if year >= _FIRST_SHORT_YEAR else 2000)


def _month_end(year: int, month: int) -> datetime.date:
    return datetime.date(year, month, calendar.monthrange(year, month)[1])


def _from_number(digits: str) -> datetime.date:
    if len(digits) == 4:
        return datetime.date(int(digits), 12, 31)
    if len(digits) == 5:
        return _EXCEL_START + datetime.timedelta(int(digits))
    if len(digits) == 8:
        return datetime.date(int(digits[:4]), int(digits[4:6]), int(digits[6:]))
    return datetime.datetime.fromtimestamp(int(digits), datetime.UTC).date()


def _from_words(text: str) -> datetime.date | None:
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\bof\b", "", text))
    numbers, names = [word for word in words if word.isdecimal()], [word for word in words if word.isalpha()]
    if len(names) == 1 and (month := _MONTH_NUMBERS.get(names[0])):
        if len(numbers) == 1:
            return _month_end(_year(numbers[0]), month)
        day, year = numbers[::-1] if numbers and len(numbers[0]) == 4 else numbers
        return datetime.date(_year(year), month, int(day))
    if len(numbers) == 3 and not names and len(numbers[0]) == 4:
        return datetime.date(*map(int, numbers))
    if len(numbers) == 2 and (names in (["m"], ["q"], ["t"]) or (not names and re.search("[-/]", text))):
        period, year = sorted(numbers, key=len)
        return _month_end(int(year), int(period) * (3 if names in (["q"], ["t"]) else 1))
    return None


def _date(text: str, order: str) -> datetime.date | None:
    """The date in cleaned text. `order`, such as "dmy", applies to three numbers that end in the year."""
    with suppress(ValueError, OverflowError):
        if numeric := _NUMERIC.fullmatch(text):
            parts = dict(zip(order, numeric.groups(), strict=True))
            date: datetime.date | None = datetime.date(_year(parts["y"]), int(parts["m"]), int(parts["d"]))
        elif re.fullmatch(r"\d{6}", text):
            date = _month_end(int(text[:4]), int(text[4:]))
        elif serial := _SERIAL.fullmatch(text):
            date = _from_number(serial[1])
        else:
            date = _from_words(text)
        return date if date and 1850 <= date.year < 2200 else None
    return None


def is_date(cell: str) -> bool:
    """Whether the cell is written as a date, possible or not, and could not be a number."""
    if _SHAPED.match(cell):
        return True
    return not re.fullmatch(r"[-\d.,]*(?<!-\d\d)", cell) and _date(_cleaned(cell), "dmy") is not None


def may_be_date(cell: str) -> bool:
    """Like `is_date`, but also true of years, Excel's day numbers and 20201231."""
    return is_date(cell) or bool(re.fullmatch(r"\d{4,10}([.,]\d+)?", cell))


def _order_votes(texts: Iterable[str]) -> Counter[str]:
    votes: Counter[str] = Counter()
    for text in texts:
        if (parts := _NUMERIC.fullmatch(text)) and (int(parts[1]) > 12) != (int(parts[2]) > 12):
            votes["dmy" if int(parts[1]) > 12 else "mdy"] += 1
    return votes


def _stated_order(pattern: str) -> str:
    if pattern in ("day_first", "month_first"):
        return "dmy" if pattern == "day_first" else "mdy"
    letters = re.findall("[dmy]", pattern.lower().replace("%b", "m"))
    return "".join(dict.fromkeys([*letters, "d"]))


def _order(table: Table, position: int, texts: Sequence[str]) -> str:
    """The order shown by the column, else by the rest of the table. Records a fault if none settles it."""
    if table.source.date_format:
        return _stated_order(table.source.date_format)
    numeric = {record: parts for record, text in enumerate(texts) if (parts := _NUMERIC.fullmatch(text))}
    if not numeric:
        return "dmy"
    votes = _order_votes(texts)
    if not votes:
        others = _order_votes(_cleaned(cell) for column in table.columns for cell in column[:1000])
        votes = others if len(others) == 1 else votes
    order = votes.most_common(1)[0][0] if votes else "dmy"
    unsettled = [record for record, parts in numeric.items() if int(parts[1]) != int(parts[2])]
    short_years = all(len(parts[3]) == 2 for parts in numeric.values())
    doubt = ""
    if not votes and unsettled:
        doubt = "could have the day or the month first, and no date shows which"
    elif short_years and len(set(texts)) > 4 and _in_order(texts, "ymd") and not _in_order(texts, order):
        doubt = "could have the year first or last"
    elif _half_converted(texts, len(numeric), votes):
        doubt = "is text among real dates, whose day and month a spreadsheet has probably swapped"
    if doubt:
        record = (unsettled or list(numeric))[0]
        table.fault(
            f"The date {quoted(table.columns[position][record])} {doubt}",
            "Set `date_format` to day_first, month_first or a pattern such as YY/MM/DD",
            table.place(record, position),
        )
    table.note(f"Dates have the {'day' if order == 'dmy' else 'month'} first.")
    if short_years:
        table.note(f"Two-digit years run from 19{_FIRST_SHORT_YEAR} to 20{_FIRST_SHORT_YEAR - 1}.")
    return order


def _in_order(texts: Sequence[str], order: str) -> bool:
    dates = [date for text in texts if (date := _date(text, order))]
    return len(dates) == len(texts) and sorted(dates) in (dates, dates[::-1])


def _half_converted(texts: Sequence[str], numeric: int, votes: Counter[str]) -> bool:
    """A spreadsheet set to the other order converts days up to 12, wrongly, and leaves the rest as text."""
    days = [int(text[8:]) for text in texts if re.fullmatch(r"\d{4}-\d\d-\d\d", text)]
    return len(days) > 2 and max(days) <= 12 and votes.total() == numeric


def _without_separators(text: str, pattern: str) -> str:
    """31122020 under DDMMYYYY as 2020-12-31; any other text as it is."""
    for ours, python in (("YYYY", "%Y"), ("YY", "%y"), ("MM", "%m"), ("DD", "%d")):
        pattern = re.sub(ours, python, pattern, flags=re.IGNORECASE)
    with suppress(ValueError, re.error):
        padded = text.zfill(len(text) + len(text) % 2)
        return datetime.datetime.strptime(padded, pattern).date().isoformat()
    return text


def read_dates(table: Table, position: int) -> np.ndarray:
    """A column's dates, NaT where missing. A month, quarter or year stands for its last day.

    Times of day and time zones are dropped. Faulty cells are recorded in the table.
    """
    cells = table.columns[position]
    if _ISO.fullmatch("\n".join(cells) + "\n"):
        with suppress(ValueError):
            return np.array(cells, dtype="datetime64[D]").astype("datetime64[ns]")
    texts = ["" if is_missing(cell) else _cleaned(cell) for cell in cells]
    if pattern := table.source.date_format:
        texts = [_without_separators(text, pattern) if text.isdecimal() else text for text in texts]
    order = _order(table, position, texts)
    known = {text: _date(text, order) for text in set(texts)}
    for record, text in enumerate(texts):
        if known[text] is None and not is_missing(cells[record]):
            remedy = "Write it like the other dates or as 2020-12-31, or state `date_format`"
            table.fault(f"{quoted(cells[record])} is not a date", remedy, table.place(record, position))
    if any(
        date and len(re.findall(r"\d+|[a-z]{3,}", text)) < 3 and len(text) != 5
        for text, date in known.items()
    ):
        table.note("A date without a day stands for the last day of its month, quarter or year.")
    days = {text: date.isoformat() if date else "NaT" for text, date in known.items()}
    return np.array([days[text] for text in texts], dtype="datetime64[D]").astype("datetime64[ns]")
