"""Weather whose clock, place and height stand above the table, and typical years."""

import numpy as np
import pandas as pd
import pytest

import windmon as library
from monitor.errors import InputError
from monitor.readers.weather import on_one_year, require_wind

EPW_HEAD = "LOCATION,Heide,-,DEU,{},0,54.2,9.1,1.0,12\nTYPICAL/EXTREME PERIODS,0\nDATA PERIODS,1,1,Data,Monday\n"


def epw(starts, source="Mast", minutes=60):
    rows = (
        f"{each.year},{each.month},{each.day},{each.hour + 1},{each.minute + minutes},"
        f"?9,8.5,3,75,100100,{'0,' * 10}200,6.5,5,5\n"
        for each in starts
    )
    return EPW_HEAD.format(source) + "".join(rows)


def hours(form, start="2023-06-14"):
    return "\n".join(pd.date_range(start, periods=24, freq="h").strftime(form)) + "\n"


TMY3 = (
    '700000,"HEIDE",ND,-6.0,47.0,-100.0,500\n'
    "Date (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C),"
    "Dry-bulb source,Pressure (mbar),Wdir (degrees),Wspd (m/s),Wspd source\n"
) + "".join(f"06/01/1998,{hour:02}:00,8.5,A,1001,200,6.5,A\n" for hour in range(1, 25))

# The file, its options, its format, its first stamp in UTC, the height of its wind and its latitude.
FILES = [
    (epw(pd.date_range("2023-06-14", periods=24, freq="h")), {}, "epw", "2023-06-13T23:00", 10, 54.2),
    (epw(pd.date_range("2023-06-14", periods=96, freq="15min"), minutes=15), {}, "epw", "2023-06-13T23:00", 10, 54.2),
    (TMY3, {}, "tmy3", "1998-06-01T06:00", 10, 47),
    (
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\nNSRDB,1,40.5,-108.5,0,2168,-7\n"
        "Year,Month,Day,Hour,Minute,Temperature,Pressure,Wind Direction,Wind Speed\n"
        + hours("%Y,%m,%d,%H,0,8.5,1001,200,6.5"),
        {}, "nsrdb", "2023-06-14T00:00", 2, 40.5,
    ),
    (
        "LATITUDE:;-4,9\nCODIGO (WMO):;A000\nData;Hora UTC;PRESSAO ATMOSFERICA AO NIVEL DA ESTACAO, HORARIA (mB);"
        "TEMPERATURA DO PONTO DE ORVALHO (°C);TEMPERATURA DO AR - BULBO SECO, HORARIA (°C);"
        "VENTO, DIREÇÃO HORARIA (gr) (° (gr));VENTO, VELOCIDADE HORARIA (m/s);\n"
        + hours("%Y/%m/%d;%H00 UTC;1001;2;8,5;200;6,5;"),
        {}, "inmet", "2023-06-14T00:00", 10, -4.9,
    ),
    (
        "Data;Hora (UTC);Temp. Ins. (C);Temp. Max. (C);Pressao Ins. (hPa);"
        "Vel. Vento (m/s);Dir. Vento (m/s);Raj. Vento (m/s)\n"
        + hours("%d/%m/%Y;%H00;8,5;11;1001;6,5;200;9"),
        {}, "inmet", "2023-06-14T00:00", 10, None,
    ),
    (
        "Longitude (x),Latitude (y),Climate ID,Date/Time (LST),Temp (°C),"
        "Wind Dir (10s deg),Wind Spd (km/h),Stn Press (kPa)\n"
        + hours("-120.4,50.7,1,%F %H:%M,8.5,20,23.4,100.1"),
        {}, "eccc", "2023-06-14T08:00", 10, 50.7,
    ),
    (
        "ID climatologique;Date/Heure (HNL);Temp (°C);"
        "Dir. du vent (10s deg);Vit. du vent (km/h);Pression à la station (kPa)\n"
        + hours("1;%F %H:%M;8,5;20;23,4;100,1"),
        {"timezone": "America/Toronto"}, "eccc", "2023-06-14T05:00", 10, None,
    ),
    (
        "Zeitzone: Europe/Berlin\nMesshöhe: 98 m\nZeit;Windgeschwindigkeit;Windrichtung;Temperatur;Luftdruck\n"
        + hours("%d.%m.%Y %H:%M;6,5;200;8,5;1001"),
        {}, "table", "2023-06-13T22:00", 98, None,
    ),
    (
        "Time (AEST),speed,direction,temp,pressure\n" + hours("%F %H:%M,6.5,200,8.5,1001"),
        {}, "table", "2023-06-13T14:00", None, None,
    ),
]  # fmt: skip


@pytest.mark.parametrize(("text", "options", "form", "first", "height_m", "latitude"), FILES, ids=range(len(FILES)))
def test_the_clock_height_place_and_air_are_read(read, text, options, form, first, height_m, latitude):
    reading = read(text, **options)
    weather = reading.weather
    assert (reading.format, str(weather.time[0])[:16], weather.height_m, reading.latitude) == (
        form,
        first,
        height_m,
        latitude,
    )
    found = [weather.column(name)[0] for name in ("speed_ms", "direction_deg", "temperature_c", "pressure_pa")]
    assert found == pytest.approx([6.5, 200, 8.5, 100_100])


def test_vortex_has_its_weather_at_the_hub(read):
    reading = read(
        "Lat=-8.1  Lon=-36.5  Hub-Height=84  Timezone=-03.0   ASL-Height(avg. 3km-grid)=910\n"
        "VORTEX (www.vortexfdc.com)\n\n"
        "YYYYMMDD HHMM  M(m/s) D(deg)  T(C)  De(k/m3) PRE(hPa)\n" + hours("%Y%m%d %H%M  6.5  200  18.5  1.1  900.0")
    )
    weather = reading.weather
    assert (str(weather.time[0]), weather.height_m, reading.elevation_m) == ("2023-06-14T03:00:00", 84, 910)
    assert [weather.column(name)[0] for name in ("speed_ms", "direction_deg", "temperature_c")] == [6.5, 200, 18.5]
    assert weather.column("pressure_pa")[0] == pytest.approx(90_000 + 1.07 * 9.81 * 84, rel=1e-3)


@pytest.fixture(scope="module")
def mixed_year():
    months = [pd.Timestamp(2004 + month * 2 % 7, month, 1) for month in range(1, 13)]
    starts = [each for first in months for each in pd.date_range(first, first + pd.DateOffset(months=1), freq="h")[:-1]]
    return [each for each in starts if (each.month, each.day) != (2, 29)]


@pytest.mark.parametrize("as_epw", [True, False])
def test_a_typical_year_gives_no_index_and_lies_on_one_year_for_a_yield(read, mixed_year, as_epw):
    reading = read(epw(mixed_year) if as_epw else "time,speed\n" + "".join(f"{each}Z,6\n" for each in mixed_year))
    with pytest.raises(InputError, match="is a typical year"):
        require_wind([reading])
    laid = on_one_year(reading)
    require_wind([laid])
    assert np.array_equal(laid.weather.time, np.arange("2001", "2002", np.timedelta64(1, "h"), dtype="datetime64[s]"))


def test_a_year_named_typical_gives_no_index_in_the_library_either(tmp_path):
    (path := tmp_path / "a.epw").write_text(epw(pd.date_range("2023-06-14", periods=24, freq="h"), "IWEC Data"))
    with pytest.raises(InputError, match="typical year"):
        library.wind_index(library.read_weather(path))


def test_a_real_year_with_a_day_to_spare_is_not_typical(read):
    stamps = pd.date_range("2022-12-31", "2024-01-01 18:00", freq="6h")
    assert read("time,speed\n" + "".join(f"{each}Z,6\n" for each in stamps)).warnings == ()


def test_the_year_0001_is_refused_and_an_unset_clock_left_out(read):
    text = "time,speed\n" + hours("%m/%d/%Y %H:%MZ,6")
    with pytest.raises(InputError, match='line 26: "1/1/0001 00:00Z" is not a date'):
        read(text + "1/1/0001 00:00Z,0\n")
    assert len(read(text + "1/1/1970 00:00Z,0\n").weather.time) == 24
