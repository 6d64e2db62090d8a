import math

import numpy as np
import pytest

from monitor.index.station import wind_records
from monitor.months import month_range
from monitor.series import MONTHLY_SPEED, Weather

MONTHS = month_range("2020-02", "2020-04").astype("datetime64[s]")


@pytest.mark.parametrize("k", [2, 3])
def test_a_month_keeps_its_mean_and_gets_the_energy_of_its_weibull_distribution(k):
    weather = Weather(MONTHS, {MONTHLY_SPEED: np.array([6, np.nan, 8])}, weibull_k=k)
    records = wind_records(weather, "America/Fortaleza")
    speed, line = records.weather.column("speed_ms")[records.rows], records.timeline
    assert line.coverage == pytest.approx([1, 0, 1])
    assert line.mean(speed)[[0, 2]] == pytest.approx([6, 8])
    pattern_factor = math.gamma(1 + 3 / k) / math.gamma(1 + 1 / k) ** 3
    assert line.mean(speed**3)[0] == pytest.approx(216 * pattern_factor, rel=0.01)


def test_records_go_before_a_mean_of_the_same_month():
    hours = np.arange("2020-04-01", "2020-05-01", dtype="datetime64[h]").astype("datetime64[s]")
    means, speeds = np.full((2, 2 + len(hours)), np.nan)
    means[:3], speeds[2:] = [6, 7, 8], 5
    records = wind_records(Weather(np.union1d(MONTHS, hours), {MONTHLY_SPEED: means, "speed_ms": speeds}), "UTC")
    assert records.timeline.mean(records.weather.column("speed_ms")[records.rows]) == pytest.approx([6, 7, 5])
