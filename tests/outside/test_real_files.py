"""Untouched exports, against the same files read with pandas and openpyxl under layouts stated here."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from orsa_lib.errors import InputError
from orsa_lib.inputs.business.triangles import read_triangle
from orsa_lib.inputs.markets.curves import merge_curves, read_curves
from orsa_lib.inputs.markets.quality import series_warnings
from orsa_lib.inputs.markets.series import read_series
from orsa_lib.inputs.source import CurveSource, TriangleSource
from orsa_lib.inputs.tables import Column, read_records

SPREADS = ["BAMLC0A1CAAA", "BAMLC0A4CBBB", "BAMLC0A4CBBB_old_layout", "BAMLH0A0HYM2"]
SERIES = {
    **{f"prices/{name}.csv": ("Adj Close", {}) for name in ("CS.PA", "DBK.DE", "FP.PA", "OR.PA", "RNO.PA")},
    **{f"prices/{name}.PA_recent.csv": ("Close", {}) for name in ("CS", "OR", "RNO", "TTE")},
    **{f"fred/{name}.csv": (name.partition("_")[0], {}) for name in (*SPREADS, "CPIMEDSL", "CSUSHPINSA")},
    "prices/FCHI.csv": ("Close", {}),
    "layouts/euronext_CAC40_2025.csv": ("Close", {"sep": ";", "skiprows": 3, "date_format": "%d/%m/%Y"}),
    "layouts/investing_fr_TOTF.csv": ("Dernier", {"decimal": ",", "date_format": "%d/%m/%Y"}),
    "layouts/yfinance_3row_OR.PA.csv": ("Adj Close", {"skiprows": [1, 2]}),
}
ECB_TERMS = {"3M": 0.25, "1Y": 1, "5Y": 5, "10Y": 10, "30Y": 30}
SHILLER = "prices/shiller_monthly_1871.csv"
EIOPA_YEARS = (2014, 2016, 2017, 2018, 2020, 2022, 2024, 2025)
read_excel = partial(pd.read_excel, engine="openpyxl")


def plain_series(path, column, **options):
    table = pd.read_csv(path, index_col=False, parse_dates=[0], na_values=["."], **options)
    return table.set_index(table.columns[0])[column].dropna().sort_index()


def assert_same(ours, plain):
    assert list(ours.index) == list(plain.index)
    np.testing.assert_allclose(ours, plain, rtol=1e-12)


def assert_triangle(triangle, plain):
    assert triangle.origins.tolist() == list(plain.index)
    np.testing.assert_allclose(triangle.cumulative, plain.to_numpy(float), rtol=1e-12)


def test_no_file_goes_untested(outside):
    found = {folder: len(list((outside / folder).iterdir())) for folder in ("curves", "eiopa", "triangles")}
    series = {
        f"{path.parent.name}/{path.name}"
        for name in ("prices", "fred", "layouts")
        for path in (outside / name).iterdir()
    }
    assert (series, found) == ({*SERIES, SHILLER}, {"curves": 7, "eiopa": 11, "triangles": 6})


@pytest.mark.parametrize("name", SERIES)
def test_prices_and_indices(outside, name):
    column, options = SERIES[name]
    assert_same(read_series(outside / name).squeeze(), plain_series(outside / name, column, **options))


def test_a_century_and_a_half_of_monthly_prices(outside):
    assert_same(read_series(outside / SHILLER).iloc[:, 0], plain_series(outside / SHILLER, "SP500"))


@pytest.mark.parametrize("name", SPREADS)
def test_fred_s_spreads_are_in_percent(outside, name):
    path = outside / f"fred/{name}.csv"
    assert_same(read_series(path, kind="rate").squeeze(), plain_series(path, name.partition("_")[0]) / 100)


def test_only_axa_s_adjusted_close_has_impossible_jumps(outside):
    jumps = {}
    for name in SERIES:
        series = read_series(outside / name).squeeze()
        doubts = series_warnings(series, file=name, valuation_date=series.index[-1].date())
        jumps.update((name, doubt.message) for doubt in doubts if "jumps" in doubt.message)
    assert list(jumps) == ["prices/CS.PA.csv"]
    assert all(year in jumps["prices/CS.PA.csv"] for year in ("1991", "1992", "1993"))


def test_the_ecb_s_files(outside):
    paths = {years: outside / f"curves/ecb_portal_aaa_spot_{term}.csv" for term, years in ECB_TERMS.items()}
    plain = pd.DataFrame(
        {years: pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 1] for years, path in paths.items()}
    )
    ours = merge_curves([read_curves(path) for path in paths.values()]).zero_rates()
    assert list(ours.columns) == list(plain.columns)
    assert_same(ours, np.expm1(plain / 100))


def test_the_treasury_s_par_yields(outside):
    path = outside / "curves/ust_par_1990_2021.csv"
    plain = pd.read_csv(path, index_col=0, parse_dates=True, date_format="%m/%d/%Y").sort_index()
    plain.columns = [int(name.split()[0]) / (12 if "Mo" in name else 1) for name in plain]
    plain = plain.dropna(how="all").dropna(how="all", axis=1).sort_index(axis=1)
    quotes = read_curves(path)
    assert (quotes.kind, quotes.frequency, list(quotes.rates.columns)) == ("par", 2, list(plain.columns))
    assert_same(quotes.rates, plain / 100)


def test_a_long_table_of_several_currencies_needs_one_setting(outside):
    path = outside / "curves/ecb_ust_boe_long.csv.xz"
    with pytest.raises(InputError, match=r"`where: \{CURRENCY: "):
        read_curves(path)
    long = pd.read_csv(path, parse_dates=["DATE"]).query("CURRENCY == 'EUR'")
    plain = long.pivot(index="DATE", columns="MONTHS", values="VALUE")
    ours = read_curves(path, CurveSource(file=path, where={"CURRENCY": "EUR"})).zero_rates()
    assert list(ours.columns) == list(plain.columns / 12)
    assert_same(ours, np.expm1(plain))


@pytest.mark.parametrize("year", EIOPA_YEARS)
def test_eiopa_s_curves(outside, year):
    path = outside / f"eiopa/EIOPA_RFR_{year}1231_Term_Structures.xlsx"
    sheets = read_excel(path, ["RFR_spot_no_VA", "RFR_spot_with_VA"], header=1, index_col=1)
    for adjusted, sheet in enumerate(sheets.values()):
        for country in ("Euro", "Sweden"):
            quotes = read_curves(
                path, CurveSource(file=path, country=country, volatility_adjustment=adjusted)
            )
            assert list(quotes.rates.index) == [pd.Timestamp(year, 12, 31)]
            assert_same(quotes.zero_rates().iloc[0], sheet[country].loc[list(range(1, 151))].astype(float))
            assert (100 * quotes.ufr, quotes.alpha) == pytest.approx(tuple(sheet[country].iloc[4:6]))


@pytest.mark.parametrize("year", [2014, 2022, 2025])
def test_eiopa_s_calibration_vectors_are_not_taken_for_rates(outside, year, tmp_path):
    renamed = tmp_path / "eiopa.xlsx"
    renamed.symlink_to(outside / f"eiopa/EIOPA_RFR_{year}1231_Qb_SW.xlsx")
    with pytest.raises(InputError, match="Term_Structures"):
        read_curves(renamed)


def test_a_long_french_triangle(outside):
    path = outside / "triangles/fr_triangle_paiement.xlsx"
    assert_triangle(read_triangle(path), read_excel(path).pivot(index="Annee", columns="Developpement"))


def test_zeros_in_future_cells(outside):
    path = outside / "triangles/ma_triangleAT.xlsx"
    assert_triangle(read_triangle(path), read_excel(path, index_col=0).replace(0, np.nan))


def test_an_incremental_triangle_with_scratch_tables_beneath(outside):
    path = outside / "triangles/apc_Triangle_BI_PAID.xls"
    rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()[1:9]
    plain = pd.DataFrame([[cell or np.nan for cell in row[:9]] for row in rows]).set_index(0)
    assert_triangle(read_triangle(path), plain.cumsum(axis=1))


def test_exposures_by_year(outside):
    path = outside / "triangles/apc_Exposure.xlsx"
    ours = read_records(
        path, [Column("year", "integer", aliases=("schadejaar",)), Column("exposure", "number")]
    )
    plain = read_excel(path)
    assert (
        ours.to_numpy().tolist() == np.column_stack([plain["Schadejaar"].dt.year, plain["Exposure"]]).tolist()
    )


def test_each_line_of_a_file_with_several(outside):
    path = outside / "triangles/chainladder_TestData_long.csv"
    with pytest.raises(InputError, match=r"`where: \{lob: "):
        read_triangle(path)
    for name, cells in pd.read_csv(path).groupby("lob"):
        plain = cells.pivot(index="origin", columns="dev", values="value")
        ours = read_triangle(path, TriangleSource(file=path, where={"lob": name}))
        assert_triangle(ours, plain.cumsum(axis=1))


def test_companies_of_schedule_p(outside):
    path = outside / "triangles/ppauto_pos.csv"
    with pytest.raises(InputError, match=r"`where: \{GRNAME: "):
        read_triangle(path)
    companies = pd.read_csv(path, sep=";").groupby("GRCODE")
    # After two ordinary companies come some that stopped writing business, and one that pays at once.
    for code in (43, 1767, 7480, 9466, 13285, 43354, 38997):
        plain = companies.get_group(code).pivot(
            index="AccidentYear", columns="DevelopmentLag", values="CumPaidLoss_B"
        )
        source = TriangleSource(file=path, where={"GRCODE": code}, cumulative=True if code == 38997 else None)
        assert_triangle(read_triangle(path, source), plain)
