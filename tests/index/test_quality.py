import numpy as np
import pytest

from monitor.index.quality import screen
from monitor.series import Weather


def weather(hours=2000, step_s=3600):
    draw = np.random.default_rng(1)
    wave = np.sin(np.arange(hours) / 20)
    columns = {
        "speed_ms": 7 + 3 * wave + draw.uniform(-1, 1, hours),
        "direction_deg": draw.uniform(0, 360, hours),
        "temperature_c": 10 + 5 * wave,
        "pressure_pa": 101_000 + 900 * wave,
    }
    return Weather(np.datetime64("2024-01-01", "s") + np.arange(hours) * step_s, columns)


@pytest.mark.parametrize(
    ("column", "length", "value", "reason"),
    [
        ("speed_ms", 1, -2, "impossible wind speed"),
        ("speed_ms", 2, 80, "impossible wind speed"),
        ("direction_deg", 1, 400, "impossible direction"),
        ("temperature_c", 1, 85, "impossible temperature"),
        ("pressure_pa", 1, 0, "impossible pressure"),
        ("speed_ms", 1, 45, "wind speed spike"),
        ("temperature_c", 1, -30, "temperature spike"),
        ("pressure_pa", 1, 90_000, "pressure spike"),
        ("speed_ms", 14, 6.37, "stuck anemometer"),
        ("speed_ms", 48, 6, "stuck anemometer"),
        ("speed_ms", 100, 0, "stuck anemometer"),
        ("direction_deg", 100, 270, "stuck vane"),
        ("temperature_c", 60, 11.5, "stuck thermometer"),
    ],
)
def test_a_planted_fault_is_left_out_and_nothing_else(column, length, value, reason):
    raw = weather()
    raw.columns[column][500 : 500 + length] = value
    screened = screen(raw)
    assert screened.flagged == {reason: length}
    assert np.flatnonzero(np.isnan(screened.weather.columns[column])).tolist() == list(range(500, 500 + length))
    assert f"{reason} ({length}, first on 2024-01-21)" in screened.warnings[0]
    assert raw.columns[column][500] == value


def test_still_cups_are_ice_in_a_frost_and_a_calm_in_the_warm():
    raw = weather()
    raw.columns["speed_ms"][500:530] = 0
    assert screen(raw).flagged == {}
    raw.columns["temperature_c"][:] -= 17
    assert screen(raw).flagged == {"iced anemometer": 30}


@pytest.mark.parametrize(
    "spell",
    [[14, 22, 33, 41, 36, 24, 15], [0] * 20, [3] * 24, [5 * 1852 / 3600] * 24],
    ids=["storm", "calm", "whole m/s", "knots"],
)
def test_real_weather_is_kept(spell):
    raw = weather()
    raw.columns["speed_ms"][500 : 500 + len(spell)] = spell
    assert screen(raw).flagged == {}


def test_a_squall_that_its_gust_bears_out_is_kept():
    raw = weather()
    raw.columns["speed_ms"][500] = 32
    raw.columns["gust_ms"] = raw.columns["speed_ms"] * 1.5
    assert screen(raw).flagged == {}


def test_a_new_month_moves_no_old_flag():
    raw = weather(4000)
    raw.columns["speed_ms"][[100, *range(600, 700)]] = [50, *[4.2] * 100]
    raw.columns["speed_ms"][3000:] *= 3
    old = Weather(raw.time[:3000], {name: values[:3000] for name, values in raw.columns.items()})
    np.testing.assert_array_equal(
        screen(old).weather.columns["speed_ms"], screen(raw).weather.columns["speed_ms"][:3000]
    )


@pytest.mark.parametrize("records", [0, 1, 2])
def test_very_short_series_pass(records):
    assert screen(weather(records)).flagged == {}
