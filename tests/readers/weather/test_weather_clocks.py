from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from monitor.errors import InputError


def table(*stamps, header="time"):
    return f"{header},speed\n" + "".join(f"{stamp},{5 + number % 7}\n" for number, stamp in enumerate(stamps))


def times(reading):
    return [str(each)[:16] for each in reading.weather.time]


def local_year(zone, suffix=""):
    """Every hour of 2023 in UTC, and a file that has them on a civil clock."""
    hours = [datetime(2023, 1, 1, tzinfo=UTC) + timedelta(hours=number) for number in range(8760)]
    stamps = (f"{each.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M}{suffix}" for each in hours)
    return [f"{each:%Y-%m-%dT%H:%M}" for each in hours], table(*stamps, header="time (UTC)")


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("time", "2024-03-15T14:30:00+01:00"),
        ("time", "2024-03-15 08:30-0500"),
        ("time", "15.03.2024 14:30 MEZ"),
        ("time (UTC+1)", "2024-03-15 14:30"),
        ("time", "3/15/24 1:30 PM"),
        ("time", "15 mars 2024 13h30"),
        ("time", "15. März 2024 13:30"),
        ("time", '"Mar 15, 2024 1:30 pm"'),
        ("time", "202403151330"),
        ("time", "1710509400"),
        ("time", "1710509400000"),
        ("time", "45366.5625"),
        ("date,time", "15/03/2024,13:30"),
        ("date,hhmm", "20240315,1330"),
        ("Datum,Uhrzeit", "45366,0.5625"),
        ("year,month,day,hour,minute", "2024,3,15,13,30"),
        ("YY,MM,DD,hh,mm", "24,03,15,13,30"),
        ("year,month,day,hour,minute,TS", "2024,3,15,13,30,7.5"),
        ("time,TS", "2024-03-15 13:30,7.5"),
        ("time,year,month,day,hour", "2024-03-15 13:30,2024,3,15,13"),
        ("date,hour,remark,min", "2024-03-15,13.5,x,4"),
        ("time (local),time (UTC)", "2024-03-15 14:30,2024-03-15 13:30"),
        ("", "2024-03-15 13:30"),
    ],
)
def test_ways_to_write_one_moment(read, header, stamp):
    assert times(read(table(stamp, header=header))) == ["2024-03-15T13:30"]


def test_stamps_without_a_zone_are_utc_with_a_warning(read):
    assert "taken as UTC" in read(table("2024-01-01 00:00")).warnings[0]
    assert read(table("2024-01-01 00:00"), timezone="UTC").warnings == ()


def test_the_order_of_day_and_month_is_decided_once_for_the_file(read):
    assert times(read(table("01/02/2024 00:00", "01/02/2024 06:00", "13/02/2024 00:00")))[0] == "2024-02-01T00:00"
    assert times(read(table("01/02/2024 00:00", "01/02/2024 06:00", "01/13/2024 00:00")))[0] == "2024-01-02T00:00"
    assert times(read(table("01/02/2024 23:00", "02/02/2024 00:00")))[0] == "2024-02-01T23:00"


def test_an_ambiguous_order_is_asked_for(read):
    text = table("01/02/2024 00:00", "01/02/2024 01:00")
    with pytest.raises(InputError, match=r"--date-order dmy \(.*2024-02-01.*\) or --date-order mdy \(.*2024-01-02"):
        read(text)
    assert times(read(text, date_order="mdy"))[0] == "2024-01-02T00:00"


def test_mixed_orders_are_refused_by_line(read):
    with pytest.raises(InputError, match='line 4: "02/15/2024 00:00" is not a date'):
        read(table("13/02/2024 00:00", "14/02/2024 00:00", "02/15/2024 00:00"))


def test_a_leap_day_is_neither_needed_nor_refused(read):
    assert len(times(read(table("2024-02-28 23:00", "2024-02-29 00:00", "2024-03-01 00:00")))) == 3
    assert len(times(read(table("2024-02-28 22:00", "2024-02-28 23:00", "2024-03-01 00:00")))) == 3
    with pytest.raises(InputError, match="line 3"):
        read(table("2023-02-28 23:00", "2023-02-29 00:00"))


def test_hours_from_1_to_24_end_their_interval(read):
    reading = read(table(*(f"2024-01-01,{hour}" for hour in range(1, 25)), header="date,hour"))
    assert (times(reading)[0], times(reading)[-1]) == ("2024-01-01T00:00", "2024-01-01T23:00")


def test_a_gap_is_not_taken_for_the_interval_that_a_stamp_ends(read):
    text = table("2024-01-01 00:10", "2024-01-01 00:20", "2024-01-01 05:00", "2024-01-01 05:10")
    assert [each[11:] for each in times(read(text, stamps="end"))] == ["00:00", "00:10", "04:50", "05:00"]


@pytest.mark.parametrize("suffix", ["", "Z"])
@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/London", "America/Chicago", "Australia/Sydney"])
def test_local_time_labelled_utc_is_pointed_out_and_then_read_right(read, zone, suffix):
    truth, text = local_year(zone, suffix)
    reading = read(text)
    assert "look like local time" in reading.warnings[0]
    assert "missing on 2023-" in reading.warnings[0]
    assert "doubled on 2023-" in reading.warnings[0]
    assert np.isnan(reading.weather.columns["speed_ms"]).sum() == 1
    mended = read(text, timezone=zone)
    assert (times(mended), mended.warnings) == (truth, ())
    assert mended.weather.columns["speed_ms"].tolist() == [5 + number % 7 for number in range(8760)]


def test_true_utc_raises_no_doubt_and_is_not_taken_for_a_civil_clock(read):
    _, text = local_year("UTC")
    assert read(text).warnings == ()
    assert times(read(text, timezone="Europe/Berlin"))[0] == "2023-01-01T00:00"
    with pytest.raises(InputError, match=r"2023-03-26T02:00:00 does not exist in Europe/Berlin.*UTC\+1"):
        read(text.replace(" (UTC)", ""), timezone="Europe/Berlin")


def test_offsets_in_the_stamps_go_before_a_zone_given_for_other_files(read):
    assert times(read(table("2024-07-01T12:00+02:00"), timezone="America/Chicago")) == ["2024-07-01T10:00"]


@pytest.mark.parametrize("hours", [3, 24])
def test_the_end_of_an_interval_is_no_utc_offset(read, hours):
    rows = "".join(f"2024-01-01 {hour:02}:00-{(hour + 1) % 24:02}:00,5\n" for hour in range(hours))
    time = read("time,speed_ms\n" + rows).weather.time
    assert [stamp.hour for stamp in time.tolist()] == list(range(hours))
