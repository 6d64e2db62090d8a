"""Every expected cost is what the test took out of a simulated farm."""

import numpy as np
import pytest

from monitor.scada.causes import CAUSES
from monitor.scada.log import logged
from monitor.scada.losses import Ruling
from monitor.scada.records import Records, overlay
from monitor.scada.totals import as_one, interval, totals, whole_events
from tests.turbine_farm import in_memory, log, seconds, simulated

START, END = "2021-02-10", "2021-02-13"


def analysed(farm, wind=True, logs=None, confirmed=None, records=None, **more):
    logs = {name: logged(each, confirmed or {}) for name, each in (logs or {}).items()}
    return [month for _, month in in_memory(records or farm.records(wind), logs=logs, **more).months()]


def hours(months, cause):
    return totals(months).stopped_hours[CAUSES.index(cause)]


@pytest.fixture
def farm():
    farm = simulated()
    farm.blow(START, END, 9)
    return farm


@pytest.mark.parametrize("wind", [True, False])
def test_a_sound_farm_loses_nothing_and_its_calms_are_no_stops(farm, wind):
    whole = totals(analysed(farm, wind, outside=farm.outside()))
    assert whole.lost_mwh() < 0.0005 * farm.mwh()
    assert whole.time_availability > 0.999
    assert whole.waiting_hours == pytest.approx((farm.power <= 4).sum() / 6, rel=0.05)
    assert whole.mwh == pytest.approx(farm.mwh())


@pytest.mark.parametrize(
    ("wind", "rows", "method"), [(True, [1], "wind"), (False, [1], "neighbours"), (False, [0, 1, 2, 3], "weather")]
)
def test_a_stop_is_valued_by_the_first_method_that_has_a_figure(farm, wind, rows, method):
    cost = farm.change(rows, START, END, 0)
    months = analysed(farm, wind, outside=farm.outside())
    event = max((each for month in months for each in month.events), key=lambda each: each.lost_mwh)
    assert (event.start, event.end, event.cause, event.method) == (seconds(START), seconds(END), "unknown", method)
    assert totals(months).lost_mwh() == pytest.approx(cost, rel=0.03)
    assert totals(months).time_availability == pytest.approx(1 - 72 * len(rows) / (4 * 90 * 24), abs=2e-4)
    low, high = interval(totals(months).lost_mwh(), months, months)
    assert low < cost < high


def test_an_anemometer_that_dies_with_its_turbine_hides_no_stop(farm):
    cost = farm.change([1], START, END, 0)
    farm.speed[1, farm.during(START, END)] = 0
    assert totals(analysed(farm)).lost_mwh() == pytest.approx(cost, rel=0.03)


def test_turbines_that_never_ran_stood_at_an_unknown_cost(farm):
    farm.power[:] = 0
    whole = totals(analysed(farm))
    assert whole.time_availability == pytest.approx(np.mean(farm.speed <= 5), abs=0.01)
    assert whole.lost_mwh() is None


def test_no_data_is_neither_available_nor_lost(farm):
    farm.change([0, 1, 2, 3], START, END, np.nan)
    whole = totals(analysed(farm, outside=farm.outside()))
    assert whole.hours - whole.covered_hours == 4 * 72
    assert whole.lost_mwh() < 0.5


def test_no_data_is_a_stop_where_the_log_says_so(farm):
    cost = farm.change([0, 1, 2, 3], START, END, np.nan)
    farm.speed[:, farm.during(START, END)] = np.nan
    logs = dict.fromkeys(farm.names, log((START, END, "grid")))
    whole = totals(analysed(farm, logs=logs, outside=farm.outside()))
    assert whole.covered_hours == whole.hours
    assert whole.lost_mwh(["grid"]) == pytest.approx(cost, rel=0.03)
    assert whole.time_availability > 0.999  # the grid is not the turbines' fault
    assert totals(analysed(farm, logs=logs)).lost_mwh(["grid"]) is None  # with no weather its cost is unknown, not 0


def test_overlapping_events_count_once_by_priority_and_to_the_second(farm):
    farm.change([0], "2021-02-10T01:00", "2021-02-10T09:00", 0)
    events = ("2021-02-10T01:00", "2021-02-10T09:00", "service"), ("2021-02-10T02:03:30", "2021-02-10T03:33", "fault")
    months = analysed(farm, logs={"T01": log(*events)})
    assert hours(months, "fault") == pytest.approx(89.5 / 60)
    assert hours(months, "service") == pytest.approx(8 - 89.5 / 60)


def test_standby_is_normal_running_but_a_long_one_is_listed(farm):
    farm.change([0], START, END, 0)
    months = analysed(farm, logs={"T01": log((START, END, "standby"))})
    assert totals(months).lost_mwh() < 0.5
    assert [each.hours for each in months[1].events if each.cause == "standby"] == [72]


def test_records_of_production_win_over_a_logged_stop(farm):
    months = analysed(farm, logs={"T01": log((START, END, "fault"))})
    assert hours(months, "fault") == 0
    assert months[1].contradicted_hours[0] == 72


def test_a_code_that_is_not_understood_stops_nothing_until_it_is_confirmed(farm):
    farm.change([0], START, END, np.nan)
    logs = {"T01": log((START, END, "unknown", False, False))}
    assert hours(analysed(farm, logs=logs), "unknown") < 1
    assert hours(analysed(farm, logs=logs, confirmed={"code-unknown": "market"}), "market") == 72


@pytest.mark.parametrize("wind", [True, False])
def test_a_cap_is_derating_and_leaves_the_turbine_available(farm, wind):
    cost = farm.change([2], "2021-02", "2021-03", lambda kw: np.minimum(kw, 900))
    whole = totals(analysed(farm, wind))
    assert whole.lost_mwh(["derating"]) == pytest.approx(cost, rel=0.05)
    assert whole.time_availability > 0.999


def test_a_logged_limit_gives_a_cap_its_cause(farm):
    cost = farm.change([2], START, END, lambda kw: np.minimum(kw, 500))
    months = analysed(farm, logs={"T03": log((START, END, "market", True, True))})
    assert totals(months).lost_mwh(["market"]) == pytest.approx(cost, rel=0.05)
    assert hours(months, "market") == 0


def test_a_moving_set_point_is_seen(farm):
    limit = np.where(farm.during(START, END), 560 + 60 * np.sin(np.arange(len(farm.time))), 2000)
    cost = farm.change([0], START, END, lambda kw: np.minimum(kw, limit[farm.during(START, END)]))
    records = farm.records()
    records["T01"].columns["set_point_kw"] = limit
    assert totals(analysed(farm, records=records)).lost_mwh(["derating"]) == pytest.approx(cost, rel=0.15)


def test_a_stop_in_a_storm_is_weather(farm):
    farm.blow(START, END, 27)
    farm.change([0], START, END, 0)
    assert hours(analysed(farm), "weather") == 72


def test_the_user_may_give_a_stop_another_cause(farm):
    farm.change([0], START, END, 0)
    assert hours(analysed(farm, rulings=(Ruling("T01", seconds(START), seconds(END), "permit"),)), "permit") == 72


def test_an_event_runs_on_across_months_that_are_cut_in_the_farms_zone(farm):
    farm.blow("2021-01-31", "2021-02-02", 9)
    farm.change([0], "2021-01-31", "2021-02-02", 0)
    months = analysed(farm, timezone="Europe/Paris")
    parts = max(whole_events(months), key=lambda each: as_one(each).hours)
    assert [each.hours for each in parts] == [23, 25]
    assert months[2].hours == 743  # March loses an hour


def test_minute_records_give_what_ten_minute_ones_do(farm):
    cost = farm.change([1], START, END, 0)
    start = np.arange(farm.time[0], farm.time[-1] + 600, 60)
    fine = {
        name: Records(start, np.full(len(start), 60), {key: values.repeat(10) for key, values in each.columns.items()})
        for name, each in farm.records().items()
    }
    assert totals(analysed(farm, records=fine)).lost_mwh() == pytest.approx(cost, rel=0.03)


def test_a_later_month_moves_no_earlier_one():
    farm = simulated("2020-01", "2021-03", 3600)
    farm.change([0], "2020-06-01", "2020-06-09", 0)
    shorter = {name: each.between(0, seconds("2021-01")) for name, each in farm.records().items()}
    assert analysed(farm)[5].events == analysed(farm, records=shorter)[5].events != ()


def test_new_records_replace_those_that_they_meet_and_an_empty_one_erases_nothing():
    old = Records(np.arange(0, 7200, 600), np.full(12, 600), {"power_kw": np.arange(12.0)})
    new = Records(
        np.array([0, 600, 3600, 7200]), np.array([600, 600, 3600, 600]), {"power_kw": np.array([np.nan, 50, 60, 70])}
    )
    merged, counts = overlay(old, new)
    assert merged.columns["power_kw"].tolist() == [0, 50, 2, 3, 4, 5, 60, 70]
    assert (counts.new, counts.unchanged, counts.revised) == (1, 1, 2)
