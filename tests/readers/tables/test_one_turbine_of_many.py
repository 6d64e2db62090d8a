import pytest

DOWN = "month,turbine,production_mwh / 2024-01,T1,10 / 2024-01,T2,20 / 2024-02,T1,11 / 2024-02,T2,21"
ACROSS = "month,WTG1 MWh,WTG2 MWh / 2024-01,10,20 / 2024-02,11,21"


@pytest.mark.parametrize(("table", "name"), [(DOWN, "t2"), (ACROSS, "WTG2")])
def test_a_turbine_named_as_the_farm_is_read_alone(months, read, table, name):
    assert months(table, farm=name) == {"2024-01": 20, "2024-02": 21}
    assert read(table, farm=name).warnings == ()


def test_a_name_that_is_not_in_the_file_is_not_passed_over_in_silence(read):
    assert 'names no farm or turbine "T3", so all its 2 turbines are summed' in read(DOWN, farm="T3").warnings[0]


def test_many_turbines_that_end_early_make_one_warning(read):
    rows = [f"2024-{month:02},T0,10" for month in range(1, 13)] + [f"2024-01,T{n},10" for n in range(1, 30)]
    (warning,) = read(" / ".join(["month,turbine,production_mwh", *rows])).warnings
    assert "and 24 more. Each is taken as taken down" in warning


def test_overriding_the_unit_of_a_title_gives_a_warning(read):
    sheet = {"A": [["Produktion i kWh"], [], ["Måned", 2023, 2024], ["januar", 900, 800], ["februar", 700, 600]]}
    assert any("says kWh, but is read as MWh" in each for each in read(sheet, unit="MWh").warnings)
