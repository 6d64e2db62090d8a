"""Simulated years and quarters, from the file to the result, the guarantee, the alerts and the export."""

import csv
import zipfile

import numpy as np
import pytest

from tests.made_up import write_months

SEASONS = np.array([150, 130, 120, 90, 80, 60, 60, 70, 90, 100, 120, 130.0])
WINDS = {2017: 1.0, 2018: 0.9, 2019: 1.1, 2020: 1.0}
PORTFOLIO = """
[indices.monthly]
method = "published"
files = ["monthly.csv"]
[indices.yearly]
method = "published"
files = ["yearly.csv"]
[farms.polder]
index = "{index}"
expected = {{ mwh = 1200 }}
guarantee = {{ start = "{start}", years = 3, basis = "metered", price_per_mwh = 100 }}
"""


@pytest.fixture
def farm(windmon, tmp_path):
    def make(production, index="monthly", start="2018-01"):
        write_months(tmp_path / "monthly.csv", "2017-01", index=np.outer(list(WINDS.values()), SEASONS).ravel())
        (tmp_path / "yearly.csv").write_text("year,index\n" + "".join(f"{y},{100 * w:g}\n" for y, w in WINDS.items()))
        (tmp_path / "portfolio.toml").write_text(PORTFOLIO.format(index=index, start=start))
        assert windmon("apply", tmp_path / "portfolio.toml").status == 0
        assert windmon("import", "index", index, tmp_path / f"{index}.csv").status == 0
        add(production)

    def add(production):
        (tmp_path / "farm.csv").write_text(f"period,production_mwh\n{production}")
        assert windmon("import", "production", "polder", tmp_path / "farm.csv").status == 0

    make.add = add
    make.show = lambda what, *more: windmon("show", what, "polder", *more, "--format", "json").json
    return make


def months_of(year, mwh, last=12):
    return "".join(f"{year}-{month + 1:02},{mwh * SEASONS[month] / 1200}\n" for month in range(last))


@pytest.mark.parametrize("index", ["monthly", "yearly"])
def test_years_count_whole_and_no_month_is_invented(farm, index):
    farm("2018,900\n2019,1320\n", index)
    result = farm.show("farm")
    assert result["wcp_mwh"] == pytest.approx(1200 * 2220 / (1080 + 1320))
    assert [(each["period"], each["mwh"]) for each in result["periods"]] == [
        ("2018", pytest.approx(900)),
        ("2019", pytest.approx(1320)),
    ]
    assert {(each["mwh"], each["counted_mwh"]) for each in result["months"]} == {(None, None)}
    assert [each["months_used"] for each in result["waterfall_months"]] == [12, 12]
    cut = farm.show("farm", "--from", "2018-02")
    assert (cut["wcp_mwh"], cut["months_used"], cut["periods"][0]["mwh"]) == (pytest.approx(1200), 12, None)


def test_months_against_a_yearly_index_keep_their_figures_and_get_no_index(farm):
    farm(months_of(2018, 900) + months_of(2019, 1320, last=11), "yearly")
    result = farm.show("farm")
    assert (result["wcp_mwh"], result["months_used"]) == (pytest.approx(1000), 12)
    assert (result["months"][0]["mwh"], result["months"][0]["index"]) == (112.5, None)


def test_months_that_come_later_are_not_counted_twice(farm):
    farm("2018,900\n")
    farm.add(months_of(2018, 990, last=11))
    assert farm.show("farm")["used_mwh"] == pytest.approx(900)
    farm.add(months_of(2018, 990))
    result = farm.show("farm")
    assert (result["used_mwh"], result["periods"]) == (pytest.approx(990), [])
    assert "periods.disagree" in result["warning_codes"]


def test_a_years_verdict_stands_until_nine_more_months_are_in(farm):
    farm("2017,1200\n2018,1080\n2019,990\n" + months_of(2020, 1200, last=2))
    year = farm.show("farm")["last_year"]
    assert (year["span"]["last"], year["verdict"]) == ("2019-12", "worse")
    assert year["difference"] == pytest.approx(-0.25, abs=0.01)
    assert year["margin"] > 0.03  # though the earlier years follow the index exactly


def test_a_guarantee_is_judged_on_whole_years_and_not_settled_on_them(farm, windmon):
    farm("2018,900\n2019,1320\n")
    result = farm.show("guarantee")
    assert [each["compensation"] for each in result["years"]] == [pytest.approx(100 * (1080 - 1000)), 0, None]
    assert [each["month"] for each in result["months"]] == ["2018", "2019"]
    refused = windmon("settle", "polder", "--year", 1)
    assert (refused.status, "2018 is known only as a whole" in refused.err) == (2, True)


def test_calendar_years_do_not_decide_a_contract_year_from_april(farm):
    farm("2018,900\n2019,1320\n2020,1200\n", start="2018-04")
    assert [each["months_used"] for each in farm.show("guarantee")["years"]] == [0, 0, 0]


@pytest.mark.parametrize(("as_of", "late"), [("2020-11", False), ("2021-02", True)])
def test_a_yearly_farm_is_late_only_after_the_next_year_and_gets_no_monthly_report(
    farm, windmon, tmp_path, as_of, late
):
    farm("2018,1080\n2019,1320\n")
    assert windmon("run", "--as-of", as_of).status == 0
    assert ("no production figure after" in windmon("status").out) == late
    assert not [each for each in (tmp_path / "home" / "reports").rglob("*") if each.is_file()]


def test_an_export_holds_the_periods_and_no_month(farm, windmon, tmp_path):
    farm("2018,900\n2019-Q1,440\n")
    assert windmon("export", tmp_path / "out").status == 0
    rows = {each.name: list(csv.reader(each.open()))[1:] for each in (tmp_path / "out" / "production").iterdir()}
    assert rows == {"polder.grid.years.csv": [["2018", "900.0"]], "polder.grid.quarters.csv": [["2019-Q1", "440.0"]]}


def test_the_workbook_has_a_row_for_each_period(farm, windmon, tmp_path):
    farm("2018,900\n2019,1320\n")
    assert windmon("report", "polder", "--out", tmp_path / "report.xlsx").status == 0
    texts = zipfile.ZipFile(tmp_path / "report.xlsx").read("xl/sharedStrings.xml").decode()
    assert ">2018<" in texts
    assert ">2018-02<" not in texts


def test_a_years_total_over_a_year_settled_on_fewer_months_outdates_the_settlement(farm, windmon):
    farm(months_of(2018, 900, last=11) + months_of(2019, 1320))
    assert windmon("settle", "polder", "--year", 1).status == 0
    farm.add("2018,945\n")
    (settled,) = farm.show("guarantee")["settlements"]
    assert settled["outdated"]
    assert (settled["compensation"], settled["compensation_today"]) == pytest.approx((8_000, 100 * (1080 - 945 / 0.9)))
