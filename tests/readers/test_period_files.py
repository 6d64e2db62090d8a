"""Years and quarters as people write them."""

from datetime import date

import numpy as np
import pytest
from xlsxwriter import Workbook

from monitor.errors import InputError
from monitor.portfolio.table_options import TableOptions
from monitor.readers.farm_hints import FarmHints
from monitor.readers.fleet import read_fleet
from monitor.readers.production import read_production
from monitor.readers.published_index import read_index

YEARS = {"2018": 1987, "2019": 2010}
QUARTERS = {"2019-Q3": 200, "2019-Q4": 350, "2020-Q1": 410}
MONTHS = "".join(f"2020-{month:02},100\n" for month in range(1, 13))


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "farm.csv").write_text(text, encoding="utf-8")
        return tmp_path / "farm.csv"

    return write


def figures(path, **hints):
    (series,) = read_production(path, TableOptions(), FarmHints(**hints)).series
    months = {str(month): mwh for month, mwh in zip(series.months, series.column("mwh"), strict=True) if mwh == mwh}
    return {name: each["mwh"] for name, each in series.periods.items()} | months


@pytest.mark.parametrize(
    "text",
    [
        "year,production_mwh\n2018,1987\n2019,2010\n",
        "Jahr;Ertrag (kWh)\n2018;1.987.000\n2019;2.010.000\nSumme;3.997.000\n",
        "year,production_mwh\n2018-12-31,1987\n2019-12-31,2010\n",
        "Year,2018,2019\nProduction (MWh),1987,2010\nAvailability (%),97,98\n",
        "farm,2018 (MWh),2019 (MWh)\nPolder,1987,2010\n",
    ],
)
def test_years(file, text):
    assert figures(file(text)) == YEARS


@pytest.mark.parametrize(
    "text",
    [
        "quarter,MWh\n2019-Q3,200\nQ4 2019,350\n1Q20,410\n",
        "Kvartal;Produktion MWh\n3. kvartal 2019;200\n2019K4;350\nQ1/20;410\n",
        "Year,Quarter,MWh\n2019,3,200\n,4,350\n2020,1,410\n",
        "Production (MWh)\nYear,Q1,Q2,Q3,Q4,Total\n2019,,,200,350,550\n2020,410,,,,410\n",
        "Production (MWh)\nQuarter,2019,2020\nQ1,,410\nQ2,,\nQ3,200,\nQ4,350,\n",
        "Production in MWh\nfarm,Q3 2019,Q4 2019,Q1 2020\nPolder,200,350,410\n",
    ],
)
def test_quarters(file, text):
    assert figures(file(text)) == QUARTERS


def test_a_workbook_may_have_a_sheet_of_years_and_one_of_months(tmp_path):
    with Workbook(tmp_path / "farm.xlsx") as book:
        for name, rows in (
            ("Old", [("Year", "MWh"), *((int(y), m) for y, m in YEARS.items())]),
            ("New", [("Month", "MWh"), ("2020-01", 99)]),
        ):
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    assert figures(tmp_path / "farm.xlsx") == YEARS | {"2020-01": 99}


def test_a_year_beside_its_own_months_is_only_their_total(file):
    found = figures(file(f"month,production_mwh\n2018,1987\n2019,2010\n{MONTHS}2020,1200\nTotal,5197\n"))
    assert sum(found.values()) == 5197
    assert "2020" not in found


def test_a_forecast_for_a_year_does_not_bar_the_months(file):
    found = figures(file(f"month,production_mwh\n{MONTHS}2022,1250\n"), today=date(2021, 2, 1))
    assert list(found.values()) == [100] * 12


def test_a_year_that_has_not_ended_is_left_out(file):
    assert figures(file("year,MWh\n2018,1987\n2019,900\n"), today=date(2019, 7, 1)) == {"2018": 1987}


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("year,MWh\n2018,1200\n2018,1300\n", "row 3: 1300 is a second figure for 2018,"),
        ("year,MWh\n2018,1200\n2019,9000\n", r"more than 1 MW can make in 2019 \(8,760 MWh\)"),
        ("year,MWh\n2010/11,1200\n2011/12,1300\n", "not a calendar year"),
        ("quarter,MWh\n2019-Q1,400\n2019-Q5,300\n", '"2019-Q5" is not a date'),
        ("year,meter reading (MWh)\n2018,1200\n2019,2500\n", "meter readings"),
        ("date,MWh\n2018-12-31,1200\n2019-12-31,1300\n2020-12-31,1250\n", "Write whole years as 2019"),
    ],
)
def test_refusals_speak_of_the_period(file, text, says):
    with pytest.raises(InputError, match=says):
        figures(file(text), capacity_kw=1000)


def test_a_yearly_index_has_no_months(file):
    index = read_index(file("Year,2018,2019\nWind index,0.94,1.01\n"), TableOptions()).index
    assert (index.periods, len(index.months)) == ({"2018": 94, "2019": 101}, 0)


@pytest.mark.parametrize(
    "text", ["quarter,index\nQ1 2019,390\nQ2 2019,250\n", "date,index\n2018-01-01,94\n2019-01-01,99\n2020-01-01,103\n"]
)
def test_an_index_of_sums_or_of_years_dated_as_months_is_refused(file, text):
    with pytest.raises(InputError, match="look like sums"):
        read_index(file(text), TableOptions())


def test_a_fleets_total_so_far_is_not_a_year(file):
    text = "Production in MWh\nunit,2019,Jan 2020,Feb 2020,2020\nA,1200,110,100,210\nB,600,,,580\n"
    fleet = read_fleet(file(text), TableOptions()).production
    np.testing.assert_array_equal([fleet.periods["2019"], fleet.periods["2020"]], [[1200, 600], [np.nan, 580]])
    assert np.nansum(fleet.mwh) == 210
