"""A unit that a file states is applied or refused, never dropped."""

import openpyxl
import pytest

from monitor.errors import InputError
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.fleet_units import read_units
from monitor.readers.layout import read_layout
from monitor.readers.portfolio_book import read_book
from monitor.readers.power_curve import read_power_curve
from monitor.readers.srw import read_srw
from monitor.readers.weather import read_weather


def weather(path):
    return read_weather(path, WeatherOptions())


def srw(speed_unit, temperature_unit="C", rows="10,50\n" * 8760):
    return f"site\nsimulated\nSpeed,Temperature\n{speed_unit},{temperature_unit}\n80,80\n{rows}"


@pytest.mark.parametrize(
    ("read", "text", "cell"),
    [
        (read_power_curve, "speed,power\n3,0 kW\n8,800 kW\n12,2 MW\n", "2 MW"),
        (read_power_curve, "speed,power\n6 kn,0\n16 kn,800\n24 kn,2000\n", "6 kn"),
        (read_layout, "lat,lon\n53.1 N,8.2 W\n", "8.2 W"),
        (read_layout, "x,y\n0,0\n900 ft,0\n", "900 ft"),
        (read_units, "unit,lat,lon\nA,33.1°S,18.2°E\n", "33.1°S"),
        (read_units, "unit,lat,lon,rated_kw\nA,55,9,600\nB,55,9,2 MW\n", "2 MW"),
    ],
)
def test_a_cell_in_another_unit_than_its_column_is_refused(written, read, text, cell):
    with pytest.raises(InputError, match=f"{cell}\" is not in the column's unit"):
        read(written(text))


def test_a_cell_may_repeat_its_columns_unit(written):
    assert read_power_curve(written("speed,power_mw\n3 m/s,0 MW\n8 m/s,0.8 MW\n12 m/s,2 MW\n")).rated_kw == 2000
    assert read_layout(written("lat,lon\n53.1°N,8.2°E\n")).positions.tolist() == [[8.2, 53.1]]


def test_a_fleets_feet_watts_and_radius_are_converted(written):
    header = "unit,lat,lon,Power (W),Rotor speed,Rotor radius,Hub height (ft)"
    units = read_units(written(f"{header}\nA,40,-100,1500000,18,38.5,250\n"))
    assert (units.rated_kw[0], units.rotor_m[0], units.hub_height_m[0]) == pytest.approx((1500, 77, 76.2))


@pytest.mark.parametrize(("unit", "speed_ms"), [("m/s", 10), ("kts", 5.14444), ("kph", 2.77778), ("ft/s", 3.048)])
def test_an_srw_has_one_meaning_for_a_yield_and_as_weather(written, unit, speed_ms):
    path = written(srw(unit, "F"))
    for column, expected in (("speed_ms", speed_ms), ("temperature_c", 10)):
        assert read_srw(path)[column][80][0] == pytest.approx(expected, abs=1e-5)
        assert weather(path).weather.column(column)[0] == pytest.approx(expected, abs=1e-5)


def test_an_srw_in_an_unknown_unit_is_refused(written):
    with pytest.raises(InputError, match='"Bft" is not a unit of speed'):
        read_srw(written(srw("Bft")))


def test_an_srw_of_a_leap_year_is_weather_too(written):
    rows = "".join(f"{9 if hour // 24 == 59 else 5},10\n" for hour in range(8784))
    assert weather(written(srw("m/s", rows=rows))).weather.column("speed_ms").tolist() == [5] * 8760


def test_a_footnote_mark_in_weather_is_no_digit(written):
    reading = weather(written("time,speed_ms\n2024-01-01T00:00Z,2²\n2024-01-01T01:00Z,3\n"))
    assert reading.weather.column("speed_ms").tolist() == pytest.approx([float("nan"), 3], nan_ok=True)
    assert "is not a number" in reading.warnings[0]


def test_a_workbooks_105_percent_is_not_read_as_one_percent(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Farms"
    book.active.append(["Name", "Index", "Ownership %"])
    book.active.append(["Polder", "coast", 1.05])
    book.save(tmp_path / "farms.xlsx")
    with pytest.raises(InputError, match=r"may be 1\.05 % or 105 %"):
        read_book(tmp_path / "farms.xlsx")
