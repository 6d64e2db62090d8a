"""Factors in headings, and stamps that are intervals."""

import pytest

from monitor.errors import InputError


@pytest.mark.parametrize(
    ("unit", "mwh"),
    [("10³ kWh", 5), ("10^3 kWh", 5), ("kWh x 1000", 5), ("1,000,000 kWh", 5000), ("10⁶ kWh", 5000), ("x10^6 Wh", 5)],
)
def test_thousands_and_millions_in_a_heading_are_applied(months, unit, mwh):
    assert months(f"month;Production ({unit}) / 2024-01;5 / 2024-02;4")["2024-01"] == mwh


@pytest.mark.parametrize("unit", ["100 kWh", "kWh x 10", "0.1 MWh", "10⁴ kWh", "10,000 kWh", "lakh kWh"])
def test_any_other_factor_is_refused(read, unit):
    with pytest.raises(InputError, match="multiple of its unit"):
        read(f"month;Production ({unit}) / 2024-01;5 / 2024-02;4")


def test_a_turbines_number_is_no_factor(months):
    assert months("month;WTG 10 kWh;WTG 100 kWh / 2024-01;5000;4000") == {"2024-01": 9}


def test_the_end_of_an_interval_is_no_utc_offset(months):
    rows = "".join(f" / 2024-01-31 {hour:02}:00-{hour + 1:02}:00,5" for hour in range(8, 20))
    assert months("time,energy MWh" + rows) == {"2024-01": 60}


def test_a_steady_negative_offset_is_one(months):
    rows = "".join(f" / 2024-01-31 {hour:02}:00-09:00,5" for hour in range(8, 20))
    assert months("time,energy MWh" + rows) == {"2024-01": 35, "2024-02": 25}
