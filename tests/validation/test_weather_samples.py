"""Every weather file among the samples gives the answer or the refusal that their SOURCE.md lists."""

import numpy as np
import pytest

from monitor.errors import InputError
from monitor.index.quality import screen
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.documents import open_documents
from monitor.readers.station_lists import read_station_list
from monitor.readers.tables.kinds import stated_quantity
from monitor.readers.weather import read_weather, require_wind

# File, height asked for, rows, first stamp in UTC, height, mean speed.
ANSWERS = [
    ("campbell-toa5/campbell_scientific_demo_data.csv", None, 1000, "2016-01-09T15:30", 80, 7.5449),
    ("dwd/observations_recent_FF_akt.zip", None, 10, "2018-09-14T23:00", None, 1.7222),
    ("dwd/produkt_ff_stunde_20180209_20190812_02812.txt", None, 13200, "2018-02-08T23:00", None, 2.7431),
    ("greenbyte/Turbine_Data_Penmanshiel_01-RETYPED.csv", 59, 6, "2016-06-06T18:10", 59, 2.5200),
    ("iowa-mesonet-asos/asos-VOHY.txt", None, 414, "2014-03-01T00:40", None, 1.9568),
    ("knmi/uurgeg_260.txt", None, 2184, "2000-01-01T00:00", None, 4.3040),
    ("merra2-csv/MERRA-2_NE.csv", None, 8784, "2000-01-01T00:00", 50, 7.7017),
    ("nasa-power-csv/hourly-lst-east.csv", None, 8784, "2019-12-31T16:00", 50, 4.7763),
    ("nasa-power-json/hourly-lst-RETYPED.json", None, 12, "2025-07-01T06:00", 2, 1.7567),
    ("noaa-isd-csv/07156099999.csv", None, 1500, "2003-01-01T01:00", None, 3.2897),
    ("noaa-isd-lite/725300-2016.gz", None, 8782, "2016-01-01T00:00", None, 4.3318),
    ("noaa-isd-raw/722874-93134-2007.txt", None, 500, "2007-01-01T00:47", None, 0.7019),
    ("nrg-symphoniepro/004310_2022-03-17_00.00_000835_meas.txt", None, 370, "2022-03-17T05:00", 85, 0.1390),
    ("open-meteo-csv/open-meteo-44.04N95.20W438m.csv", None, 8808, "2022-12-31T00:00", 100, 7.8777),
    ("open-meteo-csv/open-meteo-44.04N95.20W438m.csv", 10, 8808, "2022-12-31T00:00", 10, 5.0533),
    ("open-meteo-json/archive-kmh-offset.json", None, 48, "2026-07-21T04:00", 10, 3.0972),
    ("open-meteo-xlsx/open-meteo-52.55N13.41E38m.xlsx", None, 360, "2024-01-10T00:00", 10, 5.2594),
    ("sam-srw/windtoolkit_2012_80m_100m.srw", 80, 8760, None, 80, 8.2304),
    ("sam-srw/windtoolkit_2012_80m_100m.srw", None, 8760, None, 100, 8.6485),
    ("wind-toolkit/wtk-local.csv", None, 744, "2012-01-01T06:30", 100, 9.2747),
    ("wind-toolkit/wtk-utc.csv", None, 744, "2012-01-01T00:30", 100, 9.3312),
    ("windographer/windographer_demo_data1.txt", None, 188, "2016-01-09T15:30", 80, 9.5648),
    ("windographer/windographer_demo_data2.txt", None, 188, "2016-01-09T15:30", 80, 9.5648),
]


def read(path, height_m=None, **options):
    return read_weather(path, WeatherOptions(**options), height_m)


@pytest.mark.parametrize(("file", "asked", "rows", "first", "height", "mean"), ANSWERS)
def test_a_sample_gives_its_listed_answer(data, file, asked, rows, first, height, mean):
    reading = read(data / "samples" / file, asked)
    assert (reading.rows, reading.weather.height_m) == (rows, height)
    assert (str(reading.weather.time[0])[:16] if reading.dated else None) == first
    assert np.nanmean(reading.weather.column("speed_ms")) == pytest.approx(mean, abs=5e-5)
    assert screen(reading.weather).flagged == ({"stuck anemometer": 370} if file.startswith("nrg") else {})


@pytest.mark.parametrize("file", sorted({each[0] for each in ANSWERS}))
def test_no_sample_is_taken_for_another_kind_of_file(data, file):
    assert stated_quantity(open_documents(data / "samples" / file)) is None or file.startswith("greenbyte")


@pytest.mark.parametrize(
    ("file", "refusal"),
    [
        ("era5-csv/reanalysis-era5-single-levels-timeseries-sfcia0w92bc.csv", '"u100", "v10", but no pair'),
        ("met-eireann/hly175-no-wind.csv", "no wind column"),
        ("open-meteo-csv/no-wind-with-NaN.csv", "no wind column"),
        ("nasa-power-csv/daily-reply-2026.csv", "daily .* not hourly"),
        ("nasa-power-json/error-too-many-parameters.json", "maximum of 20 parameters"),
        ("dwd/FF_Stundenwerte_Beschreibung_Stationen.txt", "list of stations"),
        ("noaa-ghcnh/ghcnh-station-list.csv", "list of stations"),
        ("era5-netcdf/cds-2025-grid-era5t.nc", "--latitude and --longitude"),
    ],
)
def test_a_sample_gives_its_listed_refusal(data, file, refusal):
    with pytest.raises(InputError, match=refusal):
        require_wind([read(data / "samples" / file)], to_inspect=True)


@pytest.mark.parametrize(
    ("latitude", "longitude", "mean"),
    [(55.75, 7.75, 9.9486), (55.7, 8.0, 9.6137), (55.5, 7.8, 9.8770), (55.5, 8, 9.6281)],
)
def test_each_point_of_the_era5_grid(data, latitude, longitude, mean):
    reading = read(data / "samples/era5-netcdf/1997-1999.nc", latitude=latitude, longitude=longitude)
    assert (reading.rows, str(reading.weather.time[0])) == (26280, "1997-01-01T00:00:00")
    assert reading.weather.columns["speed_ms"].mean() == pytest.approx(mean, abs=5e-5)


def test_the_era5t_grid_is_preliminary(data):
    weather = read(data / "samples/era5-netcdf/cds-2025-grid-era5t.nc", latitude=21, longitude=90).weather
    assert (len(weather.time), weather.height_m, weather.preliminary.all()) == (30, 10, True)
    assert weather.columns["speed_ms"].mean() == pytest.approx(6.1286, abs=5e-5)


def test_dwd_temperatures_are_taken_beside_wind_but_not_alone(data):
    reading = read(data / "samples/dwd/produkt_tu_stunde_20180209_20190812_02812.txt")
    assert reading.weather.columns["temperature_c"].mean() == pytest.approx(7.4974, abs=5e-5)
    require_wind([reading], to_inspect=True)
    require_wind([reading, read(data / "samples/dwd/observations_recent_FF_akt.zip")])
    with pytest.raises(InputError, match="no wind column"):
        require_wind([reading])


def test_a_file_without_stamps_makes_no_index_unless_its_clock_is_given(data):
    path = data / "samples/sam-srw/windtoolkit_2012_80m_100m.srw"
    with pytest.raises(InputError, match="no time stamps"):
        require_wind([read(path)])
    reading = read(path, timezone="UTC-6")
    assert (reading.dated, str(reading.weather.time[-1])) == (True, "2013-01-01T05:00:00")


def test_knmi_calm_and_variable_hours_have_no_direction(data):
    weather = read(data / "samples/knmi/uurgeg_260.txt").weather
    assert np.isnan(weather.columns["direction_deg"]).sum() == 110 + 14 + 3  # and three hours whose FH is 0


@pytest.mark.parametrize(
    ("file", "first_pa"),
    [
        ("merra2-csv/MERRA-2_NE.csv", 99_717),
        ("nasa-power-csv/hourly-lst-east.csv", 102_250),
        ("open-meteo-csv/open-meteo-44.04N95.20W438m.csv", 95_990),
        ("campbell-toa5/campbell_scientific_demo_data.csv", 93_500),
        ("wind-toolkit/wtk-local.csv", 90_090),
        ("noaa-isd-csv/07156099999.csv", 100_470),
    ],
)
def test_pressure_and_direction_are_found(data, file, first_pa):
    columns = read(data / "samples" / file).weather.columns
    assert columns["pressure_pa"][0] == pytest.approx(first_pa)
    assert {"direction_deg", "temperature_c"} <= columns.keys()


@pytest.mark.parametrize(
    ("file", "count", "first"),
    [
        # SOURCE.md says 50, but the file has 24 rows.
        ("dwd/FF_Stundenwerte_Beschreibung_Stationen.txt", 24, ("00003", "Aachen", 50.7827, 6.0941, 202)),
        ("noaa-ghcnh/ghcnh-station-list.csv", 200, ("ACL000BARA9", "BARBUDA", 17.591, -61.821, 5)),
    ],
)
def test_lists_of_stations(data, file, count, first):
    stations = read_station_list(open_documents(data / "samples" / file)[0])
    head = stations[0]
    assert (len(stations), (head.source_id, head.name, head.latitude, head.longitude, head.elevation_m)) == (
        count,
        first,
    )


@pytest.mark.parametrize("station", [235, 240, 260, 269, 270, 280])
def test_ten_years_of_knmi_storms_and_calms_pass_quality_control(data, station):
    weather = read(data / f"knmi/uurgeg_{station}_2011-2020.zip").weather
    np.testing.assert_array_equal(screen(weather).weather.columns["speed_ms"], weather.columns["speed_ms"])
