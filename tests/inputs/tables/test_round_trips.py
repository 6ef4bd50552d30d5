"""Known values, written in a random mix of formats, must be read back exactly."""

import csv
import datetime
import gzip
import io
import random
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from orsa_lib.errors import InputError
from orsa_lib.inputs.business.triangles import read_triangle
from orsa_lib.inputs.markets.curves import read_curves
from orsa_lib.inputs.markets.series import read_series
from orsa_lib.inputs.source import Source, TriangleSource
from orsa_lib.inputs.tables import Column, read_records

SEEDS = range(60)
FRENCH_MONTHS = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."
DATE_STYLES = [
    "{0:%Y-%m-%d}".format,
    "{0:%Y-%m-%d} 00:00:00+01:00".format,
    "{0:%d/%m/%Y}".format,
    "{0:%d.%m.%Y}".format,
    "{0.month}/{0.day}/{0.year}".format,
    "{0:%d-%b-%y}".format,
    "{0:%b %d, %Y}".format,
    "{0:%A %d %B %Y}".format,
    "{0:%Y%m%d}".format,
    lambda day: f"{day.day} {FRENCH_MONTHS.split()[day.month - 1]} {day.year}",
    lambda day: str((day - datetime.date(1899, 12, 30)).days),
]
NAMES = ["Société Générale", "Total", "A, B & C; D", 'The "first"', "=1+1", "<b>$x$</b>", "a|b `c` {d}"]


@dataclass(frozen=True)
class Amount:
    value: float


@dataclass(frozen=True)
class Rate:
    value: float


class Style:
    """One way in which a person or a program might save a table."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        pick = self.random.choice
        self.workbook = self.random.random() < 0.15
        self.decimal, self.thousands = pick([".", ".,", ". ", ".'", ",", ",.", ", ", ",\xa0"]).ljust(2, "_")
        self.money = pick(["{}", "{}", "€{}", "{} €", "{} EUR", "${}"])
        self.negative = pick(["-{}", "({})", "{}-"])
        self.percent = pick(["{}%", "{} %"])
        self.date = pick(DATE_STYLES)
        self.missing = pick(["", "NA", "#N/A", "null", "-", "n.d.", "."])
        self.heading = pick([str, str.upper, str.lower, " {} ".format])
        self.french = pick([False, True])

    def digits(self, value):
        text = f"{abs(value):_.2f}".replace(".", self.decimal)
        return text.replace("_", self.thousands.strip("_"))

    def cell(self, value):
        if self.workbook:
            return value.value if isinstance(value, Amount | Rate) else value
        if isinstance(value, Amount):
            text = self.money.format(self.digits(value.value))
            return self.negative.format(text) if value.value < 0 else text
        if isinstance(value, Rate):
            return "-" * (value.value < 0) + self.percent.format(self.digits(100 * value.value))
        return (
            self.date(value) if isinstance(value, datetime.date) else self.missing if value is None else value
        )

    def save(self, write, english, french, records):
        pick, chance = self.random.choice, self.random.random
        rows = [[self.cell(value) for value in record] for record in records]
        if chance() < 0.3:
            rows.insert(self.random.randrange(1, len(rows)), [])
        above = pick(
            [[], [["Export of 3 January 2023"], []], [[], ["Company", "Example"], ["Confidential"], []]]
        )
        below = pick([[], [["Source: accounts"]], [[], ["check", "sum"], ["a", 12], ["b", 13]]])
        rows = [
            *above,
            [self.heading(str(text)) for text in (french if self.french else english)],
            *rows,
            *below,
        ]
        margin, end = [""] * (chance() < 0.2), [""] * (chance() < 0.3)
        rows = [margin + row + end for row in rows]
        if self.workbook:
            return write({"Read me": [["Prepared by finance"]], "Data": rows})
        text = io.StringIO()
        quoting = pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(
            text, delimiter=pick(",;\t"), lineterminator=pick(["\n", "\r\n"]), quoting=quoting
        ).writerows(rows)
        content = text.getvalue().encode(pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
        return write(gzip.compress(content) if chance() < 0.1 else content)

    def days(self, count):
        start = datetime.date(2001, 1, 1) + datetime.timedelta(self.random.randrange(8000))
        return [start + datetime.timedelta(step) for step in range(count)]

    def either_way(self, records):
        return records[:: self.random.choice([1, -1])]

    def amount(self, low, high):
        return round(self.random.uniform(low, high), 2)


@pytest.mark.parametrize("seed", SEEDS)
def test_prices(write, seed):
    style = Style(seed)
    prices = {day: style.amount(900, 1100) for day in style.days(20)}
    hole = style.random.choice(list(prices))
    records = [[day, Amount(1.5), None if day == hole else Amount(price)] for day, price in prices.items()]
    path = style.save(
        write, ["Date", "Open", "Close"], ["Séance", "Ouv.", "Clôture"], style.either_way(records)
    )
    del prices[hole]
    read = read_series(path).iloc[:, 0]
    assert dict(zip(read.index.date, read, strict=True)) == prices


@pytest.mark.parametrize("seed", SEEDS)
def test_curves(write, seed):
    style = Style(seed)
    rates = {day: [style.amount(-1, 6) / 100 for _ in range(3)] for day in style.days(15)}
    records = style.either_way([[day, *map(Rate, row)] for day, row in rates.items()])
    path = style.save(write, ["Date", "6M", "1Y", "10 Yr"], ["Date", "6 mois", "1 an", "10 ans"], records)
    read = read_curves(path).zero_rates()
    assert (list(read.index.date), list(read.columns)) == (list(rates), [0.5, 1, 10])
    np.testing.assert_allclose(read, list(rates.values()), atol=1e-15)


@pytest.mark.parametrize("seed", SEEDS)
def test_triangles(write, seed):
    style = Style(seed)
    pick, size = style.random.choice, style.random.randrange(5, 9)
    paid = np.array([[style.amount(9e3, 11e3) / 2**age for age in range(size)] for _ in range(size)]).round(2)
    cumulative = paid.cumsum(axis=1).round(2)
    shown, future = pick([paid, cumulative]), pick([None, Amount(0.0)])
    ages = pick([range(size), range(1, size + 1), range(12, 12 * size + 1, 12)])
    grid = [
        [Amount(shown[row, age]) if row + age < size else future for age in range(size)]
        for row in range(size)
    ]
    if pick([True, False]):
        records = style.either_way([[2010 + row, *cells] for row, cells in enumerate(grid)])
        path = style.save(write, ["Accident year", *ages], ["Survenance", *ages], records)
    else:
        records = [[2010 + row, ages[age], grid[row][age]] for row, age in np.ndindex(size, size)]
        style.random.shuffle(records)
        path = style.save(write, ["Origin", "Lag", "Paid"], ["Année", "Développement", "Montant"], records)
    cumulative[np.add.outer(range(size), range(size)) >= size] = np.nan
    read = read_triangle(path)
    assert read.origins.tolist() == list(range(2010, 2010 + size))
    np.testing.assert_allclose(read.cumulative, cumulative, atol=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_records(write, seed):
    style = Style(seed)
    columns = [Column("name", "text"), Column("maturity", "date"), Column("amount", "number", amount=True)]
    columns.append(Column("rate", "rate", required=False))
    known = [
        (
            style.random.choice(NAMES),
            day,
            style.amount(-1e6, 1e7),
            style.amount(0, 9) / 100 if day.day % 5 else None,
        )
        for day in style.days(15)
    ]
    records = [
        [name, day, Amount(amount), None if rate is None else Rate(rate)] for name, day, amount, rate in known
    ]
    path = style.save(
        write, ["Name", "Maturity", "Amount", "Rate"], ["Libellé", "Échéance", "Montant", "Taux"], records
    )
    expected = pd.DataFrame(known, columns=[column.name for column in columns]).astype({"maturity": "M8[ns]"})
    pd.testing.assert_frame_equal(
        read_records(path, columns).reset_index(drop=True), expected, atol=1e-12, rtol=0
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(write, seed):
    style = Style(seed)
    records = [[day, Amount(style.amount(1, 2000)), Rate(0.03), 2000 + day.day] for day in style.days(8)]
    headings = style.random.choice(
        [["Date", "Close", "1Y", "Year"], ["origin", 1, 2, 3], ["date", "maturity", "rate", "x"]]
    )
    path = style.save(write, headings, headings, records)
    content = bytearray(path.read_bytes())
    for _ in range(style.random.randrange(1, 6)):
        start = style.random.randrange(len(content))
        content[start : start + style.random.choice([1, 5, 60])] = style.random.choice(
            [b"", b'"', b"\n", b";", b"9e99"]
        )
        content = content or bytearray(b" ")
    path.write_bytes(content)
    columns = [Column("date", "date"), Column("year", "integer", required=False)]
    for read in (
        read_series,
        read_curves,
        read_triangle,
        lambda path, source: read_records(path, columns, source),
    ):
        try:
            result = read(
                path, TriangleSource(file="damaged") if read is read_triangle else Source(file="damaged")
            )
        except InputError as error:
            assert {problem.file for problem in error.problems} == {"damaged"}
        else:
            assert result is not None
