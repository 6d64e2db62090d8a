import pytest

from monitor.errors import InputError
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.weather import read_weather
from monitor.series import MONTHLY_SPEED


def read(tmp_path, text):
    (path := tmp_path / "wind.csv").write_text(text)
    return read_weather(path, WeatherOptions())


@pytest.mark.parametrize(
    "text",
    [
        "month,wind_speed_ms\n2020-02,7.5\n2020-01,5\n2020-03,\n",
        "unit,month,speed_ms\nA,2020-01,5\nA,2020-02,7.5\n",
        "Year;Month;Wind speed (m/s)\n2020;1;5,0\n2020;2;7,5\n",
        "month,wind speed (km/h)\nJan 2020,18\nFeb 2020,27\n",
        "time,monthly_speed_ms\n2020-01-01T00:00:00Z,5\n2020-02-01T00:00:00Z,7.5\n",
        "date,wind_speed_ms\n01/01/2020,5\n01/02/2020,7.5\n",
        "date,wind_speed_ms\n2020-01-01,5\n2020-02-01,7.5\n",
    ],
)
def test_months_and_their_mean_speeds_are_read(tmp_path, text):
    weather = read(tmp_path, text).weather
    assert weather.time.astype(str).tolist() == ["2020-01-01T00:00:00", "2020-02-01T00:00:00"]
    assert weather.columns[MONTHLY_SPEED] == pytest.approx([5, 7.5])


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2020-01,6", "Give each place a file of its own"),
        ("2020-03,0", "leave a month that has no mean empty"),
        ("2020-03,windy", "is not a number"),
        ("2020-13,6", "Write the month like 2024-03"),
    ],
)
def test_a_slip_is_refused_with_its_line(tmp_path, row, words):
    with pytest.raises(InputError, match=f"wind.csv, line 4: .*{words}"):
        read(tmp_path, f"month,wind_speed_ms\n2020-01,5\n2020-02,7\n{row}\n")


def test_an_hourly_file_with_a_column_of_months_stays_hourly(tmp_path):
    rows = "".join(f"2020,1,1,{hour},{5 + hour / 10}\n" for hour in range(24))
    assert len(read(tmp_path, f"year,month,day,hour,speed_ms\n{rows}").weather.columns["speed_ms"]) == 24
