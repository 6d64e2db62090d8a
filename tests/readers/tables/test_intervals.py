import io
import zipfile

import pandas as pd
import pytest

from monitor.errors import InputError


def stamps(start, end, step, zone=None):
    return pd.date_range(start, end, freq=step, inclusive="left", tz=zone)


def table(header, times, value, form="%Y-%m-%d %H:%M"):
    return header + "\n" + "".join(f"{time},{value}\n" for time in times.strftime(form))


@pytest.mark.parametrize("step", ["10min", "15min", "h", "D"])
def test_energy_is_power_times_the_steps_length(months, step):
    assert months(table("time,power_kw", stamps("2024-01-01", "2024-02-01", step), 1000)) == {"2024-01": 744}


def test_a_step_that_changes_within_the_file_is_followed(months):
    times = stamps("2024-01-01", "2024-01-20", "h").append(stamps("2024-01-20", "2024-02-01", "15min"))
    assert months(table("time,MW", times, 1)) == {"2024-01": 744}


def test_a_leap_february_needs_its_29th_day_and_no_other_does(months):
    days = stamps("2023-02-01", "2023-03-01", "D").append(stamps("2024-02-01", "2024-02-29", "D"))
    coverage = months(table("date,MWh", days, 1, "%Y-%m-%d"), "coverage")
    assert coverage == {"2023-02": 1, "2024-02": pytest.approx(28 / 29)}


def test_a_gap_is_not_a_standstill(months):
    times = stamps("2024-04-01", "2024-04-11", "h").append(stamps("2024-04-21", "2024-05-01", "h"))
    text = table("time,MW", times, 1)
    assert months(text) == {"2024-04": 480}
    assert months(text, "coverage") == {"2024-04": pytest.approx(2 / 3)}


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%y %H:%M:%S", "%d-%b-%Y %H:%M"])
def test_the_order_of_dates_is_decided_once_for_the_file(months, form):
    times = stamps("2024-02-01", "2024-02-11", "h")
    assert months(table("time,MWh", times, 1, form)) == {"2024-02": 240}


def test_months_are_cut_in_the_farms_zone(months):
    text = table("time,MW", stamps("2024-03-01", "2024-04-01", "h", "Europe/Paris"), 1, "%Y-%m-%dT%H:%M%z")
    assert months(text, zone="Europe/Paris") == {"2024-03": 743}
    assert months(text) == {"2024-02": 1, "2024-03": 742}


def test_a_stated_offset_holds_all_year(months):
    text = "Time zone: UTC+1\n" + table("time,MW", stamps("2024-07-01", "2024-08-01", "h"), 1)
    assert months(text) == {"2024-06": 1, "2024-07": 743}


@pytest.mark.parametrize("options", [{}, {"zone": "Europe/Paris"}])
def test_local_time_labelled_utc_is_noticed_and_its_doubled_hour_kept(read, options):
    reading = read(table("time (UTC),MW", stamps("2024-10-01", "2024-11-01", "h", "Europe/Paris"), 1), **options)
    assert reading.series[0].column("mwh").tolist() == [745]
    assert "look like local time" in reading.warnings[0]


def test_stamps_at_the_end_of_their_interval_are_recognised(months):
    assert months(table("time,MWh", stamps("2024-01-01 01:00", "2024-02-01 01:00", "h"), 1)) == {"2024-01": 744}


def test_a_date_with_hours_1_to_24(months):
    rows = "".join(f"2024-01-{day:02},{hour},1\n" for day in range(1, 32) for hour in range(1, 25))
    assert months("date,hour,MWh\n" + rows) == {"2024-01": 744}


def test_one_missing_turbine_of_thirty_makes_a_part_month(months):
    rows = [f"{month},T{number},10" for month in ("2024-01", "2024-02") for number in range(30)]
    text = "\n".join(["month,turbine,MWh", *rows[:-1]])
    assert months(text, "coverage") == {"2024-02": 0}
    assert months(text, "coverage", turbines=31)["2024-01"] == 0


def test_turbines_that_were_built_later_are_not_missing_before(read):
    rows = [f"2024-{month:02},{100 + month % 2},{100 if month > 8 else ''}" for month in range(1, 13)]
    reading = read("\n".join(["month,WTG1 MWh,WTG2 MWh", *rows]))
    assert "coverage" not in reading.series[0].columns
    assert "starts in September 2024" in reading.warnings[0]


def test_a_file_for_each_turbine_is_summed_from_one_zip(read, months):
    files = [
        f"# Turbine: Hill {number}\n"
        + table("# Date and time,Power (kW)", stamps("2024-01-01", "2024-02-01", "h"), 500)
        for number in (1, 2)
    ]
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for number, text in enumerate(files):
            archive.writestr(f"export{number}.csv", text)
    assert months(packed.getvalue()) == {"2024-01": 744}
    assert any("pack them all in one zip" in warning for warning in read(files[0]).warnings)


def test_slightly_negative_power_counts(months):
    text = table("time,kW", stamps("2024-01-01", "2024-01-02", "h"), -5) + "2024-01-02 00:00,1120\n"
    assert months(text) == {"2024-01": 1}


@pytest.mark.parametrize("second", [5, 7])
def test_two_turbines_with_bare_numbers_are_not_taken_as_repeats(read, second):
    rows = "".join(f"{time},1,5\n{time},2,{second}\n" for time in stamps("2024-01-01", "2024-01-03", "h"))
    with pytest.raises(InputError, match=rf"--turbine-column Pos \(gives {48 * (5 + second)}.0 MWh\)"):
        read("time,Pos,MW\n" + rows)


def test_ten_minute_figures_without_a_unit_are_not_guessed(read):
    with pytest.raises(InputError, match="has no unit"):
        read(table("time,production", stamps("2024-01-01", "2024-01-03", "10min"), 300), kw=8200)


def test_days_beside_their_months_sum_are_not_counted_twice(read):
    days = [["date", "MWh"], *([f"2024-01-{day:02}", 1] for day in range(1, 32))]
    with pytest.raises(InputError, match="counted twice"):
        read({"Days": days, "Months": [["month", "MWh"], ["2024-01", 31]]})


def test_an_hourly_counter_loses_nothing_in_a_gap(months):
    times = stamps("2024-01-01", "2024-02-01 01:00", "h")
    rows = [f"{time},{5000 + 2 * hour}" for hour, time in enumerate(times) if not 100 < hour < 300]
    assert months("\n".join(["time,Energy counter MWh", *rows])) == {"2024-01": 1488}
