import numpy as np
import pytest

from monitor.errors import InputError
from monitor.index.short_mast import lengthen, lengthened_record
from monitor.physics.power_curve import generic_curve, power_kw
from monitor.series import Weather

TIME = np.arange("2015-01-01", "2019-01-01", 3600, dtype="datetime64[s]")
RNG = np.random.default_rng(0)
CALM = np.datetime64("2015-07-01") > TIME
SPEED = 7 * RNG.weibull(2, len(TIME)) * np.where(CALM, 0.9, 1)
DIRECTION = RNG.choice([90.0, 270.0], len(TIME))
AT_MAST = SPEED * np.where(DIRECTION == 90, 0.8, 1.3)
LONG = Weather(TIME, {"speed_ms": SPEED, "direction_deg": DIRECTION})


def test_sector_ratios_and_the_long_term_mean_are_recovered():
    found = lengthen(Weather(TIME[CALM], {"speed_ms": AT_MAST[CALM]}), LONG)
    for method in found.methods:
        assert (method.sectors[3].slope, method.sectors[9].slope) == pytest.approx((0.8, 1.3))
        assert method.long_term_mean_ms == pytest.approx(AT_MAST.mean(), rel=0.002)
        assert method.held_out_speed_error < 1e-9
        assert lengthened_record(LONG, method.sectors).column("speed_ms") == pytest.approx(AT_MAST)
    power = power_kw(generic_curve(400), AT_MAST * 7 / AT_MAST.mean())
    assert found.period_index == pytest.approx(100 * power[CALM].mean() / power.mean(), abs=0.2)
    assert found.long_term_factor == pytest.approx(100 / found.period_index)


def test_scatter_does_not_bias_the_energy_of_either_method():
    noisy = np.maximum(AT_MAST + np.random.default_rng(1).normal(0, 1.5, len(TIME)), 0)
    found = lengthen(Weather(TIME[:8760], {"speed_ms": noisy[:8760]}), LONG)
    assert all(0 < method.held_out_energy_error < 0.02 for method in found.methods)
    assert found.methods[1].sectors[3].slope > found.methods[0].sectors[3].slope


def test_a_mast_that_changed_shows_in_the_held_out_error():
    changed = AT_MAST[:8760] * np.repeat([1, 1.1], 4380)
    assert lengthen(Weather(TIME[:8760], {"speed_ms": changed}), LONG).methods[0].held_out_speed_error > 0.05


def test_ten_minute_records_are_averaged_to_the_long_stations_hours():
    time = np.arange("2015-01-01", "2015-03-01", 600, dtype="datetime64[s]")
    speed = np.repeat(AT_MAST[: len(time) // 6], 6) * np.resize([0.8, 1.2], len(time))
    assert lengthen(Weather(time, {"speed_ms": speed}), LONG).methods[0].sectors[9].slope == pytest.approx(1.3)


def test_a_few_days_are_refused():
    with pytest.raises(InputError, match="share 10 days"):
        lengthen(Weather(TIME[:240], {"speed_ms": AT_MAST[:240]}), LONG)
