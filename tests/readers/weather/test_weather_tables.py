import gzip
import io
import random
import subprocess
import sys
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from monitor.errors import InputError
from monitor.readers.weather.headings import channel_from

NAN = np.nan


def hourly(header, *rows):
    return f"time,{header}\n" + "".join(f"2024-01-01 {hour:02}:00,{row}\n" for hour, row in enumerate(rows))


@pytest.mark.parametrize(("height", "warned"), [(10, True), (100, False)])
def test_a_low_wind_that_is_read_in_place_of_one_without_a_height_is_warned_of(read, height, warned):
    found = read(hourly(f"speed_ms,speed_{height}m_ms", "6.1,2.7", "6.5,3.1", "7.2,3.3"))
    assert any('"speed_ms" names no height' in each for each in found.warnings) == warned


@pytest.mark.parametrize(
    ("heading", "meaning"),
    [
        ("speed_ms", ("speed", None, "m/s")),
        ("wind_speed_80m_kmh", ("speed", 80, "km/h")),
        ("WindSpeedKnots", ("speed", None, "kn")),
        ("Wind speed [0.1 m/s]", ("speed", None, "0.1 m/s")),
        ("WINDSPEED (MPH)", ("speed", None, "mph")),
        ("Spd80mS", ("speed", 80, None)),
        ("WS_ms_Avg", ("speed", None, "m/s")),
        ("ws2", ("speed", None, None)),
        ("Wind speed 10min mean", ("speed", None, None)),
        ("Windgeschwindigkeit in km/h", ("speed", None, "km/h")),
        ("Vitesse du vent (m/s)", ("speed", None, "m/s")),
        ("Wind (°)", ("direction", None, "deg")),
        ("Dirección del viento", ("direction", None, None)),
        ("wind_gusts_10m (km/h)", ("gust", 10, "km/h")),
        ("Wind Dir (10s deg)", ("direction", None, "10 deg")),
        ("U50M", ("u", 50, None)),
        ("temp_F", ("temperature", None, "°F")),
        ("AirTC_Avg", ("temperature", None, "°C")),
        ("PS_hPa", ("pressure", None, "hPa")),
        ("Pressure K Pa", ("pressure", None, "kPa")),
        ("pressure_kPa", ("pressure", None, "kPa")),
        ("pressure_msl (hPa)", ("sea_pressure", None, "hPa")),
        ("sea_pressure_pa", ("sea_pressure", None, "Pa")),
        ("Spd80mNStd", None),
        ("Wind speed, Maximum (m/s)", None),
        ("Rotor speed (RPM)", None),
        ("Wind Onshore [MWh]", None),
        ("Wind (MWh)", None),
        ("Wind farm", None),
        ("u_850", None),
        ("dew_point_temperature", None),
        ("soil_temperature_0_to_7cm", None),
        ("PTemp_C", None),
    ],
)
def test_what_a_heading_says(heading, meaning):
    channel = channel_from(heading)
    assert (channel and (channel.quantity, channel.height_m, channel.unit)) == meaning


def test_units_become_si(read):
    columns = read(hourly("speed (kn),temperature (°F),pressure (inHg),humidity (%)", "10,50,29.92,80")).weather.columns
    assert_allclose([each[0] for each in columns.values()], [5.14444, 10, 101_321, 0.8], rtol=1e-5)


@pytest.mark.parametrize("written", ["101325", "1013.25", "101.325", "10132.5"])
def test_a_pressure_without_a_unit_is_read_in_the_only_one_that_fits(read, written):
    assert read(hourly("speed,pressure", f"5,{written}")).weather.columns["pressure_pa"] == pytest.approx([101_325])


@pytest.mark.parametrize(
    ("header", "row", "remedy"),
    [
        ("speed,pressure (Pa)", "5,1013", "--met-unit pressure=hPa"),
        ("speed,temperature (°C)", "5,283", "--met-unit temperature"),
        ("speed,temperature", "5,68", "--met-unit temperature=F"),
        ("HourlyWindSpeed,direction", "5,180", "may be in mph or m/s"),
        ("wind (Bft),direction", "5,180", "--met-unit speed"),
        ("speed (m/s),direction", "52,180", "--met-unit speed"),
    ],
)
def test_values_that_do_not_fit_their_unit_are_refused(read, header, row, remedy):
    with pytest.raises(InputError, match=remedy):
        read(hourly(header, row))


def test_options_name_columns_and_units(read):
    text = "when,A,B\n2024-01-01 00:00,36,1013\n"
    reading = read(text, columns={"time": "when", "speed": "a", "pressure": "B"}, units={"speed": "km/h"})
    assert_allclose([each[0] for each in reading.weather.columns.values()], [10, 101_300])


def test_marks_and_gaps_are_missing_and_never_calm(read):
    speeds = ["5", "", "NaN", "-999", "9999", "99.9", "M", "#N/A", "-", "0", "7", "44"]
    weather = read(hourly("speed,pressure", *(f"{each},999" for each in speeds)), missing=[44]).weather
    assert_allclose(weather.columns["speed_ms"], [5, *[NAN] * 8, 0, 7, NAN])
    assert_allclose(weather.columns["pressure_pa"], 99_900)


def test_one_unreadable_cell_is_counted_with_its_line_and_column(read):
    reading = read(hourly("speed", 5, "5x", 6))
    assert_allclose(reading.weather.columns["speed_ms"], [5, NAN, 6])
    assert 'met.csv, line 3, column "speed": "5x" is not a number' in reading.warnings[0]


def test_many_unreadable_cells_are_refused_with_their_line_and_column(read):
    with pytest.raises(InputError, match='line 5, column "speed": "light" is not a number'):
        read("Mast 4\n\n" + hourly("speed", 5, "light", "fresh"))


def test_a_unit_beside_each_number_is_the_columns_unit(read):
    assert_allclose(read(hourly("speed", "36 km/h", "18 km/h")).weather.columns["speed_ms"], [10, 5])
    with pytest.raises(InputError, match="km/h"):
        read(hourly("speed (m/s)", "36 km/h", "18 km/h"))


def test_a_unit_in_the_title_or_in_a_column_of_its_own_is_the_speeds(read):
    assert_allclose(read("Wind speed in km/h\n" + hourly("speed", 36)).weather.columns["speed_ms"], [10])
    assert_allclose(read(hourly("speed,unit", "36,km/h")).weather.columns["speed_ms"], [10])
    with pytest.raises(InputError, match="km/h or kn"):
        read(hourly("speed,unit", "36,km/h", "20,kn"))


def test_components_give_the_direction_that_the_wind_comes_from(read):
    columns = read(hourly("u100,v100", "0,-5", "-5,0", "3,4", "0,0")).weather.columns
    assert_allclose(columns["speed_ms"], [5, 5, 5, 0])
    assert_allclose(columns["direction_deg"], [0, 90, 216.87, NAN], atol=0.01)


def test_directions_come_through_unchanged(read):
    columns = read(hourly("speed,direction", "5,350", "5,10", "5,360", "5,NNE", "5,VRB", "calm,0")).weather.columns
    assert_allclose(columns["direction_deg"], [350, 10, 0, 22.5, NAN, NAN])


def test_the_height_picks_a_level_with_its_own_direction(read):
    text = hourly("ws10,wd10,ws100,wd100,ws200", "4,10,8,20,9")
    assert [each[0] for each in read(text).weather.columns.values()] == [8, 20]
    assert [each[0] for each in read(text, 10).weather.columns.values()] == [4, 10]
    with pytest.raises(InputError, match="at 10, 100, 200 m, but not at 80 m"):
        read(text, 80)


def test_a_height_that_contradicts_the_file_is_warned_of(read):
    assert "at 50 m by the file, but 10 m was given" in read(hourly("ws50", 4), 10).warnings[0]


def test_decimal_commas_in_a_comma_separated_file_are_refused(read):
    with pytest.raises(InputError, match="line 2: has 4 values under 3 headings"):
        read(hourly("speed,direction", "5,3,270", "6,1,280"))


def test_a_stray_quotation_mark_loses_no_rows(read):
    text = hourly("speed,remark", "5,ok", '6,"iced', "7,ok", '8,thawed"', "9,ok")
    assert_allclose(read(text).weather.columns["speed_ms"], [5, 6, 7, 8, 9])


def test_a_last_row_that_was_cut_off_is_left_out(read):
    reading = read(hourly("speed,direction", "12.5,270") + "2024-01-01 01:00,1")
    assert_allclose(reading.weather.columns["speed_ms"], [12.5])
    assert "line 3" in reading.warnings[0]


def test_notes_totals_and_repeated_headers_are_passed_over(read):
    text = (
        hourly("speed", 5, 6) + "time,speed\n,\n# moved, by 20 m, in 2024\n2024-01-01 02:00,7\nAverage,6\nSource: x\n"
    )
    assert_allclose(read(text).weather.columns["speed_ms"], [5, 6, 7])


def test_repeated_stamps_merge_and_conflicts_are_left_out(read):
    text = hourly("speed,temperature", "5,", "6,1", "7,2") + "2024-01-01 00:00,5,3\n2024-01-01 01:00,9,1\n"
    reading = read(text)
    assert_allclose(list(reading.weather.columns.values()), [[5, NAN, 7], [3, 1, 2]])
    assert "different values: 1, the first at 2024-01-01T01:00" in reading.warnings[-1]


def test_a_file_of_several_stations_needs_one_picked(read):
    text = "station,time,speed\nA,2024-01-01 00:00,5\nB,2024-01-01 01:00,6\n"
    with pytest.raises(InputError, match=r'"A", "B".*--met-station'):
        read(text)
    assert_allclose(read(text, station="b").weather.columns["speed_ms"], [6])


def test_a_twelve_hour_clock_without_am_and_pm_is_refused(read):
    rows = "".join(f"2024-01-01 {hour % 12 or 12}:00,{hour}\n" for hour in range(24))
    with pytest.raises(InputError, match="12-hour clock"):
        read("time,speed\n" + rows)


def test_daily_values_are_refused(read):
    with pytest.raises(InputError, match="daily"):
        read("date,speed\n2024-01-01,5\n2024-01-02,6\n")


def test_an_archive_joins_wind_and_temperature(read):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("wind.csv.gz", gzip.compress(hourly("speed", 5, 6).encode()))
        archive.writestr("air.csv", hourly("temperature", 1, 2, 3))
        archive.writestr("README.txt", "Wind and air")
    columns = read(packed.getvalue()).weather.columns
    assert_allclose([columns["speed_ms"], columns["temperature_c"]], [[5, 6, NAN], [1, 2, 3]])


@pytest.mark.parametrize(
    ("content", "limit"),
    [("time,speed\n" + "\n" * 5_000_001, "5,000,000 rows"), ("a," * 3000, "2,000 columns")],
    ids=["rows", "columns"],
)
def test_a_file_over_a_limit_is_refused(read, content, limit):
    with pytest.raises(InputError, match=limit):
        read(content)


def test_a_plain_file_is_read_without_pandas(tmp_path):
    (tmp_path / "met.csv").write_text(hourly("speed", 5, "", 6))
    code = (
        "import sys, pathlib; from monitor.readers.weather import read_weather, WeatherOptions; "
        "read_weather(pathlib.Path(sys.argv[1]), WeatherOptions()); sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code, tmp_path / "met.csv"]).returncode == 0


STAMPS = (
    "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M", "%d/%m/%y %H:%M", "%m/%d/%Y %I:%M %p", "%Y%m%d%H%M",
    "%d-%b-%Y %H:%M", "%Y/%m/%d %H:%M:%S.000", "%d %B %Y %H:%M", "%d.%m.%Y %H.%M",
)  # fmt: skip


@pytest.mark.parametrize("seed", range(60))
def test_known_weather_comes_back_from_a_random_dialect(read, seed):
    draw = random.Random(seed)
    step = timedelta(minutes=draw.choice([10, 60, 180]))
    start = datetime(2001, 1, 1) + timedelta(days=draw.randrange(8000))
    times = [start + step * number for number in range(300)]
    speeds, pressures = ([round(draw.uniform(*span), 1) for _ in times] for span in ((0.1, 15), (980, 1030)))
    separator, stamp = draw.choice(",;\t|"), draw.choice(STAMPS)
    unit, per_ms = draw.choice([("m/s", 1), ("km/h", 3.6), ("kn", 3600 / 1852)])
    marks = str.maketrans(draw.choice([{",": ""}, {}, {",": ".", ".": ","}, {",": " ", ".": ","}]))
    rows = [
        [time.strftime(stamp), f"{speed * per_ms:.5f}".translate(marks), f"{pressure:,.1f}".translate(marks)]
        for time, speed, pressure in zip(times, speeds, pressures, strict=True)
    ]
    heads = [["Time", f"Wind speed [{unit}]", "Pressure"]], [["Timestamp", "WS", "P"], ["", unit, "hPa"]]
    order, quoted = draw.sample(range(3), 3), draw.random() < 0.3
    lines = [
        separator.join(f'"{row[at]}"' if quoted or separator in row[at] else row[at] for at in order)
        for row in draw.choice(heads) + rows[:: draw.choice([1, -1])]
    ]
    text = draw.choice(["\n", "\r\n", "\r"]).join(draw.choice([[], ["Wind at the mast, by date", ""]]) + lines)
    weather = read(text.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))).weather
    assert weather.time.tolist() == times
    assert_allclose(weather.columns["speed_ms"], speeds, atol=1e-4)
    assert_allclose(weather.columns["pressure_pa"], np.array(pressures) * 100)
