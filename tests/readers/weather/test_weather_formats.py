"""Layouts for which there is no sample file, written here from their descriptions."""

import io
import json
import random
import zipfile

import h5netcdf
import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import netcdf_file

from monitor.errors import InputError
from monitor.readers.weather.formats import netcdf

NAN = np.nan

OPEN_METEO = (
    "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    "52.5,13.5,38.0,7200,Europe/Berlin,GMT+2\n\n"
    "time,windspeed_100m (km/h)\n2024-01-15T12:00,36\n2024-01-15T13:00,NaN\n2024-07-15T12:00,18\n"
)
TOA5 = (
    '"TOA5","mast","CR1000","1","Std.32","CPU:m.CR1","1","Ten"\n"TIMESTAMP","RECORD","WS_Max","WS_Avg","WindDir"\n'
    '"TS","RN","knots","knots","degrees"\n"","","Max","Avg","WVc"\n'
    '"2021-06-18 21:00:00",10,30,19.438445,200\n"2021-06-18 21:10:00",11,"NAN","NAN",210\n'
)
MET_EIREANN = (
    "Station Name: VALENTIA\nStation Height: 24 M\nLatitude:51.938  ,Longitude: -10.241\n\n"
    "wdsp:  -  Mean Wind Speed (knot)\n\ndate,ind,rain,ind,temp,ind,wetb,dewpt,vappr,rhum,msl,ind,wdsp,ind,wddir\n"
    "01-jan-1987 00:00,0,0.0,0,8.1,0,7.0,5.6,9.1,84,1000.4,2,19.438445,2,200\n"
    "01-jan-1987 01:00,0,0.0,0,8.1,0,7.0,5.6,9.1,84,1000.4,2, ,2, \n"
)
WINDPRO = (
    'Date time format:\tMM/dd/yyyy hh:mm\nDecimal separator:\t","\nUTC offset [minutes]:\t+60\n\n'
    "TimeStamp\tMeanWindSpeedUID_100,0m_A|Mean wind speed|L0\tDataStatus_MeanWindSpeedUID_100,0m_A\t"
    "SampleStatus_100,0m_A\n"
    "\t[m/s]\t\t\n01/02/2020 01:00\t10,0\t0\t0\n01/02/2020 02:00\t3,5\t1\t0\n01/02/2020 03:00\t3,5\t0\t2\n"
)
GHCNH_HEADER = "STATION|DATE|LATITUDE|LONGITUDE|wind_direction|wind_speed|wind_speed_Quality_Code\n"
GHCNH = (
    f"{GHCNH_HEADER}X|2025-01-01T00:51:00|33.4|-112|200|10.0|1\nX|2025-01-01T01:51:00|33.4|-112|999|30.0|k\n"
    f"X|2025-01-01T02:51:00|33.4|-112|000|9.0|3\n{GHCNH_HEADER}"
)
MESONET = "#DEBUG: Time Zone     -> America/Chicago\nstation,valid,drct,sknt\nDSM,2024-07-01 07:54,200,19.438445\n"
METEOSTAT = "time,temp,wdir,wspd,wpgt,pres,coco\n2024-01-01 00:00:00,5,200,36,,1013,3\n"
ERA5 = "valid_time,u100,v100,t2m,sp,latitude,longitude\n2023-01-01 00:00:00,6,8,288.7,100161.13,53.5,10.5\n"
KNMI = "# STN,YYYYMMDD,H,DD,FH\n  260,20240101,   24,  990,  100\n"
DWD_TEN = "STATIONS_ID;MESS_DATUM;QN;FF_10;DD_10;eor\n3;199912312250;3;10.0;200;eor\n3;200001010000;3;-999;200;eor\n"
NASA = json.dumps(
    {
        "geometry": {"coordinates": [-97.5, 41, 491]},
        "properties": {"parameter": {"WS50M": {"2025070100": 10, "2025070101": -999}}},
        "header": {"fill_value": -999, "time_standard": "UTC"},
        "parameters": {"WS50M": {"units": "m/s"}},
    }
)
CASES = {
    "open-meteo-csv": (OPEN_METEO, "2024-01-15T10:00", [10, NAN, 5]),
    "campbell-toa5": (TOA5, "2021-06-18T21:00", [10, NAN]),
    "met-eireann": (MET_EIREANN, "1987-01-01T00:00", [10, NAN]),
    "windpro": (WINDPRO, "2020-01-02T00:00", [10, NAN, NAN]),
    "ghcnh": (GHCNH, "2025-01-01T00:51", [10, NAN, NAN]),
    "iowa-mesonet": (MESONET, "2024-07-01T12:54", [10]),
    "meteostat": (METEOSTAT, "2024-01-01T00:00", [10]),
    "era5-csv": (ERA5, "2023-01-01T00:00", [10]),
    "knmi": (KNMI, "2024-01-01T23:00", [10]),
    "dwd": (DWD_TEN, "1999-12-31T21:40", [10, NAN]),
    "nasa-power-json": (NASA, "2025-07-01T00:00", [10, NAN]),
}


@pytest.mark.parametrize("name", CASES)
def test_a_format_is_known_by_its_content(read, name):
    text, first, speeds = CASES[name]
    reading = read(text)
    assert (reading.format, str(reading.weather.time[0])[:16]) == (name, first)
    assert_allclose(reading.weather.columns["speed_ms"], speeds, rtol=1e-6)


@pytest.mark.parametrize("name", CASES)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(read, name):
    draw, refused = random.Random(name), 0
    for _ in range(40):
        data = bytearray(CASES[name][0].encode())
        for _ in range(draw.randint(1, 4)):
            at = draw.randrange(len(data))
            data[at : at + draw.choice([0, 1, 9, 999])] = (
                draw.choice([b"", b",", b'"', b"\n", b"9e99", b"\xff", b"-"]) + b" "
            )
        try:
            time = read(bytes(data)).weather.time
        except InputError:
            refused += 1
        else:
            assert (time[1:] > time[:-1]).all()
    assert refused


def test_open_meteo_has_one_offset_in_winter_and_summer(read):
    assert [str(each)[11:16] for each in read(OPEN_METEO).weather.time] == ["10:00", "11:00", "10:00"]


def test_open_meteo_daily_block_is_not_read_as_hours(read):
    assert read(OPEN_METEO + "\ntime,wind_speed_10m_max (km/h)\n2024-01-15,70\n").rows == 3


def test_open_meteo_reply_that_broke_off_is_refused(read):
    with pytest.raises(InputError, match="broke off"):
        read(OPEN_METEO + "Unexpected error while streaming data: timeout")


def test_dwd_takes_its_clock_by_period_and_its_height_from_the_metadata(read):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("produkt.txt", "STATIONS_ID;MESS_DATUM;F\n1;2020010112;4\n1;2020010113;5\n1;2024010112;6\n")
        archive.writestr(
            "Metadaten_Parameter_ff_stunde_00001.txt",
            "Stations_ID;Von_Datum;Bis_Datum;Parameter;Zusatz-Info;eor;\n"
            "1;19900101;20231231;F;Stundenwerte in MEZ;eor;\n"
            "1;20240101;20250101;F;Stundenwerte in UTC;eor;\nLegende: FT = Folgetag\n",
        )
        archive.writestr(
            "Metadaten_Geraete_Windgeschwindigkeit_00001.txt",
            "Geberhoehe ueber Grund [m];Von_Datum;Bis_Datum\n25;19500101;19891231\n"
            "15;19900101;20220101\n10;20220102;\n",
        )
    reading = read(packed.getvalue())
    assert [str(each)[:13] for each in reading.weather.time] == ["2020-01-01T10", "2020-01-01T11", "2024-01-01T11"]
    assert reading.weather.height_m == 10
    assert "stood at 15 m, then at 10 m from 2022-01-02" in reading.warnings[0]


def test_era5_with_two_versions_takes_the_final_value_and_never_their_sum(read, tmp_path):
    with netcdf_file(tmp_path / "old.nc", "w") as file:
        axes = {"time": [1_087_000, 1_087_001, 1_087_002], "expver": [1, 5], "latitude": [55], "longitude": [352]}
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "i", (name,))[:] = values
        file.variables["time"].units = "hours since 1900-01-01 00:00:00.0"
        for name, packed in (("u100", [[300, -32767], [400, 900], [-32767, 500]]), ("v100", [[-100, -100]] * 3)):
            variable = file.createVariable(name, "h", tuple(axes))
            variable[:] = np.reshape(packed, (3, 2, 1, 1))
            variable.scale_factor, variable.add_offset, variable.missing_value = 0.01, 1.0, -32767
    reading = read((tmp_path / "old.nc").read_bytes())
    assert_allclose(reading.weather.columns["speed_ms"], [4, 5, 6], rtol=1e-6)
    assert reading.weather.preliminary.tolist() == [False, False, True]
    assert (str(reading.weather.time[0]), reading.longitude) == ("2024-01-02T16:00:00", -8)


def test_netcdf_that_declares_too_many_records_is_refused_unread(read, tmp_path):
    with h5netcdf.File(tmp_path / "huge.nc", "w") as file:
        file.dimensions = {"time": 10**10}
        file.create_variable("time", ("time",), "i8", chunks=(1000,)).attrs["units"] = "hours since 2000-01-01"
    with pytest.raises(InputError, match="5,000,000 records"):
        read((tmp_path / "huge.nc").read_bytes())


def test_netcdf_that_points_into_another_file_is_refused(read, tmp_path):
    (tmp_path / "other").write_bytes(bytes(16))
    with h5py.File(tmp_path / "linked.nc", "w") as file:
        file.create_dataset("time", (2,), "i8", external=[(str(tmp_path / "other"), 0, 16)])
    with pytest.raises(InputError, match="refers to other files"):
        read((tmp_path / "linked.nc").read_bytes())


def test_netcdf_that_takes_too_long_is_given_up(read, tmp_path, monkeypatch):
    h5py.File(tmp_path / "slow.nc", "w").close()
    monkeypatch.setattr(netcdf, "PATIENCE_S", 0)
    with pytest.raises(InputError, match="damaged netCDF"):
        read((tmp_path / "slow.nc").read_bytes())


def test_ghcnh_reads_code_5_by_its_source(read):
    header = "STATION|DATE|wind_speed|wind_speed_Quality_Code|wind_speed_Source_Code\n"
    rows = [f"X|2025-01-01T0{hour}:00:00|{hour + 1}.0|5|{source}\n" for hour, source in enumerate((343, 223, 313, 348))]
    np.testing.assert_array_equal(read(header + "".join(rows)).weather.columns["speed_ms"], [1, NAN, 3, NAN])
