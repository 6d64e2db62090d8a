"""Tables as grid and market operators publish them."""

import re

import pandas as pd
import pytest

from monitor.errors import InputError

LONDON = {"zone": "Europe/London", "timezone": "Europe/London"}


def periods(month, minutes=30, zone="Europe/London"):
    """Each period of a month: its day, and its number within that day."""
    start = pd.Timestamp(month, tz=zone)
    days = pd.date_range(start, start + pd.DateOffset(months=1), freq=f"{minutes}min", inclusive="left").strftime("%F")
    return list(zip(days, pd.Series(days).groupby(days).cumcount() + 1, strict=True))


@pytest.mark.parametrize("options", [LONDON, {"zone": "Europe/London"}, {}])
@pytest.mark.parametrize(("month", "hours"), [("2023-10", 745), ("2023-03", 743)])
@pytest.mark.parametrize(
    ("header", "minutes"),
    [("Settlement Date,SP", 30), ("SETTLEMENT_DATE,SETTLEMENT_PERIOD", 30), ("Fecha,Hora", 60), ("Datum,PTU", 15)],
)
def test_numbered_periods_run_on_through_a_clock_change(months, header, minutes, month, hours, options):
    if minutes == 60 and hours == 743 and options == {"zone": "Europe/London"}:
        options = {}  # 23 hours alone do not show the clock
    rows = [f"{day},{number},2" for day, number in periods(month, minutes)]
    assert months("\n".join([f"{header},MW", *rows]), **options) == {month: 2 * hours}


def test_periods_beside_a_midnight_under_an_unknown_heading(read):
    reading = read("\n".join(["date,Jakso,MW", *(f"{day} 00:00:00,{at},2" for day, at in periods("2023-06"))]))
    assert reading.series[0].column("mwh").tolist() == [1440]
    assert "parts of each day" in reading.warnings[0]


def test_periods_are_not_taken_as_turbines_even_if_asked(read):
    text = "\n".join(["date,Period,MW", *(f"{day},{at},2" for day, at in periods("2023-06"))])
    reading = read(text, turbine_column="Period")
    assert (reading.series[0].column("mwh").tolist(), "not turbines" in reading.warnings[0]) == ([1440], True)


def test_a_column_that_may_be_the_time_or_the_turbine_is_offered_as_both(read):
    text = "\n".join(["date,Dag nr,MW", *(f"{day},{at},{1 + at % 2 * 2}" for day, at in periods("2023-06"))])
    with pytest.raises(
        InputError, match=r'turbine-column "Dag nr" \(gives 69,120.0 MWh.*time-column "Dag nr" \(gives 1,440'
    ):
        read(text)


def test_quarters_within_hours(months):
    rows = [f"06/{day:02}/2023,{hour},{part},4" for day in (14, 15) for hour in range(1, 25) for part in range(1, 5)]
    assert months("\n".join(["Delivery Date,Delivery Hour,Delivery Interval,MW", *rows])) == {"2023-06": 192}


@pytest.mark.parametrize("usual", [24, 0])
def test_a_count_of_hours_is_no_time_of_day(months, usual):
    rows = [
        f"2023-06-{day:02},T{unit},5,{day % 24 if day % 4 == unit % 4 else usual}"
        for day in range(1, 31)
        for unit in range(1, 5)
    ]
    assert months("\n".join(["date,turbine,MWh,hours", *rows]), "coverage") == {"2023-06": 1}


ACROSS = [
    [f"Hour {hour}" for hour in range(1, 25)],
    [f"H{hour:02}" for hour in range(1, 26)],
    [f"Stunde {hour} (MW)" for hour in range(1, 25)],
    [str(hour) for hour in range(24)],
    [str(hour) for hour in range(1, 25)],
    [f"{hour}-{hour + 1}" for hour in range(24)],
    [f"{hour:02}:00-{hour + 1:02}:00" for hour in range(24)],
    [f"{(half + 1) // 2 % 24:02}:{(half + 1) % 2 * 30:02}" for half in range(48)],
    [f"{(hour - 1) % 12 + 1} {'AP'[hour // 12]}M" for hour in range(24)],
    [f"{half // 2:02}{half % 2 * 30:02}" for half in range(48)],
    [f"{half // 2:02}:{half % 2 * 30:02}" for half in reversed(range(48))],
    [f"P{half}" for half in range(1, 51)],
    [f"{quarter // 4}:{quarter % 4 * 15:02}:00" for quarter in range(96)],
]


@pytest.mark.parametrize("headings", ACROSS, ids=lambda each: each[0])
def test_parts_of_the_day_across_the_columns(read, headings):
    used = len(headings) // 24 * 24
    cells = ",".join(["3"] * used + [""] * (len(headings) - used))
    rows = [f"2023-06-{day:02},Heide,{cells},72" for day in range(1, 31)]
    lines = ["Mean power in MW", f"Date,Plant,{','.join(headings)},Total", *rows, f"Total,,{cells},2160"]
    series = read("\n".join(lines)).series[0]
    assert (series.column("mwh").tolist(), series.column("coverage").tolist()) == ([2160], [1])


def test_hours_under_unknown_headings_are_warned_of(windmon, saved):
    header = ",".join(f"Slice z{letter}" for letter in "abcdefghijklmnopqrstuvwx")
    path = saved(f"Day,{header}" + "".join(f" / 2023-06-{day:02}{',2' * 24}" for day in range(1, 31)))
    assert "parts of the day" in windmon("inspect", path, "--unit", "MW", "--format", "json").json["warnings"][0]


def test_hours_down_and_days_across(months):
    rows = [f"{hour}:00,2,2,2" for hour in range(24)]
    assert months("\n".join(["Time,2023-06-01,2023-06-02,2023-06-03", *rows]), unit="MW") == {"2023-06": 144}


@pytest.mark.parametrize(("date", "stem"), [("2023-06-0{}", "WTG"), ("2023-0{}-01", "")])
def test_24_turbines_across_are_no_hours(read, date, stem):
    names = [f"{stem}{number}" for number in range(1, 25)]
    rows = [f"{date.format(at)},{','.join(str(at + each) for each in range(24))}" for at in (1, 2, 3)]
    reading = read("\n".join([f"Date,{','.join(names)}", *rows]), unit="MWh", column=None if stem else "*")
    assert len(reading.series[0].turbine_mwh) == 24


HOURS = pd.date_range("2023-06-01", periods=720, freq="h")


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Date,Timestamp", "%F,%F %H:%M"),
        ("Zeitpunkt,Tag", "%d.%m.%Y %H:%M,%d.%m.%Y"),
        ("Date,Time", "%F,%H%M"),
        ("Datum,Zeit", "%d.%m.%Y,%H:00 - %H:59"),
        ("Month,Aika", "%Y-%m,%F %H:%M"),
        ("Date,Time,Exported", "%F,%H:%M,2024-01-05 10:00"),
    ],
)
def test_the_finest_column_of_time_is_read(months, header, form):
    assert months("\n".join([f"{header},MW", *HOURS.strftime(f"{form},1")])) == {"2023-06": 720}


def test_the_time_column_can_be_named(months):
    text = "Booked,Delivered on,MWh / 2023-07-01,2023-05-01,5 / 2023-08-01,2023-06-01,6"
    assert months(text, time_column="Delivered on") == {"2023-05": 5, "2023-06": 6}


def test_a_column_of_zones_parts_the_doubled_hour(read):
    times = pd.date_range("2023-11-01", "2023-12-01", freq="h", tz="America/New_York", inclusive="left")
    reading = read("\n".join(["Time,Time Zone,MW", *times.strftime("%F %T,%Z,1")]), zone="America/New_York")
    assert (reading.series[0].column("mwh").tolist(), reading.warnings) == ([721], ())


@pytest.mark.parametrize(("header", "options"), [("Time", ["--timezone", "UTC+5:30"]), ("Time (AEST)", [])])
def test_inspect_cuts_months_on_the_files_clock(windmon, saved, header, options):
    path = saved("\n".join([f"{header},MW", *HOURS.strftime("%F %T,1")]))
    found = windmon("inspect", path, *options, "--format", "json").json
    assert (found["months"], found["warnings"]) == ([{"month": "2023-06", "mwh": 720, "coverage": 1}], [])


def test_aemo_rows_end_their_interval_in_market_time(months):
    ends = pd.date_range("2023-06-30 23:05", periods=12, freq="5min").strftime("%Y/%m/%d %T")
    rows = [f'D,DISPATCH,UNIT_SCADA,1,"{end}",{unit},{mw}' for end in ends for unit, mw in (("AWF1", 6), ("GAS1", 90))]
    other = ["I,DISPATCH,PRICE,1,SETTLEMENTDATE,REGIONID,RRP", f"D,DISPATCH,PRICE,1,{ends[0]},SA1,80"]
    head = [
        "C,NEMP.WORLD,X,AEMO,PUBLIC,2023/07/02,04:00:00,1,,1",
        *other,
        "I,DISPATCH,UNIT_SCADA,1,SETTLEMENTDATE,DUID,SCADAVALUE",
    ]
    assert months("\n".join([*head, *rows, 'C,"END OF REPORT",28']), farm="AWF1") == {"2023-06": 6}


FUELS = [
    ("time,Fuel,MW", "%F %H:%MZ,Gas,50\n%F %H:%MZ,Wind,2\n%F %H:%MZ,Hydro,9", []),
    ("time,Fuel,MW", "%F %H:%MZ,Gas,50\n%F %H:%MZ,Wind,2", ["--turbine-column", "Fuel", "--farm", "Wind"]),
    ("time,Plant,Fuel,MW", "%F %H:%MZ,Ash,COAL,50\n%F %H:%MZ,Coal Hill,WIND,2", []),
    ("Date,Nucléaire,Gaz,Eolien,Solaire", "%F %H:%MZ,900,50,2,0", ["--unit", "MW"]),
    ("time,Type,MW", "%F %H:%MZ,Other,50\n%F %H:%MZ,Wind,2", ["--turbine-column", "Type", "--farm", "Wind"]),
    ("time,Fossil Gas - Aggregated [MW],Wind Onshore - Aggregated [MW]", "%F %H:%MZ,50,2", []),
    ("time,Demand,Wind", "%F %H:%MZ,900,2", ["--unit", "MW"]),
]


@pytest.mark.parametrize(("header", "form", "options"), FUELS)
def test_of_an_operators_fuels_only_wind_is_read(windmon, saved, header, form, options):
    path = saved("\n".join([header, *HOURS.strftime(form)]))
    assert windmon("inspect", path, *options, "--format", "json").json["total_mwh"] == 1440


def test_fuels_without_a_unit_are_refused_for_that_and_never_taken_as_weather(windmon, saved):
    path = saved("\n".join(["time,Gas,Wind", *HOURS.strftime("%F %H:%MZ,50,7")]))
    assert re.search(r"has no unit.*--unit MW \(gives 5,040.0 MWh", windmon("inspect", path).err)
    assert "production by fuel" in windmon("inspect", path, "--kind", "met").err


@pytest.mark.parametrize(
    "header", ["Start,Code,Message,T", "Zeit,Hauptstatus,Statustext,Wind", "Début,Alarme,Durée,kW"]
)
def test_a_status_log_is_named_for_what_it_is(windmon, saved, header):
    rows = [f"2023-06-{day:02} 0{day**2 % 7}:{day**3 % 40 + 11}:{day + 20},{day % 3},Stop,4" for day in range(1, 20)]
    path = saved("\n".join([header, *rows]))
    found = windmon("inspect", path, "--format", "json").json
    assert (found["kind"], found["rows"]) == ("events", 19)
    assert "status log" in windmon("inspect", path, "--kind", "production").err


def test_a_day_of_several_farms_is_offered_farm_by_farm(windmon, saved):
    path = saved("\n".join(["time,Plant,Output", *HOURS[:24].strftime("%F %H:%MZ,Ash,50\n%F %H:%MZ,Elm,2")]))
    assert "--unit MWh and --farm Elm (gives 48.000 MWh)" in windmon("inspect", path).err


def test_regular_records_with_a_status_are_no_log(months):
    assert months("\n".join(["time,Status,Code,MW", *HOURS.strftime("%F %T,Run,0,1")])) == {"2023-06": 720}
