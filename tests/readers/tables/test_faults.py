"""A logger's faults, and energy that a table holds twice. Each total is planted."""

import numpy as np
import pandas as pd
import pytest

from monitor.errors import InputError
from monitor.messages import code_of

HOURS = pd.date_range("2023-06-01", periods=720, freq="h")
KW = np.round(1000 + 900 * np.sin(np.arange(720) / 7) * np.cos(np.arange(720) / 45), 1)


def hourly(values, header="time,power_kw"):
    return "\n".join([header, *(f"{time:%Y-%m-%dT%H:%MZ},{value}" for time, value in zip(HOURS, values, strict=True))])


def planted(rows, value):
    values = KW.copy()
    values[rows] = value
    return values


def total(reading, quantity="mwh"):
    return np.nansum(reading.series[0].column(quantity))


def codes(reading):
    return [code_of(each) for each in reading.warnings]


@pytest.mark.parametrize("header", ["time,power_kw", "Zeit,Ertrag (kWh)"])
@pytest.mark.parametrize("code", [32767, -32768, 3276.7, 6553.5, 9999, 99999.9, 214748364.7, 4294967290, 3.4e38, 12345])
@pytest.mark.parametrize("rows", [slice(5, 720, 24), slice(100, 340)])
def test_error_codes_are_missing_however_many(read, header, code, rows):
    reading = read(hourly(planted(rows, code), header))
    assert total(reading) == pytest.approx(planted(rows, 0).sum() / 1000)
    assert codes(reading)[0] == "read.impossible"


def test_a_power_over_the_stated_capacity_is_missing(read):
    assert total(read(hourly(planted(7, 3100)), kw=2000)) == pytest.approx(planted(7, 0).sum() / 1000)


def test_a_code_within_a_large_farms_range_is_known_by_its_frequency(read):
    values = KW * 30
    values[5::24] = 32767
    assert total(read(hourly(values))) == pytest.approx(30 * planted(slice(5, 720, 24), 0).sum() / 1000)


def test_a_file_of_nothing_but_codes_is_refused_for_that(read):
    with pytest.raises(InputError, match="32767 is a logger's error code"):
        read(hourly([32767] * 720))


def test_a_standstills_noise_does_not_make_production_impossible(read):
    values = planted(slice(0, 500), np.arange(1, 501) * 1e-9)
    assert total(read(hourly(values))) == pytest.approx(KW[500:].sum() / 1000)


def test_a_wrong_unit_is_not_cleaned_away(read):
    with pytest.raises(InputError, match=rf"--unit kW \(gives {KW.sum() / 1000:.1f} MWh\)"):
        read(hourly(KW, "time,power_mw"), kw=2000)


def test_energy_booked_after_a_gap_counts(read):
    values = planted(slice(100, 160), 0)
    values[160] = KW[100:161].sum()
    reading = read(hourly(values, "time,energy_kwh"))
    assert (total(reading), codes(reading)) == (pytest.approx(KW.sum() / 1000), ["read.backlog"])


@pytest.mark.parametrize("level", [1733.4, 412.6, 1987])
def test_a_frozen_signal_is_missing(read, level):
    reading = read(hourly(planted(slice(200, 300), level)))
    assert total(reading) == pytest.approx(planted(slice(200, 300), 0).sum() / 1000)
    assert codes(reading)[0] == "read.frozen"


@pytest.mark.parametrize(
    ("values", "kw"),
    [
        (planted(slice(200, 300), 2050), None),
        (planted(slice(200, 300), 2047.3), 2050),
        (planted(slice(200, 300), 800), None),
        (planted(slice(200, 300), 1230), 2050),
        (planted(slice(200, 300), 0), None),
        (planted(slice(200, 300), -3.7), None),
        (np.minimum(KW, 999), None),
        (np.minimum(KW * 10, 9999), None),
        (np.minimum(KW, 317.3), None),
        (np.full(720, 1733.4), None),
        (np.repeat(KW[:30], 24), None),
    ],
)
def test_a_rating_a_cap_a_standstill_and_a_flat_file_count(read, values, kw):
    assert total(read(hourly(values), kw=kw)) == pytest.approx(values.sum() / 1000)


@pytest.mark.parametrize("header", ["time,Zählerstand (kWh)", "time,Energy (kWh)"])
@pytest.mark.parametrize(
    ("rows", "change"),
    [(300, 0), (slice(300, 330), 0), (300, 4294967295), (slice(300, 303), 9e6), (300, 4_100_000), ([40, 41, 43], 0)],
)
def test_a_counter_that_comes_back_loses_and_gains_nothing(read, header, rows, change):
    readings = np.round(5e6 + np.cumsum(KW), 1)
    readings[rows] = change
    reading = read(hourly(readings, header), kw=2000)
    assert (total(reading), codes(reading)) == (pytest.approx(KW[1:].sum() / 1000), ["read.glitch"])


@pytest.mark.parametrize(("rows", "shift", "lost"), [(slice(300, None), 7e6, 300), (slice(300, None), -5e6, 300)])
def test_an_exchanged_counter_loses_one_step(read, rows, shift, lost):
    readings = 5e6 + np.cumsum(KW)
    readings[rows] += shift
    reading = read(hourly(readings.round(1), "time,Meter reading (kWh)"))
    assert (total(reading), codes(reading)) == (pytest.approx((KW[1:].sum() - KW[lost]) / 1000), ["read.break"])


@pytest.mark.parametrize(("row", "value", "kept"), [(0, 0, slice(2, None)), (-1, 5e6 + KW.sum() + 9000, slice(1, -1))])
def test_a_glitch_at_either_end_adds_nothing(read, row, value, kept):
    readings = np.round(5e6 + np.cumsum(KW), 1)
    readings[row] = value
    assert total(read(hourly(readings, "time,Meter reading (kWh)"))) == pytest.approx(KW[kept].sum() / 1000)


def test_a_glitch_in_monthly_readings_leaves_two_months_unknown(months):
    rows = [f"2023-{month:02}-01,{0 if month == 4 else 9000 + 100 * month}" for month in range(1, 7)]
    assert months("\n".join(["date,Meter reading MWh", *rows])) == {"2023-01": 100, "2023-02": 100, "2023-05": 100}


@pytest.mark.parametrize(
    ("header", "quantity"),
    [
        ("availability_kwh", "downtime_mwh"),
        ("Verfügbarkeit [kWh]", "downtime_mwh"),
        ("Downtime loss (kW)", "downtime_mwh"),
        ("Curtailment (kW)", "curtailed_grid_mwh"),
        ("Bridage acoustique (kW)", "curtailed_permit_mwh"),
    ],
)
def test_a_columns_unit_goes_before_its_name(read, header, quantity):
    reading = read(hourly([f"{each},{50 * (hour < 40)}" for hour, each in enumerate(KW)], f"time,power_kw,{header}"))
    assert set(reading.series[0].columns) == {"mwh", "coverage", quantity}
    assert total(reading, quantity) == pytest.approx(2)


@pytest.mark.parametrize("header", ["Availability (MW)", "Availability (MWh)", "Curtailment (MW)"])
def test_what_could_have_been_made_and_a_months_megawatts_are_no_loss(read, header):
    assert set(read(f"month,MWh,{header} / 2023-01,90,95 / 2023-02,80,83").series[0].columns) == {"mwh"}


YEAR = [130, 120, 110, 90, 80, 70, 70, 80, 90, 110, 120, 130]


def two_years(second):
    months = [f"{year}-{month:02}" for year in (2022, 2023) for month in range(1, 13)]
    pairs = zip(months, [*YEAR, *second], strict=True)
    return "\n".join(["month,MWh", *(f"{month},{mwh}" for month, mwh in pairs if mwh is not None)])


@pytest.mark.parametrize("kw", [None, 500])
@pytest.mark.parametrize("empty", ["", 0, None])
def test_a_year_booked_to_december_is_left_out_with_its_empty_months(read, months, empty, kw):
    text = two_years([*[empty] * 11, 1150])
    assert list(months(text, kw=kw).values()) == YEAR
    assert "read.lumped" in codes(read(text, kw=kw))


def test_a_december_that_holds_the_total_of_a_filled_year_is_left_out(months):
    assert list(months(two_years([*YEAR[:11], sum(YEAR)])).values()) == [*YEAR, *YEAR[:11]]


def test_a_december_with_no_month_to_compare_counts_with_a_warning(read):
    reading = read("month,MWh / " + " / ".join(f"2023-{month:02},{'900' * (month == 12)}" for month in range(1, 13)))
    assert (total(reading), codes(reading)) == (900, ["read.lumped"])


def test_an_error_code_among_months_is_missing(months):
    assert months("month,MWh / 2023-01,900 / 2023-02,65535 / 2023-03,999") == {"2023-01": 900, "2023-03": 999}


def test_a_real_december_after_a_standstill_counts(read):
    reading = read(two_years([*[0] * 11, 190]))
    assert (total(reading), reading.warnings) == (1390, ())


def by_turbine(**figures):
    rows = [f"2023-0{at + 1},{name},{mwh},2" for name, own in figures.items() for at, mwh in enumerate(own)]
    return "\n".join(["month,turbine,MWh,Downtime (MWh)", *rows])


@pytest.mark.parametrize(
    "extra",
    [
        {"wea-1": (10, 20, 30)},
        {"T1": (10, 20, 30), "T2": (11, 22)},
        {"Hohe Heide 2": (11, 22, 33)},
        {"Hohe Heide": (21, 42, 63)},
        {"Hohe Heide": (20.6, 41.1, 61.8)},
    ],
)
def test_a_second_name_or_the_farms_own_row_is_counted_once(read, extra):
    reading = read(by_turbine(WEA01=(10, 20, 30), WEA02=(11, 22, 33), **extra))
    assert (total(reading), total(reading, "downtime_mwh")) == (126, 12)
    assert reading.warnings


def test_the_farm_may_share_its_name_with_its_turbines(read):
    assert total(read(by_turbine(**{"Heide 1": (4, 5), "Heide 2": (5, 5), "Heide": (9, 10)}))) == 19


def test_two_exports_of_the_same_hours_count_once(read):
    first, second = (
        hourly([f"{kw},{day}" for kw in KW], "time,power_kw,Loaded") for day in ("2023-08-01", "2023-09-01")
    )
    assert total(read(f"{first}\n{second.partition(chr(10))[2]}")) == pytest.approx(KW.sum() / 1000)


def test_an_empty_date_that_came_out_as_1900_is_refused(read):
    with pytest.raises(InputError, match="row 2: January 1900 is before"):
        read("month,MWh / 1900-01-01,5 / 2024-01-01,7 / 2024-02-01,8")


def test_a_power_that_only_rises_is_no_counter(read):
    assert total(read(hourly(np.sort(KW), "time,production"), unit="kW")) == pytest.approx(KW.sum() / 1000)


def test_the_farms_own_column_is_no_turbine(read):
    assert total(read("month,T1 MWh,T2 MWh,Hohe Heide MWh / 2023-01,10,11,21 / 2023-02,20,22,42")) == 63


def test_equal_shares_of_a_meter_and_one_large_turbine_all_count(read):
    assert total(read(by_turbine(T1=(10, 20), T2=(10, 20), T3=(20, 40)))) == 120
    assert total(read(by_turbine(**{"A1-11": (1, 2), "A11-1": (3, 5)}))) == 11


@pytest.mark.parametrize("order", [np.repeat, np.tile])
def test_rows_that_are_all_there_twice_count_once_even_as_clocks_go_back(read, order):
    times = pd.date_range("2023-10-01", "2023-11-01", freq="h", tz="Europe/Paris", inclusive="left")
    rows = order([f"{time:%Y-%m-%d %H:%M},{number % 9}" for number, time in enumerate(times)], 2)
    reading = read("\n".join(["time,MWh", *rows]), zone="Europe/Paris", timezone="Europe/Paris")
    assert total(reading) == sum(number % 9 for number in range(745))
    assert "repeats an earlier period" in reading.warnings[0]


@pytest.mark.parametrize("date", ["0001-01-01", "01.01.0001", "2023-02-30", "#######", "00.01.1900", "Janury", ""])
@pytest.mark.parametrize("units", ["", ",kWh / "])
def test_a_bad_first_row_is_refused_like_any_other(read, date, units):
    with pytest.raises(InputError, match=rf"row {2 + bool(units)}: .*but the row holds the figure 9000"):
        read(f"date,energy_kwh / {units}{date},9000 / 2023-04-01,8000 / 2023-04-02,7000")


def test_a_record_from_a_clock_that_was_not_set_is_left_out(read):
    reading = read(hourly(KW).replace("2023-06-03T00:00Z", "1970-01-01T00:00Z"))
    assert (list(map(str, reading.series[0].months)), codes(reading)) == (["2023-06"], ["read.unset_clock"])


def test_a_month_in_the_future_is_refused_unless_it_is_empty(read, months):
    with pytest.raises(InputError, match="row 3: March 2142 is in the future"):
        read("month,MWh / 2024-01,13 / 2142-03,10")
    assert months("month,MWh / 2024-01,13 / 2142-03,0") == {"2024-01": 13}
