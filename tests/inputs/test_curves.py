import datetime
import math

import pytest

from orsa_lib.calc.read import curve_csv
from orsa_lib.inputs.markets.curves import merge_curves, read_curves
from orsa_lib.inputs.source import CurveSource


@pytest.fixture
def read(write):
    return lambda content, **settings: read_curves(write(content), CurveSource(file="curve.csv", **settings))


def latest(quotes):
    return quotes.zero_rates().iloc[-1].dropna().to_dict()


def ecb(term, rate, kind="SR"):
    heading = f"Yield curve, triple A (YC.B.U2.EUR.4F.G_N_A.SV_C_YM.{kind}_{term})"
    return f'"DATE","TIME PERIOD","{heading}"\n"2020-01-13","13 Jan 2020","{rate}"\n'


@pytest.mark.parametrize(
    "text",
    [
        "maturity,rate\n0.5,0.01\n10,0.03\n",
        "Maturité;Taux (%)\n6 mois;1,00\n10 ans;3,00\n",
        "Maturity (months),Spot in bps\n6,100\n120,300\n",
        "6M,1%\n10Y,3%\n",
        "Date,10Y,6M\n2020-01-14,3%,1%\n2020-01-13,4%,2%\n",
        "date,term,value\n2020-01-13,6M,0.02\n2020-01-14,6M,0.01\n2020-01-14,10Y,0.03\n",
        "Tenor,31/12/2020,31/12/2019\n6M,1%,2%\n10Y,3%,4%\n",
    ],
)
def test_layouts(read, text):
    assert latest(read(text)) == pytest.approx({0.5: 0.01, 10: 0.03})


def test_the_ecb_s_files_are_joined_and_converted_from_continuous_percent(read):
    merged = merge_curves([read(ecb("10Y", 2.5)), read(ecb("3M", -0.6)), read(ecb("1Y6M", 1))])
    assert latest(merged) == pytest.approx(
        {0.25: math.expm1(-0.006), 1.5: math.expm1(0.01), 10: math.expm1(0.025)}
    )


def test_the_treasury_s_flat_par_curve_is_a_flat_semiannual_zero_curve(read):
    quotes = read("Date,6 Mo,1 Yr,10 Yr,2 Yr,5 Yr\n12/31/2020,4,4,4,4,4\n12/30/2020,4,4,4,4,4\n")
    assert list(latest(quotes).values()) == pytest.approx([1.02**2 - 1] * 5)


def test_annual_swap_rates_are_stripped(read):
    assert latest(read("Tenor,Swap rate\n1Y,2%\n2Y,3%\n"))[2] == pytest.approx(
        (1.03 / (1 - 0.03 / 1.02)) ** 0.5 - 1
    )


@pytest.mark.parametrize(
    ("text", "cause", "settings", "rate"),
    [
        ("maturity,rate\n1,3.2\n2,3.2\n", "`unit`", {"unit": "percent"}, 0.032),
        ("maturity,rate\n1,-0.15\n2,-0.1\n", "`unit`", {"unit": "percent"}, -0.0015),
        ("date,rate\n2020-01-13,1%\n2020-01-14,2%\n", "`maturity`", {"maturity": 1}, 0.02),
        ("maturity,EUR,USD\n1,1%,2%\n2,1%,2%\n", "`columns", {"columns": {"rate": "USD"}}, 0.02),
        (
            "ccy,term,rate\nFX,,1.1\nEUR,1Y,1%\nUSD,1Y,2%\n",
            "`where: {ccy: EUR}`",
            {"where": {"ccy": "EUR"}},
            0.01,
        ),
    ],
)
def test_an_ambiguity_names_the_setting_that_settles_it(read, refusal, text, cause, settings, rate):
    assert cause in refusal(read, text)
    assert latest(read(text, **settings))[1] == pytest.approx(rate)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ecb("5Y", 1, "IF"), "forward rates"),
        ("maturity,rate\n12,1%\n24,1%\n36,1%\n", "look like months"),
        ("maturity,rate\n1,1%\n2,1%\n2,2%\n", "row 4"),
        ("date,12M,1Y\n2020-01-13,1%,2%\n", "same maturity"),
    ],
)
def test_what_would_be_misread_is_refused(read, refusal, text, cause):
    assert cause in refusal(read, text)


def test_files_that_disagree_are_refused(read, refusal):
    assert "2020-01-13, 5 years" in refusal(merge_curves, [read(ecb("5Y", 1)), read(ecb("5Y", 2))])


def test_an_undated_curve_can_be_given_its_date(read):
    text = "maturity,rate\n1,1%\n2,2%\n"
    assert not read(text).dated
    assert list(read(text, fill={"date": "2022-12-31"}).rates.index.date) == [datetime.date(2022, 12, 31)]


def test_the_curve_shown_is_the_latest_up_to_the_date(write, refusal):
    path = write("Date,1Y\n2020-01-13,1%\n2020-01-20,2%\n")
    assert curve_csv(path, date="2020-01-19")[0] == "maturity,rate\n1,0.01\n"
    assert "from 2020-01-13" in refusal(curve_csv, path, date="2019-01-01")


def eiopa_sheet(shift):
    codes = [f"{code}_31_12_2022_SWP_LLP_20_EXT_40_UFR_3.45" for code in ("EUR", "NO")]
    parameters = {"Coupon_freq": 1, "LLP": 20, "Convergence": 40, "UFR": 3.45, "alpha": 0.12, "VA": None}
    rows = [[name, value, value] for name, value in parameters.items()]
    rows += [[term, term / 100 + shift, term / 50 + shift] for term in (1, 2)]
    return [[], *([None, *row] for row in [["Main menu", "Euro", "Norway"], [None, *codes], *rows])]


def test_eiopa_s_workbook_gives_the_curve_asked_for_with_its_parameters(read, refusal):
    book = {"Main_Menu": [["Menu"]], "RFR_spot_no_VA": eiopa_sheet(0), "RFR_spot_with_VA": eiopa_sheet(0.002)}
    euro = read(book)
    assert (latest(euro), euro.ufr, euro.alpha, euro.last_liquid_point) == (
        {1: 0.01, 2: 0.02},
        0.0345,
        0.12,
        20,
    )
    assert list(euro.rates.index.date) == [datetime.date(2022, 12, 31)]
    assert latest(read(book, country="NO", volatility_adjustment=True)) == pytest.approx({1: 0.022, 2: 0.042})
    assert '"Norway"' in refusal(read, book, country="Norwy")
