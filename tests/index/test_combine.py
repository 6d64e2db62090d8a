import numpy as np
import pytest

from monitor.index.combine import regional_energy, tie_stations, untied
from monitor.index.records import timeline

CALENDAR = np.arange(240) % 12
SEASON = np.cos(2 * np.pi * CALENDAR / 12)
# The second ten years are a fifth windier: a station that saw only them must not hide that.
REGION = (1 + 0.3 * SEASON) * np.repeat([1.0, 1.2], 120) * np.random.default_rng(0).uniform(0.8, 1.2, 240)


@pytest.mark.parametrize("absent", [slice(0, 120), slice(150, 240), slice(50, 80)])
def test_a_station_that_starts_ends_or_pauses_leaves_no_step(absent):
    energy = np.array([200 * REGION, 90 * REGION * (1 + 0.2 * SEASON), 310 * REGION])
    whole = regional_energy(energy, CALENDAR, *tie_stations(energy, CALENDAR))
    energy[1, absent] = np.nan
    broken = regional_energy(energy, CALENDAR, *tie_stations(energy, CALENDAR))
    assert broken / broken.mean() == pytest.approx(whole / whole.mean(), rel=0.002)


def test_one_station_hands_over_to_another():
    energy = np.array([200 * REGION, 90 * REGION])
    energy[0, 132:] = energy[1, :108] = np.nan
    region = regional_energy(energy, CALENDAR, *tie_stations(energy, CALENDAR))
    assert region / region.mean() == pytest.approx(REGION / REGION.mean(), rel=0.002)
    assert untied(energy, 12) == []


def test_stations_that_never_overlap_are_named():
    energy = np.array([REGION, REGION])
    energy[0, 130:] = energy[1, :130] = np.nan
    assert untied(energy, 12) == [1]


def test_a_record_counts_only_in_its_own_month_and_not_across_a_gap():
    stamps = ["2020-01-31T10:00", "2020-01-31T12:00", "2020-01-31T22:00", "2020-02-01T03:00", "2020-02-01T04:00"]
    line = timeline(np.array(stamps, dtype="datetime64[s]"), "UTC")
    assert (line.seconds / 3600).tolist() == [2, 2, 2, 1, 1]
    assert line.hours.tolist() == [744, 696]


def test_months_are_cut_in_the_time_zone():
    line = timeline(np.array(["2020-02-29T23:30"], dtype="datetime64[s]"), "Europe/Paris")
    assert (str(line.months[0]), line.hours[0]) == ("2020-03", 743)
