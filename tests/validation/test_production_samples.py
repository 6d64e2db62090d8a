"""The right answers are those of the data's SOURCE.md files."""

import numpy as np
import pandas as pd
import pytest

from monitor.portfolio.table_options import TableOptions
from monitor.readers.fleet import read_fleet
from monitor.readers.fleet_units import read_units


@pytest.fixture
def inspect(windmon, data):
    def run(name, *options):
        found = windmon("inspect", data / name, *options, "--format", "json").json
        return found | {"by_month": {each["month"]: each.get("mwh") for each in found["months"]}}

    return run


def test_the_scada_file_gives_the_monthly_file(inspect):
    scada = inspect("la-haute-borne/la-haute-borne-data-2014-2015.csv.gz")
    assert (scada["kind"], scada["rows"], len(scada["units"])) == ("production", 420_480, 4)
    assert scada["by_month"] == pytest.approx(inspect("la-haute-borne/monthly-production.csv")["by_month"], abs=0.0005)
    assert min(each["coverage"] for each in scada["months"]) > 0.95
    assert "48 rows" in scada["warnings"][0]


@pytest.mark.parametrize("capacity", [[], ["--rated-kw", 2050, "--turbines", 6]])
def test_the_cleaning_takes_nothing_from_kelmarsh(inspect, data, capacity):
    kw = pd.read_csv(data / "kelmarsh/hourly-power.csv.gz", index_col="time")
    found = inspect("kelmarsh/hourly-power.csv.gz", "--unit", "kW", *capacity)
    assert found["total_mwh"] == pytest.approx(kw.sum().sum() / 1000, rel=1e-9)


def test_the_danish_monthly_workbook(data):
    reading = read_fleet(data / "samples/danish-register/Denmark_2020.xlsx", TableOptions())
    fleet = reading.production
    assert (len(fleet.units), reading.rows, reading.warnings) == (6293, 6293, ())
    assert np.nansum(fleet.mwh) == pytest.approx(16_353_115.208, abs=0.001)
    assert (np.isnan(fleet.mwh).sum(), (fleet.mwh == 0).sum()) == (1000, 1664)
    one = fleet.mwh[fleet.units.index("570714700000000027")]
    assert (one[0], one.sum()) == pytest.approx((33.177, 329.697), abs=0.005)


def test_the_danish_registers_years_are_not_taken_as_months(inspect):
    found = inspect("samples/danish-register/anlaeg-cut.xlsx")
    assert (found["kind"], found["rows"]) == ("fleet", 150)
    assert found["by_month"] == pytest.approx({"2022-01": 146_226.525}, abs=0.001)
    assert "1,088,954.454 MWh in 2021" in found["warnings"][0]


def test_eia_gives_wind_plants_that_report_their_months(inspect):
    found = inspect("samples/eia-923/eia923_pr.xlsx")
    assert (found["units"], found["by_month"]["2022-01"]) == ({"61014": 155_009}, 11_582)
    assert "EIA's estimates" in found["warnings"][0]
    for name in ("61014", "Pattern Santa Isabel LLC"):
        assert inspect("samples/eia-923/eia923_pr.xlsx", "--farm", name)["total_mwh"] == 155_009


@pytest.mark.parametrize(
    ("name", "rows", "total", "january", "march"),
    [
        ("2019_2024_Tag", 365, 99_728_308, 12_522_275.25, 13_696_172.5),
        ("2022_2024_Stunde", 2159, 37_404_460, 12_958_027.75, 6_767_806.5),
    ],
)
def test_german_totals_are_cut_in_german_time(inspect, name, rows, total, january, march):
    found = inspect(f"samples/german-csv/Realisierte_Erzeugung_{name}.csv")
    months = list(found["by_month"].values())
    assert (found["rows"], found["total_mwh"], months[0], months[2]) == (rows, total, january, march)
    assert {each["coverage"] for each in found["months"]} == {1}


def test_kelmarsh_keeps_both_halves_of_its_12_hour_clock(inspect):
    found = inspect("samples/kelmarsh/Turbine_Data_Kelmarsh_2021.xlsx")
    assert (found["rows"], len(found["units"])) == (864, 6)
    assert found["total_mwh"] == pytest.approx(36.5616, abs=0.0001)
    assert found["months"][0]["coverage"] == pytest.approx(859 / 864 / 31)


def test_west_denmark(data):
    fleet = read_fleet(data / "denmark-west/monthly.csv.gz", TableOptions()).production
    assert np.nansum(fleet.mwh) == pytest.approx(59_088_632, abs=1)
    assert set(fleet.units) == set(read_units(data / "denmark-west/units.csv").units)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("windex/windex.csv", "index"),
        ("samples/greenbyte/Turbine_Data_Penmanshiel_01-RETYPED.csv", "met"),
        ("samples/nrg-symphoniepro/004310_2022-03-17_00.00_000835_meas.txt", "met"),
        ("samples/open-meteo-xlsx/open-meteo-52.55N13.41E38m.xlsx", "met"),
    ],
)
def test_the_kind_is_known_from_the_content(inspect, name, kind):
    assert inspect(name)["kind"] == kind
