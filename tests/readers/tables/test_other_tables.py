"""Fleets, indices, workbook formats, limits, and what inspect prints."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from monitor.errors import InputError
from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import MAX_COLUMNS
from monitor.readers.fleet import read_fleet
from monitor.readers.fleet_units import read_units
from monitor.readers.many_farms import ManyFarms
from monitor.readers.published_index import read_index
from monitor.readers.separated_text import MAX_ROWS
from monitor.readers.toml_file import read_toml


@pytest.mark.parametrize(
    "table",
    [
        "month,index / 2024-01,131.5 / 2024-02,98",
        "Windindex / Jahr;Jan;Feb;Mittel / 2024;131,5 %;98 %;114,8 %",
        "month,index / 2024-01,1.315 / 2024-02,0.98",
        "month;value / 2024-01;131,500 / 2024-02;98,000",
        "month,production_mwh,wind index / 2024-01,900,131.5 / 2024-02,800,98",
    ],
)
def test_an_index_has_100_as_normal(saved, table):
    assert read_index(saved(table), TableOptions()).index.values.tolist() == [131.5, 98]


def test_one_region_of_an_index_must_be_named(saved):
    path = saved("month,North,South / 2024-01,131,120 / 2024-02,98,90")
    with pytest.raises(InputError, match="--column North"):
        read_index(path, TableOptions())
    assert read_index(path, TableOptions(column="South")).index.values.tolist() == [120, 90]


def test_production_is_not_taken_as_an_index(saved):
    with pytest.raises(InputError, match="no table of an index"):
        read_index(saved("month,production_mwh / 2024-01,131"), TableOptions())


@pytest.mark.parametrize(
    "table",
    [
        "unit,month,production_kwh / 007,2024-01,1000 / 007,2024-02,2000 / 008,2024-02,0",
        "Production (MWh) / unit,2024-01,2024-02 / 007,1,2 / 008,,0 / Sum,1,2",
        "MWh / month,007,008 / 2024-01,1, / 2024-02,2,0",
    ],
)
def test_a_fleet_keeps_its_units_as_text_and_its_gaps(saved, table):
    fleet = read_fleet(saved(table), TableOptions()).production
    assert fleet.units == ("007", "008")
    np.testing.assert_array_equal(fleet.mwh, [[1, 2], [np.nan, 0]])


def test_a_list_of_units_in_another_dialect(saved):
    units = read_units(saved("Our turbines /  / Unit;Lat;Lon;Capacity (MW);Hub height / 007;55,344;10,967;2,3;0"))
    assert (units.units, units.latitude[0], units.longitude[0], units.rated_kw[0]) == (("007",), 55.344, 10.967, 2300)
    assert np.isnan([units.hub_height_m[0], units.rotor_m[0]]).all()


def test_names_that_match_no_farm_are_listed(saved):
    path = saved("month,Polder MWh,Dijk MWh / 2024-01,900,800")
    spellings = {"polder": ["polder"], "dyke": ["dyke"]}
    assert ManyFarms(path, spellings).match(TableOptions()) == ({"polder": "polder"}, ("Dijk",))


def test_a_turbine_spelt_in_two_ways_is_one_turbine(read):
    series = read("month,turbine,MWh / 2024-01,North 1,5 / 2024-02,north\u00a01,6").series[0]
    assert {name: values.tolist() for name, values in series.turbine_mwh.items()} == {"North 1": [5, 6]}


def test_an_ods_file(months):
    def cell(kind, value):
        key = {"date": "date-value", "float": "value", "string": "string-value"}[kind]
        return f'<table:table-cell office:value-type="{kind}" office:{key}="{value}"/>'

    rows = cell("string", "Month") + cell("string", "MWh"), cell("date", "2024-01-01") + cell("float", 1.305)
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<office:body><table:table table:name="A">{body}</table:table></office:body>')
    assert months(data.getvalue()) == {"2024-01": 1.305}


def test_an_xls_file_of_excel_97(read, months):
    # A title, then dates with 1305400.5, 987000, nothing and 1100000 kWh, and an availability. Saved by LibreOffice.
    data = Path(__file__).with_name("simulated.xls").read_bytes()
    assert read(data).format == "xls"
    assert months(data) == {"2024-01": 1305.4005, "2024-02": 987, "2024-04": 1100}
    assert months(data, "availability") == {"2024-01": 0.985, "2024-02": 0.9, "2024-04": 1}
    with pytest.raises(InputError, match="is damaged"):
        read(data[:2000])


def test_a_sheet_with_a_cell_in_its_far_corner_is_refused(read):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(data := io.BytesIO())
    with pytest.raises(InputError, match="spans over 10,000,000 cells"):
        read(data.getvalue())


@pytest.mark.parametrize(
    ("unit", "times", "says"), [(b"\n", MAX_ROWS + 1, "rows"), (b"1,", MAX_COLUMNS + 1, "columns")]
)
def test_rows_and_columns_are_limited(read, unit, times, says):
    with pytest.raises(InputError, match=f"{says}, the limit"):
        read(unit * times)


def test_toml_copied_from_a_web_page(saved):
    assert read_toml(saved('```toml / a\u00a0=\u00a0"b\u00a0c" / ```')) == {"a": "b\u00a0c"}


def test_inspect_leads_with_the_answer_and_says_what_it_settled(windmon, saved):
    path = saved("Monat;Ertrag / 01.01.2024;1.305 / 01.02.2024;980")
    assert "--unit" in windmon("inspect", path).err
    printed = windmon("inspect", path, "--rated-kw", 2050, "--turbines", 4).out
    assert printed.startswith("Production: 2,285.0 MWh in 2 months, 2024-01 to 2024-02.")
    assert "It is taken as MWh: only that fits the farm's 8.2 MW." in printed


def test_inspect_gives_the_weathers_coverage_by_month(windmon, saved):
    rows = "".join(f"2024-04-{day:02}T{hour:02}:00Z,{5 + day % 2}\n" for day in range(1, 11) for hour in range(24))
    found = windmon("inspect", saved("time,speed_ms\n" + rows), "--format", "json").json
    assert (found["kind"], found["first"], found["mean_speed_ms"]) == ("met", "2024-04-01T00:00:00Z", 5.5)
    assert found["months"][0]["coverage"] == pytest.approx(1 / 3)
